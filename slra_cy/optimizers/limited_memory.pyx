"""Limited-memory BFGS (Nocedal, 1980), for unknowns too many for a matrix, real or complex.

A point may lie on a manifold. If its `moved` comes back to the manifold at right angles, in the metric of
its `precondition`, then past steps need no transport: what they have off the manifold is of second order.
"""

from collections import deque

import numpy as np

from libc.math cimport INFINITY

from .objective cimport Objective
from .run cimport EXACT, SMALL_DECREASE, Run

cdef int MEMORY = 40  # past steps, at most
cdef double ROOM = 2e8  # bytes for them, unless that is under an eighth of so many
cdef double ENOUGH = 1e-4  # of the fall that the slope promises
cdef int CUTS = 20  # of a step, each by half at least


def minimize(list trail, Run run, double floor=0):
    """Descend from `trail[0]`, which follows the iterates, and return the last. `run.x` is empty.

    A point has `x`, the cost `value`, half its gradient `slope`, `precondition(slope)` for a first guess at
    Newton's step, and `moved(step)`. `floor` is a cost that is as good as zero.
    """
    point = trail[0]
    cdef Objective scale = Objective(0, floor)
    cdef double gain = 1, promise, curvature
    pairs = deque(maxlen=int(min(max(ROOM / (2 * point.x.nbytes + 1), MEMORY / 8), MEMORY)))
    run.begin(scale, [])
    run.record(point.value, 0)
    last = None
    while point.value < INFINITY:
        if point.value <= floor:
            run.stop(EXACT)
        if not run.going():
            break
        if last is not None:
            step, change = point.x - last.x, point.slope - last.slope
            curvature = inner(step, change)
            if curvature > 0:
                pairs.append((step, change, curvature))
                gain = curvature / inner(change, point.precondition(change))
            else:  # the cost is concave this way, so the step was too short
                pairs.clear()
                gain *= 4
        direction = -times_inverse(point, pairs, gain)
        promise = -inner(point.slope, direction)
        if promise <= run.epsf * point.value:
            run.stop(SMALL_DECREASE)
            break
        last, lower = point, backtracked(point, direction, promise, run.epsf * point.value)
        if lower is not None:
            point = trail[0] = lower
            run.record(point.value, 0)
        elif pairs or gain != 1:
            pairs.clear()
            last, gain = None, 1
        else:
            run.stall(scale, point.value, promise, 0)
    return point


cdef double inner(a, b) except? -1:
    return np.vdot(a, b).real


cdef times_inverse(point, pairs, double gain):
    """The two-loop recursion."""
    vector, shares = point.slope.copy(), []
    for step, change, curvature in reversed(pairs):
        shares.append(inner(step, vector) / curvature)
        vector -= shares[len(shares) - 1] * change
    vector = gain * point.precondition(vector)
    for step, change, curvature in pairs:
        vector += (shares.pop() - inner(change, vector) / curvature) * step
    return vector


cdef backtracked(point, direction, double promise, double least):
    """A lower point along the direction, or None. The cost's slope there is −2·promise."""
    cdef double length = 1, fall
    for _ in range(CUTS):
        trial = point.moved(length * direction)
        fall = point.value - trial.value
        if fall > 2 * ENOUGH * length * promise:
            return trial
        length *= max(length * promise / (2 * length * promise - fall), 0.1) if fall == fall else 0.1
        if length * promise <= least:
            break
    return None
