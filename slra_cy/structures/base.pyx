"""The base classes of all structures."""

import numpy as np

from ..checks import as_array, as_matrix, require_full_row_rank, require_memory
from ..errors import InputError


cdef class Structure:
    """An affine map S from a parameter vector to a matrix. It is the base class of every structure.

    To add a structure, subclass this and define `matrix`. The other methods
    follow from it, and may be overridden for speed.

    See Also
    --------
    Hankel, Toeplitz, MosaicHankel, MultilevelHankel, Unstructured, Affine

    Examples
    --------
    An antisymmetric 4×4 matrix has rank 2 if p₀·p₅ − p₁·p₄ + p₂·p₃ = 0:

    >>> import numpy as np
    >>> from slra_cy import Structure, solve
    >>> class Antisymmetric(Structure):
    ...     def matrix(self, p):
    ...         S = np.zeros((4, 4), p.dtype)
    ...         S[np.triu_indices(4, 1)] = p
    ...         return S - S.T
    >>> p = solve([1, 2, 3, 4, 5, 6], Antisymmetric(), rank=2).p
    >>> print(p.round(1), abs(p[0] * p[5] - p[1] * p[4] + p[2] * p[3]) < 1e-6)
    [0.5 2.5 2.7 3.8 5.2 6. ] True
    """

    def matrix(self, p):
        """Form the matrix S(p). A subclass must define this, and it must be affine in p.

        Parameters
        ----------
        p : ndarray
            The parameters, as a vector.

        Returns
        -------
        ndarray
            The matrix.

        Examples
        --------
        >>> import numpy as np
        >>> from slra_cy import Structure
        >>> class Circulant(Structure):
        ...     def matrix(self, p):
        ...         return np.array([np.roll(p, k) for k in range(len(p))])
        >>> print(Circulant().matrix(np.array([1, 2, 3]))[1])
        [3 1 2]
        """
        raise InputError("structure", f"{type(self).__name__} must define matrix(p)")

    def shape(self, size):
        """Give the shape of S(p).

        Parameters
        ----------
        size : int
            The number of elements of p.

        Returns
        -------
        rows, columns : int
            The sides of the matrix.

        Examples
        --------
        >>> from slra_cy import Structure
        >>> class TwoRows(Structure):
        ...     def matrix(self, p):
        ...         return p.reshape(2, -1)
        >>> TwoRows().shape(10)
        (2, 5)
        """
        return self._checked_matrix(np.zeros(size)).shape

    def affine(self, size):
        """Give the map as a constant and a sparse matrix: vec S(p) = vec S0 + B·p, where vec stacks columns.

        Parameters
        ----------
        size : int
            The number of elements of p.

        Returns
        -------
        S0 : ndarray
            The matrix S(0).
        B : scipy.sparse.csr_array
            A row for each entry of S(p), and a column for each element of p.

        Raises
        ------
        InputError
            If `matrix` is not affine in p.

        Examples
        --------
        >>> from slra_cy import Structure
        >>> class Shifted(Structure):
        ...     def matrix(self, p):
        ...         return [[2 * p[0] + 5, p[1]]]
        >>> S0, B = Shifted().affine(2)
        >>> print(S0, B.diagonal())
        [[5. 0.]] [2. 1.]
        """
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
        """Form the matrix S(p).

        Parameters
        ----------
        p : array_like
            The parameters, real or complex. An array is read column by column.

        Returns
        -------
        ndarray
            The matrix.

        Examples
        --------
        >>> from slra_cy import Hankel
        >>> print(Hankel(rows=2).matrix([5, 6, 7]))
        [[5. 6.]
         [6. 7.]]
        """
        p = as_array("p", p, allow_complex=True).ravel("F")
        inner = np.append(p, 0)[self.indices(p.size)]
        if self.offset is not None:
            inner = inner + self.offset
        return inner if self.phi is None else self.phi @ inner

    def affine(self, size):
        """Give the offset S0 and the sparse matrix B in vec S(p) = vec S0 + B·p, where vec stacks columns.

        Parameters
        ----------
        size : int
            The length of p.

        Returns
        -------
        S0, B
            As from `Structure.affine`.

        Examples
        --------
        >>> from slra_cy import Hankel
        >>> S0, B = Hankel(rows=2).affine(3)
        >>> print(B @ [5, 6, 7])
        [5. 6. 6. 7.]
        """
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
