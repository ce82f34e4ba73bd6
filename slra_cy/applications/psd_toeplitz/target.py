"""The distance from F to a Hermitian Toeplitz matrix, as a function of that matrix's first row."""

import numpy as np
from scipy import linalg

from ...checks import Array


def toeplitz(row: Array) -> Array:
    """The Hermitian Toeplitz matrix with this first row."""
    return np.asarray(linalg.toeplitz(row.conj(), row))


def diagonal_means(matrix: Array) -> Array:
    """The first row of the nearest Hermitian Toeplitz matrix."""
    shifts = np.arange(len(matrix)) - np.arange(len(matrix))[:, None]
    lags = abs(shifts).ravel()
    sums = np.bincount(lags, matrix.real.ravel())
    if np.iscomplexobj(matrix):
        sums = sums + 1j * np.bincount(lags, (np.sign(shifts) * matrix.imag).ravel())
    return np.asarray(sums / np.bincount(lags))


class Target:
    """‖F − T(x)‖² = constant + ‖root·(x − row)‖², where root² counts the places of each xₖ in T(x).

    In that norm a complex x is a real vector: its real parts, and then the imaginary ones but the first.
    Entry j of that vector is cos(lag[j]·ω − phase[j]) for the row exp(i·k·ω).
    """

    def __init__(self, row: Array) -> None:
        self.row, self.n, self.is_complex = row, len(row), row.dtype.kind == "c"
        self.lag = np.r_[: self.n, 1 : self.n * self.is_complex]
        self.phase = np.pi / 2 * (np.arange(len(self.lag)) >= self.n)
        self.root = np.sqrt(np.where(self.lag, 2 * (self.n - self.lag), self.n))
        self.scaled = self.root * self._real(row)
        self.norm = float(np.linalg.norm(self.scaled))

    def angles(self, frequencies: Array) -> Array:
        """A column for each frequency, whose cosines are its wave."""
        return np.asarray(np.outer(self.lag, frequencies) - self.phase[:, None])

    def row_of(self, vector: Array) -> Array:
        """The row that a real vector stands for."""
        return vector[: self.n] + 1j * np.append(0, vector[self.n :]) if self.is_complex else vector

    def _real(self, row: Array) -> Array:
        return np.append(row.real, row.imag[1:]) if self.is_complex else row

    def cost(self, x: Array) -> float:
        """The part of the squared distance that depends on x."""
        return float(np.sum((self.root * self._real(x - self.row)) ** 2))

    def resolution(self, cost: float) -> float:
        """The least change of `cost` that rounding cannot explain."""
        noise = 4 * self.n * float(np.finfo(float).eps) * self.norm
        return noise * (noise + cost**0.5)
