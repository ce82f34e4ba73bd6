"""Coordinates for the kernel, which turn the cost f(R) into an objective f(x)."""

from ...checks import require_memory
from ...kernels.cost import KINDS

from libc.math cimport fabs
from libc.string cimport memcpy, memset

from ...kernels.cost cimport HESSIAN, PSEUDO
from ...kernels.dense cimport dot, multiply, solve_upper, transpose
from ...kernels.memory cimport copy_in, copy_out, new_array


cdef class Chart(Objective):
    """vec(R) = origin + Σ x[k]·directions[k], with the model of the given kind (see `Cost.gram`).

    A subclass whose origin follows the iterates defines `_recenter(x)`, and calls `move` from it.
    """

    def __init__(self, Cost cost, Py_ssize_t n, kind, double floor=0):
        Objective.__init__(self, n, floor)
        self.cost, self.kind, self.size, self.arena = cost, KINDS.index(kind), cost.d * cost.m, Arena()
        require_chart_memory(n, self.size)
        cost.relax()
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

    def spread(self, root):
        """The covariance of vec(R) if that of x is (CᵀC)⁻¹, for the triangle C."""
        cdef Arena arena = Arena()
        cdef Py_ssize_t n = self.n, size = self.size, j
        cdef double* C = arena.doubles(n * n + (2 * n + size) * size)
        cdef double* columns = C + n * n
        cdef double* rows = columns + n * size
        copy_in(C, root, n * n)
        for j in range(n):
            memset(self.slope, 0, n * sizeof(double))
            self.slope[j] = 1
            solve_upper(C, j + 1, n, self.slope)
            self.tangent(self.slope, rows + j * size)
        transpose(columns, n, rows, size, n, size)
        multiply(rows + n * size, size, columns, n, rows, size, size, n, size)
        return copy_out(rows + n * size, size * size).reshape(size, size)

    def derivatives(self):
        """To check them: the gradient at the origin, and half the Hessian there or None."""
        cdef double* x
        cdef double* H
        gradient, hessian = new_array((self.n,), &x), new_array((self.n, self.n), &H)
        self.value(<double*> memset(x, 0, self.n * sizeof(double)))
        self.gradient(x)
        return gradient, hessian if self.hessian(H) else None

    def kernels(self, const double[:, :] points):
        """R at each row of `points`, as (count, d, m)."""
        cdef Arena arena = Arena()
        cdef Py_ssize_t count = points.shape[0], i, k
        cdef double* out = arena.doubles(count * self.size)
        for i in range(count):
            for k in range(self.n):
                self.slope[k] = points[i, k]
            self.locate(self.slope)
            memcpy(out + i * self.size, self.point, self.size * sizeof(double))
        return copy_out(out, count * self.size).reshape(count, self.cost.m, -1).transpose(0, 2, 1)

    def kernel(self, x=None):
        """R at x, or at the origin."""
        if x is not None:
            copy_in(self.slope, x, self.n)
            self.locate(self.slope)
        return copy_out(self.origin if x is None else self.point, self.size).reshape(self.cost.m, -1).T

    cdef void tangent(self, const double* x, double* out) noexcept nogil:
        """The change in vec(R) that x stands for."""
        multiply(out, self.size, x, self.n, self.E, self.size, 1, self.n, self.size)

    cdef void locate(self, const double* x) noexcept nogil:
        cdef Py_ssize_t j
        self.tangent(x, self.point)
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

    cdef double rounding(self) noexcept nogil:
        return self.cost.rounding()

    cdef int sharpen(self, double share) except -1 nogil:
        return self.cost.sharpen(share)

    cdef int hessian(self, double* H) except -1 nogil:
        """There is none where the cost is so ill-conditioned that rounding would swamp it."""
        return not self.cost.ill_conditioned and self.cost.compute_gram(HESSIAN, self.E, self.n, H) == 0


cdef class RedundantChart(Chart):
    """A chart with directions that change no row space: R itself, and for the true Jacobian every A·R.

    J is zero along them. They are taken out first, or J's rounding would invite huge steps there.
    That is done by elimination, which leaves d columns of R unmoved: over all its columns JᵀJ is singular,
    and the cost's Cholesky factor of it can be wrong in every digit.
    """

    cdef double* effective

    def __init__(self, Cost cost, Py_ssize_t n, kind):
        Chart.__init__(self, cost, n, kind)
        self.effective = self.arena.doubles((n + 1) * self.size)

    cdef int model(self, double* C, double* c) except -1 nogil:
        cdef Py_ssize_t d = 1 if self.kind == PSEUDO else self.cost.d, k, a, e
        cdef double* rows = self.effective + self.n * self.size
        memcpy(rows, self.point, self.size * sizeof(double))
        memcpy(self.effective, self.E, self.n * self.size * sizeof(double))
        for a in range(d):
            for e in range(a + 1, d):
                remove(rows + e, rows + a, self.size, d)
            for k in range(self.n):
                for e in range(d):
                    remove(self.effective + k * self.size + e, rows + a, self.size, d)
        return self.cost.compute_root(self.kind, self.effective, self.n, C, c)


cdef void remove(double* x, const double* along, Py_ssize_t size, Py_ssize_t step) noexcept nogil:
    """Make x zero where `along` is largest. Each is every step-th element of an array of this size."""
    cdef Py_ssize_t j, pivot = 0
    for j in range(size // step):
        if fabs(along[j * step]) > fabs(along[pivot]):
            pivot = j * step
    cdef double share = x[pivot] / along[pivot]
    for j in range(size // step):
        x[j * step] -= share * along[j * step]
    x[pivot] = 0


def require_chart_memory(n, size):
    what = f"a search over {n} kernel entries"
    require_memory("rank", 10.0 * n * size, what, "use the factorization method")
