"""The public entry point."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...checks import Array, as_number
from ...errors import InputError
from ...labels import is_labelled, labelled_like
from ...results import BaseResult, Callback, ending, warned
from ...solvers.search import Settings, checked_settings, concluding, rescaled
from ...status import Status
from . import starts
from .forms import FORMS, cheapest_form
from .polynomials import Polynomials, read_coefficients, read_factor, read_polynomials
from .search import search_divisors

_ROUNDING = 1e-14  # of the data's norm: a distance that any tolerance allows
_DIVIDES = 1e-9  # of the largest coefficient: how near the products must come to the minimum
_AT_INFINITY = 1e-13  # of the divisor's largest coefficient: a leading one too small to divide by


@dataclass(eq=False)
class CommonDivisor(BaseResult):
    """Polynomials near the given ones that share a divisor. Coefficients run from the lowest degree up.

    Attributes
    ----------
    divisor : ndarray or Polynomial
        Monic, unless its leading coefficient is zero to working accuracy.
    cofactors, polynomials : list
        The other factors, and the products.
    degree : int
        The divisor's degree.
    cost : float
        The squared weighted distance from the given polynomials to these.
    method : str
        The form that was used.
    iterations, status, converged, message, attempts
        As in `BaseResult`.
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


def approximate_gcd(
    polynomials: Any,
    degree: int | None = None,
    *,
    tolerance: float | None = None,
    weights: Any = None,
    method: str = "auto",
    start: Any = None,
    effort: str = "normal",
    max_iterations: int | None = None,
    seed: Any = 0,
    callback: Callback | None = None,
) -> CommonDivisor:
    """Find the nearest polynomials that have a common divisor of the given degree.

    Real polynomials get a real divisor. The answer is the lowest of the local minima that a search finds.

    Parameters
    ----------
    polynomials : list
        Two or more, real or complex: vectors of coefficients, lowest degree first, or
        `numpy.polynomial.Polynomial` objects, which give such objects back. NaN is a missing coefficient.
    degree : int, optional
        The degree of the divisor.
    tolerance : float, optional
        In place of a degree: find the highest one whose distance, the square root of `cost`, is within this.
    weights : list, optional
        For each polynomial None, one weight, or one for each coefficient. Inf fixes a coefficient.
    method : str
        Optimize over the "divisor", over the cofactors ("cofactor"), or over the kernel of a "sylvester"
        matrix. "auto" takes the cheapest.
    start : array_like or Polynomial, optional
        A first estimate of the divisor. It implies the degree.
    effort, max_iterations, seed, callback
        As for `solve`. The callback's third argument is the divisor.

    Returns
    -------
    CommonDivisor
        With `divisor`, `cofactors`, `polynomials`, `degree` and `cost`.

    Raises
    ------
    InputError
        If an argument cannot be used, as a zero polynomial or a degree too high, or if the fixed
        coefficients are infeasible.

    Examples
    --------
    >>> approximate_gcd([[5, -6, 1], [5.72, -6.3, 1]], degree=1).divisor.round(4)
    array([-5.0989,  1.    ])
    """
    if hasattr(polynomials, "__next__"):
        polynomials = list(polynomials)
    data = _trimmed(read_polynomials(polynomials, weights))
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
    scaled, unit = data.normalized()
    allowed = max(tolerance / unit, _ROUNDING * math.sqrt(scaled.distance(0 * scaled.p)))
    for degree in range(starts.highest_possible_degree(scaled, allowed), 0, -1):
        try:
            found = _of_degree(data, degree, method, None, settings)
        except InputError as error:
            if error.argument != "weights":
                raise
        else:
            distance = math.sqrt(scaled.distance(np.concatenate(found.polynomials) / unit))
            if distance <= allowed or found.status is Status.STOPPED:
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
    scaled, unit = data.normalized()
    settings = settings.reporting(lambda cost, divisor: (cost * unit * unit, divisor / _lead(divisor)))
    search = search_divisors(scaled, degree, name, start, settings)
    found = search.finish()
    divisor = found.divisor(scaled, degree)
    lead = _lead(divisor)
    divisor = divisor / lead
    factors = unit * (scaled.cofactors(found.p, divisor) if name == "divisor" else found.factor * lead)
    products = data.products(divisor, factors)
    p = np.where(data.weights < np.inf, products, data.p)
    status = ending(found.status)
    if found.status.converged and not abs(products / unit - found.p).max() <= _DIVIDES * abs(scaled.p).max():
        status = ending(Status.INFEASIBLE, "the cofactors that were found have no divisor")
    parts = divisor, data.split(factors, degree), data.split(p)
    attempts = rescaled(search.attempts, unit * unit)
    return CommonDivisor(
        *parts, degree, data.distance(p), name, found.iterations, attempts=attempts, **status
    )


def _lead(divisor: Array) -> Any:
    """The coefficient to divide by."""
    largest = divisor[abs(divisor).argmax()]
    return divisor[-1] if abs(divisor[-1]) > _AT_INFINITY * abs(largest) else largest
