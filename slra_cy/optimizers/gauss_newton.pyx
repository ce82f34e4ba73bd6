"""A trust-region Gauss-Newton method on a manifold, which finishes with Newton steps.

In a curved valley it leaps: a long step, which may go uphill, and short ones back to the valley's floor.
Where it creeps and the Hessian is indefinite, it takes turns with a method that follows negative curvature.
Its tests compare costs with costs, so they do not depend on the scale of the data.
"""

from . import newton_trust_region

from libc.math cimport INFINITY
from libc.string cimport memcpy

from ..kernels.dense cimport cholesky, dot, solve_lower
from .run cimport EXACT, SMALL_DECREASE
from .trust_step cimport next_radius

cdef int STALL = 25  # Gauss-Newton steps in a row that each gain under CREEP of the cost
cdef double CREEP = 1e-4
cdef double SHARP = 1e-20  # of the cost: what is left to gain when the point has ten digits of its own error
cdef double BLUR = 1e-10  # of the cost: a rise that is put down to rounding
cdef double CRAMPED = 0.1  # of the promise: a damped step that gains less is held back by the valley's bend
cdef double FLAT = 1e-7  # of the cost: a promise that is not worth following round such a bend
cdef double NARROW = 3e-3  # the radius under which a leap repays the several models that it takes
cdef double LEAP = 10, LANDING = 0.03  # the least ratio of a leap to the radius, and of the next step to it
cdef int CORRECTIONS = 3
cdef double LARGEST = 4, SMALLEST = 1e-17  # radii, in coordinates whose unit is the manifold's size


def minimize(Objective objective, Run run):
    """Start from the origin of the objective's chart, which follows the iterates."""
    cdef Py_ssize_t n = objective.n
    cdef TrustStep trust = TrustStep(n)
    run.begin(objective, [0.0] * n)
    with nogil:
        iterate(objective, run, trust)
    if run.status.converged and run.cost_at(run.iterations) > objective.floor:
        run.triangle = <double*> memcpy(run.arena.doubles(n * n), trust.C, n * n * sizeof(double))


cdef int iterate(Objective objective, Run run, TrustStep trust) except -1 nogil:
    """`minimize`, for a run that has begun."""
    cdef double* x = run.point
    cdef double f, f_trial, f_widened = INFINITY, radius = 1, reach = 0, promise, predicted, ratio = 1
    cdef bint newton = False
    cdef int wait = 0, patience = 1, slow = 0, cramped = 0, rest = 0
    trust.damping = 0
    f = objective.value(x)
    run.record(f, 0)
    while f < INFINITY:
        if f <= objective.floor:
            run.stop(EXACT)
        if not run.going():
            break
        if newton:
            newton = newton_model(objective, trust)
            wait, patience = patience, 1 if newton else min(2 * patience, 8)
        if not newton:
            objective.model(trust.C, trust.c)
        promise = dot(trust.c, trust.c, trust.n)
        if objective.sharpen(promise / f):
            f = objective.value(x)
            continue
        if promise <= run.epsf * f or (cramped > 1 and promise <= FLAT * f):
            run.stop(SMALL_DECREASE)
            break
        if run.gives_up(f, promise):
            break
        if cramped > 1 and radius < NARROW and objective.mark():
            reach = min(max(reach, LEAP * radius), 1)
            f_trial = leap(objective, trust, f, reach)
            if f_trial < f:
                cramped *= f - f_trial < CRAMPED * promise
                f, reach, rest = f_trial, 3 * reach, 0
                run.record(f, 0)
                continue
            objective.retreat()
            f, reach = objective.value(x), reach / 9
            if reach < LEAP * radius:
                cramped, rest = -rest, min(2 * rest + 1, 15)
            continue
        while True:
            predicted = trust.fall_within(radius)
            f_trial = objective.value(trust.step)
            ratio = (f - f_trial) / predicted
            radius = min(next_radius(radius, trust.length, ratio, 0.5 if ratio > 0 else 0.25), LARGEST)
            if ratio > 1e-4 or not (predicted > run.epsf * f and radius > SMALLEST):
                break
        if not ratio > 1e-4:
            objective.value(x)
            if objective.sharpen(0):
                f, radius = objective.value(x), 1
                continue
            # Near a singular point the radius shrinks to the width of a crease, and hides longer steps.
            if promise > CREEP * f and f < (1 - CREEP) * f_widened:
                f_widened, radius, newton = f, 1, False
                continue
            run.stall(objective, f, promise, dot(trust.C, trust.C, trust.n * trust.n))
            break
        cramped = cramped + 1 if trust.damping > 0 and f - f_trial < CRAMPED * promise else 0
        if trust.damping > 0 and 0.95 < ratio < 1.05:  # the model is good far beyond this step
            radius = min(max(radius, 4 * trust.length), LARGEST)
        wait -= 1
        slow = 0 if newton or f - f_trial > CREEP * f else slow + 1
        newton = newton or (wait < 0 and f - f_trial < 0.01 * f and not 0.9 < ratio < 1.1)
        f = f_trial
        memcpy(x, trust.step, trust.n * sizeof(double))
        objective.recenter(x)
        run.record(f, 0)
        if slow == STALL:
            with gil:
                newton_trust_region.resume(objective, run, STALL)
            f, slow = objective.value(x), 0
            objective.model(trust.C, trust.c)
    return 0


cdef double leap(Objective objective, TrustStep trust, double f, double reach) except? -1 nogil:
    """Move the origin by a step of this length and its corrections, until the cost there is under f."""
    cdef double there, trial, predicted, radius
    cdef int _step, _trial
    trust.solve(reach)
    radius, there = LANDING * trust.length, objective.value(trust.step)
    for _step in range(CORRECTIONS + 1 if there < INFINITY else 0):
        objective.recenter(trust.step)
        if there < f or _step == CORRECTIONS:
            break
        objective.model(trust.C, trust.c)
        for _trial in range(4):
            predicted = trust.fall_within(radius)
            if there - 2 * predicted > f:
                return INFINITY
            trial = objective.value(trust.step)
            radius = next_radius(radius, trust.length, (there - trial) / predicted)
            if trial < there:
                break
        else:
            return INFINITY
        there = trial
    return there


def sharpen(Objective objective):
    """From a minimum, take Gauss-Newton steps for as long as they shrink.

    The cost finds a minimum only to half its own digits. Its gradient finds the rest.
    """
    cdef Py_ssize_t n = objective.n, _step
    cdef TrustStep trust = TrustStep(n)
    cdef double f, promise, last = INFINITY
    with nogil:
        f = objective.value(trust.step)
        for _step in range(STALL):
            objective.model(trust.C, trust.c)
            promise = dot(trust.c, trust.c, n)
            if not SHARP * f < promise < last / 2:
                break
            trust.solve(1)
            if not objective.value(trust.step) <= f * (1 + BLUR):
                break
            objective.recenter(trust.step)
            last = promise


cdef int newton_model(Objective objective, TrustStep trust) except -1 nogil:
    """Make the model from the Hessian, and return 1, if that is positive definite."""
    cdef Py_ssize_t n = trust.n, i
    if not objective.hessian(trust.C) or not cholesky(trust.C, n, n, 0) > 1e-14:
        return 0
    objective.gradient(trust.c)
    for i in range(n):
        trust.c[i] /= 2
    solve_lower(trust.C, n, n, trust.c)
    return 1
