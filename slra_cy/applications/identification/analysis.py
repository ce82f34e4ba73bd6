"""What a model's residual says of it: the noise, the errors of the estimate, and tests of the fit."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...checks import Array
from ...models import blocks, responses
from ...models.noise import Noise, coloured, independence, whiteness
from ...models.statespace import System, delayed
from ...solvers.systems.plant import Form, Plant, Start
from ...solvers.systems.solution import absorbed, solution
from .measurements import Measurements
from .simulation import Simulator


class Errors(NamedTuple):
    """Standard errors: of each pole, as a distance in the plane; and of the static gain."""

    poles: Array
    gain: Array


class ResidualTests(NamedTuple):
    """The chance of a residual as patterned as this one. Below about 0.01, the pattern is real.

    `whiteness` has a value for each output: if it is small, the noise is coloured. `independence` is
    outputs × inputs: if it is small, the model misses some of that input's effect, or there is feedback.
    """

    whiteness: Array
    independence: Array


class Analysis:
    """Of a model in the given form, whose simulation of the data is `fitted`."""

    def __init__(self, simulator: Simulator, form: Form, data: Measurements, fitted: Array) -> None:
        self._simulator, self._form, self._data, self.fitted = simulator, form, data, fitted
        self._units = data.spreads()
        self._is_finite = bool(np.isfinite(fitted).all())

    def _apart(self, values: Array) -> Array:
        """With a missing row between experiments."""
        return np.insert(values, self._data.edges[1:-1], np.nan, axis=0)

    @cached_property
    def _residual(self) -> tuple[Array, Array]:
        """In units of the outputs' spread; and where it is known."""
        residual = self._apart((self._data.after(self._form.skipped).y - self.fitted) / self._units[1])
        known = abs(residual) < 1e100
        return np.where(known, residual, 0), known

    @cached_property
    def noise(self) -> tuple[list[Noise], Array]:
        """A model for each output, and the covariance of their innovations."""
        return coloured(*self._residual)

    @cached_property
    def tests(self) -> ResidualTests:
        (residual, known), data, delay = self._residual, self._data, self._simulator.delay
        u = self._apart(np.vstack([delayed(data.u[rows], delay, data.u[rows][0]) for rows in data.rows]))
        columns = list(zip(residual.T, known.T, self.noise[0], strict=True))
        return ResidualTests(
            np.array([whiteness(errors[:, None], seen[:, None]) for errors, seen, _ in columns]),
            np.array(
                [[independence(*column, each) for each in (u / self._units[0]).T] for column in columns]
            ),
        )

    @cached_property
    def changes(self) -> tuple[System, Array]:
        """The system in its blocks' states, and what noise does to its matrices; in the caller's units."""
        data, (per_input, per_output) = self._data, self._units
        A, _, C, D = self._simulator.system
        n, m = len(A), D.shape[1]
        if not self._is_finite:
            return self._simulator.system, unknown_changes(self._simulator.system)
        level = self._simulator.point.inputs * (self._form.start is Start.REST)
        u = (data.u - level) / per_input if m else np.zeros((len(data.y), 1))
        plant = Plant(u, data.y / per_output, data.edges)
        form = self._form if m else self._form._replace(delays=(0,), feedthrough=False)
        table = blocks.of_system(A, C / per_output[:, None])
        A, B, C, D = solution(plant, table, form).system
        changes = absorbed(plant, table, form, *self.noise)[:, :, : n + m]
        changes *= np.append(np.ones(n), per_output)[:, None] / np.append(np.ones(n), per_input)
        return System(A, B[:, :m], C, D[:, :m]).in_units(per_input, per_output), changes


def unknown_changes(system: System) -> Array:
    """For a model without its data."""
    return np.full((1, system.order + system.outputs, system.order + system.inputs), np.nan)


def standard_errors(poles: Array, system: System, changes: Array) -> Errors:
    """In the order of the given poles, which are the system's."""
    with np.errstate(all="ignore"):
        found, errors = responses.pole_errors(system.A, changes)
        gain, moves = responses.transfer(system, np.ones(1), changes)
        nearest = abs(poles[:, None] - found).argmin(axis=1) if len(poles) else []
        return Errors(
            errors[nearest], np.where(np.isinf(gain[0]), np.inf, np.linalg.norm(moves[:, 0], axis=0))
        )
