"""The forms that weights may take, and their checks."""

from typing import Any

import numpy as np

from ..checks import Array, as_array, least, require_memory
from ..errors import InputError
from ..structures import MosaicHankel, Structure
from ..structures.arrays import ArrayStructure

_MAX_SPAN = 1e100  # the largest ratio of two positive finite weights


def checked_span(weights: Array, heaviest: float) -> float:
    """The ratio of the heaviest finite weight to the lightest positive one."""
    lightest = least(weights) or float(weights.min(where=weights > 0, initial=np.inf))
    if lightest * _MAX_SPAN < heaviest:
        raise InputError(
            "weights",
            f"range from {lightest:.3g} to {heaviest:.3g}, over the limit of a factor {_MAX_SPAN:g}; "
            "Inf fixes an element, and 0 makes it missing",
        )
    return heaviest / lightest


def read_weights(weights: Any, structure: Structure, size: int) -> tuple[Array | None, Array | None, Any]:
    """Tell the forms apart by count, and return (per block, per element, matrix).

    One of the first two is None. With a matrix, the second is its diagonal, Inf for a fixed element
    and 0 for a missing one, and the matrix has zeros in the rows and columns of both.
    """
    if hasattr(weights, "tocsr"):
        return None, *_read_matrix(weights, size)
    q, blocks = 0, 0
    if isinstance(structure, MosaicHankel):
        q = len(structure.m)
        blocks = q * len(structure.widths(size))
    if weights is None:
        return (np.ones(blocks), None, None) if blocks else (None, np.broadcast_to(1.0, size), None)
    values = as_array("weights", weights, allow_complex=True)
    if values.shape == (size, size) and size > 1:
        return None, *_read_matrix(values, size)
    shape = structure.data_shape if isinstance(structure, ArrayStructure) else None
    if shape and values.ndim > 1 and values.squeeze().shape != tuple(side for side in shape if side > 1):
        raise InputError("weights", f"has shape {values.shape}, but p has shape {shape}")
    values = as_array("weights", values).ravel("F")
    if values.size == 0 or values.size not in (q, blocks, size):
        counts = f"{q} (one a block row), {blocks} (one a block) or " if blocks else ""
        raise InputError(
            "weights",
            f"has {values.size} elements; give {counts}{size} (one an element), or a {size}×{size} matrix",
        )
    if not least(values) >= 0:
        bad = int(np.argmin(values >= 0))
        raise InputError(
            "weights", f"must be nonnegative, but element {bad + 1} of {values.size} is {values[bad]}"
        )
    if values.size == blocks:
        return values, None, None
    return (np.tile(values, blocks // q), None, None) if values.size == q else (None, values, None)


def _read_matrix(weights: Any, size: int) -> tuple[Array, Any]:
    """A Hermitian semidefinite W as a sparse matrix, or None if it is diagonal."""
    from scipy import sparse

    if weights.shape != (size, size):
        raise InputError("weights", f"as a matrix must be {size}×{size}, but has shape {weights.shape}")
    entries = sparse.coo_array(sparse.csr_array(weights, copy=True))
    values = as_array("weights", entries.data, allow_complex=True)
    diagonal = np.nan_to_num(entries.diagonal().real.astype(float), nan=0.0, posinf=np.inf)
    if diagonal.min() < 0:
        raise InputError("weights", "must be positive semidefinite, but has a negative diagonal element")
    free = np.isfinite(entries.diagonal())
    kept = free[entries.row] & free[entries.col] & (values != 0)
    rows, columns, values = entries.row[kept], entries.col[kept], values[kept]
    if not np.isfinite(values).all():
        raise InputError("weights", "may hold NaN or Inf only on its diagonal")
    matrix = sparse.csr_array((values, (rows, columns)), (size, size))
    if values.size and abs(matrix - matrix.conj().T).max() > 1e-8 * abs(values).max():
        raise InputError("weights", "must be a symmetric (Hermitian) matrix")
    if (rows == columns).all():
        return diagonal, None
    matrix = (matrix + matrix.conj().T) / 2
    _require_semidefinite(matrix)
    return diagonal, matrix


def _require_semidefinite(matrix: Any) -> None:
    """Factor W, scaled to a unit diagonal and shifted by a rounding margin, in its narrowest band."""
    from scipy import linalg, sparse
    from scipy.sparse.csgraph import reverse_cuthill_mckee

    order = reverse_cuthill_mckee(sparse.csr_matrix(matrix), symmetric_mode=True)
    ordered = matrix[order][:, order]
    lower = sparse.tril(ordered, format="coo")
    height = int((lower.row - lower.col).max()) + 1
    require_memory("weights", 2 * height * len(order), "its band", "give a narrower band or a diagonal")
    root = np.sqrt(np.maximum(ordered.diagonal().real, 1e-30 * abs(matrix).max()))
    band = np.zeros((height, len(order)), matrix.dtype)
    band[lower.row - lower.col, lower.col] = lower.data / root[lower.row] / root[lower.col]
    band[0] += 1e-10 * height
    try:
        linalg.cholesky_banded(band, lower=True)
    except linalg.LinAlgError:
        raise InputError("weights", "must be positive semidefinite, but is indefinite") from None
