"""The known entries of a matrix by lines, and the small least-squares problem that each line poses.

A factor has a row for each line, and a table has one for each place along a line.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from ...checks import Array, require_memory
from .entries import Pattern, inverse_triangles

_SINGULAR = 1e-14  # of a Gram matrix, and added to it: a line with few entries gets small values


class Lines:
    """The rows of a sparse matrix, real or complex, with a weight for each entry or None for ones."""

    def __init__(self, data: sparse.csr_array, weights: Array | None) -> None:
        self._data, self.values, self.weights, self.counts = data, data.data, weights, np.diff(data.indptr)
        starts, places = (part.astype(np.intc, copy=False) for part in (data.indptr, data.indices))
        self._pattern = Pattern(starts, places, data.shape[1])

    def transposed(self) -> "Lines":
        """The same entries, by the other lines."""
        data = self._data

        def turned(values: Array) -> sparse.csr_array:
            return sparse.csr_array(sparse.csr_array((values, data.indices, data.indptr), data.shape).T)

        return Lines(turned(self.values), None if self.weights is None else turned(self.weights).data)

    def capped(self, weight: float) -> "Lines":
        """With no weight above this."""
        assert self.weights is not None
        return Lines(self._data, np.minimum(self.weights, weight))

    def loosened(self, table: Array, roots: Array) -> "Lines":
        """With each weight times one less its leverage in its line, whose `inverse_roots` are given."""
        assert self.weights is not None
        leverage = sum(abs(self.residuals(None, row, table)) ** 2 for row in roots.conj().swapaxes(0, 1))
        return Lines(self._data, self.weights * np.maximum(1 - self.weights * leverage, 1e-12))

    def line_sums(self, values: Array, table: Array) -> Array:
        """Σ w·value·v̄ for each line, over the rows v of the table at its entries."""
        return self._sums(self._pattern.line_sums, values, table)

    def place_sums(self, values: Array, factor: Array) -> Array:
        """The same for each place, over the rows of a factor."""
        return self._sums(self._pattern.place_sums, values, factor)

    def _sums(self, add: Callable[[Array, Array], Array], values: Array, rows: Array) -> Array:
        values = values if self.weights is None else self.weights * values
        if values.dtype.kind != "c":
            return add(values, rows)
        rows = _real(rows.astype(complex).conj())
        real, imaginary = (add(part.copy(), rows).copy().view(complex) for part in (values.real, values.imag))
        return np.asarray(real + 1j * imaginary)

    def grams(self, table: Array) -> Array:
        """Σ w·vᵀ·v̄ for each line."""
        rows = _real(table)
        require_memory("rank", 8 * len(self.counts) * rows.shape[1] ** 2, "its normal equations", "lower it")
        real = self._pattern.grams(self.weights, rows)
        if table.dtype.kind != "c":
            return real
        return real[:, ::2, ::2] + real[:, 1::2, 1::2] + 1j * (real[:, 1::2, ::2] - real[:, ::2, 1::2])

    def residuals(self, values: Array | None, factor: Array, table: Array) -> Array:
        """The values, or zeros, less factor·tableᵀ."""
        if table.dtype.kind != "c":
            return self._pattern.residuals(values, factor, table)
        parts = [self._pattern.residuals(None, _real(unit * factor.conj()), _real(table)) for unit in (1, 1j)]
        return np.asarray(parts[0] + 1j * parts[1] + (0 if values is None else values))

    def norm(self, values: Array) -> float:
        """Σ w·|value|²."""
        return float(np.vdot(values, values if self.weights is None else self.weights * values).real)


def _real(rows: Array) -> Array:
    """With real and imaginary parts in turn."""
    return np.ascontiguousarray(rows).view(float)


def inverse_roots(G: Array, ridge: float = 0, share: float = _SINGULAR) -> Array:
    """For each Gram matrix, a C with Cᴴ·C = (G + ridge·I)⁻¹; with a `share` of its size added, too."""
    diagonals = np.einsum("jkk->jk", G).real
    usual = np.maximum(diagonals.mean(axis=0), 1e-300)
    sizes = diagonals @ (1 / usual)
    shifts = ridge + np.outer(np.where(sizes + ridge > 0, share * sizes, 1), usual)
    shifted = G.copy()
    np.einsum("jkk->jk", shifted)[:] += shifts
    return np.linalg.inv(np.linalg.cholesky(shifted)) if G.dtype.kind == "c" else inverse_triangles(shifted)


def times(rows: Array, roots: Array) -> Array:
    """Each row times its C."""
    return np.asarray(np.einsum("jk,jkl->jl", rows, roots))


def times_adjoint(rows: Array, roots: Array) -> Array:
    """Each row times its Cᴴ."""
    return np.asarray(np.einsum("jk,jlk->jl", rows.conj(), roots).conj())


def solved(rows: Array, roots: Array) -> Array:
    """Each row times its Cᴴ·C."""
    return times(times_adjoint(rows, roots), roots)
