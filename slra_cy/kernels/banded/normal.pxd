from ..cost cimport Kind
from ..dispatch cimport Columns, Index
from .extended cimport ExtendedProjection
from .layout cimport Layout
from ..memory cimport Arena
from .projection cimport Projection
from .sweep cimport Reduction, Sweep


cdef class NormalMatrix:
    cdef Layout layout
    cdef Projection projection
    cdef Sweep sweep, second
    cdef Arena arena
    cdef Columns E
    cdef Index capacity
    cdef bint large, by_qr
    cdef double* H
    cdef double* other
    cdef double* ring

    cdef void choose(self, const Index* block, const Index* lag, Index count) noexcept nogil
    cdef const Columns* columns(self, double alpha, double beta, double gamma) noexcept nogil
    cdef const Columns* jacobian(self, Kind kind) noexcept nogil
    cdef int run_both(self) except -1 nogil
    cdef int reduce(self, const Columns* E, Reduction reduction) except -1 nogil
    cdef int gram(self, Kind kind) except -1 nogil
    cdef int triangle(self, Kind kind) except -1 nogil
    cdef int root(self, Kind kind, double trust) except -1 nogil
    cdef int extended_gram(self, Kind kind, ExtendedProjection extended, bint root) except -1 nogil
