"""A general affine structure, given by a table of positions."""

import numpy as np

from ..checks import as_matrix
from ..errors import InputError

from .base cimport IndexedStructure


cdef class Affine(IndexedStructure):
    """Affine(indices=None, offset=None, phi=None)
--

    The structure Φ·(offset + p[indices]).

    Parameters
    ----------
    indices : array_like of int
        For each entry, the position in p of the element that it holds,
        counted from 0. An entry marked -1 holds none.
    offset : array_like, optional
        A constant matrix of the same shape. The default is zero.
    phi : array_like, optional
        A matrix of full row rank that multiplies from the left.
    """

    cdef object table

    def __init__(self, indices=None, offset=None, phi=None):
        table = as_matrix("indices", indices)
        if (table != np.floor(table)).any() or table.min() < -1 or table.max() > 2**53:
            raise InputError("indices", "must hold positions in p, as whole numbers")
        if offset is not None:
            offset = as_matrix("offset", offset, allow_complex=True)
            if offset.shape != table.shape:
                raise InputError("offset", f"has shape {offset.shape}, but the index table has {table.shape}")
            offset.flags.writeable = False
        self.table = table.astype(np.intp)
        self.table.flags.writeable = False
        IndexedStructure.__init__(self, len(table), phi, offset)

    def __repr__(self):
        return "Affine(<{}×{}>)".format(*self.table.shape)

    def indices(self, size):
        """The position in p of each entry, before Φ; -1 where an entry holds no parameter."""
        if self.table.max() >= size:
            raise InputError("p", f"has {size} elements, but the index table needs {self.table.max() + 1}")
        return self.table

    def shape(self, size):
        """The shape of S(p) when p has `size` elements."""
        rows, columns = self.indices(size).shape
        return rows if self.phi is None else len(self.phi), columns
