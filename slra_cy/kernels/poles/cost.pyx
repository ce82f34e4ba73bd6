"""f(poles) = min Σ w·|y − Φ·a|² over each record's amplitudes a, where the rows of Φ are a cascade's states.

With A the polynomial of the free poles and φ the cascade's transfer functions, the coordinates c give the
poles of A·(1 − cᵀφ). They are regular at repeated poles, and let two real poles become a pair. Then

    ŷ(c, a) = Φ·a + (cᵀφ)·Φ·a + (cᵀφ)²·Φ·a + ...

so the slopes Ψ = φ·ŷ are the states of the same cascade when it is fed the fit. With the residual r, and the
triangle [R₁₁ R₁₂ ·; 0 R₂₂ q] of √w·[Φ Ψ r], the Gauss-Newton model (Kaufman's) is ‖R₂₂·c − q‖². With ρ the
states when w·r̄ is fed backwards in time, M = Φᵀρ, K = ρᵀΨ and E = R₁₁⁻ᵀM, half the Hessian is

    R₂₂ᵀR₂₂ + S + Sᵀ,    S = (R₁₂ − E/2)ᵀE − K.

Poles that grow much over the record are mirrored into a second cascade, which runs backwards from its end.
Nothing of the size of Φ is stored for a long record: it is swept in blocks.
"""

import numpy as np

from ...checks import require_memory

cimport cython
from libc.math cimport INFINITY, log, sqrt
from libc.string cimport memcmp, memcpy, memset

from ..dense cimport least_pivot, modulus, multiply, solve_lower, solve_upper, transpose
from ..dispatch cimport loops, padded
from ..memory cimport copy_in, copy_out, new_array
from ..threads cimport beat
from .triangle cimport Part

cdef double LEAST_GROWTH = 2, MOST_GROWTH = 6  # e-folds over the record, between which poles change direction
cdef double SOUND_FIT = 1e-5, SOUND_MODEL = 1e-9  # the least relative pivots at which a Gram matrix serves
cdef double SQUARABLE = 1e-13  # the same for R₂₂, below which rounding would swamp the Hessian
cdef Index WHOLE = 1 << 19, BLOCK = 1 << 14  # doubles of Φ that are kept whole; and else that are a block


@cython.final
cdef class PoleCost:
    """The cost for records that lie in one vector. One object serves one thread, at any number of poles.

    Parameters
    ----------
    p : ndarray
        Real or complex.
    starts, lengths, weights : ndarray
        Where each record lies in p, and its weight.
    roots : ndarray or None
        The square root of a further weight for each element of p; 0 if it is missing.
    """

    def __init__(self, p, starts, lengths, weights, roots):
        self.z, self.records, self.longest = 1 + (p.dtype.kind == "c"), len(starts), max(lengths.max(), 1)
        self.p, self.starts, self.lengths, self.weights = p.view(float), starts, lengths, weights
        self.roots, self.arena, self.capacity = roots, Arena(), -1
        self.early, self.late = self.arena.doubles(p.size * self.z), self.arena.doubles(p.size * self.z)
        self.weighted = self.arena.doubles(self.longest * self.z)

    cdef int reserve(self, Index rank) except -1:
        if rank <= self.capacity:
            return 0
        rank += 4
        cdef Index z = self.z, ld = padded(rank * z + 1), longest = self.longest
        cdef Index block = longest if longest * ld <= WHOLE else max(BLOCK // ld, 256)
        require_memory(
            "rank", (self.records + 14.0) * ld * ld + 3.0 * ld * (block + longest / block),
            f"a fit with {rank - 4} poles", "lower the rank",
        )
        self.work, self.ld, self.block, self.capacity = Arena(), ld, block, rank
        self.forward, self.backward = Cascade(rank, z == 2), Cascade(rank, z == 2)
        self.basis_forward = Stream(self.forward, False, ld, block, longest)
        self.basis_backward = Stream(self.backward, True, ld, block, longest)
        self.slopes_forward = Stream(self.forward, False, ld, block, longest)
        self.slopes_backward = Stream(self.backward, True, ld, block, longest)
        self.adjoint_forward = Stream(self.forward, True, ld, block, longest)
        self.adjoint_backward = Stream(self.backward, False, ld, block, longest)
        self.triangle = Triangle(2 * rank * z, z == 2)
        self.basis, self.slopes = self.work.doubles(block * ld), self.work.doubles(block * ld)
        self.adjoint, self.residual = self.work.doubles(block * ld), self.work.doubles(block * z)
        self.poles, self.amplitudes = self.work.doubles(2 * rank), self.work.doubles(self.records * ld)
        self.factors = self.work.doubles(self.records * ld * ld)
        self.total = self.work.doubles(6 * ld * ld)
        self.products, self.scratch = self.total + ld * ld, self.total + 3 * ld * ld
        self.rank = -1
        return 0

    cdef int place(self, poles, known) except -1:
        """Evaluate. For real data, each pole with an imaginary part comes with its exact conjugate."""
        cdef Index free = len(poles), rank = free + len(known)
        self.reserve(rank)
        copy_in(self.scratch, np.concatenate([poles, known], dtype=complex).view(float), 2 * rank)
        with nogil:
            self.place_at(self.scratch, free, rank)
        return 0

    cdef double place_at(self, const double* poles, Index free, Index rank) except? -1 nogil:
        """The same for no more poles than were reserved, the free ones first."""
        if rank != self.rank or free != self.free:
            self.rank, self.free, self.f = rank, free, -1
        return self.value_at(poles)

    cdef void place_basis(self, const double* poles, Index rank) noexcept nogil:
        """Take these poles for Φ alone, and fit nothing."""
        memcpy(self.poles, poles, 2 * rank * sizeof(double))
        self.rank, self.free, self.f = rank, rank, -1
        self.arrange()

    cdef void restart(self) noexcept nogil:
        """Forget all that was computed, since the data have been written over."""
        self.f, self.by_qr = -1, False

    def value(self, poles, known=()):
        """The cost with these free poles, and those known. The other methods refer to the last evaluated."""
        self.place(poles, known)
        return self.f

    cdef double value_at(self, const double* poles) except? -1 nogil:
        cdef Index k
        cdef double f = 0
        if self.f < 0 or memcmp(poles, self.poles, 2 * self.rank * sizeof(double)):
            memcpy(self.poles, poles, 2 * self.rank * sizeof(double))
            self.f, self.has_model, self.is_determined = -1, False, True
            self.arrange()
            for k in range(self.records):
                f += self.weights[k] * self.project(k)
            self.f = f if f < INFINITY else INFINITY
        return self.f

    cdef void arrange(self) noexcept nogil:
        """Share the poles between the cascades, at the threshold that is farthest from any of them."""
        cdef Index j, _step
        cdef double re, im, size, threshold = 0, widest = -1, gap, tried = LEAST_GROWTH
        for _step in range(5):
            gap = 1
            for j in range(self.rank):
                size = self.longest * log(modulus(self.poles[2 * j], self.poles[2 * j + 1]) + 1e-300) - tried
                gap = min(gap, max(size, -size))
            if gap > widest:
                widest, threshold = gap, tried
            if widest == 1:
                break
            tried += (MOST_GROWTH - LEAST_GROWTH) / 4
        self.forward.clear()
        self.backward.clear()
        self.cached = -1
        for j in range(self.rank):
            re, im = self.poles[2 * j], self.poles[2 * j + 1]
            size = modulus(re, im)
            if self.z == 1 and im < 0:
                continue
            if self.longest * log(size + 1e-300) <= threshold:
                self.forward.add(re, im, self.longest, j < self.free)
            else:
                self.backward.add(re / size / size, -im / size / size, self.longest, j < self.free)

    cdef void open_basis(self, Index n) noexcept nogil:
        if self.cached != n:
            self.basis_forward.open(self.basis, n, NULL)
            self.basis_backward.open(self.basis + self.forward.order * self.z, n, NULL)

    cdef void fill_basis(self, Index n, Index t0) noexcept nogil:
        if self.cached != n:
            self.basis_forward.fill(t0)
            self.basis_backward.fill(t0)
            self.cached = n if n <= self.block else -1

    cdef void write_basis(self, double* planes, Index n) noexcept nogil:
        """Φ for n samples by columns, each as its real parts and then any imaginary ones."""
        cdef Index t0 = 0
        self.open_basis(n)
        while t0 < n:
            self.fill_basis(n, t0)
            transpose(planes + t0, n, self.basis, self.ld, min(self.block, n - t0), self.rank * self.z)
            t0 += self.block

    cdef void write_fit(self, double* out) noexcept nogil:
        """ŷ like p, with zeros outside the records."""
        cdef Index j
        memcpy(out, self.early, self.p.shape[0] * sizeof(double))
        for j in range(self.p.shape[0] if self.backward.count else 0):
            out[j] += self.late[j]

    cdef void write_residual(self, double* out) noexcept nogil:
        """y − ŷ, times the squares of any roots."""
        cdef Index j
        self.write_fit(out)
        for j in range(self.p.shape[0]):
            out[j] = self.p[j] - out[j]
        for j in range(self.p.shape[0] if self.roots is not None else 0):
            out[j] *= self.roots[j // self.z] * self.roots[j // self.z]

    cdef int factor_basis(self, Index k) except -1 nogil:
        """Record k's triangle of [Φ y], which is kept among the `factors` without y."""
        cdef Index size = self.rank * self.z, ld = self.ld, j
        cdef const double* row
        self.triangle.begin(size)
        self.sweep(k, False, False)
        if not self.triangle.finish() > SOUND_FIT or self.lengths[k] < self.rank:
            self.triangle.begin_qr(NULL, 0, size)
            self.sweep(k, False, False)
            self.is_determined &= self.triangle.is_regular(size)
        for j in range(size):
            row = self.triangle.C + j * self.triangle.width
            memcpy(self.factors + (k * ld + j) * ld, row, size * sizeof(double))
        return 0

    cdef double project(self, Index k) except? -1 nogil:
        """Fit one record: its amplitudes, the part of ŷ from each cascade, and its cost."""
        cdef Index z = self.z, n = self.lengths[k], at = self.starts[k], size = self.rank * z, ld = self.ld
        cdef Index split = self.forward.order * z, t0 = 0, count, t, j
        cdef double* a = self.amplitudes + k * ld
        cdef double* fit
        cdef const double* y
        cdef double total = 0, part
        self.factor_basis(k)
        for j in range(size):
            a[j] = self.triangle.C[j * self.triangle.width + size]
        solve_upper(self.triangle.C, size, self.triangle.width, a)
        self.open_basis(n)
        while t0 < n:
            count, fit, y = min(self.block, n - t0), self.early + (at + t0) * z, &self.p[(at + t0) * z]
            self.fill_basis(n, t0)
            loops.row_sums(fit, self.basis, ld, count, a, split, z == 2)
            for j in range(count * z):
                self.residual[j] = y[j] - fit[j]
            if split < size:
                fit = self.late + (at + t0) * z
                loops.row_sums(fit, self.basis + split, ld, count, a + split, size - split, z == 2)
                for j in range(count * z):
                    self.residual[j] -= fit[j]
            for t in range(count if self.roots is not None else 0):
                for j in range(t * z, (t + 1) * z):
                    self.residual[j] *= self.roots[at + t0 + t]
            part, y = 0, self.residual
            loops.dots(&part, y, count * z, &y, 1)
            total, t0 = total + part, t0 + count
        return total

    cdef int sweep(self, Index k, bint with_slopes, bint with_adjoint) except -1 nogil:
        """Give the triangle a record's [Φ y], or its [Φ Ψ r]. With the adjoint, find ρᵀΦ and ρᵀΨ too."""
        cdef Index z = self.z, n = self.lengths[k], at = self.starts[k], ld = self.ld, t0 = 0, count, j
        cdef Index split = self.forward.free_order * z
        cdef const double* y = &self.p[0] + at * z
        cdef const double* early = self.early + at * z
        cdef const double* late = self.late + at * z if self.backward.count else NULL
        cdef const double* roots = NULL
        cdef double* weighted = self.weighted
        cdef Part parts[3]
        if self.roots is not None:
            roots = &self.roots[0] + at
        parts[0], parts[1] = Part(self.basis, ld, self.rank * z), Part(self.slopes, ld, self.free * z)
        self.open_basis(n)
        if with_slopes:
            self.slopes_forward.open(self.slopes, n, early)
            self.slopes_backward.open(self.slopes + split, n, self.late + at * z)
        if with_adjoint:
            for j in range(n * z):
                weighted[j] = (y[j] - early[j] - (late[j] if late else 0)) * (-1 if j % z else 1)
                weighted[j] *= roots[j // z] * roots[j // z] if roots else 1
            self.adjoint_forward.open(self.adjoint, n, weighted)
            self.adjoint_backward.open(self.adjoint + split, n, weighted)
            memset(self.products, 0, 2 * ld * ld * sizeof(double))
        while t0 < n:
            count = min(self.block, n - t0)
            self.fill_basis(n, t0)
            parts[1 + with_slopes] = Part(y + t0 * z, z, z)
            if with_slopes:
                self.slopes_forward.fill(t0)
                self.slopes_backward.fill(t0)
                parts[2].rows = self.residual
                for j in range(t0 * z, (t0 + count) * z):
                    self.residual[j - t0 * z] = y[j] - early[j] - (late[j] if late else 0)
            self.triangle.add(parts, 2 + with_slopes, count, roots + t0 if roots else NULL)
            if with_adjoint:
                self.adjoint_forward.fill(t0)
                self.adjoint_backward.fill(t0)
                loops.cross(self.products, self.adjoint, self.basis, count, padded(self.rank * z), ld)
                loops.cross(
                    self.products + ld * ld, self.adjoint, self.slopes, count, padded(self.free * z), ld
                )
            beat(&self.pulse, <double> count * ld * (ld + 20))
            t0 += count
        return 0

    cdef int linearize(self, double* H) except -1 nogil:
        """`total` ← the triangle [R₂₂ q] of all records. If H is given, add their S + Sᵀ to it."""
        cdef Index first = self.rank * self.z, n = self.free * self.z, ld = self.ld, k, i, j
        cdef const double* row
        cdef double* out
        cdef double root
        self.has_model = False
        memset(self.total, 0, ld * ld * sizeof(double))
        for k in range(self.records):
            if self.lengths[k] <= self.rank:  # it is fitted exactly, whatever the poles
                continue
            self.triangle.begin(first + n)
            if not self.by_qr:
                self.sweep(k, True, H != NULL)
            if self.by_qr or not self.triangle.finish() > SOUND_MODEL:
                self.triangle.begin_qr(self.factors + k * ld * ld, ld, first)
                self.sweep(k, True, H != NULL and self.by_qr)
                self.by_qr = not least_pivot(self.triangle.C, first + n, self.triangle.width) > SOUND_MODEL
            if H != NULL:
                self.add_curvature(k, H)
            out, root = self.scratch if self.records > 1 else self.total, sqrt(self.weights[k])
            memset(out, 0, n * ld * sizeof(double))
            for i in range(n):
                row = self.triangle.C + (first + i) * self.triangle.width + first
                for j in range(i, n + 1):
                    out[i * ld + j] = root * row[j]
            if self.records > 1:
                loops.fold(self.total, out, n, n, ld, True)
        self.has_model, self.is_delicate = True, not least_pivot(self.total, n, ld) > SQUARABLE
        return 0

    cdef void add_curvature(self, Index k, double* H) noexcept nogil:
        """A cascade's poles move only its own part of ŷ, so ρ meets only that cascade's Φ and Ψ."""
        cdef Index z = self.z, first = self.rank * z, n = self.free * z, ld = self.ld, i, j, part
        cdef Index split = self.forward.free_order * z, width = self.triangle.width
        cdef double* E = self.scratch  # transposed
        cdef double* left = E + ld * ld
        cdef double* S = left + ld * ld
        cdef double* P
        cdef double real, imaginary
        for part in range(2):
            P = self.products + part * ld * ld
            for i in range(n):
                for j in range(n if part else first):
                    if (i < split) != (j < (split if part else self.forward.order * z)):
                        P[i * ld + j] = 0
            for i in range(0, n if z == 2 else 0, 2):  # Re(cᵀ·P·a), over real and imaginary parts
                for j in range(i * ld, i * ld + (n if part else first), 2):
                    real, imaginary = P[j] - P[j + ld + 1], P[j + 1] + P[j + ld]
                    P[j], P[j + 1], P[j + ld], P[j + ld + 1] = real, -imaginary, -imaginary, -real
        memcpy(E, self.products, n * ld * sizeof(double))
        for i in range(n):
            solve_lower(self.triangle.C, first, width, E + i * ld)
        transpose(left, ld, E, ld, n, first)
        for i in range(first):
            for j in range(n):
                left[i * ld + j] = self.triangle.C[i * width + first + j] - left[i * ld + j] / 2
        multiply(S, ld, E, ld, left, ld, n, first, n)
        P = self.products + ld * ld
        for i in range(n):
            for j in range(n):
                H[i * n + j] += self.weights[k] * (
                    S[i * ld + j] + S[j * ld + i] - P[i * ld + j] - P[j * ld + i]
                )

    cdef int model(self, double* C, double* c) except -1 nogil:
        """As `Objective.model`, over the coordinates of the forward cascade and then the backward one."""
        cdef Index n = self.free * self.z, i
        if not self.has_model:
            self.linearize(NULL)
        for i in range(n):
            memcpy(C + i * n, self.total + i * self.ld, n * sizeof(double))
            c[i] = -self.total[i * self.ld + n]
        return 0

    def gauss_newton(self):
        """The triangle C and the vector c of `model`."""
        cdef Index n = self.free * self.z
        cdef double[::1] out = np.zeros(n * n + n + 1)
        with nogil:
            self.model(&out[0], &out[n * n])
        return np.asarray(out[: n * n]).reshape(n, n), np.asarray(out[n * n : n * n + n])

    def fitted(self):
        """ŷ in a new vector like p, with zeros outside the records."""
        cdef double* out
        fit = new_array((self.p.shape[0] // self.z,), &out, self.z == 2)
        self.write_fit(out)
        return fit

    def cascades(self):
        """(F, g, the number of free states) of the forward cascade, and of the backward one."""
        cdef Cascade cascade
        found = []
        for cascade in (self.forward, self.backward):
            n = cascade.order
            cascade.realize(self.scratch, self.products, False)
            F = self._typed(copy_out(self.scratch, n * n * self.z)).reshape(n, n).T
            found.append((F, self._typed(copy_out(self.products, n * self.z)), cascade.free_order))
        return found

    def coefficients(self, Index k):
        """Record k's amplitudes of the states of those cascades."""
        return self._typed(copy_out(self.amplitudes + k * self.ld, self.rank * self.z))

    def _typed(self, doubles):
        return doubles.view(complex) if self.z == 2 else doubles


def basis_of(poles, Index n, bint is_complex):
    """Φ for a record of n samples: a well-conditioned basis of the series with these poles."""
    cdef double* planes
    zero = np.zeros(1, np.intp)
    cdef PoleCost cost = PoleCost(
        np.zeros(n, complex if is_complex else float), zero, zero + n, np.ones(1), None
    )
    cost.reserve(len(poles))
    copy_in(cost.scratch, np.array(poles, complex).view(float), 2 * len(poles))
    cost.place_basis(cost.scratch, len(poles))
    out = new_array((n, cost.z * len(poles)), &planes)
    cost.write_basis(planes, n)
    return out[:, ::2] + 1j * out[:, 1::2] if is_complex else out
