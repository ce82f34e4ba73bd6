"""One iteration of a descent method: a search along a direction, by bracketing and cubic interpolation."""

cimport cython
from libc.math cimport INFINITY, copysign, fabs, sqrt
from libc.string cimport memcpy

from ..kernels.dense cimport dot, norm
from .run cimport NO_PROGRESS

cdef int TRIALS = 40


cdef struct Sample:
    double at, f, slope


@cython.final
cdef class LineSearch:
    """Holds x, f and the gradient; after an iteration, also the `step` and the gradient's `change`.

    A search ends where the slope along the line is under run.tol times the slope at its start (the
    strong Wolfe condition), or else, without `wolfe`, under run.tol times the whole gradient there.
    """

    def __cinit__(self, Objective objective, start, Run run, bint wolfe):
        cdef Py_ssize_t n = objective.n
        self.objective, self.run, self.n, self.wolfe = objective, run, n, wolfe
        self.x = run.begin(objective, start)
        self.gradient = run.arena.doubles(7 * n)
        self.direction, self.step = self.gradient + n, self.gradient + 2 * n
        self.change = self.gradient + 3 * n
        self.trial, self.trial_gradient = self.gradient + 4 * n, self.gradient + 5 * n
        self.best_gradient = self.gradient + 6 * n

    cdef int begin(self) except -1 nogil:
        self.f = self.objective.value(self.x)
        if self.f < INFINITY:
            self.objective.gradient(self.gradient)
        self.descend()
        return self.run.record(self.f, norm(self.gradient, self.n))

    cdef void descend(self) noexcept nogil:
        cdef Py_ssize_t i
        for i in range(self.n):
            self.direction[i] = -self.gradient[i]

    cdef int iterate(self, double length) except -1 nogil:
        """Search from a step of this length, log and test. Returns 0 if it fell back on the gradient."""
        cdef Py_ssize_t n = self.n, i
        cdef double distance = self.search(length)
        cdef bint followed = distance > 0
        if not followed:
            self.descend()
            distance = self.search(length)
        for i in range(n if distance > 0 else 0):
            self.step[i] = distance * self.direction[i]
            self.x[i] += self.step[i]
            self.change[i] = self.best_gradient[i] - self.gradient[i]
            self.gradient[i] = self.best_gradient[i]
        self.run.record(self.f, norm(self.gradient, n))
        self.run.test(self.step if distance > 0 else NULL, self.x, norm(self.gradient, n))
        if distance == 0:
            self.run.stop(NO_PROGRESS)
        return followed

    cdef double search(self, double length) except -1 nogil:
        """The multiple of the direction with the least f found, which becomes self.f; 0 if none is lower."""
        cdef Py_ssize_t n = self.n, i, _attempt
        cdef double size = norm(self.direction, n), first = dot(self.gradient, self.direction, n), scale
        cdef Sample low = Sample(0, self.f, first), high = Sample(INFINITY, INFINITY, 0), new
        if not first < 0:
            return 0
        new.at = (length or 1e-3) / size
        for _attempt in range(TRIALS):
            for i in range(n):
                self.trial[i] = self.x[i] + new.at * self.direction[i]
            new.f, new.slope = self.objective.value(self.trial), 0
            if new.f < INFINITY:
                self.objective.gradient(self.trial_gradient)
                new.slope = dot(self.trial_gradient, self.direction, n)
            if new.f >= low.f or new.f > self.f + 1e-4 * new.at * first:
                high = new
            else:
                if new.slope * (high.at - low.at) >= 0:
                    high = low
                low = new
                memcpy(self.best_gradient, self.trial_gradient, n * sizeof(double))
                scale = -first if self.wolfe else size * norm(self.trial_gradient, n)
                if fabs(new.slope) <= self.run.tol * scale:
                    break
            if high.at < INFINITY and fabs((high.at - low.at) * low.slope) <= 1e-15 * low.f:
                break
            new.at = 4 * low.at if high.at == INFINITY else interpolate(low, high)
        self.f = low.f
        return low.at


cdef double interpolate(Sample low, Sample high) noexcept nogil:
    """The minimum of the cubic through two samples, kept off the ends of their bracket."""
    cdef double width = high.at - low.at
    cdef double bend = low.slope + high.slope - 3 * (high.f - low.f) / width
    cdef double root = copysign(sqrt(bend * bend - low.slope * high.slope), width)
    cdef double share = 1 - (high.slope + root - bend) / (high.slope - low.slope + 2 * root)
    return low.at + width * (min(max(share, 1e-3), 0.9) if share == share else 0.25)
