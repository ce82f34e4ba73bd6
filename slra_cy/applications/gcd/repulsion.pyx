"""The inner sum of Aberth's iteration."""

import numpy as np


def repulsions(roots, const Py_ssize_t[::1] chosen):
    """Σ 1/(z − other) over the other roots, for each chosen root z."""
    cdef const double[::1] x = roots.real.copy(), y = roots.imag.copy()
    cdef double[:, ::1] sums = np.empty((len(chosen), 2))
    cdef Py_ssize_t k, j
    cdef double real, imaginary, dx, dy, share
    with nogil:
        for k in range(chosen.shape[0]):
            real = imaginary = 0
            for j in range(x.shape[0]):
                dx, dy = x[chosen[k]] - x[j], y[chosen[k]] - y[j]
                share = 1 / (dx * dx + dy * dy + 1e-300)
                real += dx * share
                imaginary -= dy * share
            sums[k, 0], sums[k, 1] = real, imaginary
    return np.asarray(sums).view(complex)[:, 0]
