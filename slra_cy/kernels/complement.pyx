"""The cost of the image form, in which p̂ is to lie in the row space of G rather than in its kernel."""

import numpy as np

from .cost cimport GAUSS_NEWTON, Cost, Kind


cdef class ComplementCost(Cost):
    """‖p‖² − f(R) for another cost f. The approximation is what that cost would remove from p.

    The residual is the other's p̂, so its Jacobian is minus that of the other's correction. The cost is
    summed from that residual, since the subtraction would lose a small cost's digits.
    """

    cdef Cost inner
    cdef object p, weights, approximate

    def __init__(self, Cost inner, p, weights):
        Cost.__init__(self, inner.d, inner.m)
        self.inner, self.p, self.weights = inner, p, np.where(weights < np.inf, weights, 0)

    def _value(self, R):
        if self.inner.value(R) == np.inf:
            return np.inf
        residual = self.inner._approximation()
        self.approximate, self.ill_conditioned = self.p - residual, self.inner.ill_conditioned
        return np.dot(self.weights * residual, residual)

    def _approximation(self):
        return self.approximate.copy()

    def _gram(self, kind, directions):
        R = self.kernel()
        if kind == "hessian":
            return -self.inner.gram(R, kind, directions)
        return self.inner.gram(R, "gauss-newton", directions)

    cdef int compute_gradient(self, double* gradient) except -1 nogil:
        self.inner.compute_gradient(gradient)
        return negate(gradient, self.d * self.m)

    cdef int compute_root(
        self, Kind kind, const double* E, Py_ssize_t k, double* C, double* c
    ) except -1 nogil:
        self.inner.compute_root(GAUSS_NEWTON, E, k, C, c)
        return negate(c, k)


cdef int negate(double* x, Py_ssize_t n) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(n):
        x[i] = -x[i]
    return 0
