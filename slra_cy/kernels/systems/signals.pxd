from ..dispatch cimport Bank, Index
from ..memory cimport Arena
from .blocks cimport Blocks

cdef enum:
    BLOCK = 96  # samples at a time


cdef class Signals:
    cdef Arena arena
    cdef Blocks blocks
    cdef const double[:, ::1] u, before
    cdef const Index[::1] delays
    cdef Index m, channels, trend, ld, longest
    cdef Index first, length, count, direct
    cdef bint is_free, has_feedthrough, with_slopes
    cdef Bank banks[2]
    cdef const double* early
    cdef double* rows
    cdef double* inputs
    cdef double* marks
    cdef Index* places

    cdef void tune(self, bint with_slopes) noexcept nogil
    cdef void open(self, Index experiment, Index first, Index length, const double** gains) noexcept nogil
    cdef void settle(self, Index k, Index size) noexcept nogil
    cdef Index fill(self, Index t0) noexcept nogil
    cdef Index read(self, Index t0) noexcept nogil
    cdef void run_backwards(self, Index count) noexcept nogil
