from ..dispatch cimport Index, Mosaic, Segment, Series
from .factor cimport Factor
from .layout cimport Layout
from ..memory cimport Arena


cdef class Projection:
    cdef Layout layout
    cdef Factor factor
    cdef Arena arena
    cdef Mosaic* S
    cdef double* x
    cdef double* y
    cdef double* correction
    cdef double* line
    cdef double* factors
    cdef Series* series
    cdef double** outs
    cdef double cost, refined, error

    cdef int compute(self) except -1 nogil
    cdef int forward(self, const Segment* g) except -1 nogil
    cdef double backward(self, const Segment* g) noexcept nogil
    cdef double correct(self, const Segment* g) noexcept nogil
    cdef double correct_blocks(self, const Segment* g, Index first, Index count) noexcept nogil
    cdef void gradient(self, double* out) noexcept nogil
