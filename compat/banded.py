"""Solver `c`: the original's iteration in its chart, or `solve` under the method `auto`."""

import time
from typing import Any

import numpy as np
from scipy.linalg import lapack

from slra_cy.checks import Array, InputError
from slra_cy.kernels.accuracy import RETRACE
from slra_cy.kernels.complement import ComplementCost
from slra_cy.kernels.cost import Cost
from slra_cy.solvers import fixed_chart
from slra_cy.solvers.constraint import checked_constraint
from slra_cy.solvers.inner import make_cost
from slra_cy.solvers.problem import Problem
from slra_cy.solvers.solve import solve_problem
from slra_cy.solvers.start import svd_start

from .options import Options
from .translate import Info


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
    if options.tol_m:
        problem = problem.softened(options.tol_m)
    cost = make_cost(problem, RETRACE, options.reggamma * problem.cost_scale / problem.scale**2)
    return problem, ComplementCost(cost, problem.p, problem.element_weights()) if image else cost


def solve_banded(problem: Problem, options: Options, image: bool = False) -> tuple[Array, Info]:
    """`ph` and `info`. Call it within `renamed()`."""
    if options.method == "auto" or problem.is_complex:
        if not image:
            return solve_by_method(problem, options, "auto")
        if problem.is_complex:
            raise InputError("s.gcd", "needs real data; gcd_nls_complex takes complex polynomials")
    return retrace(*legacy_cost(problem, options, image), options)


def retrace(problem: Problem, cost: Cost, options: Options, switching: bool = False) -> tuple[Array, Info]:
    """Run the legacy iteration on any cost over the kernels. If `switching`, reaching `maxx` is no failure."""
    started = time.perf_counter()
    kernel = svd_start(problem) if options.Rini is None else problem.checked_kernel("kernel0", options.Rini)
    psi = None if options.psi is None else checked_constraint(problem, options.psi)
    general = psi is not None and psi.shape[1] != problem.rows
    whole = options.avoid_xi or general
    method = "ll" if options.method == "auto" else options.method
    method = "ps" if whole and method[0] != "p" else method
    unit = problem.cost_scale
    run = options.new_run()
    if options.disp == "iter":
        run.callback = lambda iteration, f, x, slope: _print_iteration(iteration, unit * f, x, unit * slope)
    kernels = fixed_chart.minimize(
        cost, kernel, psi, run, method=method, true_jacobian=options.ls_correction, whole=whole
    )
    ph = cost.approximation(kernels[-1])
    if problem.scale != 1:
        ph *= problem.scale
    iterinfo = run.history[:, :3].T * [[1], [unit], [unit]]
    count = run.x.size
    if general:
        covariance = np.zeros((0, 0))
    else:
        covariance = _inverse_gram(run.root) / unit if run.root is not None else np.zeros((count, count))
    message = "changes its chart" if switching and run.left_bounds else run.message
    return ph, _info(kernels, covariance, iterinfo, started, options, message)


def solve_by_method(problem: Problem, options: Options, method: str) -> tuple[Array, Info]:
    """`ph` and `info` from a method of `solve`."""
    started = time.perf_counter()
    kernels, rows = [], []

    def keep(cost: float, kernel: Array) -> None:
        kernels.append(kernel if options.psi is not None or options.avoid_xi else _normalized(kernel))
        rows.append([time.perf_counter() - started, cost, 0])

    def record(iteration: int, cost: float, kernel: Array) -> None:
        keep(cost, kernel)
        if options.disp == "iter":
            _print_iteration(iteration, cost, kernels[-1][:, : problem.rank], 0)

    result = solve_problem(
        problem,
        kernel0=options.Rini,
        constraint=options.psi,
        method=method,
        max_iterations=options.iteration_limit(),
        callback=record,
    )
    del kernels[-1:], rows[-1:]
    keep(result.cost, result.kernel)
    count = problem.d * problem.rank
    covariance = np.zeros((count, count) if count <= 1000 else (0, 0))
    return result.p, _info(np.array(kernels), covariance, np.array(rows).T, started, options, result.message)


def _normalized(kernel: Array) -> Array:
    """[X −I] with the same row space, if there is one."""
    last = kernel[:, -len(kernel) :]
    if np.linalg.norm(last, -2) <= 1e-13:
        return kernel
    return np.hstack([-np.linalg.solve(last, kernel[:, : -len(kernel)]), -np.eye(len(kernel))])


def _inverse_gram(root: Array) -> Array:
    """(CᵀC)⁻¹, with zeros in the rows and columns of dependent columns."""
    dependent = np.abs(root.diagonal()) <= 1e-150
    if not dependent.all():
        root[dependent] = root[:, dependent] = 0
        root[dependent, dependent] = 1
        root = lapack.dtrtri(root)[0]
    root[dependent] = 0
    return root @ root.T


def _info(
    kernels: Array, covariance: Array, iterinfo: Array, started: float, options: Options, message: str
) -> Info:
    if options.disp != "off":
        print(f"SLRA optimization {message}.")
    return Info(
        Rh=kernels[-1].copy(),
        Vh=covariance,
        fmin=float(iterinfo[1, -1]),
        iter=len(kernels) - 1,
        time=time.perf_counter() - started,
        RhK=kernels.transpose(1, 2, 0),
        iterinfo=iterinfo,
    )


def _print_iteration(iteration: int, cost: float, x: Any, slope: float) -> None:
    print(
        f"{iteration:3d}: f0 = {cost:15.10e}, ||x|| = {np.linalg.norm(x):10.8f}, ||f0'|| = {slope:15.7e}",
        flush=True,
    )
