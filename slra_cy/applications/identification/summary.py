"""A plant's model as text."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from ...labels import measured
from ...labels.units import SAMPLE, duration, frequency_unit, time_constant
from ...models.noise import SIGNIFICANT

if TYPE_CHECKING:
    from .model import Model

_MOST_GAINS = 12  # that are listed
_STARTS = {"free": "in a state that was fitted", "steady": "steady", "rest": "at rest, with zero inputs"}


def summary(model: "Model") -> str:
    """What was found, and what the reader should know before trusting it."""
    lines = [f"Model of order {model.order}, dt = {model.dt:.6g}"]
    rows = findings(model).items()
    lines += [f"{title * (not k):17}{cell}" for title, cells in rows for k, cell in enumerate(cells)]
    return "\n".join([*lines, *cautions(model)])


def cautions(model: "Model") -> list[str]:
    """Sentences on what was chosen, and on what is doubtful."""
    remarks = model._simulated.remarks if model._simulated else ()
    return [f"{remark[0].upper()}{remark[1:]}." for remark in [*remarks, *_doubts(model)]]


def findings(model: "Model", unit: str = "") -> dict[str, list[str]]:
    """Lines of text by their titles. `unit` is that of the model's `dt`."""
    (inputs, outputs), errors, point = model._titles, model.errors, model.operating_point
    pairs = [f"{one} → {other}" for other in outputs for one in inputs]
    listed = zip(pairs[:_MOST_GAINS], model.gain.flat, errors.gain.flat, strict=False)
    gains = [f"{pair}: {measured(gain, error)}" for pair, gain, error in listed]
    delays = [
        duration(delay * model.dt, unit) + f" ({duration(delay, SAMPLE)})" * (unit != SAMPLE)
        if delay
        else "none"
        for delay in model.delay.tolist()
    ]
    return {
        "simulation fit": [_each(outputs, [f"{fit:.1f}%" for fit in model.simulation_fit()])],
        "static gain": gains + [f"and {len(pairs) - _MOST_GAINS} more"] * (len(pairs) > _MOST_GAINS),
        "poles": list(_poles(model.poles, errors.poles, model.dt, unit)) or ["none"],
        "delay": [_each(inputs, delays) if model.delay.any() else "none"],
        "operating point": [_each(inputs + outputs, [f"{x:.6g}" for x in np.append(*point)])],
        "drift": [_each(outputs, [f"{x:.3g}" + f" per {unit}" * bool(unit) for x in model.drift])]
        if model.drift.any()
        else [],
        "start": [_STARTS[model.initial]],
        "feedthrough": ["yes" if model.D.any() else "no"],
    }


def _each(names: Sequence[str], cells: Sequence[str]) -> str:
    return ", ".join(f"{name} {cell}" for name, cell in zip(names, cells, strict=True))


def _poles(poles: np.ndarray, errors: np.ndarray, dt: float, unit: str) -> Iterator[str]:
    for pole, error in zip(poles.astype(complex).tolist(), errors.tolist(), strict=True):
        exponent = np.log(pole or 1e-300) / dt
        if pole.imag > 0:
            damping, frequency = -exponent.real / abs(exponent), abs(exponent) / (2 * np.pi)
            spread = error / abs(pole) / (2 * np.pi * dt)
            hertz = f"{measured(frequency, spread)} {frequency_unit(unit)}".rstrip()
            yield f"pair at frequency {hertz}, damping {damping:.3g}"
        elif not pole.imag and 0 < pole.real < 1:
            yield time_constant(-exponent.real, error / pole.real / dt, unit)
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
