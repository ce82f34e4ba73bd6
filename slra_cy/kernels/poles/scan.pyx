"""The strongest modes of a fit's residual r, over a grid of decays and frequencies.

A new mode e lowers the cost by |eᴴr|²/(‖e‖² − ‖Qᴴe‖²), where Q is an orthonormal basis of what adapts to it.
For one decay, each product is a Fourier transform under the window exp(−decay·t).
"""

import numpy as np

cimport cython
from libc.math cimport M_PI, exp, fabs, remainder
from libc.string cimport memset

from ..dispatch cimport LANES, loops
from ..threads cimport beat

cdef double RATIO = 4  # between the decays that are scanned; a mode between two keeps 8/9 of its gain
cdef double SPAN = 8  # e-folds after which a mode has no energy left that matters
cdef Index MOST_PROJECTED = 1 << 20  # entries of Q
cdef double INSIDE = 1e-10  # a mode with less than this share of its energy outside Q is taken to have this
cdef Index MOST_PEAKS = 3


@cython.final
cdef class Scan:
    """For the fits of one cost.

    Parameters
    ----------
    cost : PoleCost
    chosen : ndarray
        The records that count, the longest first.
    family : str
        Of the new poles.
    """

    def __init__(self, PoleCost cost, chosen, str family):
        cdef Index size = cost.lengths[<Index> chosen[0]], j, k, t
        cdef Window* window
        cdef double weight, ratio, total
        decays, decay = [0] if family in ("stable", "undamped") else [-RATIO, 0], RATIO  # over the record
        while family != "undamped" and decay < 2 * size:
            decays, decay = [*decays, decay], RATIO * decay
        self.cost, self.chosen, self.longest, self.turns = cost, chosen, size, family != "real"
        self.arena, self.transforms, self.count = Arena(), Transforms(2 * size), len(decays)
        self.windows = <Window*> self.arena.take(self.count, sizeof(Window))
        self.peaks = <Peak*> self.arena.take(self.count * MOST_PEAKS + 1, sizeof(Peak))
        self.energies = self.arena.doubles(self.count * len(chosen))
        for j in range(self.count):
            window = self.windows + j
            window.decay = decays[j] / size
            window.span = min(size, <Index> (SPAN / window.decay) + 1) if window.decay > 0 else size
            window.plan, ratio = self.transforms.plan(2 * window.span), exp(-2 * window.decay)
            for k in range(self.chosen.shape[0]):
                total = 0
                for t in range(min(window.span, cost.lengths[self.chosen[k]]) - 1, -1, -1):
                    weight = 1 if cost.roots is None else cost.roots[cost.starts[self.chosen[k]] + t]
                    total = total * ratio + weight * weight
                self.energies[j * self.chosen.shape[0] + k] = total + 1e-300
        self.residual = self.arena.doubles(cost.p.shape[0])
        self.Z = self.arena.doubles(4 * LANES * self.windows.plan.size)
        self.gains = self.Z + 2 * LANES * self.windows.plan.size
        self.inside = self.gains + LANES * self.windows.plan.size

    cdef int reserve(self, Index rank) except -1:
        """Room for a Q of so many poles."""
        cdef PoleCost cost = self.cost
        cdef Index z = cost.z, at = cost.starts[self.chosen[0]], size = self.longest
        if self.own_cost is None:
            roots = None if cost.roots is None else np.asarray(cost.roots)[at : at + size]
            zero, nothing = np.zeros(1, np.intp), np.zeros(size, complex if z == 2 else float)
            self.own_cost = PoleCost(nothing, zero, zero + size, np.ones(1), roots)
        self.own_cost.reserve(rank)
        self.own = Planes(self.own_cost.capacity + 1, size, z == 2)
        return 0

    cdef int project_out(self, const double* poles, Index rank) except -1 nogil:
        """Q ← the longest record's series with these poles, times its weights. There may be none."""
        cdef Index z = self.cost.z, n = self.longest, j, i, t, part
        cdef double* v
        cdef const double* R
        cdef double scale, sign
        self.own_count = rank if rank * n <= MOST_PROJECTED and rank < n else 0
        if not self.own_count:
            return 0
        if self.own is None or rank >= self.own.capacity:
            with gil:
                self.reserve(rank)
        cdef Index ld = self.own_cost.ld
        self.own_cost.place_basis(poles, rank)
        self.own_cost.factor_basis(0)
        self.own_cost.write_basis(self.own.data, n)
        R = self.own_cost.factors
        for j in range(rank):  # Φ·R⁻¹. Each row of R may have either sign, which its diagonal shows
            v = self.own.vector(j)
            scale = 1 / (fabs(R[z * j * (ld + 1)]) or 1e300)
            for part in range(z):
                for i in range(j):
                    t = (z * i + part) * ld
                    sign = 1 if R[t + z * i + part] < 0 else -1
                    self.own.shares[part * (j + 1) + i] = sign * scale * R[t + z * j]
                self.own.shares[part * (j + 1) + j] = scale * (part == 0)
            self.own.expand(self.Z, self.own.shares, j + 1, j + 1)
            for t in range(z * n):
                v[t] = self.Z[t]
            beat(&self.pulse, 4.0 * n * j)
        memset(self.own.vector(rank), 0, z * n * sizeof(double))
        for j in range(2 * z * rank if self.own_cost.roots is not None else 0):
            loops.product(self.own.data + j // 2 * n, self.own.data + j // 2 * n, &self.own_cost.roots[0], n)
        return 0

    cdef Index find(self, Index wanted) except -1 nogil:
        """Up to so many `peaks` of the last fit, the best first and apart; and the best `real` pole."""
        cdef Index found = 0, kept = 0, j, k, best
        cdef Peak* peaks = self.peaks
        cdef Peak peak
        cdef double apart
        self.cost.write_residual(self.residual)
        self.real = Peak(0, 0, 0)
        for j in range(self.count):
            self.measure(j)
            found += self.pick(self.windows + j, peaks + found, min(wanted, MOST_PEAKS))
        for j in range(found):
            best = j
            for k in range(j, found):
                best = k if peaks[k].gain > peaks[best].gain else best
            peak = peaks[best]
            peaks[best] = peaks[j]
            for k in range(kept):
                apart = fabs(remainder(peak.angle - peaks[k].angle, 2 * M_PI))
                if apart < reach(peaks[k].decay, self.longest):
                    break
            else:
                peaks[kept], kept = peak, kept + 1
                if kept == wanted:
                    break
        return kept

    cdef int measure(self, Index index) except -1 nogil:
        """The gains at one decay. Two real columns of Q go as a complex one, whose spectrum mixes ±f."""
        cdef const Window* window = self.windows + index
        cdef Index z = self.cost.z, length = LANES * window.plan.size, n = self.longest, k, record, f
        cdef const double* energies = self.energies + index * self.chosen.shape[0]
        cdef const double* row
        cdef double ratio = exp(-window.decay), share
        memset(self.gains, 0, length * sizeof(double))
        for k in range(self.chosen.shape[0]):
            record = self.chosen[k]
            row = self.residual + self.cost.starts[record] * z
            loops.spectrum(
                self.Z, &window.plan, row, row + 1 if z == 2 else NULL, z,
                min(window.span, self.cost.lengths[record]), ratio,
            )
            loops.add_power(self.gains, self.Z, &window.plan, self.cost.weights[record] / energies[k])
            beat(&self.pulse, 40.0 * length)
        if not self.own_count:
            return 0
        memset(self.inside, 0, length * sizeof(double))
        for k in range((z * self.own_count + 1) // 2):
            row = self.own.data + 2 * k * n
            loops.spectrum(self.Z, &window.plan, row, row + n, 1, window.span, ratio)
            loops.add_power(self.inside, self.Z, &window.plan, 1 / energies[0])
            beat(&self.pulse, 40.0 * length)
        for f in range(length if z == 2 else length // 2 + 1):
            share = self.inside[f] if z == 2 else (self.inside[f] + self.inside[-f & (length - 1)]) / 2
            self.gains[f] /= max(1 - share, INSIDE)
        return 0

    cdef Index pick(self, const Window* window, Peak* peaks, Index wanted) noexcept nogil:
        """The highest peaks of those gains. A real series' pair of poles gains twice what one does."""
        cdef Index z = self.cost.z, length = LANES * window.plan.size, size = length // (3 - z), j, f, place
        cdef Index near = <Index> (reach(window.decay, self.longest) * length / (2 * M_PI))
        cdef double* gains = self.gains
        cdef double best, angle
        for j in range((1 + self.turns) if z == 1 or not self.turns else 0):
            if gains[j * size] > self.real.gain:
                self.real = Peak(gains[j * size], j * M_PI, window.decay)
            gains[j * size] = 0
        for j in range(wanted if self.turns else 0):
            best, place = 0, 0
            for f in range(size):
                if gains[f] > best:
                    best, place = gains[f], f
            angle = 2 * M_PI * (place if z == 2 or place else 0.5) / length
            peaks[j] = Peak((3 - z) * best, angle, window.decay)
            for f in range(place - near, place + near + 1):
                gains[f & (length - 1)] = 0
        return wanted if self.turns else 0


cdef inline double reach(double decay, Index length) noexcept nogil:
    """The angle either way within which another peak belongs to the same line."""
    return M_PI * (fabs(decay) + 4.0 / length)
