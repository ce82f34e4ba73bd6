from .dispatch cimport Index, Series
from .memory cimport Arena


cdef class Planes:
    cdef Arena arena
    cdef Index z, n, capacity, width
    cdef double* data
    cdef double* work
    cdef double* shares
    cdef Series* series

    cdef inline double* vector(self, Index j) noexcept nogil:
        return self.data + j * self.width

    cdef void project(self, double* out, Index half, Index count, const double* v) noexcept nogil
    cdef void expand(self, double* out, const double* factors, Index half, Index count) noexcept nogil
    cdef double orthonormalize(self, Index j, double* column) noexcept nogil
