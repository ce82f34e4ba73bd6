"""A general affine structure, given by a table of positions."""

import numpy as np

from ..checks import as_matrix
from ..errors import InputError

from .base cimport IndexedStructure


cdef class Affine(IndexedStructure):
    """Affine(indices=None, offset=None, phi=None)
--

    The structure Φ·(offset + p[indices]), given by a table of positions.

    Parameters
    ----------
    indices : array_like of int
        For each entry, the position in p of the element that it holds,
        counted from 0. An entry marked -1 holds none.
    offset : array_like, optional
        A constant matrix of the same shape. The default is zero.
    phi : array_like, optional
        A matrix of full row rank that multiplies from the left. The default is the identity.

    Examples
    --------
    The nearest singular matrix that is upper triangular, as the given one is:

    >>> from slra_cy import Affine, solve
    >>> triangular = Affine([[0, 1], [-1, 2]])
    >>> print(triangular.matrix([3, 2, 1]))
    [[3. 2.]
     [0. 1.]]
    >>> print(abs(solve([3, 2, 1], triangular, rank=1).p).round(4))
    [3. 2. 0.]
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
        """Give the position in p of each entry, before Φ; -1 where an entry holds no parameter.

        Parameters
        ----------
        size : int
            The number of elements of p, which must hold every position.

        Returns
        -------
        ndarray of int
            The table, which is read-only.

        Examples
        --------
        >>> from slra_cy import Affine
        >>> print(Affine([[1, -1, 0]]).indices(2))
        [[ 1 -1  0]]
        """
        if self.table.max() >= size:
            raise InputError("p", f"has {size} elements, but the index table needs {self.table.max() + 1}")
        return self.table

    def shape(self, size):
        """Give the shape of S(p): that of the table, but with the rows of Φ if there is one.

        Parameters
        ----------
        size : int
            The length of p.

        Returns
        -------
        tuple of int
            The numbers of rows and columns.

        Examples
        --------
        >>> from slra_cy import Affine
        >>> Affine([[0, 1, 2], [2, 1, 0]], phi=[[1, 1]]).shape(3)
        (1, 3)
        """
        rows, columns = self.indices(size).shape
        return rows if self.phi is None else len(self.phi), columns
