"""The Nelder-Mead simplex method, which needs no derivatives."""

from libc.math cimport sqrt
from libc.string cimport memcpy

from ..kernels.memory cimport copy_in
from .objective cimport Objective
from .run cimport SMALL_SIMPLEX, Run


def minimize(Objective objective, start, Run run, axes, bint root_mean_square):
    """The first simplex is the start, and the start plus run.step times each row of `axes`.

    The simplex's size is the mean, or the root mean square, of its corners' distances to their centre.
    """
    cdef Py_ssize_t n = objective.n, i, j, best = 0, worst, second
    cdef double* x = run.begin(objective, start)
    cdef double* corners = run.arena.doubles((n + 1) * (n + 1) + 3 * n)
    cdef double* values = corners + (n + 1) * n
    cdef double* total = values + n + 1
    cdef double* trial = total + n
    cdef double* further = trial + n
    cdef double* moved
    cdef double f, f_further
    copy_in(corners + n, axes, n * n)
    with nogil:
        for i in range(n + 1):
            for j in range(n):
                corners[i * n + j] = x[j] + run.step * corners[i * n + j]
            values[i] = objective.value(corners + i * n)
        run.record(values[0], 0)
        add_corners(total, corners, n)
        while run.going():
            best = worst = 0
            for i in range(1, n + 1):
                best = i if values[i] < values[best] else best
                worst = i if values[i] >= values[worst] else worst
            second = best
            for i in range(n + 1):
                second = i if i != worst and values[i] > values[second] else second
            moved = corners + worst * n
            f = objective.value(along(trial, total, moved, -1, n))
            if f < values[best]:
                f_further = objective.value(along(further, total, moved, -2, n))
                if f_further < f:
                    f, trial, further = f_further, further, trial
            elif f >= values[second]:
                along(further, total, moved, -0.5 if f < values[worst] else 0.5, n)
                f_further = objective.value(further)
                if f_further <= f and f_further < values[worst]:
                    f, trial, further = f_further, further, trial
                else:
                    moved = NULL
            if moved:
                memcpy(moved, trial, n * sizeof(double))
                values[worst] = f
            for i in range(n + 1):
                if not moved and i != best:
                    for j in range(n):
                        corners[i * n + j] = (corners[i * n + j] + corners[best * n + j]) / 2
                    values[i] = objective.value(corners + i * n)
            for i in range(n + 1):
                best = i if values[i] < values[best] else best
            memcpy(x, corners + best * n, n * sizeof(double))
            run.record(values[best], 0)
            add_corners(total, corners, n)
            if size(corners, total, n, root_mean_square) < max(run.epsx, 1e-300):
                run.stop(SMALL_SIMPLEX)


cdef void add_corners(double* total, const double* corners, Py_ssize_t n) noexcept nogil:
    cdef Py_ssize_t i, j
    memcpy(total, corners, n * sizeof(double))
    for i in range(1, n + 1):
        for j in range(n):
            total[j] += corners[i * n + j]


cdef double* along(
    double* out, const double* total, const double* corner, double share, Py_ssize_t n
) noexcept nogil:
    """The point at this share of the way from the other corners' centre to the corner."""
    cdef Py_ssize_t j
    for j in range(n):
        out[j] = (1 - share) * (total[j] - corner[j]) / n + share * corner[j]
    return out


cdef double size(
    const double* corners, const double* total, Py_ssize_t n, bint root_mean_square
) noexcept nogil:
    cdef Py_ssize_t i, j
    cdef double mean = 0, squares, offset
    for i in range(n + 1):
        squares = 0
        for j in range(n):
            offset = corners[i * n + j] - total[j] / (n + 1)
            squares += offset * offset
        mean += (squares if root_mean_square else sqrt(squares)) / (n + 1)
    return sqrt(mean) if root_mean_square else mean
