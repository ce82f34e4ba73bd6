"""Checked polynomials with weights on their coefficients."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...checks import Array, as_array, as_integer
from ...errors import InputError, InputTypeError
from ...labels import unlabelled
from .division import divide

_SPAN = 1e100  # beyond it, products of weights and coefficients leave the range of a double


@dataclass(frozen=True)
class Polynomials:
    """Coefficients, lowest degree first, of one polynomial after another.

    Attributes
    ----------
    p, weights : ndarray
        The coefficients and their weights. A missing coefficient is 0 with weight 0; Inf fixes one.
    lengths : ndarray
        The number of coefficients of each polynomial.
    """

    p: Array
    weights: Array
    lengths: Array

    @property
    def is_complex(self) -> bool:
        return self.p.dtype.kind == "c"

    @property
    def is_plain(self) -> bool:
        """Whether no coefficient is fixed or missing."""
        return bool(self.weights.min() > 0 and self.weights.max() < np.inf)

    @property
    def is_ordinary(self) -> Array:
        """Which coefficients are neither fixed nor missing."""
        return np.asarray((self.weights > 0) & (self.weights < np.inf))

    @property
    def ordinary_weights(self) -> Array:
        """Those that are finite and positive; or a 1, if there are none."""
        ordinary = self.weights[self.is_ordinary]
        return ordinary if ordinary.size else np.ones(1)

    def require_moderate(self) -> "Polynomials":
        """Refuse what is too uneven for the range of a double, in these units."""
        ordinary, largest = self.ordinary_weights, abs(self.p).max()
        if not 1 / _SPAN <= ordinary.min() <= ordinary.max() <= _SPAN:
            raise InputError("weights", f"must be 0, Inf, or within a factor {_SPAN:g} of 1; scale them")
        if min(float(abs(part).max()) for part in self.split(self.p)) * _SPAN < largest:
            raise InputError("polynomials", f"differ in size by more than a factor {_SPAN:g}; scale them")
        return self

    def split(self, vector: Array, degree: int = 0) -> list[Array]:
        """The polynomials in a vector like `p`; or the cofactors of a divisor of the given degree."""
        ends = np.cumsum(self.lengths - degree).tolist()
        return [vector[start:end] for start, end in zip([0, *ends], ends, strict=False)]

    def distance(self, approximation: Array) -> float:
        """The squared weighted distance, over the coefficients that are not fixed."""
        changes = np.sqrt(np.where(self.weights < np.inf, self.weights, 0)) * abs(self.p - approximation)
        return float(changes @ changes)

    def checked_degree(self, degree: Any, minimum: int) -> int:
        degree, highest = as_integer("degree", degree, minimum), int(self.lengths.min()) - 1
        if degree > highest:
            raise InputError(
                "degree", f"must be at most the lowest degree of the polynomials, {highest}, but is {degree}"
            )
        return int(degree)

    def cofactors(self, vector: Array, divisor: Array) -> Array:
        """The stacked cofactors whose products with the divisor are nearest to `vector`."""
        return np.concatenate([divide([part], [divisor]) for part in self.split(vector)])

    def divisor(self, vector: Array, cofactors: Array, degree: int) -> Array:
        """The divisor whose products with the cofactors are nearest to the polynomials in `vector`."""
        return divide(self.split(vector), self.split(cofactors, degree))

    def products(self, divisor: Array, cofactors: Array) -> Array:
        """Each cofactor times the divisor, as a vector like `p`."""
        return np.concatenate([np.convolve(g, divisor) for g in self.split(cofactors, len(divisor) - 1)])


def read_coefficients(name: str, polynomial: Any) -> Array:
    """A vector, lowest degree first, from coefficients or from one of NumPy's polynomial classes."""
    if isinstance(polynomial, np.poly1d):
        polynomial = polynomial.coef[::-1]
    elif hasattr(polynomial, "convert") and hasattr(polynomial, "window"):
        is_plain = isinstance(polynomial, np.polynomial.Polynomial) and polynomial.mapparms() == (0, 1)
        polynomial = (polynomial if is_plain else polynomial.convert(kind=np.polynomial.Polynomial)).coef
    values = as_array(name, unlabelled(name, polynomial), allow_complex=True)
    if not values.size or values.size != max(values.shape, default=1):
        raise InputError(name, f"needs a vector of coefficients, but has an array of shape {values.shape}")
    return values.ravel()


def read_factor(name: str, value: Any, size: int, is_complex: bool) -> Array:
    """A divisor, or stacked cofactors, that the caller gave."""
    factor = read_coefficients(name, value)
    if factor.size != size:
        raise InputError(name, f"must have {size} coefficients, but has {factor.size}")
    if not np.isfinite(factor).all() or not factor.any():
        raise InputError(name, "must be finite and not zero")
    if not is_complex and factor.imag.any():
        raise InputTypeError(name, "must be real, as the polynomials are")
    return factor.astype(complex) if is_complex else factor.real


def read_polynomials(polynomials: Any, weights: Any = None) -> Polynomials:
    """Two or more polynomials. Each has None, one weight, or one for each coefficient."""
    given = _listed("polynomials", polynomials)
    if any(np.isscalar(part) and not isinstance(part, str) for part in given) or len(given) < 2:
        raise InputError(
            "polynomials", "must be a list of at least two polynomials, each a vector of coefficients"
        )
    parts = [read_coefficients("polynomials", part) for part in given]
    weights = [None] * len(parts) if weights is None else _listed("weights", weights)
    if len(weights) != len(parts):
        raise InputError("weights", f"has {len(weights)} entries, but there are {len(parts)} polynomials")
    for k, part in enumerate(parts):
        which = f"polynomial {k + 1} of {len(parts)}"
        v = np.ones(1) if weights[k] is None else as_array("weights", weights[k]).ravel()
        if v.size not in (1, part.size):
            raise InputError("weights", f"has {v.size} for {which}, which has {part.size} coefficients")
        if not v.min() >= 0:
            raise InputError("weights", f"must be nonnegative, but holds {v.min()} for {which}")
        if np.isinf(part).any():
            raise InputError("polynomials", f"{which} has an infinite coefficient")
        weights[k] = np.where(np.isnan(part), 0, v)
        parts[k] = np.where(weights[k] > 0, part, 0)
        if not parts[k].any():
            state = "is zero" if weights[k].all() else "has no known coefficient that is not zero"
            raise InputError("polynomials", f"{which} {state}, so everything divides it; leave it out")
    p, weights = np.concatenate(parts), np.concatenate(weights)
    with np.errstate(over="ignore"):
        if np.max(abs(p) * np.sqrt(np.where(weights < np.inf, weights, 1e-300))) > 1e150:
            raise InputError(
                "polynomials",
                f"reach {abs(p).max():.3g}, so the squared distance would overflow; scale them down",
            )
    return Polynomials(p, weights, np.array([part.size for part in parts]))


def _listed(name: str, value: Any) -> list[Any]:
    if not isinstance(value, Iterable) or isinstance(value, str | dict) or getattr(value, "ndim", 1) == 0:
        raise InputTypeError(
            name, f"must be a list with an entry for each polynomial, not {type(value).__name__}"
        )
    return list(value)
