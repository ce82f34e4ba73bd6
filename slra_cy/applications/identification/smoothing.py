"""The trajectories of a given state-space system that are nearest to data."""

from typing import NamedTuple

import numpy as np

from ...checks import Array
from ...errors import InputError
from ...models.statespace import System
from ...solvers.kernel.inner import make_cost
from ...solvers.problem import Problem
from ...structures import MosaicHankel
from .experiments import Experiments, stacked, transposition_hint

_SLIGHT = 1e-12  # of the least weight


class Fit(NamedTuple):
    """A system, its trajectories near the data, their initial states (order×N), and the squared distance."""

    system: System
    records: list[Array]
    states: Array
    cost: float


def require_variables(name: str, variables: int, data: Experiments) -> None:
    """Refuse a model and data with different numbers of variables."""
    if variables != data.variables:
        raise InputError(
            name,
            f"the model has {variables} inputs and outputs, but the data have {data.variables} variables"
            + transposition_hint(data.records),
        )


def exact_kernel(system: System, data: Experiments) -> Array | None:
    """The kernel, if it allows records of these lengths no trajectories but the system's."""
    lag, spare = divmod(system.order, system.outputs)
    if spare or any(
        len(w) + len(past) <= lag or len(past) not in (0, lag)
        for w, past in zip(data.records, data.pasts, strict=True)
    ):
        return None
    return system.kernel(lag) if system.has_full_lag(lag) else None


def with_states(system: System, data: Experiments, records: list[Array], cost: float) -> Fit:
    """The fit of records that are trajectories of the system."""
    states = [
        system.state_after(past)
        if len(past) * system.outputs >= system.order > 0
        else system.initial_state(w)
        for w, past in zip(records, data.pasts, strict=True)
    ]
    return Fit(system, records, np.array(states).T, cost)


def smooth(system: System, data: Experiments) -> Fit:
    """Project the data on the system's trajectories: by its kernel, which is quicker, where that is exact."""
    kernel = exact_kernel(system, data)
    if kernel is not None:
        problem = Problem(*data.problem(system.order // system.outputs, system.outputs))
        records = data.unstacked(_nearest(problem, kernel))
        return with_states(system, data, records, data.distance(records))
    records, states = smoothed_states(system, data)
    return Fit(system, records, np.array([x[0] for x in states]).T, data.distance(records))


def smoothed_states(system: System, data: Experiments) -> tuple[list[Array], list[Array]]:
    """The nearest trajectories, and their states, one a row.

    The state equations are the kernel of a mosaic in u, y and x, in which x is missing. This holds for
    any order, and is as well conditioned as the realization.
    """
    A, B, C, D = system
    n, p, q = system.order, system.outputs, data.variables
    seen = system.observable_basis()
    if len(seen) < n:
        records, states = smoothed_states(System(seen @ A @ seen.T, seen @ B, C @ seen.T, D), data)
        return records, [x @ seen for x in states]
    values, weights = [], []
    for w, v, past in zip(data.records, data.sample_weights(), data.pasts, strict=True):
        x, known = np.zeros((2, len(w) + 1, n))
        if len(past):
            x[0], known[0] = system.state_after(past), np.inf
        values += [w, x]
        weights += [v, known]
    now, then = np.vstack([A, C]), np.vstack([-np.eye(n), np.zeros((p, n))])
    pairs = np.stack([now, then], axis=2).reshape(n + p, 2 * n)
    kernel = np.hstack([np.block([[B, np.zeros((n, p))], [D, -np.eye(p)]]), pairs])
    structure = MosaicHankel([1] * q + [2] * n, [len(w) for w in data.records])
    problem = Problem(stacked(values), structure, q + n - p, stacked(weights))
    nearest = _nearest(problem, kernel)
    parts = np.split(nearest, np.cumsum([part.size for part in values])[:-1])
    parts = [part.reshape(like.shape, order="F") for part, like in zip(parts, values, strict=True)]
    return parts[::2], [x[:-1] for x in parts[1::2]]


def _nearest(problem: Problem, kernel: Array) -> Array:
    """The projection. What the data leave undetermined, as a spare missing input, is drawn to zero."""
    cost = make_cost(problem)
    if problem.missing.size and not cost.is_determined(kernel):
        weights = problem.element_weights()
        lightest = weights.min(where=weights > 0, initial=np.inf)
        weights[problem.missing] = _SLIGHT * (lightest if lightest < np.inf else 1)
        cost = make_cost(Problem(problem.p, problem.structure, problem.rank, weights))
    return np.asarray(cost.approximation(kernel) * problem.scale)
