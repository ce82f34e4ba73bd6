"""The Jacobian's columns, streamed through the cache a tile at a time and never stored whole."""

cimport cython
from libc.string cimport memmove, memset

from ..dispatch cimport block_start, first_row, gaps_before, loops, padded
from .layout cimport tile_band
from ..threads cimport beat

cdef enum:
    CHUNK = 2048


cdef void correlate(
    const Mosaic* S, const Segment* g, const double* y, Series* series, double* out
) noexcept nogil:
    """out[a, e, l] += Σₜ y[a, t]·y[e, t − l], in rows of the greatest height. `series` is work space."""
    cdef Index t0 = 0, n, a, e, l
    while t0 < g.n:
        n = min(<Index> CHUNK, g.n - t0)
        for e in range(S.d):
            for l in range(S.lags):
                series[l] = y + e * S.plane + g.y0 + t0 - l
            for a in range(S.d):
                loops.dots(out + (a * S.d + e) * S.mu, y + a * S.plane + g.y0 + t0, n, series, S.lags)
        t0 += n


@cython.final
cdef class Sweep:
    """Reduces J = D^(−1/2)·L⁻¹·X, for the right-hand sides X that `Columns` describes (see loops.h).

    For the direction with a 1 in row a of R and row j of block i, X's entry for constraint (t, e) is

        δₐₑ·(α·p − β·Δp)[i, t + j] − γ·Σₗ R[e, i, l]·y[a, t + l − j]/w[i, t + l],

    and for the missing element (i, τ) it is −γ·y[a, τ − j]. Both terms are built as series along time,
    then turned into rows. With one weight a block, a block's columns are shifts of the same series.
    Each thread has its own sweep.
    """

    def __cinit__(self, Layout layout, Factor factor, Index width):
        cdef Mosaic* S = &layout.S
        cdef Arena arena = Arena()
        cdef Index terms = max(width, S.mu), tile_rows = min(layout.tile_rows, layout.rows)
        self.layout, self.factor, self.S, self.arena = layout, factor, S, arena
        self.span = min(S.tile, layout.columns) + S.mu
        self.block_rows = min(tile_rows, max(48, 1024 // width))
        self.X = arena.doubles((S.b + tile_rows) * width)
        self.Y, self.roots = arena.doubles(self.block_rows * width), arena.doubles(self.block_rows)
        self.data = arena.doubles((S.q + 1) * self.span)
        self.zeros = self.data + S.q * self.span
        self.images = arena.doubles(S.d * (width if S.variance else min(width, S.q * S.d)) * self.span)
        self.shifts = arena.doubles(width * self.span if S.variance else S.d * S.d * S.mu)
        self.factors = arena.doubles(max(terms, S.d * S.M))
        self.outs = <double**> arena.take(S.d * S.q, sizeof(double*))
        self.series = <Series*> arena.take(terms + 2 * S.d * width, sizeof(Series))
        self.plus, self.minus = self.series + terms, self.series + terms + S.d * width
        self.at = <Index*> arena.take(self.span + S.q + 1, sizeof(Index))
        self.starts = self.at + self.span

    cdef void plan(
        self, const Columns* E, Reduction reduction, double* result, Index begin, Index end
    ) noexcept nogil:
        """Prepare to reduce the tiles that start in the columns begin ≤ t < end of S(p)."""
        self.E, self.reduction, self.result, self.begin, self.end = E[0], reduction, result, begin, end
        self.stored, self.resume, self.listens, self.cancelled = result, 0, True, False
        cdef Index i, r = 0
        for i in range(self.S.q + 1):
            while r < E.count and E.block[r] < i:
                r += 1
            self.starts[i] = r
        if reduction != STORE:
            memset(result, 0, E.width * E.width * sizeof(double))

    cdef int run(self) except -1 nogil:
        """Tiles before `begin` are solved only for the recurrence's sake, unless `resume` is past them."""
        cdef Mosaic* S = self.S
        cdef const Segment* g
        cdef const double* F
        cdef Index width = self.E.width, ld = S.b + 1, column = 0, segment, t, t0, t1, rows, b, done, n
        cdef double* X = self.X + S.b * width
        for segment in range(self.layout.count):
            g = self.layout.segments + segment
            t0 = (max(0, self.resume - column) + S.tile - 1) // S.tile * S.tile
            if column + g.n <= self.begin:
                t0 = g.n
            if t0 == 0:
                memset(self.X, 0, S.b * width * sizeof(double))
            while t0 < g.n and column + t0 < self.end and not self.cancelled:
                t1 = min(t0 + S.tile, g.n)
                rows, b = first_row(S, g, t1) - first_row(S, g, t0), tile_band(S, g, t0)
                F = self.factor.tile(g, t0)
                self.prepare(g, X, t0, t1 - t0)
                done, t = 0, t0
                while done < rows:  # a block at a time, which stays in the first-level cache
                    n = rows - done
                    n = n // ((n + self.block_rows - 1) // self.block_rows)
                    t = self.fill(g, X, t0, t, t1, done + n)
                    self.solve(X + done * width, F + done * ld, n, b)
                    if column + t0 >= self.begin:
                        if self.reduction == GRAM:
                            loops.gram(self.result, X + done * width, self.Y, n, width)
                        elif self.reduction == TRIANGLE:
                            loops.fold(self.result, self.Y, n, self.E.count * S.d, width, False)
                        else:
                            self.stored += n * width
                    done += n
                if t1 < g.n:
                    memmove(self.X, self.X + rows * width, S.b * width * sizeof(double))
                if self.listens:
                    beat(&self.pulse, <double> rows * width * (width + b))
                t0 = t1
            column += g.n
            if column >= self.end:
                break
        return 0

    cdef void solve(self, double* X, const double* F, Index n, Index b) noexcept nogil:
        """X ← L⁻¹·X for n rows, with D⁻¹·X beside it for a Gram matrix, or else the rows of J."""
        cdef Index ld = self.S.b + 1
        cdef double* Y = self.stored if self.reduction == STORE else self.Y
        if self.reduction == GRAM:
            loops.forward_block(X, Y, self.E.width, F, n, b, ld, F, ld)
        else:
            loops.pivot_roots(self.roots, F, n, ld)
            loops.forward_block(X, Y, self.E.width, F, n, b, ld, self.roots, 1)

    cdef Index fill(
        self, const Segment* g, double* X, Index t0, Index t, Index t1, Index rows
    ) noexcept nogil:
        """Write constraints' rows from column t on, until the tile has so many. Returns the next column."""
        cdef Index d = self.S.d, width = self.E.width, end = t, e
        if g.first:
            while end < t1 and g.first[end] - g.first[t0] < rows:
                end += 1
        else:
            end = t0 + (rows + d - 1) // d
        end = max(min(t0 + padded(end - t0), t1), t)
        for e in range(d):
            loops.interleave(
                X + e * width, self.at, t - t0, end - t0, width, self.plus + e * width,
                self.minus + e * width if self.E.gamma else NULL,
            )
        return end

    cdef void prepare(self, const Segment* g, double* X, Index t0, Index n) noexcept nogil:
        """Make a tile's series, and write the rows of its missing elements."""
        cdef Mosaic* S = self.S
        cdef Columns* E = &self.E
        cdef Index d = S.d, width = E.width, start = first_row(S, g, t0), r, i, e, a, c, t, k
        cdef const Index* first = g.first
        cdef Index* at = self.at
        cdef double* row
        cdef const double* y
        if g.first:
            for t in range(n):
                at[t] = (first[t0 + t] - start) * width
            self.stride = 0
        elif self.stride != d * width:
            self.stride = d * width
            for t in range(self.span):
                at[t] = t * d * width
        self.factors[0], self.factors[1] = E.alpha, -E.beta
        for r in range(E.count if E.alpha else 0):
            i = E.block[r]
            if r == 0 or i != E.block[r - 1]:
                c = block_start(S, g, i) + t0
                self.series[0], self.series[1] = S.p + c, E.correction + c
                loops.combine(self.data + i * self.span, n + S.m[i] - 1, self.series, self.factors, 2)
        for c in range(d * width):
            self.plus[c] = self.minus[c] = self.zeros
        for e in range(d):
            for r in range(E.count if E.alpha else 0):
                self.plus[e * width + r * d + e] = self.data + E.block[r] * self.span + E.lag[r]
            if E.gamma and S.variance:
                self.element_images(g, e, t0, n)
        if E.gamma and not S.variance:
            self.block_images(g, t0, n)
        for k in range(gaps_before(S, g, t0), gaps_before(S, g, t0 + n)):
            row, y = X + (g.gap_row[k] - start) * width, E.y + g.y0 + g.gap_time[k]
            for c in range(0, width, 4):
                row[c] = row[c + 1] = row[c + 2] = row[c + 3] = 0
            i = g.gap_block[k]
            for a in range(d if E.gamma else 0):
                for r in range(self.starts[i], self.starts[i + 1]):
                    row[r * d + a] = -E.gamma * y[a * S.plane - E.lag[r]]

    cdef void block_images(self, const Segment* g, Index t0, Index n) noexcept nogil:
        """Point `minus` at the second term: a series for each block, row of R and row of constraints.

        Blocks of one height take the same shifts of y, and are made together.
        """
        cdef Mosaic* S = self.S
        cdef Columns* E = &self.E
        cdef Index d = S.d, first = 0, last, m, rows, i, e, a, l, r
        cdef double* image = self.images
        while first < S.q:
            m, last, rows = S.m[first], first, 0
            while last < S.q and S.m[last] == m:
                for e in range(d if g.variance[last] and self.starts[last] < self.starts[last + 1] else 0):
                    r = e * S.M + S.offset[last]
                    for l in range(m):
                        self.factors[rows * m + l] = E.gamma * g.variance[last] * S.R[r + l]
                    rows += 1
                last += 1
            for a in range(d):
                rows = 0
                for i in range(first, last):
                    for e in range(d if g.variance[i] and self.starts[i] < self.starts[i + 1] else 0):
                        for r in range(self.starts[i], self.starts[i + 1]):
                            self.minus[e * E.width + r * d + a] = image + m - 1 - E.lag[r]
                        self.outs[rows], rows, image = image, rows + 1, image + self.span
                for l in range(m):
                    self.series[l] = E.y + a * S.plane + g.y0 + t0 - m + 1 + l
                loops.combine_many(self.outs, rows, n + m - 1, self.series, self.factors, m)
            first = last

    cdef void element_images(self, const Segment* g, Index e, Index t0, Index n) noexcept nogil:
        """The same with a weight for each element: one series for each column."""
        cdef Mosaic* S = self.S
        cdef Columns* E = &self.E
        cdef Index r, i, a, l, c
        cdef double* shifted
        cdef double* image
        for r in range(E.count):
            i = E.block[r]
            for l in range(S.m[i]):
                self.factors[l] = E.gamma * S.R[e * S.M + S.offset[i] + l]
            for a in range(S.d):
                c = r * S.d + a
                shifted = self.shifts + c * self.span
                if e == 0:
                    loops.product(
                        shifted, S.variance + block_start(S, g, i) + t0,
                        E.y + a * S.plane + g.y0 + t0 - E.lag[r], n + S.m[i] - 1,
                    )
                for l in range(S.m[i]):
                    self.series[l] = shifted + l
                image = self.images + (e * E.width + c) * self.span
                loops.combine(image, n, self.series, self.factors, S.m[i])
                self.minus[e * E.width + c] = image

    cdef void add_shift_gram(self, double* H, double sign) noexcept nogil:
        """H += sign·VᵀV above the diagonal, where V's columns are W^(−1/2)·G'ᵀ·y."""
        cdef Index segment
        for segment in range(self.layout.count):
            if self.S.variance:
                self.element_shift_gram(self.layout.segments + segment, H, sign)
            else:
                self.block_shift_gram(self.layout.segments + segment, H, sign)

    cdef void block_shift_gram(self, const Segment* g, double* H, double sign) noexcept nogil:
        """With one weight a block, VᵀV holds the correlations Σₜ y[a, t]·y[e, t − l]."""
        cdef Mosaic* S = self.S
        cdef Columns* E = &self.E
        cdef Index d = S.d, a, e, l, r, s
        cdef double* correlation = self.shifts
        memset(correlation, 0, d * d * S.mu * sizeof(double))
        correlate(S, g, E.y, self.series, correlation)
        for r in range(E.count):
            for s in range(r, self.starts[E.block[r] + 1]):
                l = E.lag[s] - E.lag[r]
                for a in range(d):
                    for e in range(d):
                        H[(r * d + a) * E.width + s * d + e] += (
                            sign * g.variance[E.block[r]] * correlation[(a * d + e) * S.mu + l]
                        )

    cdef void element_shift_gram(self, const Segment* g, double* H, double sign) noexcept nogil:
        cdef Mosaic* S = self.S
        cdef Columns* E = &self.E
        cdef Index d = S.d, first, last, i, tau, n, c, other
        for i in range(S.q):
            first, last, tau = self.starts[i], self.starts[i + 1], 0
            while tau < g.n + S.m[i] - 1:
                n = min(self.span, g.n + S.m[i] - 1 - tau)
                for c in range(first * d, last * d):
                    self.series[c] = E.y + c % d * S.plane + g.y0 + tau - E.lag[c // d]
                for c in range(first * d, last * d):
                    loops.product(self.shifts, S.variance + block_start(S, g, i) + tau, self.series[c], n)
                    memset(self.factors + c, 0, (last * d - c) * sizeof(double))
                    loops.dots(self.factors + c, self.shifts, n, self.series + c, last * d - c)
                    for other in range(c, last * d):
                        H[c * E.width + other] += sign * self.factors[other]
                tau += n
