"""What an optimizer may ask of the function that it minimizes."""

from ..kernels.memory cimport copy_in, copy_out


cdef class Objective:
    """A sum of squares f(x) = ‖g(x)‖² of n variables. Derivatives refer to the last x given to `value`.

    value      f(x); infinite where it is not defined
    gradient   ∇f
    model      an upper triangular C (n×n, by rows) and c, with f(x + δ) ≈ f − ‖c‖² + ‖c + C·δ‖²
    hessian    half the Hessian; returns 0 if there is none to be had
    rounding   the relative error to expect in f from plain arithmetic in these coordinates
    sharpen    returns 1 if, to resolve a fall of this share of f, it has just become more accurate
    recenter   on a manifold: move the chart's origin to the last x, and set x to its new coordinates
    mark       returns 1 if it has kept that origin, so that `retreat` can bring it back

    A subclass in Python defines `_value(x)`, `_gradient()`, `_model()` and, if it can, `_hessian()` and
    `_recenter(x)`, which return these. It may add `_mark()` and `_retreat()`.
    """

    def __init__(self, Py_ssize_t n, double floor=0):
        self.n, self.floor, self.has_marks = n, floor, hasattr(self, "_mark")

    def _hessian(self):
        return None

    def _recenter(self, x):
        return x

    cdef double value(self, const double* x) except? -1 nogil:
        with gil:
            return self._value(copy_out(x, self.n))

    cdef int gradient(self, double* g) except -1 nogil:
        with gil:
            return copy_in(g, self._gradient(), self.n)

    cdef int model(self, double* C, double* c) except -1 nogil:
        with gil:
            triangle, residual = self._model()
            copy_in(C, triangle, self.n * self.n)
            return copy_in(c, residual, self.n)

    cdef int hessian(self, double* H) except -1 nogil:
        with gil:
            matrix = self._hessian()
            return matrix is not None and copy_in(H, matrix, self.n * self.n) == 0

    cdef double rounding(self) noexcept nogil:
        return 0

    cdef int sharpen(self, double share) except -1 nogil:
        return 0

    cdef int recenter(self, double* x) except -1 nogil:
        with gil:
            return copy_in(x, self._recenter(copy_out(x, self.n)), self.n)

    cdef int mark(self) except -1 nogil:
        if self.has_marks:
            with gil:
                self._mark()
        return self.has_marks

    cdef int retreat(self) except -1 nogil:
        with gil:
            self._retreat()
        return 0
