"""Many independent problems in one call."""

import contextlib
import functools
import inspect
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ..checks import Array, as_array
from ..errors import InputError, InputTypeError
from ..labels import is_labelled, labelled_like
from ..parallel import each_of, run_blocks, shareable_seed
from ..results import Result, warned_of_many
from ..structures import MosaicHankel, Structure
from .problem import Problem, numbers_of
from .search import Settings, checked_settings
from .solve import compiled_path, solve, solve_silently

_OWN = dict.fromkeys(("p", "structure", "rank"))
_SHARED = tuple(inspect.signature(checked_settings).parameters)
_WHOLE = int, float, np.integer


def solve_many(
    problems: Iterable[Any],
    structure: Structure | None = None,
    rank: int | None = None,
    *,
    workers: int | None = None,
    **options: Any,
) -> list[Result | Exception]:
    """Solve many independent problems, several at a time.

    Short series of one shape are solved much faster than by a loop over `solve`. A failure loses none of the
    other results. A terminal shows a long batch's progress.

    Parameters
    ----------
    problems : iterable
        Each is a vector p, a tuple ``(p, structure, rank)``, or a dict of arguments of `solve`. What
        it gives overrides the common arguments. A matrix is one problem a row, and a DataFrame one
        a column.
    structure : Structure, optional
        The map S, for the problems that give none.
    rank : int, optional
        The bound on the rank, for the problems that give none.
    workers : int, optional
        How many problems run at once; −1 for every core. The default is what
        ``joblib.parallel_config`` sets, or else one. They run on threads, unless that sets a backend.
    **options
        Other keywords of `solve` that the problems share. Each problem gets the same `seed`, so that its
        result is that of `solve`, whatever the order, the workers and the backend.

    Returns
    -------
    list
        For each problem, in order, its `Result` or the exception that it raised.

    Warns
    -----
    ConvergenceWarning
        Once, if any result has not converged.

    See Also
    --------
    solve : One problem.

    Examples
    --------
    >>> from slra_cy import Hankel, solve_many
    >>> series = [[1, 2, 4, 8.1], [27, 9, 3.1, 1], [1, 2]]
    >>> for result in solve_many(series, Hankel(rows=3), rank=1, workers=2):
    ...     print(result if isinstance(result, Exception) else result.poles.real.round(1))
    [2.]
    [0.3]
    p: has 2 elements, but 3 rows need at least 3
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
    return warned_of_many(run_blocks(functools.partial(_solve_block, common), problems, workers, "problems"))


def _solve_block(common: dict[str, Any], problems: list[Any]) -> list[Result | Exception]:
    """Series of one shape share their checks and their work space. What is left is solved one by one."""
    own = [_own_arguments(problem) for problem in problems]
    results: list[Any] = [None] * len(own)
    for (structure, rank, *_), group in _groups(common, own).items():
        with contextlib.suppress(InputError):  # each will raise its own
            like = Problem(np.ones_like(next(iter(group.values()))), structure, rank, common.get("weights"))
            if path := compiled_path(like, _settings(dict(common))):
                for k, result in zip(group, path.solve(list(group.values())), strict=True):
                    if result:
                        results[k], result.p = result, labelled_like(own[k]["p"], result.p)
    rest = iter(each_of(_solve_one, [common | own[k] for k, result in enumerate(results) if not result]))
    return [result or next(rest) for result in results]


def _own_arguments(problem: Any) -> dict[str, Any]:
    if isinstance(problem, tuple) and len(problem) in (2, 3) and isinstance(problem[1], Structure):
        return dict(zip(_OWN, problem, strict=False))
    return (
        dict(problem) if type(problem) is not np.ndarray and isinstance(problem, Mapping) else {"p": problem}
    )


def _groups(common: dict[str, Any], own: list[dict[str, Any]]) -> dict[tuple[Any, ...], dict[int, Array]]:
    """The data that may suit the compiled path, by their places, for each structure, rank, shape and type."""
    groups: dict[tuple[Any, ...], dict[int, Array]] = {}
    is_default = isinstance(method := common.get("method", "auto"), str) and method == "auto"
    if not is_default or any(common.get(name) is not None for name in ("kernel0", "constraint")):
        return groups
    for k, each in enumerate(own):
        structure, rank = each.get("structure", common["structure"]), each.get("rank", common["rank"])
        if isinstance(structure, MosaicHankel) and isinstance(rank, _WHOLE) and each.keys() <= _OWN.keys():
            try:
                p = as_array("p", numbers_of(each.get("p"), structure), allow_complex=True)
            except InputError:
                continue
            groups.setdefault((structure, rank, p.shape, p.dtype), {})[k] = p
    return groups


def _solve_one(arguments: dict[str, Any]) -> Result:
    return solve_silently(settings=_settings(arguments), **arguments)


def _settings(arguments: dict[str, Any]) -> Settings:
    """Takes their keywords out of the arguments."""
    return checked_settings(**{name: arguments.pop(name) for name in _SHARED if name in arguments})
