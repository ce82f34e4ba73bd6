"""A model's step and frequency responses, with confidence bands, in the caller's units."""

from typing import Any, NamedTuple

import numpy as np

from ...checks import Array, as_array, as_integer, as_level, require_finite, require_memory
from ...errors import InputError
from ...models import responses
from ...models.eigen import eigenvalues
from ...models.statespace import System
from .simulation import Simulator

_SETTLED = 6  # time constants in a step response
_FEWEST_STEPS, _MOST_STEPS = 20, 20_000  # by default
_FREQUENCIES = 300  # by default, besides those around each resonance


class Band(NamedTuple):
    """An estimate, and the ends of its confidence interval at each point."""

    mean: Array
    lower: Array
    upper: Array


class StepResponse(NamedTuple):
    """The change in the outputs after a unit step in each input: times × outputs × inputs."""

    times: Array
    mean: Array
    lower: Array
    upper: Array


class FrequencyResponse(NamedTuple):
    """Frequencies are in cycles per unit of time, and the others frequencies × outputs × inputs.

    `response` is complex. The phase is in radians, and unwrapped.
    """

    frequencies: Array
    response: Array
    magnitude: Band
    phase: Band


Changes = tuple[System, Array]


def step_response(simulator: Simulator, dt: float, steps: Any, level: Any, changes: Changes) -> StepResponse:
    system, factor = simulator.system, _factor(level)
    if steps is None:
        steps = int(
            simulator.delay.max(initial=0)
            + np.clip(_SETTLED / _least_rate(system), _FEWEST_STEPS, _MOST_STEPS)
        )
    steps = as_integer("steps", steps, 1)
    size = (len(changes[1]) + system.inputs + 1) * (system.order + system.outputs)
    require_memory("steps", 4.0 * steps * size, "the response", "shorten it")
    mean, margin = np.zeros((2, steps, system.outputs, system.inputs))
    with np.errstate(all="ignore"):
        errors = factor * responses.step_errors(changes[0], steps, changes[1])
        for j, (unit, delay) in enumerate(zip(np.eye(system.inputs), simulator.delay.tolist(), strict=True)):
            count = max(steps - delay, 0)
            mean[delay:, :, j] = system.simulate(np.tile(unit, (count, 1)), np.zeros(system.order))
            margin[delay:, :, j] = errors[:count, :, j]
        return StepResponse(dt * np.arange(steps), mean, mean - margin, mean + margin)


def frequency_response(
    simulator: Simulator, dt: float, frequencies: Any, level: Any, changes: Changes
) -> FrequencyResponse:
    system, factor = simulator.system, _factor(level)
    if frequencies is None:
        frequencies = _telling_angles(system) / (2 * np.pi * dt)
    frequencies = as_array("frequencies", frequencies).flatten()
    require_finite("frequencies", frequencies)
    if abs(frequencies).max(initial=0) * dt > 0.5 + 1e-9:
        raise InputError(
            "frequencies",
            f"must be in cycles per unit of time, and at most half the sample rate, {0.5 / dt:.6g}",
        )
    size = (len(changes[1]) * system.outputs + system.order) * (system.order + system.inputs)
    require_memory("frequencies", 6.0 * len(frequencies) * size, "the response", "give fewer")
    angles = 2 * np.pi * dt * frequencies
    with np.errstate(all="ignore"):
        G = responses.transfer(system, np.exp(1j * angles), changes[1][:0])[0]
        moves = responses.transfer(changes[0], np.exp(1j * angles), changes[1])[1] * np.exp(-1j * np.angle(G))
        height, lags = abs(G), angles[:, None, None] * simulator.delay
        along, across = (factor * np.linalg.norm(part, axis=0) for part in (moves.real, moves.imag))
        phase, turn = np.unwrap(np.angle(G), axis=0) - lags, np.minimum(across / height, np.pi)
        return FrequencyResponse(
            frequencies,
            G * np.exp(-1j * lags),
            Band(height, np.maximum(height - along, 0), height + along),
            Band(phase, phase - turn, phase + turn),
        )


def _factor(level: Any) -> float:
    from scipy import special

    return float(special.ndtri((1 + as_level("level", level)) / 2))


def _least_rate(system: System) -> float:
    """In e-folds a sample: that of the slowest mode, or of the one that grows most."""
    largest = abs(eigenvalues(system.A)).max(initial=1e-3)
    return float(max(abs(np.log(largest)), 1e-9))


def _telling_angles(system: System) -> Array:
    """From a decade below the slowest pole up to the Nyquist frequency, and closely around each resonance."""
    poles = eigenvalues(system.A).astype(complex)
    exponents = np.log(poles[poles != 0])
    lowest = np.clip(abs(exponents).min(initial=1) / 10, 1e-6, 0.03)
    near = abs(exponents.imag)[:, None] + exponents.real[:, None] * np.array([-2, -1, -0.5, 0, 0.5, 1, 2])
    return np.unique(
        np.append(np.geomspace(lowest, np.pi, _FREQUENCIES), near[(near > lowest) & (near < np.pi)])
    )
