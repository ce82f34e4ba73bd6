"""First estimates of a common divisor, and a bound on its degree."""

import contextlib
from collections.abc import Iterator

import numpy as np
from scipy import linalg

from ...checks import Array, require_memory
from ...errors import InputError
from ...models.subspace import shift_matrix
from ...solvers.starts import Start
from .forms import completed, subresultant_indices
from .polynomials import Polynomials

SMALL = 200  # columns, up to which a full SVD is quicker than inverse iteration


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


def divisors(data: Polynomials, degree: int) -> Iterator[Start]:
    """Starts for the default method, from polynomials scaled alike."""
    norms = [np.linalg.norm(p / abs(p).max()) * abs(p).max() for p in data.split(data.p)]
    even = Polynomials(data.p / np.repeat(norms, data.lengths), data.weights, data.lengths)
    if (data.lengths - degree).sum() <= max(SMALL, data.lengths.max()):
        yield "subresultant", even.divisor(even.p, subresultant_cofactors(even, degree), degree)
        yield from (("complete columns", divisor) for divisor in _around_missing(even, degree))
    if degree <= SMALL or (data.lengths - degree).sum() > max(SMALL, data.lengths.max()):
        yield "subspace", _recurrence_divisor(shifts(even, _sylvester_width(data)), degree)
    if data.lengths.max() <= SMALL:
        yield from (("roots", divisor) for divisor in _from_roots(data, degree))


def highest_possible_degree(data: Polynomials, distance: float) -> int:
    """No polynomials within the weighted distance have a common divisor of higher degree.

    A divisor of degree d gives the matrix of shifts d zero singular values, and a change of the
    coefficients changes that matrix, in Frobenius norm, by a known multiple at most.
    """
    highest = int(data.lengths.min()) - 1
    lightest = np.array([v.min() for v in data.split(data.weights)])
    if not highest or not lightest.all():
        return highest
    columns, unit = _sylvester_width(data), abs(data.p).max()
    values = np.linalg.svd(shifts(data, columns) / unit, compute_uv=False)[::-1]
    allowed = distance / unit * np.sqrt(((columns + 1 - data.lengths) / lightest).max())
    return min(
        highest,
        int(np.count_nonzero(np.sqrt(np.cumsum(values**2)) <= allowed + 1e-14 * columns * values[-1])),
    )


def _around_missing(data: Polynomials, degree: int) -> Iterator[Array]:
    """From the subresultant's columns that hold no missing coefficient, if they determine the cofactors."""
    if data.weights.all():
        return
    table = subresultant_indices(data.lengths, degree, every_pair=True)
    table = table[:, ~np.any(_filled(table, data.weights == 0), axis=0)]
    if table.shape[1] >= len(table) - 1 and (matrix := _filled(table, data.p)).any():
        cofactors = _weakest(matrix.T, 1)[:, 0]
        with contextlib.suppress(InputError, np.linalg.LinAlgError):
            yield data.divisor(completed(data, "cofactor", cofactors, degree).p, cofactors, degree)


def _filled(table: Array, p: Array) -> Array:
    return np.asarray(np.concatenate([[0], p, -1 * p[::-1]])[table])


def _sylvester_width(data: Polynomials) -> int:
    return int(data.lengths.max() + data.lengths.min()) - 2


def _from_roots(data: Polynomials, degree: int) -> Iterator[Array]:
    """For each of the first polynomials, the divisor from those of its roots that are cheapest to share."""
    parts = data.split(data.p)
    variances = data.split(
        1 / np.clip(data.weights / np.median(data.weights[data.weights > 0].clip(max=1e300)), 1e-8, 1e8)
    )
    for source in parts[:3]:
        with np.errstate(all="ignore"):
            roots = np.roots(np.where(abs(source) > 1e-100 * abs(source).max(), source, 0)[::-1])
        outside = abs(roots) > 1
        inner = np.where(outside, 1 / np.where(outside, roots, 1), roots)
        costs = np.zeros(len(roots))
        for p, variance in zip(parts, variances, strict=True):
            powers = np.vander(inner, len(p), increasing=True)
            powers[outside] = powers[outside, ::-1]
            costs += abs(powers @ p / abs(data.p).max()) ** 2 / (abs(powers) ** 2 @ variance)
        divisor = np.ones(1)
        for root in roots[np.argsort(costs)]:
            room = degree + 1 - len(divisor)
            if not room:
                break
            if data.is_complex or not root.imag:
                divisor = np.convolve(divisor, [-root if data.is_complex else -root.real, 1])
            elif root.imag > 0 and room > 1:
                divisor = np.convolve(divisor, [abs(root) ** 2, -2 * root.real, 1])
            divisor = divisor / abs(divisor).max()
        yield np.pad(divisor, (0, degree + 1 - len(divisor)))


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
