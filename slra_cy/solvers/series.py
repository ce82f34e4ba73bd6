"""`solve` for a problem that asks for a sum of exponentials: the search over poles, as one over kernels."""

from functools import partial

import numpy as np

from ..checks import Array, require_memory
from ..kernels.poles.cost import basis_of
from ..kernels.poles.transfer import recurrence_covariance, recurrence_of
from ..models.recurrence import annihilator, largest_first, poles_of
from ..results import Attempt, Result, ending
from ..status import Status
from ..structures import MosaicHankel
from .kernel.variable_projection import MOST_COVARIANCE
from .poles.answer import series, without_spare_poles
from .poles.descent import Fit, PoleProblem
from .poles.exploration import explore, new_search
from .poles.plain import PlainSearch, plain_search
from .poles.records import Records
from .problem import Problem
from .search import Limits, Search, Settings
from .tall import tall_covariance

_MOST_PLAIN_ROWS = 1000  # a taller kernel takes longer than the search, and needs a check of memory


class PlainSeries:
    """The compiled path, for any data of the size and type of a checked problem's. It serves one thread."""

    def __init__(self, problem: Problem, search: PlainSearch) -> None:
        self._problem, self._search = problem, search

    def solve(self, series: list[Array]) -> list[Result | None]:
        """Each p̂ has the shape of its data. None stands for data that need the general path."""
        return [found and _result(self._problem, *found) for found in self._search.search(series, True)]


def plain_series(problem: Problem, records: Records, settings: Settings) -> PlainSeries | None:
    """If it serves."""
    search = plain_search(records, problem.rank, settings)
    return PlainSeries(problem, search) if search and problem.rows <= _MOST_PLAIN_ROWS else None


def solve_series(problem: Problem, short: Problem, settings: Settings, kernel0: Array | None) -> Result:
    """In the problem's units. `short` is the problem itself, or its equivalent with rank + 1 rows."""
    assert isinstance(problem.structure, MosaicHankel)
    phi, rank, records = problem.structure.phi, problem.rank, Records.of(short)
    require_memory("structure", 2.0 * problem.d * problem.rows, "its kernel", "use fewer rows")
    plain = plain_series(problem, records, settings) if kernel0 is None else None
    if plain and (result := plain.solve([records.p])[0]):
        return result
    settings = settings.reporting(partial(_with_kernel, problem))
    fitting = PoleProblem(records)
    search = new_search(fitting, settings, rank)
    explore(search, fitting, rank, None if kernel0 is None else poles_of(_without_phi(kernel0, phi)))
    attempt_random_starts(search, fitting, rank)
    fit = search.finish()

    has_gaps, remark, covariance = bool(problem.missing.size), "", None
    if has_gaps and fit.status is not Status.STOPPED:
        fit = without_spare_poles(fitting, fit, settings)
    p = series(fitting, fit.poles)
    if has_gaps and not fitting.cost.is_determined:
        status, remark = fit.status.without_determination()
        fit = fit._replace(status=status)
    if fit.status.converged and len(fit.poles) == rank and problem.d * problem.rows <= MOST_COVARIANCE:
        freedom = records.known - (int(np.count_nonzero(records.lengths)) + 1) * rank
        covariance = recurrence_covariance(fitting.cost, freedom)
    poles = largest_first(np.concatenate([fit.poles, np.zeros(rank - len(fit.poles))]))
    row = recurrence_of(poles, records.is_complex)
    return _result(problem, fit, search.record(), p, poles, row, covariance, remark)


def _result(
    problem: Problem,
    fit: Fit,
    attempts: tuple[Attempt, ...],
    p: Array,
    poles: Array,
    row: Array,
    covariance: Array | None,
    remark: str = "",
) -> Result:
    """From the poles' recurrence, and its covariance."""
    structure, kernel = problem.structure, row
    assert isinstance(structure, MosaicHankel)
    if problem.d > 1 or structure.phi is not None:
        kernel = kernel_of(problem, poles)
        if covariance is not None:
            is_kept = kernel.size <= MOST_COVARIANCE
            covariance = tall_covariance(covariance, row[0], kernel, structure.phi) if is_kept else None
    return Result(
        p,
        kernel,
        fit.cost,
        fit.iterations,
        history=fit.history,
        covariance=covariance,
        attempts=attempts,
        structure=structure,
        _poles=poles,
        **ending(fit.status, remark),
    )


def kernel_of(problem: Problem, poles: Array) -> Array:
    """With orthonormal rows. A tall one comes from the modes, as shifts of one row magnify rounding."""
    assert isinstance(problem.structure, MosaicHankel)
    phi, is_complex = problem.structure.phi, problem.is_complex
    if problem.d == 1:
        row = recurrence_of(poles, is_complex)
        return row if phi is None else (row := np.linalg.solve(phi.T, row.T).T) / np.linalg.norm(row)
    image = basis_of(poles, problem.rows, is_complex)
    return annihilator(image if phi is None else phi @ image)


def _with_kernel(problem: Problem, cost: float, poles: Array) -> tuple[float, Array]:
    return cost, kernel_of(problem, poles)


def _without_phi(kernel: Array, phi: Array | None) -> Array:
    return kernel if phi is None else kernel @ phi


def attempt_random_starts(search: Search[Fit], problem: PoleProblem, count: int) -> None:
    """The caller's own `starts`, each from the roots of a random recurrence."""
    records = problem.records
    kernels = search.random_starts((1, count + 1), records.is_complex, records.p.size)
    form = records, problem.family, problem.known
    search.attempt_all("random", [partial(_descend, form, poles_of(kernel)) for kernel in kernels])


def _descend(form: tuple[Records, str, Array], poles: Array, limits: Limits) -> Fit | Attempt:
    problem = PoleProblem(*form)
    return problem.descend(problem.allowed(poles), limits)
