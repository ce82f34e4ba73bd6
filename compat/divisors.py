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
    """The nearest polynomials with a common divisor of degree `d`, by a search over the divisor.

    Parameters
    ----------
    p : list
        Vectors of coefficients, lowest degree first.
    v : list or None
        Their weights. Inf fixes a coefficient.
    d : int
        The degree of the divisor.
    *opt, **keywords
        The options of `slra`, and a start: the divisor `hini`, or the cofactors `gini`.

    Returns
    -------
    ph : list of ndarray
        The polynomials.
    info : dict
        That of `slra`. `Rh` is the divisor.
    """
    return _solve("divisor", p, v, d, merge_options(opt, keywords))


@real_within_rounding
def gcd_cofe(p: Any, v: Any, d: Any, *opt: Any, **keywords: Any) -> tuple[list[Array], Info]:
    """`gcd_nls` by a search over the cofactors, which `info.Rh` holds one after another."""
    return _solve("cofactor", p, v, d, merge_options(opt, keywords))


@real_within_rounding
def gcd_syl(p: Any, v: Any, d: Any, *opt: Any, **keywords: Any) -> tuple[list[Array], Info]:
    """`gcd_nls` by low-rank approximation of a Sylvester matrix. Its kernel `info.Rh` holds the cofactors."""
    return _solve("sylvester", p, v, d, merge_options(opt, keywords))


def gcd_nls_complex(p: Any, v: Any, d: Any, *opt: Any, **keywords: Any) -> tuple[list[Array], Info]:
    """`gcd_nls` with a complex divisor `info.hh`. `info.Rh` is [Re h, Im h; −Im h, Re h]."""
    return _solve("divisor", p, v, d, merge_options(opt, keywords), as_complex=True)


@real_within_rounding
def gcd_nls_evaluate(p: Any, H: Any) -> Array:
    """The squared distance from the polynomials `p` to the multiples of each column of `H`."""
    with renamed({**_NAMES, "degree": "H"}):
        divisors = as_matrix("H", H, allow_complex=True)
        divisors = divisors if len(divisors) == 1 else divisors.T
        data = _read(p, None, divisors.dtype.kind == "c")
        if not divisors.any(axis=1).all():
            raise InputError("H", "has a zero column, which is no divisor")
        form = Form("divisor", _complete(data), data.checked_degree(divisors.shape[1] - 1, 1))
        return np.array([form.unit * form.cost.value(form.kernel(h / abs(h).max())) for h in divisors])


def g_ini(p: Any, d: Any) -> Array:
    """The stacked cofactors, of unit norm, from the kernel of a subresultant matrix."""
    with renamed(_NAMES):
        data = _read(p)
        return starts.subresultant_cofactors(_complete(data), data.checked_degree(d, 0))


def gini_full_3(p1: Any, p2: Any, p3: Any, d: Any) -> Array:
    """`g_ini` for three polynomials, from the subresultants of all three pairs."""
    with renamed(_NAMES):
        data = _read([p1, p2, p3])
        return starts.subresultant_cofactors(_complete(data), data.checked_degree(d, 0), every_pair=True)


def lsdivmult(p: Any, d: Any, g: Any) -> tuple[Array, Array]:
    """The divisor whose products with the cofactors `g` are nearest to `p`, and those products less `p`."""
    with renamed(_NAMES):
        data = _complete(_read(p, None, np.iscomplexobj(_stacked("g", g))))
        degree = data.checked_degree(d, 0)
        cofactors = _read_cofactors("g", g, data, degree)
    divisor = data.divisor(data.p, cofactors, degree)
    return divisor, data.products(divisor, cofactors) - data.p


def h_ini_mp(p: Any, d: Any, kadd: Any = None) -> tuple[Array, Array]:
    """A divisor by a matrix pencil, and the singular values of the Sylvester matrix, `kadd` columns wider."""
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
