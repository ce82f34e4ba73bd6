"""The original package's path: its iteration in its chart, for as long as there is one to retrace."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...checks import Array
from ...errors import InputError, NumericalError
from ...kernels.banded.accuracy import RETRACE, RETRACE_FIXED
from ...kernels.complement import ComplementCost
from ...kernels.cost import Cost
from ...optimizers.run import Run
from ...status import Status
from ..automatic import BEYOND_PRECISION
from ..problem import Problem
from ..search import Settings
from ..solve import solve_problem
from ..svd import svd_start
from . import fixed_chart
from .chart_switching import BOUND, bounded_basis, require_charts
from .constraint import checked_constraint, nearest_kernel
from .inner import make_cost

DEFAULT_ITERATIONS = 100
# Where the original's arithmetic gets the cost wrong by more than this, its iterations follow rounding
# errors. There is then no path to retrace, and `solve` goes on in their place.
MAX_ROUNDING = 1e-3
_SAFE_SPAN = 1e12  # of the weights: within it, a double's digits resolve the lightest element
_UNFINISHED = 1e-6  # of S(p): a defect R·S(p̂) that only a factorization cut short leaves


@dataclass
class LegacyOptions:
    """The original's options. `show(iteration, cost, x, slope)` is called at each iteration."""

    method: str = "ll"
    Rini: Any = None
    psi: Any = None
    maxiter: float | None = None
    epsabs: float = 0
    epsrel: float = 1e-5
    epsgrad: float = 1e-5
    epsx: float = 1e-5
    maxx: float = 0
    step: float = 1e-3
    tol: float = 1e-6
    ls_correction: bool = False
    avoid_xi: bool = False
    reggamma: float = 0
    tol_m: float = 1e-6
    show: Callable[[int, float, Array, float], None] | None = None

    def start(self, problem: Problem) -> Array:
        """`Rini`, or else the kernel of the SVD."""
        return svd_start(problem) if self.Rini is None else problem.checked_kernel("kernel0", self.Rini)

    def constraint(self, problem: Problem) -> Array | None:
        return None if self.psi is None else checked_constraint(problem, self.psi)

    def iteration_limit(self) -> int | None:
        return None if self.maxiter is None else int(min(self.maxiter, 2**62))

    def new_run(self) -> Run:
        limit = self.iteration_limit()
        return Run(
            DEFAULT_ITERATIONS if limit is None else limit,
            epsabs=self.epsabs,
            epsrel=self.epsrel,
            epsgrad=self.epsgrad,
            epsx=self.epsx,
            maxx=self.maxx,
            step=self.step or 1e-3,
            tol=self.tol,
        )


@dataclass
class Path:
    """A run in the caller's units: R as (count, d, m), and `iterinfo`, for the start and each iteration."""

    ph: Array
    kernels: Array
    iterinfo: Array
    covariance: Array
    status: Status

    @property
    def cost(self) -> float:
        return float(self.iterinfo[1, -1])

    @property
    def iterations(self) -> int:
        return len(self.kernels) - 1

    def continued(self, rest: "Path") -> "Path":
        """This run, and then one that starts where it ended."""
        later = rest.iterinfo + [[self.iterinfo[0, -1]], [0], [0]]
        kernels = np.concatenate([self.kernels[:-1], rest.kernels])
        return replace(rest, kernels=kernels, iterinfo=np.hstack([self.iterinfo[:, :-1], later]))


def legacy_cost(problem: Problem, options: LegacyOptions, image: bool) -> tuple[Problem, Cost]:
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
    accuracy = RETRACE_FIXED if problem.count_fixed() else RETRACE
    cost = make_cost(problem, accuracy, options.reggamma * problem.weight_scale)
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
        raise _too_wide(problem)


def _too_wide(problem: Problem) -> NumericalError:
    return NumericalError(
        "weights",
        f"span a factor {problem.weight_span:.3g}, counting opt.tol_m, too wide for this problem; "
        "use Inf for a fixed element, and opt.tol_m = 0 for missing ones",
    )


def retrace(problem: Problem, cost: Cost, options: LegacyOptions) -> Path:
    """Run the legacy iteration on any cost over kernels."""
    try:
        path = _in_fixed_chart(problem, cost, options)
    except InputError as error:
        if error.argument != "weights" or problem.count_fixed():
            raise
        is_wide = problem.weight_span >= _SAFE_SPAN
        raise _too_wide(problem) if is_wide else NumericalError("kernel0", BEYOND_PRECISION) from None
    if path.status is not Status.ILL_CONDITIONED:
        return path
    left = options.new_run().max_iterations - path.iterations
    rest = by_solve(problem, replace(options, Rini=path.kernels[-1], maxiter=left), "auto", len(path.kernels))
    if not problem.has_low_rank(rest.ph / problem.scale, kernel := rest.kernels[-1], _UNFINISHED):
        rest.ph = cost.approximation(kernel) * problem.scale
        rest.iterinfo[1, -1] = problem.given_cost(cost.value(kernel))
    at_end = replace(options, Rini=kernel, maxiter=0, show=None)
    rest.covariance = _in_fixed_chart(problem, cost, at_end).covariance
    return path.continued(rest)


def switch_charts(problem: Problem, options: LegacyOptions, image: bool) -> tuple[Path, int]:
    """The legacy iteration with a new chart whenever an element of X exceeds √2, and the count of those."""
    psi = options.constraint(problem)
    require_charts(problem, psi)
    problem, cost = legacy_cost(problem, options, image)
    kernel, limit = nearest_kernel(options.start(problem), psi), options.new_run().max_iterations
    basis, switches = np.eye(problem.rows) if psi is None else psi, 0
    options = replace(options, maxx=BOUND, avoid_xi=False)
    path = stage = retrace(problem, cost, replace(options, Rini=kernel, psi=basis))
    while path.iterations < limit and (stage.iterations or not switches):
        kernel = path.kernels[-1]
        if np.abs(np.linalg.lstsq(basis.T, kernel.T, rcond=None)[0]).max() <= BOUND:
            break
        basis, switches = bounded_basis(kernel, basis), switches + 1
        rest = replace(options, Rini=kernel, psi=basis, maxiter=limit - path.iterations)
        stage = retrace(problem, cost, rest)
        path = path.continued(stage)
    return path, switches


def _constraint(problem: Problem, options: LegacyOptions) -> tuple[Array | None, bool]:
    """Ψ, and whether it has the general form."""
    psi = options.constraint(problem)
    return psi, psi is not None and psi.shape[1] != problem.rows


def _in_fixed_chart(problem: Problem, cost: Cost, options: LegacyOptions) -> Path:
    kernel = options.start(problem)
    psi, general = _constraint(problem, options)
    whole = options.avoid_xi or general
    method = "ll" if options.method == "auto" else options.method
    method = "ps" if whole and method[0] != "p" else method
    unit = problem.cost_scale
    run = options.new_run()
    run.max_rounding = 0 if options.maxx else MAX_ROUNDING
    if (show := options.show) is not None:
        run.callback = lambda iteration, f, x, slope: show(iteration, unit * f, x, unit * slope)
    # A singular Γ stops the original, or with reggamma gives it another problem. The pseudo-Jacobian has no
    # meaning there: its steps are short anywhere, and prove nothing.
    is_lost = False
    if run.max_iterations and problem.count_fixed():
        is_lost = cost.value(nearest_kernel(kernel, psi)) < np.inf and cost.singular
    if is_lost:
        run.max_iterations = 0
    # The image form has only the true Jacobian, and its chart must know: that is zero along every A·R.
    true_jacobian = options.ls_correction or isinstance(cost, ComplementCost)
    kernels = fixed_chart.minimize(
        cost, kernel, psi, run, method=method, true_jacobian=true_jacobian, whole=whole
    )
    if (
        is_lost or run.status is Status.ILL_CONDITIONED
    ):  # the run goes on elsewhere, and p̂ is costly just here
        with np.errstate(over="ignore"):
            iterinfo = run.history[:, :3].T * [[1], [unit], [unit]]
        return Path(problem.p, kernels, iterinfo, run.covariance, Status.ILL_CONDITIONED)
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
    is_doubtful = cost.stable if options.reggamma else cost.ill_conditioned  # as it may become on the way
    has_ended = run.status.converged or run.status is Status.STALLED
    is_lost = is_doubtful and has_ended and not isinstance(cost, ComplementCost)
    return Path(ph, kernels, iterinfo, covariance, Status.ILL_CONDITIONED if is_lost else run.status)


def by_solve(problem: Problem, options: LegacyOptions, method: str, printed: int = 0) -> Path:
    """`printed` is the number of lines that an earlier part of the run has shown, this start's among them."""
    started = time.perf_counter()
    psi, general = _constraint(problem, options)
    kernels: list[Array] = []
    rows: list[list[float]] = []

    def represent(kernels: list[Array]) -> Array:
        stack = np.array(kernels)
        return stack if general or options.avoid_xi else fixed_chart.in_normal_form(stack, psi)

    def record(iteration: int, cost: float, kernel: Array) -> None:
        kernels[iteration:], rows[iteration:] = [kernel], [[time.perf_counter() - started, cost, 0]]
        if options.show is not None and (iteration or not printed):
            options.show(iteration + max(printed - 1, 0), cost, represent([kernel])[0, :, : problem.rank], 0)

    settings = Settings(max_iterations=options.iteration_limit(), callback=record)
    result = solve_problem(problem, settings, kernel0=options.Rini, constraint=psi, method=method)
    kernels[-1:], rows[-1:] = [result.kernel], [[time.perf_counter() - started, result.cost, 0]]
    covariance = _no_covariance(problem, psi, general)
    return Path(result.p, represent(kernels), np.array(rows).T, covariance, result.status)


def _no_covariance(problem: Problem, psi: Array | None, general: bool) -> Array:
    """The `Vh` of a method that has none: zeros, as many as for vec(X)."""
    count = 0 if general else problem.d * ((problem.rows if psi is None else len(psi)) - problem.d)
    return np.zeros((count, count))
