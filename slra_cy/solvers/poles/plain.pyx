"""The search over poles for small, complete records, compiled from the data to the answer.

It makes the first moves of exploration.py under the rules of search.py, with the same routines and so to the
same bits, and without the GIL. Most clear signals need no more. The others are left to those modules.
"""

import numpy as np

from ...optimizers.run import STATUSES
from ...results import Attempt
from ..kernel.variable_projection import ZERO
from ..problem import EXACT, SAFE
from ..search import MAX_ITERATIONS, ROUGH, ROUGH_GAIN, SAME, SET_UP
from .descent import Fit, PoleProblem
from .exploration import LONG, MEAN_ROUNDING, budget, new_subspace
from .records import Records

cimport cython
from libc.math cimport INFINITY, fabs, hypot
from libc.string cimport memcpy, memset

from ...kernels.dense cimport dot
from ...kernels.dispatch cimport Index
from ...kernels.memory cimport Arena, by_columns, copy_in, new_array
from ...kernels.poles.cost cimport PoleCost
from ...kernels.poles.subspace cimport Subspace
from ...kernels.poles.transfer cimport transfer_work, write_covariance, write_recurrence
from ...optimizers.gauss_newton cimport iterate
from ...optimizers.run cimport EXACT as IS_EXACT, ROUNDING, SMALL_DECREASE, Reason, Run
from ...optimizers.trust_step cimport TrustStep
from .chart cimport PoleChart
from .modes cimport Modes
from .swaps cimport Swaps

cdef enum:
    MOST_ATTEMPTS = 16

cdef Index MOST_WORK = 10**6  # samples × rank², beyond which the general search's overhead is negligible
cdef double MODERATE = SAFE, FLOOR = ZERO, NIL = EXACT, MEAN = MEAN_ROUNDING, TIE = SAME, GAIN = ROUGH_GAIN
cdef double FEW_STEPS = ROUGH, START = SET_UP
cdef Index LONGEST = MAX_ITERATIONS


cdef struct Ending:
    double cost
    Index iterations
    Reason reason


cdef struct Job:  # one set of data, and all that is found of it
    double* p
    double* poles
    double* history
    double* ordered
    double* kernel
    double* covariance
    bint is_found, has_covariance
    Index count, best
    Ending attempts[MOST_ATTEMPTS]


@cython.final
cdef class Descent:
    """The work space of the descents at one rank."""

    cdef PoleCost cost
    cdef PoleChart chart
    cdef TrustStep trust
    cdef Run run

    def __cinit__(self, PoleCost cost, Index rank, max_iterations, double tolerance):
        self.cost, self.chart = cost, PoleChart(cost, np.full(rank, 0.5), (), 0)
        self.trust, self.run = TrustStep(self.chart.n), Run(max_iterations)
        self.run.epsf = tolerance or self.run.epsf
        self.run.begin(self.chart, [0.0] * self.chart.n)

    cdef int go(self, const double* poles, double squared_norm, Ending* end) except -1 nogil:
        """The poles that it ends with are the chart's origin."""
        cdef Index rank = self.chart.rank
        self.cost.place_at(poles, rank, rank)
        self.chart.floor = FLOOR * (rank + 1) * squared_norm
        self.chart.restart()
        self.run.restart()
        iterate(self.chart, self.run, self.trust)
        end[0] = Ending(self.run.cost_at(self.run.iterations), self.run.iterations, self.run.reason)
        return 0


@cython.final
cdef class PlainSwaps(Swaps):
    """They make their own descents, of up to `limit` steps, and charge what is `left` of the budget."""

    cdef Descent single, pair
    cdef Index limit
    cdef double squared_norm, left

    cdef double rough(self, double* poles, Index rank) except? -1 nogil:
        if self.single is None:
            with gil:
                self.single = Descent(self.modes.cost, self.rank + 1, self.limit, GAIN)
                self.pair = Descent(self.modes.cost, self.rank + 2, self.limit, GAIN)
        cdef Ending end
        if rank == self.rank + 1:
            self.single.go(poles, self.squared_norm, &end)
            memcpy(poles, self.single.chart.origin, 2 * rank * sizeof(double))
        else:
            self.pair.go(poles, self.squared_norm, &end)
            memcpy(poles, self.pair.chart.origin, 2 * rank * sizeof(double))
        self.left -= end.iterations + 1
        return end.cost


def plain_search(records, rank, settings):
    """A `PlainSearch` for data like these; None if they, or the settings, are beyond it."""
    if settings.callback is not None or settings.starts > 1 or settings.multiple > 1:
        return None
    if records.longest > LONG or records.p.size * rank**2 > MOST_WORK or settings.deadline < INFINITY:
        return None
    is_complete = records.roots is None and records.sizes.min() > rank > 0
    return PlainSearch(records, rank, settings) if is_complete else None


@cython.final
cdef class PlainSearch:
    """For one set of data after another, each with the sizes and weights of `like`. It serves one thread."""

    cdef Arena arena
    cdef PoleCost cost
    cdef Subspace subspace
    cdef Descent descent
    cdef PlainSwaps swaps
    cdef Index z, rank, size
    cdef double budget
    cdef Job* job
    cdef double* p
    cdef double* work

    def __init__(self, like, Index rank, settings):
        self.arena, self.z, self.rank, self.size = Arena(), 1 + like.is_complex, rank, like.p.size
        data = new_array((self.size,), &self.p, like.is_complex)
        data[:] = 0
        problem = PoleProblem(Records(data, like.sizes, like.weights))
        self.cost, self.subspace = problem.cost, new_subspace(problem.records, rank)
        limit = MAX_ITERATIONS if settings.max_iterations is None else settings.max_iterations
        self.budget, self.descent = budget(rank) * settings.multiple, Descent(self.cost, rank, limit, 0)
        self.swaps = PlainSwaps(Modes(problem), rank, False, None)
        self.swaps.limit = settings.for_start().max_iterations
        self.work = self.arena.doubles(transfer_work(rank))

    def search(self, list series, bint with_answers=False):
        """For each array of data: None if it needs more than is here, or else its best fit and the attempts.

        The answers are then the series, shaped as its data; the poles, by falling modulus; their kernel; and
        its covariance, or None. The GIL is released once, so that threads do not queue for it.
        """
        cdef Index count = len(series), rank = self.rank, doubles = self.size * self.z, k
        cdef bint is_complex = self.z == 2
        cdef Arena arena = Arena()
        cdef Job* jobs = <Job*> arena.take(count, sizeof(Job))
        cdef double* space = arena.doubles(count * (2 * rank + LONGEST + 1))
        cdef list arrays = []
        for k in range(count):
            jobs[k].poles = space + k * (2 * rank + LONGEST + 1)
            jobs[k].history = jobs[k].poles + 2 * rank
            p = new_array(series[k].shape, &jobs[k].p, is_complex)
            copy_in(jobs[k].p, series[k].ravel("F").view(float), doubles)
            arrays.append((p,) if not with_answers else (
                p,
                new_array((rank,), &jobs[k].ordered, True),
                new_array((1, rank + 1), &jobs[k].kernel, is_complex),
                new_array((rank + 1, rank + 1), &jobs[k].covariance, is_complex),
            ))
        with nogil:
            for k in range(count):
                self.job = jobs + k
                memcpy(self.p, self.job.p, doubles * sizeof(double))
                self.job.is_found = self.run()
                if self.job.is_found and with_answers:
                    self.write_answers()
        return [self.outcome(jobs + k, arrays[k]) if jobs[k].is_found else None for k in range(count)]

    cdef int write_answers(self) except -1 nogil:
        cdef Job* job = self.job
        cdef Index rank = self.rank, freedom = self.size - (self.cost.records + 1) * rank
        self.cost.place_at(job.poles, rank, rank)
        self.cost.write_fit(job.p)
        largest_first(job.ordered, job.poles, rank)
        write_recurrence(job.kernel, job.ordered, rank, self.z == 2, self.work)
        job.has_covariance = write_covariance(job.covariance, self.cost, freedom, self.work)
        return 0

    cdef tuple outcome(self, const Job* job, tuple arrays):
        cdef Ending end
        cdef Index k
        cdef list attempts = []
        for k in range(job.count):
            end = job.attempts[k]
            name = "swapped" if k else "subspace"
            attempts.append(Attempt(name, end.cost, end.iterations, STATUSES[end.reason]))
        _, cost, iterations, status = attempts[job.best]
        poles, history = by_columns(job.poles, (self.rank,), True), by_columns(job.history, (iterations + 1,))
        found = Fit(poles, cost, iterations, status, history), tuple(attempts)
        return found + (arrays if job.has_covariance else (*arrays[:3], None)) if job.kernel else found

    cdef bint run(self) except -1 nogil:
        cdef Index rank = self.rank, leader
        cdef double squared_norm, mean
        if not self.measure(&squared_norm, &mean):
            return False
        self.cost.restart()
        self.subspace.find(self.p, self.job.poles)
        if not self.cost.place_at(self.job.poles, rank, rank) < (1 - TIE) * max(mean, MEAN * squared_norm):
            return False
        self.job.count, self.swaps.left, self.swaps.squared_norm = 0, self.budget, squared_norm
        if not self.attempt(self.job.poles, INFINITY):
            return False
        while self.swaps.left > START and self.job.attempts[self.job.best].cost > NIL * squared_norm:
            leader = self.job.best
            if not self.swaps.open(self.job.poles, self.job.attempts[leader].cost):
                break
            while leader == self.job.best and self.swaps.left > START and self.swaps.take():
                if not self.attempt(self.swaps.start, self.job.attempts[leader].cost * (1 - TIE)):
                    return False
                self.swaps.left -= self.job.attempts[self.job.count - 1].iterations + START
            if leader == self.job.best:
                return not self.swaps.is_doubtful
        return True

    cdef bint attempt(self, const double* poles, double target) except -1 nogil:
        """One descent, which takes the lead if it ends under the target. False if it does so unconverged."""
        cdef Ending end
        cdef Index k
        if self.job.count == MOST_ATTEMPTS:
            return False
        self.descent.run.target = target
        self.descent.run.patience = max(self.swaps.left, FEW_STEPS) if self.job.count else INFINITY
        self.descent.go(poles, self.swaps.squared_norm, &end)
        self.job.attempts[self.job.count], self.job.count = end, self.job.count + 1
        if not end.cost < target:
            return self.job.count > 1
        if end.reason not in (SMALL_DECREASE, IS_EXACT, ROUNDING) or end.iterations > LONGEST:
            return False
        self.job.best = self.job.count - 1
        memcpy(self.job.poles, self.descent.chart.origin, 2 * self.rank * sizeof(double))
        for k in range(end.iterations + 1):
            self.job.history[k] = self.descent.run.cost_at(k)
        return True

    cdef bint measure(self, double* squared_norm, double* mean) noexcept nogil:
        """The costs of zero and of each record's mean. False unless the data are finite and moderate."""
        cdef Index z = self.z, n, k, j
        cdef const double* y
        cdef double largest = 0
        cdef double sums[2]
        squared_norm[0] = mean[0] = 0
        for k in range(self.cost.records):
            y, n = self.p + self.cost.starts[k] * z, self.cost.lengths[k]
            memset(sums, 0, 2 * sizeof(double))
            for j in range(n * z):
                largest, sums[j & (z - 1)] = max(largest, fabs(y[j])), sums[j & (z - 1)] + y[j]
            squared_norm[0] += self.cost.weights[k] * dot(y, y, n * z)
            mean[0] -= self.cost.weights[k] * dot(sums, sums, 2) / n
        mean[0] += squared_norm[0]
        return squared_norm[0] < INFINITY and 1 / MODERATE < largest < MODERATE


cdef void largest_first(double* out, const double* poles, Index rank) noexcept nogil:
    """Equal moduli keep their order."""
    cdef Index i, j
    cdef double size
    for i in range(rank):
        size, j = hypot(poles[2 * i], poles[2 * i + 1]), i
        while j and hypot(out[2 * j - 2], out[2 * j - 1]) < size:
            out[2 * j], out[2 * j + 1], j = out[2 * j - 2], out[2 * j - 1], j - 1
        out[2 * j], out[2 * j + 1] = poles[2 * i], poles[2 * i + 1]
