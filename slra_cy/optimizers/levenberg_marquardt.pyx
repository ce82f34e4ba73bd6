"""Moré's trust-region Levenberg-Marquardt method, with the constants of MINPACK's `lmder`."""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, fabs, sqrt
from libc.string cimport memcpy

from ..kernels.dense cimport norm, norm1
from .objective cimport Objective
from .run cimport NO_PROGRESS, ROUNDING, Run
from .trust_step cimport TrustStep, next_radius

cdef int REJECTIONS = 10


def minimize(Objective objective, start, Run run, bint scaled):
    """An iteration is one accepted step. `scaled` measures steps by running maxima of J's column norms."""
    cdef Py_ssize_t n = objective.n, i
    cdef double* x = run.begin(objective, start)
    cdef TrustStep trust = TrustStep(n)
    cdef double* trial = run.arena.doubles(n * n + 2 * n)
    cdef double* gradient = trial + n
    cdef double f, f_trial = 0, radius, actual, predicted, slope, ratio, shrink
    cdef int rejections
    with nogil:
        f = objective.value(x)
        if f == INFINITY:
            run.record(f, 0)
        else:
            linearize(objective, trust, gradient, scaled, True)
            run.record(f, norm(gradient, n))
        radius = 100 * trust.scaled_norm(x) or 100
        while run.going() and run.in_bounds(objective):
            rejections = 0
            while f > 0 and rejections < REJECTIONS:
                trust.solve(radius)
                for i in range(n):
                    trial[i] = x[i] + trust.step[i]
                if run.iterations == 0 and trust.length > 0:
                    radius = min(radius, trust.length)
                f_trial = objective.value(trial)
                actual = 1 - f_trial / f if f_trial < 100 * f else -1
                slope = -(trust.image() + trust.damping * trust.length * trust.length) / f
                predicted = trust.damping * trust.length * trust.length / f - slope
                ratio = actual / predicted if predicted > 0 else 0
                shrink = 0.5 if actual >= 0 else 0.5 * slope / (slope + 0.5 * actual)
                shrink = shrink if f_trial < 100 * f and shrink > 0.1 else 0.1
                radius = next_radius(radius, trust.length, ratio, shrink, trust.damping == 0 or ratio >= 0.75)
                if ratio <= 0.25:
                    trust.damping /= shrink
                elif ratio >= 0.75:
                    trust.damping *= 0.5
                if ratio >= 1e-4:
                    break
                rejections += 1
                if fabs(actual) <= DBL_EPSILON and predicted <= DBL_EPSILON:
                    rejections = REJECTIONS
            if f == 0 or rejections == REJECTIONS:
                run.record(f, norm(gradient, n))
                run.test(NULL, x, norm1(gradient, n))
                run.stop(ROUNDING if norm(trust.c, n) <= 1e-6 * sqrt(f) else NO_PROGRESS)
                break
            memcpy(x, trial, n * sizeof(double))
            f = f_trial
            linearize(objective, trust, gradient, scaled, False)
            run.record(f, norm(gradient, n))
            run.test(trust.step, x, norm1(gradient, n))
        run.triangle = <double*> memcpy(gradient + n, trust.C, n * n * sizeof(double))


cdef int linearize(
    Objective objective, TrustStep trust, double* gradient, bint scaled, bint first
) except -1 nogil:
    cdef Py_ssize_t n = trust.n, i, j
    cdef double squares
    objective.model(trust.C, trust.c)
    objective.gradient(gradient)
    for j in range(n if scaled else 0):
        squares = 0
        for i in range(j + 1):
            squares += trust.C[i * n + j] * trust.C[i * n + j]
        trust.scale[j] = (sqrt(squares) or 1) if first else max(trust.scale[j], sqrt(squares))
    return 0
