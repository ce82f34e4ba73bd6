"""The default method of `solve` on a form of the problem, from several starts."""

from collections.abc import Iterable
from typing import NamedTuple

from ...checks import Array, InputError
from ...optimizers.run import Run
from ...solvers.kernel.variable_projection import DEFAULT, ZERO
from . import starts
from .forms import Form, cheapest_form, completed
from .multipliers import with_finite_weights
from .polynomials import Polynomials

_NEAR = 1e-8  # of the data's squared norm: at this cost the data's own starts are trusted
_MOST_EXPLORED = 60  # coefficients of a polynomial, for random starts


class Minimum(NamedTuple):
    """The polynomials `p` at a local minimum, and the divisor or cofactors that the form searched over."""

    form: str
    factor: Array
    p: Array
    cost: float
    iterations: int
    run: Run

    def divisor(self, data: Polynomials, degree: int) -> Array:
        return self.factor if self.form == "divisor" else data.divisor(self.p, self.factor, degree)


def minimize(data: Polynomials, degree: int, name: str, start: Array | None, limit: int) -> Minimum:
    """The lowest minimum found, for data of about unit size. Random starts use the cheapest form."""
    if start is not None:
        return _best(data, degree, name, [start], limit)
    best = _best(data, degree, name, starts.divisors(data, degree), limit)
    if limit and data.lengths.max() <= _MOST_EXPLORED and best.cost > _NEAR * data.distance(0 * data.p):
        try:
            other = _best(
                data, degree, cheapest_form(data, degree), starts.random_divisors(data, degree), limit
            )
            if other.cost < best.cost * (1 - 1e-6):
                other = (
                    other
                    if other.form == name
                    else _best(data, degree, name, [other.divisor(data, degree)], limit)
                )
                best = other if other.cost < best.cost else best
        except InputError:
            pass  # none of them could keep the fixed coefficients
    return best


def _best(data: Polynomials, degree: int, name: str, divisors: Iterable[Array], limit: int) -> Minimum:
    shared = Form(name, data, degree) if data.is_plain else None
    found, failure = [], None
    for divisor in divisors:
        try:
            found.append(_descend(data, name, shared, divisor, limit))
        except InputError as error:
            failure = error
    if failure and not found:
        raise failure
    return min(found, key=lambda minimum: minimum.cost * (1 if minimum.run.converged else 1 + 1e-9))


def _descend(data: Polynomials, name: str, shared: Form | None, divisor: Array, limit: int) -> Minimum:
    degree, iterations = len(divisor) - 1, 0
    data = completed(data, "divisor", divisor, degree)
    factor = divisor if name == "divisor" else data.cofactors(data.p, divisor)

    def attempt(finite: Polynomials) -> tuple[Array, Run]:
        nonlocal factor, iterations
        form = shared or Form(name, finite, degree)
        floor = ZERO * finite.distance(0 * finite.p) / form.unit
        chart = DEFAULT.chart(form.cost, form.kernel(factor / abs(factor).max()), form.constraint(), floor)
        run = Run(limit)
        DEFAULT.minimize(chart, run)
        factor, iterations = form.factor(chart.kernel()), iterations + run.iterations
        return form.approximation(chart.kernel()), run

    p, run = with_finite_weights(data, attempt)
    return Minimum(name, factor, p, data.distance(p), iterations, run)
