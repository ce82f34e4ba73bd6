"""The image form for any structure: a descent on the set of the p̂ of rank r, by products with S alone.

`kernels/image/defect` describes E, A and D. Lengths here are in the metric D.

A start comes from the minima of ‖p − p̂‖² + λ·‖E‖² as λ rises. Then every iterate has the rank. The cost's
gradient is projected on the null space of A, and after each step Newton's iteration for S*(E) = 0 returns
to the set. So the descent minimizes the weighted cost itself, and ends where its gradient on the set is zero.
"""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from ...checks import Array, require_memory
from ...kernels.image.defect import Defect
from ...kernels.image.products import Products, products_of
from ...optimizers import limited_memory
from ...optimizers.krylov import null_part, solution
from ...optimizers.run import Run
from ...results import Result
from ...status import Status
from ..problem import Problem
from ..search import Limits
from .bases import LOW_RANK
from .form import (
    FLAT,
    MOST_PRODUCTS,
    UNSEEN,
    Estimate,
    Found,
    answer,
    run_from,
    strongest_directions,
    widened,
)
from .shapes import balanced, is_aliased

_PENALTIES = (1.0, 30.0, 1e3, 3e4, 1e6)  # λ·D over W, on average
_ROUGH = 1e-4  # of the penalized cost: a fall that is not worth a step
_ROUGH_STEPS = 50
_NEAR = 0.1  # of σᵣ: from a defect this small, Newton's iteration converges
_LEAST_DAMPING = 1e-7  # under it, the rounding of S*(E) would move p̂ along the set
_RESTORED = 1e-14  # of ‖S(p̂)‖
_NEWTON_STEPS = 12
_PROJECTED = 1e-8  # the gradient's Rayleigh quotient under A, at which it counts as a tangent


class Structured:
    """A `Form`."""

    def __init__(self, problem: Problem) -> None:
        doubles = (16.0 * problem.rank + 40) * problem.p.size * (1 + problem.is_complex)
        require_memory("rank", doubles, "the products with S", "lower it, or use less data")
        self.problem = problem
        self._structure = balanced(problem)
        self.products = products = products_of(self._structure, problem.p.size, problem.is_complex)
        self.rows = products.shape[0]
        self.p = problem.p.astype(complex) if problem.is_complex else problem.p
        weights = problem.element_weights()
        self.is_free = weights < np.inf
        self.weights = np.where(weights < np.inf, weights, 0)
        self.counts = np.where(products.counts > 0, products.counts, products.counts.max() or 1)
        self.root = self.is_free / np.sqrt(self.counts)  # D^(−1/2), for the elements that may change
        usual = np.median(self.weights[self.weights > 0]) if self.weights.any() else 1.0
        self._excess = float(self.weights.max() / usual) or 1.0
        self.trust = np.minimum(weights / usual, 1)
        self.penalty = usual * self.trust.mean() / self.counts.mean()

    def weighted(self, change: Array) -> Array:
        """W·change."""
        W = self.problem.weight_matrix
        return np.asarray(self.weights * change if W is None else W @ change)

    def neglected(self, fit: Estimate | None, count: int, random: np.random.Generator) -> Estimate:
        rest = self.trust / self.trust.mean() * (self.p if fit is None else self.p - fit.state)
        return _strongest(self.products, self.products.matrix(rest, fit is not None), count, random)

    def rough(self, image: Array, near: Estimate | None = None) -> Estimate:
        p = self.trust * self.p + (1 - self.trust) * (0 if near is None else near.state)
        defect = Defect(self.products, np.where(self.is_free, p, self.p), image)
        return _estimate(self._relaxed(defect, _PENALTIES[0]))

    def restarted(self, image: Array) -> Estimate:
        return self.rough(image)

    def is_wild(self, fit: Estimate) -> bool:
        """Never: waves may well grow into a gap."""
        return False

    def given(self, image: Array) -> Estimate:
        products, operand = self._posed, self._posed.left(image)
        penalty = _PENALTIES[-1] * self.penalty
        root = self.is_free / np.sqrt(self.weights + penalty * products.counts)

        def outside(p: Array, is_change: bool) -> Array:
            Z = products.matrix(p, is_change)
            return penalty * products.remainder(p, Z, (operand, products.right(products.across(Z, operand))))

        def curvature(x: Array) -> Array:
            return np.asarray(root * (self.weighted(root * x) + outside(root * x, True)))

        p = self.p - root * solution(curvature, root * outside(self.p, False), 1e-12, MOST_PRODUCTS)
        return _estimate(Defect(self.products, p, self._image_under(self.products, p)))

    def descend(self, start: Estimate, limits: Limits) -> Found:
        defect = self.defect_at(start)
        for penalty in _PENALTIES[1:]:
            if self.size(defect) <= _NEAR * defect.values[-1] and (restored := self.restored(defect)):
                break
            defect = self._relaxed(defect, penalty)
        else:
            restored = self.restored(defect, 5 * _NEWTON_STEPS)
        if restored is None:
            found = Found(_estimate(defect), np.array([self.problem.distance(defect.p)]), Status.INFEASIBLE)
            if limits.callback is not None:
                limits.callback(0, found.cost, widened(self._image(found.fit), self.problem.rank))
            return found
        found = run_from(_OfRank(self, restored), limits, self.problem, self._image, self._excess)
        return found if self._has_rank(found.fit) else found._replace(status=Status.INFEASIBLE)

    def result(self, found: Found) -> Result:
        is_determined = not found.status.converged or self._is_determined(found.fit)
        return answer(self.problem, found, found.fit.state, self._image(found.fit), is_determined)

    @cached_property
    def _posed(self) -> Products:
        problem = self.problem
        if self._structure is problem.structure:
            return self.products
        return products_of(problem.structure, problem.p.size, problem.is_complex)

    def _image(self, fit: Estimate) -> Array:
        return fit.image if self._posed is self.products else self._image_under(self._posed, fit.state)

    def _image_under(self, products: Products, p: Array) -> Array:
        return _strongest(products, products.matrix(p), self.problem.rank, np.random.default_rng(0)).image

    def defect_at(self, fit: Estimate) -> Defect:
        return Defect(self.products, fit.state, fit.image)

    def size(self, defect: Defect) -> float:
        """The length of Cadzow's step, which is about ‖E‖."""
        return float(np.linalg.norm(self.root * defect.slope))

    def curvature(self, defect: Defect) -> Callable[[Array], Array]:
        """A, in coordinates whose metric is the identity."""
        return lambda x: self.root * defect.curvature(self.root * x)

    def restored(self, defect: Defect, steps: int = _NEWTON_STEPS) -> Defect | None:
        """A p̂ of the rank near this one, or None.

        Off the set, A has eigenvalues of (‖E‖/σᵣ)² in place of its zeros, and a full step would shrink p̂ to
        nothing. A damping of ‖E‖/σᵣ prevents that, and keeps the convergence quadratic.
        """
        last, least = math.inf, _LEAST_DAMPING
        for _ in range(steps):
            size, whole = self.size(defect), float(np.linalg.norm(defect.values))
            if size <= _RESTORED * whole or last / 2 < size <= LOW_RANK / 10 * whole:
                return defect
            damping, A = size / max(size, defect.values[-1]), self.curvature(defect)
            least /= 10 if damping < _LEAST_DAMPING and size > last / 4 else 1  # a weak direction holds it up
            damping = max(damping, least)
            step = solution(
                lambda x: (1 - damping) * A(x) + damping * x,  # noqa: B023
                self.root * defect.slope,
                min(max(damping, _RESTORED * whole / size / 3), 0.1),
                MOST_PRODUCTS,
            )
            defect, last = defect.at(defect.p - self.root * step), size
        return None

    def _relaxed(self, defect: Defect, penalty: float) -> Defect:
        run = Run(_ROUGH_STEPS, epsf=_ROUGH)
        floor = 1e-14 * penalty * self.penalty * float(defect.values @ defect.values)
        return limited_memory.minimize([_Penalized(self, defect, penalty * self.penalty)], run, floor).defect

    def _has_rank(self, fit: Estimate) -> bool:
        """By random combinations of the columns. With fixed elements, S*(E) may vanish where E does not."""
        products, U = self.products, fit.image
        probes = products.right(np.random.default_rng(0).standard_normal((3, products.shape[1])))
        given, found = (products.down(products.matrix(p), probes) for p in (self.p, fit.state))
        size = np.linalg.norm(given) + np.linalg.norm(found)
        return bool(np.linalg.norm(found - found @ U.conj().T @ U) <= LOW_RANK * size)

    def _is_determined(self, fit: Estimate) -> bool:
        """Whether no change of the missing elements alone keeps the rank."""
        if not (missing := self.problem.missing).size:
            return True
        A = self.curvature(self.defect_at(fit))
        is_missing, probe = np.zeros(self.p.size, bool), np.zeros_like(self.p)
        is_missing[missing], probe[missing] = True, np.random.default_rng(0).standard_normal(missing.size)
        rest = null_part(lambda x: is_missing * A(x), probe, FLAT, UNSEEN, MOST_PRODUCTS)[0]
        return bool(np.linalg.norm(rest) <= UNSEEN) and not is_aliased(self.problem)


def _strongest(products: Products, Z: Array, count: int, random: np.random.Generator) -> Estimate:
    return strongest_directions(
        lambda U: products.across(Z, products.left(U)),
        lambda L: products.down(Z, products.right(L)),
        products.shape,
        count,
        random,
    )


def _estimate(defect: Defect) -> Estimate:
    return Estimate(defect.strongest(len(defect.U)), defect.values, defect.p)


class _Penalized:
    """A point of ‖p − p̂‖² + λ·‖E‖². Its first step is a weighted step of Cadzow's."""

    def __init__(self, form: Structured, defect: Defect, penalty: float) -> None:
        self.form, self.defect, self.penalty, self.x = form, defect, penalty, defect.p
        self._pull = form.weighted(self.x - form.p)
        self.value = float(np.vdot(self.x - form.p, self._pull).real) + penalty * defect.squared_norm()

    @cached_property
    def slope(self) -> Array:
        return np.asarray(self.form.is_free * (self._pull + self.penalty * self.defect.slope))

    def precondition(self, vector: Array) -> Array:
        return np.asarray(vector / (self.form.weights + self.penalty * self.form.counts))

    def moved(self, step: Array) -> "_Penalized":
        return _Penalized(self.form, self.defect.at(self.x + step), self.penalty)


class _OfRank:
    """A point of the cost on the set. `multiplier` is the y that makes the gradient less A·y a tangent."""

    def __init__(self, form: Structured, defect: Defect | None, multiplier: Array | None = None) -> None:
        self.form, self.value, self._multiplier = form, math.inf, multiplier
        if defect is not None:
            self.defect, self.x = defect, defect.p
            self._pull = form.weighted(self.x - form.p)
            self.value = max(float(np.vdot(self.x - form.p, self._pull).real), 0.0)

    @cached_property
    def slope(self) -> Array:
        form, A = self.form, self.form.curvature(self.defect)
        gradient = form.root * self._pull
        least = 1e-9 * float(np.linalg.norm(gradient))
        if self._multiplier is not None:
            gradient -= A(self._multiplier)
        tangent, change = null_part(A, gradient, _PROJECTED, least, MOST_PRODUCTS)
        self._multiplier = change if self._multiplier is None else self._multiplier + change
        return np.asarray(tangent * np.sqrt(form.counts))

    @cached_property
    def _inverse(self) -> Array:
        """D⁻¹, scaled so that the step along the gradient ends at the least cost."""
        step = self.slope / self.form.counts
        curvature = np.vdot(step, self.form.weighted(step)).real
        return np.asarray(
            (np.vdot(step, self.slope).real / curvature if curvature > 0 else 1) / self.form.counts
        )

    def precondition(self, vector: Array) -> Array:
        return np.asarray(self._inverse * vector)

    def moved(self, step: Array) -> "_OfRank":
        return _OfRank(self.form, self.form.restored(self.defect.at(self.x + step)), self._multiplier)

    def estimate(self) -> Estimate:
        return _estimate(self.defect)
