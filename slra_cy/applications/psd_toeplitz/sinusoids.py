"""Semidefinite Toeplitz matrices as sums of sinusoids.

T(x) is semidefinite exactly when xₖ = Σ aᵢ·cos(k·ωᵢ) with every aᵢ ≥ 0 (Carathéodory). A frequency
inside (0, π) adds two to the rank, and 0 or π adds one. Every point in this form is feasible.
"""

import numpy as np

from ...checks import Array
from ...models.eigen import eigenvalues
from ...models.subspace import shift_matrix
from .target import Target

_GRID = 16  # samples of (0, π) for each lag
_SAME = 1e-5  # frequencies closer than this, divided by n, are one


def frequencies_of(x: Array, rank: int) -> Array:
    """The frequencies of the dominant invariant subspace of T(x), from its invariance under a shift."""
    from scipy.linalg import toeplitz

    basis = np.linalg.eigh(toeplitz(x))[1][:, len(x) - rank :]
    return np.unique(np.abs(np.angle(eigenvalues(shift_matrix(basis)))))


class Sinusoids:
    """The best nonnegative sum at the given frequencies. Those that get no amplitude are dropped."""

    def __init__(self, target: Target, frequencies: Array) -> None:
        from scipy.optimize import nnls

        self.target = target
        frequencies = _distinct(frequencies, _SAME / target.n)
        waves = target.root[:, None] * np.cos(np.outer(target.lag, frequencies))
        amplitudes = nnls(waves, target.scaled, maxiter=100 * target.n)[0] if waves.size else frequencies
        kept = amplitudes > 0
        self.frequencies, self.amplitudes, self.waves = frequencies[kept], amplitudes[kept], waves[:, kept]
        fitted = self.waves @ self.amplitudes
        self.row = fitted / target.root
        self.residual = fitted - target.scaled
        self.cost = float(self.residual @ self.residual)
        self.inner = (self.frequencies > 0) & (self.frequencies < np.pi)
        self.rank = len(self.frequencies) + int(self.inner.sum())

    def with_added(self, frequencies: Array) -> "Sinusoids":
        return Sinusoids(self.target, np.append(self.frequencies, frequencies))

    def slopes(self) -> Array:
        """The derivatives of the inner waves by their frequencies."""
        lag = self.target.lag
        return -(self.target.root * lag)[:, None] * np.sin(np.outer(lag, self.frequencies[self.inner]))

    def multiplier_minima(self) -> tuple[Array, Array]:
        """The local minima of g(ω) = ⟨T(x) − F, T(cos kω)⟩, as frequencies and values.

        g vanishes at the frequencies in use. The convex problem is solved exactly when g ≥ 0.
        """
        lag, coefficients = self.target.lag, self.target.root * self.residual
        count = _GRID * self.target.n
        values = np.fft.rfft(coefficients, 2 * count).real
        found = local_minima(values) * (np.pi / count)
        # A dip beside a frequency in use can be narrower than the grid.
        spacing = np.pi / count
        found = np.concatenate([found, self.frequencies - spacing / 2, self.frequencies + spacing / 2])
        for _ in range(8):
            angles = np.outer(found, lag)
            slope, curvature = (
                -np.sin(angles) @ (lag * coefficients),
                -np.cos(angles) @ (lag**2 * coefficients),
            )
            found = found - np.clip(slope / np.maximum(np.abs(curvature), 1e-300), -spacing, spacing)
        found = _distinct(found, _SAME / self.target.n)
        return found, np.cos(np.outer(found, lag)) @ coefficients

    def refined(self, tolerance: float, max_iterations: int = 60) -> "Sinusoids":
        """Move the inner frequencies downhill by damped Newton steps; the rank cannot rise.

        It stops when a step promises less than `tolerance` times the cost.
        """
        point, damping = self, 0.0
        for _ in range(max_iterations):
            if not point.inner.any():
                break
            gradient, curvatures, directions = point._newton_model()
            noise = self.target.resolution(point.cost)
            while True:
                step = gradient / (curvatures + damping)
                promised = gradient @ step
                frequencies = point.frequencies.copy()
                frequencies[point.inner] -= np.clip(directions @ step, -2 / self.target.n, 2 / self.target.n)
                trial = Sinusoids(self.target, frequencies)
                if promised <= max(tolerance * point.cost, noise):
                    return trial if trial.cost <= point.cost + noise else point
                if trial.cost < point.cost:
                    point, damping = trial, damping / 8
                    break
                damping = max(8 * damping, curvatures.min())
        return point

    def _newton_model(self) -> tuple[Array, Array, Array]:
        """Half the gradient and half the Hessian by frequency, with the amplitudes eliminated.

        They come in the Hessian's eigenvectors, which are returned third; eigenvalues lose their signs.
        """
        slopes, amplitudes = self.slopes(), self.amplitudes[self.inner]
        first = self.residual @ slopes
        second = -(self.residual * self.target.lag**2) @ self.waves[:, self.inner]
        basis, triangle = np.linalg.qr(self.waves)
        along = basis.T @ slopes
        across = slopes - basis @ along
        coupling = np.linalg.solve(triangle.T, np.eye(len(triangle))[:, self.inner] * (first / amplitudes))
        hessian = across.T @ across - along.T @ coupling - coupling.T @ (along + coupling)
        hessian += np.diag(second / amplitudes)
        scale = 1 / np.sqrt(np.sum(slopes**2, axis=0) + np.abs(second / amplitudes))
        curvatures, vectors = np.linalg.eigh(hessian * np.outer(scale, scale))
        vectors *= scale[:, None]
        return first @ vectors, np.maximum(np.abs(curvatures), 1e-14), vectors / amplitudes[:, None]


def local_minima(values: Array) -> Array:
    """The positions of the local minima of samples that are mirrored at both ends."""
    padded = np.concatenate([values[1:2], values, values[-2:-1]])
    return np.flatnonzero((values <= padded[:-2]) & (values < padded[2:]))


def _distinct(frequencies: Array, resolution: float) -> Array:
    """The frequencies folded into [0, π] and sorted, without near repeats."""
    folded = np.abs(frequencies)
    folded = np.sort(np.minimum(folded, 2 * np.pi - folded))
    folded[folded < resolution] = 0
    folded[folded > np.pi - resolution] = np.pi
    kept = np.ones(len(folded), bool)
    kept[1:] = folded[1:] - folded[:-1] > resolution
    return folded[kept]
