"""Branch and bound over the boxes of all charts, lowest bound first."""

import math
from collections.abc import Iterator

import numpy as np

from ...checks import Array
from ..problem import Problem
from .atlas import Atlas
from .budget import Budget
from .incumbent import Incumbent
from .leastnorm import LeastNorm
from .limits import most_missing
from .minorant import Minorant

_BATCH_WORK = 150_000  # numbers in one array of a batch, so that it stays near the cache
_RESERVES = 8
_DAMPINGS = (8.0, 512.0)  # for problems whose G can be singular
_LIGHT = 1e-3  # of the median weight
_FINEST = 2.0**-44  # leaves room for the kernels of a box to be exact
_THINNEST = 2.0**-24  # the least ratio of a box's sides


def branch_and_bound(form: LeastNorm, atlas: Atlas, best: Incumbent, budget: Budget) -> float:
    """Improve `best` until its gap closes or the budget ends, and return a lower bound of the cost."""
    if budget.spent:
        return 0.0
    search = _Search(form, atlas, best, budget)
    boxes = np.zeros(atlas.count, search.box)
    boxes["chart"], boxes["radius"] = np.arange(atlas.count), 1
    while len(boxes := search.open_only(boxes)) and not budget.spent:
        # A share of a large pool is taken at once, so that selecting it costs little.
        count = min(len(boxes), max(search.batch, len(boxes) // 8), budget.limit - budget.used)
        boxes = boxes[np.argpartition(boxes["lower"], count - 1)]
        halves, done = [], 0
        while done < count and not budget.spent:
            batch = boxes[done : min(done + search.batch, count)]
            halves.append(search.examine(batch))
            done += len(batch)
            budget.used += len(batch)
        boxes = np.concatenate([boxes[done:], *halves])
    return float(boxes["lower"].min(initial=search.closed))


def _reserves(problem: Problem, form: LeastNorm, variables: int) -> Iterator[tuple[Minorant, float]]:
    """Other bounds, each with the share of the best cost up to which the main one calls for it."""
    if not problem.is_banded or problem.count_fixed() or getattr(problem.structure, "phi", None) is not None:
        yield from ((Minorant(form, variables, damping), 0.5) for damping in _DAMPINGS)
    # A very light element makes the main bound need tiny boxes. To ignore it loses little.
    weights = problem.element_weights()
    if problem.weight_matrix is None and (counted := weights[(weights > 0) & (weights < np.inf)]).size:
        light = np.flatnonzero(weights < _LIGHT * np.median(counted))
        if problem.missing.size < light.size <= most_missing(problem):
            form = LeastNorm(problem, light)
            if form.S.size:
                yield Minorant(form, variables), 1.0
    for weaker in form.weaker_forms(_RESERVES):
        yield Minorant(weaker, variables), 0.5


class _Search:
    def __init__(self, form: LeastNorm, atlas: Atlas, best: Incumbent, budget: Budget) -> None:
        self.atlas, self.best = atlas, best
        vector = (float, (atlas.variables,))
        self.box = np.dtype([("chart", int), ("lower", float), ("centre", *vector), ("radius", *vector)])
        self.minorant = Minorant(form, atlas.variables)
        self.reserves, reserves = [], _reserves(best.problem, form, atlas.variables)
        while not budget.spent and (reserve := next(reserves, None)):  # each may take half a second to make
            self.reserves.append(reserve)
        self.batch = max(2, _BATCH_WORK // self.minorant.work)
        self.closed = math.inf  # the least bound of the boxes that are done with
        self.batches = 0

    def open_only(self, boxes: Array, hopeless: Array | bool = False) -> Array:
        done = self.best.is_certified_by(boxes["lower"]) | hopeless
        self.closed = boxes["lower"][done].min(initial=self.closed)
        return boxes[~done]

    def examine(self, boxes: Array) -> Array:
        """Bound these boxes, look in them for a better point, and return the halves of those still open."""
        terms = self.atlas.box_terms(boxes["chart"], boxes["centre"], boxes["radius"])
        with np.errstate(all="ignore"):
            bounds = self.minorant.bounds(terms, self.best.cost)
            lower = np.maximum(boxes["lower"], bounds.lower)
            for reserve, share in self.reserves:
                if (
                    weak := ~self.best.is_certified_by(lower) & (bounds.lower <= share * self.best.cost)
                ).any():
                    lower[weak] = np.maximum(lower[weak], reserve.bounds(terms[weak], self.best.cost).lower)
        boxes["lower"] = lower

        # The estimates at the centres of wide boxes are too low, so the finest boxes get a turn as well.
        self.batches += 1
        hopeful = np.flatnonzero(~self.best.is_certified_by(np.maximum(bounds.centre, boxes["lower"])))
        if hopeful.size:
            estimates, sizes = bounds.centre[hopeful], boxes["radius"][hopeful].prod(axis=1)
            self.best.offer(terms[hopeful[estimates.argmin()], 0], descend=self.batches.bit_count() == 1)
            self.best.offer(terms[hopeful[np.lexsort([estimates, sizes])[0]], 0])

        radii = boxes["radius"]
        divisible = radii > np.maximum(_FINEST, _THINNEST * radii.max(axis=1, initial=0, keepdims=True))
        blurred = bounds.blame.sum(axis=1) <= bounds.rounding
        blurred &= self.best.is_certified_by(bounds.lower + 3 * bounds.rounding)
        hopeless = blurred | ~divisible.any(axis=1)
        kept = ~(self.best.is_certified_by(boxes["lower"]) | hopeless)
        boxes = self.open_only(boxes, hopeless)
        if not len(boxes):
            return boxes
        blame = np.where(divisible, np.nan_to_num(bounds.blame) + 1e-300 * radii, -1)[kept]
        shift = boxes["radius"] / 2 * np.eye(self.atlas.variables)[blame.argmax(axis=1)]
        halves = np.concatenate([boxes, boxes])
        halves["centre"] += np.concatenate([-shift, shift])
        halves["radius"] -= np.concatenate([shift, shift])
        return halves
