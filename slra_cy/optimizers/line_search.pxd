from .objective cimport Objective
from .run cimport Run


cdef class LineSearch:
    cdef Objective objective
    cdef Run run
    cdef Py_ssize_t n
    cdef double f
    cdef double* x
    cdef double* gradient
    cdef double* direction
    cdef double* step
    cdef double* change
    cdef double* trial
    cdef double* trial_gradient
    cdef double* best_gradient
    cdef bint wolfe

    cdef int begin(self) except -1 nogil
    cdef int iterate(self, double length) except -1 nogil
    cdef double search(self, double length) except -1 nogil
    cdef void descend(self) noexcept nogil
