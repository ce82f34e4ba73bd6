"""Further descents: from other starts, and at a reduced order."""

import contextlib
from typing import Any

import numpy as np
from scipy import linalg

from ...checks import Array, InputError
from ...models.statespace import System
from ...results import Result, is_settled
from ...solvers.kernel.variable_projection import is_cut_short
from ...solvers.problem import Problem
from ...solvers.solve import solve_problem
from .model_class import ModelClass
from .smoothing import Fit, smooth
from .starts import ROUGH, by_subspace, other_starts

_MOST_CHARTS = 4  # the constraint that keeps an order suits only systems near the one that it was made for
_MOST_WORK = 1e7  # equations × parameters², up to which other starts are tried


def deserves_more(result: Result, limit: Any) -> bool:
    """Whether other starts should follow: not if a low limit or the callback has asked for less."""
    return not is_cut_short(limit) and "callback" not in result.message


def from_other_starts(
    models: ModelClass, problem: Problem, result: Result, psi: Array | None, limit: Any
) -> Result:
    """The best of this result and of descents from a subspace estimate, a shorter model and a longer one."""
    work = problem.columns * problem.d * (problem.d * problem.rank) ** 2
    if not models.inputs or not models.lag or models.is_reduced or work > _MOST_WORK:
        return result
    if is_exact(problem, result):
        return result
    for kernel in other_starts(models, problem, result.p / problem.scale):
        with contextlib.suppress(InputError):  # a start that is infeasible, or ends at no proper model
            found = solve_problem(problem, kernel0=kernel, constraint=psi, max_iterations=ROUGH)
            if found.cost < result.cost * (1 - 1e-6):
                if not is_settled(found):
                    found = solve_problem(problem, kernel0=found.kernel, constraint=psi, max_iterations=limit)
                models.require_proper(found.kernel)
                is_better = is_settled(found) or not is_settled(result) or found.cost < 0.99 * result.cost
                result = found if is_better else result
    return result


def is_exact(problem: Problem, result: Result) -> bool:
    """Whether the cost is zero to working accuracy."""
    return problem.is_exact(result.cost / (problem.cost_scale or 1))


def refined(
    models: ModelClass, fit: Fit, result: Result, start: System | None, limit: Any
) -> tuple[Fit, Result]:
    """Descend from a relaxed fit. Spurious poles can spoil that, so there is a second start."""
    shortest = models.with_shortest_lag()
    try:
        problem = Problem(*shortest.problem())
    except InputError:  # enough samples for a shared recurrence may be too few for this kernel
        return fit, result
    systems = [fit.system]
    if start is not None and start.order == models.order:
        systems.append(start)
        with contextlib.suppress(InputError):  # exact samples that the start cannot keep
            fit = min(fit, smooth(start, models.data), key=lambda each: each.cost)
    elif not models.inputs:
        pairs = zip(models.data.records, fit.records, strict=True)
        estimate = by_subspace(shortest, [np.where(np.isnan(w), fitted, w) for w, fitted in pairs])
        systems += [] if estimate is None else [estimate]
    elif shortest.lag < models.lag:
        with contextlib.suppress(InputError):
            free = solve_problem(problem, max_iterations=limit)
            systems.append(shortest.fit(free.kernel, free.p, free.cost).system)
    for system in systems:
        with contextlib.suppress(InputError):  # a start that is infeasible, or ends at no proper model
            for _ in range(_MOST_CHARTS):
                kernel, psi = _kernel_of_order(system)
                found = solve_problem(problem, kernel0=kernel, constraint=psi, max_iterations=limit)
                other = shortest.fit(found.kernel, found.p, found.cost)
                if other.cost <= fit.cost * (1 + 1e-9 * is_settled(found)):
                    fit, result = other, found
                if is_settled(found) or psi is None or is_cut_short(limit):
                    break
                system = other.system
    return fit, result


def _kernel_of_order(system: System) -> tuple[Array, Array | None]:
    """The system's kernel with the short rows first, and the constraint, if any, that keeps its order.

    Almost every system of order n with p outputs has a kernel of lag ℓ = ⌈n/p⌉ in which ℓ·p − n rows have lag
    ℓ − 1. Those rows leave the first sample a little too free, so the states that they add must be removed
    afterwards, and the data fitted again.
    """
    p, q = system.outputs, system.inputs + system.outputs
    lag = -(-system.order // p)
    rows = system.annihilators(lag + 1)
    if lag * p == system.order:
        return rows, None
    short = system.annihilators(lag).reshape(-1, q, lag)
    early, late = (np.pad(short, [(0, 0), (0, 0), ends]).reshape(len(short), -1) for ends in ((0, 1), (1, 0)))
    long = np.linalg.svd(np.vstack([early, late]) @ rows.T)[2][2 * len(short) :] @ rows
    # A long row could take on any multiple of a short row, in either place, without changing the system.
    spaces = [np.eye(q * (lag + 1))[np.arange(q * (lag + 1)) % (lag + 1) > 0]] * len(short)
    spaces += [linalg.null_space(np.vstack([early, late])).T] * len(long)
    return np.vstack([late, long]), np.vstack(
        [np.kron(space, row) for space, row in zip(spaces, np.eye(p), strict=True)]
    )
