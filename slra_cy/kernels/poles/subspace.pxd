from ..dispatch cimport Fourier, Index
from ..fourier cimport Transforms
from ..memory cimport Arena
from ..planes cimport Planes
from ..threads cimport Pulse


cdef class Subspace:
    cdef Arena arena
    cdef Transforms transforms
    cdef Fourier plan
    cdef Pulse pulse
    cdef Planes vectors, triangle, leading, trial, basis
    cdef const Index[::1] starts, lengths
    cdef const double[::1] scales
    cdef const double[:, ::1] random
    cdef Index z, rows, order, count, length
    cdef bint is_symmetric
    cdef double* spectra
    cdef double* Z
    cdef double* line
    cdef double* matrix

    cdef int find(self, const double* p, double* poles) except -1 nogil
    cdef int multiply(self) except -1 nogil
    cdef void restore(self, Planes V, Index j, double* column) noexcept nogil
    cdef void choose_leading(self) noexcept nogil
    cdef void write_shift(self, Planes U) noexcept nogil
