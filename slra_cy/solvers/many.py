"""Many independent problems in one call."""

import functools
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ..errors import ConvergenceWarning, InputError, InputTypeError, warn
from ..labels import is_labelled
from ..parallel import run_all, shareable_seed
from ..results import Result
from ..structures import Structure
from .search import checked_settings
from .solve import solve, solve_silently

_SHARED = "effort", "max_iterations", "seed", "callback", "starts", "workers"


def solve_many(
    problems: Iterable[Any],
    structure: Structure | None = None,
    rank: int | None = None,
    *,
    workers: int | None = None,
    **options: Any,
) -> list[Result | Exception]:
    """Solve independent problems, several at a time.

    Parameters
    ----------
    problems : iterable
        Each is a vector p, a tuple ``(p, structure, rank)``, or a dict of arguments of `solve`. What
        it gives overrides the common arguments. A matrix is one problem a row, and a DataFrame one
        a column.
    structure, rank, **options
        Arguments of `solve` that the problems share. Each problem gets the same `seed`, so that its
        result is that of `solve`, whatever the order, the workers and the backend.
    workers : int, optional
        How many problems run at once; −1 for every core. The default is what
        ``joblib.parallel_config`` sets, or else one. They run on threads, unless that sets a backend.

    Returns
    -------
    list
        For each problem, in order, its `Result` or the exception that it raised.

    Examples
    --------
    >>> results = solve_many([[1, 2, 4, 8.1], [1, 2]], Hankel(rows=3), rank=1, workers=2)
    >>> [type(result).__name__ for result in results]
    ['Result', 'InputError']
    """
    if is_labelled(problems) and problems.ndim == 2:  # type: ignore[attr-defined]
        problems = [column for _, column in problems.items()]  # type: ignore[attr-defined]
    if isinstance(problems, str | Mapping) or not np.iterable(problems):
        raise InputTypeError("problems", f"must be a list of problems, not {type(problems).__name__}")
    problems = list(problems)
    if problems and all(map(np.isscalar, problems)):
        raise InputError("problems", "must be a list of problems, but is one vector; use solve for that")
    unknown = set(options) - set(solve.__kwdefaults__ or ())
    if unknown:
        raise TypeError(f"solve_many() got an unexpected keyword argument {min(unknown)!r}")
    if "seed" in options:
        options["seed"] = shareable_seed(options["seed"])
    common = {"structure": structure, "rank": rank, **options}
    results = run_all(functools.partial(_solve_one, common), problems, workers)
    late = [k for k, result in enumerate(results) if isinstance(result, Result) and not result.converged]
    if late:  # here, since a warning in another process would be lost
        message = f"{len(late)} of {len(results)} results have not converged; the first is at index {late[0]}"
        warn(message, ConvergenceWarning)
    return results


def _solve_one(common: dict[str, Any], problem: Any) -> Result:
    if isinstance(problem, tuple) and len(problem) in (2, 3) and isinstance(problem[1], Structure):
        problem = dict(zip(("p", "structure", "rank"), problem, strict=False))
    arguments = {**common, **(problem if isinstance(problem, Mapping) else {"p": problem})}
    keywords = {name: arguments.pop(name) for name in _SHARED if name in arguments}
    return solve_silently(settings=checked_settings(**keywords), **arguments)
