"""The inner problem in double-double arithmetic, for a Γ that is ill-conditioned or singular."""

from ...checks import require_memory

cimport cython
from libc.math cimport INFINITY, fabs

from ..dense cimport norm
from ..dispatch cimport INFEASIBLE, SINGULAR, UNDETERMINED, Index, Segment, loops
from ..threads cimport beat

cdef double EPSILON = 1e-32
cdef double DEPENDENT = 1e-24  # a pivot this small, relative to its row, is zero
cdef double UNSEEN = 1e12  # a filling this much larger than the data reaches them only through R's rounding
cdef double SATISFIED = 1e-9  # a dependent constraint must hold this well, relative to its terms


@cython.final
cdef class ExtendedProjection:
    """The same factorization of K as `Factor`, with twice the digits, and with dependent rows dropped."""

    def __cinit__(self, Layout layout):
        cdef Index j
        self.layout, self.S, self.arena = layout, &layout.S, Arena()
        require_memory("p", 2.0 * layout.rows * (self.S.b + 2), "its stable factorization", "use less data")
        self.F = <Extended*> self.arena.take(layout.rows * (self.S.b + 1), sizeof(Extended))
        self.x = <Extended*> self.arena.take(layout.rows, sizeof(Extended))
        self.floors = self.arena.doubles(self.S.d + self.S.q)
        for j in range(layout.size):
            self.largest = max(self.largest, fabs(self.S.p[j]))

    cdef double compute(self, double* y, double* correction) except -1 nogil:
        """Write y and Δp, rounded, and return the cost.

        It is infinite if the fixed elements are infeasible, or if even these digits leave it in doubt.
        """
        cdef Mosaic* S = self.S
        cdef const Segment* g
        cdef Extended* F
        cdef Index segment, tile, tiles, a, i, j
        cdef double cost = 0, doubt = 0, terms = 0, work = 20.0 * self.layout.tile_rows * S.b * (S.b + S.M)
        cdef int flags = 0
        for j in range(S.d * S.M):
            terms += fabs(S.R[j]) * self.largest
        for segment in range(self.layout.count):
            g = self.layout.segments + segment
            F, tiles = self.F + g.x0 * (S.b + 1), (g.n + S.tile - 1) // S.tile
            for a in range(S.d):
                self.floors[a] = 0
                for i in range(S.q):
                    for j in range(a * S.M + S.offset[i], a * S.M + S.offset[i] + S.m[i]):
                        self.floors[a] += DEPENDENT * g.variance[i] * S.R[j] * S.R[j]
            for i in range(S.q):
                self.floors[S.d + i] = DEPENDENT / g.variance[i]
            for tile in range(tiles):
                loops.extended_assemble(S, g, F, self.x + g.x0, tile * S.tile, min(g.n, (tile + 1) * S.tile))
                beat(&self.pulse, work)
            for tile in range(tiles):
                flags |= loops.extended_factor(
                    S, g, F, self.x + g.x0, self.floors, SATISFIED * terms,
                    tile * S.tile, min(g.n, (tile + 1) * S.tile),
                )
                if flags & INFEASIBLE:
                    return INFINITY
                beat(&self.pulse, work)
            for tile in range(tiles - 1, -1, -1):
                loops.extended_backward(
                    S, g, F, self.x + g.x0, y + g.y0, tile * S.tile, min(g.n, (tile + 1) * S.tile)
                )
                beat(&self.pulse, work)
            cost += loops.extended_correct(S, g, self.x + g.x0, correction)
            for a in range(S.d):
                doubt += EPSILON * self.floors[a] / DEPENDENT * norm(y + a * S.plane + g.y0, g.n) ** 2
        if doubt > 1e-3 * cost:
            return INFINITY
        self.determined, self.singular = not flags & UNDETERMINED, flags & SINGULAR
        for j in range(self.layout.size if self.layout.gaps else 0):
            self.determined &= fabs(correction[j]) <= UNSEEN * self.largest
        return cost

    cdef void round_factor(self, double* F) noexcept nogil:
        """Put the factor in the place of `Factor`'s."""
        cdef Index ld = self.S.b + 1, segment, j
        cdef Segment* g
        for segment in range(self.layout.count):
            g = self.layout.segments + segment
            if g.owner == segment:
                g.settled = g.n
                for j in range(g.rows * ld):
                    F[g.f0 * ld + j] = self.F[g.x0 * ld + j].hi

    cdef int add_gram(self, const Columns* E, double sign, double* H, double* ring) except -1 nogil:
        """H += sign·JᵀJ. H has rows of 2·width, and the ring b + 1 of them."""
        cdef Mosaic* S = self.S
        cdef const Segment* g
        cdef Index segment, t
        for segment in range(self.layout.count):
            g = self.layout.segments + segment
            for t in range(g.n):
                loops.extended_gram(S, g, E, self.F + g.x0 * (S.b + 1), sign, H, ring, t, t + 1)
                beat(&self.pulse, 10.0 * S.d * E.width * (E.width + S.b))
        return 0

    cdef int add_shift_gram(self, const Columns* E, double sign, double* H, double* ring) except -1 nogil:
        """H += sign·VᵀV"""
        cdef const Segment* g
        cdef Index segment, t
        for segment in range(self.layout.count):
            g = self.layout.segments + segment
            for t in range(g.n):
                loops.extended_shift_gram(self.S, g, E, sign, H, ring, t, t + 1)
                beat(&self.pulse, 10.0 * E.width * E.width)
        return 0
