"""The banded LDLᵀ factorization of K, in double precision. layout.pyx defines K."""

cimport cython
from libc.math cimport fabs
from libc.string cimport memcpy, memset

from ..dispatch cimport LANES, block_start, first_row, gaps_before, loops
from .layout cimport tile_band
from ..threads cimport beat

cdef double REPEAT = 1e-15  # columns this close have settled: reusing them is a backward error of this size
cdef double IDLE_GAP = 1e-13  # a missing element with this relative pivot is undetermined
cdef double WRONG_SIGN = 1e-7  # and rounding may make that pivot positive, up to this size
cdef double DEPENDENT = 1e-11  # of Γ's diagonal: a pivot this small may be a zero one's rounding error
cdef Index SCHUR_BAND = 8  # from this half-bandwidth on, O(b) a column beats the unrolled O(b²)


@cython.final
cdef class Factor:
    """Γ[(t + l, e), (t, a)] = Σᵢ Σⱼ R[a, i, j]·R[e, i, j − l]/w[i, t + j], factored a tile at a time.

    With one weight a block Γ is block Toeplitz: d columns give all of it, and once the factor's
    columns repeat, one stored tile serves for the rest of the record.
    """

    def __cinit__(self, Layout layout):
        self.layout, self.S, self.arena = layout, &layout.S, Arena()
        self.ld = self.S.b + 1
        self.F = self.arena.doubles(layout.factor_columns * self.ld)
        self.window = self.arena.doubles((self.ld + 1) * (self.ld + LANES))
        self.pattern = self.arena.doubles(self.S.d * self.ld)
        self.line = self.arena.doubles(self.S.tile)
        self.diagonal = self.arena.doubles(self.S.tile * self.S.d)
        self.base = <Index*> self.arena.take(self.S.tile, sizeof(Index))
        self.factors = self.arena.doubles(self.S.M)
        self.series = <Series*> self.arena.take(self.S.M, sizeof(Series))

    cdef int compute(self) except -1 nogil:
        """Factor every block column at the kernel S.R. Returns 0 if a pivot fails."""
        cdef Index j
        for j in range(self.layout.count):
            if self.layout.segments[j].owner == j and not self.factor_segment(self.layout.segments + j):
                return 0
        return 1

    cdef const double* tile(self, const Segment* g, Index t0) noexcept nogil:
        """The factor's columns for the tile that starts at column t0 of S(p)."""
        g = self.layout.segments + g.owner
        return self.F + (g.f0 + first_row(self.S, g, min(t0, g.settled))) * self.ld

    cdef int factor_segment(self, Segment* g) except -1 nogil:
        cdef Mosaic* S = self.S
        cdef Index d = S.d, ld = self.ld, t0 = 0, t1, rows, b, j, positive
        cdef bint toeplitz = S.variance == NULL and g.first == NULL
        cdef bint scalar = toeplitz and d == 1 and S.lags > SCHUR_BAND
        cdef double* F = self.F + g.f0 * ld
        cdef double largest = 0
        memset(self.window, 0, (2 if scalar else ld) * (ld + LANES) * sizeof(double))
        if S.variance == NULL:
            self.make_pattern(g)
        if scalar:
            memcpy(self.window, self.pattern, ld * sizeof(double))
            memcpy(self.window + ld, self.pattern + 1, (ld - 1) * sizeof(double))
        for j in range(S.q):
            largest = max(largest, g.variance[j])
        g.settled = g.n
        while t0 < g.n:
            t1 = min(t0 + S.tile, g.n)
            rows, b = first_row(S, g, t1) - first_row(S, g, t0), tile_band(S, g, t0)
            if scalar:
                positive = loops.schur(F, rows, b, ld, self.window, self.window + ld)
            elif toeplitz:
                positive = loops.factor(F, self.pattern, d, rows, b, ld, self.window, -1)
            else:
                self.assemble(g, F, t0, t1)
                positive = loops.factor(F, F, rows, rows, b, ld, self.window, IDLE_GAP / largest)
            if not self.pivots_hold(g, F, t0, t1, positive):
                return 0
            beat(&self.pulse, rows * (b * b + 20.0))
            F += rows * ld
            if toeplitz and t1 < g.n and t1 * d >= b + 2 * d and self.repeats(F, b):
                g.settled = t1
                for j in range(min(S.tile, g.n - t1) * d * ld):
                    F[j] = F[j - d * ld]
                break
            t0 = t1
        return 1

    cdef void make_pattern(self, const Segment* g) noexcept nogil:
        """The d columns of a block Toeplitz Γ."""
        cdef Mosaic* S = self.S
        cdef Index a, e, i, j, lag
        cdef const double* R
        cdef double total
        for a in range(S.d):
            for lag in range(S.lags):
                for e in range(0 if lag else a, S.d):
                    total = 0
                    for i in range(S.q):
                        R = S.R + S.offset[i]
                        for j in range(lag, S.m[i]):
                            total += g.variance[i] * R[a * S.M + j] * R[e * S.M + j - lag]
                    self.pattern[a * self.ld + lag * S.d + e - a] = total

    cdef void assemble(self, const Segment* g, double* F, Index t0, Index t1) noexcept nogil:
        """Write a tile's columns of K."""
        cdef Mosaic* S = self.S
        cdef Index d = S.d, ld = self.ld, start = first_row(S, g, t0)
        cdef Index a, e, i, j, k, t, lag, terms, end, tau, stride = S.variance != NULL
        cdef const Index* first = g.first
        cdef const double* R
        cdef const double* entries
        cdef double* out
        cdef Index* base = self.base  # row r of column t's first constraint is at F[base[t] + r]
        for t in range(t1 - t0 if first else 0):
            base[t] = (first[t0 + t] - start) * ld - first[t0 + t]
        memset(F, 0, (first_row(S, g, t1) - start) * ld * sizeof(double))
        for a in range(d):
            for lag in range(S.lags):
                end = min(t1, g.n - lag)
                for e in range(0 if lag else a, d):
                    entries = self.pattern + a * ld + lag * d + e - a
                    if S.variance and end > t0:
                        terms = 0
                        for i in range(S.q):
                            R = S.R + S.offset[i]
                            for j in range(lag, S.m[i]):
                                self.factors[terms] = R[a * S.M + j] * R[e * S.M + j - lag]
                                self.series[terms] = S.variance + block_start(S, g, i) + t0 + j
                                terms += 1
                        loops.combine(self.line, end - t0, self.series, self.factors, terms)
                        entries = self.line
                    for t in range(end - t0 if lag == 0 and e == a else 0):
                        self.diagonal[t * d + a] = entries[t * stride]
                    out = F + a * ld + e - a
                    if first:
                        for t in range(end - t0):
                            out[base[t] + first[t0 + t + lag]] = entries[t * stride]
                    else:
                        for t in range(end - t0):
                            out[t * d * ld + lag * d] = entries[t]
        for k in range(gaps_before(S, g, t0), gaps_before(S, g, min(t1 + S.mu - 1, g.n))):
            i, tau = g.gap_block[k], g.gap_time[k]
            R, out = S.R + S.offset[i] + tau, F + g.gap_row[k]
            end = min(t1, tau + 1)
            for a in range(d):
                for t in range(max(t0, tau - S.m[i] + 1), end):
                    out[base[t - t0] + a * (ld - 1)] = R[a * S.M - t]

    cdef bint pivots_hold(
        self, const Segment* g, const double* F, Index t0, Index t1, Index good
    ) noexcept nogil:
        """Whether constraints have positive pivots, and missing elements have not. `good` counts them all.

        A constraint that depends on the others has a pivot of rounding size and either sign. The cost would
        not show that, but the pseudo-Jacobian would be huge, and the steps small anywhere.
        """
        cdef Mosaic* S = self.S
        cdef Index j, k, t, a, start = first_row(S, g, t0), rows = first_row(S, g, t1) - start
        cdef double inverse
        for k in range(gaps_before(S, g, t0), gaps_before(S, g, t1)):
            inverse = F[(g.gap_row[k] - start) * self.ld]
            good -= inverse > 0 and inverse * WRONG_SIGN > g.variance[g.gap_block[k]]
        if S.variance or g.first:
            for t in range(t0, t1):
                j = (g.first[t] if g.first else t * S.d) - start
                for a in range(S.d):
                    good -= F[(j + a) * self.ld] * self.diagonal[(t - t0) * S.d + a] * DEPENDENT > 1
        else:  # a Toeplitz matrix's pivots only fall
            for a in range(S.d):
                good -= F[(rows - S.d + a) * self.ld] * self.pattern[a * self.ld] * DEPENDENT > 1
        return good == (t1 - t0) * S.d

    cdef bint repeats(self, const double* end, Index b) noexcept nogil:
        """Whether the last b + d columns equal those d before them."""
        cdef Index j, c, period = self.S.d * self.ld
        cdef const double* column
        for j in range(1, b + self.S.d + 1):
            column = end - j * self.ld
            for c in range(b + 1):
                if not fabs(column[c] - column[c - period]) <= REPEAT * (fabs(column[c]) + (c > 0)):
                    return False
        return True
