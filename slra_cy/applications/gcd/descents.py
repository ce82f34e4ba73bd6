"""One descent to a common divisor: in a banded form, or by `exact` where that would run out of digits."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...checks import Array
from ...optimizers.objective import Objective
from ...results import Attempt
from ...solvers.kernel.variable_projection import DEFAULT, ZERO
from ...solvers.search import MAX_ITERATIONS, Limits
from ...status import Status
from .exact import MOST_COEFFICIENTS, ExactChart
from .forms import Form, cheapest_form, completed
from .multipliers import with_finite_weights
from .polynomials import Polynomials

_FEW = 400  # coefficients, for which an exact iteration takes milliseconds
_DELICATE = 1e-12  # of the data's squared norm: a cost of which Γ's condition may leave no digit
_WIDE = 1e8  # the ratio of weights that does the same


class Minimum(NamedTuple):
    """The polynomials `p` at a local minimum, with their divisor, their stacked cofactors, or both."""

    known_divisor: Array | None
    known_cofactors: Array | None
    p: Array
    cost: float
    iterations: int
    status: Status

    def divisor(self, data: Polynomials, degree: int) -> Array:
        if self.known_divisor is not None:
            return self.known_divisor
        assert self.known_cofactors is not None
        return data.divisor(self.p, self.known_cofactors, degree)

    def factors(self, data: Polynomials, degree: int) -> tuple[Array, Array]:
        """The divisor and the cofactors."""
        divisor = self.divisor(data, degree)
        if self.known_cofactors is None:
            return divisor, data.cofactors(self.p, divisor)
        return divisor, self.known_cofactors

    @property
    def has_both_factors(self) -> bool:
        """Whether it comes from `exact`, whose `p` is more accurate than their product."""
        return self.known_divisor is not None and self.known_cofactors is not None


class Descents:
    """Descents from divisors. Without fixed or missing coefficients they share each form's cost."""

    def __init__(self, data: Polynomials, degree: int, name: str) -> None:
        self._data, self._degree, self._name = data, degree, name
        self._forms: dict[str, Form] = {}
        self._delicate = _DELICATE * data.distance(0 * data.p)
        ordinary = data.ordinary_weights
        self._is_wide = ordinary.max() > _WIDE * ordinary.min()

    def by_cheapest_form(self, divisor: Array, limits: Limits) -> Minimum | Attempt:
        """In the form of fewest unknowns, and on in the named one if that has reached the target."""
        name = cheapest_form(self._data, self._degree)
        found = self.descend(divisor, limits, name)
        if isinstance(found, Attempt) or name == self._name:
            return found
        return self.descend(found.divisor(self._data, self._degree), limits)

    def descend(
        self, divisor: Array, limits: Limits, name: str = "", is_exact: bool = False
    ) -> Minimum | Attempt:
        """In this form, or the named one. `is_exact` asks for `exact` if the problem's size allows."""
        name, size = name or self._name, self._data.p.size
        is_exact = (is_exact or self._is_wide) and size <= MOST_COEFFICIENTS
        data = completed(self._data, "divisor", divisor, self._degree)
        if not data.is_plain:  # a round's cost is not the problem's
            limits = Limits(limits.max_iterations, limits.callback)
        run = _Run(data, self._degree, limits, Minimum(divisor, None, data.p, np.inf, 0, Status.CONVERGED))

        def round_(finite: Polynomials) -> tuple[Array, bool]:
            nonlocal is_exact
            run.left = MAX_ITERATIONS if limits.max_iterations is None else limits.max_iterations
            if not is_exact:
                form = self._form(name) if data.is_plain else Form(name, finite, self._degree)
                run.banded(finite, form, name == "divisor", self._delicate if size <= _FEW else -1)
                is_exact = self._needs_digits(run.last)
            if is_exact:
                run.exact(finite)
            return run.last.p, run.last.status is Status.STOPPED

        p = with_finite_weights(data, round_)
        found = run.last if data.is_plain else run.last._replace(p=p, cost=data.distance(p))
        if found.status is Status.ABANDONED or (found.cost > limits.target and name != self._name):
            return Attempt("", found.cost, found.iterations, found.status)
        return found

    def _needs_digits(self, found: Minimum) -> bool:
        size = self._data.p.size
        if found.status is Status.STOPPED or size > MOST_COEFFICIENTS:
            return False
        return found.status is Status.STALLED or (size <= _FEW and found.cost <= self._delicate)

    def _form(self, name: str) -> Form:
        if name not in self._forms:
            self._forms[name] = Form(name, self._data, self._degree)
        return self._forms[name]


class _Run:
    """Several minimizations, each from the `last` one's end, that the callback sees as one."""

    def __init__(self, data: Polynomials, degree: int, limits: Limits, start: Minimum) -> None:
        self._data, self._degree, self._limits, self.last, self.left = data, degree, limits, start, 0

    def banded(self, finite: Polynomials, form: Form, is_over_divisor: bool, enough: float) -> None:
        """It ends early at a cost that is low `enough`."""
        data, last = self._data, self.last
        factor = last.known_divisor if is_over_divisor else last.known_cofactors
        if factor is None:
            factor = data.cofactors(data.p, last.divisor(data, self._degree))
        floor = max(ZERO * finite.distance(0 * finite.p), enough) / form.unit
        chart = DEFAULT.chart(form.cost, form.kernel(factor / abs(factor).max()), form.constraint(), floor)

        def divisor() -> Array:
            factor = form.factor(chart.kernel())
            return factor if is_over_divisor else data.divisor(data.p, factor, self._degree)

        self._minimize(chart, divisor, form.unit)
        factor, p = form.factor(chart.kernel()), form.approximation(chart.kernel())
        first, second = (factor, None) if is_over_divisor else (None, factor)
        self.last = self.last._replace(
            known_divisor=first, known_cofactors=second, p=p, cost=finite.distance(p)
        )

    def exact(self, finite: Polynomials) -> None:
        chart = ExactChart(finite, self.last.divisor(self._data, self._degree))
        if chart.origin.cost == np.inf:
            raise np.linalg.LinAlgError("its cofactors are beyond the range of a double")
        self._minimize(chart, lambda: chart.origin.divisor)
        end = chart.origin
        cofactors = np.concatenate([each.cofactor for each in end.multiples])
        p = finite.p - np.concatenate([each.change() for each in end.multiples])
        self.last = Minimum(end.divisor, cofactors, p, end.cost, self.last.iterations, self.last.status)

    def _minimize(self, chart: Objective, divisor: Callable[[], Array], unit: float = 1.0) -> None:
        done, callback = self.last.iterations, self._limits.callback
        is_new = self.last.cost == np.inf or not self._data.is_plain

        def report(iteration: int, cost: float, point: Array) -> bool:
            return bool((iteration or is_new) and callback and callback(done + iteration, cost, point))

        run = self._limits._replace(max_iterations=self.left, callback=callback and report).new_run(
            divisor, unit
        )
        DEFAULT.minimize(chart, run)
        self.left -= run.iterations
        self.last = self.last._replace(iterations=done + run.iterations, status=run.status)
