from .dispatch cimport Fourier, Index
from .memory cimport Arena


cdef class Transforms:
    cdef Arena arena
    cdef double* twiddles
    cdef Index* orders

    cdef Fourier plan(self, Index count) noexcept nogil


cdef Index transform_length(Index count) noexcept nogil
