"""A search among sums of sinusoids for a start of limited rank, since most local minima are poor."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from ...checks import Array
from ...results import Attempt
from ...solvers.search import Limits, Move, Search, Settings, best_of
from ...status import Status
from .sinusoids import Sinusoids, frequencies_of, local_minima
from .target import Target

_ROUGH = 1e-7  # the relative accuracy to which rival starts are compared
_CANDIDATES = 3  # new frequencies tried in each exchange
_BUDGET = 45  # random exchanges, for each way to use the ends; the last gain seldom comes after the 30th


class _Start(NamedTuple):
    """A sum of sinusoids, and the number of fits that led to it."""

    point: Sinusoids
    iterations: int
    status: Status = Status.CONVERGED

    @property
    def cost(self) -> float:
        return self.point.cost


def best_start(
    target: Target, rank: int, unlimited: Array, settings: Settings
) -> tuple[Sinusoids, list[Attempt]]:
    """The best sum of at most this rank that exchanges reach, given the first row of the convex solution.

    The rank's parity leaves two ways to use the ends of [0, π]. The others are their limits.
    """
    ways = [[0.0], [np.pi]] if rank % 2 else [[], [0.0, np.pi]]
    ways, ranks_each = ([[]], 1) if target.is_complex else (ways, 2)
    seeds = [
        frequencies_of(unlimited, size) for size in sorted({rank, min(rank + 4, target.n - 1), target.n - 1})
    ]
    searches = [
        _Moves(target, np.array(ends), (rank - len(ends)) // ranks_each, settings).run(seeds) for ends in ways
    ]
    return best_of(search.best for search in searches).point, [
        a for search in searches for a in search.attempts
    ]


class _Moves:
    """Among the sums of the given ends and at most `count` other frequencies."""

    def __init__(self, target: Target, ends: Array, count: int, settings: Settings) -> None:
        self.target, self.ends, self.count, self.fits = target, ends, count, 0
        self.span = np.pi * (1 + target.is_complex)
        self.grid = np.arange(0.5, 8 * target.n * (1 + target.is_complex)) * (np.pi / (8 * target.n))
        self.waves = target.root[:, None] * np.cos(target.angles(self.grid))
        self.energy = np.sum(self.waves**2, axis=0)
        self.search: Search[_Start] = Search(
            settings.for_start(settings.effort), _BUDGET, prefers=lambda a, b: self.gains(a.point, b.point)
        )

    def run(self, seeds: list[Array]) -> Search[_Start]:
        search = self.search

        def completed(frequencies: Array) -> Sinusoids:
            return self.filled(self.pruned(self.fit(frequencies)))

        def moves() -> Iterator[Move[_Start]]:
            yield self.move("grown", lambda: completed(np.zeros(0)))
            for seed in seeds[1:]:
                yield self.move("shrunk", partial(completed, seed))
            exchanged = None
            while True:
                if search.best is not exchanged:
                    yield self.move("swapped", lambda: self.exchanged(search.best.point))
                    exchanged = search.best
                yield self.move("random", lambda: completed(self.shaken(search.best.point)))

        if not self.count:
            search.attempt(*self.move("ends", lambda: Sinusoids(self.target, self.ends)))
        else:
            search.attempt(*self.move("subspace", partial(completed, seeds[0])))
            search.explore(moves(), doubts=True)
        return search

    def move(self, name: str, make: Callable[[], Sinusoids]) -> Move[_Start]:
        def descend(limits: Limits) -> _Start:
            self.fits = 0
            self.search.charge(1)
            return _Start(make(), self.fits)

        return Move(name, descend, 0)

    def fit(self, frequencies: Array) -> Sinusoids:
        """The refined sum of these frequencies and the given ends."""
        self.fits += 1
        return Sinusoids(self.target, np.append(frequencies, self.ends)).refined(_ROUGH, 25)

    def chosen(self, point: Sinusoids) -> Array:
        """Which of the point's frequencies are not the given ends."""
        return (point.frequencies[:, None] != self.ends).all(axis=1)

    def gains(self, trial: Sinusoids, best: Sinusoids) -> bool:
        return trial.cost < best.cost * (1 - _ROUGH) - self.target.resolution(best.cost)

    def candidates(self, point: Sinusoids) -> Array:
        """Inner frequencies whose addition would lower the cost, best first."""
        basis = np.linalg.qr(np.hstack([point.waves, point.slopes()]))[0]
        new = np.maximum(self.energy - np.sum((basis.T @ self.waves) ** 2, axis=0), 1e-6 * self.energy)
        slope = point.residual @ self.waves / np.sqrt(new)
        dips = local_minima(slope, self.target.is_complex)
        dips = dips[slope[dips] < 0]
        return self.grid[dips[np.argsort(slope[dips])]]

    def by_worth(self, point: Sinusoids) -> Array:
        """The chosen frequencies, from the one whose removal would cost least."""
        inverse = np.linalg.inv(np.linalg.qr(point.waves, mode="r"))
        loss = point.amplitudes**2 / np.sum(inverse**2, axis=1)
        chosen = self.chosen(point)
        return point.frequencies[chosen][np.argsort(loss[chosen])]

    def pruned(self, point: Sinusoids) -> Sinusoids:
        while (excess := int(self.chosen(point).sum()) - self.count) > 0:
            point = self.fit(self.by_worth(point)[1 + excess // 4 :])
        return point

    def filled(self, point: Sinusoids) -> Sinusoids:
        for _ in range(2 * self.count):
            if self.chosen(point).sum() >= self.count:
                break
            trial = self.fit(np.append(point.frequencies, self.candidates(point)[:1]))
            if not self.gains(trial, point):
                break
            point = trial
        return point

    def exchanged(self, best: Sinusoids) -> Sinusoids:
        """Swap one frequency for another until no swap helps."""
        while True:
            before = best
            for new in self.candidates(best)[: 2 * _CANDIDATES]:
                trial = self.pruned(self.fit(np.append(best.frequencies, new)))
                best = trial if self.gains(trial, best) else best
            for weakest in range(min(self.count, 8)):
                inner = self.by_worth(best)
                rest = self.fit(inner[np.arange(len(inner)) != weakest])
                for new in self.candidates(rest)[:_CANDIDATES]:
                    trial = self.pruned(self.fit(np.append(rest.frequencies, new)))
                    best = trial if self.gains(trial, best) else best
            if best is before:
                return best

    def shaken(self, best: Sinusoids) -> Array:
        """The frequencies, with up to three replaced at random."""
        random = self.search.random
        inner, swapped = random.permutation(best.frequencies[self.chosen(best)]), random.integers(1, 4)
        return np.append(inner[swapped:], random.uniform(0, self.span, swapped + 1))
