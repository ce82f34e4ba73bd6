"""Solver `c`: the original's iteration in its chart, or `solve` under the method `auto`."""

import time
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from slra_cy.checks import Array, InputError
from slra_cy.kernels.banded.accuracy import RETRACE
from slra_cy.kernels.banded.cost import BandedCost
from slra_cy.kernels.complement import ComplementCost
from slra_cy.kernels.cost import Cost
from slra_cy.solvers.kernel import fixed_chart
from slra_cy.solvers.kernel.inner import make_cost
from slra_cy.solvers.problem import Problem
from slra_cy.solvers.solve import solve_problem

from .options import Options
from .translate import Info

# Where the original's arithmetic gets the cost wrong by more than this, its iterations follow rounding
# errors. There is then no path to retrace, and `solve` goes on in their place.
_MAX_ROUNDING = 1e-3
_SAFE_SPAN = 1e12  # of the weights
_UNFINISHED = 1e-6  # of S(p): a defect R·S(p̂) that only a factorization cut short leaves


@dataclass
class _Path:
    """A run in the caller's units: R as (count, d, m), and `iterinfo`, for the start and each iteration."""

    ph: Array
    kernels: Array
    iterinfo: Array
    covariance: Array
    message: str
    lost: bool = False


def legacy_cost(problem: Problem, options: Options, image: bool) -> tuple[Problem, Cost]:
    """The problem with its missing elements weighted by `tol_m`, and its cost."""
    equations = problem.columns * problem.d
    if equations > problem.p.size:
        least = problem.rows - problem.p.size // problem.columns
        raise InputError(
            "rank",
            f"{problem.rank} gives n·d = {equations} equations for {problem.p.size} parameters, too many for "
            f"solver 'c'; use a rank of at least {least}, a matrix with fewer rows (r + 1 for a scalar "
            "Hankel matrix), opt.method = 'auto' or opt.solver = 'r'",
        )
    if options.tol_m and problem.is_banded:
        problem = problem.softened(options.tol_m)
    cost = make_cost(problem, RETRACE, options.reggamma * problem.weight_scale)
    return problem, ComplementCost(cost, problem.p, problem.element_weights()) if image else cost


def require_resolved(problem: Problem, cost: Cost, ph: Array, kernel: Array) -> None:
    """Refuse a `ph` that misses the kernel because no factorization resolves its weights."""
    if isinstance(cost, ComplementCost):
        return
    if problem.count_fixed() and not problem.has_low_rank(ph, kernel, RETRACE.final_tolerance):
        raise InputError(
            "weights", "the fixed elements are infeasible, or too ill-conditioned to keep, with this kernel"
        )
    if problem.weight_span >= _SAFE_SPAN and not problem.has_low_rank(ph, kernel):
        raise InputError(
            "weights",
            f"span a factor {problem.weight_span:.3g}, counting opt.tol_m, too wide for this problem; "
            "use Inf for a fixed element, and opt.tol_m = 0 for missing ones",
        )


def solve_banded(problem: Problem, options: Options, image: bool = False) -> tuple[Array, Info]:
    """`ph` and `info`. Call it within `renamed()`."""
    if options.method == "auto" or problem.is_complex:
        if not image:
            return solve_by_method(problem, options, "auto")
        if problem.is_complex:
            raise InputError("s.gcd", "needs real data; gcd_nls_complex takes complex polynomials")
    return retrace(*legacy_cost(problem, options, image), options)


def solve_by_method(problem: Problem, options: Options, method: str) -> tuple[Array, Info]:
    """`ph` and `info` from a method of `solve`."""
    started = time.perf_counter()
    return _report(_by_solve(problem, options, method), options, started)


def retrace(problem: Problem, cost: Cost, options: Options, switching: bool = False) -> tuple[Array, Info]:
    """Run the legacy iteration on any cost over kernels. If `switching`, reaching `maxx` is no failure."""
    started = time.perf_counter()
    path = _in_fixed_chart(problem, cost, options, switching)
    if path.lost:
        done, limit = len(path.kernels) - 1, options.new_run().max_iterations
        rest = _by_solve(
            problem, replace(options, Rini=path.kernels[-1], maxiter=limit - done), "auto", done + 1
        )
        rest.iterinfo[0] += path.iterinfo[0, -1]
        if not problem.has_low_rank(rest.ph / problem.scale, kernel := rest.kernels[-1], _UNFINISHED):
            rest.ph = cost.approximation(kernel) * problem.scale
            rest.iterinfo[1, -1] = problem.given_cost(cost.value(kernel))
        at_end = replace(options, Rini=rest.kernels[-1], maxiter=0, disp="off")
        path = replace(
            rest,
            kernels=np.concatenate([path.kernels[:-1], rest.kernels]),
            iterinfo=np.hstack([path.iterinfo[:, :-1], rest.iterinfo]),
            covariance=_in_fixed_chart(problem, cost, at_end).covariance,
        )
    return _report(path, options, started)


def _constraint(problem: Problem, options: Options) -> tuple[Array | None, bool]:
    """Ψ, and whether it has the general form."""
    psi = options.constraint(problem)
    return psi, psi is not None and psi.shape[1] != problem.rows


def _in_fixed_chart(problem: Problem, cost: Cost, options: Options, switching: bool = False) -> _Path:
    kernel = options.start(problem)
    psi, general = _constraint(problem, options)
    whole = options.avoid_xi or general
    method = "ll" if options.method == "auto" else options.method
    method = "ps" if whole and method[0] != "p" else method
    unit = problem.cost_scale
    run = options.new_run()
    run.max_rounding = 0 if options.maxx else _MAX_ROUNDING
    if options.disp == "iter":
        run.callback = lambda iteration, f, x, slope: _print_iteration(iteration, unit * f, x, unit * slope)
    kernels = fixed_chart.minimize(
        cost, kernel, psi, run, method=method, true_jacobian=options.ls_correction, whole=whole
    )
    if run.ill_conditioned:  # the run goes on elsewhere, and p̂ is costly just here
        with np.errstate(over="ignore"):
            iterinfo = run.history[:, :3].T * [[1], [unit], [unit]]
        return _Path(problem.p, kernels, iterinfo, run.covariance, run.message, lost=True)
    ph = cost.approximation(kernels[-1])
    if not options.reggamma:
        require_resolved(problem, cost, ph, kernels[-1])
    iterinfo = run.history[:, :3].T
    iterinfo[1, -1] = cost.value(kernels[-1])
    covariance = _no_covariance(problem, psi, general) if whole else run.covariance
    if problem.scale != 1 or unit != 1:
        problem.given_cost(iterinfo[1, -1])
        with np.errstate(over="ignore"):  # a gradient or a covariance may be beyond a double's range
            ph, iterinfo = ph * problem.scale, iterinfo * [[1], [unit], [unit]]
            covariance = covariance / (unit or 1)
    message = "changes its chart" if switching and run.left_bounds else run.message
    # A singular Γ stops the original, or with reggamma gives it another problem. Our own iteration stalls
    # there, short of the minimum.
    singular = isinstance(cost, BandedCost) and (cost.stable if options.reggamma else cost.ill_conditioned)
    return _Path(ph, kernels, iterinfo, covariance, message, singular and run.converged and not switching)


def _by_solve(problem: Problem, options: Options, method: str, printed: int = 0) -> _Path:
    """`printed` is the number of lines that an earlier part of the run has shown, this start's among them."""
    started = time.perf_counter()
    psi, general = _constraint(problem, options)
    kernels, rows = [], []

    def represent(kernels: list[Array]) -> Array:
        stack = np.array(kernels)
        return stack if general or options.avoid_xi else fixed_chart.in_normal_form(stack, psi)

    def record(iteration: int, cost: float, kernel: Array) -> None:
        kernels.append(kernel)
        rows.append([time.perf_counter() - started, cost, 0])
        if options.disp == "iter" and (iteration or not printed):
            _print_iteration(
                iteration + max(printed - 1, 0), cost, represent([kernel])[0, :, : problem.rank], 0
            )

    limit = options.iteration_limit()
    result = solve_problem(
        problem, kernel0=options.Rini, constraint=psi, method=method, max_iterations=limit, callback=record
    )
    kernels[-1:], rows[-1:] = [result.kernel], [[time.perf_counter() - started, result.cost, 0]]
    covariance = _no_covariance(problem, psi, general)
    return _Path(result.p, represent(kernels), np.array(rows).T, covariance, result.message)


def _no_covariance(problem: Problem, psi: Array | None, general: bool) -> Array:
    """The `Vh` of a method that has none: zeros, as many as for vec(X)."""
    count = 0 if general else problem.d * ((problem.rows if psi is None else len(psi)) - problem.d)
    return np.zeros((count, count))


def _report(path: _Path, options: Options, started: float) -> tuple[Array, Info]:
    options.announce(path.message)
    return path.ph, Info(
        Rh=path.kernels[-1].copy(),
        Vh=path.covariance,
        fmin=float(path.iterinfo[1, -1]),
        iter=len(path.kernels) - 1,
        time=time.perf_counter() - started,
        RhK=path.kernels.transpose(1, 2, 0),
        iterinfo=path.iterinfo,
    )


def _print_iteration(iteration: int, cost: float, x: Any, slope: float) -> None:
    print(
        f"{iteration:3d}: f0 = {cost:15.10e}, ||x|| = {np.linalg.norm(x):10.8f}, ||f0'|| = {slope:15.7e}",
        flush=True,
    )
