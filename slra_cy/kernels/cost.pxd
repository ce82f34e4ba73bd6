from .memory cimport Arena


cdef enum Kind:
    PSEUDO
    GAUSS_NEWTON
    HESSIAN
    KAUFMAN


cdef class Cost:
    cdef readonly Py_ssize_t d, m
    cdef Arena own
    cdef double* point  # vec(R) of the last evaluation
    cdef double f
    cdef bint evaluated
    cdef readonly bint stable  # whether it took a slow path to stay accurate
    cdef readonly bint ill_conditioned  # whether its matrices must take that path too
    cdef readonly bint singular  # whether that path found some of the equations to follow from the others

    cdef object kernel(self)
    cdef double value_at(self, const double* R) except? -1 nogil
    cdef double compute_value(self) except? -1 nogil
    cdef double rounding(self) noexcept nogil
    cdef int sharpen(self, double share) except -1 nogil
    cdef int restart(self) except -1
    cdef void relax(self) noexcept nogil
    cdef int weigh(self, double* E, Py_ssize_t k) except -1 nogil
    cdef int compute_gradient(self, double* gradient) except -1 nogil
    cdef int compute_root(
        self, Kind kind, const double* E, Py_ssize_t k, double* C, double* c
    ) except -1 nogil
    cdef int compute_gram(self, Kind kind, const double* E, Py_ssize_t k, double* H) except -1 nogil
