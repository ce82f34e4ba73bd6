"""What a fit would gain by a new mode, and lose without one of its own."""

import enum
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import linalg

from ...checks import Array
from ...kernels.poles.cost import basis_of
from ...kernels.poles.transfer import losses
from .descent import PoleProblem
from .families import whole
from .records import Records

_RATIO = 4.0  # between the decays that are scanned; a mode between two keeps 8/9 of its gain
_SPAN = 8.0  # e-folds after which a mode has no energy left that matters
_KEPT = 2**14  # samples, up to which the windows are kept, and several are transformed at once
_CHANCE = 2e-3  # for each Fourier bin; the decays and the frequencies between them multiply it by about five
_MOST_PROJECTED = 2**20  # entries of the basis whose spectra are taken
_INSIDE = 1e-10  # a mode with less than this share of its energy outside the fit's own is taken to have this
_NEARLY_REAL = 10.0  # line widths from the real axis, within which one real pole can stand for a pair


class Refit(enum.IntEnum):
    """What of the fit adapts to a new mode. With less, the gain of one beside the fit's own is underrated."""

    NOTHING = 0
    AMPLITUDES = 1
    POLES = 2  # to first order, which shows where one line should be two


class Change(NamedTuple):
    """Other poles, and by how much they change the cost, either way."""

    size: float
    poles: Array


class _Band(NamedTuple):
    """Decays that share the length of their FFT."""

    decays: Array
    windows: Array  # decay × 1 × time
    energies: Array  # decay × record
    length: int


def noise_gain(records: Records) -> float:
    """What white noise's strongest mode exceeds one time in a hundred, over a real observation's variance."""
    from scipy import special

    return float(special.chdtri(2 * np.count_nonzero(records.lengths), _CHANCE / records.longest))


class Modes:
    """Scans of one problem's fits."""

    def __init__(self, problem: PoleProblem) -> None:
        self._problem, self._records = problem, problem.records

    @cached_property
    def _groups(self) -> list[Array]:
        size, family = self._records.longest, self._problem.family
        decays = np.append([-_RATIO, 0], _RATIO ** np.arange(1, np.log(size) / np.log(_RATIO) + 0.5)) / size
        decays = {"undamped": decays[1:2], "stable": decays[1:]}.get(family, decays)
        if size > _KEPT:
            return list(decays[:, None])
        is_short = (decays * size > 4 * _SPAN) & (size * len(self._records.chosen) > 400)
        return [some for some in (decays[~is_short], decays[is_short]) if len(some)]

    @cached_property
    def _kept_bands(self) -> list[_Band] | None:
        return list(map(self._band, self._groups)) if self._records.longest <= _KEPT else None

    def _band(self, decays: Array) -> _Band:
        from scipy import fft

        span = int(min(self._records.longest, _SPAN / max(decays[0], 1e-300) + 1))
        windows = np.exp(np.outer(-decays, np.arange(span)))
        energies = np.einsum("dt,dt,kt->dk", windows, windows, self._records.weight_table[:, :span])
        return _Band(decays, windows[:, None], energies + 1e-300, 2 * fft.next_fast_len(span, real=True))

    def _power(self, band: _Band, rows: Array) -> Array:
        """decay × row × frequency"""
        from scipy import fft

        transform = fft.fft if self._problem.is_complex else fft.rfft
        span, padded = band.windows.shape[2], np.zeros((len(band.decays), len(rows), band.length), rows.dtype)
        np.multiply(band.windows, rows[:, :span], out=padded[..., :span])
        squares = transform(padded, overwrite_x=True).view(float)
        np.square(squares, out=squares)
        return np.asarray(squares[..., ::2] + squares[..., 1::2])

    def additions(self, poles: Array, refit: Refit, count: int = 1) -> list[Change]:
        """The strongest modes of the residual, best first: `count` peaks, and for real data a real pole."""
        problem, records, is_complex = self._problem, self._records, self._problem.is_complex
        problem.value(poles)
        residual = records.table(records.p - problem.cost.fitted()) * records.weight_table
        own = self._own_rows(np.concatenate([*[poles] * refit, problem.known])) if refit else None
        peaks: list[tuple[float, complex]] = []
        real = 0.0, 1 + 0j
        for band in self._kept_bands or map(self._band, self._groups):
            gains = np.einsum("dkf,dk->df", self._power(band, residual), 1 / band.energies)
            if own is not None:
                gains /= np.maximum(1 - self._power(band, own).sum(axis=1) / band.energies[:, :1], _INSIDE)
            if not is_complex or problem.family == "real":
                ends = [0] if problem.family == "real" else [0, -1]
                k, end = divmod(int(gains[:, ends].argmax()), len(ends))
                if gains[k, -end] > real[0]:
                    real = gains[k, -end], (1 - 2 * end) * np.exp(-band.decays[k]) + 0j
                gains[:, ends] = 0
            for _ in range(0 if problem.family == "real" else count):
                k, place = divmod(int(gains.argmax()), gains.shape[1])
                angle = 2 * np.pi * (place if is_complex or place else 0.5) / band.length
                peaks.append(((2 - is_complex) * gains[k, place], np.exp(1j * angle - band.decays[k])))
                reach = int(4 + abs(band.decays[k]) * band.length / 2)
                gains[:, max(place - reach, 0) : place + reach] = 0
        found = _distinct(peaks, count, records.longest)
        found += [real] if not is_complex or problem.family == "real" else []
        found.sort(key=lambda each: -each[0])
        return [Change(gain, np.append(poles, whole(np.array([pole]), is_complex))) for gain, pole in found]

    def _own_rows(self, poles: Array) -> Array | None:
        """An orthonormal basis of the longest record's series with these poles, times its weights."""
        length = self._records.longest
        if not 0 < len(poles) * length <= _MOST_PROJECTED or len(poles) >= length:
            return None
        roots = np.sqrt(self._records.weight_table[0])
        basis = basis_of(poles, length, self._problem.is_complex) * roots[:, None]
        return np.asarray(linalg.qr(basis, mode="economic", check_finite=False)[0].T * roots)

    def losses(self, poles: Array) -> tuple[Array, Array]:
        """Each mode's pole, and the rise in cost without it if the other poles stay put."""
        self._problem.value(poles)
        return losses(self._problem.cost)

    def removals(self, poles: Array, count: int) -> list[Change]:
        """The ways to do with one pole fewer, or for real data two, cheapest first."""
        problem, (modes, rises) = self._problem, self.losses(poles)
        order, is_pair = np.argsort(rises), (modes.imag > 0) & (not problem.is_complex)
        singles, pairs = order[~is_pair[order]], order[is_pair[order]]
        drops = [[k] for k in (singles if count == 1 else pairs)[:2]]
        drops += [list(singles[:2])] if count == 2 and len(singles) > 1 else []
        found = [
            Change(rises[drop].sum(), whole(np.delete(modes, drop), problem.is_complex)) for drop in drops
        ]
        if count == 1 and len(pairs):  # a pair may shrink to one real pole
            base, sizes = problem.value(poles), abs(modes)
            widths = sizes * (abs(np.log(sizes + 1e-300)) + 1 / problem.records.longest)
            near = pairs[modes.imag[pairs] < _NEARLY_REAL * widths[pairs]][:2]
            for k in near if len(near) or len(singles) else pairs[:1]:
                rest = whole(np.append(np.delete(modes, k), np.copysign(sizes[k], modes[k].real)), False)
                found.append(Change(problem.value(problem.allowed(rest)) - base, problem.allowed(rest)))
        return sorted(found, key=lambda change: change.size)


def _distinct(found: list[tuple[float, complex]], count: int, length: int) -> list[tuple[float, complex]]:
    """The best so many peaks that lie outside one another's lines."""
    kept: list[tuple[float, complex]] = []
    for gain, pole in sorted(found, key=lambda each: -each[0]):
        if all(abs(np.angle(pole / other)) > abs(np.log(abs(other))) + 4 / length for _, other in kept):
            kept.append((gain, pole))
            if len(kept) == count:
                break
    return kept
