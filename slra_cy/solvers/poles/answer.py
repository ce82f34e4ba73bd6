"""From the poles that a search has found to the series, across every gap."""

import numpy as np

from ...checks import Array
from ...errors import NumericalError
from ...models.recurrence import free_response
from ..search import SAME, Search, Settings
from .descent import Fit, PoleProblem
from .exploration import Moves

_REPEATED = 0.3  # line widths; rounding spreads six equal poles about a tenth of that
_OVERFLOW = 1e150  # a filling beyond it would overflow when squared


def without_spare_poles(problem: PoleProblem, fit: Fit, settings: Settings) -> Fit:
    """Exact data of a lower rank leave poles free, which would blow rounding up beyond the record's ends."""
    moves, zero = Moves(Search(settings), problem), problem.records.exact_cost
    while fit.cost <= zero and len(fit.poles):
        counts = (1,) if problem.is_complex else (1, 2)
        ways = [way for count in counts for way in moves.modes.removals(fit.poles, count)[:1]]
        lower = min((moves.rough(way.poles) for way in ways), key=lambda each: each.cost > zero)
        if lower.cost > zero:
            break
        fit = fit._replace(
            poles=lower.poles, cost=lower.cost, history=np.append(fit.history[:-1], lower.cost)
        )
    return fit


def with_repeated_poles(problem: PoleProblem, fit: Fit, loss: float = SAME) -> Fit:
    """Rounding splits a repeated pole, and its modes then cancel. Join poles wherever that costs nothing."""
    poles, free = np.append(fit.poles, problem.known), len(fit.poles)
    widths = abs(1 - abs(poles)) + 1 / problem.records.longest
    is_near = abs(poles[:, None] - poles) < _REPEATED * widths
    for members in {tuple(np.flatnonzero(row)) for row in is_near[:free] if row.sum() > 1}:
        group = np.array(members)
        centre = poles[group[-1]] if group[-1] >= free else poles[group].mean()
        joined = fit.poles.copy()
        if not problem.is_complex and is_near[group][:, group].all() and poles[group].imag.min() > 0:
            joined[np.isin(joined, poles[group].conj())] = centre.conjugate()
        elif not problem.is_complex:
            if not np.isin(poles[group].conj(), poles[group]).all():
                continue
            centre = centre.real
        joined[group[group < free]] = centre
        if (cost := problem.value(joined := problem.allowed(joined))) <= max(
            fit.cost * (1 + loss), problem.records.exact_cost
        ):
            fit = fit._replace(poles=joined, cost=cost)
    return fit


def series(problem: PoleProblem, poles: Array) -> Array:
    """The fit as a vector like p, with the gaps at each record's ends filled too."""
    records = problem.records
    problem.value(poles)
    fit = problem.cost.fitted()
    for k in np.flatnonzero((records.lengths > 0) & (records.lengths < records.sizes)):
        first, start, end = records.offsets[k], records.starts[k], records.starts[k] + records.lengths[k]
        last = first + records.sizes[k]
        fit[first:start], fit[end:last] = beyond(problem, int(k), start - first, last - end)
        if not all(abs(gap).max(initial=0) < _OVERFLOW for gap in (fit[first:start], fit[end:last])):
            raise NumericalError("p", "has a gap at an end in which the approximation overflows; cut it off")
    return fit


def beyond(problem: PoleProblem, k: int, before: int, after: int) -> tuple[Array, Array]:
    """So many samples of the fit last evaluated, before the known ones of record k and after them."""
    amplitudes, length, at = problem.cost.coefficients(k), int(problem.records.lengths[k]), 0
    sides = [np.zeros(count, problem.records.p.dtype) for count in (before, after)]
    with np.errstate(all="ignore"):
        for (F, g, _), (behind, ahead) in zip(problem.cost.cascades(), [(0, 1), (1, 0)], strict=True):
            a, at = amplitudes[at : at + len(g)], at + len(g)
            if len(g) and len(sides[ahead]):
                sides[ahead] += free_response(F, np.linalg.matrix_power(F, length) @ g, a, len(sides[ahead]))
            if len(g) and len(sides[behind]):
                inverse = np.linalg.inv(F + np.diag(F.diagonal() == 0) / _OVERFLOW)
                sides[behind] += free_response(inverse, inverse @ g, a, len(sides[behind]))
    return sides[0][::-1], sides[1]
