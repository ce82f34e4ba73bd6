"""Where each part of a mosaic problem lies: block columns, missing elements, tiles and factors."""

import numpy as np

from ..dispatch cimport SCALAR_BAND, block_start, padded


cdef class Layout:
    """The shape of the banded system K = [Γ Gₘ; Gₘᵀ 0], where Gₘ is G's columns for missing elements.

    Γ gives missing elements a variance like their neighbours'. That changes no solution, since
    Gₘᵀ·y = 0, and keeps Γ definite. Each missing element's row follows the last constraint that holds
    it, so K has an LDLᵀ factorization without pivoting, with negative pivots in those rows alone.

    Parameters
    ----------
    p : ndarray
        The data, with 0 for missing elements.
    heights, widths : tuple of int
    d : int
    block_variances : ndarray
        1/weight of each block, in the order of p; a typical value if elements have their own.
    variances : ndarray or None
        1/weight of each element, if that varies within a block.
    missing : ndarray or None
        The positions of the missing elements, ascending.
    """

    def __init__(
        self, const double[::1] p, tuple heights, tuple widths, Index d,
        const double[::1] block_variances, const double[::1] variances, const Index[::1] missing,
    ):
        cdef Mosaic* S = &self.S
        cdef Segment* g
        cdef Index i, j, seen = 0, gaps
        self.arena = Arena()
        self.arrays = p, block_variances, variances
        S.q, S.d, S.p = len(heights), d, &p[0]
        if variances is not None:
            S.variance = &variances[0]
        cdef Index* m = <Index*> self.arena.take(2 * S.q, sizeof(Index))
        S.m, S.offset = m, m + S.q
        for i in range(S.q):
            m[i], m[S.q + i] = heights[i], S.M
            S.M += m[i]
            S.mu = max(S.mu, m[i])
        S.lags = min(S.mu, max(widths))
        S.b = d * S.lags - 1
        S.tile = 32 * max(1, min(8, 1024 // (d * d * S.M)))
        self.count, self.tile_rows = len(widths), S.tile * d
        self.gaps = 0 if missing is None else missing.shape[0]
        self.segments = <Segment*> self.arena.take(self.count, sizeof(Segment))
        for j in range(self.count):
            g = self.segments + j
            g.n, g.p0, g.variance, g.owner = widths[j], self.size, &block_variances[j * S.q], j
            g.rows = g.n * d
            self.size += S.M + S.q * (g.n - 1)
            self.columns += g.n
            gaps = 0
            while seen + gaps < self.gaps and missing[seen + gaps] < self.size:
                gaps += 1
            if gaps:
                self.order_gaps(g, &missing[seen], gaps)
            seen += gaps
        if self.count > 1 and variances is None:
            self._share_factors(np.asarray(block_variances).reshape(self.count, S.q), widths)
        self.place()

    def _share_factors(self, block_variances, widths):
        """With equal weights, a short block column's factor is the start of a longer one's."""
        cdef Index j
        owners = {}
        for j in sorted(range(self.count), key=widths.__getitem__, reverse=True):
            if self.segments[j].first == NULL:
                self.segments[j].owner = owners.setdefault(block_variances[j].tobytes(), j)

    cdef int order_gaps(self, Segment* g, const Index* missing, Index gaps) except -1:
        """Give each missing element its row, by a counting sort on the last column that holds it."""
        cdef Mosaic* S = &self.S
        cdef Index tiles = (g.n + S.tile - 1) // S.tile, i = 0, k, t, tau, tile, at
        cdef Index* first = <Index*> self.arena.take(g.n + 2 + 3 * gaps + tiles, sizeof(Index))
        cdef Index* block = first + g.n + 2
        cdef Index* time = block + gaps
        cdef Index* row = time + gaps
        cdef Index* band = row + gaps
        for k in range(gaps):
            while i + 1 < S.q and missing[k] >= block_start(S, g, i + 1):
                i += 1
            first[2 + min(missing[k] - block_start(S, g, i), g.n - 1)] += 1
        for t in range(g.n):
            first[t + 2] += first[t + 1]
        i = 0
        for k in range(gaps):
            while i + 1 < S.q and missing[k] >= block_start(S, g, i + 1):
                i += 1
            tau = missing[k] - block_start(S, g, i)
            t = min(tau, g.n - 1)
            at = first[t + 1]
            first[t + 1] += 1
            block[at], time[at], row[at] = i, tau, at + (t + 1) * S.d
        for t in range(g.n + 1):
            first[t] += t * S.d
        for tile in range(tiles):
            for t in range(max(0, tile * S.tile - S.lags), min(g.n, (tile + 1) * S.tile)):
                band[tile] = max(band[tile], first[min(t + S.lags, g.n)] - 1 - first[t])
            S.b = max(S.b, band[tile])
            self.tile_rows = max(self.tile_rows, first[min(g.n, (tile + 1) * S.tile)] - first[tile * S.tile])
        g.first, g.gap_block, g.gap_time, g.gap_row, g.tile_band = first, block, time, row, band
        g.rows += gaps
        return 0

    cdef int place(self) except -1:
        """Lay the block columns end to end, with zeros between them for the solves and shifts to read."""
        cdef Mosaic* S = &self.S
        cdef Segment* g
        cdef Index j
        if S.b > SCALAR_BAND:
            S.b = padded(S.b + 1) - 1
        self.rows, S.plane = S.b, S.mu
        for j in range(self.count):
            g = self.segments + j
            g.x0, g.y0 = self.rows, S.plane
            self.rows += g.rows + S.b
            S.plane += g.n + S.mu
            if g.owner == j:
                g.f0 = self.factor_columns + S.b
                self.factor_columns = g.f0 + g.rows
        return 0
