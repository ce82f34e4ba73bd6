from ..dispatch cimport Columns, Extended, Mosaic
from .layout cimport Layout
from ..memory cimport Arena
from ..threads cimport Pulse


cdef class ExtendedProjection:
    cdef Layout layout
    cdef Arena arena
    cdef Mosaic* S
    cdef Pulse pulse
    cdef Extended* F
    cdef Extended* x
    cdef double* floors
    cdef double largest
    cdef bint determined, singular

    cdef double compute(self, double* y, double* correction) except -1 nogil
    cdef void round_factor(self, double* F) noexcept nogil
    cdef int add_gram(self, const Columns* E, double sign, double* H, double* ring) except -1 nogil
    cdef int add_shift_gram(self, const Columns* E, double sign, double* H, double* ring) except -1 nogil
