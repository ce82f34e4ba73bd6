"""Minimization in the charts R = [X −I]·Π, with a new permutation Π whenever X grows (Usevich and Markovsky).

Every row space has a chart in which no element of X exceeds 1. Moving an element x of X into the identity
multiplies the determinant of the chosen columns by |x|, so doing that to the largest, while it exceeds 1,
ends in such a chart. Under a constraint R = Θ·Ψ, all this applies to Θ.
"""

import math

import numpy as np
from scipy import linalg

from ...checks import Array
from ...errors import InputError
from ...kernels.cost import Cost
from ...optimizers import gauss_newton
from ...results import Attempt, Result
from ..problem import Problem
from ..search import Limits
from . import manifold
from .charts import Chart
from .fixed_chart import normal_form
from .variable_projection import Method

BOUND = math.sqrt(2)


def bounded_basis(kernel: Array, psi: Array | None) -> Array:
    """The rows of Ψ (by default I), in an order in which the kernel is [X −I]·Ψ with |X| ≤ 1."""
    basis = np.eye(kernel.shape[1]) if psi is None else psi
    theta = np.linalg.lstsq(basis.T, kernel.T, rcond=None)[0].T
    chosen = linalg.qr(theta, mode="r", pivoting=True)[1][: len(kernel)]
    while True:
        sizes = np.abs(np.linalg.solve(theta[:, chosen], theta))
        row, column = np.unravel_index(sizes.argmax(), sizes.shape)
        if not sizes[row, column] > 1 + 1e-9 or column in chosen:
            return basis[np.append(np.setdiff1d(np.arange(len(basis)), chosen), np.sort(chosen))]
        chosen[row] = column


class SwitchingChart(Chart):
    """Steps in X, from the last iterate."""

    def __init__(self, cost: Cost, kernel: Array, psi: Array | None, floor: float) -> None:
        self._cost = cost
        self._basis = np.eye(cost.m) if psi is None else psi / np.linalg.norm(psi, axis=1, keepdims=True)
        super().__init__(cost, cost.d * (len(self._basis) - cost.d), "gauss-newton", floor)
        self._switch(kernel)

    def _switch(self, kernel: Array) -> None:
        origin, directions, self._x = normal_form(kernel, bounded_basis(kernel, self._basis))
        self.move(origin + (self._x @ directions).reshape(-1, len(kernel)).T, directions)

    def _recenter(self, x: Array) -> Array:
        self._x = self._x + x
        if np.abs(self._x).max() > BOUND:
            self._switch(self.kernel(x))
            self._cost.value(self.kernel())
        else:
            self.move(self.kernel(x), self.directions)
        return np.zeros(self.n)


def require_charts(problem: Problem, constraint: Array | None) -> None:
    """Refuse the kernels that are not all of the real form [X −I]·Ψ."""
    if problem.is_complex:
        raise InputError("p", "must be real for chart switching; the default method takes complex problems")
    if constraint is not None and constraint.shape[1] != problem.rows:
        raise InputError("constraint", f"must have {problem.rows} columns (R = ΘΨ) for chart switching")


def descend(
    problem: Problem, constraint: Array | None, kernel0: Array | None, limits: Limits
) -> Result | Attempt:
    """The default method's optimizer in these charts."""
    require_charts(problem, constraint)
    method = Method(SwitchingChart, gauss_newton.minimize)
    return manifold.descend(method, problem, constraint, kernel0, limits)
