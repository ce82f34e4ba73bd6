"""Whether two sets of poles are the same, as far as a record can tell."""

import numpy as np

from libc.math cimport INFINITY, fabs, hypot

cdef double ALIKE = 0.3  # line widths


def are_alike(one, other, Py_ssize_t length):
    """Whether on so many samples each pole of either is within a fraction of a line width of the other's."""
    cdef bytes first = np.asarray(one, complex).tobytes(), second = np.asarray(other, complex).tobytes()
    return lie_alike(<double*> <char*> first, len(one), <double*> <char*> second, len(other), length)


cdef bint lie_alike(
    const double* one, Py_ssize_t count, const double* other, Py_ssize_t others, Py_ssize_t length
) noexcept nogil:
    cdef Py_ssize_t way, i, j, a, b
    cdef double least, width
    for way in range(2):
        for i in range(others if way else count):
            least = INFINITY
            for j in range(count if way else others):
                a, b = 2 * (j if way else i), 2 * (i if way else j)
                width = fabs(1 - hypot(other[b], other[b + 1])) + 1.0 / length
                least = min(least, hypot(one[a] - other[b], one[a + 1] - other[b + 1]) / width)
            if not least < ALIKE:
                return False
    return True
