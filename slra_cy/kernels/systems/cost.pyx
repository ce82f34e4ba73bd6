"""f(A, C) = min Σ w·(y − ŷ)² over B, D, the trend and the initial states, where ŷ is a simulation.

Each output's ŷ and slopes are combinations J = S·M of the same few signals S. So only the triangle R of
√w·[S y] grows with the record, and outputs that miss the same samples share it. The rows R·M of all outputs
are then a small least-squares problem in

    initial state | trend | B | D | coordinates of A and C.

The first one or two belong to one experiment and are eliminated there, so the work is linear in the number
of experiments too. With the residual for y, the last block of the triangle is Kaufman's Gauss-Newton model.
"""

import numpy as np

from ...checks import require_memory

cimport cython
from libc.math cimport INFINITY
from libc.string cimport memcmp, memcpy, memset

from ..dense cimport dot, solve_upper
from ..dispatch cimport loops, padded
from ..memory cimport copy_in, copy_out
from ..poles.triangle cimport Part
from ..threads cimport beat
from .blocks cimport SHAPE, SIZE, SQUARE
from .signals cimport BLOCK

cdef double SOUND = 1e-9  # the least relative pivot at which a Gram matrix serves
cdef double GRAIN = 1e-15  # a Gram matrix's relative error
cdef double RIDGE = 1e-8  # of a signal's norm: parameters that the data do not determine stay below the noise
cdef double NOTHING = 1e-20  # a signal this small, for data of size 1, has died away or never began


@cython.final
cdef class SystemCost:
    """For experiments that follow each other in the rows. One object serves one thread, at any order.

    Parameters
    ----------
    u, y : ndarray
        Samples × inputs and samples × outputs, of about unit size.
    edges : ndarray
        Where each experiment begins, and the last one ends.
    roots : ndarray or None
        The square roots of the weights, in one row for all outputs or in a row for each; 0 if missing.
    before : ndarray
        Each experiment's inputs before its first sample.
    delays : ndarray
        Of each input, in samples.
    is_free : bool
        Whether the initial states are. If not, they are the steady states under `before`.
    trend, is_shared : int, bool
        How many powers of time are added to each output, and whether all experiments have the same.
    has_feedthrough : bool
    bound : float
        On the poles' moduli. Where states are free, a pole that grows much runs backwards from the end.
    """

    def __init__(self, u, y, edges, roots, before, delays, is_free, trend, is_shared, has_feedthrough, bound):
        self.y, self.edges, self.roots, self.is_shared = y, edges, roots, is_shared
        self.m, self.p, self.experiments, self.capacity = u.shape[1], y.shape[1], len(edges) - 1, -1
        self.form = bound, (u, before, delays, is_free, trend, has_feedthrough)
        self.arena = Arena()
        self.errors = self.arena.doubles(y.size)

    cdef int reserve(self, Index order) except -1:
        if order <= self.capacity:
            return 0
        order += 2
        bound, form = self.form
        cdef Index m = self.m, p = self.p, k, longest = 1
        cdef Index count = (m + 2) * order + 2 + m, width = padded((m + p + 1) * order + p * (m + 2) + 2)
        require_memory(
            "order", (4.0 * width + self.experiments * (order + 2.0 * p + 1)) * width,
            f"a model of order {order - 2}", "lower the order",
        )
        for k in range(self.experiments):
            longest = max(longest, self.edges[k + 1] - self.edges[k])
        self.work, self.capacity, self.given = Arena(), order, -1
        self.blocks = Blocks(order, p, longest, bound, form[3])
        self.signals = Signals(self.blocks, order, *form)
        self.tall, self.small = Triangle(count, False, p, RIDGE), Triangle(width, False)
        self.source, self.total = self.work.doubles(order * (SHAPE + p)), self.work.doubles(width * width)
        self.kept = self.work.doubles(self.experiments * (order + 2 * p) * width)
        self.theta = self.work.doubles(self.experiments * width)
        self.states = self.work.doubles((self.experiments + 1) * order)
        self.scratch = self.work.doubles(max(width, count) * width + BLOCK + count)
        self.combinations = self.work.doubles(p * count)
        self.gains = <const double**> self.work.take(m + 1, sizeof(double*))
        return 0

    def value(self, table, double accuracy=0):
        """The cost for a table of `blocks`, to within this share of itself, or as well as it can be had.

        The other methods refer to the last table that was evaluated.
        """
        cdef Index n = len(table)
        self.reserve(n)
        self.accuracy = accuracy
        copy_in(self.scratch, table, n * (SHAPE + self.p))
        with nogil:
            self.value_at(self.scratch, n)
        return self.f

    cdef double value_at(self, const double* table, Index n) except? -1 nogil:
        cdef size_t length = n * (SHAPE + self.p) * sizeof(double)
        if n == self.given and not memcmp(table, self.source, length):
            return self.f if self.has_residual or self.rounding < self.accuracy * self.f else self.refined()
        memcpy(self.source, table, length)
        self.given, self.f, self.has_model, self.has_residual = -1, INFINITY, False, False
        if not self.blocks.arrange(self.source, n):
            return self.f
        cdef Index own = n * self.signals.is_free, e, j
        self.inputs_at = own + self.p * self.signals.trend
        self.direct_at = self.inputs_at + self.m * n
        self.linear = self.direct_at + self.signals.has_feedthrough * self.m * self.p
        self.local = own if self.is_shared else self.inputs_at
        cdef Index local = self.local, shared = self.linear - local, ld = self.reduce(False)
        cdef Index width = self.small.width
        cdef double* theta
        cdef const double* rows
        for e in range(self.experiments):
            theta, rows = self.theta + e * self.linear, self.kept + e * local * width
            for j in range(shared):
                theta[local + j] = self.total[j * ld + shared]
            solve_upper(self.total, shared, ld, theta + local)
            for j in range(local):
                theta[j] = rows[j * width + self.linear]
                theta[j] -= dot(rows + j * width + local, theta + local, shared)
            solve_upper(rows, local, width, theta)
        self.given = n
        return self.f if self.rounding < self.accuracy * self.f < INFINITY else self.refined()

    cdef double refined(self) except? -1 nogil:
        """The cost from the residual itself, where the triangles give it only as a difference."""
        cdef Index e
        cdef double f = 0
        self.signals.tune(False)
        self.has_model = False
        for e in range(self.experiments):
            f += self.simulate(e)
        self.has_residual, self.f = True, f if f < INFINITY else INFINITY
        return self.f

    cdef void open(self, Index e) noexcept nogil:
        cdef Index j
        cdef const double* theta = self.theta + e * self.linear
        self.gains[0] = theta
        for j in range(self.m):
            self.gains[self.signals.is_free + j] = theta + self.inputs_at + j * self.blocks.n
        self.signals.open(e, self.edges[e], self.edges[e + 1] - self.edges[e], self.gains)

    cdef void state_of(self, const double* row, double* x) noexcept nogil:
        """The system's state, from a row of signals."""
        cdef Index k, j, step
        cdef const double* block
        cdef const double* z
        cdef const double* b
        memset(x, 0, self.blocks.n * sizeof(double))
        for k in range(self.blocks.n):
            block, step = self.blocks.table + k * self.blocks.ld, self.signals.places[2 * k + 1]
            for j in range(self.signals.channels if block[SIZE] else 0):
                z, b = row + self.signals.places[2 * k] + j * step, self.gains[j] + k
                if block[SIZE] == 1:
                    x[k] += b[0] * z[0]
                else:
                    x[k] += b[1] * z[0] + b[0] * z[1]
                    x[k + 1] += b[1] * z[1] + b[0] * block[SQUARE] * z[0]

    cdef void expand(self, const double* row, Index i, double* out) noexcept nogil:
        """From a row of signals, the row of the Jacobian for output i."""
        cdef Index n = self.blocks.n, p = self.p, channels = self.signals.channels, trend = self.signals.trend
        cdef Index k, j, at
        cdef bint with_slopes = self.signals.with_slopes, is_free = self.signals.is_free
        cdef const double* block
        cdef const double* z
        cdef const double* shifts
        cdef double* x = self.states + self.experiments * n
        cdef double one, other, first, second
        memset(out, 0, (self.linear + with_slopes * n * p) * sizeof(double))
        for k in range(n):
            block, shifts = self.blocks.table + k * self.blocks.ld, self.blocks.shifts + 2 * k
            for j in range(channels + with_slopes if block[SIZE] else 0):
                z = row + self.signals.places[2 * k] + j * self.signals.places[2 * k + 1]
                at = self.linear if j == channels else self.inputs_at + (j - is_free) * n
                at = k if j < is_free else k + at
                one = block[SHAPE + i]
                if block[SIZE] == 1:
                    out[at] = one * z[0] * (shifts[0] if j == channels else 1)
                    continue
                other = block[self.blocks.ld + SHAPE + i]
                first, second = one * z[1] + other * block[SQUARE] * z[0], one * z[0] + other * z[1]
                if j == channels:
                    out[at] = shifts[0] * first + shifts[1] * second
                    out[at + 1] = shifts[2] * first + shifts[3] * second
                else:
                    out[at], out[at + 1] = first, second
        row += self.signals.direct
        memcpy(out + self.inputs_at - (p - i) * trend, row, trend * sizeof(double))
        if self.signals.has_feedthrough:
            memcpy(out + self.direct_at + i * self.m, row + trend, self.m * sizeof(double))
        if with_slopes and p > 1:
            self.state_of(row - self.signals.direct, x)
            for k in range(n):
                if i != self.blocks.pivots[k]:
                    at = self.linear + n + k * (p - 1) + i - (i > self.blocks.pivots[k])
                    out[at] = self.blocks.units[k] * x[k]

    cdef int sweep(self, Index e, Index group, const double* sides) except -1 nogil:
        """Give the tall triangle an experiment's signals, with y or the residual beside them."""
        cdef Index first = self.edges[e], t0 = 0, count
        cdef Index p = self.p, q = self.signals.count, ld = self.signals.ld, t, i
        cdef double* rows = self.signals.rows
        cdef const double* roots = NULL
        cdef Part part = Part(rows, ld, q + p)
        self.open(e)
        while first + t0 < self.edges[e + 1]:
            count = self.signals.fill(t0)
            for i in range(p):
                for t in range(count):
                    rows[t * ld + q + i] = sides[(first + t0 + t) * p + i]
            if self.roots is not None:
                roots = &self.roots[group, first + t0]
            self.tall.add(&part, 1, count, roots)
            beat(&self.pulse, <double> count * ld * (ld + 20))
            t0 += count
        return 0

    cdef Index reduce(self, bint with_slopes) except -1 nogil:
        """`total` ← the triangle of what all experiments share, in rows of the length that is returned."""
        self.signals.tune(with_slopes)
        cdef Index q = self.signals.count, size = self.linear + with_slopes * self.blocks.n * self.p
        cdef Index local = self.local, shared = size - local, ld = padded(shared + 1), e, i, j, width
        cdef const double* sides = &self.y[0, 0]
        cdef double squares = 0, explained = 0, rounding = 0, pivot = 1, energy
        cdef const double* row
        cdef double* out
        cdef Part part = Part(self.scratch, size + 1, size + 1)
        if self.has_residual:
            sides = self.errors
        memset(self.total, 0, shared * ld * sizeof(double))
        for e in range(self.experiments):
            self.small.begin(size)
            self.small.begin_qr(NULL, 0, 0)
            width = self.small.width
            for j in range(self.linear):
                self.small.C[j * width + j] = NOTHING
            for i in range(self.p):
                if not i or (self.roots is not None and self.roots.shape[0] > 1):
                    self.tall.begin(q)
                    self.sweep(e, i, sides)
                    for j in range(self.p):
                        self.combinations[j] = self.tall.C[(q + j) * (self.tall.width + 1)]
                    pivot = self.tall.finish()
                    if not pivot > SOUND:
                        self.tall.begin_qr(NULL, 0, q)
                        self.sweep(e, i, sides)
                energy = self.combinations[i]
                squares, rounding = squares + energy, rounding + GRAIN * energy / max(pivot, SOUND)
                for j in range(q):
                    row, out = self.tall.C + j * self.tall.width, self.scratch + j * (size + 1)
                    self.expand(row, i, out)
                    out[size] = row[q + i]
                self.small.add(&part, 1, q, NULL)
                beat(&self.pulse, <double> q * size * size)
            for j in range(local):
                explained += self.small.C[j * width + size] ** 2
            memcpy(self.kept + e * local * width, self.small.C, local * width * sizeof(double))
            out = self.scratch if e else self.total
            memset(out, 0, shared * ld * sizeof(double))
            for j in range(shared):
                row = self.small.C + (local + j) * width + local
                memcpy(out + j * ld, row, (shared + 1) * sizeof(double))
            if e:
                loops.fold(self.total, out, shared, shared, ld, True)
        if not with_slopes:
            for j in range(shared):
                explained += self.total[j * ld + shared] ** 2
            self.f, self.rounding = squares - explained, rounding
        return ld

    cdef double simulate(self, Index e) except? -1 nogil:
        """Find an experiment's residual and initial state, and return its cost."""
        cdef Index q = self.signals.count, p = self.p, first = self.edges[e], count, t0 = 0, t, i, j
        cdef double* unit = self.scratch + self.linear
        cdef double* fit = self.scratch
        cdef const double* y
        cdef double* errors
        cdef double total = 0
        self.open(e)
        memset(unit, 0, q * sizeof(double))
        for j in range(q):
            unit[j] = 1
            for i in range(p):
                self.expand(unit, i, self.scratch)
                self.combinations[i * q + j] = dot(self.scratch, self.theta + e * self.linear, self.linear)
            unit[j] = 0
        while first + t0 < self.edges[e + 1]:
            count = self.signals.fill(t0)
            if not t0:
                self.state_of(self.signals.rows, self.states + e * self.blocks.n)
            for i in range(p):
                y, errors = &self.y[first + t0, i], self.errors + (first + t0) * p + i
                loops.row_sums(
                    fit, self.signals.rows, self.signals.ld, count, self.combinations + i * q, q, False
                )
                for t in range(count):
                    errors[t * p] = fit[t] = y[t * p] - fit[t]
                if self.roots is not None:
                    loops.product(fit, fit, &self.roots[i % self.roots.shape[0], first + t0], count)
                total += dot(fit, fit, count)
            beat(&self.pulse, 20.0 * count * self.signals.ld)
            t0 += count
        return total

    cdef const double* model(self, Index* ld) except NULL nogil:
        """The rows [C −c] of `Objective.model`, over the coordinates of the blocks."""
        cdef Index skipped = self.linear - self.local
        if not self.has_model:
            self.reduce(True)
        self.has_model, ld[0] = True, padded(skipped + self.blocks.n * self.p + 1)
        return self.total + skipped * (ld[0] + 1)

    def table(self):
        """The blocks as they were arranged. What follows refers to their states."""
        return copy_out(self.blocks.table, self.blocks.n * self.blocks.ld).reshape(-1, self.blocks.ld)

    def residual(self):
        """y − ŷ, after a `value` of full accuracy. So too `solution`."""
        return copy_out(self.errors, self.y.shape[0] * self.p).reshape(-1, self.p)

    def solution(self):
        """B, D, the trends (experiments × outputs × powers) and the initial states (experiments × order)."""
        cdef Index n = self.blocks.n, count = self.experiments, trend = self.signals.trend
        theta = copy_out(self.theta, count * self.linear).reshape(count, self.linear)
        D = theta[0, self.direct_at :] if self.signals.has_feedthrough else np.zeros(self.p * self.m)
        return (
            theta[0, self.inputs_at : self.direct_at].reshape(self.m, n).T,
            D.reshape(self.p, self.m),
            theta[:, self.inputs_at - self.p * trend : self.inputs_at].reshape(count, self.p, trend),
            copy_out(self.states, count * n).reshape(count, n),
        )

    def coordinates(self):
        """For each state: what its pole's coordinate adds to the block's first column, its pivot, and the
        unit of its column of C."""
        cdef Index n = self.blocks.n, k
        pivots = [self.blocks.pivots[k] for k in range(n)]
        return copy_out(self.blocks.shifts, 2 * n).reshape(n, 2), pivots, copy_out(self.blocks.units, n)

    def triangle(self):
        """The triangle of the Jacobian, over the parameters that all experiments share."""
        cdef Index ld, size = self.linear - self.local + self.blocks.n * self.p
        with nogil:
            self.model(&ld)
        return copy_out(self.total, size * ld).reshape(size, ld)[:, :size]

    def jacobian(self, Index e):
        """An experiment's S, each output's M, and the triangle's rows for the parameters that are its own."""
        cdef Index ld, size = self.linear + self.blocks.n * self.p, t0 = 0, count, i, j
        self.model(&ld)
        cdef Index q = self.signals.count, width = self.small.width
        cdef double[:, :, ::1] M = np.zeros((self.p, q + 1, size + 1))
        cdef double[:, ::1] units = np.eye(q + 1)
        self.open(e)
        for i in range(self.p):
            for j in range(q):
                self.expand(&units[j, 0], i, &M[i, j, 0])
        S, ld = np.empty((self.signals.length, q)), self.signals.ld
        while t0 < len(S):
            count = self.signals.fill(t0)
            S[t0 : t0 + count] = copy_out(self.signals.rows, count * ld).reshape(count, ld)[:, :q]
            t0 += count
        own = copy_out(self.kept + e * self.local * width, self.local * width).reshape(self.local, width)
        return S, np.asarray(M)[:, :q, :size], own[:, :size]
