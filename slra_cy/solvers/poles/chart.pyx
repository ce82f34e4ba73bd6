"""Coordinates for free poles, which follow the iterates: a step c leads to the eigenvalues of F + g·cᵀ."""

import numpy as np

cimport cython
from libc.math cimport INFINITY, hypot
from libc.string cimport memcpy, memset

from ...kernels.dense cimport multiply, transpose
from ...kernels.eigenvalues cimport eigenvalues
from ...kernels.memory cimport copy_out

cdef double NEAREST = 1e-150  # to 0, for the mirror image of a pole at infinity


@cython.final
cdef class PoleChart(Objective):
    """A unit of x moves a pole by about its line width. The known poles stay."""

    def __init__(self, PoleCost cost, poles, known, double floor):
        cost.place(poles, known)
        cdef Index rank = cost.rank, n = cost.free * cost.z
        Objective.__init__(self, n, floor)
        self.cost, self.arena, self.z, self.rank, self.size = cost, Arena(), cost.z, rank, 40 * rank + 8
        self.origin = self.arena.doubles(8 * rank + 4 * n * n + 2 * self.size)
        self.point, self.g, self.F = self.origin + 2 * rank, self.origin + 4 * rank, self.origin + 8 * rank
        self.matrix = self.F + n * n
        self.work = self.matrix + 3 * n * n
        self.restart()

    cdef void restart(self) noexcept nogil:
        """Make the origin the poles that the cost last had, which must be as many as before."""
        memcpy(self.point, self.cost.poles, 2 * self.rank * sizeof(double))
        self.follow()

    def poles(self):
        """The free poles at the last iterate."""
        return copy_out(self.origin, 2 * (self.n // self.z)).view(complex)

    def cost_at(self, const double[::1] x):
        """To check derivatives: the value, and in a chart centred there the gradient and half Hessian."""
        cdef double[::1] gradient = np.zeros(self.n)
        cdef double[:, ::1] H = np.zeros((self.n, self.n))
        f = self.value(&x[0])
        has_hessian = self.hessian(&H[0, 0])
        self.gradient(&gradient[0])
        return f, np.asarray(gradient), np.asarray(H) if has_hessian else None

    cdef void follow(self) noexcept nogil:
        """Make the last point evaluated the origin."""
        cdef Index first = self.cost.forward.free_order
        memcpy(self.origin, self.point, 2 * self.rank * sizeof(double))
        self.orders[0], self.orders[1] = first, self.cost.backward.free_order
        self.cost.forward.realize(self.F, self.g, True)
        self.cost.backward.realize(self.F + first * first * self.z, self.g + first * self.z, True)

    cdef bint locate(self, const double* x) noexcept nogil:
        cdef Index z = self.z, first = self.orders[0], j
        cdef double size
        cdef bint is_origin = True
        memcpy(self.point, self.origin, 2 * self.rank * sizeof(double))
        for j in range(self.n):
            is_origin &= x[j] == 0
            if not -1e100 < x[j] < 1e100:
                return False
        if is_origin:
            return True
        if not self.moved_poles(self.F, self.g, x, first, self.point):
            return False
        if not self.moved_poles(
            self.F + first * first * z, self.g + first * z, x + first * z, self.orders[1],
            self.point + 2 * first,
        ):
            return False
        for j in range(2 * first, 2 * (first + self.orders[1]), 2):
            size = hypot(self.point[j], self.point[j + 1])
            if size < NEAREST:
                self.point[j] = size = NEAREST
            self.point[j], self.point[j + 1] = self.point[j] / size / size, -self.point[j + 1] / size / size
        return True

    cdef bint moved_poles(
        self, const double* F, const double* g, const double* c, Index n, double* out
    ) noexcept nogil:
        """Of F + g·cᵀ, for an F by columns and a real g."""
        cdef Index z = self.z, i, j, part
        cdef double* A = self.matrix
        if not n:
            return True
        for j in range(n):
            for i in range(n):
                for part in range(z):
                    A[(j * n + i) * z + part] = F[(j * n + i) * z + part] + g[i * z] * c[j * z + part]
        return eigenvalues(A, n, z == 2, out, self.work, self.size - 2 * n)

    cdef double value(self, const double* x) except? -1 nogil:
        return self.cost.value_at(self.point) if self.locate(x) else INFINITY

    cdef int recenter(self, double* x) except -1 nogil:
        self.follow()
        memset(x, 0, self.n * sizeof(double))
        return 0

    cdef int model(self, double* C, double* c) except -1 nogil:
        return self.cost.model(C, c)

    cdef int gradient(self, double* g) except -1 nogil:
        cdef Index n = self.n, i
        self.cost.model(self.matrix, self.work)
        multiply(g, n, self.work, n, self.matrix, n, 1, n, n)
        for i in range(n):
            g[i] *= 2
        return 0

    cdef int hessian(self, double* H) except -1 nogil:
        """There is none where the model's triangle is too ill-conditioned to be squared."""
        cdef Index n = self.n, i
        cdef double* C = self.matrix
        memset(H, 0, n * n * sizeof(double))
        self.cost.linearize(H)
        self.cost.model(C, self.work)
        transpose(C + n * n, n, C, n, n, n)
        multiply(C + 2 * n * n, n, C + n * n, n, C, n, n, n, n)
        for i in range(n * n):
            H[i] += C[2 * n * n + i]
        return not self.cost.is_delicate
