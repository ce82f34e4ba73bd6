"""The systems of bounded complexity, as a low-rank problem whose kernel is the model."""

import copy
from dataclasses import replace
from typing import Any

import numpy as np

from ...checks import Array, as_integer, as_matrix
from ...errors import InputError
from ...models.eigen import eigenvalues
from ...models.reduction import minimal, reductions
from ...models.statespace import System, is_proper, realize, require_proper
from .arguments import with_pasts
from .experiments import Experiments, LowRank, transposition_hint, which_experiment
from .given_models import read_system
from .smoothing import Fit, smooth, smoothed_states, with_states

_MOST_ROUNDS = 50  # of fitting C and the initial states in turn


class ModelClass:
    """The systems with so many inputs and at most this lag and order, for the given data.

    With no inputs, the outputs share one scalar recurrence whose lag is the order: each output is then a
    record of its own in `series`, and the kernel has one row.

    Attributes
    ----------
    data, series : Experiments
        The data with their initial conditions, and the records that the kernel annihilates.
    inputs, outputs, order : int
        Of the system.
    rows, lag : int
        Of the kernel.
    """

    def __init__(self, data: Experiments, inputs: Any, lag: Any, order: Any, initial: Any) -> None:
        self.inputs, self.lag = as_integer("inputs", inputs), as_integer("lag", lag)
        self.rows = self.outputs = data.variables - self.inputs
        if self.outputs < 1:
            raise InputError(
                "inputs", f"must be less than the number of variables, {data.variables}, but is {self.inputs}"
            )
        self.order = self.lag * self.outputs if order is None else as_integer("order", order)
        if self.inputs and self.order > self.lag * self.outputs:
            raise InputError(
                "order",
                f"must be at most lag × outputs = {self.lag * self.outputs}, but is {self.order}; "
                "use a longer lag",
            )
        if not self.inputs and not self.order:
            raise InputError("lag" if order is None else "order", "must be at least 1 if there are no inputs")
        if self.lag > 2 * max(map(len, data.records)) + 1000:
            self._refuse_short_record(data, 0, self.lag + 1)
        self.series = self.data = with_pasts(data, initial, self.lag)
        if not self.inputs:
            self.series, self.rows, self.lag = self.data.by_variable(), 1, self.order

    @property
    def is_reduced(self) -> bool:
        """Whether the order is below that of the kernel."""
        return bool(self.order < self.rows * self.lag)

    @property
    def is_relaxed(self) -> bool:
        """Whether the kernel allows more than one system does: more states, or a C for each experiment."""
        return self.is_reduced or (self.rows < self.outputs and len(self.data.records) > 1)

    @property
    def has_pasts(self) -> bool:
        """Whether an experiment has initial conditions."""
        return any(map(len, self.data.pasts))

    def with_shortest_lag(self) -> "ModelClass":
        """The systems of the same order, with a kernel row for each output and the least lag that allows."""
        other = copy.copy(self)
        other.rows, other.lag = self.outputs, -(-self.order // self.outputs)
        other.series = other.data = replace(
            self.data, pasts=[past[max(len(past) - other.lag, 0) :] for past in self.data.pasts]
        )
        return other

    def problem(self, known: float = 0) -> LowRank:
        """The low-rank problem, if the data can determine the kernel's parameters other than `known` ones."""
        series = self.series
        free = max(self.rows * (series.variables * (self.lag + 1) - self.rows) - known, 0)
        columns = [
            len(w) + len(past) - self.lag for w, past in zip(series.records, series.pasts, strict=True)
        ]
        needed = int(-(-free // self.rows))
        if needed and sum(columns) < needed and (len(self.data.records) == 1 or min(columns) > 0):
            have = sum(map(len, self.data.records))
            more = -((sum(columns) - needed) * len(self.data.records) // len(columns))
            raise InputError(
                "w",
                f"has {have} samples, but a model of {self._complexity()} needs at least {have + more}"
                + transposition_hint(self.data.records),
            )
        if min(columns) < 1:
            k = int(np.argmin(columns)) * len(self.data.records) // len(columns)
            self._refuse_short_record(self.data, k, self.lag + 1 - len(self.data.pasts[k]))
        return series.problem(self.lag, self.rows)

    def kernel_of(self, name: str, model: Any) -> Array:
        """The kernel of a model that is given as a state-space system or as a kernel."""
        system = read_system(name, model)
        shape = self.rows, self.series.variables * (self.lag + 1)
        if system is None:
            kernel = as_matrix(name, model)
            kernel = kernel.T if kernel.shape == (shape[1], 1) else kernel
            if kernel.shape != shape:
                raise InputError(
                    name, "as a kernel must be {}×{}, but is {}×{}".format(*shape, *kernel.shape)
                )
            return kernel
        if (system.inputs, system.outputs) != (self.inputs, self.outputs):
            raise InputError(
                name,
                f"must have {self.inputs} inputs and {self.outputs} outputs, "
                f"but has {system.inputs} and {system.outputs}",
            )
        found = system.kernel(self.lag) if self.inputs or self.outputs == 1 else _recurrence(system, self.lag)
        if found is None and self.inputs:
            found = minimal(system).kernel(self.lag)
        if found is None:
            raise InputError(name, f"has order {system.order}, too high for a model of {self._complexity()}")
        return found

    def records(self, p: Array) -> list[Array]:
        """The experiments in a solution of `problem`."""
        records = self.series.unstacked(p)
        if self.rows == self.outputs:
            return records
        return [np.hstack(records[k : k + self.outputs]) for k in range(0, len(records), self.outputs)]

    def require_proper(self, kernel: Array) -> None:
        """Refuse a kernel, fitted to these data, that leaves an output out."""
        require_proper(kernel, self.series.variables, self._sizes())

    def is_proper(self, kernel: Array) -> bool:
        """Whether `require_proper` accepts the kernel."""
        return is_proper(kernel, self.series.variables, self._sizes())

    def _sizes(self) -> Array | None:
        sizes = self.series.sizes()
        return sizes if sizes.all() else None

    def fit(self, kernel: Array, p: Array, cost: float) -> Fit:
        """The state-space model of a solution. If that has fewer trajectories, the data are fitted anew."""
        system = realize(kernel, self.series.variables)
        if self.is_reduced:
            fits = [smooth(reduced, self.data) for reduced in reductions(system, self.order)]
            return min(fits, key=lambda fit: fit.cost)
        fit = with_states(system, self.series, self.series.unstacked(p), cost)
        if self.rows == self.outputs:
            return fit
        # Output i is c·Aᵗ·xᵢ = xᵢᵀ·(Aᵀ)ᵗ·cᵀ, so the scalar model's states are the rows of C.
        rows = fit.states.T.reshape(-1, self.outputs, self.order)
        shared = System(system.A.T, system.B, rows[0], np.zeros((self.outputs, 0)))
        if len(rows) == 1:
            return Fit(shared, self.records(p), system.C.T, cost)
        return self._share_output_matrix(shared, rows)

    def _share_output_matrix(self, system: System, matrices: Array) -> Fit:
        """One C for experiments that each had their own: fit C and the states in turn, with A kept."""
        mixture = np.tensordot(np.random.default_rng(0).uniform(0.5, 1, len(matrices)), matrices, 1)
        fits = [smooth(system._replace(C=C), self.data) for C in (mixture, *matrices[:3])]
        system, cost = min(fits, key=lambda fit: fit.cost).system, np.inf
        weights = np.vstack(self.data.sample_weights())
        roots = np.sqrt(np.minimum(weights, 1e12 * weights.max(where=weights < np.inf, initial=1e-300)))
        targets = roots * np.nan_to_num(np.vstack(self.data.records))
        for _ in range(_MOST_ROUNDS):
            records, states = smoothed_states(system, self.data)
            before, cost = cost, self.data.distance(records)
            if cost >= before * (1 - 1e-9):
                break
            x = np.vstack(states)
            C = [
                np.linalg.lstsq(x * root[:, None], y, rcond=None)[0]
                for root, y in zip(roots.T, targets.T, strict=True)
            ]
            system = system._replace(C=np.array(C))
        return smooth(system, self.data)

    def _complexity(self) -> str:
        return (
            f"lag {self.lag} with {self.inputs + self.outputs} variables"
            if self.inputs
            else f"order {self.order}"
        )

    def _refuse_short_record(self, data: Experiments, k: int, needed: int) -> None:
        where = which_experiment(k, len(data.records))
        raise InputError(
            "w",
            f"{where}has {len(data.records[k])} samples, but a model of {self._complexity()} needs at least "
            f"{needed} in each experiment" + transposition_hint(data.records[k:]),
        )


def _recurrence(system: System, order: int) -> Array | None:
    """The characteristic polynomial as a kernel of the given order, with further poles at 0."""
    if system.order > order:
        return None
    return np.pad(np.atleast_1d(np.poly(eigenvalues(system.A))).real, (0, order - system.order))[None, ::-1]
