"""A general affine structure as a sparse map of the elements that are not fixed."""

from typing import Any

import numpy as np
from scipy import sparse

from ...checks import Array, require_memory

ADVICE = "use less data, or the default method on a mosaic Hankel structure with diagonal weights"


class FreePart:
    """S(p − Δ) = S(p) − B(Δ), where Δ changes only the free elements. It may be complex.

    Parameters
    ----------
    p, offset, basis, weights, weight_matrix
        As for `GeneralCost`.
    balanced : bool
        Whether to hold Δ in units that bring each weight above the median down to it.

    Attributes
    ----------
    data : ndarray
        S(p).
    basis : sparse array
        vec B(Δ) = basis·Δ.
    W : sparse array
        The weights of Δ, divided by `unit`, the median of the positive ones.
    """

    def __init__(
        self, p: Array, offset: Array, basis: Any, weights: Array, weight_matrix: Any, balanced: bool = False
    ) -> None:
        m, n = offset.shape
        self._p = p
        self.data = offset + (basis @ p).reshape(n, m).T
        self._free = free = np.flatnonzero(weights < np.inf)
        self.size = free.size
        diagonal = weights[free]
        self.unit = float(np.median(diagonal[diagonal > 0])) if diagonal.any() else 1.0
        self._units = np.sqrt(self.unit / np.maximum(diagonal, self.unit)) if balanced else np.ones(free.size)
        units = sparse.dia_array((self._units, 0), (free.size, free.size))
        if weight_matrix is None:
            W = sparse.dia_array((diagonal, 0), units.shape)
        else:
            W = sparse.csr_array(weight_matrix)[free][:, free]
        self.W = sparse.csr_array(units @ W @ units) / self.unit
        self.basis = sparse.csr_array(sparse.csr_array(basis)[:, free] @ units)
        self.basis_adjoint = sparse.csr_array(self.basis.conj().T)

        # One row of `_pairs` for each column of S and each element that the column holds.
        entries = self.basis.tocoo()
        column, row = np.divmod(entries.row.astype(np.intp), m)
        pairs, pair = np.unique(column * free.size + entries.col, return_inverse=True)
        self._pairs = sparse.csr_array((entries.data, (pair, row)), (pairs.size, m))
        self._column, self._element = np.divmod(pairs, max(free.size, 1))

    def approximation(self, delta: Array) -> Array:
        """p − Δ, with all its elements."""
        approximation = self._p.astype(np.result_type(self._p, delta))
        approximation[self._free] -= self._units * delta
        return approximation

    def apply(self, delta: Array) -> Array:
        """The matrix B(Δ)."""
        return (self.basis @ delta).reshape(self.data.shape[::-1]).T

    def adjoint(self, matrix: Array) -> Array:
        """The adjoint of `apply`."""
        return self.basis_adjoint @ matrix.ravel("F")

    def distance(self, delta: Array) -> float:
        """Δᴴ·W·Δ, which is the cost divided by `unit`."""
        return max(float(np.vdot(delta, self.W @ delta).real), 0.0)

    def pattern(self, d: int) -> tuple[Array, Array]:
        """The rows and columns of the entries of G, where G·Δ = vec(R·B(Δ)) for an R of `d` rows."""
        require_memory("structure", 24 * d * self._column.size, "the sparse constraints", ADVICE)
        return np.add.outer(self._column * d, np.arange(d)).ravel(), np.repeat(self._element, d)

    def entries(self, R: Array) -> Array:
        """The entries of G, in the order of `pattern`."""
        return (self._pairs @ R.T).ravel()
