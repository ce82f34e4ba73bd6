"""The choice among the steps E + A·Q from a kernel Q, which are the same to first order only.

Where a combination of Q's rows nearly vanishes at some frequency, as for a record with an offset or a model
of too high a lag, the cost has a narrow valley along which it stays so. A step orthogonal to Q turns that
combination, and so leaves the valley at second order: descents then creep for hundreds of iterations. The
multipliers y are large in just that combination and at that frequency. So the step that is least in their
metric, VᵀV in the terms of kernels/banded/normal.pyx, keeps to the valley.
"""

cimport cython
from libc.string cimport memcpy, memset

from ...kernels.dense cimport cholesky, dot, multiply, solve_square, transpose

cdef double PLAIN = 2  # times the cost, which is Q's own square in that metric: the share of the plain metric
cdef double ROUNDING = 1e-12  # of the metric's largest entry


@cython.final
cdef class Gauge:
    """vec(A) = −G·vec(E), with A by rows, for charts of up to n directions. Q is d×m, by rows."""

    def __cinit__(self, Cost cost, Index n):
        cdef Index k = cost.d * cost.d, size = cost.d * cost.m
        self.cost, self.arena, self.d, self.m = cost, Arena(), cost.d, cost.m
        self.G = self.arena.doubles(k * size)
        self.work = self.arena.doubles(k * (size + k + 2 * n + 1) + n * n)

    cdef int choose(self, const double* Q) except -1 nogil:
        """At the kernel last evaluated. Returns 0 if its cost has no such metric."""
        cdef Index d = self.d, m = self.m, k = d * d, size = d * m, i, j
        cdef double* B = self.work  # a row vec(A·Q) for each A with a single 1
        cdef double* N = B + k * size
        cdef double plain = 0
        memset(B, 0, k * size * sizeof(double))
        for i in range(k):
            transpose(B + i * size + i // d, d, Q + i % d * m, m, 1, m)
        memcpy(self.G, B, k * size * sizeof(double))
        if not self.cost.weigh(self.G, k):
            return 0
        for i in range(k):
            plain = max(plain, ROUNDING * dot(B + i * size, self.G + i * size, size))
        plain += PLAIN * self.cost.f
        for i in range(k):
            for j in range(size):
                self.G[i * size + j] += plain * B[i * size + j]
            for j in range(i, k):
                N[i * k + j] = dot(B + j * size, self.G + i * size, size)
        if not (plain > 0 and cholesky(N, k, k, 0) > 0):
            return 0
        solve_square(N, k, self.G, size)
        return 1

    cdef void add_mixing(self, double* rows, const double* step, const double* Q) noexcept nogil:
        """rows += A·Q, for step = vec(E)."""
        cdef Index d = self.d, m = self.m, j
        cdef double* change = self.work + d * d
        for j in range(d * d):
            self.work[j] = -dot(self.G + j * d * m, step, d * m)
        multiply(change, m, self.work, d, Q, m, d, d, m)
        for j in range(d * m):
            rows[j] += change[j]

    cdef void add_curvature(self, double* H, const double* E, Index n, const double* gradient) noexcept nogil:
        """Half the Hessian along E becomes that along the steps, whose row spaces are Q + E − A·E's."""
        cdef Index d = self.d, m = self.m, k = d * d, size = d * m, i, j
        cdef double* rows = self.work
        cdef double* A = rows + size
        cdef double* P = A + k * n
        cdef double* S = P + n * k
        transpose(rows, m, gradient, d, m, d)
        for i in range(n):
            multiply(P + i * k, d, rows, m, E + i * size, d, d, m, d)
            for j in range(k):
                A[j * n + i] = dot(self.G + j * size, E + i * size, size)
        multiply(S, n, P, k, A, n, n, k, n)
        for i in range(n):
            for j in range(n):
                H[i * n + j] += (S[i * n + j] + S[j * n + i]) / 2
