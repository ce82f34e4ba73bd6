"""The partial LDLᵀ constraints on a Toeplitz matrix, with their first and second derivatives.

With m pivots, T = T(x) is semidefinite of rank m when the pivots' block T₁₁ is definite and

    D₂ = T₂₂ − T₂₁·T₁₁⁻¹·T₁₂ = ZᵀTZ = 0,    Z = [−T₁₁⁻¹·T₁₂; I].

With Eₛ = ∂T/∂xₛ, and K the inverse of T₁₁ padded with zeros,

    ∂D₂/∂xₛ = ZᵀEₛZ,    ∂²(Λ:D₂)/∂xₛ∂xᵣ = −2·trace(Eₛ·K·Eᵣ·ZΛZᵀ).

Both are correlations, which the FFT gives.
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from ...checks import Array


@dataclass
class Factors:
    """The constraints at one point: their values, Z, and the Cholesky factor of T₁₁."""

    values: Array
    Z: Array
    cholesky: Array


class Constraints:
    """n − m independent entries of D₂, which near x imply the rest.

    The pivots and the entries are chosen at x for their conditioning.
    Raises LinAlgError if T(x) has no definite block of order `rank`.
    """

    def __init__(self, x: Array, rank: int) -> None:
        self.n = len(x)
        order = linalg.lapack.dpstrf(linalg.toeplitz(x), tol=0.0)[1] - 1
        self.pivots, self.rest = order[:rank], order[rank:]
        size = self.n - rank
        rows, columns = np.tril_indices(size)
        offered = (rows == columns) | (columns < 3)
        self.rows, self.columns = rows[offered], columns[offered]
        chosen = linalg.qr(self.jacobian(self.factor(x)).T, mode="r", pivoting=True)[1][:size]
        self.rows, self.columns = self.rows[chosen], self.columns[chosen]

    def factor(self, x: Array) -> Factors:
        """Raises LinAlgError unless every pivot is positive."""
        T = linalg.toeplitz(x)
        cholesky = np.linalg.cholesky(T[np.ix_(self.pivots, self.pivots)])
        half = linalg.solve_triangular(cholesky, T[np.ix_(self.pivots, self.rest)], lower=True)
        Z = np.eye(self.n)[:, self.rest]
        Z[self.pivots] = -linalg.solve_triangular(cholesky.T, half)
        entries = T[self.rest[self.rows], self.rest[self.columns]]
        return Factors(entries - np.sum(half[:, self.rows] * half[:, self.columns], axis=0), Z, cholesky)

    def jacobian(self, at: Factors) -> Array:
        """One row for each constraint."""
        spectra = np.fft.rfft(at.Z.T, 2 * self.n)
        products = (spectra[self.rows] * spectra[self.columns].conj()).real
        return _fold(np.fft.irfft(products), self.n)

    def hessian(self, at: Factors, multipliers: Array) -> Array:
        """The Hessian of multipliers·constraints."""
        K = np.zeros((self.n, self.n))
        K[np.ix_(self.pivots, self.pivots)] = linalg.cho_solve((at.cholesky, True), np.eye(len(self.pivots)))
        M = (at.Z[:, self.rows] * multipliers) @ at.Z[:, self.columns].T
        shape = (2 * self.n, 2 * self.n)
        correlation = np.fft.irfft2(np.fft.rfft2(K, shape) * np.fft.rfft2(M + M.T, shape).conj(), shape)
        return -_fold(_fold(correlation, self.n).T, self.n)


def _fold(correlation: Array, n: int) -> Array:
    """Add each negative lag of the last axis to its positive twin."""
    folded = correlation[:, :n].copy()
    folded[:, 1:] += correlation[:, :n:-1]
    return folded
