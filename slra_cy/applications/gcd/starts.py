"""First estimates of a common divisor, and a bound on its degree."""

import contextlib
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from scipy import linalg

from ...checks import Array, require_memory
from ...errors import InputError
from ...models.subspace import shift_matrix
from .forms import completed, subresultant_indices
from .polynomials import Polynomials
from .roots import cheapest_divisor, divisor_of, roots_of, sharing_costs
from .scales import GRADED, Units, spread

SMALL = 200  # columns, up to which a full SVD is quicker than inverse iteration
_SEEDS = 20  # roots from which missing coefficients are guessed
_SOURCES = 3  # polynomials whose roots are tried
# Work, in the operations of a dense factorization: an iteration's fixed part; its parts for each coefficient,
# and for that times the unknowns squared; and the roots, for the degree squared.
_CALL, _SWEEP, _GRAM, _ROOTS = 3e6, 1e3, 15, 600
_CHEAP = 3  # iterations, which no descent undercuts


def subresultant_cofactors(data: Polynomials, degree: int, every_pair: bool = False) -> Array:
    """The stacked cofactors, of unit norm, that come nearest to annihilating the subresultant matrix."""
    table = subresultant_indices(data.lengths, degree, every_pair)
    return _weakest(_filled(table, data.p).T, 1)[:, 0]


def shifts(data: Polynomials, columns: int) -> Array:
    """Every shift of every polynomial that fits in so many columns, one a row."""
    rows = float((columns + 1 - data.lengths).sum())
    require_memory("polynomials", 4 * rows * columns, "the Sylvester matrix", "give a degree and a start")
    return np.vstack([linalg.convolution_matrix(p, columns + 1 - len(p)).T for p in data.split(data.p)])


def pencil_divisor(data: Polynomials, degree: int, columns: int) -> tuple[Array, Array]:
    """A monic divisor, and the singular values of the `shifts`.

    Those nearly annihilate the powers of the common roots, whose pencil gives the divisor.
    """
    matrix = shifts(data, columns)
    return np.poly(shift_matrix(_weakest(matrix, degree)))[::-1], np.linalg.svd(matrix, compute_uv=False)


def _recurrence_divisor(matrix: Array, degree: int) -> Array:
    """The recurrence of those powers. Unlike the pencil, it is as accurate for large roots as for small."""
    windows = np.lib.stride_tricks.sliding_window_view(_weakest(matrix, degree), degree + 1, axis=0)
    return _weakest(windows.reshape(-1, degree + 1), 1)[:, 0]


class Estimates:
    """Starts for the default method, from polynomials scaled alike, and perhaps their variable too."""

    def __init__(self, data: Polynomials, degree: int, with_variable: bool) -> None:
        self._data, self._degree, self._units = data, degree, Units.of_data(data, with_variable)
        has_gaps = np.array([not weights.all() for weights in data.split(data.weights)])
        self._sources = np.lexsort([data.lengths, has_gaps])[:_SOURCES]
        self._roots: dict[int, Array] = {}

    def kinds(self) -> list[tuple[str, float, Callable[[], Array | None]]]:
        """Each one's name, its price in iterations, and its maker. Those dearer than a descent come last."""
        data, degree = self._data, self._degree
        lengths, cofactors = data.lengths.astype(float), float((data.lengths - degree).sum())
        iteration = _CALL + data.p.size * (_SWEEP + _GRAM * min(degree + 1, cofactors) ** 2)
        width = _sylvester_width(data)
        subresultant = 2 * (lengths[0] + lengths[1:] - degree).sum() * cofactors**2
        subspace = 20 * (width + 1 - lengths).sum() * width**2 + 2.0 * width * degree**3
        kinds: list[tuple[str, float, Callable[[], Array | None]]] = [
            ("subresultant", subresultant, self._subresultant),
            *[("complete columns", len(lengths) * subresultant, self._around_missing)]
            * (not data.weights.all()),
            ("subspace", subspace, self._subspace),
            *[
                ("roots", _ROOTS * lengths[k] ** 2, partial(self.from_roots, j))
                for j, k in enumerate(self._sources)
            ],
        ]
        priced = [(name, work / iteration, make) for name, work, make in kinds]
        return sorted(priced, key=lambda kind: max(kind[1], _CHEAP))

    def roots(self, source: int) -> Array:
        """Of one of the shortest polynomials; first those with no missing coefficient."""
        if source not in self._roots:
            units = self._units
            scaled = roots_of(units.data.split(units.data.p)[self._sources[source]])
            self._roots[source] = scaled * 2.0**units.tilt
        return self._roots[source]

    def _subresultant(self) -> Array:
        even, degree = self._units.data, self._degree
        return self._units.divisor(even.divisor(even.p, subresultant_cofactors(even, degree), degree))

    def _subspace(self) -> Array:
        even = self._units.data
        return self._units.divisor(_recurrence_divisor(shifts(even, _sylvester_width(even)), self._degree))

    def from_roots(self, source: int) -> Array:
        """The divisor from the cheapest of those."""
        data, roots = self._data, self.roots(source)
        if not data.weights.all() and self._degree > 1:
            # A missing coefficient can suit any one root. The right one is that which others agree with.
            weights = np.where(data.weights > 0, data.weights, data.ordinary_weights.min())
            seeds = roots[np.argsort(sharing_costs(data, roots))[:_SEEDS]]
            factors = [
                divisor_of(
                    np.array([z, z.conjugate()]), 1 + bool(z.imag and not data.is_complex), data.is_complex
                )
                for z in seeds
            ]
            trials = [replace(completed(data, "divisor", h, len(h) - 1), weights=weights) for h in factors]
            data = min(trials, key=lambda each: np.sort(sharing_costs(each, roots))[: self._degree].sum())
        return cheapest_divisor(data, roots, self._degree)

    def _around_missing(self) -> Array | None:
        """From the subresultant's columns without a missing coefficient, if they determine the cofactors."""
        data, degree = self._units.data, self._degree
        table = subresultant_indices(data.lengths, degree, every_pair=True)
        table = table[:, ~np.any(_filled(table, data.weights == 0), axis=0)]
        if table.shape[1] >= len(table) - 1 and (matrix := _filled(table, data.p)).any():
            cofactors = _weakest(matrix.T, 1)[:, 0]
            with contextlib.suppress(InputError, np.linalg.LinAlgError):
                filled = completed(data, "cofactor", cofactors, degree).p
                return self._units.divisor(data.divisor(filled, cofactors, degree))
        return None


def highest_possible_degree(data: Polynomials, distance: float) -> int:
    """No polynomials within the weighted distance have a common divisor of higher degree.

    A divisor of degree d gives the matrix of shifts d zero singular values, and a change of the
    coefficients changes that matrix, in Frobenius norm, by a known multiple at most.
    """
    highest = int(data.lengths.min()) - 1
    if not highest or not data.weights.all():
        return highest
    frames = [data, Units.of_data(data).data] if spread(data) > GRADED else [data]
    return min(highest, *(_count_weak(frame, distance) for frame in frames))


def _count_weak(data: Polynomials, distance: float) -> int:
    lightest = np.array([v.min() for v in data.split(data.weights)])
    columns, unit = _sylvester_width(data), abs(data.p).max()
    values = np.linalg.svd(shifts(data, columns) / unit, compute_uv=False)[::-1]
    allowed = distance / unit * np.sqrt(((columns + 1 - data.lengths) / lightest).max())
    return int(np.count_nonzero(np.sqrt(np.cumsum(values**2)) <= allowed + 1e-14 * columns * values[-1]))


def _filled(table: Array, p: Array) -> Array:
    return np.asarray(np.concatenate([[0], p, -1 * p[::-1]])[table])


def _sylvester_width(data: Polynomials) -> int:
    return int(data.lengths.max() + data.lengths.min()) - 2


def _weakest(matrix: Array, count: int) -> Array:
    """The right singular vectors of the `count` smallest singular values, one a column."""
    columns = matrix.shape[1]
    matrix = matrix / abs(matrix).max()
    if columns <= SMALL or 4 * count > columns or len(matrix) < columns:
        return np.asarray(np.linalg.svd(matrix, full_matrices=len(matrix) < columns)[2][-count:].conj().T)
    triangle = linalg.qr(matrix, mode="r", overwrite_a=True, check_finite=False)[0][:columns].copy("F")
    diagonal = triangle.diagonal()
    np.fill_diagonal(triangle, np.where(abs(diagonal) > 1e-16, diagonal, 1e-16))
    basis = np.random.default_rng(0).standard_normal((columns, count + 8))
    for transposed in "CN" * 6:
        basis = np.linalg.qr(linalg.solve_triangular(triangle, basis, transposed, check_finite=False))[0]
    return np.asarray(basis @ np.linalg.svd(triangle @ basis, full_matrices=False)[2][-count:].conj().T)
