"""Many independent problems in one call."""

import functools
import inspect
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ..checks import as_array
from ..errors import ConvergenceWarning, InputError, InputTypeError, warn
from ..labels import is_labelled, labelled_like, unlabelled
from ..parallel import each_of, run_blocks, shareable_seed
from ..results import AnyResult, BaseResult, Result
from ..structures import MosaicHankel, Structure
from .problem import Problem
from .search import Settings, checked_settings
from .series import PlainSeries
from .solve import compiled_path, solve, solve_silently

_OWN = "p", "structure", "rank"
_SHARED = tuple(inspect.signature(checked_settings).parameters)
_MOST_SHAPES = 16  # whose work space a block keeps


def solve_many(
    problems: Iterable[Any],
    structure: Structure | None = None,
    rank: int | None = None,
    *,
    workers: int | None = None,
    **options: Any,
) -> list[Result | Exception]:
    """Solve independent problems, several at a time.

    Small series of one shape go through compiled code in blocks. A long batch shows its progress on a terminal.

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
    return warned_of_many(run_blocks(functools.partial(_solve_block, common), problems, workers, "problems"))


def warned_of_many(results: list[AnyResult | Exception]) -> list[AnyResult | Exception]:
    """One warning for all that have not converged. A warning in another process would be lost."""
    late = [k for k, result in enumerate(results) if isinstance(result, BaseResult) and not result.converged]
    if late:
        message = f"{len(late)} of {len(results)} results have not converged; the first is at index {late[0]}"
        warn(message, ConvergenceWarning)
    return results


def _solve_block(common: dict[str, Any], problems: list[Any]) -> list[Result | Exception]:
    return each_of(_Block(common).solve, problems)


class _Block:
    """Problems that one thread solves in turn. Those of one shape share their checks and their work space."""

    def __init__(self, common: dict[str, Any]) -> None:
        self._common = common
        self._is_plain = all(common.get(name) is None for name in ("kernel0", "constraint"))
        self._is_plain &= isinstance(method := common.get("method", "auto"), str) and method == "auto"
        self._paths: dict[tuple[Any, ...], PlainSeries | None] = {}

    def solve(self, problem: Any) -> Result:
        if isinstance(problem, tuple) and len(problem) in (2, 3) and isinstance(problem[1], Structure):
            problem = dict(zip(_OWN, problem, strict=False))
        own = problem if isinstance(problem, Mapping) else {"p": problem}
        arguments = {**self._common, **own}
        if self._is_plain and "p" in own and own.keys() <= set(_OWN) and (result := self._compiled(arguments)):
            return result
        return solve_silently(settings=_settings(arguments), **arguments)

    def _compiled(self, arguments: dict[str, Any]) -> Result | None:
        given, structure, rank = (arguments[name] for name in _OWN)
        if type(rank) is not int or not isinstance(structure, MosaicHankel):
            return None
        p = as_array("p", unlabelled("p", given), allow_complex=True)
        if (key := (p.shape, p.dtype, structure, rank)) not in self._paths:
            if len(self._paths) == _MOST_SHAPES:
                self._paths.clear()
            settings = _settings(dict(arguments))
            like = Problem(np.ones_like(p), structure, rank, arguments.get("weights"))
            self._paths[key] = compiled_path(like, settings)
        if result := (path := self._paths[key]) and path.solve(p):
            result.p = labelled_like(given, result.p)
        return result


def _settings(arguments: dict[str, Any]) -> Settings:
    """Takes their keywords out of the arguments."""
    return checked_settings(**{name: arguments.pop(name) for name in _SHARED if name in arguments})
