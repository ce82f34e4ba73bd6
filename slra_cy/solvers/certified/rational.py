"""The cost on a chart as a ratio of two polynomials, in exact integer arithmetic.

With G, H and s as in `minorant`, both are determinants (Usevich and Markovsky):

    f = sᵀ·adj(K)·s / det(K),    K = [G·Gᵀ  H; Hᵀ  0].

They are evaluated on a grid of integers by fraction-free elimination, and interpolated.
"""

import math
from fractions import Fraction
from itertools import combinations_with_replacement

import numpy as np

from ...checks import Array
from ...errors import InputError
from .budget import Budget
from .leastnorm import LeastNorm
from .polynomials import along, scaled_bernstein


class Rational:
    """f(x) = scale·numerator(x)/denominator(x) on a chart, with the denominator nowhere negative.

    The polynomials are tensors of integers, indexed by the power of each variable up to `degree`.
    """

    def __init__(self, form: LeastNorm, terms: Array, budget: Budget) -> None:
        (m, n), self.variables = form.S.shape, len(terms) - 1
        self.degree = 2 * n
        basis, basis_unit = _integers(form.basis.toarray())
        root, root_unit = _integers(form.root.toarray())
        exact = np.vectorize(Fraction, [object])
        S, S_unit = _integers(exact(form.offset).ravel() + exact(form.whole_basis.toarray()) @ exact(form.p))
        self.scale = (S_unit / basis_unit / root_unit) ** 2
        missing = form.B.shape[1]
        columns = np.hstack([basis @ root, _integers(form.B.toarray())[0], S[:, None]])
        # [G H s] for each term of the kernel.
        linear = np.tensordot(_integers(terms)[0], columns.reshape(m, n, columns.shape[1]), 1)
        linear = linear.swapaxes(1, 2).reshape(len(terms), n * form.d, columns.shape[1])
        # Elimination needs nonzero pivots. Where the smallest grid meets a zero, a generic one does not.
        for firsts in (np.full(self.variables, -n), 1009 * (3 + np.arange(self.variables)) ** 3):
            try:
                bordered, plain = _determinants(_entries(linear, missing, firsts, self.degree), budget)
                break
            except ZeroDivisionError:
                continue
        else:
            raise InputError(
                "structure", "has dependent equations at every kernel, so the cost is not rational"
            )
        sign, shape = (-1) ** missing, (self.degree + 1,) * self.variables
        self.numerator = _interpolate((-sign * bordered).reshape(shape), firsts)
        self.denominator = _interpolate((sign * plain).reshape(shape), firsts)

    def bernstein(self, polynomial: Array, centre: Array, radius: Array) -> tuple[Array, int]:
        """A polynomial on a box, as integers and their common divisor, in the form of `scaled_bernstein`."""
        divisor, degree = 1, self.degree
        for axis in range(self.variables):
            (middle, half), unit = _integers(np.array([centre[axis], radius[axis]]), unit_fraction=True)
            shift = np.zeros((degree + 1, degree + 1), object)
            for i, j in combinations_with_replacement(range(degree + 1), 2):
                shift[i, j] = math.comb(j, i) * middle ** (j - i) * half**i * unit.denominator ** (degree - j)
            polynomial = along(scaled_bernstein(degree).T @ shift, polynomial, axis)
            divisor *= unit.denominator**degree
        return polynomial, divisor


def _integers(values: Array, unit_fraction: bool = False) -> tuple[Array, Fraction]:
    """Whole numbers and a unit whose products are exactly the values."""
    fractions = [Fraction(value) for value in values.ravel().tolist()]
    common = 1 if unit_fraction else math.gcd(*(value.numerator for value in fractions)) or 1
    unit = Fraction(common, math.lcm(*(value.denominator for value in fractions)))
    return np.array([int(value / unit) for value in fractions], object).reshape(values.shape), unit


def _entries(linear: Array, missing: int, firsts: Array, degree: int) -> list[dict[int, Array]]:
    """The upper triangle of K bordered by s, as sparse rows whose entries run over the grid.

    H·Hᵀ is added to G·Gᵀ, which makes it definite and changes neither determinant.
    """
    grid = np.indices((degree + 1,) * len(firsts)).reshape(len(firsts), -1) + firsts[:, None]
    x = np.vstack([np.ones(grid.shape[1], int), grid]).astype(object)
    squares = (x[:, None] * x).reshape(len(x) ** 2, -1)
    equations, held = linear.shape[1], (linear != 0).any(axis=0)
    rows: list[dict[int, Array]] = [{} for _ in range(equations + missing + 1)]
    for i in range(equations):
        for j in range(i, equations):
            if (shared := np.flatnonzero(held[i, :-1] & held[j, :-1])).size:
                rows[i][j] = (linear[:, i, shared] @ linear[:, j, shared].T).ravel() @ squares
        for j, column in enumerate(range(-missing - 1, 0), equations):
            if held[i, column]:
                rows[i][j] = linear[:, i, column] @ x
    rows[-1][len(rows) - 1] = 0 * x[0]
    return rows


def _determinants(rows: list[dict[int, Array]], budget: Budget) -> tuple[Array, Array]:
    """The determinant of a symmetric matrix, and that without its last row and column (Bareiss).

    A step only rescales the entries that its row does not reach, so that is put off until they are used.
    """
    pivots = [0 * rows[-1][len(rows) - 1] + 1]
    steps: dict[tuple[int, int], int] = {}

    def entry(i: int, j: int) -> Array:
        value, step = rows[i].get(j, 0 * pivots[0]), steps.get((i, j), 0)
        return value if step == len(pivots) - 1 else value * pivots[-1] // pivots[step]

    for k in range(len(rows)):
        pivot, row = entry(k, k), {j: entry(k, j) for j in rows[k] if j > k}
        if k < len(rows) - 1 and not pivot.all():
            raise ZeroDivisionError
        for i, j in ((i, j) for i in row for j in row if i <= j):
            budget.require_time()
            rows[i][j] = (pivot * entry(i, j) - row[i] * row[j]) // pivots[-1]
            steps[i, j] = k + 1
        pivots.append(pivot)
        rows[k] = {}
    return pivots[-1], pivots[-2]


def _interpolate(values: Array, firsts: Array) -> Array:
    """The polynomial with these values at consecutive integers from `firsts`, by Newton's differences."""
    for axis, first in enumerate(firsts.tolist()):
        table = np.moveaxis(values, axis, 0)
        for k in range(1, len(table)):
            table[k:] = (table[k:] - table[k - 1 : -1]) // k
        for k in range(len(table) - 2, -1, -1):
            table[k:-1] -= (first + k) * table[k + 1 :]
    return values
