"""The matrices that optimizers need, JᵀJ or its triangular root, over single entries of R.

With u = L⁻¹·vec(E·S(p̂)), v = W^(−1/2)·G'ᵀ·y and b = L⁻¹·G·W^(−1/2)·v as the columns of U, V and B:

    pseudo          JᵀJ for J = L⁻¹·(ds − ½·dΓ·y)
    gauss-newton    UᵀU + VᵀV − BᵀB, which is JᵀJ for the true Jacobian of the weighted correction
    kaufman         UᵀU, in one sweep and not two. Descents take about as many iterations with it
    hessian         (U − B)ᵀ(U − B) − VᵀV, half the Hessian
"""

from ...checks import require_memory
from ..threads import get_threads

cimport cython
from cpython.ref cimport PyObject
from libc.string cimport memcpy, memset

from ..cost cimport GAUSS_NEWTON, HESSIAN, KAUFMAN, PSEUDO
from ..dense cimport cholesky, least_pivot
from ..dispatch cimport loops, padded
from .sweep cimport GRAM, TRIANGLE
from ..threads cimport Helper, count_run, join, start

cdef double LARGE = 6e6  # multiplications in a sweep that repay starting a thread


cdef void run_second(void* sweep) noexcept nogil:
    (<Sweep> sweep).run()


@cython.final
cdef class NormalMatrix:
    """Work space for up to `capacity` columns. The result is the upper triangle of H, in rows of E.width.

    A large problem's work is cut in two in a way that depends on the problem alone, so the result is the
    same whether one thread does both halves or two do one each.
    """

    def __cinit__(self, Layout layout, Projection projection, Index capacity):
        cdef Index width = padded(capacity)
        require_memory(
            "rank", (8.0 * width + 4 * layout.S.b + 2 * layout.tile_rows) * width,
            f"a Jacobian with {capacity} columns", "use fewer rows, or the factorization method",
        )
        self.layout, self.projection, self.capacity, self.arena = layout, projection, capacity, Arena()
        self.large = <double> layout.rows * width * (width + 2 * layout.S.b + 16) > LARGE
        self.sweep = self.second = Sweep(layout, projection.factor, width)
        if self.large:
            self.second = Sweep(layout, projection.factor, width)
            get_threads()
        self.H = self.arena.doubles(2 * width * width)
        self.other = self.H + width * width
        self.ring = self.arena.doubles(2 * width * (layout.S.b + 1))
        self.E.correction, self.E.y = projection.correction, projection.y

    cdef void choose(self, const Index* block, const Index* lag, Index count) noexcept nogil:
        """Take the entries of R in these mosaic rows."""
        self.E.block, self.E.lag, self.E.count = block, lag, count
        self.E.width = padded(count * self.layout.S.d)

    cdef const Columns* columns(self, double alpha, double beta, double gamma) noexcept nogil:
        self.E.alpha, self.E.beta, self.E.gamma = alpha, beta, gamma
        return &self.E

    cdef const Columns* jacobian(self, Kind kind) noexcept nogil:
        """Of the kinds whose matrix is the square of one sweep."""
        return self.columns(1, 0.5, 0.5) if kind == PSEUDO else self.columns(1, 1, 0)

    cdef int run_both(self) except -1 nogil:
        """Run the first sweep; and the second beside it, returning 1, if a thread is to be had."""
        cdef Helper helper
        cdef bint finished = False
        count_run(1)
        self.second.listens = False
        cdef bint beside = start(&helper, run_second, <PyObject*> self.second)
        try:
            self.sweep.run()
            finished = True
        finally:
            if beside:
                self.second.cancelled = not finished
                join(&helper)
            self.second.listens = True
            count_run(-1)
        return beside

    cdef int reduce(self, const Columns* E, Reduction reduction) except -1 nogil:
        """H ← the Gram matrix or the QR triangle of one set of columns."""
        cdef Index j, end = self.layout.columns, middle = end
        cdef double reducing = E.width * (0.5 if reduction == GRAM else 2)
        cdef double whole = reducing + self.layout.S.b + 12  # the work for one entry of J
        if self.large:  # in one long record, the second half must first solve its way through the first
            middle = end // 2 if self.layout.count > 1 else <Index> (end / (1 + reducing / whole))
            self.second.plan(E, reduction, self.other, middle, end)
        self.sweep.plan(E, reduction, self.H, 0, middle)
        if not self.large:
            return self.sweep.run()
        if not self.run_both():
            self.sweep.plan(E, reduction, self.other, middle, end)
            self.sweep.resume = middle
            self.sweep.run()
        if reduction == TRIANGLE:
            loops.fold(self.H, self.other, E.width, E.width, E.width, True)
        else:
            for j in range(E.width * E.width):
                self.H[j] += self.other[j]
        return 0

    cdef int gram(self, Kind kind) except -1 nogil:
        cdef Index j, end = self.layout.columns
        if kind == PSEUDO or kind == KAUFMAN:
            return self.reduce(self.jacobian(kind), GRAM)
        if kind == HESSIAN:
            self.reduce(self.columns(1, 1, 1), GRAM)
            self.sweep.add_shift_gram(self.H, -1)
            return 0
        self.sweep.plan(self.columns(1, 1, 0), GRAM, self.H, 0, end)
        if not self.large:
            self.sweep.run()
        self.second.plan(self.columns(0, 0, 1), GRAM, self.other, 0, end)
        if not (self.large and self.run_both()):
            self.second.run()
        self.sweep.add_shift_gram(self.other, -1)
        for j in range(self.E.width * self.E.width):
            self.H[j] -= self.other[j]
        return 0

    cdef int triangle(self, Kind kind) except -1 nogil:
        """The root by QR, which does not square J's condition number. No element may be missing."""
        cdef Index j, width = self.E.width, k = self.E.count * self.layout.S.d
        if kind == PSEUDO or kind == KAUFMAN:
            return self.reduce(self.jacobian(kind), TRIANGLE)
        self.reduce(self.columns(1, 1, 0), TRIANGLE)
        self.sweep.plan(self.columns(0, 0, 1), GRAM, self.other, 0, self.layout.columns)
        self.sweep.run()
        self.sweep.add_shift_gram(self.other, -1)
        for j in range(width * width):
            self.other[j] = -self.other[j]
        if cholesky(self.other, k, width, 1e-8) > -1e-3:  # else cancellation has left nothing of VᵀV − BᵀB
            loops.fold(self.H, self.other, k, k, width, True)
        return 0

    cdef int root(self, Kind kind, double trust) except -1 nogil:
        """H ← a triangular root, by Cholesky if its pivots stay above `trust`. Returns 0 if there is none."""
        cdef Index k = self.E.count * self.layout.S.d
        if not self.by_qr:
            self.gram(KAUFMAN if self.layout.gaps else kind)
            if cholesky(self.H, k, self.E.width, 0) > trust:
                return 1
            if self.layout.gaps:
                return 0
        self.triangle(kind)
        self.by_qr = least_pivot(self.H, k, self.E.width) <= trust
        return 1

    cdef int extended_gram(self, Kind kind, ExtendedProjection extended, bint root) except -1 nogil:
        """`gram` or its root, rounded from double-double arithmetic."""
        cdef Index j, width = self.E.width, k = self.E.count * self.layout.S.d
        memset(self.H, 0, 2 * width * width * sizeof(double))
        if kind == PSEUDO or kind == KAUFMAN:
            extended.add_gram(self.jacobian(kind), 1, self.H, self.ring)
        else:
            extended.add_gram(self.columns(1, 1, kind == HESSIAN), 1, self.H, self.ring)
            extended.add_shift_gram(&self.E, -1 if kind == HESSIAN else 1, self.H, self.ring)
        if kind == GAUSS_NEWTON:
            extended.add_gram(self.columns(0, 0, 1), -1, self.H, self.ring)
        if root:
            loops.extended_cholesky(self.H, k, width)
        else:
            for j in range(1, k):
                memcpy(self.H + j * width, self.H + 2 * j * width, width * sizeof(double))
        return 0
