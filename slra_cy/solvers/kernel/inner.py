"""The choice of kernel for a problem's inner minimization."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from ...checks import Array
from ...kernels.banded.accuracy import BEST, Accuracy
from ...kernels.banded.cost import BandedCost
from ...kernels.banded.end_gaps import find_end_gaps
from ...kernels.banded.layout import Layout
from ...kernels.banded.trimmed import TrimmedCost
from ...kernels.cost import Cost
from ...structures import MosaicHankel
from ..problem import Problem

if TYPE_CHECKING:
    from ...kernels.general.cost import GeneralCost

# The kernels measure their error in the cost, which hardly feels the lightest elements. With weights
# further apart than this, p̂ always comes from the stable factorization.
WIDE_SPAN = 1e7


def make_cost(problem: Problem, accuracy: Accuracy = BEST, ridge: float = 0) -> Cost:
    """The cost f(R) of a real problem. `ridge` regularizes a banded Γ where the problem is infeasible."""
    structure = problem.structure
    if isinstance(structure, MosaicHankel) and problem.is_banded:
        if problem.weight_span > WIDE_SPAN:
            accuracy = accuracy._replace(final_tolerance=-1)
        return _banded_cost(problem, structure, accuracy, ridge)
    return general_cost(problem)


def general_cost(problem: Problem, is_soft: bool = False) -> "GeneralCost":
    """The same, without use of a mosaic's shifts."""
    from ...kernels.general.cost import GeneralCost

    affine, weights = problem.structure.affine(problem.p.size), problem.element_weights()
    return GeneralCost(problem.p, *affine, weights, problem.weight_matrix, problem.d, is_soft)


def _banded_cost(problem: Problem, structure: MosaicHankel, accuracy: Accuracy, ridge: float) -> Cost:
    p, d, missing, widths = problem.p, problem.d, problem.missing, structure.widths(problem.p.size)
    per_block, per_element = _variances(problem, structure)

    def banded(p: Array, widths: tuple[int, ...], per_element: Array | None, missing: Array) -> Cost:
        layout = Layout(p, structure.m, widths, d, per_block, per_element, missing)
        return BandedCost(layout, structure.phi, accuracy, ridge)

    whole = partial(banded, p, widths, per_element, missing)
    gaps = find_end_gaps(structure.m, widths, d, missing, p.size) if missing.size else None
    if gaps is None:
        return whole()
    kept = gaps.kept
    inside = missing[kept[missing]]
    inside -= np.searchsorted(np.flatnonzero(~kept), inside)
    trimmed = banded(p[kept], gaps.widths, None if per_element is None else per_element[kept], inside)
    return TrimmedCost(trimmed, whole, gaps, p, structure.phi)


def _variances(problem: Problem, structure: MosaicHankel) -> tuple[Array, Array | None]:
    """1/weight for each block, and for each element unless that is constant in every block.

    Missing elements take their block's mean, or the largest mean if their block has none.
    """
    weights = problem.block_weights
    if weights is not None and (not problem.missing.size or (weights.all() and weights.max() < np.inf)):
        return 1 / weights, None
    lengths = structure.lengths(problem.p.size)
    starts = np.cumsum(lengths) - lengths
    variances = problem.element_weights()
    variances[problem.missing] = np.inf
    np.reciprocal(np.maximum(variances, 1e-150, out=variances), out=variances)
    means = np.add.reduceat(variances, starts) / np.maximum(
        np.add.reduceat(variances > 0, starts, dtype=int), 1
    )
    highest = np.maximum.reduceat(variances, starts)
    if problem.missing.size:
        blocks = np.searchsorted(starts, problem.missing, "right") - 1
        means[blocks] = np.where(means > 0, means, means.max() or 1)[blocks]
        highest = np.where(highest > 0, highest, means)
        variances[problem.missing] = highest[blocks]
    if (np.minimum.reduceat(variances, starts) == highest).all():
        return highest, None
    variances[problem.missing] = means[blocks] if problem.missing.size else 0
    return means, variances
