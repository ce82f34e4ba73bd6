"""From directions to the nearest local minimum of the Frobenius distance, by damped Gauss-Newton steps.

The weights are fitted to the directions. A step changes the term w·vᵈ by d·vᵈ⁻¹·z, and with G = VᴴV the
Gauss-Newton matrix acts on Z = [z₁ …] as

    Z ↦ d·Z·(G∘ᵈ⁻¹)ᵀ + d·(d − 1)·V·(G∘ᵈ⁻² ∘ VᴴZ)ᵀ,

where ∘ is taken element by element. So a step never forms the Jacobian, which has a row for each entry.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import linalg

from ...checks import Array
from ...optimizers import damped
from ...optimizers.krylov import solution
from ...optimizers.run import Run
from ...solvers.search import Limits
from ...status import Status
from .forms import Form, powers

_MAX_ITERATIONS = 300
_ZERO = 1e-30  # a cost that is this fraction of the tensor's squared norm is rounding
_REAL = 1e-9  # an imaginary part this small, in a vector whose largest element is 1, is what the steps left
_APART = 1e-8  # the inverse condition of the terms' Gram matrix down to which it gives their weights
_CANCELLING = 3.0  # the norm of the weights, over the tensor's
_DAMPING = 0.3  # at the start, beside a diagonal of 1 or more
_DIRECT = 300  # unknowns, up to which a factorization is quicker than conjugate residuals
_SOLVED, _MOST_PRODUCTS = 1e-3, 300


class Terms(NamedTuple):
    """Weights by falling magnitude, their unit vectors, their cost, and the run that led to them."""

    weights: Array
    vectors: Array
    cost: float
    iterations: int = 0
    status: Status = Status.EXACT


def fitted(form: Form, vectors: Array) -> Terms:
    """The best weights for these directions, which are real if they are so to working accuracy."""
    vectors = vectors / np.take_along_axis(vectors, np.abs(vectors).argmax(axis=0)[None], axis=0)
    if np.abs(vectors.imag).max() < _REAL and np.isrealobj(form.entries):
        vectors = vectors.real
    point = _Point(form, vectors)
    order = np.argsort(-np.abs(point.weights), kind="stable")
    return Terms(point.weights[order], point.vectors[:, order], point.value)


def cancels(weights: Array, form: Form) -> bool:
    """Whether the terms are much larger than their sum."""
    return bool(np.linalg.norm(weights) > _CANCELLING * form.norm)


def descend(form: Form, vectors: Array, limits: Limits, is_patient: bool = True) -> Terms:
    """Real directions of a real tensor stay real. The callback is shown unit vectors.

    A descent crosses plateaus, so its pace tells nothing of its end, and a target is ignored. But unless it
    `is_patient`, it is abandoned when it creeps with terms that cancel: those mostly grow without end.
    """
    start = fitted(form, vectors)
    trail = [_Point(form, start.vectors)]

    def watch(iteration: int, cost: float, point: _Point) -> bool:
        run.target = 0 if not is_patient and cancels(point.weights, form) else math.inf
        return bool(limits.callback and limits.callback(iteration, cost, point.vectors.copy()))

    limit = _MAX_ITERATIONS if limits.max_iterations is None else limits.max_iterations
    run = Run(limit, callback=lambda iteration, cost, x, slope: watch(iteration, cost, trail[0]))
    end = damped.minimize(trail, run, _DAMPING * form.order, _ZERO * form.norm**2)
    found = fitted(form, end.vectors) if run.iterations else start
    return found._replace(iterations=run.iterations, status=run.status)


class _Point:
    """Unit vectors, with the weights that suit them."""

    def __init__(self, form: Form, vectors: Array) -> None:
        self.form = form
        self.vectors = V = (vectors / np.linalg.norm(vectors, axis=0)).astype(
            np.result_type(vectors, form.entries)
        )
        self._lower, self._gram = form.unfolding_scales[:, None] * powers(V, form.order - 1), V.conj().T @ V
        values, basis = np.linalg.eigh(self._gram**form.order)
        if values[0] > _APART * values[-1]:
            self.weights, self._residual = np.zeros(V.shape[1], V.dtype), form.unfolding
            for _ in range(2):  # the second pass wins back what the normal equations lose
                sums = np.sum(V.conj() * (self._residual @ self._lower.conj()), axis=0)
                self.weights = self.weights + basis @ (sums @ basis.conj() / values)
                self._residual = form.unfolding - V * self.weights @ self._lower.T
        else:
            terms = form.scales[:, None] * powers(V, form.order)
            self.weights = np.linalg.lstsq(terms, form.scales * form.entries, rcond=None)[0]
            self._residual = form.unfolding - V * self.weights @ self._lower.T
        self.value = float(np.vdot(self._residual, self._residual).real)

    @cached_property
    def slope(self) -> Array:
        return np.asarray(-self.form.order * self._residual @ self._lower.conj())

    def moved(self, step: Array) -> "_Point":
        vectors = self.vectors * self.weights + step
        return _Point(self.form, np.where(np.linalg.norm(vectors, axis=0) > 1e-150, vectors, self.vectors))

    def damped_step(self, damping: float) -> Array:
        """A light term is damped more, since the same z turns it further."""
        V, d, (n, rank) = self.vectors, self.form.order, self.vectors.shape
        sizes = abs(self.weights) + 1e-8 * self.form.norm + 1e-300
        cross = d * (d - 1) * self._gram ** (d - 2)
        own = d * self._gram ** (d - 1) + np.diag(damping * sizes.mean() / sizes)
        try:
            if V.size <= _DIRECT:
                H = (V[:, None] * cross)[:, :, None] * V.conj().T[:, :, None]
                H[np.arange(n), :, np.arange(n)] += own
                factor = linalg.cho_factor(H.reshape(V.size, V.size), overwrite_a=True, check_finite=False)
                return -linalg.cho_solve(factor, self.slope.ravel(), check_finite=False).reshape(V.shape)
            root = np.linalg.inv(np.linalg.cholesky(own.T))
        except np.linalg.LinAlgError:
            return self.damped_step(max(100 * damping, 1e-14)) if damping < math.inf else 0 * V

        def product(Y: Array) -> Array:
            return np.asarray(Y + V @ (cross * (V.conj().T @ (Y @ root))).T @ root.conj().T)

        return np.asarray(-solution(product, self.slope @ root.conj().T, _SOLVED, _MOST_PRODUCTS) @ root)
