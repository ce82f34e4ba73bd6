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

    Parameters
    ----------
    m : int or sequence of int
        The heights of the blocks.
    n : int or sequence of int, optional
        Their widths. By default there is one block column, as wide as p allows.
    phi : array_like, optional
        A matrix of full row rank with sum(m) columns. The default is the identity.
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
        """The blocks' widths when p has `size` elements."""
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
        """The number of elements in each block, in the order of p."""
        return np.add.outer(self.widths(size), self.m).ravel() - 1

    def shape(self, size):
        """The shape of S(p) when p has `size` elements."""
        return sum(self.m) if self.phi is None else len(self.phi), sum(self.widths(size))

    def indices(self, size):
        """The position in p of each entry, before Φ."""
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

    Parameters
    ----------
    rows : int
        Its height. The width follows from the length of p.
    """

    def __init__(self, rows=None):
        MosaicHankel.__init__(self, _checked_rows(rows))

    def __repr__(self):
        return f"Hankel(rows={self.m[0]})"


cdef class Toeplitz(MosaicHankel):
    """Toeplitz(rows=None)
--

    The scalar Toeplitz matrix S[i, j] = p[rows − 1 − i + j].

    Parameters
    ----------
    rows : int
        Its height. The width follows from the length of p.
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
