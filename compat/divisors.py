"""The `gcd_` solvers, and the functions that give their starts."""

import time
from dataclasses import replace
from typing import Any

import numpy as np

from slra_cy.applications.gcd import legacy, starts
from slra_cy.applications.gcd.forms import Form
from slra_cy.applications.gcd.polynomials import Polynomials, read_coefficients, read_factor, read_polynomials
from slra_cy.checks import Array, as_integer, as_matrix
from slra_cy.errors import InputError
from slra_cy.solvers.kernel.legacy import LegacyOptions, Path

from .banded import report
from .options import merge_options, method_name, read_options
from .rounding import real_within_rounding
from .translate import LEGACY_NAMES, Info, is_absent, renamed

_NAMES = {**LEGACY_NAMES, "polynomials": "p", "weights": "v", "degree": "d"}


@real_within_rounding
def gcd_nls(p: Any, v: Any, d: Any, *opt: Any, **keywords: Any) -> tuple[list[Array], Info]:
    """Find the nearest polynomials with a common divisor of degree `d`, by optimizing over the divisor.

    Parameters
    ----------
    p : list
        Two or more vectors of coefficients, lowest degree first. NaN is missing.
    v : list or None
        A vector of weights for each polynomial; None or empty for equal weights. Inf fixes a coefficient.
    d : int
        The degree of the divisor.
    *opt, **keywords
        The options of `slra`, and a start: the divisor `hini`, or the cofactors `gini`.

    Returns
    -------
    ph : list of ndarray
        The polynomials.
    info : dict
        That of `slra`. `Rh` is the divisor, up to a factor.

    See Also
    --------
    slra_cy.approximate_gcd : The interface for new code, which tries several starts.

    References
    ----------
    - K. Usevich and I. Markovsky, "Software package for mosaic-Hankel structured low-rank approximation".

    Examples
    --------
    The roots 5 and 5.2 of these two polynomials are moved to meet:

    >>> from slra_cy.compat import gcd_nls
    >>> ph, info = gcd_nls([[5, -6, 1], [5.72, -6.3, 1]], None, 1)
    >>> print(f"root {-info.Rh[0, 0] / info.Rh[0, 1]:.3f}, cost {info.fmin:.2e}")
    root 5.099, cost 4.66e-04
    """
    return _solve("divisor", p, v, d, merge_options(opt, keywords))


@real_within_rounding
def gcd_cofe(p: Any, v: Any, d: Any, *opt: Any, **keywords: Any) -> tuple[list[Array], Info]:
    """Solve the problem of `gcd_nls` by optimizing over the cofactors, which suits a long divisor.

    Parameters
    ----------
    p, v, d, *opt, **keywords
        As for `gcd_nls`.

    Returns
    -------
    ph, info
        As from `gcd_nls`, but `info.Rh` holds the cofactors one after another.

    Examples
    --------
    >>> from slra_cy.compat import gcd_cofe
    >>> ph, info = gcd_cofe([[2, -3, 1], [-3, 2.001, 1]], None, 1)  # near (z − 1)(z − 2), (z − 1)(z + 3)
    >>> print((info.Rh[0] / info.Rh[0, 1]).round(1))
    [-2.  1.  3.  1.]
    """
    return _solve("cofactor", p, v, d, merge_options(opt, keywords))


@real_within_rounding
def gcd_syl(p: Any, v: Any, d: Any, *opt: Any, **keywords: Any) -> tuple[list[Array], Info]:
    """Solve the problem of `gcd_nls` by low-rank approximation of a Sylvester matrix.

    Parameters
    ----------
    p, v, d, *opt, **keywords
        As for `gcd_nls`.

    Returns
    -------
    ph, info
        As from `gcd_nls`, but `info.Rh` is that matrix's kernel, which holds the cofactors.

    Examples
    --------
    >>> from slra_cy.compat import gcd_syl
    >>> print(f"{gcd_syl([[5, -6, 1], [5.72, -6.3, 1]], None, 1)[1].fmin:.2e}")
    4.66e-04
    """
    return _solve("sylvester", p, v, d, merge_options(opt, keywords))


def gcd_nls_complex(p: Any, v: Any, d: Any, *opt: Any, **keywords: Any) -> tuple[list[Array], Info]:
    """Solve the problem of `gcd_nls` with a complex divisor h.

    Parameters
    ----------
    p, v, d, *opt, **keywords
        As for `gcd_nls`.

    Returns
    -------
    ph, info
        As from `gcd_nls`, but `info.hh` is h, and `info.Rh` is [Re h, Im h; −Im h, Re h].

    Examples
    --------
    z² + 1 and z − 1.01i nearly share the root i:

    >>> from slra_cy.compat import gcd_nls_complex
    >>> ph, info = gcd_nls_complex([[1, 0, 1], [-1.01j, 1]], None, 1)
    >>> print(f"{(-info.hh[0] / info.hh[1]).imag:.1f}")
    1.0
    """
    return _solve("divisor", p, v, d, merge_options(opt, keywords), as_complex=True)


@real_within_rounding
def gcd_nls_evaluate(p: Any, H: Any) -> Array:
    """Compute the squared distance from polynomials to the multiples of each of several divisors.

    Parameters
    ----------
    p : list
        The polynomials, as for `gcd_nls`.
    H : array_like
        The divisors, one a column, lowest degree first.

    Returns
    -------
    ndarray
        The cost of each divisor.

    Examples
    --------
    z − 1 divides both of these, and z + 1 neither:

    >>> from slra_cy.compat import gcd_nls_evaluate
    >>> print(gcd_nls_evaluate([[2, -3, 1], [-2, 1, 1]], [[-1, 1], [1, 1]]).round(2))
    [ 0.   13.33]
    """
    with renamed({**_NAMES, "degree": "H"}):
        divisors = as_matrix("H", H, allow_complex=True)
        divisors = divisors if len(divisors) == 1 else divisors.T
        data = _read(p, None, divisors.dtype.kind == "c")
        if not divisors.any(axis=1).all():
            raise InputError("H", "has a zero column, which is no divisor")
        form = Form("divisor", _complete(data), data.checked_degree(divisors.shape[1] - 1, 1))
        return np.array([form.unit * form.cost.value(form.kernel(h / abs(h).max())) for h in divisors])


def g_ini(p: Any, d: Any) -> Array:
    """Estimate the cofactors of a common divisor, from the kernel of a subresultant matrix.

    Parameters
    ----------
    p, d
        The polynomials and the divisor's degree, as for `gcd_nls`.

    Returns
    -------
    ndarray
        The cofactors one after another, as a vector of unit norm.

    Examples
    --------
    (z − 1)(z − 2) and (z − 1)(z + 3):

    >>> from slra_cy.compat import g_ini
    >>> g = g_ini([[2, -3, 1], [-3, 2, 1]], 1)
    >>> print((g / g[1]).round(6))
    [-2.  1.  3.  1.]
    """
    with renamed(_NAMES):
        data = _read(p)
        return starts.subresultant_cofactors(_complete(data), data.checked_degree(d, 0))


def gini_full_3(p1: Any, p2: Any, p3: Any, d: Any) -> Array:
    """Estimate the cofactors of three polynomials, from the subresultants of all three pairs.

    Parameters
    ----------
    p1, p2, p3 : array_like
        Vectors of coefficients, lowest degree first.
    d : int
        The degree of the divisor.

    Returns
    -------
    ndarray
        The cofactors, as from `g_ini`.

    Examples
    --------
    >>> from slra_cy.compat import gini_full_3
    >>> g = gini_full_3([2, -3, 1], [-3, 2, 1], [4, -5, 1], 1)  # z − 1 divides all three
    >>> print((g / g[1]).round(6))
    [-2.  1.  3.  1. -4.  1.]
    """
    with renamed(_NAMES):
        data = _read([p1, p2, p3])
        return starts.subresultant_cofactors(_complete(data), data.checked_degree(d, 0), every_pair=True)


def lsdivmult(p: Any, d: Any, g: Any) -> tuple[Array, Array]:
    """Find the divisor whose products with given cofactors are nearest to the polynomials.

    Parameters
    ----------
    p, d
        The polynomials and the divisor's degree, as for `gcd_nls`.
    g : array_like or list
        The cofactors, one after another in a vector, or in a list.

    Returns
    -------
    h : ndarray
        The divisor.
    resid : ndarray
        The products less the polynomials, one after another.

    Examples
    --------
    >>> from slra_cy.compat import lsdivmult
    >>> print(lsdivmult([[2, -3, 1], [-3, 2, 1]], 1, [[-2, 1], [3, 1]])[0].round(6))
    [-1.  1.]
    """
    with renamed(_NAMES):
        data = _complete(_read(p, None, np.iscomplexobj(_stacked("g", g))))
        degree = data.checked_degree(d, 0)
        cofactors = _read_cofactors("g", g, data, degree)
    divisor = data.divisor(data.p, cofactors, degree)
    return divisor, data.products(divisor, cofactors) - data.p


def h_ini_mp(p: Any, d: Any, kadd: Any = None) -> tuple[Array, Array]:
    """Estimate a common divisor by a matrix pencil.

    Parameters
    ----------
    p, d
        The polynomials and the divisor's degree, as for `gcd_nls`.
    kadd : int, default 0
        By how many columns to widen the Sylvester matrix.

    Returns
    -------
    h : ndarray
        The divisor, up to a factor.
    sv : ndarray
        The singular values of the Sylvester matrix.

    Examples
    --------
    >>> from slra_cy.compat import h_ini_mp
    >>> h, sv = h_ini_mp([[6, -5, 1], [-3, -2, 1]], 1)  # both have the root 3
    >>> print((h / h[-1]).round(6))
    [-3.  1.]
    """
    with renamed(_NAMES):
        data = _complete(_read(p))
        degree, extra = data.checked_degree(d, 1), 0 if is_absent(kadd) else as_integer("kadd", kadd)
        divisor, values = starts.pencil_divisor(data, degree, 2 * int(data.lengths.max() - 1) + extra)
    return -divisor, values


def _solve(
    name: str, p: Any, v: Any, d: Any, opt: dict[str, Any], as_complex: bool = False
) -> tuple[list[Array], Info]:
    started = time.perf_counter()
    with renamed(_NAMES):
        data = _read(p, v, as_complex)
        degree = data.checked_degree(d, 1)
        options = read_options({"ls_correction": len(data.lengths) > 2 or not data.is_plain, **opt})
        start = factor = _start(name, data, degree, opt)
        if as_complex:  # The original's scale, which sets that of `hh` and of the gradient.
            start = start * 0.5**0.5
        if options.psi is not None:
            options.psi = psi = as_matrix("constraint", options.psi, allow_complex=data.is_complex)
            if psi.shape[1] != factor.size:
                raise InputError("constraint", f"must have {factor.size} columns, but has {psi.shape[1]}")

        def run(options: LegacyOptions) -> Path:
            nonlocal factor
            path, factor = legacy.retraced(data, degree, name, start, options, as_complex)
            return path

        is_free = name == "sylvester" and not {"maxiter", "ls_correction"} & set(opt)
        ph, info = report(
            legacy.by_either_jacobian(run, options) if is_free else run(options), options, started
        )
    if as_complex:
        info["hh"] = factor
    return data.split(ph), info


def _start(name: str, data: Polynomials, degree: int, opt: dict[str, Any]) -> Array:
    """The divisor or the stacked cofactors, as the form needs. Its own option goes before the other."""
    if "hini" in opt and (name == "divisor" or "gini" not in opt):
        divisor = read_factor("opt.hini", opt["hini"], degree + 1, data.is_complex)
    elif "gini" not in opt and (method_name(opt) == "auto" or not data.is_plain):
        divisor = legacy.searched_divisor(data, degree, name)
    else:
        if "gini" in opt:
            cofactors = _read_cofactors("opt.gini", opt["gini"], data, degree)
        else:
            cofactors = starts.subresultant_cofactors(data, degree)
        return data.divisor(data.p, cofactors, degree) if name == "divisor" else cofactors
    return divisor if name == "divisor" else data.cofactors(data.p, divisor)


def _read(p: Any, v: Any = None, as_complex: bool = False) -> Polynomials:
    if isinstance(v, list | tuple):
        v = [None if is_absent(part) else part for part in v]
    data = read_polynomials(p, None if is_absent(v) else v).require_moderate()
    return replace(data, p=data.p.astype(complex)) if as_complex else data


def _complete(data: Polynomials) -> Polynomials:
    if not data.weights.all():
        raise InputError("p", "holds NaN, which only the gcd_ solvers take")
    return data


def _stacked(name: str, value: Any) -> Array:
    """One vector, from that or from a list of vectors."""
    parts = value if isinstance(value, list | tuple) and value else [value]
    return np.concatenate([read_coefficients(name, part) for part in parts])


def _read_cofactors(name: str, value: Any, data: Polynomials, degree: int) -> Array:
    return read_factor(name, _stacked(name, value), int((data.lengths - degree).sum()), data.is_complex)
