"""Cholesky's factorization of a matrix that may be singular."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee

from ...checks import Array, require_memory
from .free_part import ADVICE

_SHIFTS = 10.0 ** np.arange(-14, 3, 2)


def shifted_inverse(A: Any, scale: Array) -> Callable[[Array], Array]:
    """The map b → (A + δ·diag(scale))⁻¹·b, for a Hermitian semidefinite A and a δ as small as will factor.

    A is dense or sparse, and `scale` bounds its diagonal. A sparse A is factored in its narrowest band.
    Used on residuals, this leaves alone the directions in which A is singular.
    """
    size = len(scale)
    if not size:
        return lambda b: b
    scale = np.where(scale > 0, scale, 1.0)
    if not sparse.issparse(A):
        full = _factored(lambda shift: linalg.cho_factor(A + np.diag(shift * scale), check_finite=False))
        return lambda b: linalg.cho_solve(full, b, check_finite=False)

    order = reverse_cuthill_mckee(sparse.csr_matrix(A), symmetric_mode=True)
    position = np.argsort(order)
    entries = sparse.coo_array(A)
    i, j = position[entries.row], position[entries.col]
    height = int((i - j).max(initial=0)) + 1
    require_memory("structure", 3 * height * size, "a banded factorization", ADVICE)
    band = np.zeros((height, size), entries.dtype)
    lower = i >= j
    band[(i - j)[lower], j[lower]] = entries.data[lower]

    def banded(shift: float) -> Array:
        band[0] += shift * scale[order]
        return linalg.cholesky_banded(band, lower=True, check_finite=False)

    factor = _factored(banded)
    return lambda b: linalg.cho_solve_banded((factor, True), b[order], check_finite=False)[position]


def _factored(factor: Callable[[float], Any]) -> Any:
    for shift in _SHIFTS[:-1]:
        try:
            return factor(shift)
        except linalg.LinAlgError:
            continue
    return factor(_SHIFTS[-1])
