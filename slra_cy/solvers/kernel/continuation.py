"""Structures with fixed entries, by a continuation on Γ + ε·I.

A column of S with few free entries makes Γ singular wherever R is zero at those. The cost is discontinuous
there, so a descent sticks far above the minimum, which often lies at just such a kernel. With ε > 0 every
entry of S may change, at a weight of 1/ε, and the cost is smooth. Its minima are followed as ε falls.
"""

import itertools
from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any

import numpy as np

from ...checks import Array
from ...results import Attempt, Result, restate
from ...status import Status
from ...structures import MosaicHankel
from ...structures.base import IndexedStructure
from ..problem import Problem
from ..search import SAME, Limits, Move, Search
from ..starts import Start, estimates
from ..svd import row_root, weakest
from .constraint import nearest_kernel
from .moves import starts
from .variable_projection import Infeasible, Projection

# ε, for weights and entries of about 1. At the first, one basin holds nearly every start.
_RIDGES = 10.0 ** -np.array([0, 1, 2, 3, 4, 6, 8, 10, 12, 14])
_SLIGHT = 1e-8  # an ε that changes the cost only where Γ is nearly singular
_ENTRIES = (2, 1, 4, 3)  # the stages at which the moves' starts enter, in turn
_DIRECTIONS = 3  # singular vectors beyond the weakest, that are starts too
_STAGE_STEPS = 30
_LOW_RANK = 1e-11  # the relative defect at which the fixed entries count as kept


def has_fixed_entries(problem: Problem) -> bool:
    """Whether S has entries that cannot change, and no shifts along which its free ones reach them."""
    structure, size = problem.structure, problem.p.size
    if isinstance(structure, MosaicHankel):
        return size == problem.rows * problem.columns and problem.count_fixed() > 0
    if problem.count_fixed():
        return True
    if isinstance(structure, IndexedStructure):
        return bool(structure.indices(size).min() < 0)
    return bool(
        (structure.matrix(np.random.default_rng(0).random(size)) == structure.matrix(np.zeros(size))).any()
    )


def explore(
    search: Search[Result], projection: Projection, kernel0: Array | None, given: Iterable[Start]
) -> None:
    """A given start is descended as it is, and on by the continuation if it has stuck."""
    problem, psi = projection.problem, projection.constraint
    others = [(name, nearest_kernel(kernel, psi)) for name, kernel in given]
    if kernel0 is None:
        (_, first), *own = estimates(problem, psi, search.settings)
        search.attempt("continuation", partial(descend, projection, first, 0))
        others += own
    else:
        search.attempt("given", partial(projection.descend, nearest_kernel(kernel0, psi)))
        if (
            search.has_answer
            and not search.is_over
            and search.best.iterations != search.settings.max_iterations
        ):
            best = search.best
            if projection.softened(_SLIGHT).value(best.kernel) < (1 - 1e-3) * best.cost or not best.converged:
                search.attempt("continuation", partial(descend, projection, best.kernel, _ENTRIES[0]))
    if search.has_answer:
        every = itertools.chain(others, _next_weakest(problem, psi), starts(search, projection))
        kernels = zip(every, itertools.cycle(_ENTRIES))
        search.explore(
            Move(name, partial(descend, projection, kernel, stage)) for (name, kernel), stage in kernels
        )


def _next_weakest(problem: Problem, psi: Array | None) -> Iterator[Start]:
    """The SVD's start with a stronger direction for its strongest, which the free entries may suit better."""
    rows = weakest(row_root(problem, problem.p), min(problem.d + _DIRECTIONS, problem.rows))
    for k in reversed(range(len(rows) - problem.d)):
        yield "svd", nearest_kernel(np.vstack([rows[k], rows[len(rows) - problem.d + 1 :]]), psi)


def descend_from(problem: Problem, psi: Array | None, kernel: Any, limits: Limits) -> Result | Attempt:
    """From a random start, with a cost of its own."""
    return descend(Projection(problem, psi), nearest_kernel(kernel, psi), _ENTRIES[0], limits)


def descend(projection: Projection, kernel: Array, stage: int, limits: Limits) -> Result | Attempt:
    """From this stage on. The run that is reported is the last: without ε, if Γ is regular there.

    The minima rise as ε falls, so one that passes the target ends the run.
    """
    problem = projection.problem
    steps = _STAGE_STEPS if limits.max_iterations is None else min(limits.max_iterations, _STAGE_STEPS)
    bound = 0.0
    for ridge in _RIDGES[stage:]:
        soft = projection.softened(ridge)
        found = soft.descend(kernel, Limits(steps, None, limits.target))
        if isinstance(found, Attempt):
            return found._replace(status=Status.ABANDONED)
        kernel, bound = found.kernel, found.cost if found.status.is_settled else bound
        if projection.value(kernel) <= found.cost * (1 + SAME):
            return _judged(projection.descend(kernel, limits), bound)
        if problem.has_low_rank(found.p, kernel, _LOW_RANK):
            if isinstance(found := soft.descend(kernel, limits), Result):
                found.cost = found.history[-1] = problem.distance(found.p)
            return _judged(found, bound)
    raise Infeasible("weights", "the fixed elements are infeasible for the starting kernel")


def _judged(found: Result | Attempt, bound: float) -> Result | Attempt:
    """Where Γ is singular no step is safe. But none is needed from the minimum of a stage, which is lower."""
    if isinstance(found, Result) and found.status is Status.STALLED and found.cost <= bound * (1 + 10 * SAME):
        restate(found, Status.ROUNDING)
    return found
