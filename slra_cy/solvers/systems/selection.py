"""The choice of what the caller has left open: the order, the delays, growth, and what `forms` chooses.

A ladder of orders is climbed in the richest form. That form is then made plainer for as long as the data
allow, and the search has the last word.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ...checks import Array
from ...models import blocks
from ...results import Attempt
from ...status import Status
from ..search import Search, Settings
from .exploration import Explorer, cheapest
from .forms import Forms, Wishes
from .judge import CLEARLY, FAR_BETTER, Judge
from .plant import STABLE, Fit, Form, Plant, Start
from .shorter import LONG, averaged, busiest_part

_HIGHEST = 60  # order that is tried; the ladder's work grows as its cube
_SAMPLES_A_PARAMETER = 2  # the fewest, so that the residual can still tell noise from signal
_PATIENCE = 4  # orders past the best one that are still tried: two resonances
MOST_GROWTH = 28.0  # e-folds over a record, which leave a simulation four digits
_SLOWER = 2  # times the longest time constant that the data show: what a spare pole may have
_ROUNDS = 3  # of choosing the form and searching, which end once the search finds nothing new


class Choice(NamedTuple):
    """The winner and its search's attempts.

    `is_held` tells that a spare pole was kept from following the noise. `unusable` has the poles of a far
    better model that grows too quickly to be simulated.
    """

    fit: Fit
    attempts: tuple[Attempt, ...]
    is_held: bool = False
    unusable: Array | None = None


def select(plant: Plant, wishes: Wishes, settings: Settings) -> Choice:
    """A step test is taken to start steady, unless another start is far better.

    A free state can mimic any part of a step response, and so shows neither the order nor the gain.
    """
    if wishes.start is not None or not plant.is_step_test:
        return Selection(plant, wishes, settings).run()
    judge, steady = Judge(plant), Selection(plant, replace(wishes, start=Start.STEADY), settings).run()
    one = steady.fit
    if one.status is Status.STOPPED or (judge.is_exact(one) and not one.form.feedthrough):
        return steady
    # With its own delay, the free model could move the step to a glitch, and explain the rest by its state.
    wishes = replace(wishes, delays=one.form.delays)
    free = Selection(plant, wishes, settings.for_start(settings.effort, None)).run()
    other = free.fit
    if plant.is_impulse:  # which could also be a step down, with a feedthrough
        return free if judge.chosen([one, other]) is other else steady
    rival = cheapest([one, plant.rough(other.table, one.form._replace(bound=other.form.bound))])
    return free if other.cost < FAR_BETTER * rival.cost and judge.prefers(other, rival) else steady


class Selection:
    """For one plant."""

    def __init__(self, plant: Plant, wishes: Wishes, settings: Settings) -> None:
        self.plant, self.wishes, self.settings, self.judge = plant, wishes, settings, Judge(plant)
        self.explorer = Explorer(plant, [j for j, delay in enumerate(wishes.delays) if delay is None])
        self.forms = Forms(self.explorer, self.judge, wishes)

    def run(self) -> Choice:
        """Stable if it may be; growing if that is wished, or if it is clearly better and can be simulated."""
        stable = self.forms.plainest(self.first(STABLE))
        growing = None if self.wishes.stable else self._growing(stable)
        limit = math.exp(MOST_GROWTH / self.plant.longest)
        if growing is None:
            form = stable.form._replace(bound=math.inf) if self.wishes.stable is False else stable.form
            return self._searched(self._smaller(stable, limit) or stable._replace(form=form))
        if self.wishes.stable is None:
            held = self.plant.rough(growing.table, growing.form._replace(bound=limit))
            if CLEARLY * held.cost > growing.cost and not self.judge.is_exact(held):
                return self._searched(stable)._replace(unusable=growing.poles)
            growing = held
        best = self.judge.chosen([growing, self.first(growing.form.bound)])
        return self._searched(self.forms.plainest(best))

    def first(self, bound: float) -> Fit:
        """A rough fit in the richest form, of the order and with the delays that the data ask for."""
        form, order = self.forms.richest(bound), self.wishes.order
        if len(self.plant.y) > 2 * LONG and (fits := list(self._from_shorter(form))):
            return self._grown(self.explorer.delays.tuned(self.judge.chosen(fits)))
        while True:
            rungs = self.explorer.rungs(form, _HIGHEST if order is None else order)
            fit = self._best_rung(rungs) if order is None else self.judge.chosen(list(rungs)[-1])
            if not self._outruns(fit):
                return fit
            delay = max(fit.form.delays)  # It gets a margin, lest each small change start the climb again.
            form = form._replace(skipped=max(min(delay + delay // 4 + 1, self.plant.longest // 2), delay))

    def _outruns(self, fit: Fit) -> bool:
        """Whether a delay has been found that spoils more samples than are left out."""
        return bool(len(fit.table)) and self.forms.masked(fit.form) != fit.form

    def _best_rung(self, rungs: Iterator[tuple[Fit, Fit]]) -> Fit:
        chosen = self.judge.chosen(next(rungs))
        while not (self.judge.is_exact(chosen) or self._outruns(chosen)) and (rung := next(rungs, None)):
            is_too_rich = _SAMPLES_A_PARAMETER * self.judge.parameters(rung[0]) > self.plant.count
            if is_too_rich and len(chosen.table):
                break
            chosen = self.judge.chosen([chosen, self.judge.chosen(rung)])
            if len(rung[0].table) >= len(chosen.table) + _PATIENCE:
                break
        return chosen

    def _from_shorter(self, form: Form) -> Iterator[Fit]:
        """From the best models of a long record's busiest part, and of its averages."""
        for shorter, block in filter(None, [(busiest_part(self.plant), 1), averaged(self.plant)]):
            fixed = tuple(delay and round(delay / block) for delay in self.wishes.delays)
            wishes = replace(self.wishes, delays=fixed, start=Start.FREE)
            fit = Selection(shorter, wishes, self.settings).first(form.bound**block)
            found = zip(self.wishes.delays, fit.form.delays, strict=True)
            delays = tuple(block * delay if given is None else given for given, delay in found)
            yield self.plant.rough(blocks.at_higher_rate(fit.table, block), form._replace(delays=delays))

    def _grown(self, fit: Fit) -> Fit:
        """With the modes that neither the part nor the averages could show."""
        while self.wishes.order is None and len(fit.table) < _HIGHEST and not self.judge.is_exact(fit):
            larger = [self.plant.rough(table, fit.form, 2) for table in self.explorer.modes.additions(fit)]
            if (best := self.judge.chosen([fit, *larger])) is fit:
                break
            fit = self.plant.rough(best.table, best.form)
        return fit

    def _growing(self, fit: Fit) -> Fit | None:
        """A fit with growing poles, if one is better enough. Its basin need not touch the stable fit's."""
        order = max(len(fit.table), 1) if self.wishes.order is None else len(fit.table)
        if not order or self.judge.is_exact(fit):
            return None
        form = fit.form._replace(bound=math.inf, start=self.wishes.start or Start.FREE)
        share, moduli = CLEARLY if self.wishes.stable is None else 1, abs(fit.poles)
        tables = [blocks.mirrored(fit.table, moduli == each) for each in np.unique(moduli)[-2:]]
        if len(moduli) and moduli.max() ** self.plant.longest > CLEARLY:
            tables.append(fit.table)
        estimate = self.explorer.subspace(form, order)
        if estimate is not None and abs(blocks.modes(estimate)[0]).max() > 1:
            tables.append(estimate)
        fits = [self.plant.rough(table, form, target=share * fit.cost) for table in tables]
        fits = [each for each in fits if each.cost < share * fit.cost and abs(each.poles).max() > STABLE]
        if not fits or self.wishes.stable is False:
            return cheapest(fits) if fits else None
        best = cheapest(fits)
        return best if self._needs_growth(best, fit) else None

    def _needs_growth(self, fit: Fit, *rivals: Fit) -> bool:
        """Against stable fits of its order, and the one that is reached from its mirror image."""
        mirrored = self.plant.rough(blocks.stabilized(fit.table), fit.form._replace(bound=STABLE))
        stable = cheapest([*rivals, mirrored])
        return fit.cost < CLEARLY * stable.cost and self.judge.prefers(fit, stable)

    def _smaller(self, stable: Fit, limit: float) -> Fit | None:
        """A growing fit of a lower order, since several poles at 1 can pass for one beyond it."""
        if self.wishes.stable or self.wishes.order is not None or self.plant.forgets(stable):
            return None
        fit = self.forms.plainest(self.first(limit))
        is_as_good = len(fit.table) < len(stable.table) and not self.judge.prefers(stable, fit)
        return fit if is_as_good and self._needs_growth(fit) else None

    def _searched(self, fit: Fit) -> Choice:
        for _ in range(_ROUNDS):
            search = self.explorer.search(self.settings, "grown", fit, partial(self._admits, fit))
            best = search.finish()
            if search.is_stopped or not self.judge.prefers(best, fit):
                break
            fit = self.forms.plainest(self.explorer.delays.tuned(best))
            if (fit.form, len(fit.table)) == (best.form, len(best.table)):
                break
        if not best.status.is_settled and not search.is_stopped and self.judge.is_exact(best):
            best = best._replace(status=Status.ROUNDING)
        if search.is_stopped or (held := self._held(best)) is None:
            return Choice(best, search.record())
        last: Search[Fit] = Search(self.settings)
        last.attempt("spare pole held", partial(self.plant.descend, *held))
        return Choice(last.finish(), search.record() + last.record(), is_held=True)

    def _admits(self, start: Fit, found: Fit) -> bool:
        """Not a slow pole in exchange for one that was chosen for its worth."""
        is_slower = self.wishes.order is None and self.judge.slow_poles(found) > self.judge.slow_poles(start)
        return not is_slower or self.judge.prefers(found, start)

    def _held(self, fit: Fit) -> tuple[Array, Form] | None:
        """A start with a bound on the poles, if the slowest one explains no more than noise would.

        An order that is given may be more than the data show. A spare pole is harmless while it is quick,
        but coloured noise draws it to the unit circle, where it spoils the gain and every long simulation.
        """
        poles, shapes = blocks.modes(fit.table)
        is_slowest = abs(poles) == abs(poles).max(initial=0)
        if is_slowest.all() or self.wishes.order is None or fit.form.bound > 1:
            return None
        rest = blocks.of_modes(poles[~is_slowest], shapes[:, ~is_slowest])
        lower = self.plant.rough(rest, fit.form, target=fit.cost)
        if self.judge.prefers(fit, lower, surely=True):
            return None
        lower = self.plant.rough(lower.table, fit.form)
        bound = abs(lower.poles).max() ** (1 / _SLOWER)
        if not 0 < bound < abs(poles).max():
            return None
        quick = blocks.of_modes(poles[is_slowest] * bound / 2, shapes[:, is_slowest])
        return np.concatenate([lower.table, quick]), fit.form._replace(bound=bound)
