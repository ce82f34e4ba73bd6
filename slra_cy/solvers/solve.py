"""The public entry point."""

import importlib
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Array, as_integer
from ..errors import InputError
from ..labels import labelled_like
from ..results import Callback, Result, restate, warned
from ..status import Status
from ..structures import Structure
from . import automatic
from .automatic import Descend
from .image.shapes import suits_image
from .kernel.constraint import checked_constraint
from .kernel.exploration import new_search
from .poles.records import Records, suits_poles
from .problem import Problem, numbers_of
from .search import Search, Settings, checked_settings, rescaled
from .series import PlainSeries, plain_series, solve_series
from .starts import Start
from .tall import Shortened, is_tall_hankel

# Each is descend(problem, constraint, kernel0, limits), whose module is loaded on first use.
_NAMED = {
    "factorization": "image.factorization.descend",
    "cadzow": "image.cadzow.descend",
    "charts": "kernel.chart_switching.descend",
    "trust-region": "kernel.trust_region.descend",
    "constraint": "kernel.orthonormality.descend",
    "penalty": "kernel.orthonormality.descend_penalized",
}
METHODS = ("auto", *_NAMED)


def solve(
    p: ArrayLike,
    structure: Structure,
    rank: int,
    *,
    weights: Any = None,
    kernel0: ArrayLike | None = None,
    constraint: ArrayLike | None = None,
    method: str = "auto",
    effort: str = "normal",
    max_iterations: int | None = None,
    starts: int = 1,
    seed: Any = 0,
    callback: Callback | None = None,
    workers: int | None = None,
) -> Result:
    """Find a p̂ near p for which S(p̂) has at most the given rank.

    It minimizes the weighted squared distance from p to p̂. The problem is not convex, so `solve` tries
    several starting points and keeps the best. `result.attempts` lists them.

    Parameters
    ----------
    p : array_like, Series or DataFrame
        The data, real or complex, read column by column. NaN marks a missing element.
        The index and names of a Series or DataFrame come back in `result.p`.
    structure : Structure
        The map S, such as ``Hankel(rows=5)``, ``MultilevelHankel(window)`` or ``Unstructured()``.
    rank : int
        The bound on the rank, less than the number of rows m of S(p).
    weights : array_like or sparse matrix, optional
        By default every element has the weight 1. Inf fixes an element, and 0 makes it missing. The forms
        are told apart by their size, in this order: one weight for each block row of a `MosaicHankel`, one
        for each block, one for each element of p, or a square semidefinite matrix.
    kernel0 : array_like, optional
        A start for the kernel R, the d×m matrix with R·S(p̂) = 0, where d = m − rank.
    constraint : array_like, optional
        A matrix Ψ that restricts the kernel. With m columns, R = Θ·Ψ for some Θ. With d·m columns,
        ``R.ravel("F")`` = θ·Ψ for some θ.
    method : str, default "auto"
        "auto" chooses for the problem. The manual describes the others: "factorization", "cadzow",
        "charts", "trust-region", "constraint" and "penalty".
    effort : {"quick", "normal", "thorough"}, default "normal"
        "quick" runs from one starting point, "normal" tries others too, and "thorough" spends several times
        as much on them. With a `kernel0` or a named method, only "thorough" tries others.
    max_iterations : int, optional
        The limit for the run from each start; 0 only evaluates the start. The default is the method's own,
        500 for "auto".
    starts : int, default 1
        With k, a further k − 1 random starts follow those of `effort`, and each is run to its end.
    seed : int, None or numpy.random.Generator, default 0
        The source of the random starts. With an integer, a call always gives the same result.
    callback : callable, optional
        Called as ``callback(iteration, cost, kernel)`` at the start of the first run and after each of its
        iterations, and likewise for each of `starts`. If it returns true, the search stops. The run that
        wins is always the last that it sees: that run is shown at the end if need be.
    workers : int, optional
        How many of `starts` run at once; −1 for every core. The default is as for `solve_many`.

    Returns
    -------
    Result
        With the approximation `p`, and `kernel`, `image`, `poles`, `cost`, `status`, `attempts`, `history`
        and `covariance`.

    Raises
    ------
    InputError
        If an argument cannot be used, the fixed elements are infeasible, or the data are too sparse.
    NumericalError
        If rounding defeats every start.

    Warns
    -----
    ConvergenceWarning
        If the result has not converged.

    See Also
    --------
    fit_exponentials : Frequencies, decays and amplitudes of a series, with their errors.
    solve_many : Many problems in one call.
    solve_global : The certified global minimum of a small problem.

    References
    ----------
    - I. Markovsky and K. Usevich, "Software for weighted structured low-rank approximation",
      *J. Comput. Appl. Math.* 256 (2014), 278–292.
    - K. Usevich and I. Markovsky, "Global and local optimization methods for structured low-rank
      approximation".
    - M. Ishteva, K. Usevich and I. Markovsky, "Factorization approach to structured low-rank
      approximation with applications", *SIAM J. Matrix Anal. Appl.* 35(3) (2014), 1180–1204.

    Examples
    --------
    A sinusoid has a Hankel matrix of rank 2. This cleans one, fills its gap, and finds its frequency:

    >>> import numpy as np
    >>> from slra_cy import Hankel, solve
    >>> clean = np.sin(0.3 * np.arange(100))
    >>> p = clean + 0.1 * np.random.default_rng(0).standard_normal(100)
    >>> p[40:50] = np.nan
    >>> result = solve(p, Hankel(rows=3), rank=2)
    >>> print(abs(result.p - clean).max() < 0.1, abs(np.angle(result.poles)).round(2))
    True [0.3 0.3]

    This completes a matrix of rank 1:

    >>> from slra_cy import Unstructured
    >>> print(solve([[1, 2, 3], [2, 4, np.nan]], Unstructured(), rank=1).p.round(4))
    [[1. 2. 3.]
     [2. 4. 6.]]
    """
    settings = checked_settings(effort, max_iterations, seed, callback, starts, workers)
    return warned(solve_silently(p, structure, rank, settings, weights, kernel0, constraint, method))


def solve_silently(
    p: Any,
    structure: Structure,
    rank: Any,
    settings: Settings,
    weights: Any = None,
    kernel0: Any = None,
    constraint: Any = None,
    method: Any = "auto",
) -> Result:
    """`solve` without the warning."""
    problem = Problem(numbers_of(p, structure), structure, as_integer("rank", rank), weights)
    result = solve_problem(problem, settings, kernel0=kernel0, constraint=constraint, method=method)
    result.p = labelled_like(p, result.p.reshape(problem.data_shape, order="F"))
    return result


def solve_problem(
    problem: Problem,
    settings: Settings,
    *,
    kernel0: Any = None,
    constraint: Any = None,
    method: Any = "auto",
    estimates: Iterable[Start] = (),
    admits: Callable[[Array], bool] | None = None,
) -> Result:
    """`solve` for a checked problem. The result is in the caller's units, and its p is a vector.

    `estimates` are first kernels beside the search's own. A kernel displaces the first only if `admits` it.
    """
    if not isinstance(method, str) or method not in METHODS:
        raise InputError("method", f"must be one of {', '.join(map(repr, METHODS))}, not {method!r}")
    kernel = None if kernel0 is None else problem.checked_kernel("kernel0", kernel0)
    psi = None if constraint is None else checked_constraint(problem, constraint)
    require_enough_data(problem, psi)
    if method != "auto":
        module, name = _NAMED[method].rsplit(".", 1)
        descend = getattr(importlib.import_module(f"{__package__}.{module}"), name)
        return solve_by(partial(descend, problem, psi), problem, settings, kernel)
    short = Shortened(problem) if psi is None and is_tall_hankel(problem) else None
    settings = settings if kernel is None else settings.from_given_start()
    if psi is None and (series := _as_series(problem, short)):
        return _as_given(solve_series(problem, series, _scaled(problem, settings), kernel), problem)
    if psi is None and not (short or estimates or admits) and suits_image(problem):
        return _in_image_form(problem, settings, kernel)
    if short:
        start = None if kernel is None else short.short_kernel(kernel)
        result = solve_problem(short.problem, short.reporting(settings), kernel0=start)
        short.lengthen(result)
        return result
    search = _new_search(problem, settings, admits)
    return _finished(search, problem, automatic.run(search, problem, psi, kernel, estimates))


def _as_series(problem: Problem, short: Shortened | None) -> Problem | None:
    """The problem with rank + 1 rows, if it asks just for a sum of exponentials."""
    series = short.problem if short else problem
    return series if problem.rank < problem.columns and suits_poles(series) else None


def compiled_path(problem: Problem, settings: Settings) -> PlainSeries | None:
    """What `solve_problem` tries first for such a problem, if it has no start, constraint or method."""
    series = _as_series(problem, Shortened(problem) if is_tall_hankel(problem) else None)
    if series is None or problem.weight_scale != 1:
        return None
    return plain_series(problem, Records.of(series), settings)


def _in_image_form(problem: Problem, settings: Settings, kernel0: Array | None) -> Result:
    """The factorization's exact steps are the last resort of a small problem whose rank was not reached."""
    from .image.solve import solve_image

    result = _as_given(solve_image(problem, _scaled(problem, settings), kernel0), problem)
    if result.status is Status.INFEASIBLE and problem.rows * problem.columns <= automatic.MOST_FACTORIZED:
        other = solve_problem(problem, settings, kernel0=kernel0, method="factorization")
        other.attempts = (*result.attempts, *(each._replace(name="factorization") for each in other.attempts))
        result = other
    if result.status is Status.INFEASIBLE and problem.count_fixed():
        raise problem.infeasibility()
    return result


def solve_by(
    descend: Descend, problem: Problem, settings: Settings, kernel0: Array | None, name: str = "given"
) -> Result:
    """`solve_problem` by a given descent. `name` is that of `kernel0` among the attempts."""
    search = _new_search(problem, settings.from_given_start())
    return _finished(search, problem, automatic.run_method(search, problem, descend, kernel0, name))


def _new_search(
    problem: Problem, settings: Settings, admits: Callable[[Array], bool] | None = None
) -> Search[Result]:
    def is_sound(result: Result) -> bool:
        """An image method that is cut short has a low cost only because its p̂ lacks the rank."""
        has_low_rank = problem.has_low_rank(result.p, result.kernel)
        if result.status.is_settled and not has_low_rank:
            restate(result, Status.INFEASIBLE).covariance = None
        return has_low_rank and (admits is None or not search.has_answer or admits(result.kernel))

    search = new_search(problem, _scaled(problem, settings), is_sound)
    return search


def _finished(search: Search[Result], problem: Problem, descend: Descend | None) -> Result:
    """After the caller's own random starts, the winner in the caller's units."""
    if descend is not None:
        kernels = search.random_starts((problem.d, problem.rows), problem.is_complex, problem.p.size)
        search.attempt_all("random", [partial(descend, kernel) for kernel in kernels])
    result = search.finish()
    result.attempts = search.record()
    return _as_given(result, problem)


def _as_given(result: Result, problem: Problem) -> Result:
    result.structure = problem.structure
    if problem.scale != 1 or problem.cost_scale != 1:
        result.cost = problem.given_cost(result.cost)
        result.attempts = rescaled(result.attempts, problem.cost_scale)
        with np.errstate(over="ignore"):  # the cost at a poor start may be beyond a double's range
            result.p, result.history = result.p * problem.scale, result.history * problem.cost_scale
    return result


def _scaled(problem: Problem, settings: Settings) -> Settings:
    """With a callback that gets costs in the caller's units."""
    return settings if problem.cost_scale == 1 else settings.reporting(partial(_times, problem.cost_scale))


def _times(unit: float, cost: float, kernel: Array) -> tuple[float, Array]:
    return cost * unit, kernel


def require_enough_data(problem: Problem, psi: Array | None) -> None:
    """Refuse, by a count, data too sparse to determine the answer."""
    if not problem.missing.size:
        return
    known = problem.p.size - problem.missing.size
    unknowns = problem.p.size - problem.columns * problem.d + (problem.d * problem.rank if psi is None else 0)
    if known < max(unknowns, 1):
        raise InputError(
            "p",
            f"is too sparse to determine the answer: {known} elements are known, "
            f"and rank {problem.rank} needs at least {max(unknowns, 1)}",
        )
