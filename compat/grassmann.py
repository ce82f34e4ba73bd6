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
    """`slra` with a change of chart whenever an element of X exceeds √2. `info.switches` counts them."""
    return _call(_switch_charts, p, s, r, merge_options(opt, keywords))


def slra_ddlc(p: Any, s: Any, r: Any = None, *opt: Any, **keywords: Any) -> tuple[Array, Info]:
    """`slra` with `avoid_xi`: every element of the kernel is a variable."""
    return slra(p, s, r, {**merge_options(opt, keywords), "avoid_xi": 1})


@real_within_rounding
def slra_grass(p: Any, s: Any, r: Any = None, *opt: Any, **keywords: Any) -> tuple[Array, Info]:
    """`slra` by Riemannian trust regions. `info.Rh` has orthonormal rows."""
    return _call(partial(_on_manifold, "trust-region"), p, s, r, merge_options(opt, keywords))


@real_within_rounding
def slra_fmincon(p: Any, s: Any, r: Any = None, *opt: Any, **keywords: Any) -> tuple[Array, Info]:
    """`slra` under the constraint R·Rᵀ = I."""
    return _call(partial(_on_manifold, "constraint"), p, s, r, merge_options(opt, keywords))


@real_within_rounding
def slra_reg(p: Any, s: Any, r: Any = None, *opt: Any, **keywords: Any) -> tuple[Array, Info]:
    """`slra` with an exact penalty on R·Rᵀ − I."""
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
