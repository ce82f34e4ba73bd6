"""The original's functions for each method on the Grassmann manifold. All take the arguments of `slra`."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

from slra_cy.checks import Array
from slra_cy.errors import InputError
from slra_cy.solvers.kernel.legacy import switch_charts
from slra_cy.solvers.problem import Problem

from .approximate import slra
from .banded import report, solve_by_method, warn_above_constants
from .general import legacy_start, read_toolbox_options
from .options import merge_options, read_options
from .rounding import real_within_rounding
from .translate import Info, is_image_form, read_problem, renamed

Solver = Callable[[Problem, dict[str, Any], bool], tuple[Array, Info]]


@real_within_rounding
def slra_mex_chp(p: Any, s: Any, r: Any = None, *opt: Any, **keywords: Any) -> tuple[Array, Info]:
    """Solve the problem of `slra`, changing the chart whenever an element of X in R = [X −I]·Π exceeds √2.

    Parameters
    ----------
    p, s, r, *opt, **keywords
        As for `slra`.

    Returns
    -------
    ph, info
        As from `slra`. `info.switches` counts the changes of the permutation Π.

    References
    ----------
    - K. Usevich and I. Markovsky, "Global and local optimization methods for structured low-rank
      approximation".

    Examples
    --------
    >>> from slra_cy.compat import slra_mex_chp
    >>> print(slra_mex_chp([1.1, 1.9, 4.1, 7.9, 16], {"m": 2}, 1)[0].round(1))
    [ 1.  2.  4.  8. 16.]
    """
    return _call(_switch_charts, p, s, r, merge_options(opt, keywords))


def slra_ddlc(p: Any, s: Any, r: Any = None, *opt: Any, **keywords: Any) -> tuple[Array, Info]:
    """Solve the problem of `slra` with its option `avoid_xi`: every element of the kernel is a variable.

    Parameters
    ----------
    p, s, r, *opt, **keywords
        As for `slra`.

    Returns
    -------
    ph, info
        As from `slra`.

    Examples
    --------
    >>> from slra_cy.compat import slra_ddlc
    >>> print(slra_ddlc([16, 7.9, 4.1, 1.9, 1.1], {"m": 2}, 1)[0].round(1))
    [16.  8.  4.  2.  1.]
    """
    return slra(p, s, r, {**merge_options(opt, keywords), "avoid_xi": 1})


@real_within_rounding
def slra_grass(p: Any, s: Any, r: Any = None, *opt: Any, **keywords: Any) -> tuple[Array, Info]:
    """Solve the problem of `slra` by a trust-region method on the Grassmann manifold.

    Parameters
    ----------
    p, s, r, *opt, **keywords
        As for `slra`, but with no option `method`. The Optimization Toolbox's `MaxIter` and `Display`
        may stand for `maxiter` and `disp`.

    Returns
    -------
    ph, info
        As from `slra`. `info.Rh` has orthonormal rows.

    References
    ----------
    - K. Usevich and I. Markovsky, "Global and local optimization methods for structured low-rank
      approximation".

    Examples
    --------
    >>> from slra_cy.compat import slra_grass
    >>> print(abs(slra_grass([27, 36.1, 47.9, 64], {"m": 2}, 1)[1].Rh).round(2))  # a ratio of 4/3
    [[0.8 0.6]]
    """
    return _call(partial(_on_manifold, "trust-region"), p, s, r, merge_options(opt, keywords))


@real_within_rounding
def slra_fmincon(p: Any, s: Any, r: Any = None, *opt: Any, **keywords: Any) -> tuple[Array, Info]:
    """Solve the problem of `slra` under the constraint R·Rᵀ = I on the kernel.

    Parameters
    ----------
    p, s, r, *opt, **keywords
        As for `slra_grass`.

    Returns
    -------
    ph, info
        As from `slra`.

    References
    ----------
    - K. Usevich and I. Markovsky, "Global and local optimization methods for structured low-rank
      approximation".

    Examples
    --------
    >>> from slra_cy.compat import slra_fmincon
    >>> print(slra_fmincon([1.1, 2.9, 9, 27], {"m": 2}, 1, MaxIter=50)[0].round(1))
    [ 1.  3.  9. 27.]
    """
    return _call(partial(_on_manifold, "constraint"), p, s, r, merge_options(opt, keywords))


@real_within_rounding
def slra_reg(p: Any, s: Any, r: Any = None, *opt: Any, **keywords: Any) -> tuple[Array, Info]:
    """Solve the problem of `slra` with a penalty on R·Rᵀ − I, which leaves the minima where they are.

    Parameters
    ----------
    p, s, r, *opt, **keywords
        As for `slra_grass`.

    Returns
    -------
    ph, info
        As from `slra`.

    References
    ----------
    - K. Usevich and I. Markovsky, "Global and local optimization methods for structured low-rank
      approximation".

    Examples
    --------
    >>> from slra_cy.compat import slra_reg
    >>> print(slra_reg([27, -9, 2.9, -1.1], {"m": 2}, 1)[0].round(1))
    [27. -9.  3. -1.]
    """
    return _call(partial(_on_manifold, "penalty"), p, s, r, merge_options(opt, keywords))


def _call(solver: Solver, p: Any, s: Any, r: Any, opt: dict[str, Any]) -> tuple[Array, Info]:
    with renamed():
        return solver(read_problem(p, s, r), opt, is_image_form(s))


def _on_manifold(method: str, problem: Problem, opt: dict[str, Any], image: bool) -> tuple[Array, Info]:
    if image:
        raise InputError("s.gcd", "needs slra, slra_ddlc or slra_mex_chp")
    options = read_toolbox_options(opt)
    options.Rini, options.avoid_xi = legacy_start(problem, options), True
    return solve_by_method(problem, options, method)


def _switch_charts(problem: Problem, opt: dict[str, Any], image: bool) -> tuple[Array, Info]:
    started = time.perf_counter()
    options = read_options(opt)
    path, switches = switch_charts(problem, options, image)
    ph, info = report(path, options, started)
    info["switches"] = switches
    if not image:
        warn_above_constants(problem, opt, info)
    return ph, info
