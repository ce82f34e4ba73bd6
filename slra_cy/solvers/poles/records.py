"""Series that share their poles, each with its own length, weights and gaps."""

import itertools
from functools import cached_property

import numpy as np

from ...checks import Array
from ...kernels.dense import length
from ...kernels.poles.cost import PoleCost
from ...structures import MosaicHankel
from ..problem import EXACT, Problem

WIDEST_SPAN = 1e12  # of the weights: the lightest rows of the QR factorization then keep ten digits
_STRETCHES = 16  # whose means fill a record's gaps: they follow a trend, and hardly an oscillation


def suits_poles(problem: Problem) -> bool:
    """Whether the problem asks just for a sum of `rank` exponentials."""
    return is_series(problem) and not problem.count_fixed() and problem.weight_span <= WIDEST_SPAN


def is_series(problem: Problem) -> bool:
    """Whether a banded problem's kernel is one recurrence, of one series in one or more records."""
    structure = problem.structure
    if not (problem.is_banded and problem.d == 1 and problem.rank) or not isinstance(structure, MosaicHankel):
        return False
    return structure.m == (problem.rows,) and problem.is_complex == np.iscomplexobj(problem.p)


class Records:
    """Records of the given sizes, one after another in p.

    Parameters
    ----------
    p : ndarray
        Finite, and 0 where an element is missing. Never written to.
    sizes : ndarray
    weights : ndarray
        One for each record, or one for each element with 0 for a missing one.

    Attributes
    ----------
    starts, lengths : ndarray
        Where each record lies in p without the gaps at its ends, in which its modes may explode.
    known : int
        The number of elements that are not missing.
    """

    def __init__(self, p: Array, sizes: Array, weights: Array) -> None:
        self.p, self.sizes, self.is_complex = np.ascontiguousarray(p), sizes, p.dtype.kind == "c"
        self.offsets = np.cumsum(sizes) - sizes
        self.starts, self.lengths, self.known = self.offsets, sizes, p.size
        self.weights, self.roots = np.array(weights, float), None
        if len(weights) != len(sizes):
            self.weights, self.roots = np.ones(len(sizes)), np.sqrt(weights)
            present = np.flatnonzero(weights)
            first, last = np.searchsorted(present, [self.offsets, self.offsets + sizes])
            ends = np.append(present, 0)[[first, last - 1]]
            self.starts, self.lengths = np.where(last > first, [ends[0], ends[1] + 1 - ends[0]], 0)
            self.known = len(present)
        self.longest = int(self.lengths.max())

    @classmethod
    def of(cls, problem: Problem) -> "Records":
        """The blocks of a mosaic. Fixed elements become as heavy as the heaviest of the others."""
        assert isinstance(problem.structure, MosaicHankel)
        is_plain = problem.block_weights is not None and not problem.missing.size
        weights = problem.block_weights if is_plain else problem.element_weights()
        assert weights is not None
        if problem.count_fixed():
            weights = np.minimum(weights, weights.max(where=weights < np.inf, initial=0) or 1)
        return cls(problem.p, problem.structure.lengths(problem.p.size), weights)

    def new_cost(self) -> PoleCost:
        """One serves one thread."""
        return PoleCost(self.p, self.starts, self.lengths, self.weights, self.roots)

    def element_weights(self) -> Array:
        return np.repeat(self.weights, self.sizes) if self.roots is None else self.roots**2

    @cached_property
    def squared_norm(self) -> float:
        """The cost of zero."""
        parts = (self.p if self.roots is None else self.roots * self.p).view(float)
        if parts.size > 200 * len(self.sizes):  # few and long: spare them a copy
            ends = [*(self.offsets * (1 + self.is_complex)).tolist(), parts.size]
            return float(self.weights @ [length(parts[a:b]) ** 2 for a, b in itertools.pairwise(ends)])
        return float(self.weights @ np.add.reduceat(parts**2, self.offsets * (1 + self.is_complex)))

    def means(self) -> tuple[Array, float]:
        """Each record's weighted mean, and their cost to within the rounding of `squared_norm`."""
        if self.roots is None:
            totals, sums = self.weights * self.sizes, self.weights * np.add.reduceat(self.p, self.offsets)
        else:
            totals, sums = (np.add.reduceat(self.roots**2 * each, self.offsets) for each in (1, self.p))
        means = sums / np.where(totals > 0, totals, 1)
        return means, self.squared_norm - float(totals @ abs(means) ** 2)

    @property
    def exact_cost(self) -> float:
        """The greatest cost that is as good as zero."""
        return EXACT * self.squared_norm

    @cached_property
    def chosen(self) -> Array:
        """The records for estimates, longest first: as many as are half as long on average."""
        order = np.argsort(-self.lengths, kind="stable")
        is_kept = 2 * np.cumsum(self.lengths[order]) >= self.longest * np.arange(1, len(order) + 1)
        return np.asarray(order[is_kept & (self.lengths[order] > 0)])

    def filled(self, fit: Array | None = None) -> Array:
        """p, each record at its usual weight. What is missing or slight comes from a fit, or local means."""
        if self.roots is None:
            return self.p
        filled = np.zeros_like(self.p)
        for start, count in zip(self.starts[self.chosen], self.lengths[self.chosen], strict=True):
            span = slice(start, start + count)
            weights = self.roots[span] ** 2
            usual = np.median(weights[weights > 0])
            trust = np.minimum(weights / usual, 1)
            guess = _local_means(self.p[span], trust) if fit is None else fit[span]
            filled[span] = (trust * self.p[span] + (1 - trust) * guess) * np.sqrt(usual)
        return filled

    def evened(self) -> "Records | None":
        """With one weight for all that is known; None if a record has no more than that already."""
        if self.roots is None or self.roots.max() == self.roots.min(where=self.roots > 0, initial=np.inf):
            return None
        return Records(self.p, self.sizes, np.sign(self.roots))

    def part(self, count: int) -> "Records":
        """One of so many stretches of each record: those that have the largest data."""
        lengths = -(-self.lengths // count)
        places = [self.starts + k * (self.lengths - lengths) // (count - 1) for k in range(count)]
        options = [
            [slice(at, at + n) for at, n in zip(starts, lengths, strict=True) if n] for starts in places
        ]
        spans = max(options, key=lambda spans: sum(float(abs(self.p[span]).sum()) for span in spans))
        p = np.concatenate([self.p[span] for span in spans])
        if self.roots is None:
            return Records(p, lengths[lengths > 0], self.weights[lengths > 0])
        return Records(p, lengths[lengths > 0], np.concatenate([self.roots[span] ** 2 for span in spans]))

    def averaged(self, block: int) -> "Records":
        """The means of blocks of samples. They have each pole to the power `block`, and less noise."""
        counts, values, weights = self.lengths // block, [], []
        for start, count in zip(self.starts[counts > 0], counts[counts > 0], strict=True):
            span = slice(start, start + count * block)
            blocks = self.p[span].reshape(count, block)
            if self.roots is None:
                values.append(blocks.mean(axis=1))
            else:
                each = self.roots[span].reshape(count, block) ** 2
                weights.append(each.sum(axis=1))
                values.append((each * blocks).sum(axis=1) / np.where(weights[-1] > 0, weights[-1], 1))
        each = np.concatenate(weights) if weights else self.weights[counts > 0]
        return Records(np.concatenate(values), counts[counts > 0], each)


def _local_means(series: Array, weights: Array) -> Array:
    times = np.arange(len(series))
    edges = np.unique(times[-1] * np.arange(_STRETCHES) // _STRETCHES)
    totals, sums, moments = (np.add.reduceat(weights * each, edges) for each in (1, series, times))
    has = totals > 0
    return np.asarray(np.interp(times, moments[has] / totals[has], sums[has] / totals[has]))
