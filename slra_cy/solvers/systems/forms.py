"""From the richest form of a model to the plainest that the data allow."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from .exploration import Explorer
from .judge import SETTLED, Judge
from .plant import Fit, Form, Start

_UNKNOWN = 3.0  # spreads: how far an output may be from its stand-in, where earlier inputs are not known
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
        return Form(
            tuple(delay or 0 for delay in wishes.delays),
            wishes.start or Start.FREE,
            trend,
            len(self.plant.edges) == 2 or not trend,
            wishes.feedthrough is not False,
            bound,
        )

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
        last = self._simplified(fit, self._sooner)
        return self._with_lead(last if last is rich else self._simplified(last, self._lower))

    def _simplified(self, fit: Fit, *ways: Callable[[Fit], Iterator[Fit]]) -> Fit:
        for simplify in ways:
            while plainer := [each for each in simplify(fit) if not self.judge.prefers(fit, each)]:
                fit = self._likeliest(plainer)
        return fit

    def _likeliest(self, fits: list[Fit]) -> Fit:
        """Of equals, the one with the most usual start."""
        best, *others = sorted(
            fits, key=lambda fit: (self.judge.parameters(fit), _USUAL.index(fit.form.start), fit.cost)
        )
        for fit in others:
            best = fit if self.judge.prefers(fit, best) else best
        return best

    def _with_lead(self, fit: Fit) -> Fit:
        """Under a free start, the first outputs follow from unknown inputs if there is a delay."""
        while fit.form.start is Start.FREE:
            skipped = max(fit.form.delays)
            lead = min(max(math.sqrt(fit.cost / self.plant.count) / _UNKNOWN, 1e-10), 1)
            is_settled = skipped == fit.form.skipped and lead > fit.form.lead / 2
            if is_settled or not (skipped or fit.form.skipped or self.plant.leading_gaps.any()):
                break
            is_longer = skipped > fit.form.skipped and lead < fit.form.lead
            fit = self.plant.rough(fit.table, fit.form._replace(skipped=skipped, lead=lead))
            fit = self.explorer.delays.tuned(fit) if is_longer else fit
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

    def _without_trend(self, fit: Fit) -> Iterator[Fit]:
        if fit.form.trend - 1 in self.wishes.trends and fit.form.is_shared:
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
