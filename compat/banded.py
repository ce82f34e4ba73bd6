"""Solver `c`: the original's iteration in its chart, or `solve` under the method `auto`."""

import time
from typing import Any

from slra_cy.checks import Array, as_number
from slra_cy.errors import InputError, warn
from slra_cy.solvers.kernel.legacy import DEFAULT_ITERATIONS, Path, by_solve, legacy_cost, retrace
from slra_cy.solvers.problem import Problem
from slra_cy.solvers.trivial import cost_of_constants

from .options import Options, method_name
from .translate import Info

# A cost is above another if it exceeds it by this share, which the stopping rules can leave, and by this
# share of the data's squared norm, which rounding can.
_ABOVE, _ROUNDING = 1e-2, 1e-10


def solve_banded(problem: Problem, options: Options, image: bool = False) -> tuple[Array, Info]:
    """`ph` and `info`. Call it within `renamed()`."""
    started = time.perf_counter()
    if options.method == "auto" or problem.is_complex:
        if not image:
            return solve_by_method(problem, options, "auto")
        if problem.is_complex:
            raise InputError("s.gcd", "needs real data; gcd_nls_complex takes complex polynomials")
    return report(retrace(*legacy_cost(problem, options, image), options), options, started)


def solve_by_method(problem: Problem, options: Options, method: str) -> tuple[Array, Info]:
    """`ph` and `info` from a method of `solve`."""
    started = time.perf_counter()
    path = by_solve(problem, options, method)
    options.warn_unless_converged(path.status, path.iterations)
    return report(path, options, started)


def warn_above_constants(problem: Problem, opt: dict[str, Any], info: Info) -> None:
    """Say so if the original's iteration has ended above a trivial answer, unless it was cut short."""
    if "iterinfo" not in info or "psi" in opt or method_name(opt) == "auto":
        return
    if problem.is_complex or not problem.is_banded:
        return
    if "maxiter" in opt and as_number("opt.maxiter", opt["maxiter"]) == info["iter"] < DEFAULT_ITERATIONS:
        return
    if problem.missing.size:
        weight = as_number("opt.tol_m", opt.get("tol_m", Options.tol_m))
        problem = problem.softened(weight if 0 <= weight < float("inf") else Options.tol_m)
    cost, trivial = info["fmin"], cost_of_constants(problem) * problem.cost_scale
    excess = cost - (1 + _ABOVE) * trivial
    if excess > 0 and excess > _ROUNDING * problem.squared_norm() * problem.cost_scale:
        warn(
            f"the original's iteration ended at the cost {cost:.6g}, but a constant in place of each series "
            f"costs only {max(trivial, 0):.6g}; opt.method = 'auto' searches for a lower minimum"
        )


def report(path: Path, options: Options, started: float) -> tuple[Array, Info]:
    """Announce the end of a run that began at this time, and give its `ph` and `info`."""
    options.announce(path.status.message)
    return path.ph, Info(
        Rh=path.kernels[-1].copy(),
        Vh=path.covariance,
        fmin=path.cost,
        iter=path.iterations,
        time=time.perf_counter() - started,
        RhK=path.kernels.transpose(1, 2, 0),
        iterinfo=path.iterinfo,
    )
