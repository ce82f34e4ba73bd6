"""Solver `c`: the original's iteration in its chart, or `solve` under the method `auto`."""

import time

from slra_cy.checks import Array
from slra_cy.errors import InputError
from slra_cy.solvers.kernel.legacy import Path, by_solve, legacy_cost, retrace
from slra_cy.solvers.problem import Problem

from .options import Options
from .translate import Info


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
