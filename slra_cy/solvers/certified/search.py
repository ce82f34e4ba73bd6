"""The entry point of the global search. The searches themselves are loaded on first use."""

import sys
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...checks import Array, as_integer, as_number
from ...errors import InputError
from ...labels import labelled_like
from ...results import Callback, Result, ending, warned
from ...status import Status
from ...structures import Structure
from ..problem import Problem, numbers_of
from ..search import Settings, checked_settings
from ..tall import Shortened, is_tall_hankel
from . import limits
from .budget import Budget
from .incumbent import Incumbent


@dataclass(eq=False)
class StationaryPoint:
    """A kernel at which the gradient of the cost vanishes, as `solve_global` lists it.

    Attributes
    ----------
    kernel : ndarray
        The matrix R, with orthonormal rows.
    cost : float
        The squared weighted distance from p to the nearest p̂ with R·S(p̂) = 0.
    kind : str
        "minimum", "saddle" or "maximum".

    Examples
    --------
    With no structure, the stationary costs are the squared singular values:

    >>> from slra_cy import Unstructured, solve_global
    >>> result = solve_global([[2, 1], [1, 2]], Unstructured(), rank=1, stationary_points=True)
    >>> [(point.kind, f"{point.cost:.4f}") for point in result.stationary_points]
    [('minimum', '1.0000'), ('maximum', '9.0000')]
    """

    kernel: Array = field(repr=False)
    cost: float
    kind: str


@dataclass(eq=False)
class GlobalResult(Result):
    """A `Result` with a proved lower bound on the cost, as `solve_global` returns it.

    `converged` says that the gap is within the tolerance, and that a list of stationary points, if one
    was asked for, is complete. `iterations` counts the boxes of kernels that were examined, and `history`
    holds each best cost in turn.

    Attributes
    ----------
    lower_bound : float
        No approximation has a lower cost.
    stationary_points : list of StationaryPoint, or None
        If asked for: every stationary point of the cost, by rising cost.

    Examples
    --------
    >>> from slra_cy import Hankel, solve_global
    >>> result = solve_global([1, 0, 1], Hankel(rows=2), rank=1)
    >>> print(result.status, f"{result.lower_bound:.3f} {result.cost:.3f}")
    Status.OPTIMAL 0.667 0.667
    """

    lower_bound: float = 0.0
    stationary_points: list[StationaryPoint] | None = field(default=None, repr=False)


def solve_global(
    p: ArrayLike,
    structure: Structure,
    rank: int,
    *,
    weights: Any = None,
    method: str = "bernstein",
    tolerance: float = 1e-6,
    time_limit: float = 60.0,
    max_boxes: int | None = None,
    stationary_points: bool = False,
    effort: str = "normal",
    max_iterations: int | None = None,
    seed: Any = 0,
    callback: Callback | None = None,
) -> GlobalResult:
    """Find the global minimum of a small problem, and a lower bound that holds in spite of rounding.

    Parameters
    ----------
    p, structure, rank, weights
        As for `solve`, but real. The kernel may have at most 6 free elements, (rows − rank)·rank, where a
        `Hankel` or `Toeplitz` matrix counts as one of rank + 1 rows.
    method : {"bernstein", "moments"}, default "bernstein"
        Branch and bound, or the semidefinite moment relaxation, a much slower and looser second source
        of bounds that needs the package ``clarabel``.
    tolerance : float, default 1e-6
        The relative gap (cost − lower_bound)/cost at which to stop.
    time_limit : float, default 60
        The time after which to stop, in seconds.
    max_boxes : int, optional
        How many boxes of kernels may be examined. Unlike time, this limit gives the same result on every run.
    stationary_points : bool, default False
        Whether to list every stationary point of the cost, which only shorter problems allow.
    effort, max_iterations, seed
        As for `solve`, which finds the first local minimum.
    callback : callable, optional
        Called as ``callback(count, cost, kernel)`` for each minimum that is the lowest so far.
        If it returns true, the search stops.

    Returns
    -------
    GlobalResult
        A `Result` with `lower_bound` and `stationary_points`. If a limit ends the search, it holds
        the best point found and the bound reached, and `converged` is false.

    Raises
    ------
    InputError
        If an argument cannot be used, or the problem is too large.

    Warns
    -----
    ConvergenceWarning
        If the minimum is not certified, or stationary points may be missing.

    See Also
    --------
    solve : For a problem of any size, with no certificate.

    References
    ----------
    - K. Usevich and I. Markovsky, "Global and local optimization methods for structured low-rank
      approximation".

    Examples
    --------
    >>> from slra_cy import Hankel, solve_global
    >>> p = [-0.79, -2.03, 0.6, 0.74, -0.31, 0.37, 1.71, 1.06, 0.71, 0.69, -0.86, 0.96, -1.65, -0.33]
    >>> result = solve_global(p, Hankel(rows=3), rank=2)
    >>> print(f"the minimum lies between {result.lower_bound:.4f} and {result.cost:.4f}")
    the minimum lies between 8.2229 and 8.2229
    """
    settings = checked_settings(effort, max_iterations, seed, callback)
    problem = Problem(numbers_of(p, structure), structure, as_integer("rank", rank), weights)
    result = search(problem, settings, method, tolerance, time_limit, max_boxes, stationary_points)
    result.p = labelled_like(p, result.p.reshape(problem.data_shape, order="F"))
    return warned(result)


def search(
    problem: Problem,
    settings: Settings,
    method: Any = "bernstein",
    tolerance: Any = 1e-6,
    time_limit: Any = 60.0,
    max_boxes: Any = None,
    stationary_points: Any = False,
) -> GlobalResult:
    """`solve_global` for a checked problem. The result is in the caller's units, and its p is a vector."""
    if not isinstance(method, str) or method not in ("bernstein", "moments"):
        raise InputError("method", f"must be 'bernstein' or 'moments', not {method!r}")
    if not 0 < (tolerance := as_number("tolerance", tolerance)) < 1:
        raise InputError("tolerance", f"must lie between 0 and 1, not {tolerance}")
    if not (time_limit := as_number("time_limit", time_limit)) >= 0:
        raise InputError("time_limit", f"must be a nonnegative number of seconds, not {time_limit}")
    budget = Budget(time_limit, sys.maxsize if max_boxes is None else as_integer("max_boxes", max_boxes))
    listing = as_number("stationary_points", stationary_points) != 0
    if not is_tall_hankel(problem):
        return _search(problem, settings, method, tolerance, budget, listing)
    short = Shortened(problem)
    result = _search(short.problem, short.reporting(settings), method, tolerance, budget, listing)
    short.lengthen(result)
    for point in result.stationary_points or []:
        point.kernel = short.tall_kernel(point.kernel)
    return result


def _search(
    problem: Problem, settings: Settings, method: str, tolerance: float, budget: Budget, listing: bool
) -> GlobalResult:
    from . import moments
    from .atlas import Atlas, recurrence_basis
    from .branch import branch_and_bound
    from .leastnorm import LeastNorm
    from .stationary import find_stationary

    limits.require_searchable(problem)
    if listing:
        limits.require_stationary(problem)
    if method == "moments":
        limits.require_moments(problem)
        moments.require_solver()
    best, form = Incumbent(problem, tolerance, settings, budget), LeastNorm(problem)
    if best.is_certified_by(0.0):
        bound = 0.0
    elif method == "moments" and problem.rank:
        bound = moments.bound(form, Atlas(problem.d, problem.rows), best, budget)
    else:
        atlas = Atlas(problem.d, problem.rows, recurrence_basis(problem.structure))
        bound = branch_and_bound(form, atlas, best, budget)

    bound = float(min(bound, best.cost))
    converged = bool(best.is_certified_by(bound))
    message = f"the relative gap is {1 - bound / best.cost if best.cost else 0:.2g}"
    if converged:
        message = "certified: " + (message if best.cost > best.zero else "the cost is zero to rounding")
    else:
        cause = "the relaxation is no tighter" if method == "moments" else "rounding allows no tighter bound"
        message = f"not certified: {f'reached {budget.spent}' if budget.spent else cause}; {message}"
    if not best.is_feasible(best.result):
        converged, message = False, f"{message}; but S(p̂) is not of low rank to working accuracy"
    points = None
    if listing:
        points, complete = find_stationary(form, best.function, budget)
        for point in points:
            point.cost *= problem.cost_scale
        if not complete:
            cause = (
                f"reached {budget.spent}" if budget.spent else "the cost or its Hessian is singular somewhere"
            )
            converged, message = False, f"{message}; stationary points may be missing: {cause}"
    local = best.result
    status = Status.OPTIMAL if converged else Status.STOPPED if budget.is_stopped else Status.UNCERTIFIED
    return GlobalResult(
        local.p,
        local.kernel,
        local.cost,
        budget.used,
        history=np.array(best.history),
        covariance=local.covariance,
        lower_bound=min(bound * problem.cost_scale, local.cost),
        stationary_points=points,
        structure=problem.structure,
        attempts=best.attempts,
        **ending(status, message=message),
    )
