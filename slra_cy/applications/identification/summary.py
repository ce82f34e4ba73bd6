"""A plant's model as text."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from ...labels import measured
from ...models.noise import SIGNIFICANT

if TYPE_CHECKING:
    from .model import Model

_MOST_GAINS = 12  # that are listed
_STARTS = {"free": "in a state that was fitted", "steady": "steady", "rest": "at rest, with zero inputs"}


def summary(model: "Model", remarks: Sequence[str]) -> str:
    """What was found, and what the reader should know before trusting it."""
    (inputs, outputs), errors, point = model._titles, model.errors, model.operating_point
    pairs = [f"{one} → {other}" for other in outputs for one in inputs]
    listed = zip(pairs[:_MOST_GAINS], model.gain.flat, errors.gain.flat, strict=False)
    gains = [f"{pair}: {measured(gain, error)}" for pair, gain, error in listed]
    delays = [
        f"{delay * model.dt:.6g} ({delay} sample{'s' * (delay != 1)})" if delay else "none"
        for delay in model.delay.tolist()
    ]
    rows = {
        "simulation fit": [_each(outputs, [f"{fit:.1f}%" for fit in model.simulation_fit()])],
        "static gain": gains + [f"and {len(pairs) - _MOST_GAINS} more"] * (len(pairs) > _MOST_GAINS),
        "poles": list(_poles(model.poles, errors.poles, model.dt)) or ["none"],
        "delay": [_each(inputs, delays) if model.delay.any() else "none"],
        "operating point": [_each(inputs + outputs, [f"{x:.6g}" for x in np.append(*point)])],
        "drift": [_each(outputs, [f"{x:.3g}" for x in model.drift])] if model.drift.any() else [],
        "start": [_STARTS[model.initial]],
        "feedthrough": ["yes" if model.D.any() else "no"],
    }
    lines = [f"Model of order {model.order}, dt = {model.dt:.6g}"]
    lines += [f"{title * (not k):17}{cell}" for title, cells in rows.items() for k, cell in enumerate(cells)]
    return "\n".join(
        [*lines, *(f"{remark[0].upper()}{remark[1:]}." for remark in [*remarks, *_doubts(model)])]
    )


def _each(names: Sequence[str], cells: Sequence[str]) -> str:
    return ", ".join(f"{name} {cell}" for name, cell in zip(names, cells, strict=True))


def _poles(poles: np.ndarray, errors: np.ndarray, dt: float) -> Iterator[str]:
    for pole, error in zip(poles.astype(complex).tolist(), errors.tolist(), strict=True):
        exponent = np.log(pole or 1e-300) / dt
        if pole.imag > 0:
            damping, frequency = -exponent.real / abs(exponent), abs(exponent) / (2 * np.pi)
            spread = error / abs(pole) / (2 * np.pi * dt)
            yield f"pair at frequency {measured(frequency, spread)}, damping {damping:.3g}"
        elif not pole.imag and 0 < pole.real < 1:
            yield f"time constant {measured(-1 / exponent.real, error / pole.real / dt / exponent.real**2)}"
        elif not pole.imag:
            yield f"z = {measured(pole.real, error)}"


def _doubts(model: "Model") -> Iterator[str]:
    if abs(model.poles).max(initial=0) > 1:
        yield "the model is unstable"
    if model.fit < 100 - 1e-4:
        whiteness, independence = model.residual_tests
        if independence.min() * independence.size < SIGNIFICANT:
            yield "the residual follows the inputs: the plant is of a higher order, not linear, or in a loop"
        elif whiteness.min() * whiteness.size < SIGNIFICANT:
            yield "the residual is coloured; the errors allow for that"
    if not model.converged:
        yield model.message
