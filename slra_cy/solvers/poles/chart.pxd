from ...kernels.dispatch cimport Index
from ...kernels.memory cimport Arena
from ...kernels.poles.cost cimport PoleCost
from ...optimizers.objective cimport Objective


cdef class PoleChart(Objective):
    cdef PoleCost cost
    cdef Arena arena
    cdef Index z, rank, size
    cdef Index orders[2]
    cdef double* origin
    cdef double* point
    cdef double* F
    cdef double* g
    cdef double* matrix
    cdef double* work

    cdef void restart(self) noexcept nogil
    cdef void follow(self) noexcept nogil
    cdef bint locate(self, const double* x) noexcept nogil
    cdef bint moved_poles(
        self, const double* F, const double* g, const double* c, Index n, double* out
    ) noexcept nogil
