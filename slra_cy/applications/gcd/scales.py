"""The natural size of each coefficient, and the change of units that evens sizes or weights out.

Coefficient j of polynomial k is multiplied by 2^(aₖ + j·b). That keeps common divisors common.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...checks import Array
from .polynomials import Polynomials

GRADED = 1e6  # a `spread` at which what suits the weights loses the small coefficients
_WIDEST = 60  # bits of `spread`
_JUNK = 40  # bits, by which an end lies below the rest of a balanced polynomial if it is a computed zero
_ROUNDING = 1e-14  # of each coefficient's size
_SUMMED = 30  # coefficients, beyond which the rounding in making them grows with their number


def hull(coefficients: Array) -> tuple[Array, Array]:
    """The corners (j, log₂|pⱼ|) of Newton's polygon. Each unit step of slope −s stands for a root near 2ˢ."""
    powers = np.flatnonzero(coefficients)
    heights = np.log2(abs(coefficients[powers]))
    while True:
        is_corner = np.r_[True, np.diff(np.diff(heights) / np.diff(powers)) < 0, True][: len(powers)]
        if is_corner.all():
            return powers, heights
        powers, heights = powers[is_corner], heights[is_corner]


def usual_root(parts: list[Array]) -> float:
    """log₂ of the median modulus of the roots, as the polygons tell it."""
    moduli = [np.repeat(-np.diff(y) / np.diff(x), np.diff(x)) for x, y in map(hull, parts)]
    return float(np.median(np.concatenate(moduli))) if any(map(len, moduli)) else 0.0


def sizes(parts: list[Array]) -> Array:
    """For each coefficient its magnitude, or what its neighbours make it if that is more: Newton's polygon.

    They change with the units just as the coefficients do. Zeros at an end go on from the last that is not.
    """
    tilt, logarithms = usual_root(parts), []
    for part in parts:
        x, y = hull(part)
        y = y + tilt * x
        is_kept = np.ones(len(x), bool)
        is_kept[0] &= len(x) < 2 or y[1] - y[0] < _JUNK * (x[1] - x[0])
        is_kept[-1] &= len(x) < 2 or y[-2] - y[-1] < _JUNK * (x[-1] - x[-2])
        powers = np.arange(len(part))
        logarithms.append(np.interp(powers, x[is_kept], y[is_kept]) - tilt * powers)
    return np.asarray(np.exp2(np.clip(np.concatenate(logarithms), -1000, 1000)))


def is_rounding(data: Polynomials, approximation: Array) -> bool:
    """Whether the known coefficients differ from these by no more than computing them would explain."""
    change = np.where(data.weights > 0, data.p - approximation, 0) / sizes(data.split(data.p))
    return bool(abs(change).max() <= _ROUNDING * math.sqrt(max(data.lengths.max() / _SUMMED, 1)))


def relative_weights(data: Polynomials) -> Polynomials:
    """With each weight divided by the square of its coefficient's size."""
    size = np.clip(sizes(data.split(data.p)), 1e-150, 1e150)
    with np.errstate(over="ignore"):
        weights = np.minimum(data.weights / size / size, 1e300)
    return Polynomials(data.p, np.where(data.weights < np.inf, weights, np.inf), data.lengths)


def spread(data: Polynomials) -> float:
    """How far the weights are from relative ones: the ratio of the greatest √w·size to the least."""
    return float(2 ** min(_shares(data).max(), 1000))


def resolvable(data: Polynomials) -> Iterator[Polynomials]:
    """With the weights clipped to a `spread` that `exact` has digits for: the lightest, then heavier ones.

    The first of these in which the coefficients that were lightened stay as they are has the true answer.
    """
    shares, least = _shares(data), 0.0
    while shares.max() > least + _WIDEST or least:
        excess = np.where(data.is_ordinary, shares - shares.clip(least, least + _WIDEST), 0)
        weights = np.where(excess, _times(data.weights, -2 * excess).clip(1e-300, 1e300), data.weights)
        yield Polynomials(data.p, weights, data.lengths)
        if shares.max() <= least + _WIDEST:
            return
        least = max(least, shares[shares > least + _WIDEST / 2].min() - 2 * _WIDEST / 3) + _WIDEST / 3
    yield data


def _shares(data: Polynomials) -> Array:
    """log₂(√w·size), from the least; 0 for a fixed or missing coefficient."""
    is_ordinary = data.is_ordinary
    shares = np.log2(sizes(data.split(data.p))) + np.log2(np.where(is_ordinary, data.weights, 1)) / 2
    return np.where(is_ordinary, shares - shares.min(where=is_ordinary, initial=shares.max()), 0)


@dataclass(frozen=True)
class Units:
    """`data` is the caller's in other units. A cost there, times 4^`cost_exponent`, is the caller's."""

    data: Polynomials
    exponents: Array
    tilt: float
    cost_exponent: float

    @classmethod
    def of_weights(cls, data: Polynomials) -> "Units":
        """Whole powers of two, which round nothing, that leave the weights as even as they can be."""
        rows = zip(map(np.flatnonzero, data.split(data.is_ordinary)), data.split(data.weights), strict=True)
        points = [(x, np.log2(w[x]) / 2) for x, w in rows]
        slopes = np.concatenate([np.diff(y) / np.diff(x) for x, y in points])
        tilt = round(np.median(slopes)) if slopes.size else 0
        tops = _tops(data, tilt)
        levels = {k: round(np.median(y - tilt * x)) for k, (x, y) in enumerate(points) if len(x)}
        greatest = max((tops[k] + level for k, level in levels.items()), default=0)
        exponents = _exponents(
            data, [levels.get(k, round(greatest - top)) for k, top in enumerate(tops)], tilt
        )
        top = math.floor(_logarithms(data, exponents).max()) + 1
        return cls._made(data, exponents - top, tilt, top)

    @classmethod
    def of_data(cls, data: Polynomials, with_variable: bool = True) -> "Units":
        """Each polynomial of about unit size, and the usual root too."""
        tilt = usual_root(data.split(data.p)) if with_variable else 0
        return cls._made(data, _exponents(data, [-top for top in _tops(data, tilt)], tilt), tilt, 0)

    @classmethod
    def _made(cls, data: Polynomials, exponents: Array, tilt: float, cost_exponent: float) -> "Units":
        weights = np.clip(_times(data.weights, -2 * (exponents + cost_exponent)), 1e-300, 1e300)
        scaled = Polynomials(
            _times(data.p, exponents), np.where(data.is_ordinary, weights, data.weights), data.lengths
        )
        return cls(scaled, exponents, tilt, cost_exponent)

    def cost(self, cost: float) -> float:
        """The caller's."""
        return float(_times(np.array(cost), 2 * self.cost_exponent))

    def polynomials(self, p: Array, way: int = 1) -> Array:
        """The caller's. With way −1, the caller's in these units."""
        return _times(p, -way * self.exponents)

    def divisor(self, divisor: Array, way: int = 1) -> Array:
        """The caller's, of about unit size. With way −1, the caller's in these units."""
        exponents = -way * self.tilt * np.arange(len(divisor))
        is_held = divisor != 0
        return _times(
            divisor, exponents - np.floor(np.max(np.log2(abs(divisor[is_held])) + exponents[is_held]))
        )

    def factors(self, divisor: Array, cofactors: Array) -> tuple[Array, Array]:
        """The caller's, with the divisor's leading coefficient unchanged."""
        degree = len(divisor) - 1
        leading = np.concatenate([part[degree:] for part in self.data.split(self.exponents)])
        return _times(divisor, self.tilt * np.arange(degree, -1, -1)), _times(cofactors, -leading)


def _exponents(data: Polynomials, levels: list[float], tilt: float) -> Array:
    return np.concatenate(
        [level + tilt * np.arange(n) for level, n in zip(levels, data.lengths, strict=True)]
    )


def _tops(data: Polynomials, tilt: float) -> list[float]:
    """log₂ of each polynomial's largest coefficient, once the variable is scaled."""
    logarithms = _logarithms(data, _exponents(data, [0] * len(data.lengths), tilt))
    return [part.max() for part in data.split(logarithms)]


def _logarithms(data: Polynomials, exponents: Array) -> Array:
    with np.errstate(divide="ignore"):
        return np.asarray(np.log2(abs(data.p)) + exponents)


def _times(values: Array, exponents: Array | float) -> Array:
    """values·2^exponents, wherever the product is within range."""
    half = np.clip(np.floor(np.divide(exponents, 2)), -1000, 1000)
    with np.errstate(over="ignore", invalid="ignore"):
        return np.asarray(values * np.exp2(half) * np.exp2(np.clip(exponents - half, -1000, 1000)))
