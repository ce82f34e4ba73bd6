"""Poles from the shift invariance of a signal subspace (ESPRIT).

The SVD of a short Hankel matrix is biased by noise, and on a long, lightly damped record the optimum's
basin is far narrower than that bias. A matrix about half as tall as the record resolves the poles. Its
leading left singular vectors come from a subspace iteration, whose products are correlations by FFT.
"""

import functools

import numpy as np

from ...checks import require_memory

cimport cython
from libc.math cimport pow, sqrt
from libc.string cimport memcpy, memset

from ..dense cimport dot, transpose
from ..dispatch cimport loops
from ..eigenvalues cimport eigenvalues
from ..fourier cimport transform_length
from ..memory cimport new_array
from ..threads cimport beat

cdef Index SPARE = 3  # vectors beyond those wanted
cdef Index MOST_PRODUCTS = 4  # with the Hankel matrix; more would not make a better start
cdef double APART = 0.05  # what may be left of the noise's directions in the weakest one that is wanted
cdef int SORTINGS = 2  # products with the small triangle and its transpose, which leave the spare directions
cdef double LOST = 1e-26  # the square of a singular value of the basis without its last row that is rounding


@cython.final
cdef class Subspace:
    """For the Hankel matrices, side by side, of records that lie in one vector. One object serves one thread.

    Parameters
    ----------
    starts, lengths, scales : ndarray
        Where each record lies, with at least `rows` samples, and its factor.
    rows, order : int
        The height of the matrices, and the number of poles, which is less.
    """

    def __init__(self, starts, lengths, scales, Index rows, Index order, bint is_complex):
        cdef Index count = min(order + SPARE, rows), longest = lengths.max()
        # One record with as many columns as rows has a symmetric matrix, whose every product is a step.
        self.is_symmetric = len(lengths) == 1 and longest in (2 * rows - 1, 2 * rows)
        if self.is_symmetric:
            longest = 2 * rows - 1
        self.starts, self.lengths, self.scales = starts, np.minimum(lengths, longest), scales
        self.z, self.rows, self.order, self.count = 1 + is_complex, rows, order, count
        self.arena, self.transforms, self.length = Arena(), Transforms(longest), transform_length(longest)
        require_memory("rank", 6.0 * count * (rows + 3 * count), "its subspace estimate", "lower the rank")
        self.plan, self.random = self.transforms.plan(longest), _random_rows(count, rows)
        self.vectors, self.basis = Planes(count + 1, rows, is_complex), Planes(order + 3, rows, is_complex)
        self.triangle = Planes(count, count + 1, is_complex)
        self.leading, self.trial = Planes(order, count + 1, is_complex), Planes(order, count + 1, is_complex)
        self.spectra = self.arena.doubles(2 * self.length * (len(lengths) + 3))
        self.Z = self.spectra + 2 * self.length * len(lengths)
        self.line = self.Z + 4 * self.length
        self.matrix = self.arena.doubles(2 * order * (order + 48))

    def poles(self, p):
        """Of these data. They are all 1 if none are to be found."""
        cdef const double[::1] data = p.view(float)
        cdef double* out
        poles = new_array((self.order,), &out, True)
        with nogil:
            self.find(&data[0], out)
        return poles

    cdef int find(self, const double* p, double* poles) except -1 nogil:
        cdef Index z = self.z, order = self.order, products = 0, steps = 0, j, k
        cdef double weakest, last = 0
        for k in range(self.starts.shape[0]):
            j = self.starts[k] * z
            loops.spectrum(
                self.spectra + 2 * self.length * k, &self.plan, p + j, p + j + 1 if z == 2 else NULL, z,
                self.lengths[k], 1,
            )
        memset(self.vectors.data, 0, (self.count + 1) * self.vectors.width * sizeof(double))
        for j in range(self.count):
            memcpy(self.vectors.vector(j), &self.random[j, 0], self.rows * sizeof(double))
        while True:
            self.multiply()
            weakest, steps, products = 1e300, steps + 1, products + 2 - self.is_symmetric
            for j in range(self.count):
                self.restore(self.vectors, j, self.triangle.vector(j))
                last = self.triangle.vector(j)[j]
                weakest = min(weakest, last) if j < order else weakest
            if products >= MOST_PRODUCTS or (products > 1 and pow(last / (weakest or 1), steps) <= APART):
                break
        self.choose_leading()
        self.write_shift(self.basis)
        if not eigenvalues(self.matrix, order, z == 2, poles, self.matrix + 2 * order * order, 40 * order):
            for j in range(2 * order):
                poles[j] = j % 2 == 0
        return 0

    cdef int multiply(self) except -1 nogil:
        """Each v ← H·Hᴴ·v, or H·v̄ if H is symmetric. Two real vectors go as one complex one."""
        cdef Index rows = self.rows, size = 2 * self.length, j, k, t, columns
        cdef double* Z = self.Z
        cdef double* line = self.line
        cdef double* v
        cdef const double* spectrum
        for j in range(self.count if self.z == 2 else (self.count + 1) // 2):
            v = self.vectors.data + 2 * j * rows
            loops.spectrum(Z, &self.plan, v, v + rows, 1, rows, 1)
            memset(v, 0, 2 * rows * sizeof(double))
            if self.is_symmetric:
                loops.correlation(v, v + rows, rows, Z, self.spectra, &self.plan)
            for k in range(0 if self.is_symmetric else self.starts.shape[0]):
                columns = self.lengths[k] - rows + 1
                memcpy(Z + size, Z, size * sizeof(double))
                memset(line, 0, 2 * columns * sizeof(double))
                spectrum = self.spectra + size * k
                loops.correlation(line, line + columns, columns, Z + size, spectrum, &self.plan)
                for t in range(2 * columns):
                    line[t] *= self.scales[k] * self.scales[k]
                loops.spectrum(Z + size, &self.plan, line, line + columns, 1, columns, 1)
                loops.correlation(v, v + rows, rows, Z + size, spectrum, &self.plan)
            beat(&self.pulse, 40.0 * size * self.starts.shape[0] + 8.0 * rows * self.count)
        memset(self.vectors.vector(self.count), 0, self.vectors.width * sizeof(double))
        return 0

    cdef void restore(self, Planes V, Index j, double* column) noexcept nogil:
        """Orthonormalize vector j. Where exact data have left nothing of it, any other direction will do."""
        cdef Index t
        if V.orthonormalize(j, column):
            return
        for t in range(V.n):
            memset(V.vector(j), 0, V.width * sizeof(double))
            V.vector(j)[(j + t) % min(V.n, self.count)] = 1
            if V.orthonormalize(j, NULL):
                return

    cdef void choose_leading(self) noexcept nogil:
        """basis ← the vectors times the triangle's leading left singular vectors."""
        cdef Index half = self.count + 1, j, _turn
        memset(self.leading.data, 0, self.order * self.leading.width * sizeof(double))
        for j in range(self.order):
            self.leading.vector(j)[j] = 1
        for _turn in range(SORTINGS):
            for j in range(self.order):
                self.triangle.project(self.trial.vector(j), half, self.count, self.leading.vector(j))
                self.restore(self.trial, j, NULL)
            for j in range(self.order):
                self.triangle.expand(self.leading.vector(j), self.trial.vector(j), half, self.count)
                self.restore(self.leading, j, NULL)
        for j in range(self.order):
            self.vectors.expand(self.basis.vector(j), self.leading.vector(j), half, self.count)

    cdef void write_shift(self, Planes U) noexcept nogil:
        """The A with U[1:] ≈ U[:-1]·A, by columns.

        U[:-1] is orthonormal but along one direction u. With w = U[:-1]·u, the solution for a column v of
        U[1:] is U[:-1]ᴴ·v + u·(wᴴv)·(1/‖w‖² − 1).
        """
        cdef Index z = self.z, rows = self.rows, order = self.order, j, part
        cdef double* u = self.line
        cdef double* out = self.Z
        cdef double* w = U.vector(order)
        cdef double* v = U.vector(order + 1)
        cdef double size, squares, re, im = 0
        memset(u, 0, 2 * order * sizeof(double))
        for part in range(z):
            for j in range(order):
                u[part * order + j] = (1 - 2 * part) * U.vector(j)[(part + 1) * rows - 1]
        size = sqrt(dot(u, u, 2 * order)) or 1
        for j in range(2 * order):
            u[j] /= size
        U.expand(w, u, order, order)
        w[rows - 1] = w[z * rows - 1] = 0
        squares = dot(w, w, U.width)
        for j in range(order):
            memcpy(v, U.vector(j) + 1, (U.width - 1) * sizeof(double))
            v[rows - 1] = v[z * rows - 1] = 0
            U.project(out, order + 1, order + 1, v)
            size = 1 / squares - 1 if squares > LOST else -1
            re, im = size * out[order], size * out[2 * order + 1] if z == 2 else 0
            for part in range(order):
                out[part] += re * u[part] - im * u[order + part]
                out[order + 1 + part] += re * u[order + part] + im * u[part]
            transpose(self.matrix + j * order * z, z, out, order + 1, z, order)


@functools.lru_cache(maxsize=4)
def _random_rows(count, length):
    return np.random.default_rng(0).random((count, length)) - 0.5
