"""The image form for a matrix without structure: variable projection over one factor of p̂ = Uᵀ·L.

The factor of the longer side is eliminated, by a small least-squares problem for each of its lines. The
preconditioner is the same kind of problem for the other factor, so a first step is one of alternating least
squares, and later ones add the curvature that alternation ignores. The work follows the known entries.
"""

import copy
import math
from functools import cached_property

import numpy as np
from scipy import sparse

from ...checks import Array
from ...kernels.image.defect import orthonormal_rows
from ...kernels.image.lines import Lines, inverse_roots, solved, times, times_adjoint
from ...optimizers import damped, limited_memory
from ...optimizers.krylov import Product, null_part, solution
from ...optimizers.run import Run
from ...results import Result
from ...status import Status
from ..problem import Problem
from ..search import Limits
from .form import FLAT, MOST_PRODUCTS, UNSEEN, Estimate, Found, answer, run_from, strongest_directions
from .shapes import layout

# The ridge starts at a share of the weakest direction's curvature, and falls by a factor a stage. It is done
# when it is under half of every line's curvature, or is negligible.
_FIRST, _FALL, _FREE, _NEGLIGIBLE = 0.1, 0.2, 0.5, 1e-4
_STAGES, _STEPS, _ROUGH = 20, 30, 1e-4  # at most; steps in each; the share of the cost not worth a step
_RESTART_STEPS, _DAMPING, _SOLVED = 80, 0.1, 1e-3  # of a restart. Rougher solutions lose its wide basin
_MOST_FOR_STEP = 300  # products
_STEADY = 1e-9  # added to the preconditioner, so that rounding does not move what no entry shows
_TAME, _STIFFEN = 5.0, 30.0  # times the median: the greatest weight for a start; and its factor a stage
_WILD = 3.0  # a fit whose entries are so many times as large as the known ones is on its way to infinity


class Unstructured:
    """A `Form`, for a problem that `is_plain`. The factor of the `inner` lines is eliminated."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.rows = problem, problem.rows
        self._order, self._positions = order, positions = layout(problem)
        is_known = np.ones(problem.p.size, bool)
        is_known[problem.missing] = False
        known = np.flatnonzero(is_known[positions])
        count, length = (problem.rows, problem.columns)[:: 1 if order == "C" else -1]
        starts = np.searchsorted(known, np.arange(count + 1) * length).astype(np.intc)
        places = (known - np.repeat(np.arange(count) * length, np.diff(starts))).astype(np.intc)
        data = problem.p[positions].take(known), places, starts
        weights = None if problem.has_unit_weights else problem.element_weights()[positions].take(known)
        lines = Lines(sparse.csr_array(data, (count, length)), weights)
        self.is_tall = problem.rows > problem.columns
        self._usual = 1.0 if weights is None else float(np.median(weights))
        self._weigh(*(lines, lines.transposed())[:: 1 if order == "C" else -1])

    def _weigh(self, rows: Lines, columns: Lines) -> None:
        self._rows, self._columns = rows, columns
        self.inner, self.outer = (rows, columns)[:: 1 if self.is_tall else -1]
        weights = np.ones(1) if rows.weights is None else rows.weights
        self._mean_weight = float(weights.mean()) * len(rows.values) / self.problem.p.size
        self.excess = float(weights.max()) / self._usual

    def _capped(self, excess: float) -> "Unstructured":
        """With no weight over so many times the usual one."""
        if self.excess <= excess:
            return self
        other = copy.copy(self)
        other._weigh(*(lines.capped(excess * self._usual) for lines in (self._rows, self._columns)))
        return other

    def neglected(self, fit: Estimate | None, count: int, random: np.random.Generator) -> Estimate:
        tame = self._capped(_TAME)
        lines = tame.inner
        rest = lines.values if fit is None else fit.state.residual
        across, down = (lines.place_sums, lines.line_sums)[:: 1 if self.is_tall else -1]
        shape = self.problem.rows, self.problem.columns
        found = strongest_directions(
            lambda U: across(rest, U.T).T, lambda L: down(rest, L.T).T, shape, count, random
        )
        return found._replace(values=found.values / tame._mean_weight)

    def is_wild(self, fit: Estimate) -> bool:
        """A line with no entry to spare is left out: it is fitted exactly, whatever that takes."""
        sides = (fit.state.factor, self.inner), (fit.state.x, self.outer)
        first, second = (factor[lines.counts > len(fit.image)] for factor, lines in sides)
        squares = np.sum((first.conj().T @ first) * (second.conj().T @ second)).real
        tame = self._capped(_TAME)
        return bool(squares * tame._mean_weight > _WILD**2 * tame.inner.norm(tame.inner.values))

    def rough(self, image: Array, near: Estimate | None = None) -> Estimate:
        """The minima of the cost plus λ·(‖U‖² + ‖L‖²), which bounds the nuclear norm, as λ falls.

        Without λ, a line with few entries gets large values early, and leads the fit off to infinity.
        """
        if (tame := self._capped(_TAME)) is not self:
            return self._stiffened(tame.rough(image))
        lines, unit = self._columns, self._mean_weight
        U, values, L = _singular(image.T, lines.line_sums(lines.values, image.T) / unit)
        level = _FIRST * max(values[-1], 1e-8 * values[0])  # what λ takes from each singular value
        for _ in range(_STAGES):
            x = (L if self.is_tall else U).T * np.sqrt(np.maximum(values, level))  # revives a dead direction
            point = limited_memory.minimize([_Point(self, x, unit * level)], Run(_STEPS, epsf=_ROUGH))
            U, values, L = point.singular()
            if level <= _NEGLIGIBLE * values[-1] or point.restraint() < _FREE:
                break
            level *= _FALL
        return _Point(self, (L if self.is_tall else U).T).estimate()

    def restarted(self, image: Array) -> Estimate:
        """Wiberg's method, damped alike in all directions. It is slower than `rough`, but finds the minimum
        of a banded pattern, such as tracks in a film leave, from almost anywhere.
        """
        if (tame := self._capped(_TAME)) is not self:
            return self._stiffened(tame.restarted(image))
        start = self.given(image)
        damping = _DAMPING * self.inner.norm(self.inner.values) / len(image)
        return damped.minimize([start.state], Run(_RESTART_STEPS, epsf=1e-10), damping).estimate()

    def _stiffened(self, fit: Estimate) -> Estimate:
        """From a fit with tame weights, as the heavy ones rise. They would lead a start to fit them alone."""
        x, excess = fit.state.x, _TAME * _STIFFEN
        while excess < self.excess:
            x = limited_memory.minimize(
                [_Point(self._capped(excess), x)], Run(_STEPS, epsf=_ROUGH / excess)
            ).x
            excess *= _STIFFEN
        return _Point(self, x).estimate()

    def given(self, image: Array) -> Estimate:
        table, lines = image.T, self._columns
        if self.is_tall:
            table = solved(lines.line_sums(lines.values, table), inverse_roots(lines.grams(table)))
        return _Point(self, orthonormal_rows(table.T)[0].T).estimate()

    def descend(self, start: Estimate, limits: Limits) -> Found:
        return run_from(start.state, limits, self.problem, lambda fit: fit.image, self.excess)

    def result(self, found: Found) -> Result:
        point: _Point = found.fit.state
        first, second = (point.factor, point.x)[:: 1 if self.is_tall == (self._order == "C") else -1]
        p = (first @ second.T).ravel()
        if not isinstance(self._positions, slice):
            p[self._positions] = p.copy()
        is_moot = found.status is Status.STOPPED or not self.problem.missing.size
        return answer(self.problem, found, p, found.fit.image, is_moot or point.is_determined())


def _singular(left: Array, right: Array) -> tuple[Array, Array, Array]:
    """U, σ and L, with left·rightᵀ = Uᵀ·diag(σ)·L."""
    (U, first), (L, second) = orthonormal_rows(left.T), orthonormal_rows(right.T)
    before, values, after = np.linalg.svd(first.T @ second)
    return before.T @ U, values, after @ L


class _Point:
    """The factor x of the outer lines, and the `factor` of the inner ones that suits it."""

    def __init__(self, form: Unstructured, x: Array, ridge: float = 0) -> None:
        self.form, self.x, self.ridge = form, x.astype(form.inner.values.dtype, "C"), ridge
        self._inner_roots = inverse_roots(form.inner.grams(self.x), ridge)
        self.factor, self.residual = self._fitted(form.inner.values)
        # Further passes win back what the normal equations lose of the light entries.
        for _ in range(0 if ridge else int(math.log10(form.excess)) // 6):
            change, self.residual = self._fitted(self.residual)
            self.factor += change
        size = np.vdot(x, x) + np.vdot(self.factor, self.factor)
        self.value = form.inner.norm(self.residual) + ridge * size.real

    @cached_property
    def slope(self) -> Array:
        return np.asarray(self.ridge * self.x - self.form.inner.place_sums(self.residual, self.factor))

    def precondition(self, vector: Array) -> Array:
        return solved(vector, self._roots)

    def moved(self, step: Array) -> "_Point":
        return _Point(self.form, self.x + step, self.ridge)

    def damped_step(self, damping: float) -> Array:
        """With the lengths of an orthonormal x."""
        metric = damping * np.linalg.inv(self.x.conj().T @ self.x)
        roots = inverse_roots(self._grams + metric)
        A = self._curvature(roots, lambda change: change @ metric)
        return -times(solution(A, times_adjoint(self.slope, roots), _SOLVED, _MOST_FOR_STEP), roots)

    def singular(self) -> tuple[Array, Array, Array]:
        return _singular(*(self.factor, self.x)[:: 1 if self.form.is_tall else -1])

    def estimate(self) -> Estimate:
        return Estimate(*self.singular()[:2], self)

    def restraint(self) -> float:
        """The greatest share that the ridge has in a line's curvature."""
        return self.ridge * max(np.sum(abs(C) ** 2, axis=1).max() for C in (self._inner_roots, self._roots))

    def is_determined(self) -> bool:
        """Whether every change of x that the known entries cannot show is a mere change of its basis."""
        if min(lines.counts.min() for lines in (self.form.inner, self.form.outer)) < self.x.shape[1]:
            return False
        basis, usual = np.linalg.qr(self.x)[0], self._grams.mean(axis=0)
        A = self._curvature(self._roots, lambda change: basis @ (basis.conj().T @ change) @ usual)
        probe = np.random.default_rng(0).standard_normal(self.x.shape).astype(self.x.dtype)
        return bool(np.linalg.norm(null_part(A, probe, FLAT, UNSEEN, MOST_PRODUCTS)[0]) <= UNSEEN)

    @cached_property
    def _grams(self) -> Array:
        """Of the outer lines. A heavy entry counts only as far as its inner line cannot absorb it."""
        inner, outer = self.form.inner, self.form.outer
        if self.form.excess <= _TAME:
            return outer.grams(self.factor)
        return inner.loosened(self.x, self._inner_roots).transposed().grams(self.factor)

    @cached_property
    def _roots(self) -> Array:
        return inverse_roots(self._grams, self.ridge, _STEADY)

    def _fitted(self, values: Array) -> tuple[Array, Array]:
        factor = solved(self.form.inner.line_sums(values, self.x), self._inner_roots)
        return factor, self.form.inner.residuals(values, factor, self.x)

    def _curvature(self, roots: Array, added: Product) -> Product:
        """Kaufman's Gauss-Newton matrix and one more term, in coordinates z with the change z·C."""

        def product(z: Array) -> Array:
            change, inner = times(z, roots), self.form.inner
            shown = inner.place_sums(
                self._fitted(inner.residuals(None, -self.factor, change))[1], self.factor
            )
            return times_adjoint(shown + added(change), roots)

        return product
