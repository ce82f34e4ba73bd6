"""The original's Levenberg-Marquardt path for a plain problem, compiled from the data to the answer.

A plain problem is a real mosaic with a finite weight for each block, no Φ, no gap and no constraint. A small
one takes a tenth as long as the Python round it in legacy.py, which has all the other cases, and every error.
"""

import numpy as np

from ...kernels.banded.accuracy import RETRACE
from ...kernels.banded.cost import BandedCost
from ...optimizers.levenberg_marquardt import minimize
from ..problem import SAFE
from .fixed_chart import SINGULAR, normal_form
from .legacy import MAX_ROUNDING

cimport cython
from libc.math cimport fabs
from libc.string cimport memcpy

from ...kernels.banded.layout cimport Layout
from ...kernels.banded.rows cimport write_triangle
from ...kernels.cost cimport Cost
from ...kernels.dispatch cimport Index, Segment, block_start
from ...kernels.lapack cimport singular_values
from ...kernels.memory cimport Arena, by_columns, copy_in, copy_out, new_array
from ...optimizers.run cimport ILL_CONDITIONED, UNDEFINED, Run
from .charts cimport Chart

cdef double MODERATE = SAFE, LEAST_PIVOT = SINGULAR
cdef Index MOST_KEPT = 1000, MOST_IDLE = 8  # elements of a plan that is kept for another call; such plans
cdef dict idle = {}


@cython.final
cdef class Plan:
    """The work space for problems of one shape and one set of weights. It serves one call at a time."""

    cdef Arena arena
    cdef Layout layout
    cdef Cost cost
    cdef Chart chart
    cdef double* p
    cdef double* U

    def __cinit__(self, Index size, tuple heights, tuple widths, tuple variances, Index d):
        cdef Index m = sum(heights)
        data = new_array((size,), &self.p)
        self.arena, self.layout = Arena(), Layout(data, heights, widths, d, np.array(variances), None, None)
        self.cost, self.U = BandedCost(self.layout, None, RETRACE, 0), self.arena.doubles(m * (2 * m + 6))
        self.chart = Chart(self.cost, d * (m - d), "pseudo")


def retrace_plain(p, tuple heights, tuple widths, tuple variances, Index d, start, Run run, bint scaled):
    """p̂, the last kernel, the covariance, and for each iterate its kernel and its column of `iterinfo`.

    None if the data or the run are out of the ordinary: they are left to the general path.
    """
    key = p.size, heights, widths, variances, d
    cdef Plan plan = idle.pop(key, None) or Plan(*key)
    copy_in(plan.p, p, plan.layout.size)
    plan.cost.restart()
    found = retrace(plan, heights, widths, start, run, scaled)
    if plan.layout.size <= MOST_KEPT:
        if len(idle) >= MOST_IDLE:
            idle.clear()
        idle[key] = plan
    return found


cdef tuple retrace(Plan plan, tuple heights, tuple widths, start, Run run, bint scaled):
    cdef Cost cost = plan.cost
    cdef Chart chart = plan.chart
    cdef Index d = cost.d, m = cost.m, n = chart.n, size = d * m, k
    cdef double* U = plan.U
    cdef double* R = U + (m - d) * m
    if not is_moderate(plan.p, plan.layout.size):
        return None
    if start is not None:
        copy_in(R, start, size)
    else:
        write_triangle(plan.p, heights, widths, U + m * m)
        if not singular_values(U + m * m, m, U + 2 * m * m, U, NULL, U + m * (2 * m + 1), 5 * m):
            return None
    if (x := place(chart, R, d, m)) is None:
        return None
    run.max_rounding = MAX_ROUNDING
    minimize(chart, x, run, scaled)
    if run.reason == ILL_CONDITIONED or run.reason == UNDEFINED:
        return None

    cdef Index count = run.iterations + 1
    cdef double* kernels
    cdef double* columns
    every, iterinfo = new_array((d, m, count), &kernels), new_array((3, count), &columns)
    for k in range(count):
        chart.locate(run.log + k * (n + 3) + 3)
        memcpy(kernels + k * size, chart.point, size * sizeof(double))
        memcpy(columns + 3 * k, run.log + k * (n + 3), 3 * sizeof(double))
    cost.value_at(chart.point)
    ph = cost._approximation()
    columns[3 * count - 2] = cost.f
    if cost.ill_conditioned or not cost.f <= cost_of_constants(plan.layout):
        return None
    return ph, by_columns(chart.point, (d, m)), run.covariance, every, iterinfo


cdef bint is_moderate(const double* p, Index size) noexcept:
    """Whether the data are finite, and need no rescaling."""
    cdef Index j
    cdef double largest = 0
    for j in range(size):
        if not fabs(p[j]) < MODERATE:
            return False
        largest = max(largest, fabs(p[j]))
    return largest * MODERATE > 1


cdef object place(Chart chart, double* R, Index d, Index m):
    """Make the chart [X −I], and return the x of this kernel; None if a single row has no such form."""
    cdef Index j
    cdef double last = R[m - 1]
    if d > 1:
        origin, directions, x = normal_form(copy_out(R, d * m).reshape(d, m), None)
        chart.move(origin, directions)
        return x
    chart.origin[m - 1] = -1
    for j in range(m - 1):
        if not fabs(last) > LEAST_PIVOT * fabs(R[j]):
            return None
        chart.E[j * m + j], R[j] = 1, R[j] / -last
    return copy_out(R, m - 1)


cdef double cost_of_constants(Layout layout) noexcept:
    """With one constant in each block row. A run that ends above this is warned of."""
    cdef Index i, j, t, length
    cdef double cost = 0, weight, total, plain, squares
    cdef const Segment* g
    cdef const double* p
    for i in range(layout.S.q):
        weight = total = 0
        for j in range(layout.count):
            g = layout.segments + j
            p, length = layout.S.p + block_start(&layout.S, g, i), g.n + layout.S.m[i] - 1
            plain = squares = 0
            for t in range(length):
                plain, squares = plain + p[t], squares + p[t] * p[t]
            weight, total = weight + length / g.variance[i], total + plain / g.variance[i]
            cost += squares / g.variance[i]
        cost -= total * total / weight
    return cost
