"""Series that share their poles, each with its own length, weights and gaps."""

from functools import cached_property

import numpy as np

from ...checks import Array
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
        if parts.size > 1000 * len(self.sizes):  # few and long: spare them a copy
            pieces = np.split(parts, self.offsets[1:] * (1 + self.is_complex))
            return float(self.weights @ [np.einsum("i,i", piece, piece) for piece in pieces])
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
        """The records for estimates, longest first: as many as leave their table half full."""
        order = np.argsort(-self.lengths, kind="stable")
        is_kept = 2 * np.cumsum(self.lengths[order]) >= self.longest * np.arange(1, len(order) + 1)
        return np.asarray(order[is_kept & (self.lengths[order] > 0)])

    def table(self, vector: Array) -> Array:
        """The `chosen` records of a vector like p, one a row, with zeros after the shorter ones."""
        starts, lengths = self.starts[self.chosen], self.lengths[self.chosen]
        if len(starts) == 1:
            return vector[None, starts[0] : starts[0] + lengths[0]]
        times = np.arange(self.longest)
        return np.where(times < lengths[:, None], vector.take(starts[:, None] + times, mode="clip"), 0)

    @cached_property
    def weight_table(self) -> Array:
        if self.roots is None and len(self.chosen) == 1:
            return np.broadcast_to(self.weights[self.chosen, None], (1, self.longest))
        return self.table(self.element_weights())

    def filled(self, fit: Array | None = None) -> Array:
        """The data's table, weighted alike. What is missing or slight comes from a fit, or local means."""
        table, weights = self.table(self.p), self.weight_table
        if self.roots is None:
            return table if len(table) == 1 else table * np.sqrt(weights[:, :1])
        usual = np.array([np.median(row[row > 0]) for row in weights])[:, None]
        trust = np.minimum(weights / usual, 1)
        guess = _local_means(table, trust) if fit is None else self.table(fit)
        is_inside = np.arange(self.longest) < self.lengths[self.chosen, None]
        return np.asarray((trust * table + (1 - trust) * guess) * np.sqrt(usual) * is_inside)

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


def _local_means(table: Array, weights: Array) -> Array:
    times = np.arange(table.shape[1])
    edges = np.unique(times[-1] * np.arange(_STRETCHES) // _STRETCHES)
    totals, sums, moments = (np.add.reduceat(weights * each, edges, axis=1) for each in (1, table, times))
    rows = zip(totals, sums, moments, totals > 0, strict=True)
    return np.array([np.interp(times, t[has] / w[has], s[has] / w[has]) for w, s, t, has in rows])
