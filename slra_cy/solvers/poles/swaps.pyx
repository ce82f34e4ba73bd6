"""The main move of the search over poles, and the test of whether any move is needed.

A swap adds the strongest mode of the residual, descends, and drops the mode that is then worth least. The
same scan tells when to stop: if the residual holds nothing that compares with the fit's weakest mode, no
other poles can do better.
"""

import numpy as np

from .modes import noise_gain

from libc.string cimport memcpy

from ...kernels.memory cimport by_columns, copy_in
from ...models.likeness cimport lie_alike
from .modes cimport Changes

cdef double NO_SWAP = 0.07  # of the weakest mode's loss: swaps were seen to succeed only from a gain of 0.25
cdef double RIVAL = 0.2  # of that loss: from this gain on, quite other poles may do as well
cdef double SLIGHT = 0.1  # of the cost: a smaller gain earns no further moves, if white noise offers as much


cdef class Swaps:
    """From fits of so many free poles. `descend` takes a few steps from the poles that it is given."""

    def __init__(self, Modes modes, Index rank, bint is_thorough, descend):
        self.modes, self.rank, self.is_thorough, self.descend = modes, rank, is_thorough, descend
        self.arena = Arena()
        self.poles = self.arena.doubles(4 * rank + 4)
        self.larger = self.poles + 2 * rank
        modes.reserve(rank + 2)

    def are_worthwhile(self, fit):
        """Whether any move may better this fit. If so `is_doubtful` tells if more than its swaps may."""
        cdef double cost = fit.cost
        cdef bint found
        copy_in(self.larger, np.array(fit.poles, complex).view(float), 2 * self.rank)
        with nogil:
            found = self.open(self.larger, cost)
        return found

    def starts(self):
        """The poles of each swap from that fit. `modes` must make no other addition meanwhile."""
        cdef bint found
        while True:
            with nogil:
                found = self.take()
            if not found:
                return
            yield by_columns(self.start, (self.rank,), True)

    cdef bint open(self, const double* poles, double cost) except -1 nogil:
        cdef double gain
        memcpy(self.poles, poles, 2 * self.rank * sizeof(double))
        self.cost, self.loss = cost, 0 if self.is_thorough else self.modes.weakest(self.poles, self.rank)
        if cost < NO_SWAP * self.loss:
            return False
        self.modes.add(self.poles, self.rank, 0, 1)
        if (gain := self.modes.added.sizes[0]) < NO_SWAP * self.loss:
            return False
        if gain > RIVAL * self.loss and not self.noise:
            self.noise = self.noise_share()
        self.is_doubtful = self.is_thorough or gain > max(RIVAL * self.loss, cost * min(SLIGHT, self.noise))
        self.modes.add(self.poles, self.rank, 2, 2)
        self.addition, self.removal = 0, 2
        return True

    cdef double noise_share(self) except -1 with gil:
        """Of the cost, that white noise's strongest mode may gain."""
        records = self.modes.problem.records
        return noise_gain(records) / (records.known * self.modes.z)

    cdef bint take(self) except -1 nogil:
        """The next `start`, if any: the two cheapest ways back from each larger fit, but not to the same."""
        cdef const Changes* added = &self.modes.added
        cdef const Changes* removed = &self.modes.removed
        cdef Index rank, k
        while True:
            while self.removal < min(removed.count, 2):
                k, self.removal = self.removal, self.removal + 1
                if removed.sizes[k] * NO_SWAP * NO_SWAP > self.gained:
                    break
                if not lie_alike(removed.poles[k], self.rank, self.poles, self.rank, self.modes.cost.longest):
                    self.start = removed.poles[k]
                    return True
                if removed.sizes[k] < 1.1 * self.gained:
                    break
            if self.addition == added.count or not added.sizes[self.addition] >= RIVAL * self.loss:
                self.removal = 2
                return False
            rank = added.ranks[self.addition]
            memcpy(self.larger, added.poles[self.addition], 2 * rank * sizeof(double))
            self.gained = self.cost - self.rough(self.larger, rank)
            self.modes.remove(self.larger, rank, rank - self.rank)
            self.addition, self.removal = self.addition + 1, 0

    cdef double rough(self, double* poles, Index rank) except? -1 nogil:
        """Move the poles by a few steps, and return their cost."""
        with gil:
            fit = self.descend(by_columns(poles, (rank,), True))
            copy_in(poles, np.array(fit.poles, complex).view(float), 2 * rank)
            return fit.cost
