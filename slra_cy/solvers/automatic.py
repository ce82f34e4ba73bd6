"""The choice of a solver for a problem, and the reductions that bring a problem within its reach."""

import dataclasses

import numpy as np

from ..checks import Array, InputError
from ..results import Callback, Result
from ..structures import MosaicHankel
from ..structures.base import IndexedStructure
from .candidates import is_scalar_recurrence
from .kernel import variable_projection
from .kernel.constraint import orthonormal
from .kernel.manifold import has_spare_elements
from .kernel.variable_projection import Infeasible, is_cut_short
from .problem import Problem
from .starts import row_root, weakest

_BEYOND_PRECISION = (
    "leads to a kernel too ill-conditioned to evaluate, as many close poles on a long record are; "
    "lower the rank, or take every few samples"
)
_MOST_FACTORIZED = 10**5  # entries of S(p), for the factorization as a last resort


def run(
    problem: Problem,
    kernel0: Array | None,
    constraint: Array | None,
    max_iterations: int | None,
    callback: Callback | None,
) -> Result:
    """Variable projection where its inner problem has a solution, and the factorization elsewhere."""
    if problem.rank >= problem.columns and constraint is None:
        return _unchanged(problem)
    if constraint is None and is_tall_hankel(problem):
        return _by_short_hankel(problem, kernel0, max_iterations, callback)
    if has_spare_elements(problem, constraint):
        try:
            result = variable_projection.run(problem, kernel0, constraint, max_iterations, callback)
        except Infeasible:
            if problem.is_banded and not problem.count_fixed():
                raise InputError("p" if kernel0 is None else "kernel0", _BEYOND_PRECISION) from None
            return _around_fixed_elements(problem, kernel0, constraint, max_iterations, callback)
        if constraint is None and kernel0 is None and not is_cut_short(max_iterations):
            result = _without_spare_poles(problem, result)
        if constraint is not None or not _lost_too_much_rank(problem, result):
            return result
        other = _factorized(problem, kernel0, max_iterations, None)
        return other if other.converged and other.cost < (1 - 1e-6) * result.cost else result
    return _factorized(problem, kernel0, max_iterations, callback)


def _factorized(
    problem: Problem, kernel0: Array | None, max_iterations: int | None, callback: Callback | None
) -> Result:
    from .image import factorization

    return factorization.run(problem, kernel0, None, max_iterations, callback)


def _without_spare_poles(problem: Problem, result: Result) -> Result:
    """Exact data of a lower rank leave poles free, which would blow rounding up across a gap at an end."""
    structure, rank = problem.structure, problem.rank
    if not (
        problem.missing.size and rank > 1 and is_scalar_recurrence(problem) and problem.is_exact(result.cost)
    ):
        return result
    assert isinstance(structure, MosaicHankel)
    shorter = MosaicHankel(rank, np.add(structure.widths(problem.p.size), 1))
    try:
        lower = run(Problem(problem.p, shorter, rank - 1, problem.element_weights()), None, None, None, None)
    except InputError:
        return result
    if not (lower.converged and problem.is_exact(lower.cost)):
        return result
    kernel = np.pad(lower.kernel, [(0, 0), (1, 0)])
    kernel = orthonormal(kernel if structure.phi is None else kernel @ np.linalg.inv(structure.phi))
    history = np.append(result.history[:-1], lower.cost)
    return Result(lower.p, kernel, lower.cost, result.iterations, True, lower.message, history)


def _lost_too_much_rank(problem: Problem, result: Result) -> bool:
    """Whether S(p̂) ended below the rank, as it does when only special kernels allow that rank exactly.

    The stacked Sylvester matrix of three polynomials is such a case. Descent cannot find those kernels.
    """
    if not (result.converged and problem.rank) or problem.rows * problem.columns > _MOST_FACTORIZED:
        return False
    if is_scalar_recurrence(problem) or problem.is_exact(result.cost):
        return False
    root = row_root(problem, result.p)
    sizes = np.maximum(*(abs(rows).max(axis=1) for rows in (root, row_root(problem, problem.p))))
    values = np.linalg.svd(root / np.where(sizes > 0, sizes, 1)[:, None], compute_uv=False)
    return bool(values[problem.rank - 1] <= 1e-12 * values[0])


def _unchanged(problem: Problem) -> Result:
    message = "converged: S(p) has no more columns than the rank"
    if problem.missing.size:
        raise InputError("p", "is too sparse: with no more columns than the rank, any missing value would do")
    kernel = weakest(row_root(problem, problem.p), problem.d)
    return Result(problem.p.copy(), kernel, 0.0, 0, True, message, np.zeros(1))


def is_tall_hankel(problem: Problem) -> bool:
    structure = problem.structure
    if not isinstance(structure, MosaicHankel) or problem.d == 1 or structure.m != (problem.rows,):
        return False
    return min(structure.widths(problem.p.size)) > problem.rank


def short_hankel(problem: Problem) -> Problem:
    """A Hankel matrix with more rows and columns than r has rank r just when the one of r + 1 rows has."""
    assert isinstance(problem.structure, MosaicHankel)
    widths = np.add(problem.structure.widths(problem.p.size), problem.d - 1)
    return problem.restructured(MosaicHankel(problem.rank + 1, widths))


def tall_kernel(problem: Problem, row: Array) -> Array:
    """The problem's kernel, from that of its `short_hankel`."""
    assert isinstance(problem.structure, MosaicHankel)
    phi, d = problem.structure.phi, problem.d
    shifts = np.array([np.pad(row[0], (shift, d - 1 - shift)) for shift in range(d)])
    return np.linalg.qr(shifts.T if phi is None else np.linalg.solve(phi.T, shifts.T))[0].T


def _by_short_hankel(
    problem: Problem, kernel0: Array | None, max_iterations: int | None, callback: Callback | None
) -> Result:
    assert isinstance(problem.structure, MosaicHankel)
    phi, r = problem.structure.phi, problem.rank
    if kernel0 is not None:
        kernel0 = orthonormal(kernel0 if phi is None else kernel0 @ phi)
        kernel0 = weakest(kernel0[:, r + 1 :], 1) @ kernel0[:, : r + 1]
    report = callback and (lambda iteration, cost, row: callback(iteration, cost, tall_kernel(problem, row)))
    result = run(short_hankel(problem), kernel0, None, max_iterations, report)
    return dataclasses.replace(result, kernel=tall_kernel(problem, result.kernel), covariance=None)


def _around_fixed_elements(
    problem: Problem,
    kernel0: Array | None,
    constraint: Array | None,
    max_iterations: int | None,
    callback: Callback | None,
) -> Result:
    """Fixed elements rule out most kernels. Those in whole columns are a linear constraint on the kernel."""
    structure, rank = problem.structure, problem.rank
    if isinstance(structure, IndexedStructure) and (
        constraint is None or constraint.shape[1] == problem.rows
    ):
        is_fixed = np.append(problem.element_weights() == np.inf, True)
        columns = structure.matrix(problem.p)[:, is_fixed[structure.indices(problem.p.size)].all(axis=0)]
        if columns.any():
            basis = np.eye(problem.rows) if constraint is None else orthonormal(constraint)
            left, values, _ = np.linalg.svd(basis @ columns, full_matrices=columns.shape[1] < len(basis))
            spanned = int(np.count_nonzero(values > 1e-12 * np.linalg.norm(columns)))
            if len(basis) - spanned < problem.d:
                raise InputError(
                    "weights", f"the fixed elements are infeasible: they alone give S(p) a rank above {rank}"
                )
            try:
                psi = left[:, spanned:].conj().T @ basis
                return variable_projection.run(problem, kernel0, psi, max_iterations, callback)
            except Infeasible:
                pass
    if constraint is None and problem.rows * problem.columns <= _MOST_FACTORIZED:
        result = _factorized(problem, kernel0, max_iterations, callback)
        if problem.has_low_rank(result.p, result.kernel) or is_cut_short(max_iterations):
            return result
    raise InputError(
        "weights", f"the fixed elements are infeasible: no p̂ of rank {rank} that keeps them was found"
    )
