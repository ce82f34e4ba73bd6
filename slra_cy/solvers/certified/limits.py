"""Which problems the global search takes. Every refusal comes before any work."""

import math

from ...errors import InputError, InputTypeError
from ...structures import MosaicHankel
from ..problem import Problem

# By the number of variables d·rank: the most equations d·columns, and the most for stationary points.
EQUATIONS = {0: 20_000, 1: 20_000, 2: 10_000, 3: 1000, 4: 200, 5: 60, 6: 30}
STATIONARY_EQUATIONS = {1: 100, 2: 30, 3: 6}
ROWS = 7
BAND = 16
DENSE_ELEMENTS = (
    400  # for a structure that is no mosaic of at most BAND rows, or weights that are not diagonal
)
ELEMENTS = 60_000
MISSING_ENTRIES = 500_000  # missing elements times entries of S
MISSING = 200
MOMENT_ROWS = 66
MOMENT_EQUATIONS = 30

_ADVICE = "use solve(..., starts=100) for a search without a certificate"


def require_searchable(problem: Problem) -> None:
    """Refuse what is too large, complex, or without a rational cost."""
    variables, equations = problem.d * problem.rank, problem.d * problem.columns
    if variables not in EQUATIONS:
        found = f"leaves (rows − rank)·rank = {variables} free elements in the kernel"
        raise InputError("rank", f"{found}, over the global search's limit of {max(EQUATIONS)}; {_ADVICE}")
    _require(equations, EQUATIONS[variables], f"equations, for {variables} free elements in the kernel")
    _require(problem.rows, ROWS, "rows")
    if isinstance(problem.structure, MosaicHankel) and problem.is_banded and sum(problem.structure.m) <= BAND:
        _require(problem.p.size, ELEMENTS, "elements")
    else:
        _require(
            max(problem.p.size, equations), DENSE_ELEMENTS, "elements, for a general structure or weights"
        )
    _require(problem.missing.size, most_missing(problem), "missing elements, at this length")
    if problem.is_complex:
        raise InputTypeError("p", f"must be real, as must the structure and the weights; {_ADVICE}")
    free = problem.p.size - problem.count_fixed()
    if equations > free and problem.rank and problem.rank < problem.columns:
        raise InputError(
            "weights" if equations <= problem.p.size else "rank",
            f"leaves {equations} equations for {free} elements that may change, but the global search "
            f"needs an element for each, so that the cost is a rational function; {_ADVICE}",
        )


def most_missing(problem: Problem) -> int:
    return min(MISSING, MISSING_ENTRIES // (problem.rows * problem.columns))


def require_stationary(problem: Problem) -> None:
    variables = problem.d * problem.rank
    if (limit := STATIONARY_EQUATIONS.get(variables)) is None:
        allowed = f"from 1 to {max(STATIONARY_EQUATIONS)} free elements, (rows − rank)·rank"
        raise InputError(
            "stationary_points", f"can be listed for a kernel of {allowed}, but it has {variables}"
        )
    _require(problem.d * problem.columns, limit, "equations, for a list of stationary points at this rank")
    _require(problem.p.size, DENSE_ELEMENTS, "elements, for a list of stationary points")


def require_moments(problem: Problem) -> None:
    variables, order = problem.d * problem.rank, problem.d * problem.columns
    _require(order, MOMENT_EQUATIONS, "equations, under method 'moments'")
    _require(math.comb(variables + order, order), MOMENT_ROWS, "rows of moments, under method 'moments'")


def _require(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(
            "p", f"is too large for the global search: {count} is over the limit of {limit} {what}; {_ADVICE}"
        )
