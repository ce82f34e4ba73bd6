"""The triangular factor of a tall real or complex matrix whose rows arrive in blocks.

A complex column x stands as the two real ones x and i·x, so the factor is real and twice the size.
The last column is the right-hand side of a least-squares problem in the others.
A real matrix may have several.
"""

cimport cython
from libc.math cimport fabs, sqrt
from libc.string cimport memset

from ..dense cimport cholesky, least_pivot
from ..dispatch cimport LANES, loops, padded

cdef enum:
    TILE = 48  # rows at a time, which stay in the first-level cache up to a width of about 100


@cython.final
cdef class Triangle:
    """For up to `capacity` doubles a row. C, in rows of `width`, has `size` columns and then the `sides`.

    The ridge, a share of each column's norm, bounds the coefficients that the data do not determine.
    """

    def __cinit__(self, Index capacity, bint is_complex, Index sides=1, double ridge=1e-10):
        cdef Index width = padded(capacity + 2 * sides)
        self.arena, self.z, self.sides, self.ridge = Arena(), 1 + is_complex, sides, ridge
        self.C = self.arena.doubles((width + 2 * TILE + 1) * width)
        self.X = self.C + width * width
        self.norms = self.X + 2 * TILE * width

    cdef void begin(self, Index size) noexcept nogil:
        """Start a Gram matrix, which is quick but squares the condition number."""
        cdef Index t
        self.size, self.width, self.by_qr = size, padded(size + self.z * self.sides), False
        memset(self.C, 0, self.width * self.width * sizeof(double))
        for t in range(1, TILE + 1):  # the padding
            memset(self.X + t * self.width - LANES, 0, LANES * sizeof(double))

    cdef void begin_qr(self, const double* known, Index ld, Index guarded) noexcept nogil:
        """Start the same matrix again, by QR, with a slight ridge under so many columns.

        Their norms are those of a `known` triangle, or if that is NULL, those that `finish` found.
        """
        cdef Index i, j
        for j in range(guarded if known else 0):
            self.norms[j] = 0
            for i in range(j + 1):
                self.norms[j] += known[i * ld + j] * known[i * ld + j]
            self.norms[j] = sqrt(self.norms[j])
        self.by_qr = True
        memset(self.C, 0, self.width * self.width * sizeof(double))
        memset(self.X, 0, 2 * TILE * self.width * sizeof(double))
        for j in range(guarded):
            self.C[j * self.width + j] = self.ridge * self.norms[j]

    cdef void add(self, const Part* parts, Index count, Index n, const double* roots) noexcept nogil:
        """Append n rows, made of the parts side by side, each times its root. `roots` may be NULL."""
        cdef Index t = 0, k, j, at, kept = 0, width = self.width
        cdef double* X = self.X
        cdef const Part* part
        if count == 1 and parts.ld == width and not (roots or self.by_qr):  # they need no copy
            loops.gram(self.C, parts.rows, parts.rows, n, width)
            return
        while t < n:
            at = 0
            for k in range(count):
                part = parts + k
                kept = loops.gather(
                    X + at, width, part.rows + t * part.ld, part.ld, min(<Index> TILE, n - t), part.count,
                    roots + t if roots else NULL,
                )
                at += part.count
            t += TILE
            if not self.by_qr:
                loops.gram(self.C, X, X, kept, width)
                continue
            for k in range(kept if self.z == 2 else 0):  # (a, b) becomes the rows (a, −b) and (b, a)
                for j in range(k * width, k * width + at, 2):
                    X[kept * width + j], X[kept * width + j + 1], X[j + 1] = X[j + 1], X[j], -X[j + 1]
            if kept:
                loops.fold(self.C, X, kept * self.z, self.size, width, False)

    cdef double finish(self) noexcept nogil:
        """Factor the Gram matrix. Returns the least ratio of a pivot to its diagonal."""
        cdef Index i, j, width = self.width
        cdef double real, imaginary
        cdef double* upper
        cdef double* lower
        for i in range(0, self.size + 2 if self.z == 2 else 0, 2):
            upper, lower = self.C + i * width, self.C + (i + 1) * width
            for j in range(i, self.size + 2, 2):
                real, imaginary = upper[j] + lower[j + 1], upper[j + 1] - lower[j] if j > i else 0
                upper[j], upper[j + 1], lower[j], lower[j + 1] = real, -imaginary, imaginary, real
        for j in range(self.size):
            self.norms[j] = sqrt(self.C[j * width + j])
        cholesky(self.C, self.size + self.sides, width, 0)
        return least_pivot(self.C, self.size, width)

    cdef bint is_regular(self, Index guarded) noexcept nogil:
        """Whether those columns are independent without the ridge."""
        cdef Index j
        for j in range(guarded):
            if not fabs(self.C[j * self.width + j]) > 10 * self.ridge * self.norms[j]:
                return False
        return True
