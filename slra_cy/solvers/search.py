"""The search: which descents to run, and which of them to keep.

A descent finds the nearest minimum. A search runs the first start to its end, and then spends a budget on
moves, which propose other starts. It gives up a descent that is not going to beat the best so far.

Work is counted in iterations on the whole problem, never in time, so that results repeat.
"""

import math
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

import numpy as np

from ..checks import Array, as_integer, require_memory
from ..errors import InputError, InputTypeError, NumericalError
from ..optimizers.run import Run
from ..parallel import run_all
from ..results import Attempt, Callback
from ..status import Status

EFFORTS = {"quick": 0, "normal": 1, "thorough": 6}  # each one's multiple of the budget
MAX_ITERATIONS = 500  # of a descent, by default
ROUGH = 10  # iterations for a problem whose answer is only a start
ROUGH_GAIN = 1e-4  # of the cost: what a step must promise there
PARTS = 4  # a long record's part is one of so many. Its poles are then near enough for the whole's basin
SAME = 1e-6  # costs this close, relatively, are one minimum found twice
_NEAR = 1e-3  # an abandoned descent that came this close was on its way to the same minimum
_AGREEMENT = 4  # so many more starts that all reach the first one's minimum show a problem to have no other
SET_UP = 2  # iterations that it costs to make a start and begin its descent


@dataclass(frozen=True)
class Settings:
    """The keywords that every entry point shares. `solve` describes them."""

    effort: str = "normal"
    max_iterations: int | None = None
    seed: Any = 0
    callback: Callback | None = None
    starts: int = 1
    workers: int | None = None
    deadline: float = math.inf  # for moves, by `time.monotonic`: only where the caller limits the time

    @property
    def multiple(self) -> int:
        """Of a search's budget."""
        return EFFORTS[self.effort]

    def from_given_start(self) -> "Settings":
        """A caller who names a start or a method asks for that descent, unless the effort is "thorough"."""
        return replace(self, effort="quick") if self.effort == "normal" else self

    def for_start(self, effort: str = "quick", limit: int | None = ROUGH) -> "Settings":
        """For a simpler problem whose answer will be a start."""
        limits = [each for each in (limit, self.max_iterations) if each is not None]
        return Settings(effort, min(limits, default=None), self.seed, deadline=self.deadline)

    def rough_limits(self) -> "Limits":
        """For a descent that only makes a start."""
        return Limits(self.for_start().max_iterations, tolerance=ROUGH_GAIN)

    def reporting(self, translate: Callable[[float, Array], tuple[float, Array]]) -> "Settings":
        """For another form of the problem, whose costs and points the callback must get translated."""
        return (
            self if self.callback is None else replace(self, callback=partial(_translated, self, translate))
        )


def _translated(settings: Settings, translate: Callable[..., Any], iteration: int, *state: Any) -> Any:
    return settings.callback and settings.callback(iteration, *translate(*state))


def checked_settings(
    effort: Any = "normal",
    max_iterations: Any = None,
    seed: Any = 0,
    callback: Any = None,
    starts: Any = 1,
    workers: Any = None,
) -> Settings:
    """`Settings` from a caller's keywords."""
    if not isinstance(effort, str) or effort not in EFFORTS:
        raise InputError("effort", f"must be one of {', '.join(map(repr, EFFORTS))}, not {effort!r}")
    if callback is not None and not callable(callback):
        raise InputTypeError("callback", f"must be a function, not {type(callback).__name__}")
    limit = None if max_iterations is None else as_integer("max_iterations", max_iterations)
    return Settings(effort, limit, _checked_seed(seed), callback, as_integer("starts", starts, 1), workers)


def _checked_seed(seed: Any) -> Any:
    if type(seed) is int and seed >= 0:
        return seed
    try:
        np.random.default_rng(seed)
        return seed
    except (TypeError, ValueError):
        pass
    try:
        return as_integer("seed", seed)  # Octave and R give whole numbers as floats
    except InputError as error:
        cause = f"must be a nonnegative integer, None or a NumPy generator, not {seed!r}"
        raise type(error)("seed", cause) from None


class Limits(NamedTuple):
    """What a search asks of one descent.

    The descent may be abandoned once it is unlikely to fall below `target`, or is still above it after
    `patience` iterations. One that ends above it may return an `Attempt` in place of an answer. It has
    converged once its model promises less than `tolerance` times the cost, by default to all the digits.
    """

    max_iterations: int | None = None
    callback: Callback | None = None
    target: float = math.inf
    patience: float = math.inf
    tolerance: float | None = None

    def new_run(self, point: Callable[[], Array], unit: float = 1.0) -> Run:
        """For an optimizer whose objective is the cost divided by `unit`. The callback is shown `point()`."""
        limit = MAX_ITERATIONS if self.max_iterations is None else self.max_iterations
        run = Run(limit, target=self.target / unit, patience=self.patience)
        run.epsf = self.tolerance or run.epsf
        if (callback := self.callback) is not None:
            run.callback = lambda iteration, f, x, slope: callback(iteration, unit * f, point())
        return run


class Outcome(Protocol):
    """The end of a descent."""

    @property
    def cost(self) -> float: ...
    @property
    def iterations(self) -> int: ...
    @property
    def status(self) -> Status: ...


Found = TypeVar("Found", bound=Outcome)
Descent = Callable[[Limits], Found | Attempt]
Step = tuple[int, float, Array]


class Move(NamedTuple, Generic[Found]):
    """A named descent, and what each of its iterations costs in the budget's units."""

    name: str
    descend: Descent[Found]
    price: float = 1.0


def beats(one: Outcome, other: Outcome) -> bool:
    """Whether `one` is the better run. Of two that reach the same cost, that is the one that converged."""
    if (one.status is Status.INFEASIBLE) != (other.status is Status.INFEASIBLE):
        return other.status is Status.INFEASIBLE
    if one.status.is_settled and not other.status.is_settled:
        return one.cost <= other.cost * (1 + SAME)
    return one.cost < other.cost * (1 - SAME)


def best_of(outcomes: Iterable[Found]) -> Found:
    """The best run; of equals, the first."""
    best, *others = outcomes
    for other in others:
        best = other if beats(other, best) else best
    return best


class Search(Generic[Found]):
    """The best of the descents so far, and a record of them all.

    The callback follows the first descent, and the caller's own `starts`, as they run. If another wins,
    `finish` shows it the steps of that one.

    Parameters
    ----------
    settings : Settings
    budget : float
        The work for moves at normal effort.
    zero : float
        A cost this low cannot be bettered.
    admits : callable, optional
        Whether an outcome may win. One that may not still stands if there is no other.
    prefers : callable, optional
        In place of `beats`, where answers differ in more than their cost.
    reserve : float
        Further work, for as long as no other start has reached the leader's minimum: there are then many.
    most_charged : float
        The iterations of one descent that count, so that one which creeps does not end the search.
    """

    def __init__(
        self,
        settings: Settings,
        budget: float = 0,
        zero: float = 0,
        admits: Callable[[Found], bool] | None = None,
        prefers: Callable[[Found, Found], bool] = beats,
        reserve: float = 0,
        most_charged: float = math.inf,
    ) -> None:
        self.settings, self.zero, self._admits, self._prefers = settings, zero, admits, prefers
        self.left, self.reserve = budget * settings.multiple, reserve * settings.multiple
        self._most_charged = most_charged
        self.attempts: list[Attempt] = []
        self._best: Found | None = None
        self._is_admitted = self._is_shown = self.is_stopped = False
        self._trail: list[Step] = []
        self._failure: InputError | None = None

    @cached_property
    def random(self) -> np.random.Generator:
        """The source of the moves' random numbers."""
        return np.random.default_rng(self.settings.seed)

    def normal(self, shape: tuple[int, ...], is_complex: bool) -> Array:
        """Random numbers for a start."""
        return _normal(self.random, shape, is_complex)

    @property
    def has_answer(self) -> bool:
        """Whether a descent has ended without an error."""
        return self._best is not None

    @property
    def best(self) -> Found:
        """The leader. If every descent has failed, this raises the first one's error."""
        if self._best is None:
            raise self.failure
        return self._best

    @property
    def failure(self) -> InputError:
        """The error of the first descent that failed, if one has."""
        assert self._failure is not None
        return self._failure

    @property
    def is_over(self) -> bool:
        """Whether the callback has stopped the search, or the answer is exact."""
        return self.is_stopped or (self._is_sound and self.best.cost <= self.zero)

    @property
    def _is_sound(self) -> bool:
        return self._is_admitted and self.best.status is not Status.INFEASIBLE

    def attempt(self, name: str, descend: Descent[Found], price: float = 0.0) -> bool:
        """Run one descent, and return whether it took the lead. One with a `price` may be abandoned."""
        limits = Limits(self.settings.max_iterations)
        if price and self._is_sound:
            slack = -SAME if self.best.status.is_settled else SAME
            patience = max((self.left + self.reserve) / price, ROUGH)
            limits = limits._replace(target=self.best.cost * (1 + slack), patience=patience)
        is_live = self._best is None
        outcome, trail = _followed(self.settings.callback, is_live, limits, descend)
        leads = self._enter(name, outcome, trail, is_live)
        self.left -= price * (min(self.attempts[-1].iterations, self._most_charged) + SET_UP)
        return leads

    def explore(self, moves: Iterable[Move[Found]], doubts: bool = False) -> None:
        """Attempt moves, which may read `best` as they come, until the budget is spent.

        It ends sooner if the first few all reach one minimum, unless it `doubts` that they are independent.
        """
        source = iter(moves)
        while self._has_work() and not (self.is_over or (not doubts and self._is_unanimous())):
            if time.monotonic() > self.settings.deadline or (move := next(source, None)) is None:
                break
            self.attempt(*move)

    def forgets(self, kind: type[InputError]) -> bool:
        """Whether the first failure is of this kind. If so it is forgotten, for another way to be tried."""
        if found := isinstance(self._failure, kind):
            self._failure = None
        return found

    def charge(self, work: float) -> None:
        """Count what it took to make a start."""
        self.left -= work

    def random_starts(self, shape: tuple[int, ...], is_complex: bool, size: int) -> list[Array]:
        """For the caller's `starts`, whose answers have `size` elements. They are apart from the moves'."""
        count = self.settings.starts - 1
        if not count:
            return []
        require_memory("starts", count * (size + 100.0), f"{count + 1} results", "use fewer")
        return list(_normal(np.random.default_rng(self.settings.seed), (count, *shape), is_complex))

    def attempt_all(self, name: str, descents: Sequence[Descent[Found]]) -> None:
        """Run the caller's `starts`, each to its end, on the caller's workers."""
        run = partial(_followed, self.settings.callback, True, Limits(self.settings.max_iterations))
        for followed in run_all(run, descents, self.settings.workers) if descents else ():
            if isinstance(followed, Exception):
                raise followed
            self._enter(name, *followed, is_live=True)
        self._is_shown &= self.settings.workers in (None, 1) or not descents

    def record(self) -> tuple[Attempt, ...]:
        """The attempts, as a result holds them."""
        return tuple(self.attempts)

    def finish(self) -> Found:
        """The winner, whose steps are the last that the callback sees."""
        best, callback = self.best, self.settings.callback
        if callback is not None and not self._is_shown:
            self._is_shown = True
            replay(self._trail, callback)
        return best

    def _enter(
        self, name: str, outcome: Found | Attempt | InputError, trail: list[Step], is_live: bool
    ) -> bool:
        if isinstance(outcome, InputError):
            self.attempts.append(Attempt(name, math.inf, 0, Status.FAILED))
            self._failure = self._failure or outcome
            self._is_shown &= not (is_live and trail)
            return False
        self.is_stopped |= outcome.status is Status.STOPPED
        leads = is_admitted = False
        if not isinstance(outcome, Attempt):
            is_admitted = self._admits is None or self._admits(outcome)
            if self._best is None or is_admitted != self._is_admitted:
                leads = self._best is None or is_admitted
            else:
                leads = self._prefers(outcome, self._best)
        self.attempts.append(Attempt(name, float(outcome.cost), outcome.iterations, outcome.status))
        if leads and not isinstance(outcome, Attempt):
            self._best, self._is_admitted, self._trail = outcome, is_admitted, trail
        if leads or is_live:
            self._is_shown = leads and is_live
        return leads

    def _has_work(self) -> bool:
        if self.left > SET_UP or self.left + self.reserve <= SET_UP:
            return self.left > SET_UP
        return sum(each.cost <= self.best.cost * (1 + _NEAR) for each in self.attempts) < 2

    def _is_unanimous(self) -> bool:
        if len(self.attempts) <= _AGREEMENT * self.settings.multiple or not self._is_sound:
            return False
        return all(attempt.cost <= self.best.cost * (1 + _NEAR) for attempt in self.attempts)


def _normal(random: np.random.Generator, shape: tuple[int, ...], is_complex: bool) -> Array:
    """Standard normal numbers, or such real and imaginary parts."""
    real, imaginary = random.standard_normal((2, *shape))
    return np.asarray(real + 1j * imaginary if is_complex else real)


def rescaled(attempts: Iterable[Attempt], unit: float, offset: float = 0) -> tuple[Attempt, ...]:
    """With each cost in the caller's units."""
    return tuple(
        each._replace(cost=each.cost * unit + offset) if each.cost < math.inf else each for each in attempts
    )


def recording(trail: list[Step], callback: Callback | None = None) -> Callback:
    """A callback that keeps the steps of the latest run in `trail`, and passes them on."""

    def record(iteration: int, cost: float, point: Array) -> Any:
        del trail[iteration:]
        trail.append((iteration, cost, point))
        return callback and callback(iteration, cost, point)

    return record


def concluding(settings: Settings) -> tuple[Settings, Callable[[int, float, Array], None]]:
    """For an entry point that works on its winner after the search.

    Returns the settings for the search, and what to call with the final iteration, cost and point. That
    shows them to the callback unless it has just seen this cost.
    """
    trail: list[Step] = []
    callback = settings.callback

    def conclude(iteration: int, cost: float, point: Array) -> None:
        if callback is not None and not (trail and math.isclose(trail[-1][1], cost, rel_tol=1e-12)):
            callback(iteration, cost, point)

    return replace(settings, callback=callback and recording(trail, callback)), conclude


def replay(trail: Iterable[Step], callback: Callback) -> None:
    """Show a run that is over, so that there is nothing left to stop."""
    for step in trail:
        callback(*step)


def _followed(
    callback: Callback | None, is_live: bool, limits: Limits, descend: Descent[Found]
) -> tuple[Found | Attempt | InputError, list[Step]]:
    """A descent's outcome, or the error that rules its start out; and its steps, if anyone will look."""
    trail: list[Step] = []
    if callback is not None:
        limits = limits._replace(callback=recording(trail, callback if is_live else None))
    try:
        return descend(limits), trail
    except InputError as error:
        return error, trail
    except np.linalg.LinAlgError as error:
        return NumericalError("p", f"leads to a model that cannot be evaluated: {error}"), trail
