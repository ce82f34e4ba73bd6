"""One descent over poles."""

from typing import NamedTuple

import numpy as np

from ...checks import Array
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

    def descend(self, poles: Array, limits: Limits, tolerance: float | None = None) -> Fit | Attempt:
        """From poles in the family. The callback is shown all poles, the known ones last."""
        # Only the free chart lets two real poles become a pair, so it goes first wherever it may.
        found = self._run(poles, limits, tolerance, is_free=self.family in ("any", "stable"))
        if self.family == "stable" and found.cost <= limits.target and abs(found.poles).max(initial=0) > 1:
            left = None if limits.max_iterations is None else limits.max_iterations - found.iterations
            limits = Limits(0) if found.status is Status.STOPPED else limits._replace(max_iterations=left)
            held = self._run(self.allowed(found.poles), limits, tolerance, is_free=False)
            found = held._replace(status=Status.STOPPED) if found.status is Status.STOPPED else held
        return (
            Attempt("", found.cost, found.iterations, found.status) if found.cost > limits.target else found
        )

    def _run(self, poles: Array, limits: Limits, tolerance: float | None, is_free: bool) -> Fit:
        records = self.records
        chart: PoleChart | PolarChart
        floor = ZERO * (len(poles) + len(self.known) + 1) * records.squared_norm
        if is_free:
            chart = PoleChart(self.cost, poles, self.known, floor)
        else:
            chart = PolarChart(self.cost, poles, self.known, floor, self.family, records)
        run = limits.new_run(
            (lambda: np.append(chart.poles(), self.known)) if len(self.known) else chart.poles
        )
        run.epsf = tolerance or run.epsf
        gauss_newton.minimize(chart, run)
        history = run.history[:, 1].copy()
        return Fit(chart.poles(), float(history[-1]), run.iterations, run.status, history)
