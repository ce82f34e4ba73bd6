"""First estimates for a system with inputs, beyond those that the search finds by itself."""

import contextlib
from collections.abc import Iterator

import numpy as np

from ...checks import Array
from ...errors import InputError
from ...models.eigen import eigenpairs
from ...models.statespace import System, realize
from ...solvers.kernel.inner import make_cost
from ...solvers.problem import Problem
from ...solvers.search import Settings
from ...solvers.solve import solve_problem
from ...solvers.stand_ins import without_wild_elements
from ...solvers.starts import Start
from ...solvers.svd import interpolated, row_root
from ...solvers.systems.subspace import by_subspace, regression
from .freedom import within
from .model_class import ModelClass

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
                system = subspace_system(models, models.data.whole_records_of(data), models.rows * models.lag)
            else:
                free = Problem(*ModelClass(models.data, models.inputs, models.lag, None, None).problem())
                system = realize(solve_problem(free, settings.for_start()).kernel, models.data.variables)
            if system is not None:
                yield name, _with_zeros(models, problem, data, system, settings)


def subspace_system(models: ModelClass, records: list[Array], n: int) -> System | None:
    """A and C of order n, with no B and D; None if the records are short."""
    if (found := by_subspace(records, models.inputs, n)) is None:
        return None
    return System(found[0], np.zeros((n, models.inputs)), found[1], np.zeros((models.outputs, models.inputs)))


def _with_zeros(
    models: ModelClass, problem: Problem, data: Array, system: System, settings: Settings
) -> Array:
    """The best kernel with the system's A and C, or with its unstable poles mirrored if that is better."""
    values, vectors = eigenpairs(system.A)
    systems = [system]
    if abs(values).max(initial=0) > 1:
        mirrored = values / np.maximum(abs(values), 1) ** 2
        systems.append(system._replace(A=(vectors * mirrored @ np.linalg.pinv(vectors)).real))
    split = models.inputs * (models.lag + 1)
    U, Y = np.split(row_root(problem, data), [split])
    outputs = [models.kernel_of("start", each)[:, split:] for each in systems]
    start = min((np.hstack([-regression(P @ Y, U), P]) for P in outputs), key=make_cost(problem).value)
    psi = within(None, models, start[:, split:])
    return solve_problem(problem, settings.for_start(limit=_ZERO_STEPS), kernel0=start, constraint=psi).kernel
