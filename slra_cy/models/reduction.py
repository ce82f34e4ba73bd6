"""Balanced reduction, for stable and unstable systems.

The Gramians are those of the frequency response: a stable part runs forwards in time and an unstable
part backwards. So an unstable pole that a zero nearly cancels is dropped, and a pole on the unit circle kept.
"""

from collections.abc import Iterator

import numpy as np
from scipy import linalg

from ..checks import Array
from .statespace import System

_MARGIN = 1e-6  # poles this near the unit circle count as stable
_NEGLIGIBLE = 1e-14  # of the largest Hankel singular value
_CANCELLED = 1e-10  # the same, for a model that has passed through polynomials


def minimal(system: System) -> System:
    """Without the states that only rounding keeps from cancelling, as a transfer matrix leaves them."""
    return _balanced(system, _CANCELLED) if system.order and system.inputs else system


def reductions(system: System, order: int) -> Iterator[System]:
    """The balanced truncation, then the one that keeps the steady-state gain, if that exists.

    With no inputs: the system on the states that A reaches most, which drops poles at 0.
    """
    if not system.inputs:
        basis = np.linalg.svd(system.A)[0][:, :order]
        yield System(basis.T @ system.A @ basis, system.B[:order], system.C @ basis, system.D)
        return
    A, B, C, D = _balanced(system, _NEGLIGIBLE)
    if len(A) <= order:
        extra = order - len(A)
        yield System(
            np.pad(A, (0, extra)), np.pad(B, [(0, extra), (0, 0)]), np.pad(C, [(0, 0), (0, extra)]), D
        )
        return
    whole = np.block([[A, B], [C, D]])
    dropped = np.arange(order, len(A))
    rows, columns = (np.delete(np.arange(size), dropped) for size in whole.shape)
    kept = whole[np.ix_(rows, columns)]
    yield _partitioned(kept, order)
    settled = np.eye(len(dropped)) - A[order:, order:]
    if np.linalg.norm(settled, -2) > _MARGIN:
        coupling = np.linalg.solve(settled, whole[np.ix_(dropped, columns)])
        yield _partitioned(kept + whole[np.ix_(rows, dropped)] @ coupling, order)


def _partitioned(whole: Array, n: int) -> System:
    return System(whole[:n, :n], whole[:n, n:], whole[n:, :n], whole[n:, n:])


def _balanced(system: System, negligible: float) -> System:
    """A minimal realization, with its states in descending order of their Hankel singular values."""
    A, scale = linalg.matrix_balance(system.A, permute=False)
    A, turn, k = linalg.schur(A, sort=lambda real, imaginary: np.hypot(real, imaginary) < 1 + _MARGIN)
    B, C = turn.T @ np.linalg.solve(scale, system.B), system.C @ scale @ turn
    if 0 < k < len(A):
        coupling = linalg.solve_sylvester(A[:k, :k], -A[k:, k:], -A[:k, k:])
        B[:k] -= coupling @ B[k:]
        C[:, k:] += C[:, :k] @ coupling
        A[:k, k:] = 0
    forwards, backwards = A[:k, :k] / (1 + 2 * _MARGIN), np.linalg.inv(A[k:, k:])
    reach = linalg.block_diag(_gramian_root(forwards, B[:k]), _gramian_root(backwards, backwards @ B[k:]))
    see = linalg.block_diag(
        _gramian_root(forwards.T, C[:, :k].T), _gramian_root(backwards.T, (C[:, k:] @ backwards).T)
    )
    left, values, right = np.linalg.svd(see.T @ reach, full_matrices=False)
    n = np.count_nonzero(values > negligible * values[0])
    into, out_of = (see @ left[:, :n] / np.sqrt(values[:n])).T, reach @ right[:n].T / np.sqrt(values[:n])
    return System(into @ A @ out_of, into @ B, C @ out_of, system.D)


def _gramian_root(A: Array, B: Array) -> Array:
    """L with L·Lᵀ = Σ Aᵗ·B·Bᵀ·Aᵗᵀ, by doubling the number of terms. Lyapunov solvers give only the square."""
    if not len(A):
        return np.zeros((0, 0))
    for _ in range(40):
        B = np.asarray(np.linalg.qr(np.hstack([B, A @ B]).T, "r")).T
        A = A @ A
        if not 1e-18 < abs(A).max() < 1e30:
            break
    return B
