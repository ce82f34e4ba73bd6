"""One descent over poles."""

from typing import NamedTuple

import numpy as np

from ...checks import Array
from ...models.recurrence import ON_CIRCLE
from ...optimizers import gauss_newton
from ...results import Attempt
from ...status import Status
from ..kernel.variable_projection import ZERO
from ..search import Limits
from .chart import PoleChart
from .families import PolarChart, allowed
from .records import Records

_NONE = np.zeros(0, complex)


class Fit(NamedTuple):
    """The free poles at the end of a descent, and its costs."""

    poles: Array
    cost: float
    iterations: int
    status: Status
    history: Array


class PoleProblem:
    """Records, the family of their free poles, and the poles that are known. One object serves one thread."""

    def __init__(self, records: Records, family: str = "any", known: Array = _NONE) -> None:
        self.records, self.family, self.known = records, family, known
        self.cost, self.is_complex = records.new_cost(), records.is_complex

    def on(self, records: Records) -> "PoleProblem":
        """The same question of other records."""
        return PoleProblem(records, self.family, self.known)

    def allowed(self, poles: Array) -> Array:
        """As many poles, near these, in the family."""
        return allowed(np.asarray(poles, complex), self.family, self.is_complex)

    def value(self, poles: Array) -> float:
        """The cost with these free poles, to which `cost` then refers."""
        return self.cost.value(poles, self.known)

    def descend(self, poles: Array, limits: Limits) -> Fit | Attempt:
        """From poles in the family. The callback is shown all poles, the known ones last."""
        # Only the free chart lets two real poles become a pair, so it goes first wherever it may.
        found = self._run(poles, limits, is_free=self.family in ("any", "stable"))
        if self.family == "stable" and found.cost <= limits.target and abs(found.poles).max(initial=0) > 1:
            limits = Limits(0) if found.status is Status.STOPPED else limits
            held = self._run(self.allowed(found.poles), limits, is_free=False)
            found = held._replace(status=Status.STOPPED) if found.status is Status.STOPPED else held
        return (
            Attempt("", found.cost, found.iterations, found.status) if found.cost > limits.target else found
        )

    def sharpened(self, fit: Fit) -> Fit:
        """A converged fit, with its poles to more digits than the cost can tell apart."""
        is_held = self.family == "stable" and abs(fit.poles).max(initial=0) > 1 - ON_CIRCLE
        chart = self._chart(fit.poles, is_free=self.family in ("any", "stable") and not is_held)
        gauss_newton.sharpen(chart)
        return fit._replace(poles=self.allowed(chart.poles()) if self.family == "stable" else chart.poles())

    def _chart(self, poles: Array, is_free: bool) -> PoleChart | PolarChart:
        floor = ZERO * (len(poles) + len(self.known) + 1) * self.records.squared_norm
        if is_free:
            return PoleChart(self.cost, poles, self.known, floor)
        return PolarChart(self.cost, poles, self.known, floor, self.family, self.records)

    def _run(self, poles: Array, limits: Limits, is_free: bool) -> Fit:
        chart = self._chart(poles, is_free)
        run = limits.new_run(
            (lambda: np.append(chart.poles(), self.known)) if len(self.known) else chart.poles
        )
        gauss_newton.minimize(chart, run)
        history = run.history[:, 1].copy()
        return Fit(chart.poles(), float(history[-1]), run.iterations, run.status, history)
