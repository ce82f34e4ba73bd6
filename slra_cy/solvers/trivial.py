"""The cost of an answer that needs no iteration, against which a run can be held."""

import math

import numpy as np

from ..structures import MosaicHankel
from .problem import Problem


def cost_of_constants(problem: Problem) -> float:
    """The least cost with a constant in each block row of a real mosaic, or Inf if its rank is too high.

    Those rows have rank 1 together. A block row with a fixed element stays as it is, and adds its height.
    """
    structure, p = problem.structure, problem.p
    assert isinstance(structure, MosaicHankel)
    lengths, count = np.asarray(structure.lengths(p.size)), len(structure.m)
    starts, weights = np.cumsum(lengths) - lengths, problem.element_weights()

    def by_block_row(values: np.ndarray) -> np.ndarray:
        return np.add.reduceat(values, starts).reshape(-1, count).sum(axis=0)

    totals = by_block_row(weights)
    if 1 + np.dot(structure.m, totals == math.inf) > problem.rank:
        return math.inf
    weights[weights == math.inf] = 0
    weights *= p
    sums = by_block_row(weights)
    weights *= p
    free = (totals > 0) & (totals < math.inf)
    return float(np.sum(by_block_row(weights)[free] - sums[free] * (sums[free] / totals[free])))
