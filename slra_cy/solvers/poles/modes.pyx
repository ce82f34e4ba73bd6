"""What a fit would gain by a new mode, and lose without one of its own."""

import enum
from collections import namedtuple

import numpy as np

cimport cython
from libc.math cimport INFINITY, copysign, cos, exp, fabs, hypot, log, sin
from libc.string cimport memcpy

from ...kernels.memory cimport by_columns, copy_in, copy_out
from ...kernels.poles.scan cimport Peak
from ...kernels.poles.transfer cimport transfer_work, write_losses

cdef double CHANCE = 2e-3  # for each Fourier bin; the decays and the frequencies between multiply it by five
cdef double NEARLY_REAL = 10  # line widths from the real axis, within which a real pole can stand for a pair

Change = namedtuple("Change", ["size", "poles"])
Change.__doc__ = "Other poles, and by how much they change the cost, either way."


class Refit(enum.IntEnum):
    """What of the fit adapts to a new mode. With less, the gain of one beside the fit's own is underrated."""

    NOTHING = 0
    AMPLITUDES = 1
    POLES = 2  # to first order, which shows where one line should be two


def noise_gain(records):
    """What white noise's strongest mode exceeds one time in a hundred, over a real observation's variance."""
    from scipy import special

    return float(special.chdtri(2 * np.count_nonzero(records.lengths), CHANCE / records.longest))


@cython.final
cdef class Modes:
    """Scans of one `PoleProblem`'s fits. Without the GIL, they take the free poles that `reserve` was for."""

    def __init__(self, problem):
        self.problem, self.cost, self.is_free = problem, problem.cost, problem.family == "any"
        self.z, self.known, self.capacity = self.cost.z, np.array(problem.known, complex).view(float), -1

    def additions(self, poles, int refit, Index count=1):
        """The strongest modes of the residual, best first: `count` peaks, and for real data a real pole."""
        cdef const double[::1] given = self._taken(poles)
        with nogil:
            self.add(&given[0], given.shape[0] // 2 - 1, refit, count)
        return listed(&self.added)

    def losses(self, poles):
        """Each mode's pole, and the rise in cost without it if the other poles stay put."""
        cdef const double[::1] given = self._taken(poles)
        self.weakest(&given[0], len(poles))
        return by_columns(self.modes, (self.count,), True), copy_out(self.rises, self.count)

    def removals(self, poles, Index count):
        """The ways to do with one pole fewer, or for real data two, cheapest first."""
        cdef const double[::1] given = self._taken(poles)
        with nogil:
            self.remove(&given[0], given.shape[0] // 2 - 1, count)
        return listed(&self.removed)

    def _taken(self, poles):
        """As doubles, with a spare pole so that there is one to point to."""
        self.reserve(len(poles))
        return np.append(poles, 0j).view(float)

    cdef int reserve(self, Index rank) except -1:
        cdef Index known = self.known.shape[0] // 2, k
        self.cost.reserve(rank + known)
        if rank <= self.capacity:
            return 0
        self.arena, self.capacity = Arena(), rank + 4
        cdef Index size = 2 * (self.capacity + 2)
        self.modes = self.arena.doubles((2 + 2 * MOST_CHANGES) * size + transfer_work(self.capacity + known))
        self.rises, self.work = self.modes + size, self.modes + (2 + 2 * MOST_CHANGES) * size
        self.order = <Index*> self.arena.take(size, sizeof(Index))
        for k in range(MOST_CHANGES):
            self.added.poles[k] = self.modes + (2 + 2 * k) * size
            self.removed.poles[k] = self.added.poles[k] + size
        return 0

    cdef double value(self, const double* poles, Index rank) except? -1 nogil:
        cdef Index j
        memcpy(self.work, poles, 2 * rank * sizeof(double))
        for j in range(self.known.shape[0]):
            self.work[2 * rank + j] = self.known[j]
        return self.cost.place_at(self.work, rank, rank + self.known.shape[0] // 2)

    cdef double weakest(self, const double* poles, Index rank) except? -1 nogil:
        """The least of the `rises` of the `modes`."""
        cdef Index j
        cdef double least = INFINITY
        self.value(poles, rank)
        self.count = write_losses(self.modes, self.rises, self.cost, self.work)
        for j in range(self.count):
            least = min(least, self.rises[j])
        return least

    cdef int add(self, const double* poles, Index rank, int refit, Index count) except -1 nogil:
        """Fill `added`."""
        cdef Index known = self.known.shape[0] // 2, found, j
        cdef double* out
        cdef Peak peak
        if self.scan is None:
            with gil:
                self.scan = Scan(self.cost, self.problem.records.chosen, self.problem.family)
        self.value(poles, rank)
        for j in range(2 * rank * refit):
            self.work[j] = poles[j % (2 * rank)]
        for j in range(2 * known):
            self.work[2 * rank * refit + j] = self.known[j]
        self.scan.project_out(self.work, refit * rank + known if refit else 0)
        found, self.added.count = self.scan.find(count), 0
        for j in range(found + (self.z == 1 or not self.scan.turns)):
            peak = self.scan.peaks[j] if j < found else self.scan.real
            out = <double*> memcpy(self.added.poles[j], poles, 2 * rank * sizeof(double)) + 2 * rank
            out[0] = out[2] = exp(-peak.decay) * cos(peak.angle)
            out[1] = exp(-peak.decay) * sin(peak.angle) if j < found else 0
            out[3] = -out[1]
            enter(&self.added, peak.gain, rank + 1 + (self.z == 1 and j < found), -1)
        return 0

    cdef int remove(self, const double* poles, Index rank, Index count) except -1 nogil:
        """Fill `removed`."""
        cdef Changes* ways = &self.removed
        cdef Index singles = 0, pairs = 0, near = 0, j, k, left
        cdef double* out
        cdef double base, size
        self.weakest(poles, rank)
        base, ways.count = self.cost.f, 0
        cdef Index* single = self.order
        cdef Index* pair = self.order + self.count
        for j in range(self.count):
            if self.z == 1 and self.modes[2 * j + 1] > 0:
                pairs = insert(pair, pairs, j, self.rises)
            else:
                singles = insert(single, singles, j, self.rises)
        for j in range(min(singles if count == 1 else pairs, 2)):
            k = single[j] if count == 1 else pair[j]
            enter(ways, self.rises[k], self.without(ways.poles[ways.count], k, k), 1)
        if count == 2 and singles > 1:
            left = self.without(ways.poles[ways.count], single[0], single[1])
            enter(ways, self.rises[single[0]] + self.rises[single[1]], left, 1)
        for j in range(pairs + 1 if count == 1 and pairs else 0):  # a pair may shrink to one real pole
            k = pair[j % pairs]
            size = hypot(self.modes[2 * k], self.modes[2 * k + 1])
            if j == pairs and (near or singles):
                break
            if j < pairs and (
                near == 2
                or self.modes[2 * k + 1] >= NEARLY_REAL * size * (fabs(log(size)) + 1.0 / self.cost.longest)
            ):
                continue
            out, near = ways.poles[ways.count], near + 1
            left = self.without(out, k, k)
            out[2 * left], out[2 * left + 1] = copysign(size, self.modes[2 * k]), 0
            self.allow(out, left + 1)
            enter(ways, self.value(out, left + 1) - base, left + 1, 1)
        return 0

    cdef Index without(self, double* out, Index first, Index second) noexcept nogil:
        """Write the poles of all the modes but these, and count them."""
        cdef Index count = 0, j, way
        for way in range(3 - self.z):
            for j in range(self.count):
                if j != first and j != second and (way == 0 or self.modes[2 * j + 1] != 0):
                    out[2 * count] = self.modes[2 * j]
                    out[2 * count + 1], count = (1 - 2 * way) * self.modes[2 * j + 1], count + 1
        return count

    cdef int allow(self, double* poles, Index rank) except -1 nogil:
        if not self.is_free:
            with gil:
                copy_in(poles, self.problem.allowed(by_columns(poles, (rank,), True)).view(float), 2 * rank)
        return 0


cdef void enter(Changes* changes, double size, Index rank, int way) noexcept nogil:
    """Sort in the poles that were written after the others, by rising size times `way`."""
    cdef Index j = changes.count
    cdef double* poles = changes.poles[j]
    while j and way * size < way * changes.sizes[j - 1]:
        changes.sizes[j], changes.ranks[j] = changes.sizes[j - 1], changes.ranks[j - 1]
        changes.poles[j], j = changes.poles[j - 1], j - 1
    changes.sizes[j], changes.ranks[j], changes.poles[j] = size, rank, poles
    changes.count += 1


cdef Index insert(Index* places, Index count, Index place, const double* keys) noexcept nogil:
    """Keep the places in the order of their keys, and count them."""
    cdef Index j = count
    while j and keys[place] < keys[places[j - 1]]:
        places[j], j = places[j - 1], j - 1
    places[j] = place
    return count + 1


cdef list listed(const Changes* changes):
    return [
        Change(changes.sizes[j], by_columns(changes.poles[j], (changes.ranks[j],), True))
        for j in range(changes.count)
    ]
