"""Autoregressive noise: its estimate from residuals with gaps, its removal, its forecast, and a test for it.

Residuals are samples × channels, and `known` marks those that are not missing.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..checks import Array

MOST_ORDER, SAMPLES_AN_ORDER = 24, 10  # of a model that is chosen, which can then follow a dozen humps
ORDER_PRICE = 3.0  # for each real coefficient; between Akaike's and Schwarz's, to favour noise
_PATIENCE = 4  # orders past twice the best one that are still tried
SIGNIFICANT = 0.01  # the chance below which a test of a residual counts as failed
_BANDS = 1.5  # the ratio between the ends of a band of an input's later lags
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

    def predicted(self, residual: Array, steps: int) -> Array:
        """Each sample of a real series, as forecast so many steps before. A gap is forecast too."""
        if not self.order or steps >= len(residual):
            return np.zeros(len(residual))
        taps, filled = -self.filter[:0:-1], np.append(np.zeros(self.order), residual)
        for t in np.flatnonzero(np.isnan(filled)):
            filled[t] = taps @ filled[t - self.order : t]
        ahead = self.continued(np.eye(self.order), steps)[-1]
        return np.append(np.zeros(steps - 1), np.correlate(filled, ahead, "valid"))[: len(residual)]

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


def coloured(residual: Array, known: Array) -> tuple[list[Noise], Array]:
    """A model for each real channel, of the order that it earns; and the covariance of their innovations."""
    models, innovations = [], np.zeros(residual.shape)
    for k, (column, seen) in enumerate(zip(residual.T, known.T, strict=True)):
        count, best, least = int(seen.sum()), WHITE, math.inf
        for noise, deviance in estimates(column[:, None], seen[:, None]) if count else ():
            if (score := count * deviance + ORDER_PRICE * noise.order) < least:
                best, least = noise, score
            if noise.order >= min(MOST_ORDER, count // SAMPLES_AN_ORDER, 2 * best.order + _PATIENCE):
                break
        models.append(best)
        innovations[:, k] = best.whiten(column, seen) / math.sqrt(max(count, 1))
    return models, innovations.T @ innovations


def whitening_filters(spectra: Array, length: int) -> Array:
    """A column (1, a[1], ...) for each real residual, from its transform padded by at least MOST_ORDER.

    This is Yule and Walker's estimate. It is rougher than Burg's, but all orders come from one factorization.
    """
    lags = np.arange(min(MOST_ORDER, length // SAMPLES_AN_ORDER) + 1)
    sums = np.fft.irfft(abs(spectra) ** 2, axis=0)[lags]
    sums[0] = sums[0] * (1 + 1e-10) + 1e-300
    rows = np.linalg.inv(np.linalg.cholesky(sums.T[:, abs(lags[:, None] - lags)]))
    orders = (ORDER_PRICE * lags - 2 * length * np.log(rows[:, lags, lags])).argmin(axis=1)
    filters = np.zeros(sums.shape)
    for k, order in enumerate(orders.tolist()):
        filters[: order + 1, k] = rows[k, order, order::-1] / rows[k, order, order]
    return filters


def independence(residual: Array, known: Array, noise: Noise, u: Array) -> float:
    """The chance that noise which owes nothing to the input u follows it as closely as this real residual.

    It is an F test of the innovations on the input's first lags, and on its sums over ever wider bands of
    later ones, so that a slow error shows too. NaN in u separates experiments.
    """
    from scipy import special

    u = np.nan_to_num(u - np.nanmean(u))
    sums, ends = np.append(0, np.cumsum(u)), [0]
    while ends[-1] < len(u) // 4:
        ends.append(ends[-1] + 1 if ends[-1] < _LAGS // 2 else int(_BANDS * ends[-1]))
    lagged = [sums[np.maximum(np.arange(1, len(u) + 1) - end, 0)] for end in ends]
    rows = noise.whiten(np.column_stack([*np.diff(lagged, axis=0), residual]), known)[known]
    X, errors = rows[:, :-1], rows[:, -1]
    if not X.any() or not errors.any():
        return 1.0
    found, _, rank, _ = np.linalg.lstsq(X, errors, rcond=1e-10)
    explained, left = np.sum((X @ found) ** 2), np.sum((errors - X @ found) ** 2)
    freedom = len(errors) - rank
    return (
        float(special.fdtrc(rank, freedom, explained / rank * freedom / (left + 1e-300))) if freedom else 1.0
    )
