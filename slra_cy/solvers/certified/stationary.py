"""All stationary points of the cost, by Bernstein subdivision (Mourrain and Pavone).

With f = Q/H they are the common roots of the polynomials H·∂Q/∂xᵥ − Q·∂H/∂xᵥ. A box holds no root if
the Bernstein coefficients of one of these, or of a combination, keep one sign. It holds at most one if
the combined system's Jacobian is diagonally dominant throughout, and Newton's method then finds that one.

Each coefficient carries a bound on its error, and is taken afresh from exact integers when that grows.
"""

import math
from functools import cache, reduce

import numpy as np

from ...checks import Array
from ...kernels.cost import Cost
from .atlas import Atlas
from .budget import Budget, OutOfTime
from .leastnorm import LeastNorm
from .polynomials import UNIT, along, scaled_bernstein
from .rational import Rational
from .search import StationaryPoint

_FINEST, _COARSE = 2.0**-24, 2.0**-7  # the least radius, before and after `_PATIENCE` boxes defeat it
_PATIENCE = 50


def find_stationary(form: LeastNorm, cost: Cost, budget: Budget) -> tuple[list[StationaryPoint], bool]:
    """The stationary points by rising cost, and whether the list is sure to be complete."""
    search = _Search(Atlas(cost.d, cost.m), cost, budget)
    try:
        for chart, terms in enumerate(search.atlas.terms):
            search.cover(chart, Rational(form, terms, budget))
    except OutOfTime:
        search.unresolved += 1
    return sorted(search.points, key=lambda point: point.cost), not search.unresolved


class _Search:
    def __init__(self, atlas: Atlas, cost: Cost, budget: Budget) -> None:
        self.atlas, self.cost, self.budget = atlas, cost, budget
        self.points: list[StationaryPoint] = []
        self.unresolved = 0

    def cover(self, chart: int, rational: Rational) -> None:
        """Search one chart's box, depth first. A system is indexed [value or error, equation, ...]."""
        centre, radius = np.zeros(rational.variables), np.ones(rational.variables)
        stack = [(centre, radius, _system(rational, centre, radius), 0)]
        while stack:
            if self.budget.spent:
                raise OutOfTime
            self.budget.used += 1
            centre, radius, system, age = stack.pop()
            if _excludes(*system):
                continue
            if age > 3 and (_largest(system[1]) > 1e-4 * _largest(system[0])).any():
                system, age = _system(rational, centre, radius), 0
            values, errors = _combined(*system)
            if _excludes(values, errors):
                continue
            if _is_one_to_one(values, errors) and self.locate(chart, centre, radius):
                continue
            if not system[0].any() or radius.max() <= (_FINEST if self.unresolved < _PATIENCE else _COARSE):
                self.unresolved += 1
                continue
            axis = int(radius.argmax())
            half = radius * np.where(np.arange(len(radius)) == axis, 0.5, 1)
            system[1] += (system.shape[-1] + 2) * UNIT * (np.abs(system[0]) + system[1])
            for side, matrix in zip((-1, 1), _halves(system.shape[-1] - 1), strict=True):
                stack.append(
                    (centre + side * (radius - half), half, along(matrix, system, 2 + axis), age + 1)
                )

    def locate(self, chart: int, centre: Array, radius: Array) -> bool:
        """Run Newton's method from the centre. Keep the point, and say so, if it ends within the box."""
        directions = self.atlas.terms[chart, 1:].swapaxes(1, 2).reshape(len(centre), -1)
        x = centre
        for _ in range(20):
            kernel = self.atlas.kernel(chart, x)
            if self.cost.value(kernel) == math.inf or (np.abs(x - centre) > 3 * radius).any():
                return False
            hessian = 2 * directions @ self.cost.gram(kernel, "hessian") @ directions.T
            step = np.linalg.lstsq(hessian, directions @ self.cost.gradient(kernel).ravel("F"), rcond=0)[0]
            x = x - step
            if np.abs(step).max() <= 1e-10:
                break
        if not (np.abs(step).max() <= 1e-10 and (np.abs(x - centre) <= radius + 1e-11).all()):
            return False
        if not any(np.abs(self.atlas.point(chart, known.kernel) - x).max() < 1e-9 for known in self.points):
            kernel = np.linalg.qr(self.atlas.kernel(chart, x).T)[0].T
            rising = np.linalg.eigvalsh(hessian) > 0
            kind = "minimum" if rising.all() else "saddle" if rising.any() else "maximum"
            self.points.append(StationaryPoint(kernel, self.cost.value(kernel), kind))
        return True


def _system(rational: Rational, centre: Array, radius: Array) -> Array:
    """The Bernstein coefficients of the equations on a box, up to positive factors, and their errors."""
    degree = rational.degree
    Q, H = (
        rational.bernstein(part, centre, radius)[0] for part in (rational.numerator, rational.denominator)
    )
    Q_unit, H_unit = (np.abs(part).max() or 1 for part in (Q, H))
    binomials = reduce(
        np.multiply.outer, [scaled_bernstein(2 * degree)[0].astype(float)] * rational.variables
    )
    system = np.zeros((2, rational.variables, *binomials.shape))
    for axis in range(rational.variables):
        for sign, first, second in (
            (1, H / H_unit, along(_derivative(degree), Q, axis) / Q_unit),
            (-1, Q / Q_unit, along(_derivative(degree), H, axis) / H_unit),
        ):
            first, second = first.astype(float), second.astype(float)
            system[0, axis] += sign * _convolve(first, second)
            system[1, axis] += (first.size + 8) * UNIT * _convolve(abs(first), abs(second))
    return system / binomials


def _convolve(first: Array, second: Array) -> Array:
    """The product of two polynomials. An FFT would lose the small coefficients."""
    size = len(first)
    product, rows = np.zeros((2 * size - 1,) * first.ndim), np.arange(size)[:, None]
    shifts = np.zeros((size, 2 * size - 1))
    for index in np.ndindex(first.shape[:-1]):
        shifts[rows, rows + rows.T] = first[index]
        product[tuple(slice(i, i + size) for i in index)] += second @ shifts
    return product


@cache
def _derivative(degree: int) -> Array:
    """Twice d/dt in the form of `scaled_bernstein`, keeping the degree."""
    i = np.arange(degree + 1)
    return (np.diag(2 * i - degree) + np.diag(i[1:], 1) - np.diag(degree - i[:-1], -1)).astype(object)


@cache
def _halves(degree: int) -> tuple[Array, Array]:
    """De Casteljau's maps to the lower and the upper half of an interval."""
    lower = np.array([[math.comb(i, j) / 2**i for j in range(degree + 1)] for i in range(degree + 1)])
    return lower, lower[::-1, ::-1].copy()


def _largest(polynomials: Array) -> Array:
    return np.abs(polynomials).reshape(len(polynomials), -1).max(axis=1)


def _excludes(values: Array, errors: Array) -> bool:
    return any((v > e).all() or (v < -e).all() for v, e in zip(values, errors, strict=True))


def _combined(values: Array, errors: Array) -> tuple[Array, Array]:
    """The equations multiplied by the inverse of their mean Jacobian."""
    count = len(values)
    rises = [values.take(-1, 1 + axis) - values.take(0, 1 + axis) for axis in range(count)]
    inverse = np.linalg.pinv(np.array(rises).reshape(count, count, -1).mean(axis=2).T)
    errors = errors + (count + 2) * UNIT * (np.abs(values) + errors)
    return np.tensordot(inverse, values, 1), np.tensordot(np.abs(inverse), errors, 1)


def _is_one_to_one(values: Array, errors: Array) -> bool:
    for own, (equation, error) in enumerate(zip(values, _largest(errors), strict=True)):
        slopes = [np.diff(equation, axis=axis) for axis in range(len(values))]
        others = sum(np.abs(slope).max() for axis, slope in enumerate(slopes) if axis != own)
        if not slopes[own].min() > others + 4 * len(values) * error:
            return False
    return True
