"""The search over kernels: first estimates, then moves, or for a long record the same on a part of it."""

import contextlib
import math
from collections.abc import Callable, Iterable, Iterator
from functools import partial

import numpy as np

from ...checks import Array
from ...errors import InputError
from ...results import Result
from ...structures import MosaicHankel
from ..problem import Problem
from ..search import PARTS, SAME, Move, Search, Settings
from ..starts import Start, estimates, through_means
from .constraint import nearest_kernel
from .moves import moves
from .variable_projection import Projection

_BUDGET = 70  # iterations for moves; on the DAISY plants the gain in lowest minima levels off about here
_RESERVE = 80  # more, where they find many minima
_GENERAL_BUDGET = 60  # the same off the banded path, where an iteration takes ten times as long or more
_LONG = 2**15  # columns, beyond which the moves are made on a part: an iteration then takes milliseconds


def new_search(
    problem: Problem, settings: Settings, admits: Callable[[Result], bool] | None = None
) -> Search[Result]:
    """With the budget for a search over kernels."""
    budget, reserve = (_BUDGET, _RESERVE) if problem.is_banded else (_GENERAL_BUDGET, 0)
    return Search(settings, budget, problem.exact_cost(), admits, reserve=reserve)


def explore(search: Search[Result], projection: Projection, given: Iterable[Start] = ()) -> None:
    """Descend from the first estimate of least cost, then from the others and from moves.

    `given` are further estimates. If none is feasible, `search` is left without an answer.
    """
    (name, kernel), *others = first_estimates(projection, search.settings, given)
    search.attempt(name, partial(projection.descend, kernel))
    if search.has_answer and not _is_long(projection.problem):
        search.explore(Move(name, partial(projection.descend, kernel)) for name, kernel in others)
        search.explore(moves(search, projection))


def first_estimates(projection: Projection, settings: Settings, given: Iterable[Start] = ()) -> list[Start]:
    """At least one start, by rising cost, without repeats. The first costs no more than the data's means."""
    problem, psi = projection.problem, projection.constraint
    starts = [(name, nearest_kernel(kernel, psi)) for name, kernel in given]
    starts += estimates(problem, psi, settings)
    if _is_long(problem):
        starts += [("part", kernel) for kernel in _from_part(problem, psi, settings)]
    values = [projection.value(kernel) for _, kernel in starts]
    for kernel in through_means(problem, psi, min(values)):
        starts, values = [*starts, ("means", kernel)], [*values, projection.value(kernel)]
    order = sorted(range(len(starts)), key=values.__getitem__)
    pairs = zip(order, order[1:], strict=False)
    return [starts[order[0]]] + [starts[k] for j, k in pairs if values[j] * (1 + SAME) < values[k] < math.inf]


def _is_long(problem: Problem) -> bool:
    return problem.is_banded and problem.columns > max(_LONG, 4 * PARTS * problem.rows)


def _from_part(problem: Problem, psi: Array | None, settings: Settings) -> Iterator[Array]:
    """The best kernel for the part of the record that has the largest data."""
    assert isinstance(problem.structure, MosaicHankel)
    size = problem.columns // PARTS
    windows = [problem.column_window(k * size, (k + 1) * size) for k in range(PARTS)]
    structure, spans = max(windows, key=lambda w: sum(float(np.abs(problem.p[span]).sum()) for span in w[1]))
    with contextlib.suppress(InputError):  # every element is missing, or no start is feasible
        part = problem.part(structure, spans)
        search = new_search(part, settings.for_start(settings.effort, None))
        explore(search, Projection(part, psi))
        yield search.best.kernel
