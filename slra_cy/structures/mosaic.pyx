"""Φ·(mosaic Hankel) structures, which the banded kernels take at linear cost."""

import numpy as np

from ..checks import as_integer, as_sizes, require_memory
from ..errors import InputError

from .base cimport IndexedStructure

MAX_ROWS = 20_000


cdef class MosaicHankel(IndexedStructure):
    """MosaicHankel(m=None, n=None, phi=None)
--

    Φ times a grid of scalar Hankel blocks.

    Block (i, j) is m[i]×n[j] and takes m[i] + n[j] − 1 elements of p. The
    blocks follow one another in p from top to bottom, then from left to right.
    So a samples × variables array suits a mosaic with a block row for each
    variable, and several experiments suit a block column for each.

    Parameters
    ----------
    m : int or sequence of int
        The heights of the blocks.
    n : int or sequence of int, optional
        Their widths. By default there is one block column, as wide as p allows.
    phi : array_like, optional
        A matrix of full row rank with sum(m) columns. The default is the identity.

    References
    ----------
    - I. Markovsky and K. Usevich, "Software for weighted structured low-rank approximation",
      *J. Comput. Appl. Math.* 256 (2014), 278–292.

    Examples
    --------
    >>> from slra_cy import MosaicHankel
    >>> print(MosaicHankel([2, 1]).matrix([1, 2, 3, 4, 7, 8, 9]))
    [[1. 2. 3.]
     [2. 3. 4.]
     [7. 8. 9.]]
    >>> print(MosaicHankel(2, n=[2, 1]).matrix([1, 2, 3, 8, 9]))
    [[1. 2. 8.]
     [2. 3. 9.]]
    """

    cdef readonly tuple m
    cdef readonly tuple n

    def __init__(self, m=None, n=None, phi=None):
        self.m = as_sizes("m", m)
        self.n = None if n is None else as_sizes("n", n)
        if sum(self.m) > MAX_ROWS:
            raise InputError("m", f"gives {sum(self.m)} rows, over the limit of {MAX_ROWS}")
        IndexedStructure.__init__(self, sum(self.m), phi, None)

    def __repr__(self):
        widths = "" if self.n is None else f", n={list(self.n)}"
        phi = "" if self.phi is None else f", phi=<{len(self.phi)}×{sum(self.m)}>"
        return f"MosaicHankel({list(self.m)}{widths}{phi})"

    def widths(self, size):
        """Give the width of each block column.

        Parameters
        ----------
        size : int
            The number of elements of p.

        Returns
        -------
        tuple of int
            `n` if it was given, or else the one width that takes all of p.

        Raises
        ------
        InputError
            If the blocks cannot hold just so many elements.

        Examples
        --------
        >>> from slra_cy import MosaicHankel
        >>> MosaicHankel([3, 3]).widths(200)
        (98,)
        """
        q, rows = len(self.m), sum(self.m)
        if self.n is not None:
            needed = q * sum(self.n) + (rows - q) * len(self.n)
            if size != needed:
                raise InputError("p", f"has {size} elements, but the blocks' sizes need {needed}")
            return self.n
        if size < rows:
            raise InputError("p", f"has {size} elements, but {rows} rows need at least {rows}")
        if (size - rows) % q:
            raise InputError("p", f"has {size} elements, which do not split into {q} blocks of equal width")
        return ((size - rows) // q + 1,)

    def lengths(self, size):
        """Give the number of elements in each block, in the order of p.

        Parameters
        ----------
        size : int
            The number of elements in all.

        Returns
        -------
        ndarray of int
            One for each block.

        Examples
        --------
        >>> from slra_cy import MosaicHankel
        >>> print(MosaicHankel([2, 1], n=[10, 20]).lengths(62))
        [11 10 21 20]
        """
        return np.add.outer(self.widths(size), self.m).ravel() - 1

    def shape(self, size):
        """Give the shape of S(p), without forming it.

        Parameters
        ----------
        size : int
            The length of p.

        Returns
        -------
        tuple of int
            The sum of the blocks' heights, or Φ's number of rows; and the sum of their widths.

        Examples
        --------
        >>> from slra_cy import Hankel
        >>> Hankel(rows=3).shape(100)
        (3, 98)
        """
        return sum(self.m) if self.phi is None else len(self.phi), sum(self.widths(size))

    def indices(self, size):
        """Give the position in p of each entry, before Φ.

        Parameters
        ----------
        size : int
            The length of p.

        Returns
        -------
        ndarray of int
            Shaped as the grid of blocks. Positions count from 0.

        Examples
        --------
        >>> from slra_cy import Hankel
        >>> print(Hankel(rows=2).indices(4))
        [[0 1 2]
         [1 2 3]]
        """
        widths = self.widths(size)
        require_memory("structure", 3 * sum(self.m) * sum(widths), "S(p)", "use fewer rows or less data")
        lengths = self.lengths(size)
        starts = (np.cumsum(lengths) - lengths).reshape(len(widths), -1)
        within = np.concatenate([np.arange(height) for height in self.m])
        firsts = np.repeat(starts, self.m, axis=1) + within
        return np.hstack([np.add.outer(first, np.arange(n)) for first, n in zip(firsts, widths)])


cdef class Hankel(MosaicHankel):
    """Hankel(rows=None)
--

    The scalar Hankel matrix S[i, j] = p[i + j].

    A sum of r exponentials has rank r. A real sinusoid counts twice, and a
    polynomial of degree k counts k + 1 times.

    Parameters
    ----------
    rows : int
        Its height, for which rank + 1 is enough. The width follows from the length of p.

    Examples
    --------
    >>> from slra_cy import Hankel
    >>> print(Hankel(rows=2).matrix([1, 2, 3, 4]))
    [[1. 2. 3.]
     [2. 3. 4.]]
    """

    def __init__(self, rows=None):
        MosaicHankel.__init__(self, _checked_rows(rows))

    def __repr__(self):
        return f"Hankel(rows={self.m[0]})"


cdef class Toeplitz(MosaicHankel):
    """Toeplitz(rows=None)
--

    The scalar Toeplitz matrix S[i, j] = p[rows − 1 − i + j].

    It is the `Hankel` matrix with its rows reversed, and so has the same rank.

    Parameters
    ----------
    rows : int
        Its height. The width follows from the length of p.

    Examples
    --------
    >>> from slra_cy import Toeplitz
    >>> print(Toeplitz(rows=2).matrix([1, 2, 3, 4]))
    [[2. 3. 4.]
     [1. 2. 3.]]
    """

    def __init__(self, rows=None):
        MosaicHankel.__init__(self, _checked_rows(rows))
        self.phi = np.eye(self.m[0])[::-1]
        self.phi.flags.writeable = False

    def __repr__(self):
        return f"Toeplitz(rows={self.m[0]})"


def _checked_rows(rows):
    rows = as_integer("rows", rows, 1)
    if rows > MAX_ROWS:
        raise InputError("rows", f"is {rows}, over the limit of {MAX_ROWS}")
    return rows
