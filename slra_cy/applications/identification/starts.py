"""First estimates for a system with inputs, beyond those that the search finds by itself."""

import contextlib
from collections.abc import Iterator

import numpy as np

from ...checks import Array
from ...errors import InputError
from ...models.statespace import System, realize
from ...models.subspace import shift_matrix
from ...solvers.kernel.inner import make_cost
from ...solvers.problem import Problem
from ...solvers.search import Settings
from ...solvers.solve import solve_problem
from ...solvers.stand_ins import without_wild_elements
from ...solvers.starts import Start
from ...solvers.svd import interpolated, row_root
from ...structures import MosaicHankel
from .experiments import stacked
from .freedom import within
from .model_class import ModelClass

_TALLEST = 80  # rows of the subspace method for all variables together: its work is their square a sample
_MOST_SAMPLES = 2**15  # for the subspace method, whose error is then far below the width of a basin
_ZERO_STEPS = 5  # for B and D with the poles held, a problem that is nearly linear


def system_estimates(models: ModelClass, problem: Problem, settings: Settings) -> Iterator[Start]:
    """From a subspace method; and under initial conditions, from the model that ignores them.

    There the SVD's kernel is often unstable, and an unstable kernel's cost overflows.
    """
    if not (models.inputs and models.lag) or (settings.effort == "quick" and not models.has_pasts):
        return
    data = interpolated(without_wild_elements(problem))
    for name in ("subspace", "free initial state")[: 1 + models.has_pasts]:
        with contextlib.suppress(InputError, np.linalg.LinAlgError):  # too few samples, or no proper model
            if name == "subspace":
                system = by_subspace(models, models.data.whole_records_of(data), models.rows * models.lag)
            else:
                free = Problem(*ModelClass(models.data, models.inputs, models.lag, None, None).problem())
                system = realize(solve_problem(free, settings.for_start()).kernel, models.data.variables)
            if system is not None:
                yield name, _with_zeros(models, problem, data, system, settings)


def by_subspace(models: ModelClass, records: list[Array], n: int) -> System | None:
    """A and C of order n from Hankel matrices much taller than the lag (MOESP); None if records are short.

    What the inputs cannot explain of the outputs' matrix spans the columns of [C; C·A; ...]. Unlike the
    SVD of the short matrix, this is hardly biased by noise, even for a step or an impulse.
    """
    m, p, q = models.inputs, models.outputs, models.data.variables
    height = min(max(_TALLEST // q, 3 * models.lag), max(map(len, records)) // (q + 2))
    if height < models.lag + 2 or not n:
        return None
    records = [w[: max(_MOST_SAMPLES // len(records), (q + 2) * height)] for w in records if len(w) >= height]
    sizes = np.max([abs(w).max(axis=0, initial=1e-300) for w in records], axis=0)
    structure = MosaicHankel([height] * q, [len(w) - height + 1 for w in records])
    tall = Problem(stacked([w / sizes for w in records]), structure)
    U, Y = np.split(row_root(tall, tall.p), [m * height])
    left = np.linalg.svd(Y - _regression(Y, U) @ U)[0][:, :n]
    powers = left.reshape(p, height, n).transpose(1, 0, 2).reshape(height * p, n)
    return System(shift_matrix(powers, p), np.zeros((n, m)), sizes[m:, None] * powers[:p], np.zeros((p, m)))


def _with_zeros(
    models: ModelClass, problem: Problem, data: Array, system: System, settings: Settings
) -> Array:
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
    return solve_problem(problem, settings.for_start(limit=_ZERO_STEPS), kernel0=start, constraint=psi).kernel


def _regression(Y: Array, U: Array) -> Array:
    """The X with the least ‖Y − X·U‖."""
    return np.asarray(np.linalg.lstsq(U.T, Y.T, rcond=1e-12)[0].T)
