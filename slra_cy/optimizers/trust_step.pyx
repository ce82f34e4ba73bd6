"""The trust-region step of Moré (1978), "The Levenberg-Marquardt algorithm: implementation and theory"."""

cimport cython
from libc.float cimport DBL_MIN
from libc.math cimport fabs, sqrt
from libc.string cimport memcpy, memset

from ..kernels.dense cimport dot, multiply, norm, solve_lower, solve_upper
from ..kernels.dispatch cimport loops, padded


cpdef double next_radius(
    double radius, double length, double ratio, double shrink=0.25, bint follows=False
) noexcept nogil:
    """The trust radius after a step of this length, which gained `ratio` times what the model promised.

    This is Moré's rule, whose constants the original package's path depends on. A radius that `follows`
    becomes twice the length of any step that was not poor, even if that makes it smaller.
    """
    if not ratio > 0.25:
        return shrink * min(radius, length / 0.1)
    if follows:
        return 2 * length
    return max(radius, 2 * length) if ratio >= 0.75 else radius


@cython.final
cdef class TrustStep:
    """Minimizes ‖c + C·step‖ subject to ‖D·step‖ ≤ radius, within 10%, where D = diag(scale).

    The step solves (CᵀC + damping·D²)·step = −Cᵀc. The damping is the root of 1/‖D·step‖ − 1/radius,
    found by a Newton iteration between bounds, and starts from the last call's.
    """

    def __cinit__(self, Index n):
        cdef Index i
        self.n, self.ld, self.arena = n, padded(n + 1), Arena()
        self.damped = self.arena.doubles(2 * n * self.ld + n * n + 4 * n)
        self.diagonal = self.damped + n * self.ld
        self.C = self.diagonal + n * self.ld
        self.c = self.C + n * n
        self.scale, self.step, self.work = self.c + n, self.c + 2 * n, self.c + 3 * n
        for i in range(n):
            self.scale[i] = 1

    cdef void solve(self, double radius) noexcept nogil:
        cdef Index n = self.n, i
        cdef double lower = 0, upper, slope, excess, before
        cdef bint regular = True
        for i in range(n):
            self.step[i] = -self.c[i]
            regular = regular and self.C[i * n + i] != 0
        solve_upper(self.C, n, n, self.step)
        self.length = self.scaled_norm(self.step)
        excess = self.length - radius
        if excess <= 0.1 * radius:
            self.damping = 0
            return
        if regular:
            lower = excess / radius / self.curvature(self.C, n)
            lower = lower if lower == lower else 0
        multiply(self.work, n, self.c, n, self.C, n, 1, n, n)
        for i in range(n):
            self.work[i] /= self.scale[i]
        slope = norm(self.work, n)
        upper = slope / radius or DBL_MIN / min(radius, 0.1)
        self.damping = min(max(self.damping, lower), upper) or slope / self.length
        for i in range(10):
            self.damping = self.damping or max(DBL_MIN, 0.001 * upper)
            self.solve_damped()
            before, excess = excess, self.length - radius
            if fabs(excess) <= 0.1 * radius or (lower == 0 and excess <= before < 0) or i == 9:
                return
            if excess > 0:
                lower = max(lower, self.damping)
            else:
                upper = min(upper, self.damping)
            self.damping = max(lower, self.damping + excess / radius / self.curvature(self.damped, self.ld))

    cdef double fall_within(self, double radius) noexcept nogil:
        """Solve, and return by how much the model falls."""
        self.solve(radius)
        return self.image() + 2 * self.damping * self.length * self.length

    cdef void solve_damped(self) noexcept nogil:
        """Solve by the QR factorization of [C c; √damping·D 0]."""
        cdef Index n = self.n, ld = self.ld, i
        cdef double root = sqrt(self.damping)
        memset(self.diagonal, 0, n * ld * sizeof(double))
        for i in range(n):
            memcpy(self.damped + i * ld, self.C + i * n, n * sizeof(double))
            self.damped[i * ld + n], self.diagonal[i * ld + i] = self.c[i], root * self.scale[i]
        loops.fold(self.damped, self.diagonal, n, n, ld, True)
        for i in range(n):
            self.step[i] = -self.damped[i * ld + n]
        solve_upper(self.damped, n, ld, self.step)
        self.length = self.scaled_norm(self.step)

    cdef double scaled_norm(self, const double* x) noexcept nogil:
        loops.product(self.work, self.scale, x, self.n)
        return norm(self.work, self.n)

    cdef double curvature(self, const double* triangle, Index ld) noexcept nogil:
        """Minus the logarithmic derivative of the step's length with respect to the damping."""
        cdef Index i
        for i in range(self.n):
            self.work[i] = self.scale[i] * (self.scale[i] * self.step[i] / self.length)
        solve_lower(triangle, self.n, ld, self.work)
        return dot(self.work, self.work, self.n)

    cdef double image(self) noexcept nogil:
        """‖C·step‖². The model falls by this plus 2·damping·length²."""
        cdef Index n = self.n, i
        for i in range(n):
            self.work[i] = dot(self.C + i * n + i, self.step + i, n - i)
        return dot(self.work, self.work, n)
