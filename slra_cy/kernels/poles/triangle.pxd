from ..dispatch cimport Index
from ..memory cimport Arena


cdef struct Part:
    const double* rows
    Index ld, count


cdef class Triangle:
    cdef Arena arena
    cdef Index z, size, sides, width
    cdef double ridge
    cdef bint by_qr
    cdef double* C
    cdef double* X
    cdef double* norms

    cdef void begin(self, Index size) noexcept nogil
    cdef void begin_qr(self, const double* known, Index ld, Index guarded) noexcept nogil
    cdef void add(self, const Part* parts, Index count, Index n, const double* roots) noexcept nogil
    cdef double finish(self) noexcept nogil
    cdef bint is_regular(self, Index guarded) noexcept nogil
