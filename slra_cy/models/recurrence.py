"""Between the poles of a series and the kernel of its Hankel matrix."""

import numpy as np
from scipy import linalg

from ..checks import Array
from .subspace import shift_matrix

_AT_INFINITY = 1e-150  # of the largest coefficient: dividing by a smaller leading one could overflow


def poles_of(kernel: Array) -> Array:
    """The finite z for which a scalar Hankel matrix's kernel annihilates (1, z, z², ...), largest first."""
    if len(kernel) == 1:
        row = kernel[0] / abs(kernel).max()
        poles = np.roots(np.where(abs(row) > _AT_INFINITY, row, 0)[::-1])
    else:
        poles = np.linalg.eigvals(
            shift_matrix(np.linalg.qr(kernel.conj().T, "complete")[0][:, len(kernel) :])
        )
    return largest_first(poles.astype(complex))


def largest_first(poles: Array) -> Array:
    """Poles by falling modulus."""
    return np.asarray(poles[np.argsort(-abs(poles), kind="stable")])


def tall_kernel(row: Array, rows: int, phi: Array | None) -> Array:
    """The orthonormal kernel of Φ times a Hankel matrix of so many rows, from its shortest recurrence."""
    shifts = linalg.convolution_matrix(row, rows + 1 - len(row))
    basis, triangle = np.linalg.qr(shifts if phi is None else np.linalg.solve(phi.T, shifts))
    return np.asarray((basis * np.where(triangle.diagonal().real < 0, -1, 1)).T)
