from ..dispatch cimport Index
from ..memory cimport Arena
from ..threads cimport Pulse
from .cascade cimport Cascade, Stream
from .triangle cimport Triangle


cdef class PoleCost:
    cdef Arena arena, work
    cdef Pulse pulse
    cdef const double[::1] p, roots, weights
    cdef const Index[::1] starts, lengths
    cdef Index z, records, longest, ld, block, cached, capacity
    cdef readonly Index rank, free
    cdef readonly bint is_determined
    cdef bint has_model, is_delicate, by_qr
    cdef double f
    cdef Cascade forward, backward
    cdef Stream basis_forward, basis_backward, slopes_forward, slopes_backward
    cdef Stream adjoint_forward, adjoint_backward
    cdef Triangle triangle
    cdef double* poles
    cdef double* early
    cdef double* late
    cdef double* residual
    cdef double* weighted
    cdef double* basis
    cdef double* slopes
    cdef double* adjoint
    cdef double* amplitudes
    cdef double* factors
    cdef double* total
    cdef double* scratch
    cdef double* products

    cdef int reserve(self, Index rank) except -1
    cdef int place(self, poles, known) except -1
    cdef void restart(self) noexcept nogil
    cdef double place_at(self, const double* poles, Index free, Index rank) except? -1 nogil
    cdef void place_basis(self, const double* poles, Index rank) noexcept nogil
    cdef double value_at(self, const double* poles) except? -1 nogil
    cdef void arrange(self) noexcept nogil
    cdef void open_basis(self, Index n) noexcept nogil
    cdef void fill_basis(self, Index n, Index t0) noexcept nogil
    cdef void write_basis(self, double* planes, Index n) noexcept nogil
    cdef void write_fit(self, double* out) noexcept nogil
    cdef void write_residual(self, double* out) noexcept nogil
    cdef int factor_basis(self, Index k) except -1 nogil
    cdef double project(self, Index k) except? -1 nogil
    cdef int sweep(self, Index k, bint with_slopes, bint with_adjoint) except -1 nogil
    cdef int linearize(self, double* H) except -1 nogil
    cdef void add_curvature(self, Index k, double* H) noexcept nogil
    cdef int model(self, double* C, double* c) except -1 nogil
