"""Products with a mosaic Hankel matrix H(p), which is never formed."""

import numpy as np

from libc.string cimport memcpy

from ..dense cimport dot
from ..dispatch cimport Index, Series, loops, padded
from ..memory cimport Arena, copy_in
from ..threads cimport Pulse, beat


cdef class _Blocks:
    """Steps through H(p) in blocks of columns; series[r] is row r of the current block."""

    cdef Arena arena
    cdef const double* p
    cdef Index q, M, width, block, count, segment, start, t, n
    cdef Index* sizes
    cdef Series* series
    cdef Pulse pulse

    def __cinit__(self, tuple heights, tuple widths):
        cdef Index i
        self.arena, self.q, self.count, self.M = Arena(), len(heights), len(widths), sum(heights)
        self.width = padded(self.M)
        self.block = min(max(64, 2048 // self.width), max(widths))
        self.sizes = <Index*> self.arena.take(self.q + self.count, sizeof(Index))
        self.series = <Series*> self.arena.take(self.width, sizeof(Series))
        for i, size in enumerate(heights + widths):
            self.sizes[i] = size
        for i in range(self.M, self.width):
            self.series[i] = self.arena.doubles(self.block)

    cdef Index advance(self) except -1 nogil:
        """Move to the next block, and return its number of columns; 0 after the last."""
        cdef Index i, _lag, row = 0
        self.t += self.n
        if self.t == self.sizes[self.q + self.segment]:
            self.start += self.M + self.q * (self.t - 1)
            self.segment, self.t = self.segment + 1, 0
            if self.segment == self.count:
                return 0
        cdef Index columns = self.sizes[self.q + self.segment]
        for i in range(self.q):
            for _lag in range(self.sizes[i]):
                self.series[row] = &self.p[self.start + row + i * (columns - 1) + self.t]
                row += 1
        self.n = min(self.block, columns - self.t)
        beat(&self.pulse, <double> self.n * self.width * self.width)
        return self.n


cdef int write_triangle(const double* p, tuple heights, tuple widths, double* out) except -1:
    """`row_triangle`, by rows."""
    cdef _Blocks H = _Blocks(heights, widths)
    H.p = p
    cdef double* C = H.arena.doubles((H.width + H.block) * H.width)
    cdef double* X = C + H.width * H.width
    cdef Index* at = <Index*> H.arena.take(H.block, sizeof(Index))
    cdef Index j
    with nogil:
        for j in range(H.block):
            at[j] = j * H.width
        while H.advance():
            loops.interleave(X, at, 0, H.n, H.width, H.series, NULL)
            loops.fold(C, X, H.n, H.M, H.width, False)
        for j in range(H.M):
            memcpy(out + j * H.M, C + j * H.width, H.M * sizeof(double))
    return 0


def row_triangle(const double[::1] p, heights, widths):
    """The M×M triangle C of the QR factorization of H(p)ᵀ, so that CᵀC = H(p)·H(p)ᵀ."""
    triangle = np.empty((sum(heights),) * 2)
    cdef double[:, ::1] out = triangle
    write_triangle(&p[0], heights, widths, &out[0, 0])
    return triangle


def product_norm(R, const double[::1] p, heights, widths):
    """The Frobenius norm of R·H(p)."""
    cdef _Blocks H = _Blocks(heights, widths)
    H.p = &p[0]
    cdef Index d = len(R), a
    cdef double* line = H.arena.doubles(H.block + d * H.M)
    cdef double squares = 0
    copy_in(line + H.block, R, d * H.M)
    with nogil:
        while H.advance():
            for a in range(d):
                loops.combine(line, H.n, H.series, line + H.block + a * H.M, H.M)
                squares += dot(line, line, H.n)
    return squares**0.5
