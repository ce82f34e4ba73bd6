from ...kernels.dispatch cimport Index
from ...kernels.memory cimport Arena
from .modes cimport Modes


cdef class Swaps:
    cdef Modes modes
    cdef Arena arena
    cdef object descend
    cdef Index rank, addition, removal
    cdef double cost, loss, gained, noise
    cdef bint is_thorough
    cdef readonly bint is_doubtful
    cdef double* poles
    cdef double* larger
    cdef const double* start

    cdef bint open(self, const double* poles, double cost) except -1 nogil
    cdef double noise_share(self) except -1 with gil
    cdef bint take(self) except -1 nogil
    cdef double rough(self, double* poles, Index rank) except? -1 nogil
