from ..dispatch cimport Columns, Index, Mosaic, Segment, Series
from .factor cimport Factor
from .layout cimport Layout
from ..memory cimport Arena
from ..threads cimport Pulse


cdef enum Reduction:
    GRAM  # result += JᵀJ
    TRIANGLE  # result ← the QR triangle of [result; J]
    STORE  # result ← J


cdef void correlate(
    const Mosaic* S, const Segment* g, const double* y, Series* series, double* out
) noexcept nogil


cdef class Sweep:
    cdef Layout layout
    cdef Factor factor
    cdef Arena arena
    cdef Mosaic* S
    cdef Pulse pulse
    cdef Index span, block_rows
    cdef Index stride  # of `at`, while that is even
    cdef double* X
    cdef double* Y
    cdef double* roots
    cdef double* data
    cdef double* shifts
    cdef double* images
    cdef double* zeros
    cdef double* factors
    cdef double** outs
    cdef Series* series
    cdef Series* plus
    cdef Series* minus
    cdef Index* at
    cdef Index* starts  # each block's first place among the chosen rows

    cdef Columns E
    cdef Reduction reduction
    cdef double* result
    cdef double* stored
    cdef Index begin, end, resume
    cdef bint listens, cancelled

    cdef void plan(
        self, const Columns* E, Reduction reduction, double* result, Index begin, Index end
    ) noexcept nogil
    cdef int run(self) except -1 nogil
    cdef void solve(self, double* X, const double* F, Index n, Index b) noexcept nogil
    cdef Index fill(
        self, const Segment* g, double* X, Index t0, Index t, Index t1, Index rows
    ) noexcept nogil
    cdef void prepare(self, const Segment* g, double* X, Index t0, Index n) noexcept nogil
    cdef void block_images(self, const Segment* g, Index t0, Index n) noexcept nogil
    cdef void element_images(self, const Segment* g, Index e, Index t0, Index n) noexcept nogil
    cdef void add_shift_gram(self, double* H, double sign) noexcept nogil
    cdef void block_shift_gram(self, const Segment* g, double* H, double sign) noexcept nogil
    cdef void element_shift_gram(self, const Segment* g, double* H, double sign) noexcept nogil
