"""The default method: Gauss-Newton and Newton steps on the Grassmann manifold, from a chosen start."""

import dataclasses
import math
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from ...checks import Array
from ...kernels.cost import Cost
from ...optimizers import gauss_newton
from ...optimizers.objective import Objective
from ...optimizers.run import Run
from ...results import SPARSE, UNDETERMINED, Callback, Result
from ..candidates import candidates
from ..problem import Problem
from .charts import Chart
from .constraint import SubspaceChart, nearest_kernel, orthonormal
from .grassmann import GrassmannChart
from .inner import make_cost
from .real_form import RealForm, real_matrix

MAX_ITERATIONS = 500
_ROUGH_ITERATIONS = 10
_RIVAL = 1.25  # of the least cost at a start
_MOST_COVARIANCE = 1000  # kernel entries
ZERO = 1e-30  # a cost that is this fraction of the data's squared norm is rounding


class Infeasible(Exception):
    """No p̂ that keeps the fixed elements has any of the starting kernels."""


class Method(NamedTuple):
    """`chart(cost, kernel, psi, floor)` gives an objective whose `kernel()` follows the iterates."""

    chart: Callable[[Cost, Array, Array | None, float], Any]
    minimize: Callable[[Objective, Run], None]


def tangent_chart(cost: Cost, kernel: Array, psi: Array | None, floor: float) -> Chart:
    return GrassmannChart(cost, kernel, floor) if psi is None else SubspaceChart(cost, kernel, psi, floor)


DEFAULT = Method(tangent_chart, gauss_newton.minimize)


def is_cut_short(max_iterations: int | None) -> bool:
    """Whether the caller asks for less work than the default, and so for no further descents."""
    return max_iterations is not None and max_iterations < MAX_ITERATIONS


def run(
    problem: Problem,
    kernel0: Array | None,
    constraint: Array | None,
    max_iterations: int | None,
    callback: Callback | None,
    method: Method = DEFAULT,
) -> Result:
    """Solve a real or complex problem. Raises `Infeasible` if it has nowhere to start."""
    if kernel0 is None:
        starts: Iterable[Array] = candidates(problem, constraint, _rough_kernel)
    else:
        starts = [kernel0 if constraint is None else nearest_kernel(kernel0, constraint)]
    if not problem.is_complex:
        return _descend(method, problem, starts, constraint, max_iterations, callback)

    form = RealForm(problem)
    unit = form.problem.cost_scale
    result = _descend(
        method,
        form.problem,
        map(real_matrix, starts),
        form.constraint(constraint),
        max_iterations,
        callback and (lambda iteration, cost, R: callback(iteration, unit * cost, form.complex_kernel(R))),
    )
    kernel = form.complex_kernel(result.kernel)
    return dataclasses.replace(
        result,
        p=form.complex_parameters(result.p),
        kernel=kernel if constraint is not None else orthonormal(kernel),
        cost=unit * result.cost,
        history=unit * result.history,
        covariance=None,
    )


def _rough_kernel(problem: Problem, constraint: Array | None) -> list[Array]:
    try:
        return [run(problem, None, constraint, _ROUGH_ITERATIONS, None).kernel]
    except Infeasible:
        return []


def _most_promising(cost: Cost, starts: list[Array], psi: Array | None, floor: float) -> Array:
    """The start of least cost. If one beyond a ridge costs nearly as little, a few steps from each decide."""
    if len(starts) == 1:
        return starts[0]
    values = [cost.value(kernel) for kernel in starts]
    first, *others = sorted(range(len(starts)), key=values.__getitem__)
    rivals = [starts[first]]
    for k in others:
        is_close = cost.d == 1 and floor < values[k] < _RIVAL * values[first]
        if is_close and all(cost.value(_midway(starts[k], rival)) > values[k] for rival in rivals):
            rivals.append(starts[k])

    def reached(kernel: Array) -> float:
        run = Run(_ROUGH_ITERATIONS)
        DEFAULT.minimize(DEFAULT.chart(cost, kernel, psi, floor), run)
        return float(run.history[-1, 1])

    return min(rivals, key=reached) if len(rivals) > 1 else rivals[0]


def _midway(one: Array, other: Array) -> Array:
    return np.asarray(
        one / np.linalg.norm(one) + other / np.copysign(np.linalg.norm(other), np.vdot(one, other))
    )


def _descend(
    method: Method,
    problem: Problem,
    starts: Iterable[Array],
    psi: Array | None,
    max_iterations: int | None,
    callback: Callback | None,
) -> Result:
    cost = make_cost(problem)
    floor = ZERO * problem.rows * problem.squared_norm()
    chart = method.chart(cost, _most_promising(cost, list(starts), psi, floor), psi, floor)
    run = Run(MAX_ITERATIONS if max_iterations is None else max_iterations)
    if callback is not None:
        run.callback = lambda iteration, f, x, slope: callback(iteration, f, chart.kernel())
    method.minimize(chart, run)
    history = run.history[:, 1].copy()
    if history[0] == math.inf:
        raise Infeasible
    kernel = chart.kernel()
    p = cost.approximation(kernel)
    history[-1] = f = cost.value(kernel)
    converged, message = run.converged, run.message
    if not cost.is_determined(kernel):
        converged, message = False, UNDETERMINED if converged else f"{message}, and {SPARSE}"
    if psi is not None and (problem.d == 1 or psi.shape[1] == problem.rows):
        kernel = orthonormal(kernel)
    covariance = _covariance(problem, cost, chart, run.root, f) if converged and method is DEFAULT else None
    return Result(p, kernel, f, run.iterations, converged, message, history, covariance)


def _covariance(problem: Problem, cost: Cost, chart: Chart, root: Array | None, f: float) -> Array | None:
    """σ²·(CᵀC)⁻¹, where σ² is the cost per degree of freedom."""
    freedom = problem.columns * cost.d - problem.missing.size - chart.n
    if root is None or freedom <= 0 or not chart.n or cost.d * cost.m > _MOST_COVARIANCE:
        return None
    return f / freedom * chart.spread(root)
