"""The search at one order and in one form, and the ladder of orders that gives it its first start."""

import itertools
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from ...checks import Array
from ...models import blocks
from ...models.likeness import are_alike
from ..search import ROUGH, Move, Search, Settings
from ..svd import bridged
from .delays import Delays
from .modes import Modes
from .plant import Fit, Form, Plant, Start
from .subspace import by_subspace

_BUDGET, _BUDGET_A_STATE = 40, 15  # iterations: enough for the subspace estimates, and a few swaps
_STRIDES = 1, 8  # samples that are averaged for a subspace estimate, whose window cannot span a slow pole
_TALLEST = 32  # rows of its Hankel matrices, unless the order needs more


def cheapest(fits: Iterator[Fit] | list[Fit]) -> Fit:
    """Of fits that are only starts."""
    return min(fits, key=lambda fit: fit.cost)


class Explorer:
    """Starts for one plant. `delayed` lists the inputs whose delays are to be found."""

    def __init__(self, plant: Plant, delayed: list[int]) -> None:
        self.plant, self.modes, self.delays = plant, Modes(plant), Delays(plant, delayed)
        self._estimates: dict[tuple[object, ...], Array | None] = {}

    def rungs(self, form: Form, highest: int) -> Iterator[tuple[Fit, Fit]]:
        """For each order from 0: a rough fit with the form's delays, and one with the best found."""
        starts: dict[int, list[tuple[Array, Form]]] = {0: [(blocks.empty(self.plant.outputs), form)]}
        for order in range(highest + 1):
            plain = best = self._best_of([each for each in starts[order] if each[1] == form])
            if others := [each for each in starts[order] if each[1] != form]:
                best = cheapest([plain, self._best_of(others)])
            if self.delays.free:
                best = self.delays.tuned(self.delays.scanned(best))
                plain = best if best.form == form else plain
            yield plain, best
            for fit in (plain, best)[: 1 + (best.form != form)] if order < highest else ():
                for table in self.modes.additions(fit, highest - order):
                    starts.setdefault(len(table), []).append((table, fit.form))
                starts[order + 1] += self.delays.traded(fit)

    def _best_of(self, starts: list[tuple[Array, Form]]) -> Fit:
        best = self.plant.rough(*starts[0])
        for start in starts[1:]:
            best = cheapest([best, self.plant.rough(*start, target=best.cost)])
        return best

    def shrunk(self, fit: Fit, count: int) -> Fit:
        """A rough fit with one state fewer, or two."""
        return self._best_of([(table, fit.form) for table in self.modes.removals(fit, count)[:2]])

    def subspace(self, form: Form, order: int, stride: int = 1) -> Array | None:
        """An estimate from the means of `stride` samples, which may be unstable."""
        key = form.delays, bool(form.trend), order, stride
        if key not in self._estimates:
            self._estimates[key] = self._estimate(form._replace(start=Start.FREE), order, stride)
        return self._estimates[key]

    def _estimate(self, form: Form, order: int, stride: int) -> Array | None:
        plant, records = self.plant, []
        level, means = plant.origin(form)
        for first, last in itertools.pairwise(plant.edges.tolist()):
            times = np.arange(last - first)
            u = [plant.u[first + np.maximum(times - delay, 0), j] for j, delay in enumerate(form.delays)]
            y = map(bridged, plant.filled[first:last].T, plant.known[first:last].T)
            w = np.column_stack([*u, *y])[: len(times) // stride * stride] - np.append(level, means)
            records.append(w.reshape(-1, stride, w.shape[1]).mean(axis=1))
        if (found := by_subspace(records, plant.inputs, order, _TALLEST)) is None:
            return None
        return blocks.at_higher_rate(blocks.of_system(*found), stride)

    def search(
        self, settings: Settings, name: str, start: Fit, admits: Callable[[Fit], bool] | None = None
    ) -> Search[Fit]:
        """A descent from the start, and then the moves, all at its order and in its form."""
        search: Search[Fit] = Search(
            settings, _BUDGET + _BUDGET_A_STATE * len(start.table), self.plant.exact_cost, admits
        )
        search.attempt(name, partial(self.plant.descend, start.table, start.form))
        if len(start.table) and search.has_answer:
            moves = self._starts(search, start.form, len(start.table))
            search.explore(
                Move(name, partial(self.plant.descend, table, start.form)) for name, table in moves
            )
        return search

    def _starts(self, search: Search[Fit], form: Form, order: int) -> Iterator[tuple[str, Array]]:
        """Subspace estimates; swaps until none helps; and if the effort is thorough, random changes."""
        for stride in _STRIDES:
            if (table := self.subspace(form, order, stride)) is not None:
                yield "subspace" if stride == 1 else "lower rate", blocks.stabilized(table)
        settled = None
        while True:
            if (best := search.best) is not settled:
                settled = best
                for count, added in enumerate(self.modes.additions(best), 1):
                    larger = self.plant.rough(added, form, ROUGH // 2)
                    search.charge(larger.iterations)
                    for table in self.modes.removals(larger, count)[:2]:
                        if not are_alike(blocks.modes(table)[0], best.poles, self.plant.longest):
                            yield "swapped", table
                    if search.best is not best:
                        break
            elif search.settings.effort == "thorough":
                yield "random", self._shaken(best.table, search.random)
            else:
                return

    def _shaken(self, table: Array, rng: np.random.Generator) -> Array:
        """With some of the blocks replaced by random ones."""
        spans = blocks.spans(table)
        kept = [table[spans[k]] for k in rng.permutation(len(spans))[rng.integers(1, 4) :]]
        while (room := len(table) - sum(map(len, kept))) > 0:
            kept.append(self.modes.random(rng, room))
        return np.concatenate(kept)
