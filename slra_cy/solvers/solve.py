"""The public entry point."""

import importlib
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Array, InputError, InputTypeError, as_integer, require_memory
from ..labels import labelled_like, unlabelled
from ..results import Callback, Result, is_settled
from ..structures import Structure
from .kernel.constraint import checked_constraint
from .problem import Problem

# Each is run(problem, kernel0, constraint, max_iterations, callback), whose module is loaded on first use.
METHODS = {
    "auto": "automatic.run",
    "factorization": "image.factorization.run",
    "cadzow": "image.cadzow.run",
    "charts": "kernel.chart_switching.run",
    "trust-region": "kernel.trust_region.run",
    "constraint": "kernel.orthonormality.run",
    "penalty": "kernel.orthonormality.run_penalized",
}


def solve(
    p: ArrayLike,
    structure: Structure,
    rank: int,
    *,
    weights: Any = None,
    kernel0: ArrayLike | None = None,
    constraint: ArrayLike | None = None,
    method: str = "auto",
    max_iterations: int | None = None,
    starts: int = 1,
    seed: Any = 0,
    callback: Callback | None = None,
    workers: int | None = None,
) -> Result:
    """Find a p̂ near p for which S(p̂) has at most the given rank.

    The problem is not convex, and the answer is a local minimum.

    Parameters
    ----------
    p : array_like
        The data, real or complex, read column by column. NaN marks a missing element.
        The index and names of a Series or DataFrame come back in `result.p`.
    structure : Structure
        The map S, such as ``Hankel(rows=5)``.
    rank : int
        The bound on the rank, less than the number of rows m.
    weights : array_like or sparse matrix, optional
        Told apart by count, in this order: one for each block row of a mosaic, one for each block, one
        for each element, or a square semidefinite matrix. Inf fixes an element, and 0 makes it missing.
    kernel0 : array_like, optional
        A d×m start for the kernel R, where d = m − rank.
    constraint : array_like, optional
        A matrix Ψ. With m columns, R = Θ·Ψ for some Θ. With d·m columns, ``R.ravel("F")`` = θ·Ψ.
    method : str
        "auto" chooses for the problem. The manual describes the others: "factorization", "cadzow",
        "charts", "trust-region", "constraint" and "penalty".
    max_iterations : int, optional
        The limit for each start; 0 evaluates the start. The default is the method's own, 500 for "auto".
    starts : int
        With more than one, the others are random, and the best result is returned.
    seed : int or numpy.random.Generator
        The source of the random starts.
    callback : callable, optional
        Called as ``callback(iteration, cost, kernel)`` at each start and after each iteration.
        A true result stops that run.
    workers : int, optional
        How many starts run at once; −1 for every core.

    Returns
    -------
    Result
        With `p`, `kernel`, `cost`, `iterations`, `converged`, `message`, `history` and `covariance`.

    Raises
    ------
    InputError
        If an argument cannot be used, the fixed elements are infeasible, or the data are too sparse.

    Examples
    --------
    >>> t = np.arange(100)
    >>> p = np.sin(0.3 * t) + 0.1 * np.random.default_rng(0).standard_normal(100)
    >>> solve(p, Hankel(rows=3), rank=2).converged
    True
    """
    problem = Problem(unlabelled("p", p), structure, as_integer("rank", rank), weights)
    result = solve_problem(
        problem,
        kernel0=kernel0,
        constraint=constraint,
        method=method,
        max_iterations=max_iterations,
        starts=starts,
        seed=seed,
        callback=callback,
        workers=workers,
    )
    result.p = labelled_like(p, result.p.reshape(problem.data_shape, order="F"))
    return result


def solve_problem(
    problem: Problem,
    *,
    kernel0: Any = None,
    constraint: Any = None,
    method: str = "auto",
    max_iterations: Any = None,
    starts: Any = 1,
    seed: Any = 0,
    callback: Callback | None = None,
    workers: int | None = None,
) -> Result:
    """`solve` for a checked problem. The result is in the caller's units, and its p is a vector."""
    if not isinstance(method, str) or method not in METHODS:
        raise InputError("method", f"must be one of {', '.join(map(repr, METHODS))}, not {method!r}")
    if callback is not None and not callable(callback):
        raise InputTypeError("callback", f"must be a function, not {type(callback).__name__}")
    if max_iterations is not None:
        max_iterations = as_integer("max_iterations", max_iterations)
    kernel = None if kernel0 is None else problem.checked_kernel("kernel0", kernel0)
    psi = None if constraint is None else checked_constraint(problem, constraint)
    starts = as_integer("starts", starts, 1)
    require_enough_data(problem, psi)
    module, name = METHODS[method].rsplit(".", 1)
    run = getattr(importlib.import_module(f"{__package__}.{module}"), name)
    attempt = partial(run_verified, run, problem, psi, max_iterations, callback)
    return (
        attempt(kernel)
        if starts == 1
        else _best(attempt, [kernel, *_random_kernels(problem, starts - 1, seed)], workers)
    )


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


def run_verified(
    run: Callable[..., Result],
    problem: Problem,
    psi: Array | None,
    max_iterations: int | None,
    callback: Callback | None,
    kernel: Array | None,
) -> Result:
    """One run of a method, checked for low rank, with its costs and its p in the caller's units."""
    report = callback and (lambda iteration, cost, R: callback(iteration, cost * problem.cost_scale, R))
    result: Result = run(problem, kernel, psi, max_iterations, report)
    if is_settled(result) and not problem.has_low_rank(result.p, result.kernel):
        result.converged, result.covariance = False, None
        result.message = "not converged: S(p̂) is not of low rank to working accuracy"
    if problem.scale != 1 or problem.cost_scale != 1:
        result.cost = problem.given_cost(result.cost)
        with np.errstate(over="ignore"):  # the cost at a poor start may be beyond a double's range
            result.p, result.history = result.p * problem.scale, result.history * problem.cost_scale
    return result


def _random_kernels(problem: Problem, count: int, seed: Any) -> list[Array]:
    require_memory("starts", count * (problem.p.size + 100.0), f"{count + 1} results", "use fewer")
    try:
        rng = np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise InputError(
            "seed", f"must be a nonnegative integer or a NumPy generator, not {seed!r}"
        ) from None
    parts = rng.standard_normal((2, count, problem.d, problem.rows))
    return list(parts[0] + 1j * parts[1] if problem.is_complex else parts[0])


def _best(attempt: Any, kernels: list[Array | None], workers: int | None) -> Result:
    """The lowest cost. A converged run is preferred to one that is lower by no more than rounding."""
    from ..parallel import run_all

    outcomes = run_all(attempt, kernels, workers)
    for outcome in outcomes:
        if isinstance(outcome, Exception) and not isinstance(outcome, InputError):
            raise outcome
    results = [outcome for outcome in outcomes if isinstance(outcome, Result)]
    if not results:
        raise next(outcome for outcome in outcomes if isinstance(outcome, Exception))
    return min(results, key=lambda result: result.cost * (1 if is_settled(result) else 1 + 1e-9))
