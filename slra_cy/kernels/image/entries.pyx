"""Sums over the known entries of a real matrix, and the small systems that its lines pose."""

import numpy as np

cimport cython

from ..dense cimport cholesky, solve_upper
from ..dispatch cimport Entries, Index, loops, padded


@cython.final
cdef class Pattern:
    """Line j has the entries from starts[j] up to starts[j + 1]. Entry e is at places[e], below `length`.

    `own` has a row for each line, and `table` one for each place. `values` has an element for each entry.
    """

    cdef Entries entries
    cdef const int[::1] starts, places
    cdef Index length

    def __init__(self, starts, places, length):
        self.starts, self.places, self.length = starts, places, length
        self.entries.lines = len(starts) - 1
        self.entries.starts, self.entries.places = &self.starts[0], &self.places[0]

    def __reduce__(self):
        return Pattern, (np.asarray(self.starts), np.asarray(self.places), self.length)

    def line_sums(self, const double[::1] values, table):
        """Σ value·table[place] for each line."""
        cdef const double[:, ::1] rows = widened(table)
        cdef double[:, ::1] own = np.empty((self.entries.lines, rows.shape[1]))
        with nogil:
            loops.line_sums(&own[0, 0], &self.entries, &values[0], &rows[0, 0], rows.shape[1])
        return np.asarray(own)[:, : table.shape[1]]

    def place_sums(self, const double[::1] values, own):
        """Σ value·own[line] for each place."""
        cdef const double[:, ::1] rows = widened(own)
        cdef double[:, ::1] table = np.zeros((self.length, rows.shape[1]))
        with nogil:
            loops.place_sums(&table[0, 0], &self.entries, &values[0], &rows[0, 0], rows.shape[1])
        return np.asarray(table)[:, : own.shape[1]]

    def residuals(self, const double[::1] values, own, table):
        """value − own[line]·table[place] for each entry. `values` may be None, for zeros."""
        cdef const double[:, ::1] first = widened(own), second = widened(table)
        cdef double[::1] out = np.empty(len(self.places))
        cdef const double* given = address(values)
        with nogil:
            loops.line_residuals(&out[0], &self.entries, given, &first[0, 0], &second[0, 0], first.shape[1])
        return np.asarray(out)

    def grams(self, const double[::1] weights, table):
        """Σ weight·vᵀ·v for each line, where v = table[place]. `weights` may be None, for ones."""
        cdef const double[:, ::1] rows = widened(table)
        cdef double[:, :, ::1] H = np.empty((self.entries.lines, rows.shape[1], rows.shape[1]))
        cdef const double* given = address(weights)
        with nogil:
            loops.line_grams(&H[0, 0, 0], &self.entries, given, &rows[0, 0], rows.shape[1])
        return np.asarray(H)[:, : table.shape[1], : table.shape[1]]


cdef const double* address(const double[::1] values) noexcept:
    if values is None:
        return NULL
    return &values[0]


cdef widened(table):
    rows = np.zeros((len(table), padded(table.shape[1])))
    rows[:, : table.shape[1]] = table
    return rows


def inverse_triangles(double[:, :, ::1] G):
    """For each positive definite matrix, which is destroyed, the lower triangular C with Cᵀ·C = G⁻¹."""
    cdef Index k = G.shape[1], j, i
    cdef double[:, :, ::1] C = np.zeros((len(G), k, k))
    with nogil:
        for j in range(G.shape[0]):
            cholesky(&G[j, 0, 0], k, k, 0)
            for i in range(k):
                C[j, i, i] = 1
                solve_upper(&G[j, 0, 0], i + 1, k, &C[j, i, 0])
    return np.asarray(C)
