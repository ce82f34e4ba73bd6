from ...kernels.dispatch cimport Index
from ...kernels.memory cimport Arena
from ...kernels.poles.cost cimport PoleCost
from ...kernels.poles.scan cimport Scan


cdef enum:
    MOST_CHANGES = 4


cdef struct Changes:
    Index count
    double sizes[MOST_CHANGES]
    Index ranks[MOST_CHANGES]
    double* poles[MOST_CHANGES]


cdef class Modes:
    cdef object problem
    cdef PoleCost cost
    cdef Scan scan
    cdef Arena arena
    cdef const double[::1] known
    cdef Index z, capacity, count
    cdef bint is_free
    cdef Changes added, removed
    cdef double* modes
    cdef double* rises
    cdef double* work
    cdef Index* order

    cdef int reserve(self, Index rank) except -1
    cdef double value(self, const double* poles, Index rank) except? -1 nogil
    cdef double weakest(self, const double* poles, Index rank) except? -1 nogil
    cdef int add(self, const double* poles, Index rank, int refit, Index count) except -1 nogil
    cdef int remove(self, const double* poles, Index rank, Index count) except -1 nogil
    cdef Index without(self, double* out, Index first, Index second) noexcept nogil
    cdef int allow(self, double* poles, Index rank) except -1 nogil
