"""`solve` for a problem that asks for a sum of exponentials: the search over poles, as one over kernels."""

from functools import partial

import numpy as np

from ..checks import Array, require_memory
from ..kernels.poles.cost import basis_of
from ..kernels.poles.transfer import recurrence_of
from ..models.recurrence import annihilator, largest_first, poles_of
from ..results import Attempt, Result, ending
from ..status import Status
from ..structures import MosaicHankel
from .kernel.variable_projection import MOST_COVARIANCE
from .poles.answer import recurrence_covariance, series, without_spare_poles
from .poles.descent import Fit, PoleProblem
from .poles.exploration import explore, new_search
from .poles.records import Records
from .problem import Problem
from .search import Limits, Settings
from .tall import tall_covariance


def solve_series(problem: Problem, short: Problem, settings: Settings, kernel0: Array | None) -> Result:
    """In the problem's units. `short` is the problem itself, or its equivalent with rank + 1 rows."""
    assert isinstance(problem.structure, MosaicHankel)
    phi, rank, records = problem.structure.phi, problem.rank, Records.of(short)
    require_memory("structure", 2.0 * problem.d * problem.rows, "its kernel", "use fewer rows")
    settings = settings.reporting(partial(_with_kernel, problem))
    fitting = PoleProblem(records)
    search = new_search(fitting, settings, rank)
    explore(search, fitting, rank, None if kernel0 is None else poles_of(_without_phi(kernel0, phi)))
    kernels = search.random_starts((1, rank + 1), records.is_complex, records.p.size)
    search.attempt_all("random", [partial(_descend, records, poles_of(kernel)) for kernel in kernels])
    fit = search.finish()

    has_gaps = bool(problem.missing.size)
    if has_gaps and fit.status is not Status.STOPPED:
        fit = without_spare_poles(fitting, fit, settings)
    p, status, remark = series(fitting, fit.poles), fit.status, ""
    if has_gaps and not fitting.cost.is_determined:
        status, remark = status.without_determination()
    poles = largest_first(np.concatenate([fit.poles, np.zeros(rank - len(fit.poles))]))
    kernel, covariance = kernel_of(problem, poles), None
    if status.converged and len(fit.poles) == rank and kernel.size <= MOST_COVARIANCE:
        covariance = recurrence_covariance(fitting, fit.poles)
    if covariance is not None and (problem.d > 1 or phi is not None):
        covariance = tall_covariance(covariance, recurrence_of(poles, records.is_complex)[0], kernel, phi)
    return Result(
        p,
        kernel,
        fit.cost,
        fit.iterations,
        history=fit.history,
        covariance=covariance,
        attempts=search.record(),
        _poles=poles,
        **ending(status, remark),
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


def _descend(records: Records, poles: Array, limits: Limits) -> Fit | Attempt:
    return PoleProblem(records).descend(poles, limits)
