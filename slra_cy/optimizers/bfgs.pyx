"""The BFGS quasi-Newton method, with a dense approximation H of the inverse Hessian."""

from libc.string cimport memset

from ..kernels.dense cimport dot, multiply, norm
from .line_search cimport LineSearch
from .objective cimport Objective
from .run cimport Run


def minimize(Objective objective, start, Run run, bint wolfe):
    """H ← (I − s·yᵀ/sᵀy)·H·(I − y·sᵀ/sᵀy) + s·sᵀ/sᵀy, for the step s and the gradient's change y."""
    cdef LineSearch line = LineSearch(objective, start, run, wolfe)
    cdef Py_ssize_t n = objective.n, i, j
    cdef double* H = run.arena.doubles(n * n + n)
    cdef double* Hy = H + n * n
    cdef const double* s = line.step
    cdef double length = run.step, sy, share
    cdef bint fresh = True
    with nogil:
        line.begin()
        while run.going():
            fresh |= not line.iterate(length)
            sy = dot(s, line.change, n)
            if not sy > 0:
                line.descend()
                fresh = True
                continue
            if fresh:
                memset(H, 0, n * n * sizeof(double))
                for i in range(n):
                    H[i * n + i] = sy / dot(line.change, line.change, n)
                fresh = False
            multiply(Hy, n, line.change, n, H, n, 1, n, n)
            share = 1 + dot(line.change, Hy, n) / sy
            for i in range(n):
                for j in range(n):
                    H[i * n + j] += (share * s[i] * s[j] - Hy[i] * s[j] - s[i] * Hy[j]) / sy
                line.direction[i] = -dot(H + i * n, line.gradient, n)
            length = norm(line.direction, n)
