from ..kernels.memory cimport Arena
from .objective cimport Objective


cdef enum Reason:
    RUNNING
    SMALL_STEP
    SMALL_GRADIENT
    SMALL_SIMPLEX
    SMALL_DECREASE
    EXACT
    ROUNDING
    ITERATION_LIMIT
    NO_PROGRESS
    LARGE_X
    ILL_CONDITIONED
    CALLBACK
    UNDEFINED
    ABANDONED


cdef class Run:
    cdef public Py_ssize_t max_iterations
    cdef public double epsabs, epsrel, epsgrad, epsx, epsf, maxx, step, tol, max_rounding, target, patience
    cdef public object callback
    cdef readonly Py_ssize_t iterations
    cdef Reason reason
    cdef Arena arena
    cdef Py_ssize_t n, capacity
    cdef double started
    cdef double* point
    cdef double* triangle
    cdef double* log

    cdef double* begin(self, Objective objective, x) except NULL
    cdef void restart(self) noexcept nogil
    cdef double cost_at(self, Py_ssize_t iteration) noexcept nogil
    cdef int record(self, double f, double slope) except -1 nogil
    cdef bint going(self) noexcept nogil
    cdef bint is_hopeless(self) noexcept nogil
    cdef bint gives_up(self, double f, double promise) noexcept nogil
    cdef bint in_bounds(self, Objective objective) noexcept nogil
    cdef void stop(self, Reason reason) noexcept nogil
    cdef void stall(self, Objective objective, double f, double promise, double curvature) noexcept nogil
    cdef void test(self, const double* step, const double* x, double slope) noexcept nogil
