"""The search for a common divisor: its starts, by their price, and its moves."""

import contextlib
import itertools
from collections.abc import Iterator
from functools import partial

import numpy as np

from ...checks import Array
from ...errors import InputError
from ...results import Attempt
from ...solvers.search import ROUGH, Limits, Move, Search, Settings
from ...status import Status
from . import roots, scales
from .descents import Descents, Minimum
from .exact import MOST_COEFFICIENTS
from .forms import cheapest_form
from .polynomials import Polynomials
from .starts import Estimates

_BUDGET = 250  # iterations: about twenty random starts, which small problems far from any divisor need
_ROUNDS = 4  # that fixed or missing coefficients usually take; they share a descent's price
_NEAR = 1e-8  # of the data's squared norm: so near a divisor, no random start will find a better
_SAME = 1e-4  # the angle within which a start is the best divisor again
_ALL_BUT_EXACT = 1e-26  # of the data's squared norm
_RIVAL = 100  # times the best cost: a root that is as cheap to share might belong to the divisor
_MOST_HIGHER = 6  # degrees above the divisor's, from which it is shrunk


def find_divisor(
    given: Polynomials, degree: int, name: str, start: Array | None, settings: Settings
) -> tuple[scales.Units, Minimum, list[Attempt]]:
    """The best minimum in the named form, and the attempts, in units that suit the weights.

    The callback is shown divisors and costs in the caller's.
    """
    for data in scales.resolvable(given):
        units = scales.Units.of_weights(data)
        shown = settings.reporting(lambda cost, divisor: (units.cost(cost), units.divisor(divisor)))  # noqa: B023
        first = None if start is None else units.divisor(start, -1)
        search = _searched(units.data.require_moderate(), degree, name, first, shown)
        found = _as_exact(units.data, degree, search.finish())
        is_lightened = data.weights < given.weights
        if search.is_stopped or (units.polynomials(found.p) == given.p)[is_lightened].all():
            break
    return units, found, search.attempts


def _searched(
    data: Polynomials,
    degree: int,
    name: str,
    start: Array | None,
    settings: Settings,
    budget: float = _BUDGET,
) -> Search[Minimum]:
    own = settings if start is None else settings.from_given_start()
    search: Search[Minimum] = Search(own, budget, reserve=budget, most_charged=_BUDGET / 5)
    moves = _Moves(search, data, degree, name)
    if start is not None:
        search.attempt("given", partial(moves.descents.descend, start))
    else:
        if moves.is_graded:
            search.attempt("relative", moves.relative)
        while not search.has_answer and (move := next(moves.estimated, None)):
            search.attempt(move.name, move.descend)
    if search.has_answer:
        search.explore(moves, doubts=True)
    return search


def _as_exact(data: Polynomials, degree: int, found: Minimum) -> Minimum:
    """With the polynomials as they were given, at no cost, if all that they need is within their rounding."""
    norm = data.distance(0 * data.p)
    if found.cost > _ALL_BUT_EXACT * norm or found.status is Status.STOPPED:
        return found
    if scales.is_rounding(data, found.p) or (data.p.size > MOST_COEFFICIENTS and found.cost <= 1e-28 * norm):
        return _unchanged(data, found)
    with contextlib.suppress(InputError, np.linalg.LinAlgError):
        units = scales.Units.of_weights(_evenly_relative(data))
        start = units.divisor(found.divisor(data, degree), -1)
        other = Descents(units.data, degree, "divisor").descend(start, Limits(ROUGH), is_exact=True)
        if isinstance(other, Minimum) and scales.is_rounding(units.data, other.p):
            return _unchanged(data, _converted(units, degree, other)._replace(iterations=found.iterations))
    return found


def _unchanged(data: Polynomials, found: Minimum) -> Minimum:
    return found._replace(p=np.where(data.weights > 0, data.p, found.p), cost=0.0, status=Status.EXACT)


def _evenly_relative(data: Polynomials) -> Polynomials:
    weights = np.where(data.is_ordinary, 1, data.weights)
    return scales.relative_weights(Polynomials(data.p, weights, data.lengths))


def _converted(units: scales.Units, degree: int, found: Minimum) -> Minimum:
    divisor, cofactors = units.factors(*found.factors(units.data, degree))
    return found._replace(known_divisor=divisor, known_cofactors=cofactors, p=units.polynomials(found.p))


class _Moves:
    def __init__(self, search: Search[Minimum], data: Polynomials, degree: int, name: str) -> None:
        self.search, self.data, self.degree = search, data, degree
        self.descents = Descents(data, degree, name)
        self.is_graded = scales.spread(data) > scales.GRADED
        self.estimates = Estimates(data, degree, not self.is_graded)
        self.price = 1 if data.is_plain else 1 / _ROUNDS
        self.estimated = self._estimated()

    def __iter__(self) -> Iterator[Move[Minimum]]:
        rivals = self._rivals() if self._is_near() else 0
        if self._is_near() and not rivals and self._is_best(self.estimates.from_roots(0)):
            return
        yield from itertools.islice(self.estimated, 1)
        highest = min(self.degree + min(rivals, _MOST_HIGHER), int(self.data.lengths.min()) - 1)
        for higher in range(self.degree + 1, highest + 1):
            yield Move("shrunk", partial(self._shrunk, higher), self.price)
        yield from self.estimated
        while highest > self.degree:
            self.search.charge(ROUGH)
            higher = int(self.search.random.integers(self.degree, highest)) + 1
            yield Move("swapped", partial(self._swapped, higher), self.price)
        while not self._is_near():
            self.search.charge(0 if self.data.is_plain else _ROUNDS)  # each round sets its form up
            divisor = self.search.normal((self.degree + 1,), self.data.is_complex)
            yield Move("random", partial(self.descents.by_cheapest_form, divisor), self.price)

    def relative(self, limits: Limits) -> Minimum | Attempt:
        """From the answer for relative weights, which does not depend on the units."""
        units, degree = scales.Units.of_weights(_evenly_relative(self.data)), self.degree
        settings = self.search.settings.for_start(self.search.settings.effort, None)
        inner = _searched(units.data, degree, cheapest_form(self.data, degree), None, settings, _BUDGET / 5)
        found = _converted(units, degree, inner.best)
        if not scales.is_rounding(self.data, found.p):
            return self.descents.descend(units.divisor(inner.best.divisor(units.data, degree)), limits)
        if limits.callback is not None:
            limits.callback(0, 0.0, found.divisor(self.data, degree))
        return _unchanged(self.data, found._replace(iterations=0))

    def _estimated(self) -> Iterator[Move[Minimum]]:
        """Those that the budget can pay for, and that do not merely lead back to the best."""
        search = self.search
        for name, price, make in self.estimates.kinds():
            if search.has_answer and price > search.left:
                continue
            search.charge(price)
            if (divisor := make()) is not None and not (search.has_answer and self._is_best(divisor)):
                yield Move(name, partial(self.descents.descend, divisor), self.price)

    def _is_best(self, divisor: Array) -> bool:
        best = self.search.best.divisor(self.data, self.degree)
        size = scales.sizes([best])
        one, other = (vector / np.linalg.norm(vector) for vector in (divisor / size, best / size))
        angle = float(np.linalg.norm(one - other * np.vdot(other, one)))
        return self.search.best.status.converged and angle <= _SAME

    def _is_near(self) -> bool:
        return self.search.best.cost <= _NEAR * self.data.distance(0 * self.data.p)

    def _rivals(self) -> int:
        """How many more roots than the divisor's are cheap to share."""
        costs = roots.sharing_costs(self.data, self.estimates.roots(0))
        return max(int(np.count_nonzero(costs <= _RIVAL * self.search.best.cost)) - self.degree, 0)

    def _shrunk(self, higher: int, limits: Limits) -> Minimum | Attempt:
        """Some of the roots of a divisor of a higher degree, which cost no more than it."""
        _, price, make = Estimates(self.data, higher, not self.is_graded).kinds()[0]
        self.search.charge(price)
        pool = self._roots_near(make(), higher)
        return self.descents.descend(roots.cheapest_divisor(self.data, pool, self.degree), limits)

    def _swapped(self, higher: int, limits: Limits) -> Minimum | Attempt:
        """The best divisor with the cheapest roots of a cofactor, and then without some at random."""
        data, random = self.data, self.search.random
        divisor = self.search.best.divisor(data, self.degree)
        cofactors = data.split(data.cofactors(self.search.best.p, divisor), self.degree)
        more = roots.roots_of(cofactors[random.integers(len(cofactors))])
        grown = np.convolve(divisor, roots.cheapest_divisor(data, more, higher - self.degree))
        pool = random.permutation(self._roots_near(grown, higher))
        return self.descents.descend(roots.divisor_of(pool, self.degree, data.is_complex), limits)

    def _roots_near(self, divisor: Array | None, degree: int) -> Array:
        assert divisor is not None
        limits = Limits(self.search.settings.for_start().max_iterations)
        found = Descents(self.data, degree, cheapest_form(self.data, degree)).descend(divisor, limits)
        assert isinstance(found, Minimum)
        self.search.charge(found.iterations * self.price)
        return roots.roots_of(found.divisor(self.data, degree))
