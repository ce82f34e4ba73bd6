"""The choice of a solver for a problem, and the reductions that bring a problem within its reach."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial

import numpy as np

from ..checks import Array
from ..errors import InputError, NumericalError
from ..results import Attempt, Result, ending
from ..status import Status
from ..structures import MosaicHankel
from ..structures.base import IndexedStructure
from .kernel import continuation
from .kernel.constraint import nearest_kernel, orthonormal
from .kernel.exploration import explore
from .kernel.manifold import descend_by, has_spare_elements
from .kernel.moves import moves
from .kernel.variable_projection import DEFAULT, Infeasible, Projection
from .poles.records import is_series
from .problem import Problem
from .search import Limits, Move, Search
from .starts import Start
from .svd import row_root, weakest

Descend = Callable[[Array | None, Limits], Result | Attempt]
"""A descent from a kernel, or from the method's own start. It can be sent to another process."""

BEYOND_PRECISION = (
    "leads to a kernel too ill-conditioned to evaluate, as many close poles on a long record are; "
    "take every few samples"
)
MOST_FACTORIZED = 10**5  # entries of S(p) for the factorization as a last resort, which then takes seconds
_DEPENDENT = 1e-12  # a singular value this small, beside the largest, is rounding
_IMAGE_PRICE = 3.0  # an iteration of the factorization takes at least so many of variable projection


def run(
    search: Search[Result],
    problem: Problem,
    constraint: Array | None,
    kernel0: Array | None,
    given: Iterable[Start] = (),
) -> Descend | None:
    """Variable projection where its inner problem has a solution, and the factorization elsewhere.

    Returns the descent that suits the problem, if it needs one. `given` are further first estimates.
    """
    if problem.rank >= problem.columns and constraint is None:
        search.attempt("data", partial(_unchanged, problem))
        return None
    if not has_spare_elements(problem, constraint):
        return run_method(search, problem, _factorization(problem), kernel0)
    if continuation.has_fixed_entries(problem) and not _fixed_columns(problem).any():
        continuation.explore(search, Projection(problem, constraint), kernel0, given)
        if not search.has_answer and search.forgets(Infeasible):
            return _around_fixed_elements(search, problem, constraint, kernel0)
        return partial(continuation.descend_from, problem, constraint)
    if not _project(search, problem, constraint, kernel0, given):
        if problem.is_banded and not problem.count_fixed():
            raise NumericalError("p" if kernel0 is None else "kernel0", BEYOND_PRECISION)
        return _around_fixed_elements(search, problem, constraint, kernel0)
    if constraint is None and not search.is_stopped and _lost_too_much_rank(problem, search.best):
        search.attempt("factorization", partial(_factorization(problem), kernel0))
    return partial(descend_by, DEFAULT, problem, constraint)


def run_method(
    search: Search[Result], problem: Problem, descend: Descend, kernel0: Array | None, name: str = "given"
) -> Descend:
    """A method with no moves of its own: its start, and then random ones."""

    def randomly() -> Iterator[Move[Result]]:
        while True:
            kernel = search.normal((problem.d, problem.rows), problem.is_complex)
            yield Move("random", partial(descend, kernel), _IMAGE_PRICE)

    search.attempt("estimate" if kernel0 is None else name, partial(descend, kernel0))
    if search.has_answer:
        search.explore(randomly())
    return descend


def _project(
    search: Search[Result], problem: Problem, psi: Array | None, kernel0: Array | None, given: Iterable[Start]
) -> bool:
    """Search over kernels. Returns False if the start is infeasible."""
    projection = Projection(problem, psi)
    if kernel0 is None:
        explore(search, projection, given)
    else:
        search.attempt("given", partial(projection.descend, nearest_kernel(kernel0, psi)))
        if search.has_answer:
            search.explore(moves(search, projection))
    return search.has_answer or not search.forgets(Infeasible)


def _factorization(problem: Problem) -> Descend:
    from .image import factorization

    return partial(factorization.descend, problem, None)


def _lost_too_much_rank(problem: Problem, result: Result) -> bool:
    """Whether S(p̂) ended below the rank, as it does when only special kernels allow that rank exactly.

    The stacked Sylvester matrix of three polynomials is such a case. Descent cannot find those kernels.
    """
    if not (result.converged and problem.rank) or problem.rows * problem.columns > MOST_FACTORIZED:
        return False
    if is_series(problem) or _is_trajectory(problem) or result.cost <= problem.exact_cost():
        return False
    root = row_root(problem, result.p)
    sizes = np.maximum(*(abs(rows).max(axis=1) for rows in (root, row_root(problem, problem.p))))
    values = np.linalg.svd(root / np.where(sizes > 0, sizes, 1)[:, None], compute_uv=False)
    return bool(values[problem.rank - 1] <= _DEPENDENT * values[0])


def _is_trajectory(problem: Problem) -> bool:
    """Whether S holds long records. Every kernel then allows the rank; slow modes only seem to lose it."""
    structure = problem.structure
    return isinstance(structure, MosaicHankel) and min(structure.widths(problem.p.size)) > 2 * problem.rows


def _unchanged(problem: Problem, limits: Limits) -> Result:
    if problem.missing.size:
        raise InputError("p", "is too sparse: with no more columns than the rank, any missing value would do")
    kernel = weakest(row_root(problem, problem.p), problem.d)
    if limits.callback is not None:
        limits.callback(0, 0.0, kernel)
    status = ending(Status.EXACT, "S(p) has no more columns than the rank")
    return Result(problem.p.copy(), kernel, 0.0, 0, history=np.zeros(1), **status)


def _fixed_columns(problem: Problem) -> Array:
    """The columns of S(p) that cannot change, as far as the structure tells."""
    structure = problem.structure
    if not isinstance(structure, IndexedStructure):
        return np.zeros((problem.rows, 0))
    is_fixed = np.append(problem.element_weights() == np.inf, True)
    return structure.matrix(problem.p)[:, is_fixed[structure.indices(problem.p.size)].all(axis=0)]


def _around_fixed_elements(
    search: Search[Result], problem: Problem, constraint: Array | None, kernel0: Array | None
) -> Descend:
    """Fixed elements rule out most kernels. Those in whole columns are a linear constraint on the kernel."""
    rank, columns = problem.rank, _fixed_columns(problem)
    if columns.any() and (constraint is None or constraint.shape[1] == problem.rows):
        basis = np.eye(problem.rows) if constraint is None else orthonormal(constraint)
        left, values, _ = np.linalg.svd(basis @ columns, full_matrices=columns.shape[1] < len(basis))
        spanned = int(np.count_nonzero(values > _DEPENDENT * np.linalg.norm(columns)))
        if len(basis) - spanned < problem.d:
            raise InputError(
                "weights", f"the fixed elements are infeasible: they alone give S(p) a rank above {rank}"
            )
        psi = left[:, spanned:].conj().T @ basis
        if _project(search, problem, psi, kernel0, ()):
            return partial(descend_by, DEFAULT, problem, psi)
    if constraint is None and problem.rows * problem.columns <= MOST_FACTORIZED:
        descend = run_method(search, problem, _factorization(problem), kernel0)
        if search.best.status is not Status.INFEASIBLE:
            return descend
    raise problem.infeasibility()
