"""Semidefinite Toeplitz matrices as sums of sinusoids.

T(x) is semidefinite exactly when xₖ = Σ aᵢ·cos(k·ωᵢ) with every aᵢ ≥ 0 (Carathéodory). A frequency
inside (0, π) adds two to the rank, and 0 or π adds one. Every point in this form is feasible.
A complex x is Σ aᵢ·exp(i·k·ωᵢ), in which every frequency of the circle is an inner one, and adds one.
"""

import numpy as np

from ...checks import Array
from ...models.eigen import eigenvalues
from ...models.subspace import shift_matrix
from .target import Target, toeplitz

_GRID = 16  # samples of (0, π) for each lag
_SAME = 1e-5  # frequencies closer than this, divided by n, are one


def frequencies_of(x: Array, rank: int) -> Array:
    """The frequencies of the dominant invariant subspace of T(x), from its invariance under a shift."""
    basis = np.linalg.eigh(toeplitz(x))[1][:, len(x) - rank :]
    angles = -np.angle(eigenvalues(shift_matrix(basis)))
    return np.unique(angles if np.iscomplexobj(x) else np.abs(angles))


class Sinusoids:
    """The best nonnegative sum at the given frequencies. Those that get no amplitude are dropped."""

    def __init__(self, target: Target, frequencies: Array) -> None:
        from scipy.optimize import nnls

        self.target = target
        frequencies = _distinct(frequencies, target)
        waves = target.root[:, None] * np.cos(target.angles(frequencies))
        amplitudes = nnls(waves, target.scaled, maxiter=100 * target.n)[0] if waves.size else frequencies
        kept = amplitudes > 0
        self.frequencies, self.amplitudes, self.waves = frequencies[kept], amplitudes[kept], waves[:, kept]
        fitted = self.waves @ self.amplitudes
        self.row = target.row_of(fitted / target.root)
        self.residual = fitted - target.scaled
        self.cost = float(self.residual @ self.residual)
        self.inner = target.is_complex | (self.frequencies > 0) & (self.frequencies < np.pi)
        self.rank = len(self.frequencies) + (0 if target.is_complex else int(self.inner.sum()))

    def with_added(self, frequencies: Array) -> "Sinusoids":
        return Sinusoids(self.target, np.append(self.frequencies, frequencies))

    def slopes(self) -> Array:
        """The derivatives of the inner waves by their frequencies."""
        target = self.target
        return -(target.root * target.lag)[:, None] * np.sin(target.angles(self.frequencies[self.inner]))

    def multiplier_minima(self) -> tuple[Array, Array]:
        """The local minima of g(ω) = ⟨T(x) − F, T(cos kω)⟩, as frequencies and values.

        g vanishes at the frequencies in use. The convex problem is solved exactly when g ≥ 0.
        """
        target = self.target
        lag, coefficients, count = target.lag, target.root * self.residual, _GRID * target.n
        values = (np.fft.fft if target.is_complex else np.fft.rfft)(
            target.row_of(coefficients), 2 * count
        ).real
        found = local_minima(values, target.is_complex) * (np.pi / count)
        # A dip beside a frequency in use can be narrower than the grid.
        spacing = np.pi / count
        found = np.concatenate([found, self.frequencies - spacing / 2, self.frequencies + spacing / 2])
        for _ in range(8):
            angles = target.angles(found).T
            slope, curvature = (
                -np.sin(angles) @ (lag * coefficients),
                -np.cos(angles) @ (lag**2 * coefficients),
            )
            found = found - np.clip(slope / np.maximum(np.abs(curvature), 1e-300), -spacing, spacing)
        found = _distinct(found, target)
        return found, coefficients @ np.cos(target.angles(found))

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


def local_minima(values: Array, is_periodic: bool) -> Array:
    """The positions of the local minima of samples that repeat, or else are mirrored at both ends."""
    padded = np.pad(values, 1, "wrap" if is_periodic else "reflect")
    return np.flatnonzero((values <= padded[:-2]) & (values < padded[2:]))


def _distinct(frequencies: Array, target: Target) -> Array:
    """Sorted, without near repeats: within one turn, or for a real target folded into [0, π]."""
    resolution = _SAME / target.n
    if target.is_complex:
        turned = np.sort(frequencies % (2 * np.pi))
        return turned[np.diff(turned, prepend=turned[-1:] - 2 * np.pi) > resolution]
    folded = np.abs(frequencies)
    folded = np.sort(np.minimum(folded, 2 * np.pi - folded))
    folded[folded < resolution] = 0
    folded[folded > np.pi - resolution] = np.pi
    return folded[np.diff(folded, prepend=-np.inf) > resolution]
