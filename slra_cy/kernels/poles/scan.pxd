from ..dispatch cimport Fourier, Index
from ..fourier cimport Transforms
from ..memory cimport Arena
from ..planes cimport Planes
from ..threads cimport Pulse
from .cost cimport PoleCost


cdef struct Peak:
    double gain, angle, decay


cdef struct Window:
    double decay
    Index span
    Fourier plan


cdef class Scan:
    cdef PoleCost cost, own_cost
    cdef Arena arena
    cdef Transforms transforms
    cdef Planes own
    cdef Pulse pulse
    cdef const Index[::1] chosen
    cdef Index count, longest, own_count
    cdef bint turns
    cdef Window* windows
    cdef Peak* peaks
    cdef Peak real
    cdef double* energies
    cdef double* residual
    cdef double* Z
    cdef double* gains
    cdef double* inside

    cdef int reserve(self, Index rank) except -1
    cdef int project_out(self, const double* poles, Index rank) except -1 nogil
    cdef Index find(self, Index wanted) except -1 nogil
    cdef int measure(self, Index index) except -1 nogil
    cdef Index pick(self, const Window* window, Peak* peaks, Index wanted) noexcept nogil
