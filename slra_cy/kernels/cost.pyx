"""The interface between optimizers and the inner problem."""

import numpy as np

from ..errors import InputError

from libc.math cimport INFINITY
from libc.string cimport memcmp, memcpy

from .dense cimport solve_lower
from .memory cimport by_columns

KINDS = ("pseudo", "gauss-newton", "hessian", "kaufman")


cdef class Cost:
    """f(R) = min ‖p − p̂‖² subject to R·S(p̂) = 0, for a real d×m kernel R.

    What is computed at a kernel is kept until another is evaluated, so one object serves one thread.
    A subclass in Python defines the methods whose names start with an underscore. `_value` is always
    called first, and the others refer to its kernel. A subclass in Cython overrides `compute_*`.

    vec stacks columns. In `compute_*`, E holds k directions vec(E), one a row, and a k×k result has
    rows of length k.
    """

    def __init__(self, Py_ssize_t d, Py_ssize_t m):
        self.d, self.m, self.own = d, m, Arena()
        self.point = self.own.doubles(d * m)

    def value(self, R):
        """f(R); infinite if no p̂ that keeps the fixed elements has this kernel."""
        R = np.asarray(R, float)
        if R.shape != (self.d, self.m):
            raise InputError("R", f"must be {self.d}×{self.m}, but has shape {R.shape}")
        cdef bytes vector = R.tobytes("F")
        cdef const double* entries = <const double*> <const char*> vector
        cdef double f
        with nogil:
            f = self.value_at(entries)
        return f

    def gradient(self, R):
        """The d×m matrix of the derivatives of f."""
        self.require_feasible(R)
        cdef double[::1] out = np.empty(self.d * self.m)
        with nogil:
            self.compute_gradient(&out[0])
        return np.asarray(out).reshape(self.m, self.d).T

    def approximation(self, R):
        """The p̂ that attains f(R)."""
        self.require_feasible(R)
        approximation = self._approximation()
        if self.f == INFINITY:  # found so by the more exact arithmetic that p̂ takes
            self.require_feasible(R)
        return approximation

    def gram(self, R, kind, directions=None):
        """JᵀJ for the "pseudo" or the true ("gauss-newton") J, or half the "hessian".

        "kaufman" may leave out of the true JᵀJ what vanishes with the residual, where that saves work.
        It is over vec(R), or along `directions`, which has a row vec(E) for each.
        """
        self.require_feasible(R)
        cdef Kind code = KINDS.index(kind)
        directions = np.eye(self.d * self.m) if directions is None else directions
        cdef const double[:, ::1] E = self._rows(directions)
        cdef Py_ssize_t k = len(E)
        cdef double[:, ::1] H = np.empty((k, k))
        if k:
            with nogil:
                self.compute_gram(code, &E[0, 0], k, &H[0, 0])
        return np.asarray(H)

    def _rows(self, directions):
        return np.array(directions, float, order="C").reshape(len(directions), self.d * self.m)

    def model(self, R, directions):
        """Upper triangular C and c with f(R + Σ x[k]·E[k]) ≈ f − ‖c‖² + ‖c + C·x‖², by Gauss-Newton.

        `directions` has a row vec(E[k]) for each k.
        """
        self.require_feasible(R)
        cdef Py_ssize_t k = len(directions)
        cdef const double[:, ::1] E = self._rows(directions)
        cdef double[:, ::1] C = np.zeros((k, k))
        cdef double[::1] c = np.zeros(k)
        if k:
            with nogil:
                self.compute_root(GAUSS_NEWTON, &E[0, 0], k, &C[0, 0], &c[0])
        return np.triu(C), np.asarray(c)

    def is_determined(self, R):
        """Whether the kernel and the known elements determine every missing one."""
        self.require_feasible(R)
        return self._is_determined()

    def _is_determined(self):
        return True

    def require_feasible(self, R):
        """Evaluate R, and say why if the cost is infinite."""
        if self.value(R) == INFINITY:
            cause = "the fixed elements are infeasible: no p̂ that keeps them has this kernel"
            raise InputError("weights", cause)

    cdef object kernel(self):
        """The last R."""
        return by_columns(self.point, (self.d, self.m))

    cdef double value_at(self, const double* R) except? -1 nogil:
        cdef size_t size = self.d * self.m * sizeof(double)
        if not self.evaluated or memcmp(R, self.point, size):
            self.evaluated = False
            memcpy(self.point, R, size)
            self.f = self.compute_value()
            if not self.f < INFINITY:
                self.f = INFINITY
            self.evaluated = True
        return self.f

    cdef double compute_value(self) except? -1 nogil:
        with gil:
            R = self.kernel()
            return self._value(R) if np.isfinite(R).all() else INFINITY

    cdef double rounding(self) noexcept nogil:
        """The relative error in f to expect from a plain Cholesky factor of Γ, for R as it was given."""
        return 0

    cdef int sharpen(self, double share) except -1 nogil:
        """If the gradient is too inexact to find a fall of this share of f, grow exact, and return 1."""
        return 0

    cdef int restart(self) except -1:
        """Forget all that was computed, since the data have been written over."""
        self.evaluated = False
        return 0

    cdef void relax(self) noexcept nogil:
        """Undo `sharpen`, for another descent."""

    cdef int weigh(self, double* E, Py_ssize_t k) except -1 nogil:
        """E ← E·VᵀV, and return 1, if this matrix of banded/normal.pyx, or one like it, costs little."""
        return 0

    cdef int compute_gradient(self, double* gradient) except -1 nogil:
        with gil:
            np.asarray(<double[:self.d * self.m]> gradient)[:] = self._gradient().ravel("F")
        return 0

    cdef int compute_gram(self, Kind kind, const double* E, Py_ssize_t k, double* H) except -1 nogil:
        cdef Kind meant = GAUSS_NEWTON if kind == KAUFMAN else kind
        with gil:
            directions = np.asarray(<double[:k, :self.d * self.m]> <double*> E)
            np.asarray(<double[:k, :k]> H)[:] = self._gram(KINDS[meant], directions)
        return 0

    cdef int compute_root(
        self, Kind kind, const double* E, Py_ssize_t k, double* C, double* c
    ) except -1 nogil:
        """An upper triangular C with CᵀC the matrix of `compute_gram`, and c with 2·Cᵀc = E·∇f."""
        self.compute_gram(kind, E, k, C)
        with gil:
            H = np.asarray(<double[:k, :k]> C)
            scale = np.sqrt(np.maximum(H.diagonal(), 1e-32 * abs(H).max() + 1e-300))
            values, vectors = np.linalg.eigh(H / scale / scale[:, None])
            floor = 1e-16 * max(values.max(), 1)
            H[:] = np.linalg.qr(np.sqrt(np.maximum(values, floor))[:, None] * vectors.T * scale, "r")
            directions = np.asarray(<double[:k, :self.d * self.m]> <double*> E)
            np.asarray(<double[:k]> c)[:] = directions @ self._gradient().ravel("F") / 2
        solve_lower(C, k, k, c)
        return 0
