from ..dispatch cimport Index
from ..memory cimport Arena
from ..poles.triangle cimport Triangle
from ..threads cimport Pulse
from .blocks cimport Blocks
from .signals cimport Signals


cdef class SystemCost:
    cdef Arena arena, work
    cdef Pulse pulse
    cdef object form
    cdef const double[:, ::1] y, roots
    cdef const Index[::1] edges
    cdef Index m, p, experiments, capacity, given
    cdef Index local, linear, inputs_at, direct_at
    cdef double f, rounding, accuracy
    cdef bint is_shared, has_model, has_residual
    cdef Blocks blocks
    cdef Signals signals
    cdef Triangle tall, small
    cdef double* source
    cdef double* errors
    cdef double* total
    cdef double* kept
    cdef double* theta
    cdef double* states
    cdef double* scratch
    cdef double* combinations
    cdef const double** gains

    cdef int reserve(self, Index order) except -1
    cdef double value_at(self, const double* table, Index n) except? -1 nogil
    cdef double refined(self) except? -1 nogil
    cdef void open(self, Index e) noexcept nogil
    cdef void state_of(self, const double* row, double* x) noexcept nogil
    cdef void expand(self, const double* row, Index i, double* out) noexcept nogil
    cdef int sweep(self, Index e, Index group, const double* sides) except -1 nogil
    cdef Index reduce(self, bint with_slopes) except -1 nogil
    cdef double simulate(self, Index e) except? -1 nogil
    cdef const double* model(self, Index* ld) except NULL nogil
