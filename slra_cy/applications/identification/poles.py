"""Identification with some poles known."""

import contextlib
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from scipy import linalg

from ...checks import Array
from ...errors import InputError, NumericalError
from ...kernels.cost import Cost
from ...models.eigen import eigenpairs
from ...models.recurrence import checked_poles
from ...models.statespace import realize
from ...optimizers import gauss_newton
from ...results import Result
from ...solvers.kernel import manifold
from ...solvers.kernel.constraint import orthonormal
from ...solvers.kernel.kernel_map import KernelMap
from ...solvers.kernel.orthonormality import Constrained
from ...solvers.kernel.variable_projection import Method
from ...solvers.problem import Problem
from ...solvers.search import Settings
from ...solvers.solve import solve_by, solve_problem
from ...solvers.starts import Start
from .freedom import within
from .model_class import ModelClass


@dataclass(frozen=True, kw_only=True)
class _KnownPoles(KernelMap):
    """θ = vec(R), under the equations that det P, scaled to unit norm, has no part along `remainder`."""

    lag: int
    remainder: Array

    def defect(self, theta: Array) -> Array:
        determinant = self._determinants(theta[None] / abs(theta).max())[0]
        return np.asarray(self.remainder @ determinant / (np.linalg.norm(determinant) or math.nan))

    def defect_slopes(self, theta: Array) -> Array:
        # A determinant is linear in each entry, so differences over whole steps are its exact slopes.
        unit = abs(theta).max()
        values = self._determinants(theta / unit + np.eye(len(theta) + 1, len(theta)))
        size = np.linalg.norm(values[-1]) or math.nan
        slopes, direction = (values[:-1] - values[-1]) / size / unit, values[-1] / size
        return np.asarray((slopes - np.outer(slopes @ direction, direction)) @ self.remainder.T)

    def _determinants(self, thetas: Array) -> Array:
        """The coefficients of det P for each row, from its values at the roots of unity."""
        p, count = len(self.offset), self.remainder.shape[1]
        P = thetas.reshape(len(thetas), -1, self.lag + 1, p)[:, -p:].swapaxes(1, 2)
        return np.fft.irfft(np.linalg.det(np.fft.rfft(P, count, axis=1)), count)


def pole_polynomial(poles: Any, models: ModelClass) -> Array:
    """The real monic polynomial with these roots and their conjugates, lowest degree first."""
    roots = checked_poles("poles", poles, False)
    if len(roots) > models.order:
        raise InputError(
            "poles", f"are {len(roots)} with their conjugates, more than the order, {models.order}"
        )
    if len(roots) and models.is_reduced:
        raise InputError(
            "poles", "cannot be combined with a lower order, since the reduction would move them"
        )
    return np.atleast_1d(np.poly(roots)).real[::-1]


def solve_with_poles(
    problem: Problem,
    models: ModelClass,
    factor: Array,
    kernel0: Array | None,
    excited: Array | None,
    settings: Settings,
    without_poles: Callable[[Settings], Result],
) -> Result:
    """Minimize over the kernels [Q P] for which `factor` divides det P.

    With one row that is a linear constraint, and the free minimum, `without_poles(settings)`, gives one
    more start. With more rows it is not linear, and that is the only start.
    """
    multiples = linalg.convolution_matrix(factor, models.order + 2 - len(factor)).T
    poles, silent = np.roots(factor[::-1]), replace(settings, callback=None)

    def from_free_model() -> Iterator[Start]:
        with contextlib.suppress(InputError):  # the samples are too few for a free model
            if settings.effort != "quick":
                yield "moved poles", _moved_poles(without_poles(silent).kernel, models, poles)

    if models.rows == 1:
        psi = within(excited, models, multiples)
        return solve_problem(
            problem,
            settings,
            kernel0=kernel0,
            constraint=psi,
            estimates=from_free_model(),
            admits=models.is_proper,
        )

    free = without_poles(silent)
    remainder = np.linalg.svd(multiples)[2][len(multiples) :]

    def chart(cost: Cost, kernel: Array, psi: Array | None, floor: float) -> Constrained:
        mapping = _KnownPoles(
            np.eye(kernel.size), np.zeros(kernel.shape), lag=models.lag, remainder=remainder
        )
        return Constrained(cost, mapping, kernel.ravel("F"), floor)

    descend = partial(manifold.descend, Method(chart, gauss_newton.minimize), problem, None)
    start = _moved_poles(free.kernel, models, poles)
    try:
        return solve_by(descend, problem, replace(settings, effort="quick", starts=1), start, "moved poles")
    except InputError:
        raise NumericalError(
            "poles", "no model with these poles was found; a start near one may help"
        ) from None


def _moved_poles(kernel: Array, models: ModelClass, poles: Array) -> Array:
    """The same system with its nearest poles moved to the given ones: real to real, complex to complex."""
    system = realize(kernel, models.series.variables)
    values, vectors = eigenpairs(system.A)
    values, unmoved = values.astype(complex), np.ones(len(values), bool)
    for pole in poles:
        is_alike = unmoved & (np.sign(values.imag) == np.sign(pole.imag))
        if is_alike.any():
            nearest = np.where(is_alike, abs(values - pole), np.inf).argmin()
            values[nearest], unmoved[nearest] = pole, False
    A = (vectors * values @ np.linalg.pinv(vectors)).real
    moved = system._replace(A=A).kernel(models.lag)
    return kernel if moved is None else orthonormal(moved)
