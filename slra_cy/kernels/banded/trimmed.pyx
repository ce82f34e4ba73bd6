"""The cost of a record with gaps at its ends."""

import numpy as np

from ...errors import NumericalError

from libc.math cimport INFINITY

from ..cost cimport Cost, Kind

cdef double SINGULAR = 1e-13
cdef double OVERFLOW = 1e140


cdef class TrimmedCost(Cost):
    """The cost without the end columns that missing elements absorb; p̂ is extended by the recurrence.

    Those columns add nothing to the cost, but the values in them may grow exponentially away from the
    data, past what any factorization resolves. They are absorbed only if the kernel's entries in their
    missing rows have full rank. A kernel of special form may fail that, and then the whole record is used.

    Parameters
    ----------
    trimmed : Cost
        That of the mosaic that is left.
    whole : callable
        Makes the cost of the whole record.
    gaps : EndGaps
    p : ndarray
        The whole data, with 0 for missing elements.
    phi : ndarray or None
    """

    cdef Cost inner
    cdef object whole, gaps, p, phi
    cdef bint checked

    def __init__(self, Cost trimmed, whole, gaps, p, phi):
        Cost.__init__(self, trimmed.d, trimmed.m)
        self.inner, self.whole, self.gaps, self.p, self.phi = trimmed, whole, gaps, p, phi

    def _fillers(self):
        """For each stretch, the matrix from a column to its missing entries; none if the record is whole."""
        if self.gaps is None:
            return []
        R = self.kernel()
        R = R if self.phi is None else R @ self.phi
        R = np.linalg.qr(R.T)[0].T
        fillers = {}
        for stretch in self.gaps.stretches:
            if stretch.rows.tobytes() not in fillers:
                U, values, V = np.linalg.svd(R[:, stretch.rows], full_matrices=False)
                if not values.min() > SINGULAR:
                    self.inner, self.gaps = self.whole(), None
                    return []
                fillers[stretch.rows.tobytes()] = -(V.T / values) @ U.T @ R
        return [(stretch, fillers[stretch.rows.tobytes()]) for stretch in self.gaps.stretches]

    def _approximation(self):
        fillers = self._fillers()
        R = self.kernel()
        inside = self.inner.approximation(R)
        self.f = self.inner.f
        if self.gaps is None:
            return inside
        approximation = self.p.copy()
        approximation[self.gaps.kept] = inside
        for stretch, filler in fillers:
            if not extend(approximation, stretch.column, stretch.step, stretch.length, stretch.rows, filler):
                raise NumericalError(
                    "p", "has a gap at an end in which the approximation overflows; cut it off"
                )
        return approximation

    def _is_determined(self):
        exact = all(len(stretch.rows) == self.d for stretch, _ in self._fillers())
        return exact and self.inner.is_determined(self.kernel())

    cdef double compute_value(self) except? -1 nogil:
        cdef double f = self.inner.value_at(self.point)
        if not self.checked and f < INFINITY:
            with gil:
                self._fillers()
            self.checked, f = True, self.inner.value_at(self.point)
        self.stable, self.ill_conditioned = self.inner.stable, self.inner.ill_conditioned
        self.singular = self.inner.singular
        return f

    cdef double rounding(self) noexcept nogil:
        return self.inner.rounding()

    cdef int sharpen(self, double share) except -1 nogil:
        cdef int sharpened = self.inner.sharpen(share)
        self.f = self.inner.f
        return sharpened

    cdef void relax(self) noexcept nogil:
        self.inner.relax()

    cdef int weigh(self, double* E, Py_ssize_t k) except -1 nogil:
        return self.inner.weigh(E, k)

    cdef int compute_gradient(self, double* gradient) except -1 nogil:
        return self.inner.compute_gradient(gradient)

    cdef int compute_gram(self, Kind kind, const double* E, Py_ssize_t k, double* H) except -1 nogil:
        return self.inner.compute_gram(kind, E, k, H)

    cdef int compute_root(
        self, Kind kind, const double* E, Py_ssize_t k, double* C, double* c
    ) except -1 nogil:
        return self.inner.compute_root(kind, E, k, C, c)


cdef bint extend(
    double[::1] p, const Py_ssize_t[:] column, Py_ssize_t step, Py_ssize_t length,
    const Py_ssize_t[:] rows, const double[:, :] filler,
) except -1:
    """Fill a stretch, whose missing entries hold 0. Returns False on overflow."""
    cdef double[::1] values = np.empty(rows.shape[0])
    cdef Py_ssize_t t, i, j
    for t in range(length):
        for i in range(rows.shape[0]):
            values[i] = 0
            for j in range(column.shape[0]):
                values[i] += filler[i, j] * p[column[j] + step * t]
            if not -OVERFLOW < values[i] < OVERFLOW:
                return False
        for i in range(rows.shape[0]):
            p[column[rows[i]] + step * t] = values[i]
    return True
