"""Starting kernels for a system with inputs, beyond those that `solve` finds by itself."""

import contextlib
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from ...checks import Array, InputError
from ...models.reduction import reductions
from ...models.statespace import System, realize
from ...solvers.candidates import interpolated
from ...solvers.kernel.inner import make_cost
from ...solvers.problem import Problem
from ...solvers.solve import solve_problem
from ...solvers.stand_ins import light_elements
from ...solvers.starts import row_root
from ...structures import MosaicHankel
from .experiments import stacked
from .freedom import within
from .model_class import ModelClass

ROUGH = 20  # iterations for a model that is only a start, and for a start to prove itself
_TALLEST = 80  # rows of the subspace method for all variables together, unless the lag needs more


def other_starts(models: ModelClass, problem: Problem, filled: Array) -> Iterator[Array]:
    """From a subspace method, and from the models of nearby lags. `filled` gives the doubtful elements."""
    data, doubtful = problem.p.copy(), np.r_[problem.missing, light_elements(problem)]
    data[doubtful] = filled[doubtful]
    records = models.data.whole_records_of(data)
    sources: list[Callable[[], System | None]] = [partial(by_subspace, models, records)]
    sources += [partial(_of_lag, models, models.lag + more) for more in (-1, 2, 0)[: 2 + models.has_pasts]]
    for k, source in enumerate(sources):
        with contextlib.suppress(InputError, np.linalg.LinAlgError):  # too few samples, or no proper model
            if (system := source()) is not None:
                refit = k == 0 or models.has_pasts
                yield (
                    _with_zeros(models, problem, data, system) if refit else models.kernel_of("start", system)
                )


def start_from_past(models: ModelClass, problem: Problem) -> Array | None:
    """A start for data with initial conditions, under which an unstable kernel's cost overflows."""
    assert isinstance(problem.structure, MosaicHankel)
    if not (models.has_pasts and models.inputs and models.lag):
        return None
    return next(other_starts(models, problem, interpolated(problem, problem.structure)), None)


def _of_lag(models: ModelClass, lag: int) -> System:
    """A rough model of another lag and with free initial states, reduced if it is longer."""
    other = ModelClass(models.data, models.inputs, lag, None, None)
    rough = solve_problem(Problem(*other.problem()), max_iterations=ROUGH)
    system = realize(rough.kernel, models.data.variables)
    return next(reductions(system, models.lag * models.outputs)) if lag > models.lag else system


def by_subspace(models: ModelClass, records: list[Array]) -> System | None:
    """A and C from Hankel matrices much taller than the lag (Verhaegen's MOESP); None if records are short.

    What the inputs cannot explain of the outputs' matrix spans the columns of [C; C·A; ...]. Unlike the
    SVD of the short matrix, this is hardly biased by noise, even for a step or an impulse.
    """
    m, p, q, n = models.inputs, models.outputs, models.data.variables, models.order
    height = min(max(_TALLEST // q, 3 * models.lag), max(map(len, records)) // (q + 2))
    if height < models.lag + 2 or not n:
        return None
    records = [w for w in records if len(w) >= height]
    sizes = np.max([abs(w).max(axis=0, initial=1e-300) for w in records], axis=0)
    structure = MosaicHankel([height] * q, [len(w) - height + 1 for w in records])
    tall = Problem(stacked([w / sizes for w in records]), structure)
    U, Y = np.split(row_root(tall, tall.p), [m * height])
    left = np.linalg.svd(Y - _regression(Y, U) @ U)[0][:, :n]
    powers = left.reshape(p, height, n).transpose(1, 0, 2).reshape(height * p, n)
    A = np.linalg.lstsq(powers[:-p], powers[p:], rcond=None)[0]
    return System(A, np.zeros((n, m)), sizes[m:, None] * powers[:p], np.zeros((p, m)))


def _with_zeros(models: ModelClass, problem: Problem, data: Array, system: System) -> Array:
    """The best kernel with the system's A and C, or with its unstable poles mirrored if that is better."""
    values, vectors = np.linalg.eig(system.A)
    systems = [system]
    if abs(values).max(initial=0) > 1:
        mirrored = values / np.maximum(abs(values), 1) ** 2
        systems.append(system._replace(A=(vectors * mirrored @ np.linalg.pinv(vectors)).real))
    split = models.inputs * (models.lag + 1)
    U, Y = np.split(row_root(problem, data), [split])
    outputs = [models.kernel_of("start", each)[:, split:] for each in systems]
    start = min((np.hstack([-_regression(P @ Y, U), P]) for P in outputs), key=make_cost(problem).value)
    psi = within(None, models, start[:, split:])
    return solve_problem(problem, kernel0=start, constraint=psi, max_iterations=ROUGH // 4).kernel


def _regression(Y: Array, U: Array) -> Array:
    """The X with the least ‖Y − X·U‖."""
    return np.asarray(np.linalg.lstsq(U.T, Y.T, rcond=1e-12)[0].T)
