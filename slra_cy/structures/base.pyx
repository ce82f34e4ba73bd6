"""The base classes of all structures."""

import numpy as np

from ..checks import as_array, as_matrix, require_full_row_rank, require_memory
from ..errors import InputError


cdef class Structure:
    """An affine map S from a parameter vector to a matrix.

    To add a structure, subclass this and define `matrix`. The other methods
    follow from it, and may be overridden for speed.

    Examples
    --------
    >>> class Circulant(Structure):
    ...     def matrix(self, p):
    ...         return scipy.linalg.circulant(p)
    """

    def matrix(self, p):
        """The matrix S(p), for a one-dimensional `p`."""
        raise InputError("structure", f"{type(self).__name__} must define matrix(p)")

    def shape(self, size):
        """The shape of S(p) when p has `size` elements."""
        return self._checked_matrix(np.zeros(size)).shape

    def affine(self, size):
        """The pair (S0, B) with vec S(p) = vec S0 + B·p, where vec stacks columns and B is sparse."""
        from scipy import sparse

        offset = self._checked_matrix(np.zeros(size))
        rows, values = [], []
        for k in range(size):
            unit = np.zeros(size)
            unit[k] = 1
            column = (self._checked_matrix(unit) - offset).ravel("F")
            rows.append(np.flatnonzero(column))
            values.append(column[rows[k]])
        starts = np.cumsum([0, *map(len, rows)])
        basis = sparse.csc_array((np.concatenate(values), np.concatenate(rows), starts), (offset.size, size))
        probe = np.random.default_rng(0).standard_normal(size)
        change = (self._checked_matrix(probe) - offset).ravel("F")
        if abs(change - basis @ probe).max() > 1e-9 * (abs(change).max() + abs(offset).max()):
            raise InputError("structure", f"{type(self).__name__}.matrix(p) must be affine in p")
        return offset, basis.tocsr()

    def _checked_matrix(self, p):
        return as_matrix("structure", self.matrix(p), allow_complex=True)


cdef class IndexedStructure(Structure):
    """Φ·(S0 + p[indices]): before Φ, each entry holds at most one parameter."""

    def __init__(self, Py_ssize_t rows, phi, offset):
        if phi is not None:
            phi = as_matrix("phi", phi, allow_complex=True)
            if phi.shape[1] != rows:
                raise InputError("phi", f"must have {rows} columns, one for each row, but has {phi.shape[1]}")
            require_full_row_rank("phi", phi)
            phi.flags.writeable = False
        self.phi = phi
        self.offset = offset

    def indices(self, size):
        """The position in p of each entry, before Φ; -1 where an entry holds no parameter."""
        raise NotImplementedError

    def matrix(self, p):
        """The matrix S(p). An array `p` is read column by column."""
        p = as_array("p", p, allow_complex=True).ravel("F")
        inner = np.append(p, 0)[self.indices(p.size)]
        if self.offset is not None:
            inner = inner + self.offset
        return inner if self.phi is None else self.phi @ inner

    def affine(self, size):
        """The pair (S0, B) with vec S(p) = vec S0 + B·p, where vec stacks columns and B is sparse."""
        from scipy import sparse

        rows, columns = self.shape(size)
        entries = columns * (rows if self.phi is None else np.count_nonzero(self.phi))
        require_memory("structure", 8 * entries, "its sparse form", "use fewer rows or less data")
        indices = self.indices(size)
        flat = indices.ravel("F")
        held = np.flatnonzero(flat >= 0)
        basis = sparse.csr_array((np.ones(held.size), (held, flat[held])), (flat.size, size))
        offset = np.zeros(indices.shape) if self.offset is None else self.offset
        if self.phi is None:
            return offset, basis
        mixing = sparse.kron(sparse.identity(columns), sparse.csr_array(self.phi), format="csr")
        return self.phi @ offset, sparse.csr_array(mixing @ basis)
