"""Riemannian trust regions (Absil, Baker and Gallivan), with the exact Hessian even where it is indefinite.

The Hessian is small and dense, so each subproblem is solved in its eigenvectors, not by truncated conjugate
gradients. The method follows negative curvature, and so does not stop at a saddle point.
Where the objective offers no Hessian, its Gauss-Newton matrix stands in.
"""

import numpy as np

from libc.math cimport INFINITY
from libc.string cimport memset

from .objective cimport Objective
from .run cimport EXACT, SMALL_DECREASE, Run
from .trust_step cimport next_radius

cdef double LARGEST = 1, SMALLEST = 1e-17  # radii, in coordinates whose unit is the manifold's size


def minimize(Objective objective, Run run):
    """Start from the origin of the objective's chart, which follows the iterates."""
    run.record(objective.value(run.begin(objective, [0.0] * objective.n)), 0)
    resume(objective, run)


def resume(Objective objective, Run run, Py_ssize_t turn=0):
    """Go on with a run that is at the origin of the objective's chart.

    With a `turn`, take at most so many steps, and leave it to the caller to find that none helps:
    an ill-conditioned Hessian can mislead where the Gauss-Newton triangle does not.
    """
    cdef Py_ssize_t n = objective.n, last = run.iterations + turn
    cdef double[::1] x = np.zeros(n + 1)
    cdef double f = objective.value(&x[0]), f_trial, radius = LARGEST / 8, ratio
    while f < INFINITY:
        if f <= objective.floor:
            run.stop(EXACT)
        if not run.going() or (turn and run.iterations >= last):
            break
        values, vectors, slope = quadratic_model(objective) if n else (None, None, None)
        promise = subproblem(values, slope, LARGEST)[1] if n else 0
        if promise <= run.epsf / 10 * f:
            if not turn:
                run.stop(SMALL_DECREASE)
            break
        while True:
            step, predicted = subproblem(values, slope, radius)
            np.asarray(x)[:n] = vectors @ step
            f_trial = objective.value(&x[0])
            ratio = (f - f_trial) / predicted
            radius = min(next_radius(radius, np.linalg.norm(step), ratio), LARGEST)
            if ratio > 0.1 or not (predicted > run.epsf / 10 * f and radius > SMALLEST):
                break
        if not ratio > 0.1:
            if turn:
                break
            objective.value(<double*> memset(&x[0], 0, n * sizeof(double)))
            if objective.sharpen(0):
                f, radius = objective.value(&x[0]), LARGEST / 8
                continue
            run.stall(objective, f, promise, values[n - 1])
            break
        f = f_trial
        objective.recenter(&x[0])
        run.record(f, 2 * np.hypot.reduce(slope, initial=0))


cdef tuple quadratic_model(Objective objective):
    """(λ, V, b) with f(V·s) ≈ f + 2·bᵀs + Σ λᵢ·sᵢ², and λ ascending."""
    cdef double[:, ::1] matrix = np.zeros((objective.n, objective.n))
    cdef double[::1] vector = np.zeros(objective.n)
    if objective.hessian(&matrix[0, 0]):
        objective.gradient(&vector[0])
        values, vectors = np.linalg.eigh(matrix)
        return values, vectors, vectors.T @ vector / 2
    objective.model(&matrix[0, 0], &vector[0])
    left, roots, right = np.linalg.svd(np.triu(matrix))
    return roots[::-1] ** 2, right[::-1].T, (roots * (left.T @ vector))[::-1]


def subproblem(values, slope, radius):
    """The s that minimizes 2·bᵀs + Σ λᵢ·sᵢ² with ‖s‖ ≤ radius, and by how much that falls.

    s = −b/(λ + μ), for the least μ ≥ max(0, −λ₀) that keeps it inside. Newton's iteration on 1/‖s‖ rises
    to that μ from below. If b has no part along a negative λ₀, the rest of the radius goes that way.
    """
    shifted = values - min(values[0], 0)
    moving = slope != 0
    step = np.zeros(len(slope))
    damping = max((np.abs(slope) / radius - shifted).max(), 0)
    for _ in range(100):
        curvatures = shifted[moving] + damping
        step[moving] = -slope[moving] / curvatures
        length = np.linalg.norm(step)
        if length <= 1.001 * radius:
            break
        damping += (length / radius - 1) / ((step[moving] / length) ** 2 / curvatures).sum()
    if values[0] < 0 and not moving[0]:
        step[0] = np.sqrt(max(radius**2 - length**2, 0))
    return step, -(step @ (2 * slope + values * step))
