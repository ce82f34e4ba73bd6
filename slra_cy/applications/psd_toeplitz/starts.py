"""A search among sums of sinusoids for a start of limited rank, since most local minima are poor."""

import numpy as np

from ...checks import Array
from .sinusoids import Sinusoids, frequencies_of, local_minima
from .target import Target

_ROUGH = 1e-7  # the relative accuracy to which rival starts are compared
_CANDIDATES = 3  # new frequencies tried in each exchange
_SHAKES = 30  # random exchanges of several frequencies, in a row, that must fail


def best_start(target: Target, rank: int, unlimited: Array) -> Sinusoids:
    """The best sum of at most this rank that exchanges reach, given the first row of the convex solution.

    The rank's parity leaves two ways to use the ends of [0, π]. The others are their limits.
    """
    ways = [[0.0], [np.pi]] if rank % 2 else [[], [0.0, np.pi]]
    seeds = [frequencies_of(unlimited, size) for size in {rank, min(rank + 4, target.n - 1), target.n - 1}]
    found = [_Search(target, np.array(ends), (rank - len(ends)) // 2).run(seeds) for ends in ways]
    return min(found, key=lambda point: point.cost)


class _Search:
    """Sums of the given ends and at most `count` other frequencies."""

    def __init__(self, target: Target, ends: Array, count: int) -> None:
        self.target, self.ends, self.count = target, ends, count
        self.grid = (np.arange(8 * target.n) + 0.5) * (np.pi / (8 * target.n))
        self.waves = target.root[:, None] * np.cos(np.outer(target.lag, self.grid))
        self.energy = np.sum(self.waves**2, axis=0)
        self.random = np.random.default_rng(0)

    def run(self, seeds: list[Array]) -> Sinusoids:
        if not self.count:
            return Sinusoids(self.target, self.ends)
        starts = [self.filled(self.pruned(self.fit(seed))) for seed in [np.zeros(0), *seeds]]
        best = self.exchanged(min(starts, key=lambda point: point.cost))
        failures = 0
        while failures < _SHAKES:
            trial = self.shaken(best)
            best, failures = (self.exchanged(trial), 0) if self.beats(trial, best) else (best, failures + 1)
        return best

    def fit(self, frequencies: Array) -> Sinusoids:
        """The refined sum of these frequencies and the given ends."""
        return Sinusoids(self.target, np.append(frequencies, self.ends)).refined(_ROUGH, 25)

    def chosen(self, point: Sinusoids) -> Array:
        """Which of the point's frequencies are not the given ends."""
        return (point.frequencies[:, None] != self.ends).all(axis=1)

    def beats(self, trial: Sinusoids, best: Sinusoids) -> bool:
        return trial.cost < best.cost * (1 - _ROUGH) - self.target.resolution(best.cost)

    def candidates(self, point: Sinusoids) -> Array:
        """Inner frequencies whose addition would lower the cost, best first."""
        basis = np.linalg.qr(np.hstack([point.waves, point.slopes()]))[0]
        new = np.maximum(self.energy - np.sum((basis.T @ self.waves) ** 2, axis=0), 1e-6 * self.energy)
        slope = point.residual @ self.waves / np.sqrt(new)
        dips = local_minima(slope)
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
            if not self.beats(trial, point):
                break
            point = trial
        return point

    def exchanged(self, best: Sinusoids) -> Sinusoids:
        """Swap one frequency for another until no swap helps."""
        while True:
            before = best
            for new in self.candidates(best)[: 2 * _CANDIDATES]:
                trial = self.pruned(self.fit(np.append(best.frequencies, new)))
                best = trial if self.beats(trial, best) else best
            for weakest in range(min(self.count, 8)):
                inner = self.by_worth(best)
                rest = self.fit(inner[np.arange(len(inner)) != weakest])
                for new in self.candidates(rest)[:_CANDIDATES]:
                    trial = self.pruned(self.fit(np.append(rest.frequencies, new)))
                    best = trial if self.beats(trial, best) else best
            if best is before:
                return best

    def shaken(self, best: Sinusoids) -> Sinusoids:
        """Replace up to three frequencies at random."""
        inner = self.random.permutation(best.frequencies[self.chosen(best)])
        swapped = self.random.integers(1, 4)
        new = self.random.uniform(0, np.pi, swapped + 1)
        return self.filled(self.pruned(self.fit(np.append(inner[swapped:], new))))
