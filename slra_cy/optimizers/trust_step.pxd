from ..kernels.dispatch cimport Index
from ..kernels.memory cimport Arena


cpdef double next_radius(
    double radius, double length, double ratio, double shrink=*, bint follows=*
) noexcept nogil


cdef class TrustStep:
    cdef Arena arena
    cdef Index n, ld
    cdef double* C
    cdef double* c
    cdef double* scale
    cdef double* step
    cdef double* damped
    cdef double* diagonal
    cdef double* work
    cdef double damping, length

    cdef void solve(self, double radius) noexcept nogil
    cdef double fall_within(self, double radius) noexcept nogil
    cdef void solve_damped(self) noexcept nogil
    cdef double scaled_norm(self, const double* x) noexcept nogil
    cdef double curvature(self, const double* triangle, Index ld) noexcept nogil
    cdef double image(self) noexcept nogil
