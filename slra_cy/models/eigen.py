"""Eigenvalues and eigenvectors that are real arrays where the matrix and all its eigenvalues are real.

NumPy's own are complex in that case from version 2.5 on.
"""

import numpy as np

from ..checks import Array


def eigenvalues(A: Array) -> Array:
    values = np.linalg.eigvals(A)
    return values.real.copy() if _are_real(A, values) else values


def eigenpairs(A: Array) -> tuple[Array, Array]:
    """The values, and the vectors in columns."""
    values, vectors = np.linalg.eig(A)
    return (values.real.copy(), vectors.real.copy()) if _are_real(A, values) else (values, vectors)


def _are_real(A: Array, values: Array) -> bool:
    return np.isrealobj(A) and not values.imag.any()
