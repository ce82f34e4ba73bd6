"""Starts at a neighbouring order: the mode that explains most of the residual, and the one worth least."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ...checks import Array
from ...models import blocks
from .plant import Fit, Form, Plant

_LAGS, _HUMPS = 7, 4  # time constants, and well-damped resonances, spread evenly on a logarithmic scale
_PEAKS = 2  # of the residual's response, for each width
_ACCURACY = 1e-4  # of a cost that only ranks
_WIDTHS = 2, 8  # Fourier bins over which a peak is sought


class Modes:
    """Proposals are ranked by their true cost, with all that is linear fitted anew."""

    def __init__(self, plant: Plant) -> None:
        self.plant, length = plant, max(plant.longest, 8)
        self._lags = np.append(np.exp(-1 / np.geomspace(0.5, length, _LAGS)), -0.5).astype(complex)
        self._humps = np.exp(np.geomspace(12 / length, 2, _HUMPS) * (1j - 0.5))

    @cached_property
    def _spectra(self) -> Array:
        """Of the inputs, with a trace of a pulse so that a free response shows too."""
        u = self.plant.u - self.plant.u.mean(axis=0)
        u[self.plant.edges[:-1]] += 1
        return np.fft.fft(u, self.plant.padded_length, axis=0)

    @cached_property
    def _circle(self) -> Array:
        return np.exp(2j * np.pi * np.fft.fftfreq(self.plant.padded_length))

    def additions(self, fit: Fit, room: int = 2) -> Iterator[Array]:
        """The best table with one more real pole, and if there is room, the best with one more pair."""
        residual = np.fft.fft(self.plant.residual(fit), self.plant.padded_length, axis=0)
        inputs = self._spectra
        if any(fit.form.delays):
            inputs = inputs * self._circle[:, None] ** -np.array(fit.form.delays)
        cross = residual[:, :, None] * inputs[:, None].conj()
        for count in range(room)[:2]:
            poles = np.append(self._humps, self._peaks(cross)) if count else self._lags
            shapes = np.ones((len(poles), 1))
            if self.plant.outputs > 1:
                responses = self._responses[count]
                if count:
                    responses = np.vstack([responses, self._conjugates(poles[_HUMPS:])])
                residues = (responses @ cross.reshape(len(cross), -1)).reshape(-1, *cross.shape[1:])
                shapes = np.linalg.svd(residues if count else residues.real, full_matrices=False)[0][:, :, 0]
            tables = [
                np.concatenate([fit.table, blocks.mode(pole, shape)])
                for pole, shape in zip(poles.tolist(), shapes, strict=True)
            ]
            yield self._ranked(tables, fit.form)[0]

    def _conjugates(self, poles: Array) -> Array:
        """Of each pole's frequency response."""
        distances = self._circle - poles[:, None]
        return np.asarray(distances * (1 / (distances.real**2 + distances.imag**2)))

    @cached_property
    def _responses(self) -> tuple[Array, Array]:
        return self._conjugates(self._lags), self._conjugates(self._humps)

    def _peaks(self, cross: Array) -> Array:
        """Poles where the residual follows the inputs most, over a narrow band and over a wider one."""
        half = len(cross) // 2 + 1
        sums = np.cumsum(cross[:half].reshape(half, -1), axis=0)
        powers = np.cumsum(np.sum(abs(self._spectra[:half]) ** 2, axis=1))
        poles = []
        for width in _WIDTHS:
            power = powers[width:] - powers[:-width]
            heights = np.sum(abs(sums[width:] - sums[:-width]) ** 2, axis=1) / (power + 1e-9 * powers[-1])
            for _ in range(_PEAKS if len(heights) else 0):
                k = int(heights.argmax())
                heights[max(k - 2 * width, 0) : k + 2 * width] = -1
                poles.append(1j * (k + (width + 1) / 2) - width / 2)
        return np.exp(2 * np.pi / len(cross) * np.array(poles, complex))

    def removals(self, fit: Fit, count: int) -> list[Array]:
        """Tables with one state fewer, or two; the best first."""
        return self._ranked(list(_without(fit.table, count)), fit.form)

    def _ranked(self, tables: list[Array], form: Form) -> list[Array]:
        cost = self.plant.cost(form)
        return sorted(tables, key=lambda table: cost.value(table, _ACCURACY)) if len(tables) > 1 else tables

    def random(self, rng: np.random.Generator, room: int) -> Array:
        """A block of any frequency, width and shape, of at most so many states."""
        radius = np.exp(-(self.plant.longest ** -rng.random()))
        angle = np.pi * self.plant.longest ** -(rng.random() ** 2) if room > 1 and rng.random() < 0.6 else 0
        shape = rng.standard_normal((self.plant.outputs, 2)) @ [1, 1j]
        return blocks.mode(complex(radius * np.exp(1j * angle)), shape)


def _without(table: Array, count: int) -> Iterator[Array]:
    """A pair may leave a real pole behind; and any two real poles may go together."""
    poles, shapes = blocks.modes(table)
    real = np.flatnonzero(poles.imag == 0)
    for k in np.flatnonzero(poles.imag > 0):
        rest = np.delete(table, [k, k + 1], axis=0)
        single = np.copysign(abs(poles[k]), poles[k].real)
        yield rest if count == 2 else np.concatenate([rest, blocks.mode(complex(single), shapes[:, k])])
    for gone in real if count == 1 else [(j, k) for j in real for k in real if j < k]:
        yield blocks.of_modes(np.delete(poles, gone), np.delete(shapes, gone, axis=1))
