"""The cost of a Φ·(mosaic Hankel) problem with diagonal weights, linear in the data's length."""

import numpy as np

from ...checks import require_memory
from ...errors import NumericalError

cimport cython
from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, fabs, fma, frexp, ldexp, sqrt
from libc.string cimport memcpy, memset

from ..cost cimport GAUSS_NEWTON, KAUFMAN, PSEUDO, Cost, Kind
from ..dense cimport dot, multiply, solve_lower, transpose
from ..dispatch cimport Index, Mosaic, loops, padded
from .extended cimport ExtendedProjection
from .layout cimport Layout
from ..memory cimport Arena, new_array
from .normal cimport NormalMatrix
from .projection cimport Projection
from .sweep cimport STORE, correlate

cdef double LEAST_NORM = 1e-20  # the weight that picks the smallest of many fillings
cdef double SOUND = 1e-9  # a fast factorization with this error stands, even if the stable one fails
cdef double ROUGH = 1e-6  # of the cost: a promise this small is checked on a model in all its digits
cdef double SHARP = 1e-7  # a gradient with this relative error finds the minimum to the cost's last digits


@cython.final
cdef class BandedCost(Cost):
    """f(R), by the fast factorization, or by the stable one where the fast one proves inaccurate.

    The kernels see U·R·Φ, where the upper triangular U makes the rows nearly orthonormal. That changes
    neither f nor JᵀJ, and keeps a chart's ill-conditioning out of Γ and the Gram matrix.

    Parameters
    ----------
    layout : Layout
    phi : ndarray or None
    accuracy : Accuracy
    ridge : float
        Added to Γ's diagonal where the fixed elements are infeasible.
    """

    cdef Layout layout
    cdef Projection projection
    cdef ExtendedProjection extended
    cdef NormalMatrix normal
    cdef Arena arena, work
    cdef Mosaic* S
    cdef const double[:, ::1] phi
    cdef double tolerance, model_tolerance, final_tolerance, trust, ridge
    cdef double usual[2]
    cdef bint refine, mixed, plain, has_gradient, is_rough, is_exact
    cdef double* R
    cdef double* U
    cdef double* metric
    cdef double* half_gradient
    cdef double* scratch
    cdef double* correlation
    cdef Index* block
    cdef Index* lag
    cdef Index* place
    cdef Index capacity
    cdef double* T
    cdef double* left
    cdef double* right

    def __init__(self, Layout layout, phi, accuracy, double ridge):
        cdef Mosaic* S = &layout.S
        cdef Index i, j
        cdef double largest = 0
        Cost.__init__(self, S.d, S.M if phi is None else len(phi))
        require_memory(
            "p", (layout.factor_columns + S.b) * (S.b + 1.0) + 2.0 * (layout.rows + layout.size),
            "its banded factorization", "use fewer rows or less data",
        )
        self.layout, self.S, self.projection, self.arena = layout, S, Projection(layout), Arena()
        self.tolerance, self.model_tolerance, self.final_tolerance, self.trust, self.refine = accuracy
        self.ridge = ridge
        # A mode that rounding has swamped shows in the error only by its own share of a long record's cost.
        self.tolerance = min(self.tolerance, 0.5 / (layout.columns * S.d))
        self.model_tolerance = min(self.model_tolerance, 3.0 / (layout.columns * S.d))
        self.usual[0], self.usual[1] = self.tolerance, self.model_tolerance
        self.mixed = phi is not None
        if self.mixed:
            self.phi = np.ascontiguousarray(phi)
        self.R = self.arena.doubles(4 * S.d * S.M + S.d * S.d + S.M)
        self.half_gradient, self.scratch = self.R + S.d * S.M, self.R + 2 * S.d * S.M
        self.U = self.scratch + 2 * S.d * S.M
        self.metric = self.U + S.d * S.d
        self.block = <Index*> self.arena.take(3 * S.M, sizeof(Index))
        self.lag, self.place = self.block + S.M, self.block + 2 * S.M
        self.correlation = self.arena.doubles(S.d * (S.d * S.mu + 2 * S.M))
        S.R = self.R
        for i in range(S.q):
            largest = max(largest, layout.segments.variance[i])
        for i in range(S.q):
            for j in range(S.m[i]):
                self.metric[S.offset[i] + j] = layout.segments.variance[i] or 1e-8 * largest or 1

    cdef void spread(self, const double* vector, double* out) noexcept nogil:
        """out ← E·Φ by rows, for vector = vec(E)."""
        cdef Index d = self.d, m = self.m, M = self.S.M
        if self.mixed:
            transpose(self.scratch, m, vector, d, m, d)
            multiply(out, M, self.scratch, m, &self.phi[0, 0], M, d, m, M)
        else:
            transpose(out, M, vector, d, m, d)

    cdef bint normalize(self, bint plain) noexcept nogil:
        """R ← U·point·Φ, with U = I if `plain`. Returns False if the rows are dependent.

        Gram-Schmidt runs from the last row up. It scales by powers of two, so a single row stays exact.
        """
        cdef Index d = self.d, M = self.S.M, a, e, j
        cdef double before, share
        cdef double* row
        cdef double* squares = self.scratch
        cdef int exponent
        self.spread(self.point, self.R)
        memset(self.U, 0, d * d * sizeof(double))
        for a in range(d - 1, -1, -1):
            row, self.U[a * d + a] = self.R + a * M, 1
            if plain:
                continue
            before = self.inner(row, row)
            for e in range(d - 1, a, -1):
                share = -self.inner(row, self.R + e * M) / squares[e]
                for j in range(M):
                    row[j] = fma(share, self.R[e * M + j], row[j])
                for j in range(e, d):
                    self.U[a * d + j] += share * self.U[e * d + j]
            squares[a] = self.inner(row, row)
            if not 1e-30 * before < squares[a] < INFINITY:
                return False
            frexp(sqrt(squares[a]), &exponent)
            share = ldexp(1, -exponent)
            squares[a] *= share * share
            for j in range(M):
                row[j] *= share
            for j in range(a, d):
                self.U[a * d + j] *= share
        return True

    cdef double inner(self, const double* x, const double* y) noexcept nogil:
        cdef double total = 0
        cdef Index j
        for j in range(self.S.M):
            total += self.metric[j] * x[j] * y[j]
        return total

    cdef double compute_value(self) except? -1 nogil:
        self.stable = self.ill_conditioned = self.singular = self.has_gradient = self.is_rough = False
        self.S.ridge = self.S.gap_ridge = 0
        if not self.normalize(self.plain):
            return INFINITY
        self.projection.compute()
        if self.projection.error <= self.tolerance:
            return self.projection.refined if self.refine or self.layout.gaps else self.projection.cost
        self.ill_conditioned = not self.projection.error <= self.model_tolerance
        if self.stabilize() == INFINITY and self.ridge:
            self.S.ridge = self.ridge
            self.normalize(True)
            self.stabilize()
        return self.f

    cdef double stabilize(self) except? -1 nogil:
        """Solve the inner problem again, in double-double arithmetic."""
        if self.extended is None:
            with gil:
                self.extended = ExtendedProjection(self.layout)
        cdef bint evaluated = self.evaluated
        self.evaluated = self.has_gradient = False  # until y and Δp are whole again
        self.f = self.extended.compute(self.projection.y, self.projection.correction)
        self.stable, self.evaluated = True, evaluated
        self.singular = self.f < INFINITY and self.extended.singular
        return self.f

    cdef double rounding(self) noexcept nogil:
        """ε·Σₐ Γₐₐ·‖yₐ‖²/f, with the Γ and the y = Uᵀ·(the kernels' y) of the caller's R."""
        cdef Index d = self.d, M = self.S.M, plane = self.S.plane, a, e, j
        cdef double* rows = self.scratch + d * M
        cdef const double* y = self.projection.y
        cdef double total = 0, share
        self.spread(self.point, rows)
        for a in range(d):
            self.scratch[a] = self.inner(rows + a * M, rows + a * M)
        for e in range(d):
            for j in range(e + 1):
                share = 0
                for a in range(e, d):
                    share += self.scratch[a] * self.U[e * d + a] * self.U[j * d + a]
                total += (1 + (j < e)) * share * dot(y + e * plane, y + j * plane, plane)
        return DBL_EPSILON * total / self.f if 0 < self.f < INFINITY and not self.S.ridge else 0

    cdef int sharpen(self, double share) except -1 nogil:
        cdef double error = self.projection.error
        if self.is_rough and share < ROUGH:
            self.is_rough, self.is_exact = False, True
            return 1
        if error <= SHARP or self.model_tolerance <= SHARP:
            return 0
        if share == 0:  # a stall: the fast path may have hidden a mode from the model, or from trial steps
            self.model_tolerance, self.ill_conditioned = SHARP, True
        elif self.stable or share > 100 * error * error:
            return 0
        self.tolerance = SHARP
        self.stabilize()
        return 1

    cdef int restart(self) except -1:
        self.extended = None
        if self.normal is not None:
            self.normal.by_qr = False
        return Cost.restart(self)

    cdef void relax(self) noexcept nogil:
        self.tolerance, self.model_tolerance, self.is_exact = self.usual[0], self.usual[1], False

    cdef bint may_round(self) noexcept nogil:
        """Whether the stable factor, rounded, will do for the Jacobian. It then has half the lost digits."""
        return not (self.is_exact or self.layout.gaps or self.singular)

    cdef const double* elementary_gradient(self) noexcept nogil:
        if not self.has_gradient:
            self.projection.gradient(self.half_gradient)
            self.has_gradient = True
        return self.half_gradient

    cdef int compute_gradient(self, double* gradient) except -1 nogil:
        self.gather(self.elementary_gradient(), 2, gradient)
        return 0

    cdef void gather(self, const double* rows, double factor, double* vector) noexcept nogil:
        """vector ← vec(factor·Uᵀ·rows·Φᵀ), which turns the kernels' slopes into the caller's."""
        cdef Index d = self.d, M = self.S.M, a, e, j
        cdef double* out = self.scratch if self.mixed else vector
        for j in range(M):
            for a in range(d):
                out[j * d + a] = 0
                for e in range(a + 1):
                    out[j * d + a] += factor * self.U[e * d + a] * rows[e * M + j]
        if self.mixed:
            multiply(vector, d, &self.phi[0, 0], M, out, d, self.m, M, d)

    cdef int weigh(self, double* E, Py_ssize_t k) except -1 nogil:
        """As if each block row had one weight. With one lag there is no frequency, and it is not offered."""
        cdef Mosaic* S = self.S
        cdef Index d = self.d, M = S.M, mu = S.mu, direction, i, j, l, a, e
        cdef double* sums = self.correlation
        cdef double* rows = sums + d * d * mu
        cdef double* out = rows + d * M
        cdef const double* block
        cdef double total
        if S.lags == 1:
            return 0
        memset(sums, 0, d * d * mu * sizeof(double))
        for j in range(self.layout.count):
            correlate(S, self.layout.segments + j, self.projection.y, self.projection.series, sums)
        for direction in range(k):
            self.spread(E + direction * d * self.m, out)
            multiply(rows, M, self.U, d, out, M, d, d, M)
            for i in range(S.q):
                for a in range(d):
                    for j in range(S.m[i]):
                        total = 0
                        for e in range(d):
                            block = rows + e * M + S.offset[i]
                            for l in range(j):
                                total += sums[(e * d + a) * mu + j - l] * block[l]
                            for l in range(j, S.m[i]):
                                total += sums[(a * d + e) * mu + l - j] * block[l]
                        out[a * M + S.offset[i] + j] = self.metric[S.offset[i]] * total
            self.gather(out, 1, E + direction * d * self.m)
        return 1

    cdef Index translate(self, const double* E, Index k) except -1 nogil:
        """Find the mosaic rows that the directions touch, and write T, the directions U·E·Φ over them."""
        cdef Mosaic* S = self.S
        cdef Index d = self.d, m = self.m, M = S.M, count = 0, direction, i, j, a, e, width, _tried
        cdef const double* vector
        cdef double* spread = self.scratch + d * M
        cdef double value
        cdef double* out
        direction = 0
        for j in range(m):  # a chart's directions mostly take the columns in order, so each search is short
            self.scratch[j * d] = 0
            for _tried in range(k):
                for a in range(d):
                    self.scratch[j * d] += fabs(E[(direction * m + j) * d + a])
                if self.scratch[j * d]:
                    break
                direction = direction + 1 if direction + 1 < k else 0
        for i in range(S.q):
            for j in range(S.offset[i], S.offset[i] + S.m[i]):
                if self.touches(j):
                    self.block[count], self.lag[count], self.place[count] = i, j - S.offset[i], j
                    count += 1
        width = padded(max(count * d, k) + 1)
        if width > self.capacity or count * d > self.normal.capacity:
            with gil:
                self.normal = NormalMatrix(self.layout, self.projection, max(count * d, 1))
                self.work, self.capacity = Arena(), width
                self.T = self.work.doubles(3 * width * width)
                self.left, self.right = self.T + width * width, self.T + 2 * width * width
        self.normal.choose(self.block, self.lag, count)
        memset(self.T, 0, k * count * d * sizeof(double))
        for direction in range(k):
            vector, out = E + direction * d * m, self.T + direction * count * d
            if self.mixed:
                self.spread(vector, spread)
            for j in range(count):
                for a in range(d):
                    value = spread[a * M + self.place[j]] if self.mixed else vector[self.place[j] * d + a]
                    if value:
                        for e in range(a + 1):
                            out[j * d + e] += self.U[e * d + a] * value
        return count * d

    cdef bint touches(self, Index row) noexcept nogil:
        cdef Index j
        if not self.mixed:
            return self.scratch[row * self.d] != 0
        for j in range(self.m):
            if self.scratch[j * self.d] != 0 and self.phi[j, row] != 0:
                return True
        return False

    cdef Kind meant(self, Kind kind) noexcept nogil:
        """With missing elements there is no Γ^(−1/2), and so no pseudo-Jacobian."""
        return GAUSS_NEWTON if kind == PSEUDO and self.layout.gaps else kind

    cdef int compute_gram(self, Kind kind, const double* E, Py_ssize_t k, double* H) except -1 nogil:
        cdef Index n = self.translate(E, k), width = self.normal.E.width, i, j
        cdef double* G = self.normal.H
        if self.ill_conditioned:
            self.normal.extended_gram(self.meant(kind), self.extended, False)
        else:
            self.normal.gram(self.meant(kind))
        for i in range(n):
            for j in range(i):
                G[i * width + j] = G[j * width + i]
        multiply(self.left, n, self.T, n, G, width, k, n, n)
        transpose(self.right, k, self.left, n, k, n)
        multiply(H, k, self.T, n, self.right, k, k, n, k)
        return 0

    cdef int compute_root(
        self, Kind kind, const double* E, Py_ssize_t k, double* C, double* c
    ) except -1 nogil:
        cdef Index n = self.translate(E, k), d = self.d, width = self.normal.E.width, ld = padded(k + 1), i, j
        cdef const double* root = self.normal.H
        cdef const double* half
        cdef bint triangular = n <= k
        kind = self.meant(kind)
        self.is_rough = self.ill_conditioned and kind == KAUFMAN and self.may_round()
        if self.is_rough:
            self.extended.round_factor(self.projection.factor.F)
        if (self.ill_conditioned and not self.is_rough) or not self.normal.root(kind, self.trust):
            if not self.stable:
                self.stabilize()
            self.normal.extended_gram(kind, self.extended, True)
        # left ← [root·Tᵀ, root⁻ᵀ·(half the gradient)], transposed
        transpose(self.right, n, root, width, n, n)
        multiply(self.left, n, self.T, n, self.right, n, k, n, n)
        half = self.elementary_gradient()
        for j in range(n):
            self.left[k * n + j] = half[j % d * self.S.M + self.place[j // d]]
        solve_lower(root, n, width, self.left + k * n)
        for j in range(k):
            for i in range(j + 1, n):
                triangular &= self.left[j * n + i] == 0
        memset(self.right, 0, max(n, k) * ld * sizeof(double))
        transpose(self.right, ld, self.left, n, k + 1, n)
        root = self.right
        if not triangular:
            memset(self.left, 0, k * ld * sizeof(double))
            loops.fold(self.left, self.right, n, k, ld, False)
            root = self.left
        for j in range(k):
            memcpy(C + j * k, root + j * ld, k * sizeof(double))
            c[j] = root[j * ld + k]
        return 0

    cdef int finish(self) except -1 nogil:
        """Bring p̂ to the final tolerance. The measured error does not cover missing elements' values."""
        cdef double f = self.f
        if not self.stable and (self.projection.error > self.final_tolerance or self.layout.gaps):
            if self.stabilize() == INFINITY and self.projection.error <= SOUND:
                self.projection.compute()  # the stable one took far heavier elements' rows for dependent
                self.f, self.stable = f, False
        if self.stable and not self.extended.determined and not self.S.gap_ridge:
            self.S.gap_ridge = LEAST_NORM
            self.stabilize()
            self.extended.determined = False
        return 0

    def _approximation(self):
        cdef Index j
        cdef const double* p = self.S.p
        cdef const double* correction = self.projection.correction
        cdef double* out
        result = new_array((self.layout.size,), &out)
        with nogil:
            self.finish()
            for j in range(self.layout.size):
                out[j] = p[j] - correction[j]
        return result

    def _is_determined(self):
        self.finish()
        return not self.stable or self.extended.determined

    def residual(self, R):
        """g = L⁻¹·vec(R·S(p)), with Γ = L·Lᵀ, and the pseudo-Jacobian over vec(R), stored whole."""
        cdef Index k = self.d * self.m, rows = self.layout.columns * self.d, n
        require_memory("p", 3.0 * rows * padded(self.d * self.S.M), "the whole Jacobian", "use less data")
        cdef double[:, ::1] E = np.eye(k), stored
        self.plain, self.evaluated = True, False
        try:
            self.value(R)
        finally:
            self.plain = self.evaluated = False
        if self.layout.gaps or not self.projection.error < 1e-3:
            raise NumericalError("R", "has no residual vector, since Γ has no accurate Cholesky factor there")
        n = self.translate(&E[0, 0], k)
        T = np.asarray(<double[:k, :n]> self.T)
        parts = []
        for share in (0, 0.5):
            stored = np.empty((rows, padded(n)))
            self.normal.sweep.plan(self.normal.columns(1, share, share), STORE, &stored[0, 0], 0, rows)
            self.normal.sweep.run()
            parts.append(np.asarray(stored)[:, :n] @ T.T)
        return parts[0] @ np.ravel(R, "F"), parts[1]
