"""The continuous-time system that gives a discrete one when its inputs are held between the samples."""

import warnings

import numpy as np
from scipy import linalg

from ..errors import NumericalError
from .eigen import eigenvalues
from .statespace import System

_GONE = 1e-13  # a pole this near 0 has no logarithm to speak of


def continuous(system: System, dt: float) -> System:
    """A negative pole has no real logarithm. It becomes a pair at the Nyquist frequency: one more state."""
    A, B, C, D = system
    if not len(A):
        return system
    if abs(eigenvalues(A)).min() < _GONE:
        raise NumericalError(
            "model", "has a pole at 0, which no continuous system gives; fit it with a delay"
        )
    T, turn, k = linalg.schur(A, sort=lambda real, imaginary: imaginary != 0 or real > 0)
    if k == len(A):
        T, turn = A, np.eye(k)
    B, C, more = turn.T @ B, C @ turn, len(A) - k
    if k and more:
        coupling = linalg.solve_sylvester(T[:k, :k], -T[k:, k:], -T[:k, k:])
        B[:k] -= coupling @ B[k:]
        C[:, k:] += C[:, :k] @ coupling
    parts = [_logarithm(T[:k, :k])] if k else []
    if more:
        parts.append(
            np.kron(np.eye(2), _logarithm(-T[k:, k:])) + np.kron([[0, np.pi], [-np.pi, 0]], np.eye(more))
        )
    rates = linalg.block_diag(*parts)
    n = len(rates)
    held = linalg.expm(np.block([[rates, np.eye(n)], [np.zeros((n, 2 * n))]]))[:n, n:]
    B = np.linalg.solve(held, np.pad(B, [(0, more), (0, 0)]))
    return System(rates / dt, B / dt, np.pad(C, [(0, 0), (0, more)]), D)


def _logarithm(A: np.ndarray) -> np.ndarray:
    with warnings.catch_warnings(action="ignore"):  # of an error near rounding
        return np.asarray(linalg.logm(A).real)
