"""A plant's records, the forms that its model may take, and one descent."""

import enum
import functools
import math
from typing import NamedTuple

import numpy as np

from ...checks import Array
from ...kernels.systems.cost import SystemCost
from ...models import blocks
from ...models.noise import MOST_ORDER
from ...models.statespace import delayed
from ...optimizers import gauss_newton
from ...results import Attempt
from ...status import Status
from ..search import ROUGH, Limits
from .chart import SystemChart

STABLE = 1 - 1e-9  # the bound on a stable model's poles: a billion samples cannot tell it from an integrator
_FINE, _COARSE = 1e-8, 1e-3  # of the cost: what a step must promise, in a final descent and in a rough one
_EXACT = 1e-24  # of the outputs' variance: the recursion's own rounding over a long time constant
_ROUNDED = 1e-31  # of their squares: the rounding of the data themselves
_SETTLING = 1.0  # e-folds over the record: a slower mode has no steady state to speak of
LEAK = 1e-4  # e-folds over the record, by which an integrator's state can be told from the offset
FEW_STEPS = 4  # too few for transients, or disturbances, to average out
_JUMP, _STEADY = 0.25, 0.05  # of an input's range: the least step, and the most spread between steps
_FEWEST_LEVELS = 4  # steps between an output's values, from which they may be a sensor's
_SKIPPED = 1e-13  # the root of a skipped sample's weight: nothing, but to its own stretch's state
_LEAD = 1e-2  # the root of the weight of a stand-in for a leading gap, until the noise is known


class Start(enum.Enum):
    """The state in which each experiment begins."""

    FREE = "free"
    STEADY = "steady"  # the inputs had long been at their first values
    REST = "rest"  # the inputs had long been zero


class Form(NamedTuple):
    """What a model has besides its poles and shapes.

    Attributes
    ----------
    delays : tuple of int
        Of each input, in samples.
    start : Start
    trend, is_shared : int, bool
        How many powers of time are added to the outputs, and whether all experiments have the same.
    feedthrough : bool
    bound : float
        On the poles' moduli.
    skipped : int
        How many first samples follow from unknown earlier inputs. They do not count, and the state is free
        again after them.
    lead : float
        The root of the weight of a gap at the start, about the mean: a fast mode could else explode in it.
    """

    delays: tuple[int, ...]
    start: Start = Start.FREE
    trend: int = 0
    is_shared: bool = True
    feedthrough: bool = True
    bound: float = STABLE
    skipped: int = 0
    lead: float = _LEAD


class Fit(NamedTuple):
    """The blocks at the end of a descent, their form, and its costs."""

    table: Array
    form: Form
    cost: float
    iterations: int
    status: Status
    history: Array

    @property
    def poles(self) -> Array:
        return blocks.modes(self.table)[0]


class Plant:
    """Experiments that follow each other in the rows, in units of about each variable's spread.

    One object serves one thread.

    Parameters
    ----------
    u, y : ndarray
        Samples × inputs and samples × outputs. `y` is NaN where a sample is missing.
    edges : ndarray
        Where each experiment begins, and the last one ends.
    roots : ndarray, optional
        Like `y`: the square roots of the weights.
    """

    def __init__(self, u: Array, y: Array, edges: Array, roots: Array | None = None) -> None:
        self.u, self.y, self.edges, self.roots = u, y, edges.astype(np.intp), roots
        self.inputs, self.outputs, self.longest = u.shape[1], y.shape[1], int(np.diff(edges).max())
        self.known = ~np.isnan(y) if roots is None else ~np.isnan(y) & (roots > 0)
        self.count = int(np.count_nonzero(self.known))
        self.means = np.sum(y, axis=0, where=self.known) / np.maximum(self.known.sum(axis=0), 1)
        self.filled = np.where(self.known, y, self.means)
        squares = _EXACT * (self.filled - self.means) ** 2 + _ROUNDED * self.filled**2
        self.exact_cost = float(np.sum(squares if roots is None else squares * roots**2))
        self._costs: dict[Form, SystemCost] = {}

    @classmethod
    def of(cls, records: list[tuple[Array, Array]]) -> "Plant":
        """From each experiment's inputs and outputs."""
        u, y = zip(*records, strict=True)
        return cls(np.vstack(u), np.vstack(y), np.cumsum([0, *map(len, y)]))

    @functools.cached_property
    def leading_gaps(self) -> Array:
        """Marks the samples before each experiment's first known output."""
        seen = np.cumsum(self.known.any(axis=1))
        return np.asarray(seen == np.repeat(np.append(0, seen)[self.edges[:-1]], np.diff(self.edges)))

    @functools.cached_property
    def times(self) -> Array:
        """Of each sample, from the start of its experiment."""
        return np.asarray(np.arange(len(self.y)) - np.repeat(self.edges[:-1], np.diff(self.edges)))

    @functools.cached_property
    def steps(self) -> Array:
        """The samples at which an input jumps, within an experiment."""
        jumps = (abs(np.diff(self.u, axis=0)) > _JUMP * np.ptp(self.u, axis=0)).any(axis=1)
        return np.flatnonzero(jumps & (self.times[1:] > 0)) + 1

    @functools.cached_property
    def is_step_test(self) -> bool:
        """Whether the inputs are a few steps, but for their noise: too few to be told from a disturbance."""
        if len(self.steps) > FEW_STEPS:
            return False
        parts = np.split(self.u, np.union1d(self.steps, self.edges[1:-1]))
        return all((part.std(axis=0) <= _STEADY * np.ptp(self.u, axis=0)).all() for part in parts)

    @property
    def is_impulse(self) -> bool:
        """Whether the inputs are zero after each experiment's first sample."""
        return not self.u[self.times > 0].any()

    @functools.cached_property
    def quanta(self) -> Array:
        """The least step between the values of each output, if it has enough to show a sensor's; else 0."""
        steps = [np.diff(np.unique(y[known])) for y, known in zip(self.y.T, self.known.T, strict=True)]
        return np.array([each.min() if len(each) >= _FEWEST_LEVELS else 0 for each in steps])

    @functools.cached_property
    def padded_length(self) -> int:
        """For quick transforms, with room for a noise model's lags."""
        least = len(self.y) + MOST_ORDER
        return min(factor << max(((least - 1) // factor).bit_length(), 1) for factor in (1, 3, 5))

    def decay(self, fit: Fit) -> float:
        """Of the slowest mode, in e-folds over the longest experiment; negative if it grows."""
        return -self.longest * math.log(abs(fit.poles).max(initial=1e-300))

    def forgets(self, fit: Fit) -> bool:
        """Whether every mode dies away within it."""
        return self.decay(fit) > _SETTLING

    def origin(self, form: Form) -> tuple[Array, Array]:
        """The inputs and outputs that the model's variables are counted from. An offset comes on top."""
        if not form.trend:
            return np.zeros(self.inputs), np.zeros(self.outputs)
        if form.start is Start.FREE:
            return self.u[0] + np.mean(self.u - self.u[0], axis=0), self.means
        return self.u[0] * (form.start is Start.STEADY), self.means

    def bound(self, form: Form) -> float:
        """On the poles' moduli. An integrator has no steady state, and its free state is a second offset."""
        first = self.u[self.edges[:-1]]
        if form.start is Start.STEADY and (first != first[0] * bool(form.trend)).any():
            return min(form.bound, math.exp(-_SETTLING / self.longest))
        leaks = form.start is Start.FREE and form.trend and form.bound < 1
        return min(form.bound, math.exp(-LEAK / self.longest)) if leaks else form.bound

    def parts(self, form: Form) -> Array:
        """The edges of the stretches that each have a state of their own."""
        return np.union1d(self.edges, np.minimum(self.edges[:-1] + form.skipped, self.edges[1:]))

    def cost(self, form: Form) -> SystemCost:
        """Only the last few are kept, since each is of the size of the data."""
        if (cost := self._costs.pop(form, None)) is None:
            level, means = self.origin(form)
            u = np.ascontiguousarray(self.u - level)
            before = u[self.edges[:-1]] * (form.start is not Start.REST)
            delays, edges = np.array(form.delays, np.intp), self.parts(form)
            if form.skipped:
                u = np.vstack([delayed(part, delays, part[0]) for part in np.split(u, self.edges[1:-1])])
                before, delays = u[edges[:-1]], 0 * delays
            cost = SystemCost(
                u,
                np.ascontiguousarray(self.filled - means),
                edges,
                self.weight_roots(form),
                before,
                delays,
                form.start is Start.FREE,
                form.trend,
                form.is_shared,
                form.feedthrough,
                self.bound(form),
            )
        self._costs = dict(list(self._costs.items())[-2:]) | {form: cost}
        return cost

    def weight_roots(self, form: Form) -> Array | None:
        """Outputs × samples; one row if all are the same, and None if all are 1."""
        if self.count == self.y.size and self.roots is None and not form.skipped:
            return None
        roots = self.known * (1.0 if self.roots is None else self.roots)
        if form.start is Start.FREE:
            roots[self.leading_gaps], roots[self.times < form.skipped] = form.lead, _SKIPPED
        return np.ascontiguousarray((roots[:, :1] if (roots == roots[:, :1]).all() else roots).T)

    def value(self, table: Array, form: Form) -> float:
        """The cost of these blocks, to which `cost(form)` then refers."""
        return self.cost(form).value(table)

    def residual(self, fit: Fit) -> Array:
        """Times the roots of the weights."""
        cost, roots = self.cost(fit.form), self.weight_roots(fit.form)
        cost.value(fit.table)
        return cost.residual() if roots is None else cost.residual() * roots.T

    def descend(self, table: Array, form: Form, limits: Limits) -> Fit | Attempt:
        """The callback is shown the poles."""
        found = self._run(table, form, limits, _FINE)
        return found if found.cost <= limits.target else Attempt("", *found[2:5])

    def rough(self, table: Array, form: Form, most: int = ROUGH, target: float = math.inf) -> Fit:
        """A few steps, and fewer if they are not going to reach the target."""
        return self._run(table, form, Limits(most, target=target), min(_COARSE, 1 / self.count))

    def _run(self, table: Array, form: Form, limits: Limits, tolerance: float) -> Fit:
        chart = SystemChart(self.cost(form), table, self.exact_cost, tolerance)
        run = limits.new_run(lambda: blocks.modes(chart.table())[0])
        run.epsf = tolerance
        gauss_newton.minimize(chart, run)
        history = run.history[:, 1].copy()
        return Fit(chart.table(), form, float(history[-1]), run.iterations, run.status, history)
