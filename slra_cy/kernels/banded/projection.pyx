"""The inner problem in double precision: the multipliers y, the correction Δp = p − p̂, and the cost."""

cimport cython
from libc.math cimport INFINITY, fabs
from libc.string cimport memset

from ..dense cimport dot
from ..dispatch cimport block_start, first_row, gaps_before, loops
from .layout cimport tile_band
from ..threads cimport beat

cdef enum:
    CHUNK = 1024  # elements of a series that stay in the first-level cache between two loops


@cython.final
cdef class Projection:
    """Solves K·x = [s; 0] for s = vec(R·S(p)). x holds y and the missing elements' corrections.

    With exact arithmetic sᵀy = xᵀ·K·x. The first comes from the factor and the second from Δp, so their
    relative difference, `error`, measures what rounding did. The `refined` cost 2·sᵀy − xᵀ·K·x is
    stationary in x and so has about twice the correct digits of either.

    y is kept in d planes, one for each row of R, so that its products with R run along time.
    """

    def __cinit__(self, Layout layout):
        cdef Mosaic* S = &layout.S
        self.layout, self.S, self.factor, self.arena = layout, S, Factor(layout), Arena()
        self.y = self.arena.doubles(S.d * S.plane)
        self.x = self.y if S.d == 1 and not layout.gaps else self.arena.doubles(layout.rows)
        self.correction = self.arena.doubles(layout.size)
        self.line = self.arena.doubles(max(min(CHUNK, layout.columns + S.tile) + S.mu, S.d * S.tile))
        self.outs = <double**> self.arena.take(S.d + S.q, sizeof(double*))
        self.factors = self.arena.doubles(S.d * S.M)
        self.series = <Series*> self.arena.take(S.d * S.M, sizeof(Series))

    cdef int compute(self) except -1 nogil:
        cdef double form = 0, check = 0
        cdef Segment* g
        cdef Index j
        self.cost = self.refined = self.error = INFINITY
        if not self.factor.compute():
            return 0
        for j in range(self.layout.count):
            g = self.layout.segments + j
            self.forward(g)
            form += self.backward(g)
            check += self.correct(g)
        if fabs(form - check) <= check:
            self.cost, self.refined = form, 2 * form - check
            self.error = fabs(form - check) / check if check else 0
        return 0

    cdef int forward(self, const Segment* g) except -1 nogil:
        """x ← L⁻¹·[s; 0]"""
        cdef Mosaic* S = self.S
        cdef double* x = self.x + (g.y0 if self.x == self.y else g.x0)
        cdef double* out
        cdef Index d = S.d, t0 = 0, t1, t, a, i, j, start, rows
        while t0 < g.n:
            t1 = min(t0 + S.tile, g.n)
            start = first_row(S, g, t0)
            rows = first_row(S, g, t1) - start
            for i in range(S.q):
                for j in range(S.m[i]):
                    self.series[S.offset[i] + j] = S.p + block_start(S, g, i) + t0 + j
            if g.first:
                memset(x + start, 0, rows * sizeof(double))
            for a in range(d):
                self.outs[a] = x + t0 if self.x == self.y else self.line + a * S.tile
            loops.combine_many(self.outs, d, t1 - t0, self.series, S.R, S.M)
            for a in range(d):
                out = self.outs[a]
                if g.first:
                    for t in range(t0, t1):
                        x[g.first[t] + a] = out[t - t0]
                elif self.x != self.y:
                    for t in range(t0, t1):
                        x[t * d + a] = out[t - t0]
            loops.forward(x + start, self.factor.tile(g, t0), rows, tile_band(S, g, t0), S.b + 1)
            beat(&self.factor.pulse, 4.0 * rows * (S.M + S.b))
            t0 = t1
        return 0

    cdef double backward(self, const Segment* g) noexcept nogil:
        """x ← L⁻ᵀ·D⁻¹·x, and y from it; returns sᵀy."""
        cdef Mosaic* S = self.S
        cdef double* x = self.x + (g.y0 if self.x == self.y else g.x0)
        cdef double* y
        cdef Index d = S.d, t0, t1 = g.n, t, a, start
        cdef double form = 0
        while t1 > 0:
            t0 = (t1 - 1) // S.tile * S.tile
            start = first_row(S, g, t0)
            form += loops.backward(
                x + start, self.factor.tile(g, t0), first_row(S, g, t1) - start, tile_band(S, g, t0), S.b + 1
            )
            for a in range(d):
                y = self.y + a * S.plane + g.y0
                if g.first:
                    for t in range(t0, t1):
                        y[t] = x[g.first[t] + a]
                elif self.x != self.y:
                    for t in range(t0, t1):
                        y[t] = x[t * d + a]
            t1 = t0
        return form

    cdef double correct(self, const Segment* g) noexcept nogil:
        """Δp = W⁻¹·Gᵀ·y, plus x's entries for missing elements; returns xᵀ·K·x."""
        cdef Mosaic* S = self.S
        cdef Index i = 0, k, at
        cdef double total = 0, z
        while i < S.q:
            k = 1
            if g.variance[i] and not S.variance:
                while i + k < S.q and S.m[i + k] == S.m[i] and g.variance[i + k]:
                    k += 1
            total, i = total + self.correct_blocks(g, i, k), i + k
        for k in range(gaps_before(S, g, g.n)):
            i, z = g.gap_block[k], self.x[g.x0 + g.gap_row[k]]
            at = block_start(S, g, i) + g.gap_time[k]
            total += 2 * z * self.correction[at] / (S.variance[at] if S.variance else g.variance[i])
            self.correction[at] += z
        return total

    cdef double correct_blocks(self, const Segment* g, Index first, Index count) noexcept nogil:
        """W⁻¹·Gᵀ·y for blocks of one height, which share the shifts of y; returns their part of xᵀ·K·x."""
        cdef Mosaic* S = self.S
        cdef Index m = S.m[first], terms = S.d * m if S.variance or g.variance[first] else 0, tau = 0, i, k, n
        cdef double total = 0, variance
        cdef double* out = NULL
        for i in range(count):
            variance = 1 if S.variance else g.variance[first + i]
            for k in range(terms):
                self.factors[i * terms + k] = variance * S.R[k // m * S.M + S.offset[first + i] + k % m]
        while tau < g.n + m - 1:
            n = min(<Index> CHUNK, g.n + m - 1 - tau)
            for k in range(terms):
                self.series[k] = self.y + k // m * S.plane + g.y0 + tau - k % m
            for i in range(count):
                out = self.correction + block_start(S, g, first + i) + tau
                self.outs[i] = self.line if S.variance else out
            loops.combine_many(self.outs, count, n, self.series, self.factors, terms)
            if S.variance:
                loops.product(out, self.line, S.variance + block_start(S, g, first) + tau, n)
                total += dot(out, self.line, n)
            for i in range(count if terms and not S.variance else 0):
                total += dot(self.outs[i], self.outs[i], n) / g.variance[first + i]
            tau += n
        return total

    cdef void gradient(self, double* out) noexcept nogil:
        """Half the gradient, d×M by rows: out[a, i, j] = Σₜ y[a, t]·p̂[i, t + j]."""
        cdef Mosaic* S = self.S
        cdef const Segment* g
        cdef Index segment, t0, n, i, j, a, at
        cdef Series terms[2]
        cdef double signs[2]
        signs[0], signs[1] = 1, -1
        memset(out, 0, S.d * S.M * sizeof(double))
        for j in range(S.mu):
            self.series[j] = self.line + j
        for segment in range(self.layout.count):
            g, t0 = self.layout.segments + segment, 0
            while t0 < g.n:
                n = min(<Index> CHUNK, g.n - t0)
                for i in range(S.q):
                    at = block_start(S, g, i) + t0
                    terms[0], terms[1] = S.p + at, self.correction + at
                    loops.combine(self.line, n + S.m[i] - 1, terms, signs, 2)
                    for a in range(S.d):
                        at = a * S.plane + g.y0 + t0
                        loops.dots(out + a * S.M + S.offset[i], self.y + at, n, self.series, S.m[i])
                t0 += n
