from ..dispatch cimport Index
from ..memory cimport Arena

cdef enum:
    SIZE, CENTRE, SQUARE, SHAPE  # the columns of a table


cdef class Blocks:
    cdef Arena arena
    cdef Index n, p, ld, forward
    cdef double length, bound
    cdef bint may_reverse
    cdef double* table
    cdef double* loose
    cdef double* shifts
    cdef double* lower
    cdef double* upper
    cdef double* units
    cdef Index* pivots
    cdef Index* partners

    cdef double line_width(self, double modulus) noexcept nogil
    cdef bint arrange(self, const double* source, Index n) noexcept nogil
    cdef void loosen(self) noexcept nogil
    cdef bint join_nearest(self) noexcept nogil
    cdef void normalize(self, Index k) noexcept nogil
    cdef void measure(self, Index k) noexcept nogil
    cdef void step(self, const double* x, double* out) noexcept nogil
