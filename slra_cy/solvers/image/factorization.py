"""The penalized factorization of Ishteva, Usevich and Markovsky: for a rising λ, minimize

    F = ‖p − p̂‖² + λ·‖S(p̂) − P·L‖²,    P of m×r, L of r×n.

The paper takes for p̂ the projection of P·L on the structure. Here it stays a variable, which has the same
limit, allows any structure and weights, and keeps every matrix sparse. For a P with orthonormal columns,
L = Pᴴ·S(p̂), and Δ = p − p̂ solves one banded system, whose matrix is A = W + λ·Bᴴ·(I ⊗ (I − P·Pᴴ))·B.

With L = Σ·Vᴴ, a step adds to P·Σ a matrix D orthogonal to P. For E = S(p̂) − P·L it solves

    D − (1 − μ)·(I − P·Pᴴ)·B(λ·A⁻¹·Bᴴ(D·Vᴴ))·V = E·V

by conjugate gradients. μ = 1 is alternating least squares, which always descends but stalls as λ grows.
μ = 0 is Gauss-Newton. μ falls while steps succeed.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, cg

from ...checks import Array, require_memory
from ...kernels.general.free_part import ADVICE, FreePart
from ...kernels.general.semidefinite import shifted_inverse
from ...models.recurrence import annihilator, image_of
from ...results import Callback, Result, ending
from ...status import Status
from ..problem import Problem
from ..search import Limits
from .bases import LOW_RANK, free_part, leading_image, outside

_EPS = float(np.finfo(float).eps)
_LEAST_DAMPING = 1e-12
_COMPLETION_STEPS = 25  # with nothing to approximate there is one stage, this many times as long


@dataclass(frozen=True)
class Schedule:
    """λ, in units of the median weight, rises from `first` to `last`, with at most `steps` steps at each."""

    first: float = 1.0
    last: float = 1e14
    steps: int = 20


@dataclass
class Factorization:
    """A result with its factors, the last λ, the steps taken at each λ, and ‖S(p̂) − P·L‖/‖P·L‖."""

    result: Result
    P: Array
    L: Array
    penalty: float
    steps: list[int]
    defect: float


@dataclass
class _Point:
    """The best Δ and L for one P."""

    P: Array
    delta: Array
    matrix: Array
    excess: Array
    value: float
    inverse: Callable[[Array], Array]


class _Penalized:
    """F as a function of P."""

    def __init__(self, part: FreePart, rank: int) -> None:
        self.part = part
        self.damping = 1e-2
        self._pattern = part.pattern(rank)
        self._shape = rank * part.data.shape[1], part.size
        self._gram, self._W = part.basis_adjoint @ part.basis, part.W
        self._counts, self._weights = self._gram.diagonal().real, part.W.diagonal().real
        held = self._pattern[0].size / max(self._shape[0], 1)  # elements in a column of S, on average
        self._dense = part.size <= 100 or 10 * held > part.size
        if self._dense:
            require_memory("structure", 2 * part.size * (4 * part.size + self._shape[0]), "one step", ADVICE)
            self._gram, self._W = self._gram.toarray(), self._W.toarray()
        else:
            require_memory("structure", 12 * held * part.size, "one step", ADVICE)

    def at(self, P: Array, delta: Array, penalty: float) -> _Point:
        """Minimize over Δ, from `delta`, and over L."""
        part = self.part
        entries = part.entries(P.conj().T)
        if self._dense:
            G = np.zeros(self._shape, entries.dtype)
            G[self._pattern] = entries
        else:
            G = sparse.csr_array((entries, self._pattern), self._shape)
        A = self._W + penalty * (self._gram - G.conj().T @ G)
        inverse = shifted_inverse(A, self._weights + penalty * self._counts)
        for refinements in range(3):
            matrix = part.data - part.apply(delta)
            excess = outside(P, outside(P, matrix))  # twice, since λ magnifies what one pass leaves
            if refinements < 2:
                delta = delta + inverse(penalty * part.adjoint(excess) - part.W @ delta)
        value = part.distance(delta) + penalty * np.linalg.norm(excess) ** 2
        return _Point(P, delta, matrix, excess, float(value), inverse)

    def descend(self, point: _Point, penalty: float) -> Iterator[_Point]:
        """Yield lower and lower points, until rounding hides any further gain."""
        while point.P.size:
            U, values, Vh = np.linalg.svd(point.P.conj().T @ point.matrix, full_matrices=False)
            if len(values) < len(U):
                return  # S has fewer columns than the rank
            slope = point.excess @ Vh.conj().T
            rounding = _EPS * np.linalg.norm(point.matrix)
            while True:
                D = self._direction(point, Vh, slope, penalty)
                predicted = penalty * np.vdot(slope, D).real
                if np.linalg.norm(slope) <= rounding or 0 <= predicted <= 100 * _EPS * point.value:
                    return
                trial = self.at(np.linalg.qr(point.P @ U * values + D)[0], point.delta, penalty)
                if trial.value < point.value:
                    break
                if self.damping == 1:
                    return
                self.damping = min(10 * self.damping, 1)
            if point.value - trial.value > predicted / 4:
                self.damping = max(self.damping / 10, _LEAST_DAMPING)
            point = trial
            yield point

    def _direction(self, point: _Point, Vh: Array, slope: Array, penalty: float) -> Array:
        part, V = self.part, Vh.conj().T

        def curvature(vector: Array) -> Array:
            D = outside(point.P, vector.reshape(slope.shape))
            followed = part.apply(point.inverse(penalty * part.adjoint(D @ Vh))) @ V
            return vector - (1 - self.damping) * outside(point.P, followed).ravel()

        size = np.linalg.norm(slope) or 1.0
        operator = LinearOperator((slope.size, slope.size), curvature, dtype=slope.dtype)
        unit = cg(operator, slope.ravel() / size, atol=0.0, maxiter=min(2 * slope.size, 300))[0]
        return size * unit.reshape(slope.shape)


def factorize(
    part: FreePart,
    image0: Array,
    schedule: Schedule,
    max_iterations: int | None = None,
    callback: Callback | None = None,
) -> Factorization:
    """Follow the minima of F from P = `image0`.

    A stage ends when P's range turns by less than 1e-3/√λ. λ then grows tenfold if that took fewer than
    ten steps, and else by half. If every element is fixed or missing, λ has no effect and there is one stage.
    """
    objective = _Penalized(part, image0.shape[1])
    completing = not part.W.count_nonzero()
    penalty = schedule.last if completing else schedule.first
    most = schedule.steps * (_COMPLETION_STEPS if completing else 1)
    history: list[float] = []
    steps: list[int] = []

    def interruption() -> Status | None:
        history.append(part.unit * part.distance(point.delta))
        if callback is not None and callback(len(history) - 1, history[-1], annihilator(point.P)):
            return Status.STOPPED
        return Status.ITERATION_LIMIT if len(history) - 1 == max_iterations else None

    point = objective.at(np.linalg.qr(image0)[0], np.zeros(part.size, part.data.dtype), penalty)
    status = interruption()
    while not status:
        steps.append(0)
        for lower in objective.descend(point, penalty):
            turn = np.linalg.norm(outside(point.P, lower.P), 2)
            point = lower
            steps[-1] += 1
            status = interruption()
            if status or steps[-1] == most or (turn < 1e-3 / math.sqrt(penalty) and not completing):
                break
        if status or penalty >= schedule.last:
            break
        penalty = min(penalty * (10 if steps[-1] < 10 else 1.5), schedule.last)
        point = objective.at(point.P, point.delta, penalty)

    size = max(np.linalg.norm(point.matrix), np.linalg.norm(part.data))
    if status is None:
        status = Status.LOW_RANK if np.linalg.norm(point.excess) <= LOW_RANK * size else Status.INFEASIBLE
    history[-1] = part.unit * part.distance(point.delta)
    result = Result(
        part.approximation(point.delta),
        annihilator(point.P),
        history[-1],
        len(history) - 1,
        history=np.array(history),
        **ending(status, "are the fixed elements infeasible?" if status is Status.INFEASIBLE else ""),
    )
    L = point.P.conj().T @ point.matrix
    defect = float(np.linalg.norm(point.excess) / (np.linalg.norm(L) or 1))
    return Factorization(result, point.P, L, penalty, steps, defect)


def descend(problem: Problem, constraint: Array | None, kernel0: Array | None, limits: Limits) -> Result:
    """Factorize with the paper's schedule. An iteration is one step of P."""
    part = free_part(problem, constraint)
    image0 = leading_image(part.data, problem.rank) if kernel0 is None else image_of(kernel0)
    return factorize(part, image0, Schedule(), limits.max_iterations, limits.callback).result
