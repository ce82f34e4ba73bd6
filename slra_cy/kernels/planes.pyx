"""A few real or complex vectors, each as its real parts and then any imaginary ones.

So the real loops serve for both. Factors are laid out likewise, with their imaginary parts `half` further on.
"""

cimport cython
from libc.string cimport memset

from .dense cimport norm
from .dispatch cimport loops

cdef double KEPT = 0.5  # of its length: a vector that keeps this through a projection needs no other


@cython.final
cdef class Planes:
    """So many vectors of n elements: the columns of V."""

    def __cinit__(self, Index capacity, Index n, bint is_complex):
        cdef Index j
        self.arena, self.z, self.n, self.capacity = Arena(), 1 + is_complex, n, capacity
        self.width = self.z * n
        self.data = self.arena.doubles((capacity + 2) * self.width + 2 * capacity + 2 * self.z)
        self.work, self.shares = self.vector(capacity), self.vector(capacity + 2)
        self.series = <Series*> self.arena.take(capacity, sizeof(Series))
        for j in range(capacity):
            self.series[j] = self.vector(j)

    cdef void project(self, double* out, Index half, Index count, const double* v) noexcept nogil:
        """out ← Vᴴ·v, over the first so many vectors."""
        cdef Index n = self.n, t
        memset(out, 0, count * sizeof(double))
        loops.dots(out, v, self.width, self.series, count)
        if self.z == 2:
            for t in range(n):
                self.work[t], self.work[n + t] = v[n + t], -v[t]
            memset(out + half, 0, count * sizeof(double))
            loops.dots(out + half, self.work, self.width, self.series, count)

    cdef void expand(self, double* out, const double* factors, Index half, Index count) noexcept nogil:
        """out ← V·factors"""
        cdef Index n = self.n
        loops.combine(out, self.width, self.series, factors, count)
        if self.z == 2:
            loops.combine(self.work, self.width, self.series, factors + half, count)
            add_multiple(out, -1, self.work + n, n)
            add_multiple(out + n, 1, self.work, n)

    cdef double orthonormalize(self, Index j, double* column) noexcept nogil:
        """Gram-Schmidt for vector j, against those before it. Returns its length, or 0 if nothing is left.

        `column` is NULL, or gets the QR triangle's, with its imaginary parts `capacity` further on.
        """
        cdef double* v = self.vector(j)
        cdef double* part = self.work + self.width
        cdef double length = norm(v, self.width), before, scale
        cdef Index _turn, i
        if column:
            memset(column, 0, self.z * self.capacity * sizeof(double))
        for _turn in range(4 if j else 0):
            self.project(self.shares, self.capacity, j, v)
            self.expand(part, self.shares, self.capacity, j)
            add_multiple(v, -1, part, self.width)
            for i in range(self.z if column else 0):
                add_multiple(column + i * self.capacity, 1, self.shares + i * self.capacity, j)
            before, length = length, norm(v, self.width)
            if length > KEPT * before:
                break
        else:
            length *= j == 0
        if not length > 1e-150:
            return 0
        scale = 1 / length
        loops.combine(v, self.width, self.series + j, &scale, 1)
        if column:
            column[j] = length
        return length


cdef inline void add_multiple(double* out, double factor, const double* x, Index n) noexcept nogil:
    cdef Series series[2]
    cdef double factors[2]
    series[0], series[1], factors[0], factors[1] = out, x, 1, factor
    loops.combine(out, n, series, factors, 2)
