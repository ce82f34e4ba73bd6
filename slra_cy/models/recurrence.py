"""Between the poles of a series and the kernel of its Hankel matrix."""

from typing import Any

import numpy as np
from scipy import linalg

from ..checks import Array, as_array, require_finite
from .eigen import eigenvalues
from .subspace import shift_matrix

INFINITE = 1e150  # stands for a pole at infinity, whose mode is the last sample alone
ON_CIRCLE = 4e-15  # the logarithm of a modulus that is 1 but for the rounding of a descent's steps
_CLUSTER = 0.01  # roots all this near their mean are found again about it


def largest_first(poles: Array) -> Array:
    """Poles by falling modulus."""
    return np.asarray(poles[np.argsort(-abs(poles), kind="stable")])


def checked_poles(name: str, poles: Any, is_complex: bool) -> Array:
    """A caller's poles. Those of a real model get their conjugates, unless they have them."""
    given = as_array(name, poles, allow_complex=True).ravel().astype(complex)
    require_finite(name, given)
    if is_complex:
        return given
    roots: list[complex] = []
    unpaired: list[complex] = []
    for pole in given:
        partners = [other for other in unpaired if abs(other.conjugate() - pole) <= 1e-12 * abs(pole)]
        if abs(pole.imag) <= 1e-14 * abs(pole):
            roots.append(pole.real)
        elif partners:
            unpaired.remove(partners[0])
        else:
            unpaired.append(pole)
            roots += [pole, pole.conjugate()]
    return np.array(roots, complex)


def poles_of(kernel: Array) -> Array:
    """The z for which a scalar Hankel matrix's kernel annihilates (1, z, z², ...), largest first."""
    if len(kernel) > 1:
        return largest_first(eigenvalues(shift_matrix(image_of(kernel))).astype(complex))
    row = kernel[0, ::-1]
    row = np.where(abs(row) * INFINITE > abs(row).max(), row, 0)
    ends = [INFINITE] * int(np.argmax(row != 0)) + [0] * int(np.argmax(row[::-1] != 0))
    roots = np.roots(row := np.trim_zeros(row))
    if len(roots) > 1 and abs(roots - (mean := -row[1] / row[0] / len(roots))).max() < _CLUSTER:
        # A trend's row of small integers has an exact multiple root, which this keeps exact.
        for end in range(len(row), 1, -1):
            for k in range(1, end):
                row[k] += mean * row[k - 1]
        roots = np.roots(row) + mean
    return largest_first(np.append(roots, ends) + 0j)


def annihilator(image: Array) -> Array:
    """The R with orthonormal rows and R·image = 0, in little more time than it takes to write."""
    rows, rank = image.shape
    if rank in (0, rows):
        return np.eye(rows - rank, rows, dtype=image.dtype)
    (reflectors, scales), _ = linalg.qr(image, mode="raw", check_finite=False)
    apply = linalg.get_lapack_funcs("unmqr" if np.iscomplexobj(image) else "ormqr", [reflectors])
    Q = np.eye(rows, rows - rank, -rank, image.dtype, order="F")
    Q = apply("L", "N", reflectors, scales, Q, 64 * rows, overwrite_c=True)[0]
    return np.asarray((np.conjugate(Q, out=Q) if np.iscomplexobj(Q) else Q).T)


def image_of(kernel: Array) -> Array:
    """The P with orthonormal columns and kernel·P = 0."""
    return annihilator(kernel.conj().T).conj().T


def shifts_of(row: Array, length: int) -> Array:
    """Each shift of a recurrence that fits in so many entries, one a row."""
    return np.asarray(linalg.convolution_matrix(row, length + 1 - len(row)).T)


def free_response(F: Array, start: Array, output: Array, count: int) -> Array:
    """outputᵀ·Fᵗ·start for t from 0 to count − 1, as a product of two tables of about √count rows."""
    tables: list[Array] = []
    step = F
    for vector in output, start:
        table, power = vector[None], step.T if vector is start else step
        while len(table) ** 2 < count:
            table, power = np.vstack([table, table @ power]), power @ power
        tables, step = [*tables, table], power
    return np.asarray((tables[1] @ tables[0].T).ravel()[:count])
