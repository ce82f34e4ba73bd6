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
from scipy.linalg import lapack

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
    return _Point(form, _plain(form, vectors)).terms()


def _plain(form: Form, vectors: Array) -> Array:
    vectors = vectors / vectors[np.abs(vectors).argmax(axis=0), np.arange(vectors.shape[1])]
    return vectors.real if np.abs(vectors.imag).max() < _REAL and np.isrealobj(form.entries) else vectors


def cancels(weights: Array, form: Form) -> bool:
    """Whether the terms are much larger than their sum."""
    return bool(np.linalg.norm(weights) > _CANCELLING * form.norm)


def descend(form: Form, vectors: Array, limits: Limits, is_patient: bool = True) -> Terms:
    """Real directions of a real tensor stay real. The callback is shown unit vectors.

    A descent crosses plateaus, so its pace tells nothing of its end, and a target is ignored. But unless it
    `is_patient`, it is abandoned when it creeps with terms that cancel: those mostly grow without end.
    """
    trail = [_Point(form, _plain(form, vectors))]

    def watch(iteration: int, cost: float, point: _Point) -> bool:
        run.target = 0 if not is_patient and cancels(point.weights, form) else math.inf
        return bool(limits.callback and limits.callback(iteration, cost, point.vectors.copy()))

    limit = _MAX_ITERATIONS if limits.max_iterations is None else limits.max_iterations
    run = Run(limit, callback=lambda iteration, cost, x, slope: watch(iteration, cost, trail[0]))
    end = damped.minimize(trail, run, _DAMPING * form.order, _ZERO * form.norm**2)
    found = fitted(form, end.vectors) if run.iterations else end.terms()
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

    def terms(self) -> Terms:
        order = np.argsort(-np.abs(self.weights), kind="stable")
        return Terms(self.weights[order], self.vectors[:, order], self.value)

    @cached_property
    def slope(self) -> Array:
        return np.asarray(-self.form.order * self._residual @ self._lower.conj())

    def moved(self, step: Array) -> "_Point":
        vectors = self.vectors * self.weights + step
        return _Point(self.form, np.where(np.linalg.norm(vectors, axis=0) > 1e-150, vectors, self.vectors))

    def damped_step(self, damping: float) -> Array:
        """A light term is damped more, since the same z turns it further."""
        d, sizes = self.form.order, abs(self.weights) + (1e-8 * self.form.norm + 1e-300)
        cross = d * (d - 1) * self._gram ** (d - 2)
        own = d * self._gram ** (d - 1) + np.diag(damping * sizes.sum() / len(sizes) / sizes)
        solved = _by_factorization if self.vectors.size <= _DIRECT else _by_products
        if (step := solved(self.vectors, own, cross, -self.slope)) is None:
            return self.damped_step(max(100 * damping, 1e-14)) if damping < math.inf else 0 * self.slope
        return step


def _by_factorization(V: Array, own: Array, cross: Array, right: Array) -> Array | None:
    """The Z with Z·ownᵀ + V·(cross ∘ VᴴZ)ᵀ = right, or None if rounding leaves that matrix indefinite."""
    H = (V[:, None] * cross)[:, :, None] * V.conj().T[:, :, None]
    np.einsum("ikil->ikl", H)[:] += own
    solve = lapack.zposv if H.dtype.kind == "c" else lapack.dposv
    _, Z, failed = solve(H.reshape(V.size, -1).T, right.conj().ravel(), lower=True, overwrite_a=True)
    return None if failed else Z.conj().reshape(V.shape)


def _by_products(V: Array, own: Array, cross: Array, right: Array) -> Array | None:
    """The same, roughly."""
    try:
        root = np.linalg.inv(np.linalg.cholesky(own.T))
    except np.linalg.LinAlgError:
        return None

    def product(Y: Array) -> Array:
        return np.asarray(Y + V @ (cross * (V.conj().T @ (Y @ root))).T @ root.conj().T)

    return np.asarray(solution(product, right @ root.conj().T, _SOLVED, _MOST_PRODUCTS) @ root)
