from ..dispatch cimport Index, Section
from ..memory cimport Arena


cdef class Cascade:
    cdef Arena arena
    cdef Section* sections
    cdef double* work
    cdef Index z, count, order, free_count, free_order

    cdef void clear(self) noexcept nogil
    cdef void add(self, double re, double im, double length, bint is_free) noexcept nogil
    cdef void impulse(self, double* state) noexcept nogil
    cdef void realize(self, double* F, double* g, bint free) noexcept nogil


cdef class Stream:
    cdef Arena arena
    cdef Cascade cascade
    cdef bint backward, free
    cdef Index ld, block, n
    cdef double* rows
    cdef double* state
    cdef double* marks
    cdef const double* u

    cdef void open(self, double* rows, Index n, const double* u) noexcept nogil
    cdef void fill(self, Index t0) noexcept nogil
    cdef void run(self, Index t0) noexcept nogil
