"""Levenberg's iteration, for a point that solves its own damped system, as a large one must."""

import numpy as np

from libc.math cimport INFINITY

from .objective cimport Objective
from .run cimport EXACT, SMALL_DECREASE, Run

cdef double EASE = 5, STIFFEN = 10  # factors of the damping, after a step that gains well and one that fails
cdef double SLIGHT = 1e-6, LEAST = 1e-15  # of the first damping: one that holds no step back, and the least


def minimize(list trail, Run run, double damping, double floor=0):
    """As `limited_memory.minimize`, but a point has `damped_step(damping)`: −(JᴴJ + damping·I)⁻¹·slope."""
    cdef Objective scale = Objective(0, floor)
    cdef double first = damping, promise, fall, refused = 0
    point = trail[0]
    run.begin(scale, [])
    run.record(point.value, 0)
    while point.value < INFINITY:
        if point.value <= floor:
            run.stop(EXACT)
        if not run.going():
            break
        step = point.damped_step(damping)
        promise = -np.vdot(step, point.slope).real
        if not promise > run.epsf * point.value:
            if refused:
                run.stall(scale, point.value, refused, 0)
            elif damping > SLIGHT * first:
                damping = SLIGHT * first
            else:
                run.stop(SMALL_DECREASE)
            continue
        trial = point.moved(step)
        fall = point.value - trial.value
        if fall > 0:
            point = trail[0] = trial
            damping, refused = max(damping / EASE, LEAST * first) if fall > promise / 4 else 2 * damping, 0
            run.record(point.value, 0)
        else:
            damping, refused = STIFFEN * damping, refused or promise
    return point
