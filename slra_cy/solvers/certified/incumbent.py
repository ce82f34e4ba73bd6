"""The best point known, and the test of a bound against it."""

import contextlib
import math
import time
from dataclasses import replace

import numpy as np

from ...checks import Array
from ...errors import InputError
from ...results import Result
from ..kernel.inner import make_cost
from ..problem import Problem
from ..search import Settings
from ..solve import solve_problem
from .budget import Budget

_GRACE = 0.2  # seconds for the first descent, however short the limit
_ZERO = 1e-26  # a cost that is this fraction of the data's squared norm is rounding


class Incumbent:
    """The lowest local minimum found. `result` is in the caller's units, and `cost` in the problem's."""

    def __init__(self, problem: Problem, tolerance: float, settings: Settings, budget: Budget) -> None:
        self.problem, self.tolerance, self._budget = problem, tolerance, budget
        end = max(budget.deadline, time.monotonic() + _GRACE)
        is_late = None if problem.is_banded else lambda *_: time.monotonic() > end  # a descent may be slow
        self._callback = settings.callback
        self._settings = replace(settings, callback=is_late, deadline=budget.deadline)
        self.function = make_cost(problem)
        self.zero = _ZERO * problem.squared_norm()
        self.history: list[float] = []
        first = solve_problem(problem, self._settings)
        self.attempts = first.attempts
        self.keep(first)

    def is_certified_by(self, bound: Array | float) -> Array:
        """Whether no cost above the bound would be a real improvement."""
        allowed = max(self.tolerance * self.cost, self.zero) if self.cost < math.inf else 0
        return np.asarray(self.cost - bound <= allowed)

    def offer(self, kernel: Array, descend: bool = False) -> None:
        """Descend from a kernel if it is already better, or if asked to, and keep the outcome if it is."""
        value = self.function.value(kernel)
        if value < (math.inf if descend else self.cost * (1 - self.tolerance / 8)):
            with contextlib.suppress(InputError):  # the fixed elements can rule a descent out
                result = solve_problem(self.problem, replace(self._settings, effort="quick"), kernel0=kernel)
                self.attempts += (result.attempts[0]._replace(name="box"),)
                if self.cost_of(result) < self.cost * (1 - 1e-13):
                    self.keep(result)

    def keep(self, result: Result) -> None:
        self.result, self.cost = result, self.cost_of(result)
        self.history.append(result.cost)
        if self._callback is not None and self._callback(len(self.history) - 1, result.cost, result.kernel):
            self._budget.is_stopped = True

    def cost_of(self, result: Result) -> float:
        """The cost in the problem's units, in which it cannot underflow; infinite if it is not attained."""
        unit, p = self.problem.cost_scale, result.p / self.problem.scale
        cost = result.cost / unit if min(result.cost, unit) > 1e-290 else self.problem.distance(p)
        return cost if self.is_feasible(result) else max(cost, self.function.value(result.kernel))

    def is_feasible(self, result: Result) -> bool:
        return self.problem.has_low_rank(result.p / self.problem.scale, result.kernel)
