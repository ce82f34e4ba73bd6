"""The entry point: checks, the choice of rank, and the result."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg

from ...checks import Array, InputError, as_integer, as_matrix
from . import sqp
from .projections import alternate
from .sinusoids import Sinusoids, frequencies_of
from .starts import best_start
from .target import Target, diagonal_means

MAX_ORDER = 1000
_EPS = float(np.finfo(float).eps)
_START_SWEEPS = 30
_SQP_ITERATIONS = 20  # at one rank
_CERTIFIED_SLACK = 1000  # for the slopes, once a multiplier that is nowhere negative bounds the loss
_LIMITS = {"sqp": 1000, "projections": 20_000}


@dataclass
class ToeplitzApproximation:
    """A symmetric positive semidefinite Toeplitz matrix near F.

    Attributes
    ----------
    matrix : ndarray
        The matrix.
    cost : float
        Its squared Frobenius distance from F.
    rank : int
        Its numerical rank.
    iterations : int
        The number of SQP iterations, or of sweeps of the projections.
    converged : bool
        Whether the optimality conditions hold: those of the convex problem, or, where the rank
        limit binds, those of a local minimum.
    message : str
        Why the run stopped.
    """

    matrix: Array = field(repr=False)
    cost: float
    rank: int
    iterations: int
    converged: bool
    message: str


def nearest_psd_toeplitz(
    F: ArrayLike, rank: int | None = None, *, method: str = "sqp", max_iterations: int | None = None
) -> ToeplitzApproximation:
    """Find the symmetric positive semidefinite Toeplitz matrix nearest to F in the Frobenius norm.

    Parameters
    ----------
    F : array_like
        A real square matrix, which need not be symmetric.
    rank : int, optional
        The largest rank allowed. Without it the problem is convex, and its one solution is found.
        With it, the result is the best local minimum that a deterministic search reaches.
    method : {"sqp", "projections"}
        The ℓ1 SQP trust-region method, or Dykstra's alternating projections, which are a much slower
        cross-check and take no rank.
    max_iterations : int, optional
        The default is 1000 for "sqp" and 20000 for "projections".

    Returns
    -------
    ToeplitzApproximation
        With `matrix` and `cost`. The matrix is semidefinite and within the rank, converged or not.

    Examples
    --------
    >>> nearest_psd_toeplitz([[3, 2, 3], [2, 4, 1], [3, 1, 5]], rank=2).matrix[0].round(6)
    array([3.6, 1.5, 3.6])
    """
    F = _checked_matrix(F)
    n = len(F)
    rank = n if rank is None else as_integer("rank", rank)
    if rank > n:
        raise InputError("rank", f"is {rank}, but a {n}×{n} matrix has rank {n} at most")
    if not isinstance(method, str) or method not in _LIMITS:
        raise InputError("method", f"must be 'sqp' or 'projections', not {method!r}")
    if method == "projections" and rank < n:
        raise InputError("rank", "cannot be limited under method 'projections'; use method 'sqp'")
    limit = _LIMITS[method] if max_iterations is None else as_integer("max_iterations", max_iterations)

    means = diagonal_means(F)
    exponent = math.frexp(np.abs(means).max())[1]
    target = Target(np.ldexp(means, -exponent))
    if method == "projections":
        row, iterations, converged = alternate(target, limit)
        message = "the projections have met" if converged else "reached max_iterations"
    else:
        run = _Run(target, limit)
        row, converged, message = run.solve(rank)
        iterations = run.iterations
    matrix = linalg.toeplitz(np.ldexp(row, exponent))
    cost = float(np.sum((F - matrix) ** 2))
    return ToeplitzApproximation(matrix, cost, _rank(row), iterations, converged, message)


def _checked_matrix(F: ArrayLike) -> Array:
    matrix = as_matrix("F", F)
    rows, columns = matrix.shape
    if rows != columns:
        advice = "; for a first row, pass its Toeplitz matrix" if 1 in matrix.shape else ""
        raise InputError("F", f"must be square, but is {rows}×{columns}{advice}")
    if rows > MAX_ORDER:
        raise InputError("F", f"is {rows}×{rows}, over the limit of {MAX_ORDER}×{MAX_ORDER}")
    if (largest := np.abs(matrix).max()) > 1e153 / rows:
        raise InputError("F", f"reaches {largest:.3g}, so the squared distance would overflow; scale it down")
    return matrix


def _rank(row: Array) -> int:
    values = np.linalg.eigvalsh(linalg.toeplitz(row))
    return int(np.sum(values > 8 * len(row) * _EPS * values[-1]))


class _Run:
    """The SQP method at one rank after another, within one budget of iterations."""

    def __init__(self, target: Target, limit: int) -> None:
        self.target, self.limit, self.iterations = target, limit, 0

    def solve(self, rank: int) -> tuple[Array, bool, str]:
        """Return the first row, whether it is optimal, and the message."""
        target = self.target
        if rank == 0:
            return np.zeros(target.n), True, "only the zero matrix has rank 0"
        if np.linalg.eigvalsh(linalg.toeplitz(target.row))[0] >= -target.n * _EPS * target.norm:
            row, optimal, reached = target.row, True, _rank(target.row)
        else:
            point, optimal = self.raise_rank()
            row, reached = point.row, min(point.rank, target.n)
        message = "the optimality conditions of the convex problem hold"
        if reached > rank:
            point = self.finish(best_start(target, rank, row))
            row, optimal = point.row, self.is_stationary(point)
            message = "the best local minimum found within the rank"
        if not optimal:
            spent = self.iterations >= self.limit
            message = "reached max_iterations" if spent else "stalled short of the optimality conditions"
        return row, optimal, message

    def raise_rank(self) -> tuple[Sinusoids, bool]:
        """Add sinusoids where the multiplier is negative and solve again, until it is nowhere negative."""
        target = self.target
        start = alternate(target, _START_SWEEPS)[0]
        point = Sinusoids(target, frequencies_of(start, target.n - 1))
        for _ in range(200):
            point = self.finish(point.refined(1e-4))
            frequencies, values = point.multiplier_minima()
            violated = values < -self.tolerance(point)
            if not violated.any():
                return point, self.is_stationary(point, _CERTIFIED_SLACK)
            raised = point.with_added(frequencies[violated])
            if self.iterations >= self.limit or raised.cost > point.cost + target.resolution(point.cost):
                break
            point = raised
        return point, False

    def finish(self, start: Sinusoids) -> Sinusoids:
        """Solve at the start's rank, and return to sinusoids, where the constraints hold exactly.

        Newton steps on the frequencies take over where the SQP method fails, as when a pivot vanishes.
        """
        target, budget = self.target, min(_SQP_ITERATIONS, self.limit - self.iterations)
        if not budget:
            return start
        if 0 < start.rank < target.n:
            row, iterations, converged = sqp.minimize(target, start.row, start.rank, budget)
            self.iterations += iterations
            point = Sinusoids(target, frequencies_of(row, start.rank))
            if point.rank <= start.rank and point.cost <= start.cost + target.resolution(start.cost):
                if converged and self.is_stationary(point):
                    return point
                start = point
        return start.refined(0.0, 200)

    def is_stationary(self, point: Sinusoids, slack: float = 1) -> bool:
        slopes = np.abs(point.residual @ point.slopes())
        return bool(np.all(slopes <= slack * self.target.n * self.tolerance(point)))

    def tolerance(self, point: Sinusoids) -> float:
        """The size of multiplier that counts as zero."""
        return self.target.n * (1e-11 * point.cost**0.5 + 20 * self.target.n * _EPS * self.target.norm)
