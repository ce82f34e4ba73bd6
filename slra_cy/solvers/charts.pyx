"""Coordinates for the kernel, which turn the cost f(R) into an objective f(x)."""

from ..checks import require_memory
from ..kernels.cost import KINDS

from ..kernels.cost cimport HESSIAN
from ..kernels.dense cimport dot, multiply
from ..kernels.memory cimport copy_in, copy_out


cdef class Chart(Objective):
    """vec(R) = origin + Σ x[k]·directions[k], with the model of the given kind (see `Cost.gram`).

    A subclass whose origin follows the iterates defines `_recenter(x)`, and calls `move` from it.
    """

    def __init__(self, Cost cost, Py_ssize_t n, kind, double floor=0):
        Objective.__init__(self, n, floor)
        self.cost, self.kind, self.size, self.arena = cost, KINDS.index(kind), cost.d * cost.m, Arena()
        require_chart_memory(n, self.size)
        self.origin = self.arena.doubles((n + 3) * self.size)
        self.point, self.slope = self.origin + self.size, self.origin + 2 * self.size
        self.E = self.origin + 3 * self.size

    def move(self, origin, directions):
        """Set the d×m origin, and the n directions vec(E), one a row."""
        copy_in(self.origin, origin.T, self.size)
        copy_in(self.E, directions, self.n * self.size)

    @property
    def directions(self):
        return copy_out(self.E, self.n * self.size).reshape(self.n, self.size)

    def kernel(self, x=None):
        """R at x, or at the origin."""
        if x is not None:
            copy_in(self.slope, x, self.n)
            self.locate(self.slope)
        return copy_out(self.origin if x is None else self.point, self.size).reshape(self.cost.m, -1).T

    cdef void locate(self, const double* x) noexcept nogil:
        cdef Py_ssize_t j
        multiply(self.point, self.size, x, self.n, self.E, self.size, 1, self.n, self.size)
        for j in range(self.size):
            self.point[j] += self.origin[j]

    cdef double value(self, const double* x) except? -1 nogil:
        self.locate(x)
        return self.cost.value_at(self.point)

    cdef int gradient(self, double* g) except -1 nogil:
        cdef Py_ssize_t k
        self.cost.compute_gradient(self.slope)
        for k in range(self.n):
            g[k] = dot(self.E + k * self.size, self.slope, self.size)
        return 0

    cdef int model(self, double* C, double* c) except -1 nogil:
        return self.cost.compute_root(self.kind, self.E, self.n, C, c) if self.n else 0

    cdef int hessian(self, double* H) except -1 nogil:
        """There is none where the cost is so ill-conditioned that rounding would swamp it."""
        return not self.cost.stable and self.cost.compute_gram(HESSIAN, self.E, self.n, H) == 0


def require_chart_memory(n, size):
    require_memory("rank", 10.0 * n * size, f"a search over {n} kernel entries", "use the factorization method")
