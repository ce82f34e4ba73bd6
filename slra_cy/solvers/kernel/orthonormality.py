"""Minimization of f(R) with R·Rᵀ = I as a constraint, or as the exact penalty γ·‖R·Rᵀ − I‖².

Both work on a `KernelMap`, so R may be any function of parameters θ, and other equations may replace
R·Rᵀ = I. Both leave out the directions of θ that change nothing, such as rotations of R's rows,
so that the Gauss-Newton matrix is regular.
"""

import math
from functools import partial

import numpy as np

from ...checks import Array
from ...errors import InputError
from ...kernels.cost import Cost
from ...optimizers import gauss_newton
from ...optimizers.objective import Objective
from ...results import Attempt, Result
from ..problem import Problem
from ..search import Limits
from . import manifold
from .constraint import SubspaceChart, general_form, orthonormal
from .kernel_map import DEPENDENT, KernelMap, turning
from .variable_projection import Method


def _principal(images: Array, count: int | None = None) -> tuple[Array, Array]:
    """The leading left singular vectors, as rows, and their values: `count`, or all that are not noise."""
    left, values, _ = np.linalg.svd(images, full_matrices=False)
    if count is None:
        count = int(np.count_nonzero(values > DEPENDENT * values.max(initial=1)))
    return left.T[:count], np.maximum(values[:count], DEPENDENT * values.max(initial=1))


class Parametrized(Objective):
    """θ = `theta` + x·axes, where `theta` follows the iterates, and a unit of x turns R by about a radian."""

    def __init__(self, cost: Cost, mapping: KernelMap, theta: Array, floor: float) -> None:
        self._cost, self.mapping = cost, mapping
        self._follow(theta, None)
        super().__init__(len(self._axes), floor)

    def kernel(self) -> Array:
        """R at the last iterate."""
        return self._kernel

    def _follow(self, theta: Array, count: int | None) -> None:
        self.theta, self._kernel = theta, self.mapping.kernel(theta)
        slopes = self.mapping.kernel_slopes(theta)
        self._axes = self._choose_axes(slopes, count)
        self._directions = self._axes @ slopes

    def _choose_axes(self, slopes: Array, count: int | None) -> Array:
        raise NotImplementedError

    def _recenter(self, x: Array) -> Array:
        self._follow(self._trial, self.n)
        return np.zeros(self.n)

    def _cost_at(self, theta: Array) -> float:
        self._trial = theta
        return self._cost.value(self.mapping.kernel(theta))

    def _gradient(self) -> Array:
        return self._directions @ self._cost.gradient(self._kernel).ravel("F")

    def _hessian(self) -> Array | None:
        return None if self._cost.stable else self._cost.gram(self._kernel, "hessian", self._directions)


class Constrained(Parametrized):
    """Each step goes along the tangent space of C(θ) = 0, and Newton's iteration brings it back."""

    def __init__(self, cost: Cost, mapping: KernelMap, theta: Array, floor: float) -> None:
        start = mapping.feasible_start(theta)
        if start is None or np.linalg.matrix_rank(mapping.kernel(start)) < cost.d:
            name, equations = ("constraint", "R·Rᵀ = I") if mapping.equations is None else ("C", "C(θ) = 0")
            raise InputError(name, f"no kernel of full row rank with {equations} was found from the start")
        values = np.linalg.svd(mapping.defect_slopes(start), compute_uv=False)
        self._independent = int(np.count_nonzero(values > DEPENDENT * values.max(initial=0)))
        super().__init__(cost, mapping, start, floor)

    def _choose_axes(self, slopes: Array, count: int | None) -> Array:
        tangents = np.linalg.svd(self.mapping.defect_slopes(self.theta))[0].T[self._independent :]
        size = np.linalg.norm(self.theta) or 1.0
        vectors, values = _principal(size * turning(self._kernel, tangents @ slopes), count)
        return size * vectors @ tangents / values[:, None]

    def _value(self, x: Array) -> float:
        theta = self.mapping.restored(self.theta + x @ self._axes) if x.any() else self.theta
        return math.inf if theta is None else self._cost_at(theta)

    def _model(self) -> tuple[Array, Array]:
        return self._cost.model(self._kernel, self._directions)


class Penalized(Parametrized):
    """f + γ·‖C‖², as one sum of squares. It is exact, since f does not depend on the basis of R's rows."""

    def __init__(self, cost: Cost, mapping: KernelMap, theta: Array, floor: float, weight: float) -> None:
        self._root = math.sqrt(weight)
        super().__init__(cost, mapping, theta, floor + 1e-30 * weight)

    def _choose_axes(self, slopes: Array, count: int | None) -> Array:
        defect_slopes = self.mapping.defect_slopes(self.theta)
        size = np.linalg.norm(self.theta) or 1.0
        vectors, values = _principal(size * np.hstack([turning(self._kernel, slopes), defect_slopes]), count)
        axes = size * vectors / values[:, None]
        self._residual = self._root * self.mapping.defect(self.theta)
        self._jacobian = self._root * (axes @ defect_slopes).T
        self._correction = np.linalg.pinv(defect_slopes, DEPENDENT) / self._root
        return axes

    def _value(self, x: Array) -> float:
        theta = self.theta + x @ self._axes
        if x.any():
            # A large γ makes the valley narrow and curved. Bend the step so that C changes as the model says.
            for _ in range(3):
                surprise = self._root * self.mapping.defect(theta) - self._residual - self._jacobian @ x
                if not np.isfinite(surprise).all():
                    return math.inf
                theta = theta - surprise @ self._correction
        value = self._cost_at(theta) + float(self._root * np.linalg.norm(self.mapping.defect(theta))) ** 2
        return value if value < math.inf else math.inf

    def _gradient(self) -> Array:
        return super()._gradient() + 2 * self._residual @ self._jacobian

    def _hessian(self) -> Array | None:
        hessian = super()._hessian()
        return None if hessian is None else hessian + self._jacobian.T @ self._jacobian

    def _model(self) -> tuple[Array, Array]:
        n = self.n
        felt = _principal(turning(self._kernel, self._directions))[0]
        C, c = self._cost.model(self._kernel, felt @ self._directions)
        rows = np.vstack([np.c_[C @ felt, c], np.c_[self._jacobian, self._residual], np.zeros((n, n + 1))])
        triangle = np.asarray(np.linalg.qr(rows, "r"))
        return triangle[:n, :n], triangle[:n, n]


def _constrained(cost: Cost, kernel: Array, psi: Array | None, floor: float) -> Constrained:
    mapping = KernelMap(orthonormal(general_form(psi, cost.d, cost.m)), np.zeros(kernel.shape))
    objective = Constrained(cost, mapping, mapping.start(kernel), floor)
    if psi is not None and objective.n < SubspaceChart(cost, kernel, psi, floor).n:
        raise InputError(
            "constraint", "allows row spaces that R·Rᵀ = I would rule out; use the default method"
        )
    return objective


def _penalized(cost: Cost, kernel: Array, psi: Array | None, floor: float) -> Penalized:
    """γ is the cost at the start, which bounds the minimum, as exactness needs."""
    start = _constrained(cost, kernel, psi, floor)
    weight = cost.value(start.kernel())
    return Penalized(cost, start.mapping, start.theta, floor, weight if 0 < weight < math.inf else 1.0)


descend = partial(manifold.descend, Method(_constrained, gauss_newton.minimize))
descend_penalized = partial(manifold.descend, Method(_penalized, gauss_newton.minimize))


def descend_mapped(
    mapping: KernelMap,
    weight: float | None,
    thetas: list[Array],
    problem: Problem,
    constraint: Array | None,
    kernel0: Array | None,
    limits: Limits,
) -> Result | Attempt:
    """Minimize a real problem over a given map, by a penalty if there is a `weight`. `thetas` gets each θ.

    `constraint` is the map's Ψ in either form, and serves only to find a start. Raises `Infeasible`.
    """
    objective: Parametrized

    def chart(cost: Cost, kernel: Array, psi: Array | None, floor: float) -> Parametrized:
        nonlocal objective
        arguments = cost, mapping, mapping.start(kernel), floor
        if not np.isfinite(np.append(mapping.kernel(arguments[2]), mapping.defect(arguments[2]))).all():
            raise InputError("kernel0", "gives a start θ at which the kernel or the constraint is not finite")
        objective = Constrained(*arguments) if weight is None else Penalized(*arguments, weight)
        return objective

    def record(iteration: int, cost: float, kernel: Array) -> bool:
        thetas.append(objective.theta)
        return bool(limits.callback and limits.callback(iteration, cost, kernel))

    method = Method(chart, gauss_newton.minimize)
    constraint = constraint if mapping.is_plain else None
    return manifold.descend_by(method, problem, constraint, kernel0, limits._replace(callback=record))
