"""What all optimizers share: limits, tests of convergence, the log of iterations, and why a run ended."""

from ..status import Status

cimport cython
from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, fabs
from libc.stdlib cimport free, realloc
from libc.string cimport memcpy

from ..kernels.dense cimport solve_lower, solve_upper
from ..kernels.memory cimport by_columns, copy_in, copy_out
from ..kernels.threads cimport seconds

cdef double NOISE = 1e-6  # of the cost: a promise this small that no step keeps is put down to rounding
cdef double COARSE = 1e-3  # and so is one up to this size, if the rounding of x changes the cost as much
cdef double DRIFT = 1e12  # of the floor: the cost that the rounding of x itself can leave on a long record
cdef double REACH = 30  # times the model's promise: the most that a run far from its target has left to gain
cdef double NEAR = 1e-3  # of the target: a run that can get no further under it is finding that minimum again
cdef int WINDOW = 2  # iterations over which a run's pace is measured
cdef double HORIZON = 15  # iterations at that pace in which it must be able to reach its target

STATUSES = {
    RUNNING: Status.ILL_CONDITIONED,  # a loop left so has found its own iterate undefined, in more digits
    SMALL_STEP: Status.SMALL_STEP,
    SMALL_GRADIENT: Status.SMALL_GRADIENT,
    SMALL_SIMPLEX: Status.SMALL_SIMPLEX,
    SMALL_DECREASE: Status.CONVERGED,
    EXACT: Status.EXACT,
    ROUNDING: Status.ROUNDING,
    ITERATION_LIMIT: Status.ITERATION_LIMIT,
    NO_PROGRESS: Status.STALLED,
    LARGE_X: Status.OUT_OF_BOUNDS,
    ILL_CONDITIONED: Status.ILL_CONDITIONED,
    CALLBACK: Status.STOPPED,
    UNDEFINED: Status.FAILED,
    ABANDONED: Status.ABANDONED,
}


@cython.final
cdef class Run:
    """The settings of one minimization, and afterwards its outcome.

    epsabs, epsrel   stop when every |Δxᵢ| < epsabs + epsrel·|xᵢ|
    epsgrad, epsx    stop on a gradient, or a simplex, smaller than this
    maxx             if positive, stop before an iteration when some |xᵢ| exceeds it
    max_rounding     if positive, stop before an iteration when the objective's `rounding` exceeds it
    step, tol        the length of a first step, and the accuracy of a line search
    target, patience give up above this cost: when the pace is too slow, or after so many iterations
    epsf             stop when the model promises less than this fraction of the cost
    callback         called as callback(iteration, f, x, gradient norm); a true result stops the run
    """

    def __init__(
        self, max_iterations=100, *, epsabs=0, epsrel=1e-5, epsgrad=1e-5, epsx=1e-5, maxx=0, step=1e-3,
        tol=1e-6, epsf=1e-13, target=INFINITY, patience=INFINITY, callback=None,
    ):
        self.max_iterations, self.callback = min(max_iterations, 2**62), callback
        self.epsabs, self.epsrel, self.epsgrad, self.epsx = epsabs, epsrel, epsgrad, epsx
        self.maxx, self.step, self.tol = maxx, step, tol
        self.epsf, self.target, self.patience, self.iterations = epsf, target, patience, -1

    def __dealloc__(self):
        free(self.log)

    @property
    def x(self):
        """The last iterate."""
        return copy_out(self.point, self.n)

    @property
    def history(self):
        """A row for the start and each iteration: elapsed seconds, f, the gradient's 2-norm, then x."""
        return copy_out(self.log, (self.iterations + 1) * (self.n + 3)).reshape(-1, self.n + 3)

    @property
    def root(self):
        """The model's triangle C at the last iterate, from the methods that leave one."""
        return copy_out(self.triangle, self.n * self.n).reshape(self.n, self.n) if self.triangle else None

    @property
    def covariance(self):
        """(CᵀC)⁻¹ for that triangle, with zeros for dependent columns; all zeros if there is none."""
        cdef Py_ssize_t n = self.n, j
        cdef Arena arena = Arena()
        cdef double* inverse = arena.doubles(n * n)
        for j in range(n if self.triangle else 0):
            inverse[j * n + j] = 1
            solve_lower(self.triangle + j * (n + 1), n - j, n, inverse + j * (n + 1))
            solve_upper(self.triangle, n, n, inverse + j * n)
        return by_columns(inverse, (n, n)).T

    @property
    def status(self):
        return STATUSES[self.reason]

    cdef double* begin(self, Objective objective, x) except NULL:
        """Start at a copy of x, and return that copy for the optimizer to move."""
        self.n, self.capacity, self.arena = objective.n, 0, Arena()
        self.restart()
        self.point = self.arena.doubles(self.n)
        copy_in(self.point, x, self.n)
        return self.point

    cdef void restart(self) noexcept nogil:
        """Empty the log, for another run with as many variables."""
        self.iterations, self.reason, self.triangle, self.started = -1, RUNNING, NULL, seconds()

    cdef double cost_at(self, Py_ssize_t iteration) noexcept nogil:
        return self.log[iteration * (self.n + 3) + 1]

    cdef int record(self, double f, double slope) except -1 nogil:
        """Log the start or a finished iteration."""
        cdef double* row
        if self.iterations + 1 == self.capacity:
            row = <double*> realloc(self.log, (2 * self.capacity + 128) * (self.n + 3) * sizeof(double))
            if row == NULL:
                raise MemoryError
            self.log, self.capacity = row, 2 * self.capacity + 128
        self.iterations += 1
        row = self.log + self.iterations * (self.n + 3)
        row[0], row[1], row[2] = seconds() - self.started, f, slope
        memcpy(row + 3, self.point, self.n * sizeof(double))
        if f == INFINITY:
            self.stop(UNDEFINED)
        elif self.callback is not None:
            with gil:
                if self.callback(self.iterations, f, self.x, slope):
                    self.stop(CALLBACK)
        return 0

    cdef bint going(self) noexcept nogil:
        if self.iterations >= self.max_iterations:
            self.stop(ITERATION_LIMIT)
        elif self.is_hopeless():
            self.stop(ABANDONED)
        return self.reason == RUNNING

    cdef bint is_hopeless(self) noexcept nogil:
        if self.iterations < WINDOW:
            return False
        cdef double f = self.cost_at(self.iterations)
        cdef double pace = (self.cost_at(self.iterations - WINDOW) - f) / WINDOW, ahead = f - self.target
        return ahead > 0 and (HORIZON * pace < ahead or self.iterations >= self.patience)

    cdef bint gives_up(self, double f, double promise) noexcept nogil:
        """Stop if a model with this promise puts the minimum above the target, or as good as at it."""
        cdef double reach = 2 if f < (1 + NEAR) * self.target else REACH
        if self.iterations >= WINDOW and f > self.target and f - reach * promise > (1 - NEAR) * self.target:
            self.stop(ABANDONED)
        return self.reason == ABANDONED

    cdef bint in_bounds(self, Objective objective) noexcept nogil:
        cdef Py_ssize_t i
        for i in range(self.n if self.maxx > 0 else 0):
            if fabs(self.point[i]) > self.maxx:
                self.stop(LARGE_X)
        if 0 < self.max_rounding < objective.rounding():
            self.stop(ILL_CONDITIONED)
        return self.reason == RUNNING

    cdef void stop(self, Reason reason) noexcept nogil:
        """The first reason given stands."""
        if self.reason == RUNNING:
            self.reason = reason

    cdef void stall(self, Objective objective, double f, double promise, double curvature) noexcept nogil:
        """Stop because no step lowers f, though the model promised that it would fall so far."""
        if f <= DRIFT * objective.floor:
            self.stop(EXACT)
        cdef double grain = DBL_EPSILON * DBL_EPSILON * curvature  # what the last digit of x does to f
        grain = min(grain, COARSE * f + 1e4 * DRIFT * objective.floor)
        self.stop(ROUNDING if promise <= NOISE * f + grain + DRIFT * objective.floor else NO_PROGRESS)

    cdef void test(self, const double* step, const double* x, double slope) noexcept nogil:
        """Stop if the step (which may be NULL) or the gradient's norm is small."""
        cdef Py_ssize_t i
        cdef bint small = step != NULL
        for i in range(self.n):
            small = small and fabs(step[i]) < self.epsabs + self.epsrel * fabs(x[i])
        if small:
            self.stop(SMALL_STEP)
        elif slope < self.epsgrad or slope == 0:
            self.stop(SMALL_GRADIENT)
