"""Nonlinear conjugate gradients, restarted every n iterations."""

from ..kernels.dense cimport dot, norm
from .line_search cimport LineSearch
from .objective cimport Objective
from .run cimport Run


def minimize(Objective objective, start, Run run, bint polak_ribiere):
    """d ← β·d − g, with β = gᵀ(g − g₀)/g₀ᵀg₀ (Polak-Ribière) or gᵀg/g₀ᵀg₀ (Fletcher-Reeves)."""
    cdef LineSearch line = LineSearch(objective, start, run, False)
    cdef Py_ssize_t n = objective.n, i
    cdef double length = run.step, before, beta
    with nogil:
        line.begin()
        while run.going():
            before = dot(line.gradient, line.gradient, n)
            line.iterate(length)
            beta = dot(line.gradient, line.change if polak_ribiere else line.gradient, n) / before
            if run.iterations % n == 0 or not beta > 0:
                beta = 0
            for i in range(n):
                line.direction[i] = beta * line.direction[i] - line.gradient[i]
            length = norm(line.step, n)
