"""The search for a common divisor: its descents, in any form of the problem, and its moves."""

import itertools
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from ...checks import Array
from ...results import Attempt
from ...solvers.kernel.variable_projection import DEFAULT, ZERO
from ...solvers.search import Limits, Move, Search, Settings
from ...status import Status
from . import starts
from .forms import Form, cheapest_form, completed
from .multipliers import with_finite_weights
from .polynomials import Polynomials

_BUDGET = 250  # iterations: about twenty random starts, which small problems far from any divisor need
_ROUNDS = 4  # that fixed or missing coefficients usually take; they share a descent's price
_NEAR = 1e-8  # of the data's squared norm: so near a divisor, the subresultants leave no doubt of it


class Minimum(NamedTuple):
    """The polynomials `p` at a local minimum, and the divisor or cofactors that the form searched over."""

    form: str
    factor: Array
    p: Array
    cost: float
    iterations: int
    status: Status

    def divisor(self, data: Polynomials, degree: int) -> Array:
        return self.factor if self.form == "divisor" else data.divisor(self.p, self.factor, degree)


def search_divisors(
    data: Polynomials, degree: int, name: str, start: Array | None, settings: Settings
) -> Search[Minimum]:
    """Search in the named form, for data of about unit size. The callback is shown divisors."""
    norm = data.distance(0 * data.p)
    search: Search[Minimum] = Search(settings if start is None else settings.from_given_start(), _BUDGET)
    descents = _Descents(data, degree, name)
    price = 1 if data.is_plain else 1 / _ROUNDS
    estimates = starts.divisors(data, degree) if start is None else iter([("given", start)])

    def randomly() -> Iterator[Move[Minimum]]:
        while not (search.has_answer and search.best.cost <= _NEAR * norm):
            divisor = search.normal((degree + 1,), data.is_complex)
            yield Move("random", partial(descents.by_cheapest_form, divisor), price)

    for first, divisor in estimates:
        search.attempt(first, partial(descents.descend, name, divisor))
        if search.has_answer:
            break
    if search.has_answer:
        others = (Move(each, partial(descents.descend, name, divisor), price) for each, divisor in estimates)
        search.explore(itertools.chain(others, randomly()), doubts=True)
    return search


class _Descents:
    """Descents from divisors. Without fixed or missing coefficients they share each form's cost."""

    def __init__(self, data: Polynomials, degree: int, name: str) -> None:
        self._data, self._degree, self._name = data, degree, name
        self._forms: dict[str, Form] = {}

    def by_cheapest_form(self, divisor: Array, limits: Limits) -> Minimum | Attempt:
        """In the form of fewest unknowns, and on in the named one if that has reached the target."""
        found = self.descend(cheapest_form(self._data, self._degree), divisor, limits)
        if isinstance(found, Attempt) or found.form == self._name:
            return found
        return self.descend(self._name, found.divisor(self._data, self._degree), limits)

    def descend(self, name: str, divisor: Array, limits: Limits) -> Minimum | Attempt:
        degree, done, status = self._degree, 0, Status.CONVERGED
        data = completed(self._data, "divisor", divisor, degree)
        factor = divisor if name == "divisor" else data.cofactors(data.p, divisor)
        if not data.is_plain:  # a round's cost is not the problem's
            limits = Limits(limits.max_iterations, limits.callback)

        def report(iteration: int, cost: float, point: Array) -> bool:
            point = point if name == "divisor" else data.divisor(data.p, point, degree)
            return bool(limits.callback and limits.callback(done + iteration, cost, point))

        def round_(finite: Polynomials) -> tuple[Array, bool]:
            nonlocal factor, done, status
            form = self._form(name) if data.is_plain else Form(name, finite, degree)
            floor = ZERO * finite.distance(0 * finite.p) / form.unit
            chart = DEFAULT.chart(
                form.cost, form.kernel(factor / abs(factor).max()), form.constraint(), floor
            )
            watched = limits._replace(callback=limits.callback and report)
            run = watched.new_run(lambda: form.factor(chart.kernel()), form.unit)
            DEFAULT.minimize(chart, run)
            factor, done, status = form.factor(chart.kernel()), done + run.iterations, run.status
            return form.approximation(chart.kernel()), status is Status.STOPPED

        p = with_finite_weights(data, round_)
        if status is Status.ABANDONED or (data.distance(p) > limits.target and name != self._name):
            return Attempt("", data.distance(p), done, status)
        return Minimum(name, factor, p, data.distance(p), done, status)

    def _form(self, name: str) -> Form:
        if name not in self._forms:
            self._forms[name] = Form(name, self._data, self._degree)
        return self._forms[name]
