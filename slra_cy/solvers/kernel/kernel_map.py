"""Kernels given by parameters, R = R(θ), under equations C(θ) = 0 that keep R of full row rank."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...checks import Array
from .constraint import orthonormal

Function = Callable[[Array], Array]

_STEP = 6e-6  # the cube root of the rounding unit, for central differences
_NEWTON_STEPS = 100
DEPENDENT = 1e-8  # a singular value this small, relative to the largest, is noise from the differences


@dataclass(frozen=True)
class KernelMap:
    """By default vec(R) = vec(offset) + θ·psi, and C is the upper triangle of R·Rᵀ − I.

    `function` and `equations` replace these. Their derivatives are taken by differences.
    """

    psi: Array
    offset: Array
    function: Function | None = None
    equations: Function | None = None

    @property
    def is_plain(self) -> bool:
        """Whether R is linear in θ, and the equations are R·Rᵀ = I."""
        return self.function is None and self.equations is None and not self.offset.any()

    def start(self, kernel: Array) -> Array:
        """A θ for a starting kernel. Under a plain map or an offset, only its row space counts."""
        if not self.offset.any():
            return self.coordinates(orthonormal(kernel) if self.is_plain else kernel)
        offset = turning(orthonormal(kernel), self.offset.reshape(1, -1, order="F"))[0]
        return -np.linalg.lstsq(turning(orthonormal(kernel), self.psi).T, offset, rcond=DEPENDENT)[0]

    def coordinates(self, kernel: Array) -> Array:
        """The θ for which the default map comes nearest to the kernel."""
        return np.linalg.lstsq(self.psi.T, (kernel - self.offset).ravel("F"), rcond=None)[0]

    def kernel(self, theta: Array) -> Array:
        if self.function is not None:
            return self.function(theta)
        return self.offset + (theta @ self.psi).reshape(self.offset.shape, order="F")

    def defect(self, theta: Array) -> Array:
        """C(θ). By default its norm is the Frobenius norm of R·Rᵀ − I."""
        if self.equations is not None:
            return self.equations(theta)
        R = self.kernel(theta)
        return _triangle(R @ R.T - np.eye(len(R)))

    def kernel_slopes(self, theta: Array) -> Array:
        """The derivatives of vec(R), a row for each element of θ."""
        return self.psi if self.function is None else _differences(self.function, theta)

    def defect_slopes(self, theta: Array) -> Array:
        """The derivatives of C, a row for each element of θ."""
        if self.equations is not None:
            return _differences(self.equations, theta)
        R = self.kernel(theta)
        products = R @ self.kernel_slopes(theta).reshape(len(theta), -1, len(R))
        return _triangle(products + products.transpose(0, 2, 1))

    def feasible_start(self, theta: Array) -> Array | None:
        """A θ with C(θ) = 0 and as nearly the same row space as can be had; None if none is found."""
        size = np.linalg.norm(theta) or 1.0
        turns = size * turning(self.kernel(theta), self.kernel_slopes(theta))
        values, vectors = np.linalg.eigh(turns @ turns.T)
        start = self.restored(theta, vectors / np.sqrt(np.maximum(values, 0) + 1e-8))
        return self.restored(theta if start is None else start)

    def restored(self, theta: Array, axes: Array | None = None) -> Array | None:
        """A nearby θ with C(θ) = 0, or None, by Newton steps of least norm in the columns of `axes`."""
        axes = np.eye(len(theta)) if axes is None else axes
        for _ in range(_NEWTON_STEPS):
            defect, slopes = self.defect(theta), self.defect_slopes(theta)
            if not (np.isfinite(defect).all() and np.isfinite(slopes).all()):
                return None
            step = axes @ np.linalg.lstsq(slopes.T @ axes, defect, rcond=DEPENDENT)[0]
            theta = theta - step
            size = np.linalg.norm(theta) or 1.0
            if np.linalg.norm(step) <= 1e-12 * size:
                return theta if np.linalg.norm(defect) <= 1e-10 * size * np.linalg.norm(slopes) else None
        return None


def turning(kernel: Array, directions: Array) -> Array:
    """How fast each direction vec(E), one a row, turns the row space: E less its part of the form A·R."""
    basis, triangle = np.linalg.qr(kernel.T)
    moves = directions.reshape(len(directions), *kernel.T.shape) @ np.linalg.pinv(triangle)
    return (moves - basis @ (basis.T @ moves)).reshape(directions.shape)


def _triangle(symmetric: Array) -> Array:
    i, j = np.triu_indices(symmetric.shape[-1])
    return symmetric[..., i, j] * np.where(i == j, 1, np.sqrt(2))


def _differences(function: Function, theta: Array) -> Array:
    """The slopes of vec(function), a row for each element of θ."""
    h = _STEP * (np.abs(theta).max() or 1.0)
    steps = h * np.eye(len(theta))
    return np.array([(function(theta + step) - function(theta - step)).ravel("F") for step in steps]) / (
        2 * h
    )
