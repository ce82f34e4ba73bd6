"""The SQP method at one rank after another, until the optimality conditions hold."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...checks import Array
from ...results import Attempt
from ...solvers.search import Settings
from ...status import Status
from . import sqp
from .projections import alternate
from .sinusoids import Sinusoids, frequencies_of
from .starts import best_start
from .target import Target, toeplitz

_EPS = float(np.finfo(float).eps)
_START_SWEEPS = 30  # of the projections, which by then show the solution's rank
_SQP_ITERATIONS = 20  # at one rank; it converges in far fewer, or else the rank is wrong
_CERTIFIED_SLACK = 1000  # for the slopes, once a multiplier that is nowhere negative bounds the loss


def rank_of(row: Array) -> int:
    """The numerical rank of the Toeplitz matrix."""
    values = np.linalg.eigvalsh(toeplitz(row))
    return int(np.sum(values > 8 * len(row) * _EPS * values[-1]))


class Run:
    """One run, within one limit on its iterations. `watch(iteration, row)` may stop it."""

    def __init__(self, target: Target, limit: int, watch: Callable[[int, Array], bool]) -> None:
        self.target, self.limit, self._watch = target, limit, watch
        self.iterations, self.is_stopped = 0, False
        self.attempts: list[Attempt] = []

    def by_projections(self) -> tuple[Array, Status]:
        """The first row, and how the run ended."""
        self.show(self.target.row)
        row, _, met = alternate(self.target, self.limit, self.step)
        return row, self.ended("projections", row, Status.OPTIMAL if met else None)

    def by_sqp(self, rank: int, settings: Settings) -> tuple[Array, Status]:
        """The first row, and how the run ended."""
        target = self.target
        if rank == 0 or np.linalg.eigvalsh(toeplitz(target.row))[0] >= -target.n * _EPS * target.norm:
            row = target.row * (rank > 0)
            optimal, reached = True, rank_of(row)
        else:
            point, optimal = self.raise_rank()
            row, reached = point.row, min(point.rank, target.n)
        if reached <= rank:
            return row, self.ended("convex", row, Status.OPTIMAL if optimal else None)
        effort = "quick" if self.is_stopped else settings.effort
        start, self.attempts = best_start(target, rank, row, replace(settings, effort=effort))
        point = self.finish(start)
        is_minimum = self.is_stationary(point) and not self.is_stopped
        return point.row, self.ended("polished", point.row, Status.CONVERGED if is_minimum else None)

    def ended(self, name: str, row: Array, status: Status | None) -> Status:
        if status is None:
            spent = Status.ITERATION_LIMIT if self.iterations >= self.limit else Status.STALLED
            status = Status.STOPPED if self.is_stopped else spent
        self.attempts.append(Attempt(name, self.target.cost(row), self.iterations, status))
        return status

    def show(self, row: Array) -> bool:
        """Returns whether to stop, which leaves no iterations."""
        if not self.is_stopped and self._watch(self.iterations, row):
            self.limit, self.is_stopped = self.iterations, True
        return self.is_stopped

    def step(self, row: Array) -> bool:
        self.iterations += 1
        return self.show(row)

    def raise_rank(self) -> tuple[Sinusoids, bool]:
        """Add sinusoids where the multiplier is negative and solve again, until it is nowhere negative."""
        target = self.target
        start = alternate(target, _START_SWEEPS)[0]
        point = Sinusoids(target, frequencies_of(start, target.n - 1))
        self.show(point.row)
        for _ in range(200):
            point = self.finish(point.refined(1e-4))
            frequencies, values = point.multiplier_minima()
            violated = values < -self.tolerance(point)
            if not violated.any():
                return point, self.is_stationary(point, _CERTIFIED_SLACK)
            raised = point.with_added(frequencies[violated])
            if self.iterations >= self.limit or raised.cost > point.cost + target.resolution(point.cost):
                break
            point = raised
        return point, False

    def finish(self, start: Sinusoids) -> Sinusoids:
        """Solve at the start's rank, and return to sinusoids, where the constraints hold exactly.

        Newton steps on the frequencies take over where the SQP method fails, as when a pivot vanishes.
        They alone serve a complex target, and count as one iteration.
        """
        target, budget = self.target, min(_SQP_ITERATIONS, self.limit - self.iterations)
        if not budget:
            return start
        if target.is_complex:
            self.step((point := start.refined(0.0, 200)).row)
            return point
        if 0 < start.rank < target.n:
            done = self.iterations
            row, iterations, converged = sqp.minimize(target, start.row, start.rank, budget, self.step)
            if self.iterations < done + iterations:
                self.step(row)
            point = Sinusoids(target, frequencies_of(row, start.rank))
            if point.rank <= start.rank and point.cost <= start.cost + target.resolution(start.cost):
                if converged and self.is_stationary(point):
                    return point
                start = point
        return start.refined(0.0, 200)

    def is_stationary(self, point: Sinusoids, slack: float = 1) -> bool:
        slopes = np.abs(point.residual @ point.slopes())
        return bool(np.all(slopes <= slack * self.target.n * self.tolerance(point)))

    def tolerance(self, point: Sinusoids) -> float:
        """The size of multiplier that counts as zero."""
        return self.target.n * (1e-11 * point.cost**0.5 + 20 * self.target.n * _EPS * self.target.norm)
