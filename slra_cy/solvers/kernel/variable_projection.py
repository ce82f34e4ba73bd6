"""One descent over kernels: Gauss-Newton and Newton steps on the Grassmann manifold, by default."""

import copy
import math
from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

from ...checks import Array
from ...errors import InputError
from ...kernels.banded.accuracy import BEST, Accuracy
from ...kernels.cost import Cost
from ...optimizers import gauss_newton
from ...optimizers.objective import Objective
from ...optimizers.run import Run
from ...results import Attempt, Result, ending
from ..problem import Problem
from ..search import Limits
from .charts import Chart
from .constraint import SubspaceChart, orthonormal
from .grassmann import GrassmannChart
from .inner import general_cost, make_cost
from .real_form import RealForm, real_matrix

MOST_COVARIANCE = 1000  # kernel entries, beyond which the covariance would outweigh the rest of the result
ZERO = 1e-30  # a cost that is this fraction of the data's squared norm is rounding


class Infeasible(InputError):
    """No p̂ that keeps the fixed elements has the starting kernel, or none can be computed."""


class Method(NamedTuple):
    """`chart(cost, kernel, psi, floor)` gives an objective whose `kernel()` follows the iterates."""

    chart: Callable[[Cost, Array, Array | None, float], Any]
    minimize: Callable[[Objective, Run], None]


def tangent_chart(cost: Cost, kernel: Array, psi: Array | None, floor: float) -> Chart:
    return GrassmannChart(cost, kernel, floor) if psi is None else SubspaceChart(cost, kernel, psi, floor)


DEFAULT = Method(tangent_chart, gauss_newton.minimize)


class Projection:
    """The cost of a real or complex problem as a function of its kernel. One object serves one thread."""

    def __init__(
        self, problem: Problem, constraint: Array | None, method: Method = DEFAULT, accuracy: Accuracy = BEST
    ) -> None:
        self.problem, self.constraint, self._method = problem, constraint, method
        self._form = form = RealForm(problem) if problem.is_complex else None
        self._real = form.problem if form else problem
        self._psi = form.constraint(constraint) if form else constraint
        self._unit = form.problem.cost_scale if form else 1.0
        self._cost = make_cost(self._real, accuracy)
        self._floor = ZERO * self._real.rows * self._real.squared_norm()
        self._is_soft = False

    def softened(self, ridge: float) -> "Projection":
        """With Γ + ridge·I. It serves until another is made."""
        other = copy.copy(self)
        other._cost, other._is_soft = self._soft_cost.softened(ridge), True
        return other

    @cached_property
    def _soft_cost(self) -> Any:
        return general_cost(self._real, is_soft=True)

    def value(self, kernel: Array) -> float:
        """The cost at a kernel."""
        return self._unit * self._cost.value(real_matrix(kernel) if self._form else kernel)

    def descend(self, kernel: Array, limits: Limits) -> Result | Attempt:
        """From a kernel that obeys the constraint. Raises `Infeasible` if its cost is infinite."""
        form, cost = self._form, self._cost
        chart = self._method.chart(cost, real_matrix(kernel) if form else kernel, self._psi, self._floor)
        run = limits.new_run(lambda: self._as_posed(chart.kernel()), self._unit)
        self._method.minimize(chart, run)
        history = self._unit * run.history[:, 1]
        if history[0] == math.inf:
            raise Infeasible("weights", "the fixed elements are infeasible for the starting kernel")
        if history[-1] > limits.target:
            return Attempt("", history[-1], run.iterations, run.status)

        real = chart.kernel()
        p = cost.approximation(real)
        p, kernel = form.complex_parameters(p) if form else p, self._as_posed(real)
        history[-1] = self._unit * cost.value(real)
        status, remark = run.status, ""
        if not cost.is_determined(real):
            status, remark = status.without_determination()
        has_covariance = (
            status.converged and self._method is DEFAULT and not (form or self._is_soft or limits.tolerance)
        )
        return Result(
            p,
            kernel,
            float(history[-1]),
            run.iterations,
            history=history,
            covariance=self._covariance(chart, run.root, history[-1]) if has_covariance else None,
            **ending(status, remark),
        )

    def _as_posed(self, kernel: Array) -> Array:
        """A kernel of the real form as one of the problem, with orthonormal rows if it may have them."""
        psi, problem = self.constraint, self.problem
        if self._form:
            kernel = self._form.complex_kernel(kernel)
        if psi is None and not self._form:
            return kernel
        is_free = psi is None or problem.d == 1 or psi.shape[1] == problem.rows
        return orthonormal(kernel) if is_free else kernel

    def _covariance(self, chart: Chart, root: Array | None, f: float) -> Array | None:
        """σ²·(CᵀC)⁻¹, where σ² is the cost per degree of freedom."""
        problem = self.problem
        freedom = problem.columns * problem.d - problem.missing.size - chart.n
        if root is None or freedom <= 0 or not chart.n or problem.d * problem.rows > MOST_COVARIANCE:
            return None
        return f / freedom * chart.spread(root)
