from ...kernels.cost cimport Cost
from ...kernels.dispatch cimport Index
from ...kernels.memory cimport Arena


cdef class Gauge:
    cdef Cost cost
    cdef Arena arena
    cdef Index d, m
    cdef double* G
    cdef double* work

    cdef int choose(self, const double* Q) except -1 nogil
    cdef void add_mixing(self, double* rows, const double* step, const double* Q) noexcept nogil
    cdef void add_curvature(self, double* H, const double* E, Index n, const double* gradient) noexcept nogil
