"""The public entry point."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...checks import Array, as_flag, as_number
from ...errors import InputError
from ...labels import is_labelled, labelled_like
from ...results import BaseResult, Callback, ending, warned
from ...solvers.search import Settings, checked_settings, concluding
from ...status import Status
from . import starts
from .condition import condition_number
from .forms import FORMS, cheapest_form
from .polynomials import Polynomials, read_coefficients, read_factor, read_polynomials
from .scales import Units, relative_weights, resolvable, spread, usual_root
from .search import find_divisor

_UNEVEN = 1e8  # a `spread` that may be why a descent failed
_DIVIDES = 1e-9  # of the largest coefficient: how near the products must come to the minimum
_AT_INFINITY = 1e-13  # of the divisor's largest coefficient: a leading one too small to divide by


@dataclass(eq=False)
class CommonDivisor(BaseResult):
    """Polynomials near the given ones that share a divisor, as `approximate_gcd` returns them.

    Coefficients run from the lowest degree up. It also has the fields of `BaseResult`.

    Attributes
    ----------
    divisor : ndarray or Polynomial
        The common divisor. It is monic, unless its leading coefficient is zero to working accuracy.
    cofactors : list
        The other factor of each polynomial.
    polynomials : list
        The products of the divisor and the cofactors.
    degree : int
        The divisor's degree.
    cost : float
        The squared weighted distance from the given polynomials to these.
    method : str
        The method that was used: "divisor", "cofactor" or "sylvester".

    Examples
    --------
    z² − 3z + 2 and z² + 2z − 3 share z − 1, which leaves z − 2 and z + 3:

    >>> from slra_cy import approximate_gcd
    >>> found = approximate_gcd([[2, -3, 1], [-3, 2, 1]], degree=1)
    >>> print(found.divisor.round(6), *(each.round(6) for each in found.cofactors))
    [-1.  1.] [-2.  1.] [3. 1.]
    """

    divisor: Any
    cofactors: list[Any] = field(repr=False)
    polynomials: list[Any] = field(repr=False)
    degree: int
    cost: float
    method: str
    iterations: int
    converged: bool
    message: str
    _weights: Array | None = field(default=None, repr=False, kw_only=True)

    @property
    def condition(self) -> float:
        """By how much a small relative change of the polynomials may be magnified in the divisor.

        Both changes are in norm, and the divisor's is apart from a constant factor. It is computed when read,
        and is NaN for a divisor of degree 3000 or more.
        """
        parts = [read_coefficients("polynomials", each) for each in self.polynomials]
        p, divisor = np.concatenate(parts), read_coefficients("divisor", self.divisor)
        weights = np.ones(p.size) if self._weights is None else self._weights
        return condition_number(Polynomials(p, weights, np.array([len(part) for part in parts])), divisor)


def approximate_gcd(
    polynomials: Any,
    degree: int | None = None,
    *,
    tolerance: float | None = None,
    weights: Any = None,
    relative: bool = False,
    method: str = "auto",
    start: Any = None,
    effort: str = "normal",
    max_iterations: int | None = None,
    seed: Any = 0,
    callback: Callback | None = None,
) -> CommonDivisor:
    """Find the nearest polynomials that have a common divisor of the given degree.

    Real polynomials get a real divisor. The answer is the best from several starting points.

    Parameters
    ----------
    polynomials : list
        Two or more, real or complex: vectors of coefficients, lowest degree first, or
        `numpy.polynomial.Polynomial` objects, which give such objects back. NaN is a missing coefficient.
    degree : int, optional
        The degree of the divisor. It is needed unless `tolerance` or `start` is given.
    tolerance : float, optional
        In place of a degree: find the highest one whose distance, the square root of `cost`, is within this.
        A change within the rounding of the coefficients counts as none.
    weights : list, optional
        For each polynomial None, one weight, or one for each coefficient. Inf fixes a coefficient, and 0
        makes it missing. By default all are 1.
    relative : bool, default False
        Whether each change is measured against the size of its coefficient, as suits polynomials in physical
        units. `tolerance` and `cost` are then relative, and the roots do not depend on those units. A
        coefficient that is zero, or far smaller than its neighbours make likely, takes its size from them.
    method : {"auto", "divisor", "cofactor", "sylvester"}, default "auto"
        Whether to optimize over the divisor, over the cofactors, or over the kernel of a Sylvester matrix.
        "auto" takes the cheapest.
    start : array_like or Polynomial, optional
        A first estimate of the divisor. It implies the degree.
    effort, max_iterations, seed, callback
        As for `solve`. The callback's third argument is the divisor.

    Returns
    -------
    CommonDivisor
        With `divisor`, `cofactors`, `polynomials`, `degree`, `cost` and `condition`.

    Raises
    ------
    InputError
        If an argument cannot be used, as a zero polynomial or a degree too high, or if the fixed
        coefficients are infeasible.

    Warns
    -----
    ConvergenceWarning
        If the result has not converged.

    References
    ----------
    - K. Usevich and I. Markovsky, "Software package for mosaic-Hankel structured low-rank approximation".
    - I. Markovsky and K. Usevich, "Software for weighted structured low-rank approximation",
      *J. Comput. Appl. Math.* 256 (2014), 278–292.

    Examples
    --------
    The roots 5 and 5.2 of these two polynomials are moved to meet:

    >>> from slra_cy import approximate_gcd
    >>> found = approximate_gcd([[5, -6, 1], [5.72, -6.3, 1]], degree=1)
    >>> print(found.divisor.round(3), f"{found.cost:.2e}")
    [-5.099  1.   ] 4.66e-04

    A tolerance finds the degree:

    >>> from numpy.polynomial import Polynomial
    >>> a, b = Polynomial.fromroots([1, 2, 3]), Polynomial.fromroots([1.0001, 2, 7])
    >>> print(approximate_gcd([a, b], tolerance=1e-3).divisor.roots().real.round(2))
    [1. 2.]
    """
    if hasattr(polynomials, "__next__"):
        polynomials = list(polynomials)
    data = _trimmed(read_polynomials(polynomials, weights))
    data = relative_weights(data) if as_flag("relative", relative) else data
    if not isinstance(method, str) or method not in ("auto", *FORMS):
        raise InputError("method", f"must be one of 'auto', {', '.join(map(repr, FORMS))}, not {method!r}")
    settings, conclude = concluding(checked_settings(effort, max_iterations, seed, callback))
    if tolerance is not None:
        if degree is not None or start is not None:
            raise InputError(
                "tolerance", "chooses the degree, so it cannot be given with a degree or a start"
            )
        found = _within(data, as_number("tolerance", tolerance), method, settings)
    elif degree is None and start is None:
        raise InputError("degree", "is needed, unless a tolerance is given")
    else:
        degree = data.checked_degree(
            read_coefficients("start", start).size - 1 if degree is None else degree, 0
        )
        if start is not None:
            start = read_factor("start", start, degree + 1, data.is_complex)
        found = _of_degree(data, degree, method, start, settings)
    conclude(found.iterations, found.cost, found.divisor)
    found.polynomials = [
        labelled_like(given.iloc[: len(p)], p) if is_labelled(given) else p
        for given, p in zip(polynomials, found.polynomials, strict=True)
    ]
    if any(hasattr(polynomial, "window") for polynomial in polynomials):
        wrap = np.polynomial.Polynomial
        found.divisor = wrap(found.divisor)
        found.cofactors, found.polynomials = (
            list(map(wrap, found.cofactors)),
            list(map(wrap, found.polynomials)),
        )
    return warned(found)


def _trimmed(data: Polynomials) -> Polynomials:
    """Without the leading zeros that all the polynomials have, which would be common roots at infinity."""
    is_padding = (data.p == 0) & (data.weights > 0)
    count = min(int(part[::-1].argmin()) for part in data.split(is_padding))
    kept = np.concatenate([np.arange(length) < length - count for length in data.lengths])
    return Polynomials(data.p[kept], data.weights[kept], data.lengths - count)


def _within(data: Polynomials, tolerance: float, method: str, settings: Settings) -> CommonDivisor:
    """Every degree is tried from the top: a real divisor may exist where none of a lower degree does."""
    if not tolerance >= 0:
        raise InputError("tolerance", f"must be nonnegative, not {tolerance}")
    units = Units.of_weights(next(resolvable(data)))
    scaled, allowed = units.data.require_moderate(), tolerance / 2.0**units.cost_exponent
    for degree in range(starts.highest_possible_degree(scaled, allowed), 0, -1):
        try:
            found = _of_degree(data, degree, method, None, settings)
        except InputError as error:
            if error.argument != "weights":
                raise
        else:
            distance = math.sqrt(scaled.distance(units.polynomials(np.concatenate(found.polynomials), -1)))
            if (distance <= allowed and math.sqrt(found.cost) <= tolerance) or found.status is Status.STOPPED:
                return found
    return _of_degree(data, 0, method, None, settings)


def _of_degree(
    data: Polynomials, degree: int, method: str, start: Array | None, settings: Settings
) -> CommonDivisor:
    name = cheapest_form(data, degree) if method == "auto" else method
    if not degree:
        cofactors, polynomials = data.split(data.p.copy()), data.split(data.p.copy())
        status = ending(Status.EXACT, "a constant divides every polynomial")
        return CommonDivisor(np.ones(1, data.p.dtype), cofactors, polynomials, 0, 0.0, name, 0, **status)
    tilt = usual_root(data.split(data.p))
    settings = settings.reporting(lambda cost, divisor: (cost, divisor / _lead(divisor, tilt)))
    units, found, tried = find_divisor(data, degree, name, start, settings)
    scaled = units.data
    divisor, factors = found.factors(scaled, degree)
    products, status = scaled.products(divisor, factors), ending(found.status)
    if found.status.converged and not abs(products - found.p).max() <= _DIVIDES * abs(scaled.p).max():
        status = ending(Status.INFEASIBLE, "the cofactors that were found have no divisor")
    elif not found.status.converged and spread(data) > _UNEVEN:
        status = ending(found.status, "the coefficients differ by many orders, which relative=True is for")
    is_accurate = found.status is Status.EXACT and not found.cost or found.has_both_factors
    p = np.where(data.weights < np.inf, units.polynomials(found.p if is_accurate else products), data.p)
    divisor, factors = units.factors(divisor, factors)
    lead = _lead(divisor, tilt)
    parts = divisor / lead, data.split(factors * lead, degree), data.split(p)
    attempts = tuple(each._replace(cost=units.cost(each.cost)) for each in tried)
    return CommonDivisor(
        *parts,
        degree,
        data.distance(p),
        name,
        found.iterations,
        attempts=attempts,
        _weights=data.weights,
        **status,
    )


def _lead(divisor: Array, tilt: float) -> Any:
    """The coefficient to divide by: the leading one, unless that is nothing even for roots near 2^tilt."""
    with np.errstate(divide="ignore"):
        heights = np.log2(abs(divisor))
    is_nothing = all(
        each[-1] <= each.max() + math.log2(_AT_INFINITY)
        for each in (heights, heights + tilt * np.arange(len(divisor)))
    )
    return divisor[heights.argmax() if is_nothing else -1]
