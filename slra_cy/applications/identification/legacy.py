"""Where the original package's start or iteration leads to no model, the search gives it another start."""

import contextlib
import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ...checks import Array
from ...errors import InputError
from ...solvers.problem import Problem
from ...solvers.search import Settings
from ...solvers.solve import solve_problem
from .experiments import LowRank
from .identify import identify_experiments
from .model_class import ModelClass
from .starts import system_estimates

_ABSURD = 1e4  # times the data's size: a start this far off is an unstable kernel under initial conditions
_CLEARLY = 0.5  # of the original's cost: short of this, its own numbers are worth more to its users


class Retraced(NamedTuple):
    """A run of the original's iteration: what its caller wants of it, and how it went."""

    answer: Any
    cost: float
    first_cost: float
    is_exhausted: bool


def retraced_or_restarted(
    retrace: Callable[[Array | None], Retraced], problem: LowRank, models: ModelClass | None
) -> tuple[Any, str]:
    """The answer from the original's start; or if that fails another, and what went wrong.

    An exact input that excites little, as an impulse, can make that start infeasible, or nearly so.
    With missing samples the iteration can stall far from the minimum.
    """

    def restarted() -> Retraced:
        checked, settings = Problem(*problem), Settings()
        estimates = system_estimates(models, checked, settings) if models else ()
        return retrace(solve_problem(checked, settings, estimates=estimates).kernel)

    try:
        first = retrace(None)
    except InputError as error:
        if error.argument not in ("weights", "s.w"):
            raise
        return restarted().answer, "the original's start cannot keep the exact samples"
    heaviest = problem.weights.max(where=problem.weights < np.inf, initial=0)
    size = math.sqrt(heaviest * problem.p.size) * np.nanmax(abs(problem.p))
    if (first.is_exhausted and np.isnan(problem.p).any()) or math.sqrt(first.first_cost) > _ABSURD * size:
        with contextlib.suppress(InputError):
            if (other := restarted()).cost < _CLEARLY * first.cost:
                return other.answer, f"the original's iteration ended at the far higher cost {first.cost:.6g}"
    return first.answer, ""


def identified_kernel(models: ModelClass, *arguments: Any) -> Array:
    """The kernel of `identify`, for where the original's has no model, as for a step or spare poles.

    The arguments are the data, inputs, lag, order and initial conditions that `models` was made from.
    """
    data, inputs, lag, order, initial = arguments
    model = identify_experiments(data, inputs, lag, Settings(), order=order, initial=initial)
    return models.kernel_of("start", model)
