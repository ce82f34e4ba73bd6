"""The coordinates of `Blocks` as an objective that follows the iterates, and keeps the poles in bounds."""

import numpy as np

cimport cython
from libc.math cimport sqrt
from libc.string cimport memcpy, memset

from ...kernels.dense cimport multiply, solve_upper
from ...kernels.dispatch cimport Index, loops, padded
from ...kernels.memory cimport Arena, copy_out
from ...kernels.systems.blocks cimport Blocks
from ...kernels.systems.cost cimport SystemCost
from ...optimizers.objective cimport Objective

cdef double MARGIN = 30  # by which the cost must be more accurate than the least change that matters
cdef double TOUCHING = 1e-8  # a coordinate this near its bound is on it


@cython.final
cdef class SystemChart(Objective):
    """A direction in which a unit step changes the cost by less than `flat` times itself is left alone."""

    cdef SystemCost cost
    cdef Blocks origin
    cdef Arena arena
    cdef Index order, size
    cdef double flat
    cdef double* source
    cdef double* trial
    cdef double* work
    cdef double* slope
    cdef char* is_held

    def __init__(self, SystemCost cost, table, double floor, double flat):
        cost.value(table, flat / MARGIN)
        cdef Blocks blocks = cost.blocks
        cdef Index n = len(table) * cost.p, ld = padded(n + 1)
        Objective.__init__(self, n, floor)
        self.cost, self.arena, self.order, self.size, self.flat = cost, Arena(), len(table), table.size, flat
        self.origin = Blocks(self.order, cost.p, blocks.length, blocks.bound, blocks.may_reverse)
        self.source, self.trial = self.arena.doubles(self.size), self.arena.doubles(self.size)
        self.work, self.slope = self.arena.doubles(2 * n * ld), self.arena.doubles(n * n + 2 * n)
        self.is_held = <char*> self.arena.take(n, 1)
        self.recenter(self.work)

    def table(self):
        """The blocks at the last iterate."""
        return copy_out(self.origin.table, self.size).reshape(self.order, self.origin.ld)

    def cost_at(self, const double[::1] x):
        """To check derivatives: the value, and the gradient in a chart that is centred there."""
        cdef double[::1] gradient = np.zeros(self.n)
        f = self.value(&x[0])
        self.gradient(&gradient[0])
        return f, np.asarray(gradient)

    cdef double value(self, const double* x) except? -1 nogil:
        """At the origin the cost gets the table that it had, so that it arranges the blocks as it did."""
        cdef Index j
        for j in range(self.n):
            if x[j] != 0:
                self.origin.step(x, self.trial)
                return self.cost.value_at(self.trial, self.order)
        return self.cost.value_at(self.source, self.order)

    cdef int recenter(self, double* x) except -1 nogil:
        memcpy(self.source, self.cost.source, self.size * sizeof(double))
        self.origin.arrange(self.source, self.order)
        memset(x, 0, self.n * sizeof(double))
        return 0

    cdef int model(self, double* C, double* c) except -1 nogil:
        """Without the coordinates on a bound that the gradient, or then the step, would take across it."""
        cdef Index n = self.n, k
        memset(self.is_held, 0, n)
        self.without_held(C, c)
        multiply(self.slope, n, c, n, C, n, 1, n, n)
        if self.hold():
            self.without_held(C, c)
        memcpy(self.slope, c, n * sizeof(double))
        for k in range(self.order):
            if self.is_touching(k, 1) or self.is_touching(k, -1):
                solve_upper(C, n, n, self.slope)
                return self.hold() and self.without_held(C, c)
        return 0

    cdef bint is_touching(self, Index k, double slope) noexcept nogil:
        return (self.origin.upper[k] if slope < 0 else -self.origin.lower[k]) < TOUCHING

    cdef bint hold(self) noexcept nogil:
        """Hold what a step against `slope` would take out of bounds. Returns whether that is anything new."""
        cdef Index k
        cdef bint is_new = False
        for k in range(self.order):
            if not self.is_held[k] and self.is_touching(k, self.slope[k]):
                is_new = self.is_held[k] = True
        return is_new

    cdef int without_held(self, double* C, double* c) except -1 nogil:
        cdef Index n = self.n, ld = padded(n + 1), step, i, j
        cdef const double* rows = self.cost.model(&step)
        cdef double* X = self.work + n * ld
        memset(self.work, 0, 2 * n * ld * sizeof(double))
        for i in range(n):
            self.work[i * ld + i], X[i * ld + n] = sqrt(self.flat * self.cost.f), -rows[i * step + n]
            for j in range(i, n):
                X[i * ld + j] = 0 if self.is_held[j] else rows[i * step + j]
        loops.fold(self.work, X, n, n, ld, True)
        for i in range(n):
            memcpy(C + i * n, self.work + i * ld, n * sizeof(double))
            c[i] = self.work[i * ld + n]
        return 0

    cdef int gradient(self, double* g) except -1 nogil:
        cdef Index n = self.n, i
        cdef double* c = self.slope + n
        self.model(c + n, c)
        multiply(g, n, c, n, c + n, n, 1, n, n)
        for i in range(n):
            g[i] *= 2
        return 0

    cdef int hessian(self, double* H) except -1 nogil:
        return 0
