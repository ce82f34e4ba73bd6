"""The divisor form by dense orthogonal factorizations, for where the banded one runs out of digits.

That is near an exact divisor, and where weights or coefficients differ by many orders. Householder's QR with
sorted rows and pivoted columns has small errors row by row. The residual p − g∗h is summed exactly, and h has
twice the usual digits, so the cost is that of the data as given even far below their own rounding.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import linalg

from ...checks import Array
from ...models.recurrence import annihilator
from ...optimizers.objective import Objective
from .polynomials import Polynomials
from .scales import sizes

MOST_COEFFICIENTS = 2500  # an iteration then takes about a second
_ZERO = 1e-58  # of the data's squared norm: a cost that is the rounding of the extra digits


def residual(p: Array, first: Array, second: Array) -> Array:
    """p − first∗second, rounded once."""
    short, long = sorted((first, second), key=len)
    if p.dtype.kind == "c":
        real = _sums(p.real, (short.real, long.real), (-short.imag, long.imag))
        return real + 1j * _sums(p.imag, (short.real, long.imag), (short.imag, long.real))
    return _sums(p, (short, long))


def _sums(p: Array, *pairs: tuple[Array, Array]) -> Array:
    terms = [p[:, None]]
    for short, long in pairs:
        windows = np.lib.stride_tricks.sliding_window_view(np.pad(long, len(short) - 1), len(short))
        terms += [-a * b for a in _halves(short[::-1]) for b in _halves(windows)]
    return np.array([math.fsum(row.tolist()) for row in np.hstack(terms)])


def _halves(values: Array) -> tuple[Array, Array]:
    """Two parts of 26 bits, whose products are exact (Veltkamp)."""
    spread = values * (2.0**27 + 1)
    high = spread - (spread - values)
    return high, values - high


class _Multiple:
    """The multiple of a divisor that is nearest to one polynomial. `rows` are sorted by falling weight."""

    def __init__(self, rows: "_Rows", divisor: Array, extra: Array) -> None:
        self._rows, self._count = rows, len(rows.p) - len(divisor) + 1
        matrix = rows.multiples(divisor)
        units = 1 / np.max(abs(matrix) / rows.sizes[:, None], axis=0)  # of the cofactor's coefficients
        self._packed, pivots, self._scales, _, _ = rows.factor(matrix * units)
        self._pivots, self._units = pivots, units = pivots - 1, units[pivots - 1]
        self.cofactor, rest = np.zeros(self._count, rows.p.dtype), rows.p
        for is_last in False, True:
            turned = self._times_q(rows.weighted(rest)[:, None], rows.adjoint)
            step, is_singular = rows.substitute(self._packed[: self._count], turned[: self._count])
            self.cofactor[pivots] += units * (math.nan if is_singular else step[:, 0])
            if not is_last:
                rest = residual(rows.p, self.cofactor, divisor) - np.convolve(self.cofactor, extra)
        self.tail = turned[self._count :, 0]

    def change(self) -> Array:
        """The polynomial less the multiple."""
        weighted = self._times_q(np.append(np.zeros(self._count), self.tail)[:, None], "N")[:, 0]
        return np.asarray((weighted / self._rows.roots)[np.argsort(self._rows.order)])

    def slopes(self) -> Array:
        """Those of −tail in the divisor's coefficients, as Kaufman takes them."""
        return self._times_q(self._rows.multiples(self.cofactor), self._rows.adjoint)[self._count :]

    def curvature(self, directions: Array) -> Array:
        """What half the Hessian has beyond Kaufman's matrix, along these changes of the divisor."""
        rows, count = self._rows, self._count
        along = self._times_q(rows.multiples(self.cofactor) @ directions, rows.adjoint)[:count]
        pull = self.change() * rows.weights
        across = pull[self._pivots[:, None] + np.arange(len(directions))] @ directions.conj()
        across = rows.substitute(self._packed[:count], self._units[:, None] * across, trans=2)[0]
        product = (across.conj().T @ (2 * along - across)).real
        return np.asarray(product + product.T) / 2

    def _times_q(self, columns: Array, way: str) -> Array:
        return np.asarray(
            self._rows.apply("L", way, self._packed, self._scales, columns, 64 * columns.shape[1])[0]
        )


class _Rows:
    """A polynomial's equations, weighted and sorted. LAPACK is called directly, since they are mostly few."""

    def __init__(self, p: Array, weights: Array, size: Array) -> None:
        self.p, self.weights, self.order = p, weights, np.argsort(-np.sqrt(weights) * size, kind="stable")
        self.roots = np.sqrt(weights)[self.order]
        self.sizes, self.adjoint = self.roots * size[self.order], "C" if p.dtype.kind == "c" else "T"
        names = "geqp3", "unmqr" if p.dtype.kind == "c" else "ormqr", "trtrs"
        self.factor, self.apply, self.substitute = linalg.get_lapack_funcs(names, [p])

    def weighted(self, vector: Array) -> Array:
        return np.asarray(self.roots * vector[self.order])

    def multiples(self, factor: Array) -> Array:
        """The matrix that multiplies by this factor."""
        count = len(self.p) - len(factor) + 1
        padded = np.concatenate([factor, np.zeros(count)])
        return np.asarray(self.roots[:, None] * padded[self.order[:, None] - np.arange(count)])


class ExactChart(Objective):
    """The cost, for finite positive weights. A step changes each coefficient in proportion to its size."""

    def __init__(self, data: Polynomials, divisor: Array) -> None:
        super().__init__((len(divisor) - 1) * (1 + data.is_complex), _ZERO * data.distance(0 * data.p))
        parts = data.p, data.weights, sizes(data.split(data.p))
        self._rows = [_Rows(*each) for each in zip(*map(data.split, parts), strict=True)]
        self._last = self._point(divisor.astype(data.p.dtype), np.zeros(len(divisor), data.p.dtype))
        self._recenter(np.zeros(self.n))

    def jacobian(self) -> Array:
        """Of the weighted residual, in the divisor's coefficients."""
        return np.vstack([each.slopes() for each in self.origin.multiples])

    def _point(self, divisor: Array, step: Array) -> "_Point":
        moved = divisor + step
        extra = step - (moved - divisor)
        try:
            with np.errstate(all="ignore"):
                multiples = [_Multiple(rows, moved, extra) for rows in self._rows]
                cost = sum(float(np.vdot(each.tail, each.tail).real) for each in multiples)
        except (OverflowError, ValueError):  # a cofactor beyond a double's range
            multiples, cost = [], math.inf
        return _Point(moved, extra, multiples, cost if cost == cost else math.inf)

    def _value(self, x: Array) -> float:
        origin = self.origin
        self._last = self._point(origin.divisor, origin.extra + self._directions @ x) if x.any() else origin
        return self._last.cost

    def _gradient(self) -> Array:
        return np.asarray(-2 * self._tail @ self._J)

    def _model(self) -> tuple[Array, Array]:
        order = np.argsort(-abs(self._J).max(axis=1), kind="stable")
        triangle = np.asarray(np.linalg.qr(np.column_stack([self._J, -self._tail])[order], "r"))[: self.n]
        return triangle[:, :-1], triangle[:, -1]

    def _hessian(self) -> Array:
        return np.asarray(
            self._J.T @ self._J + sum(each.curvature(self._directions) for each in self.origin.multiples)
        )

    def _recenter(self, x: Array) -> Array:
        """Along the singular vectors of J, so that the Hessian keeps the digits of its weak directions."""
        self.origin = origin = self._last
        if origin.cost < math.inf:
            size = sizes([origin.divisor])
            directions = size[:, None] * annihilator((origin.divisor / size).conj()[:, None]).T
            directions = (
                np.hstack([directions, 1j * directions]) if directions.dtype.kind == "c" else directions
            )
            J = _real_rows([self.jacobian() @ directions])
            turn = np.linalg.svd(J, full_matrices=False)[2].T
            self._directions, self._J = directions @ turn, J @ turn
            self._tail = _real_rows([each.tail for each in origin.multiples])
        return np.zeros(self.n)

    def _mark(self) -> None:
        self._marked = self.origin

    def _retreat(self) -> None:
        self._last = self._marked
        self._recenter(np.zeros(self.n))


def _real_rows(parts: list[Array]) -> Array:
    stacked = np.concatenate(parts)
    return np.concatenate([stacked.real, stacked.imag]) if stacked.dtype.kind == "c" else stacked


class _Point(NamedTuple):
    """A divisor, its further digits, and the nearest multiples."""

    divisor: Array
    extra: Array
    multiples: list[_Multiple]
    cost: float
