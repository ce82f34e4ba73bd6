"""From the richest form of a model to the plainest that the data allow."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .delays import Delays
from .exploration import Explorer
from .judge import SETTLED, Judge
from .plant import Fit, Form, Start
from .solution import solution

_UNKNOWN = 3.0  # spreads: how far an output may be from its mean, in a gap at the start
_NEAR = 1.0  # spreads from zero, within which a variable's mean is
_USUAL = Start.STEADY, Start.FREE, Start.REST


@dataclass(frozen=True)
class Wishes:
    """What the caller has fixed. None is to be chosen, and the trend among the numbers of powers listed."""

    order: int | None
    delays: tuple[int | None, ...]
    trends: tuple[int, ...]
    feedthrough: bool | None
    stable: bool | None
    start: Start | None = None


class Forms:
    """For one plant."""

    def __init__(self, explorer: Explorer, judge: Judge, wishes: Wishes) -> None:
        self.plant, self.explorer, self.judge, self.wishes = explorer.plant, explorer, judge, wishes

    def richest(self, bound: float) -> Form:
        """With no delays but those that are given."""
        wishes, trend = self.wishes, max(self.wishes.trends)
        form = Form(
            tuple(delay or 0 for delay in wishes.delays),
            wishes.start or Start.FREE,
            trend,
            len(self.plant.edges) == 2 or not trend,
            wishes.feedthrough is not False,
            bound,
        )
        return self.masked(form)

    def masked(self, form: Form) -> Form:
        """Without the first samples, if under its delays they follow from unknown inputs.

        Before a step test the inputs are taken to have been what they first are.
        """
        if form.start is not Start.FREE or self.plant.is_step_test or max(form.delays) <= form.skipped:
            return form
        return form._replace(skipped=max(form.delays))

    def plainest(self, fit: Fit) -> Fit:
        """Drop what the data do not ask for, one thing after another.

        A state is dearer than an offset, which it can mimic, so the order goes first. A feedthrough can
        mimic the wrong start, so if it stays, it is also tried before the start.
        """
        rich = self._simplified(self._with_lead(fit), self._shared, self._lower)
        fit = self._simplified(rich, self._started, self._without_trend, self._strict)
        if fit.form.feedthrough and fit.form.start is not rich.form.start:
            other = self._simplified(rich, self._strict)
            if other is not rich:
                fit = self._likeliest([fit, self._simplified(other, self._started, self._without_trend)])
        fit = self._simplified(fit, self._sooner)
        return self._with_lead(self._later(fit if fit is rich else self._simplified(fit, self._lower)))

    def _later(self, fit: Fit) -> Fit:
        """With a delay in place of a response that starts the wrong way, if that fits no worse.

        Such a zero costs the model no parameter, but a dead time is the likelier cause.
        """
        free = [j for j in self.explorer.delays.free if not fit.form.delays[j]]
        if not free or len(fit.table) < 2 or not self.plant.forgets(fit) or self.judge.is_exact(fit):
            return fit
        A, B, C, D = solution(self.plant, fit.table, fit.form).system
        first, gain = D if fit.form.feedthrough else C @ B, C @ np.linalg.solve(np.eye(len(A)) - A, B) + D
        return Delays(self.plant, [j for j in free if first[:, j] @ gain[:, j] < 0]).tuned(fit)

    def _simplified(self, fit: Fit, *ways: Callable[[Fit], Iterator[Fit]]) -> Fit:
        for simplify in ways:
            while plainer := [each for each in simplify(fit) if not self.judge.prefers(fit, each)]:
                fit = self._likeliest(plainer)
        return fit

    def _likeliest(self, fits: list[Fit]) -> Fit:
        """Of equals, the one with the most usual start."""
        return self.judge.chosen(fits, lambda fit: _USUAL.index(fit.form.start))

    def _with_lead(self, fit: Fit) -> Fit:
        """Under a free start: with just the samples skipped that the delays spoil, and a gap's weight."""
        while fit.form.start is Start.FREE:
            skipped, lead = self.masked(fit.form._replace(skipped=0)).skipped, fit.form.lead
            if self.plant.leading_gaps.any():
                lead = min(max(math.sqrt(fit.cost / self.plant.count) / _UNKNOWN, 1e-10), 1)
            if skipped == fit.form.skipped and lead > fit.form.lead / 2:
                break
            fit = self.plant.rough(fit.table, fit.form._replace(skipped=skipped, lead=lead))
        return fit

    def _changed(self, fit: Fit, **changes: Any) -> Fit:
        found = self.plant.rough(fit.table, fit.form._replace(**changes), target=fit.cost)
        return self.explorer.delays.tuned(found) if any(fit.form.delays) else found

    def _shared(self, fit: Fit) -> Iterator[Fit]:
        if not fit.form.is_shared:
            yield self._changed(fit, is_shared=True)

    def _started(self, fit: Fit) -> Iterator[Fit]:
        if self.wishes.start is None and fit.form.start is Start.FREE:
            steady = self._changed(fit, start=Start.STEADY, skipped=0)
            # With a slow mode's gain as its handle, the steady state is any state at all.
            if self.plant.bound(steady.form) == steady.form.bound or self.plant.decay(steady) > SETTLED:
                yield steady
            if np.any(self.plant.u[self.plant.edges[:-1]]):
                yield self._changed(fit, start=Start.REST, skipped=0)

    @cached_property
    def _is_about_zero(self) -> bool:
        """Whether the data are from around the origin. From afar, a missing offset would dictate the gain."""
        plant = self.plant
        if plant.is_step_test:
            return self.wishes.start is Start.REST or plant.is_impulse or not plant.u[plant.edges[:-1]].any()
        return all(
            (abs(each.mean(axis=0)) <= _NEAR * each.std(axis=0)).all() for each in (plant.u, plant.filled)
        )

    def _without_trend(self, fit: Fit) -> Iterator[Fit]:
        if (
            fit.form.trend - 1 in self.wishes.trends
            and fit.form.is_shared
            and (fit.form.trend > 1 or self._is_about_zero)
        ):
            found = self._changed(fit, trend=fit.form.trend - 1)
            if found.form.start is not Start.FREE or self.plant.forgets(found):  # else a state is the offset
                yield found

    def _strict(self, fit: Fit) -> Iterator[Fit]:
        if self.wishes.feedthrough is None and fit.form.feedthrough:
            found = self._changed(fit, feedthrough=False)
            yield found
            if not any(fit.form.delays) and self.judge.prefers(fit, found):  # it may stand for a short delay
                yield self.explorer.delays.tuned(found)

    def _sooner(self, fit: Fit) -> Iterator[Fit]:
        for j in self.explorer.delays.free:
            if fit.form.delays[j]:
                yield self.explorer.delays.moved(fit, j, 0)

    def _lower(self, fit: Fit) -> Iterator[Fit]:
        for count in (1, 2) if self.wishes.order is None else ():
            if count <= len(fit.table):
                yield self.explorer.delays.tuned(self.explorer.shrunk(fit, count))
