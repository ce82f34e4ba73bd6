"""Columns of S(p) at the ends of a record that missing elements can satisfy by themselves."""

from typing import NamedTuple

import numpy as np

from ...checks import Array


class Stretch(NamedTuple):
    """Neighbouring columns that are filled one after another, outwards, in the same rows."""

    column: Array  # the positions in p of the first column's entries
    step: int  # −1 towards the record's start, +1 towards its end
    length: int
    rows: Array  # the rows that hold the missing elements


class EndGaps(NamedTuple):
    """The stretches, in the order of filling, and the mosaic that is left without their columns."""

    stretches: list[Stretch]
    widths: tuple[int, ...]
    kept: Array


def find_end_gaps(
    heights: tuple[int, ...], widths: tuple[int, ...], d: int, missing: Array, size: int
) -> EndGaps | None:
    """An end column goes if at least d of the elements that it alone holds are missing. One column stays."""
    m, unknown = np.array(heights), np.zeros(size, bool)
    unknown[missing] = True
    lengths = np.add.outer(widths, m - 1)
    starts = np.cumsum(lengths).reshape(lengths.shape) - lengths
    open_ended = (unknown[starts].sum(axis=1) >= d) | (unknown[starts + lengths - 1].sum(axis=1) >= d)
    if not open_ended.any():
        return None
    tops = np.cumsum(m) - m
    stretches, left, kept = [], list(widths), np.ones(size, bool)
    for j in np.flatnonzero(open_ended):
        first = np.repeat(starts[j] - tops, m) + np.arange(m.sum())
        for step, outermost, edge in ((1, first + widths[j] - 1, tops + m - 1), (-1, first, tops)):
            positions = _open_positions(unknown, outermost[edge], -step, left[j] - 1, d)[::-1]
            kept[positions] = False
            left[j] -= len(positions)
            patterns = unknown[positions]
            cuts = np.flatnonzero(np.diff(patterns, axis=0, prepend=False, append=False).any(axis=1))
            for begin, end in zip(cuts[:-1], cuts[1:], strict=True):
                column = outermost - step * (len(positions) - 1 - begin)
                stretches.append(Stretch(column, step, int(end - begin), edge[patterns[begin]]))
    return EndGaps(stretches, tuple(left), kept) if stretches else None


def _open_positions(unknown: Array, edge: Array, step: int, most: int, d: int) -> Array:
    """The edge's positions in each column from the end inwards, while at least d of them are missing."""
    reach = 16
    while True:
        positions = edge + step * np.arange(min(reach, most))[:, None]
        closed = np.flatnonzero(unknown[positions].sum(axis=1) < d)
        if closed.size or reach >= most:
            return positions[: closed[0]] if closed.size else positions
        reach *= 8
