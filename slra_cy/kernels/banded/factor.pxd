from ..dispatch cimport Index, Mosaic, Segment, Series
from .layout cimport Layout
from ..memory cimport Arena
from ..threads cimport Pulse


cdef class Factor:
    cdef Layout layout
    cdef Arena arena
    cdef Mosaic* S
    cdef Pulse pulse
    cdef Index ld
    cdef double* F
    cdef double* window
    cdef double* pattern
    cdef double* line
    cdef double* diagonal
    cdef double* factors
    cdef Series* series
    cdef Index* base

    cdef int compute(self) except -1 nogil
    cdef const double* tile(self, const Segment* g, Index t0) noexcept nogil
    cdef int factor_segment(self, Segment* g) except -1 nogil
    cdef void make_pattern(self, const Segment* g) noexcept nogil
    cdef void assemble(self, const Segment* g, double* F, Index t0, Index t1) noexcept nogil
    cdef bint pivots_hold(
        self, const Segment* g, const double* F, Index t0, Index t1, Index good
    ) noexcept nogil
    cdef bint repeats(self, const double* end, Index b) noexcept nogil
