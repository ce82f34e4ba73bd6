"""A chart of the Grassmann manifold that follows the iterates."""

from libc.math cimport frexp, ldexp, rint
from libc.string cimport memcpy, memset

from ...kernels.cost cimport Cost
from ...kernels.dense cimport cholesky, dot, multiply, norm, solve_upper, transpose
from ...kernels.memory cimport copy_in
from .charts cimport Chart
from .gauge cimport Gauge


cdef class GrassmannChart(Chart):
    """Coordinates x over an orthonormal basis of the tangent space at an orthonormal kernel Q.

    A direction E and E + A·Q are the same tangent vector. The basis takes the representatives that are
    zero in d pivot columns of Q, so the Jacobian needs d·(m − d) columns and not d·m. It is triangular in
    the others, so a triangular model stays triangular. Steps go along the representatives that the
    `Gauge` chooses, or else along those orthogonal to Q.
    """

    cdef Py_ssize_t d, m
    cdef double* Q
    cdef double* rows
    cdef double* K
    cdef double* work
    cdef double* marked
    cdef Py_ssize_t* free
    cdef Gauge gauge
    cdef bint is_new, is_gauged

    def __init__(self, Cost cost, kernel, double floor):
        cdef Py_ssize_t d = cost.d, m = cost.m, r = m - d, j
        cdef double factor
        cdef int exponent
        Chart.__init__(self, cost, d * r, "kaufman", floor)
        self.d, self.m = d, m
        self.Q = self.arena.doubles(4 * d * m + r * r + m + d)
        self.rows = self.Q + d * m
        self.marked = self.rows + d * m
        self.K = self.marked + 2 * d * m
        self.work = self.K + r * r
        self.free = <Py_ssize_t*> self.arena.take(m, sizeof(Py_ssize_t))
        if 1 < d <= r:  # with more rows, its d² unknowns would outnumber those of the step
            self.gauge = Gauge(cost, self.n)
        copy_in(self.rows, kernel, d * m)
        memcpy(self.marked, self.rows, d * m * sizeof(double))
        self.orthonormalize()
        if d == 1:  # a 44-bit factor keeps a row of small integers, such as a trend's, in exact proportion
            factor = frexp(1 / norm(self.marked, m), &exponent)
            factor = ldexp(rint(ldexp(factor, 44)), exponent - 44)
            for j in range(m):
                self.point[j] = factor * self.marked[j]
        self.follow()

    cdef void orthonormalize(self) noexcept nogil:
        """Gram-Schmidt, twice, on the rows; they become the point."""
        cdef Py_ssize_t d = self.d, m = self.m, a, e, j
        cdef double* row
        cdef double share
        for a in range(d):
            row = self.rows + a * m
            for e in range(2 * a):
                share = dot(row, self.rows + e % a * m, m)
                for j in range(m):
                    row[j] -= share * self.rows[e % a * m + j]
            share = norm(row, m)
            for j in range(m):
                row[j] /= share
        transpose(self.point, d, self.rows, m, d, m)

    cdef void tangent(self, const double* x, double* out) noexcept nogil:
        """E − E·Qᵀ·Q, for E = Σ x[k]·directions[k]. It is left in the rows too."""
        cdef Py_ssize_t d = self.d, m = self.m, a, e, j
        cdef double* row
        Chart.tangent(self, x, out)
        transpose(self.rows, m, out, d, m, d)
        for a in range(d):
            row = self.rows + a * m
            for e in range(d):
                self.work[e] = dot(row, self.Q + e * m, m)
            multiply(self.work + d, m, self.work, d, self.Q, m, 1, d, m)
            for j in range(m):
                row[j] -= self.work[d + j]
        transpose(out, d, self.rows, m, d, m)

    cdef void locate(self, const double* x) noexcept nogil:
        cdef Py_ssize_t j
        self.tangent(x, self.point)
        if self.is_gauged:
            self.gauge.add_mixing(self.rows, self.point, self.Q)
        for j in range(self.size):
            self.rows[j] += self.Q[j]
        if dot(x, x, self.n) > 0:
            self.orthonormalize()
        else:
            memcpy(self.point, self.origin, self.size * sizeof(double))

    cdef int choose_gauge(self) except -1 nogil:
        """Derivatives are asked for at the origin, and before any step from it."""
        if self.is_new and self.gauge is not None:
            self.is_new, self.is_gauged = False, self.gauge.choose(self.Q)
        return 0

    cdef int model(self, double* C, double* c) except -1 nogil:
        self.choose_gauge()
        return Chart.model(self, C, c)

    cdef int hessian(self, double* H) except -1 nogil:
        self.choose_gauge()
        if not Chart.hessian(self, H):
            return 0
        if self.is_gauged:
            self.cost.compute_gradient(self.slope)
            self.gauge.add_curvature(H, self.E, self.n, self.slope)
        return 1

    cdef int mark(self) except -1 nogil:
        memcpy(self.marked, self.origin, self.size * sizeof(double))
        memcpy(self.marked + self.size, self.Q, self.size * sizeof(double))
        return True

    cdef int retreat(self) except -1 nogil:
        memcpy(self.point, self.marked, self.size * sizeof(double))
        memcpy(self.rows, self.marked + self.size, self.size * sizeof(double))
        self.follow()
        return 0

    cdef int recenter(self, double* x) except -1 nogil:
        self.locate(x)
        self.follow()
        memset(x, 0, self.n * sizeof(double))
        return 0

    cdef void follow(self) noexcept nogil:
        """Make the point the origin, and build the basis there."""
        cdef Py_ssize_t d = self.d, m = self.m, r = m - d, i, j, a
        memcpy(self.origin, self.point, d * m * sizeof(double))
        memcpy(self.Q, self.rows, d * m * sizeof(double))
        self.is_new, self.is_gauged = True, False
        self.choose_pivots()
        # Off the pivots, the unit vectors' projections have the Gram matrix I − QᵀQ = KᵀK; use K⁻¹.
        for i in range(r):
            for j in range(i, r):
                self.K[i * r + j] = i == j
                for a in range(d):
                    self.K[i * r + j] -= self.Q[a * m + self.free[i]] * self.Q[a * m + self.free[j]]
        cholesky(self.K, r, r, 0)
        memset(self.E, 0, self.n * d * m * sizeof(double))
        for j in range(r):
            memset(self.work, 0, j * sizeof(double))
            self.work[j] = 1
            solve_upper(self.K, j + 1, r, self.work)
            for a in range(d):
                for i in range(j + 1):
                    self.E[((j * d + a) * m + self.free[i]) * d + a] = self.work[i]

    cdef void choose_pivots(self) noexcept nogil:
        """List the columns that a column-pivoted QR factorization of Q leaves. The rows are work space."""
        cdef Py_ssize_t d = self.d, m = self.m, left, i, a, best
        cdef double* columns = <double*> memcpy(self.rows, self.origin, d * m * sizeof(double))
        cdef double* pivot
        cdef double squares, most, share
        for i in range(m):
            self.free[i] = i
        for left in range(m, m - d, -1):
            most, best = -1, 0
            for i in range(left):
                squares = dot(columns + self.free[i] * d, columns + self.free[i] * d, d)
                if squares > most:
                    most, best = squares, i
            pivot = columns + self.free[best] * d
            for i in range(left - 1):
                self.free[i] = self.free[i + (i >= best)]
                share = dot(pivot, columns + self.free[i] * d, d) / most
                for a in range(d):
                    columns[self.free[i] * d + a] -= share * pivot[a]
