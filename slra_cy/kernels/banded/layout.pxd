from ..dispatch cimport Index, Mosaic, Segment
from ..memory cimport Arena


cdef class Layout:
    cdef Arena arena
    cdef object arrays
    cdef Mosaic S
    cdef Segment* segments
    cdef Index count, size, columns, rows, factor_columns, tile_rows, gaps

    cdef int order_gaps(self, Segment* g, const Index* missing, Index gaps) except -1
    cdef int place(self) except -1


cdef inline Index tile_band(const Mosaic* S, const Segment* g, Index t0) noexcept nogil:
    return g.tile_band[t0 // S.tile] if g.tile_band else S.d * S.lags - 1
