"""The matrices A and C in blocks of one or two poles, and coordinates for small changes to them.

A table has a row for each state: the size of the block that begins there (else 0), s, d, and the state's
column of C. A block is [[s]], or [[s, 1], [d, s]] with the poles s ± √d, which pass smoothly from real to
complex. No polynomial of a higher degree is ever formed, so many close poles cost no digits.

One output, the block's pivot, sees just its first state: that fixes what B could otherwise undo. There are
then n coordinates for the poles and n·(p − 1) for the rest of C. Those of a pair are the changes in
|±ρ − pole|² and |pole|², so that keeping the poles within a radius ρ puts simple bounds on them.
A unit moves a pole by about its line width.
"""

cimport cython
from libc.math cimport INFINITY, copysign, fabs, log, sqrt
from libc.string cimport memcpy

from ..dense cimport dot

cdef double BINS = 2  # over the record's length: the least line width
cdef double APART = 1e-3  # line widths, from which two real poles can be taken apart without loss
cdef double ALIKE = 0.25  # squared cosine between two real poles' shapes, from which they may be meeting
cdef double GROWTH = 4  # e-folds over the record, beyond which a block is run backwards in time


@cython.final
cdef class Blocks:
    """Up to `capacity` states. The first `forward` of them are to run forwards in time."""

    def __cinit__(self, Index capacity, Index p, double length, double bound, bint may_reverse):
        self.arena, self.p, self.ld = Arena(), p, SHAPE + p
        self.length, self.bound, self.may_reverse = length, bound, may_reverse
        self.table = self.arena.doubles(capacity * self.ld)
        self.loose = self.arena.doubles(capacity * self.ld)
        self.shifts = self.arena.doubles(5 * capacity)
        self.lower, self.upper = self.shifts + 2 * capacity, self.shifts + 3 * capacity
        self.units = self.shifts + 4 * capacity
        self.pivots = <Index*> self.arena.take(2 * capacity, sizeof(Index))
        self.partners = self.pivots + capacity

    cdef double line_width(self, double modulus) noexcept nogil:
        return fabs(1 - modulus) + BINS / self.length

    cdef bint arrange(self, const double* source, Index n) noexcept nogil:
        """Take on a table: bound its poles, pair the real ones that are close, and put the blocks in order.

        Returns False if it is not finite.
        """
        cdef Index k, part, size, at = 0, ld = self.ld
        cdef const double* row
        cdef bint is_reversed
        for k in range(n * ld):
            if not fabs(source[k]) < 1e100:
                return False
        self.n = n
        memcpy(self.loose, source, n * ld * sizeof(double))
        self.loosen()
        while self.join_nearest():
            pass
        for part in range(4):  # in each direction the pairs come first, to lie on even lanes
            if part == 2:
                self.forward = at
            for k in range(n):
                row, size = self.loose + k * ld, 2 - part % 2
                if row[SIZE] != size:
                    continue
                is_reversed = self.length * log(fabs(row[CENTRE] ** 2 - row[SQUARE]) + 1e-300) > 2 * GROWTH
                if (is_reversed and self.may_reverse) == (part >= 2):
                    memcpy(self.table + at * ld, row, ld * sizeof(double))
                    if size == 2:
                        row = self.loose + self.partners[k] * ld
                        memcpy(self.table + (at + 1) * ld, row, ld * sizeof(double))
                    at += size
        for k in range(n):
            if self.table[k * ld + SIZE]:
                self.normalize(k)
                self.measure(k)
        return True

    cdef void loosen(self) noexcept nogil:
        """Within the bound, and with each pair of distinct real poles as two blocks."""
        cdef Index k, i, ld = self.ld
        cdef double* row
        cdef double s, d, r, first, second
        for k in range(self.n):
            row, self.partners[k] = self.loose + k * ld, k + 1
            s, d = row[CENTRE], row[SQUARE]
            r = sqrt(fabs(d))
            if row[SIZE] == 2 and d > 0 and r > APART * self.line_width(fabs(s) + r):
                row[SIZE], row[ld + SIZE], row[CENTRE], row[ld + CENTRE] = 1, 1, s + r, s - r
                for i in range(SHAPE, ld):
                    first, second = row[i], row[ld + i]
                    row[i], row[ld + i] = first + r * second, first - r * second
            if row[SIZE] == 1:
                row[CENTRE], row[SQUARE] = max(min(row[CENTRE], self.bound), -self.bound), 0
            elif row[SIZE] == 2 and d <= 0:
                r = min(self.bound / sqrt(s * s - d + 1e-300), 1)
                row[CENTRE], row[SQUARE] = r * s, r * r * d
            elif row[SIZE] == 2:
                row[CENTRE] = max(min(s, self.bound), -self.bound)
                row[SQUARE] = min(d, (self.bound - fabs(row[CENTRE])) ** 2)

    cdef bint join_nearest(self) noexcept nogil:
        """Pair the two real poles that are the nearest to meeting, if any are within a line width."""
        cdef Index j, k, i, ld = self.ld, p = self.p
        cdef double* one = NULL
        cdef double* other = NULL
        cdef double* a
        cdef double* b
        cdef double nearest = 1, distance, product, ratio = 0, r, first, second
        for k in range(self.n):
            for j in range(k):
                a, b = self.loose + j * ld, self.loose + k * ld
                if a[SIZE] != 1 or b[SIZE] != 1 or (a[CENTRE] == b[CENTRE] and p > 1):
                    continue
                distance = fabs(a[CENTRE] - b[CENTRE])
                distance /= min(self.line_width(fabs(a[CENTRE])), self.line_width(fabs(b[CENTRE])))
                if distance < nearest:
                    product, second = dot(a + SHAPE, b + SHAPE, p), dot(b + SHAPE, b + SHAPE, p)
                    if product * product > ALIKE * second * dot(a + SHAPE, a + SHAPE, p):
                        nearest, one, other, ratio = distance, a, b, product / second
        if one == NULL:
            return False
        r = (one[CENTRE] - other[CENTRE]) / 2
        one[SIZE], other[SIZE], one[CENTRE], one[SQUARE] = 2, 0, one[CENTRE] - r, r * r
        for i in range(SHAPE, ld):
            first, second = one[i], ratio * other[i]
            one[i], other[i] = (first + second) / 2, (first - second) / (2 * r) if p > 1 else 0
        self.partners[(one - self.loose) // ld] = (other - self.loose) // ld
        return True

    cdef void normalize(self, Index k) noexcept nogil:
        """Choose a block's pivot, and turn its states so that this output's row of C is (1) or (1, 0)."""
        cdef Index i, pivot = 0
        cdef double* one = self.table + k * self.ld + SHAPE
        cdef double* other = one + self.ld if one[SIZE - SHAPE] == 2 else NULL
        cdef double d = one[SQUARE - SHAPE], largest = 0, size, a, b, first
        for i in range(self.p):
            size = one[i] * one[i] - (d * other[i] * other[i] if other else 0)
            if fabs(size) > fabs(largest):
                largest, pivot = size, i
        a, b = one[pivot], other[pivot] if other else 0
        for i in range(self.p if fabs(largest) > 1e-200 else 0):
            first = one[i]
            one[i] = (first * a - (d * other[i] * b if other else 0)) / largest
            if other:
                other[i] = (other[i] * a - first * b) / largest
        one[pivot], self.pivots[k] = 1, pivot
        if other:
            other[pivot], self.pivots[k + 1] = 0, pivot
            other[CENTRE - SHAPE] = other[SQUARE - SHAPE] = 0

    cdef void measure(self, Index k) noexcept nogil:
        """For each coordinate of a block's poles: what a unit adds to A's first column, and its bounds."""
        cdef const double* row = self.table + k * self.ld
        cdef double s = row[CENTRE], d = row[SQUARE], rho = self.bound, r = sqrt(fabs(d))
        cdef double modulus = fabs(s) + r if d >= 0 else sqrt(s * s - d), w = self.line_width(modulus)
        cdef double* shifts = self.shifts + 2 * k
        self.units[k] = 1
        if row[SIZE] == 1:
            shifts[0], self.lower[k], self.upper[k] = w, (-rho - s) / w, (rho - s) / w
            return
        cdef double edge = copysign(rho if rho < INFINITY else 1, s)
        cdef double gap = (edge - s) ** 2 - d, across = w * max(sqrt(fabs(gap)), w), out = w * max(modulus, 1)
        shifts[0], shifts[2] = -across / edge, out / edge
        shifts[1], shifts[3] = s * shifts[0], s * shifts[2] - out
        self.lower[k], self.upper[k] = -gap / across if rho < INFINITY else -INFINITY, INFINITY
        self.lower[k + 1], self.upper[k + 1] = -INFINITY, (rho * rho - s * s + d) / out
        self.units[k + 1] = 1 / max(r, w)

    cdef void step(self, const double* x, double* out) noexcept nogil:
        """The table at these coordinates, each held within its bounds."""
        cdef Index n = self.n, p = self.p, ld = self.ld, k, i
        cdef double* row
        cdef double first, second, top
        memcpy(out, self.table, n * ld * sizeof(double))
        for k in range(n):
            for i in range(p - 1):
                out[k * ld + SHAPE + i + (i >= self.pivots[k])] += self.units[k] * x[n + k * (p - 1) + i]
        for k in range(n):
            row, first = out + k * ld, max(min(x[k], self.upper[k]), self.lower[k])
            if row[SIZE] == 1:
                row[CENTRE] += self.shifts[2 * k] * first
            elif row[SIZE] == 2:
                second = min(x[k + 1], self.upper[k + 1])
                top = self.shifts[2 * k] * first + self.shifts[2 * k + 2] * second
                row[CENTRE] += top / 2
                row[SQUARE] += self.shifts[2 * k + 1] * first + self.shifts[2 * k + 3] * second
                row[SQUARE] += top * top / 4
                for i in range(SHAPE, ld):
                    row[i] -= top / 2 * row[ld + i]
