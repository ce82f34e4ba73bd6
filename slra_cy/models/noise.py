"""Autoregressive noise: its estimate from residuals with gaps, its removal, its forecast, and a test for it.

Residuals are samples × channels, and `known` marks those that are not missing.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..checks import Array

_LAGS = 20  # of the test for whiteness, as is usual for Ljung and Box's
_SHARPEST = 1 - 1e-12  # reflection coefficient, which leaves the innovations some variance


class Noise(NamedTuple):
    """e(t) + Σ a[k]·e(t − k) = innovation, by its reflection coefficients. Channels share it."""

    reflections: Array

    @property
    def order(self) -> int:
        return len(self.reflections)

    @property
    def filter(self) -> Array:
        """(1, a[1], ..., a[order])"""
        return self._filters()[-1]

    def _filters(self) -> list[Array]:
        filters = [np.ones(1, self.reflections.dtype)]
        for reflection in self.reflections:
            longer = np.append(filters[-1], 0)
            filters.append(longer + reflection * longer[::-1].conj())
        return filters

    def whiten(self, rows: Array, known: Array) -> Array:
        """The innovations of one channel's columns, scaled to one variance.

        At the start and after a gap a sample is predicted from as many as are known before it.
        """
        if not self.order:
            return rows
        depths, out = (
            np.minimum(run_lengths(known), self.order),
            np.zeros(rows.shape, np.result_type(rows, self.reflections)),
        )
        scales = np.sqrt(np.append(np.cumprod((1 - abs(self.reflections) ** 2)[::-1])[::-1], 1))
        for depth, taps in enumerate(self._filters()):
            at = np.flatnonzero(depths == depth)
            out[at] = scales[depth] * sum(tap * rows[at - lag] for lag, tap in enumerate(taps))
        return out

    def continued(self, last: Array, steps: int) -> Array:
        """The forecast of each column from its last `order` rows."""
        taps = -self.filter[:0:-1]
        rows = np.vstack([last, np.zeros((steps, last.shape[1]))]).astype(np.result_type(last, taps))
        for t in range(steps if self.order else 0):
            rows[t + self.order] = taps @ rows[t : t + self.order]
        return rows[self.order :]

    def variances(self, steps: int) -> Array:
        """Of the errors of that forecast, over that of an innovation."""
        impulse = self.continued(np.eye(self.order, 1, 1 - self.order), steps - 1)[:, 0]
        return np.cumsum(np.append(1, abs(impulse) ** 2))


WHITE = Noise(np.zeros(0))


def run_lengths(known: Array) -> Array:
    """How many samples before each are known, without a break; −1 where it is itself missing."""
    times = np.arange(len(known)).reshape(-1, *[1] * (known.ndim - 1))
    return np.asarray(times - np.maximum.accumulate(np.where(known, -1, times)) - 1)


def estimates(residual: Array, known: Array, centred: bool = False) -> Iterator[tuple[Noise, float]]:
    """By Burg's method, the models of order 0, 1, ..., for as long as there are samples enough in a row.

    Each comes with minus twice its Gaussian log-likelihood, up to a constant, for each real observation.
    If `centred`, they are fitted about each channel's mean, lest a root near 1 pass an offset off as noise.
    """
    means = centred * np.sum(residual, axis=0, where=known) / np.maximum(known.sum(axis=0), 1)
    forward = backward = np.where(known, residual - means, 0)
    gain = 1.0  # of the filter, for a constant

    def energy_with_means() -> float:
        errors = (forward + gain * means) * valid
        return float(np.vdot(errors, errors).real)

    count, valid = np.count_nonzero(known), known
    reflections: list[complex] = []
    settled, logarithms, variance = 0.0, 0.0, 1.0  # of the samples whose past is too short for this order
    while True:
        squares, remaining = energy_with_means(), np.count_nonzero(valid)
        total = (settled + squares / variance) / count
        deviance = math.log(total + 1e-300) + (logarithms + remaining * math.log(variance)) / count
        yield Noise(np.array(reflections, residual.dtype)), deviance
        valid = valid[1:] & valid[:-1]
        forward, backward, kept = forward[1:] * valid, backward[:-1] * valid, np.count_nonzero(valid)
        energy = float(np.vdot(forward, forward).real + np.vdot(backward, backward).real)
        if kept <= 2 * (len(reflections) + 1) or not energy:
            return
        settled += max(squares - energy_with_means(), 0) / variance
        logarithms += (remaining - kept) * math.log(variance)
        reflection = -2 * np.vdot(backward, forward) / energy
        reflections.append(reflection := reflection * min(1, _SHARPEST / (abs(reflection) or 1)))
        forward, backward = forward + reflection * backward, backward + np.conj(reflection) * forward
        variance, gain = variance * (1 - abs(reflection) ** 2), gain + reflection * np.conj(gain)


def whiteness(residual: Array, known: Array, fitted: int = 0) -> float:
    """The chance that white noise is as correlated as this, after a noise model of order `fitted`."""
    from scipy import special

    errors, lags = np.where(known, residual, 0), min(_LAGS + fitted, len(residual) // 4)
    errors = errors / np.maximum(
        np.linalg.norm(errors, axis=0) / np.sqrt(np.maximum(known.sum(axis=0), 1)), 1e-300
    )
    pairs = np.array([np.count_nonzero(known[k:] & known[:-k]) for k in range(1, lags + 1)])
    sums = np.array([np.vdot(errors[k:], errors[:-k]) for k in range(1, lags + 1)])
    parts, freedom = 1 + np.iscomplexobj(residual), np.count_nonzero(pairs) - fitted
    if freedom < 1:
        return 1.0
    return float(special.chdtrc(parts * freedom, parts * np.sum(abs(sums) ** 2 / np.maximum(pairs, 1))))
