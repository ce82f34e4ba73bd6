"""Further descents: from the models of other lags, and at a reduced order."""

import contextlib
from typing import Any

import numpy as np
from scipy import linalg

from ...checks import Array, InputError
from ...solvers.problem import Problem
from ...solvers.result import Result
from ...solvers.solve import solve_problem
from .model_class import ModelClass
from .reduction import reductions
from .smoothing import Fit
from .statespace import System, realize

_MOST_CHARTS = 4  # the constraint that keeps an order suits only systems near the one that it was made for
_MOST_WORK = 1e7  # equations × parameters², up to which other lags are tried
_ROUGH = 20  # iterations for a model that is only a start, and for a start to prove itself
_EXACT = 1e-20  # of the data's squared norm: a cost that no other start can better


def from_other_lags(models: ModelClass, problem: Problem, result: Result) -> Result:
    """The best of this result and of descents from a shorter model and from a longer one, reduced."""
    work = problem.columns * problem.d * (problem.d * problem.rank) ** 2
    is_exact = result.cost <= _EXACT * problem.squared_norm() * problem.cost_scale
    if not models.inputs or not models.lag or models.is_reduced or work > _MOST_WORK or is_exact:
        return result
    for lag in (models.lag - 1, models.lag + 2):
        with contextlib.suppress(InputError, np.linalg.LinAlgError):  # too few samples, or no proper model
            other = ModelClass(models.data, models.inputs, lag, None, None)
            rough = solve_problem(Problem(*other.problem()), max_iterations=_ROUGH)
            system = realize(rough.kernel, models.data.variables)
            start = next(reductions(system, models.order)) if lag > models.lag else system
            found = solve_problem(problem, kernel0=models.kernel_of("start", start), max_iterations=_ROUGH)
            if found.cost < result.cost * (1 - 1e-6):
                found = found if found.converged else solve_problem(problem, kernel0=found.kernel)
                realize(found.kernel, models.data.variables)
                result = found if found.converged or not result.converged else result
    return result


def refined(models: ModelClass, fit: Fit, result: Result, limit: Any) -> tuple[Fit, Result]:
    """Descend from the reduction. Spurious poles can spoil that, so the shortest lag gives a start too."""
    shortest = models.with_shortest_lag()
    problem = Problem(*shortest.problem())
    systems = [fit.system]
    if shortest.lag < models.lag:
        with contextlib.suppress(InputError):
            free = solve_problem(problem, max_iterations=limit)
            systems.append(shortest.fit(free.kernel, free.p, free.cost).system)
    for system in systems:
        with contextlib.suppress(InputError):  # a start that is infeasible, or ends at no proper model
            for _ in range(_MOST_CHARTS):
                kernel, psi = _kernel_of_order(system)
                found = solve_problem(problem, kernel0=kernel, constraint=psi, max_iterations=limit)
                other = shortest.fit(found.kernel, found.p, found.cost)
                if other.cost <= fit.cost * (1 + 1e-9 * found.converged):
                    fit, result = other, found
                if found.converged or psi is None or limit is not None:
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
