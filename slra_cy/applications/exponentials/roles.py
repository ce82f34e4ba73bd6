"""Which modes of a fit a reader calls its trend, and which its cycles."""

from typing import TYPE_CHECKING

import numpy as np

from ...checks import Array

if TYPE_CHECKING:
    from .result import ExponentialFit


def trend_and_cycles(fit: "ExponentialFit") -> tuple[Array, Array]:
    """The numbers of the modes, the strongest first.

    A mode of a real series is a trend if the record holds less than one cycle of it.
    """
    modes, rates = fit._internals.modes, 2 * abs(fit.decays * fit.dt) + 1e-300
    spans = -np.expm1(-rates * modes.length) / rates / (2 * modes.powers + 1)
    order = np.argsort(-spans * np.sum(abs(fit._internals.estimate.c) ** 2, axis=0), kind="stable")
    is_trend = (abs(fit.frequencies[order]) * fit.dt * modes.length < 1) & (not modes.is_complex)
    return order[is_trend], order[~is_trend]
