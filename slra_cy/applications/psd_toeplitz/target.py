"""The distance from F to a symmetric Toeplitz matrix, as a function of that matrix's first row."""

import numpy as np
from scipy import linalg

from ...checks import Array


def lags(n: int) -> Array:
    """The n×n table of abs(i − j)."""
    return linalg.toeplitz(np.arange(n))


def diagonal_means(matrix: Array) -> Array:
    """The first row of the nearest symmetric Toeplitz matrix."""
    table = lags(len(matrix)).ravel()
    return np.bincount(table, matrix.ravel()) / np.bincount(table)


class Target:
    """‖F − T(x)‖² = constant + ‖root·(x − row)‖², where root² counts the places of each xₖ in T(x)."""

    def __init__(self, row: Array) -> None:
        self.row = row
        self.n = len(row)
        self.lag = np.arange(self.n)
        self.root = np.sqrt(np.where(self.lag, 2 * (self.n - self.lag), self.n))
        self.scaled = self.root * row
        self.norm = float(np.linalg.norm(self.scaled))

    def cost(self, x: Array) -> float:
        """The part of the squared distance that depends on x."""
        return float(np.sum((self.root * (x - self.row)) ** 2))

    def resolution(self, cost: float) -> float:
        """The least change of `cost` that rounding cannot explain."""
        noise = 4 * self.n * float(np.finfo(float).eps) * self.norm
        return noise * (noise + cost**0.5)
