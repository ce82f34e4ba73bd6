"""Levenberg-Marquardt by a truncated SVD, which passes over directions in which the cost is constant."""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, sqrt
from libc.string cimport memcpy

from ..kernels.dense cimport multiply, norm, norm1
from ..kernels.dispatch cimport Index
from ..kernels.lapack cimport singular_values
from .objective cimport Objective
from .run cimport NO_PROGRESS, Run


def minimize(Objective objective, start, Run run, bint scaled):
    """Step by −V·diag(σ/(σ² + λ))·Uᵀ·c, where C·D⁻¹ = U·Σ·Vᵀ and D is I or, if `scaled`, C's column norms."""
    cdef Index n = objective.n, size = 64 * n + 8, kept, i, j
    cdef double* x = run.begin(objective, start)
    cdef double* C = run.arena.doubles(3 * n * n + 8 * n + size)
    cdef double* U = C + n * n
    cdef double* V = U + n * n
    cdef double* c = V + n * n
    cdef double* sigma = c + n
    cdef double* scale = sigma + n
    cdef double* filtered = scale + n
    cdef double* step = filtered + n
    cdef double* trial = step + n
    cdef double* before = trial + n
    cdef double* gradient = before + n
    cdef double f, f_trial = 0, damping = 0
    cdef bint rejected = False, failed
    with nogil:
        f = objective.value(x)
        if f < INFINITY:
            objective.gradient(gradient)
        run.record(f, norm(gradient, n))
        while run.going() and run.in_bounds(objective):
            objective.model(C, c)
            for j in range(n):
                scale[j] = 0
                for i in range(j + 1 if scaled else 0):
                    scale[j] += C[i * n + j] * C[i * n + j]
                scale[j] = sqrt(scale[j]) or 1
                for i in range(j + 1):
                    C[i * n + j] /= scale[j]
            # LAPACK sees Cᵀ, so its left vectors are our right ones, and come as our rows
            failed = not singular_values(C, n, sigma, V, U, gradient + n, size)
            multiply(before, n, c, n, U, n, 1, n, n)
            memcpy(c, before, n * sizeof(double))
            kept = 0
            while kept < n and sigma[kept] > 100 * DBL_EPSILON * n * sigma[0]:
                kept += 1
            while not failed:
                for i in range(kept):
                    filtered[i] = -c[i] * sigma[i] / (sigma[i] * sigma[i] + damping)
                multiply(step, n, filtered, n, V, n, 1, kept, n)
                for j in range(n):
                    step[j] /= scale[j]
                    trial[j] = x[j] + step[j]
                f_trial = objective.value(trial)
                if f_trial <= f + 1e-16:
                    break
                damping = 10 * damping if rejected and damping else sigma[0] * sigma[0]
                rejected, failed = True, not 0 < damping <= 1e100
            if failed:
                run.stop(NO_PROGRESS)
                break
            damping *= 0.4
            memcpy(before, x, n * sizeof(double))
            memcpy(x, trial, n * sizeof(double))
            f = f_trial
            objective.gradient(gradient)
            run.record(f, norm(gradient, n))
            run.test(step, before, norm1(gradient, n))
