"""The entry point: checks, the choice of rank, and the result."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...checks import Array, as_integer, as_matrix
from ...errors import InputError
from ...labels import labelled_like, unlabelled
from ...results import BaseResult, Callback, ending, warned
from ...solvers.search import checked_settings, concluding
from ...status import Status
from .run import Run, rank_of
from .target import Target, diagonal_means, toeplitz

MAX_ORDER = 1000
_LIMITS = {"sqp": 1000, "projections": 20_000}


@dataclass(eq=False)
class ToeplitzApproximation(BaseResult):
    """A positive semidefinite Toeplitz matrix near F, as `nearest_psd_toeplitz` returns it.

    It also has the fields of `BaseResult`. The status is `Status.OPTIMAL` for the convex problem's solution.

    Attributes
    ----------
    matrix : ndarray or DataFrame
        The matrix, which is symmetric or Hermitian.
    cost : float
        Its squared Frobenius distance from F.
    rank : int
        Its numerical rank.
    iterations : int
        The number of SQP iterations, or of sweeps of the projections.
    converged : bool
        Whether the optimality conditions hold: those of the convex problem, or, where the rank
        limit binds, those of a local minimum.

    Examples
    --------
    >>> from slra_cy import nearest_psd_toeplitz
    >>> result = nearest_psd_toeplitz([[1, 2], [2, 1]])
    >>> print(result.matrix[0].round(4), result.rank, f"{result.cost:.4f}")
    [1.5 1.5] 1 1.0000
    """

    matrix: Array = field(repr=False)
    cost: float
    rank: int
    iterations: int
    converged: bool
    message: str


def nearest_psd_toeplitz(
    F: ArrayLike,
    rank: int | None = None,
    *,
    method: str = "sqp",
    effort: str = "normal",
    max_iterations: int | None = None,
    seed: Any = 0,
    callback: Callback | None = None,
) -> ToeplitzApproximation:
    """Find the Hermitian positive semidefinite Toeplitz matrix nearest to F in the Frobenius norm.

    This repairs an estimated autocorrelation matrix, and with a rank it fits one by sinusoids.

    Parameters
    ----------
    F : array_like or DataFrame
        A square matrix of at most 1000 rows, real or complex, which need not be Hermitian. A real one gets a
        real answer.
    rank : int, optional
        The largest rank allowed. Without it the problem is convex, and its one solution is found.
        With it, the result is the best from several starting points.
    method : {"sqp", "projections"}, default "sqp"
        The ℓ1 SQP trust-region method, or Dykstra's alternating projections, which are a much slower
        cross-check and take no rank. For a complex F, "sqp" takes Newton steps on the matrix's frequencies.
    max_iterations : int, optional
        The limit on iterations: by default 1000 for "sqp" and 20000 for "projections".
    effort, seed, callback
        As for `solve`. The callback's third argument is the first row.

    Returns
    -------
    ToeplitzApproximation
        With `matrix`, `rank` and `cost`. The matrix is semidefinite and within the rank, converged or not.

    Raises
    ------
    InputError
        If an argument cannot be used, as an F that is not square or not finite.

    Warns
    -----
    ConvergenceWarning
        If the result has not converged.

    References
    ----------
    - S. Al-Homidan, "SQP algorithms for solving Toeplitz matrix approximation problem".

    Examples
    --------
    >>> from slra_cy import nearest_psd_toeplitz
    >>> print(nearest_psd_toeplitz([[3, 2, 3], [2, 4, 1], [3, 1, 5]], rank=2).matrix.round(4))
    [[3.6 1.5 3.6]
     [1.5 3.6 1.5]
     [3.6 1.5 3.6]]
    """
    given, F = F, _checked_matrix(unlabelled("F", F))
    n = len(F)
    rank = n if rank is None else as_integer("rank", rank)
    if rank > n:
        raise InputError("rank", f"is {rank}, but a {n}×{n} matrix has rank {n} at most")
    if not isinstance(method, str) or method not in _LIMITS:
        raise InputError("method", f"must be 'sqp' or 'projections', not {method!r}")
    if method == "projections" and rank < n:
        raise InputError("rank", "cannot be limited under method 'projections'; use method 'sqp'")
    settings, conclude = concluding(checked_settings(effort, max_iterations, seed, callback))
    limit = _LIMITS[method] if settings.max_iterations is None else settings.max_iterations

    means = diagonal_means(F)
    exponent = math.frexp(np.abs(means).max())[1]
    target = Target(_scaled(means, -exponent))
    least = float(np.sum(abs(F - toeplitz(means)) ** 2))

    def given_cost(cost: float) -> float:
        return least + math.ldexp(cost, 2 * exponent)

    def watch(iteration: int, row: Array) -> bool:
        show = settings.callback
        return bool(show and show(iteration, given_cost(target.cost(row)), _scaled(row, exponent)))

    run = Run(target, limit, watch)
    row, status = run.by_projections() if method == "projections" else run.by_sqp(rank, settings)
    matrix = toeplitz(_scaled(row, exponent))
    cost = float(np.sum(abs(F - matrix) ** 2))
    conclude(run.iterations, cost, matrix[0].copy())
    attempts = tuple(each._replace(cost=given_cost(each.cost)) for each in run.attempts)
    fields = labelled_like(given, matrix), cost, rank_of(row), run.iterations
    remark = f"max_iterations is {limit}" if status is Status.ITERATION_LIMIT else ""
    return warned(ToeplitzApproximation(*fields, attempts=attempts, **ending(status, remark)))


def _scaled(row: Array, exponent: int) -> Array:
    return np.asarray(np.ldexp(np.ascontiguousarray(row).view(float), exponent).view(row.dtype))


def _checked_matrix(F: ArrayLike) -> Array:
    matrix = as_matrix("F", F, allow_complex=True)
    rows, columns = matrix.shape
    if rows != columns:
        advice = "; for a first row, pass its Toeplitz matrix" if 1 in matrix.shape else ""
        raise InputError("F", f"must be square, but is {rows}×{columns}{advice}")
    if rows > MAX_ORDER:
        raise InputError("F", f"is {rows}×{rows}, over the limit of {MAX_ORDER}×{MAX_ORDER}")
    if (largest := np.abs(matrix).max()) > 1e153 / rows:
        raise InputError("F", f"reaches {largest:.3g}, so the squared distance would overflow; scale it down")
    return matrix
