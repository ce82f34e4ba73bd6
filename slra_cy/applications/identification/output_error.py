"""The search over state space, in the service of `identify`.

With exact inputs it minimizes the very cost of `identify`, at any order, and keeps close poles that a
kernel's coefficients cannot. With noisy inputs its model is a start.
"""

import contextlib
import itertools
import math
from collections.abc import Iterator
from functools import cached_property, partial
from typing import Any

import numpy as np

from ...checks import Array
from ...errors import InputError
from ...models import blocks
from ...models.eigen import eigenvalues
from ...models.statespace import System, realize
from ...results import Attempt, Result, ending
from ...solvers.kernel.constraint import orthonormal
from ...solvers.search import Search, Settings, best_of, rescaled
from ...solvers.starts import Start
from ...solvers.svd import bridged
from ...solvers.systems import plant as core
from ...solvers.systems.exploration import Explorer
from ...solvers.systems.forms import Wishes
from ...solvers.systems.selection import Selection
from ...solvers.systems.solution import solution
from ...status import Status
from .experiments import stacked
from .measurements import Measurements
from .model_class import ModelClass
from .refinement import Refined
from .smoothing import Fit, smooth

_EXTREME = 1e100  # a variable's size at which B, C or D might overflow
_HELD = 1e-4  # line widths that a pole may move without changing the cost


class OutputError:
    """For the systems of a class with inputs.

    Attributes
    ----------
    is_exact : bool
        Whether the cost is that of `identify`: the inputs alone are exact, and all experiments start alike.
    """

    def __init__(self, models: ModelClass, settings: Settings) -> None:
        data, m = models.data, models.inputs
        self._models, self._settings = models, settings
        weights, w = np.vstack(data.sample_weights()), np.vstack(data.records)
        at_rest = all(len(past) and not past.any() for past in data.pasts)
        self.is_exact = bool(
            (weights[:, :m] == np.inf).all()
            and (weights[:, m:] < np.inf).all()
            and (at_rest or not models.has_pasts)
        )
        w = np.where(weights > 0, w, np.nan)
        u = np.nan_to_num(np.column_stack([bridged(each, ~np.isnan(each)) for each in w[:, :m].T]))
        self._data = Measurements(u, w[:, m:], np.cumsum([0, *map(len, data.records)]))
        self._per_input, self._per_output = self._data.spreads()
        self._unit, roots = 1.0, None
        if self.is_exact:
            heaviest = np.sqrt(weights[:, m:].max(axis=0, initial=1e-300))
            self._unit = float((self._per_output * heaviest).max())
            self._per_output = self._unit / heaviest
            roots = np.sqrt(weights[:, m:]) / heaviest
        self._plant = core.Plant(
            self._data.u / self._per_input,
            self._data.y / self._per_output,
            self._data.edges,
            None if roots is None or np.isin(roots, (0, 1)).all() else roots,
        )
        self._form = core.Form(
            (0,) * m, core.Start.REST if at_rest else core.Start.FREE, bound=math.inf, lead=0
        )

    @classmethod
    def of(cls, models: ModelClass, settings: Settings, is_own_start: bool) -> "OutputError | None":
        """None where it has no part to play."""
        if not (models.inputs and models.order) or settings.max_iterations == 0:
            return None
        if any(each and not 1 / _EXTREME < each < _EXTREME for each in models.data.sizes().tolist()):
            return None
        effort = settings.effort if is_own_start else settings.from_given_start().effort
        return cls(models, settings.for_start(effort, None))

    @cached_property
    def _estimate(self) -> Refined | None:
        """The search's best, unless the effort is too small. As a mere start it is rough, and stable."""
        if self._settings.effort == "quick" or not self._plant.count:
            return None
        wishes = Wishes(self._models.order, self._form.delays, (0,), True, True, self._form.start)
        rough = Selection(self._plant, wishes, self._settings).first(core.STABLE)
        if not self.is_exact:
            return self._outcome(rough, ())
        search = Explorer(self._plant, []).search(
            self._settings, "output error", rough._replace(form=self._form)
        )
        return self._outcome(search.best, search.record()) if search.has_answer else None

    def starts(self) -> Iterator[Start]:
        """For the search over kernels."""
        with contextlib.suppress(InputError):  # it has no kernel of this lag
            if self._estimate is not None:
                yield "output error", self._models.kernel_of("start", self._estimate.fit.system)

    def alone(self, given: System | None) -> Refined | None:
        """The answer, if its inputs are exact and no kernel could hold it: a kernel's cost would be false."""
        if not self.is_exact or (system := self._beyond_kernels(given)) is None:
            return None
        found = self._descended(system)
        if given is None and self._estimate is not None:
            found.run.attempts = self._estimate.run.attempts + found.run.attempts
        return found

    def instead(self, given: System | None) -> Refined | None:
        """The answer if the search over kernels has failed, and close poles are to blame."""
        return None if (system := self._beyond_kernels(given)) is None else self._unmoved(system)

    def improved(self, best: Refined, given: System | None) -> Refined:
        """The best over kernels; or a system that is better, which a kernel could not hold or reach."""
        if self.is_exact:
            systems = [given] if given is not None and given.order == self._models.order else []
            systems += [best.fit.system] * (self._models.is_relaxed or not best.status.is_settled)
            rivals = [best, *map(self._descended, systems), *filter(None, [self._estimate])]
        else:
            rivals = [best, *filter(None, [self.instead(given)])]
        winner = best_of(rivals)
        if winner.cost >= best.cost - self._plant.exact_cost * self._unit * self._unit * self.is_exact:
            winner = winner if winner.status.is_settled and not best.status.is_settled else best
        winner.run.attempts = tuple(itertools.chain.from_iterable(each.run.attempts for each in rivals))
        return winner

    def _beyond_kernels(self, given: System | None) -> System | None:
        """The caller's start, or else the estimate, if it has the order and a kernel cannot hold it."""
        system = self._estimate.fit.system if given is None and self._estimate else given
        is_beyond = system is not None and system.order == self._models.order and not self._is_held(system)
        return system if is_beyond else None

    def _descended(self, system: System) -> Refined:
        table = blocks.of_system(system.A, system.C / self._per_output[:, None])
        search: Search[core.Fit] = Search(self._settings)
        search.attempt("state space", partial(self._plant.descend, table, self._form))
        return self._outcome(search.best, search.record())

    def _is_held(self, system: System) -> bool:
        """Whether its kernel, once rounded, still has its poles."""
        try:
            kernel = system.shortest_kernel()
            found = eigenvalues(realize(kernel, system.inputs + system.outputs).A)
        except InputError:
            return True
        poles = eigenvalues(system.A)
        widths = abs(1 - abs(poles)) + 1 / self._plant.longest
        return bool((abs(poles[:, None] - found).min(axis=1) < _HELD * widths).all())

    def _unmoved(self, system: System) -> Refined:
        fit = smooth(system, self._models.data)
        attempts = (Attempt("state space", fit.cost, 0, Status.ILL_CONDITIONED),)
        status = ending(
            Status.ILL_CONDITIONED, "with exact inputs, or with fit_system, the order is no obstacle"
        )
        return Refined(fit, self._result(fit, 0, np.array([fit.cost]), attempts, status))

    def _outcome(self, found: core.Fit, attempts: tuple[Attempt, ...]) -> Refined:
        fit, unit = self._in_units(found), self._unit * self._unit
        run = self._result(
            fit, found.iterations, found.history * unit, rescaled(attempts, unit), ending(found.status)
        )
        return Refined(fit, run)

    def _result(
        self, fit: Fit, iterations: int, history: Array, attempts: tuple[Attempt, ...], status: dict[str, Any]
    ) -> Result:
        kernel = fit.system.kernel(self._models.lag)
        kernel = fit.system.shortest_kernel() if kernel is None else kernel
        return Result(
            stacked(fit.records),
            orthonormal(kernel),
            fit.cost,
            iterations,
            history=history,
            attempts=attempts,
            **status,
        )

    def _in_units(self, fit: core.Fit) -> Fit:
        system, _, _, states, fitted = solution(self._plant, fit.table, fit.form)
        data = self._data
        records = [np.hstack([data.u[each], fitted[each] * self._per_output]) for each in data.rows]
        system = system.in_units(self._per_input, self._per_output)
        return Fit(system, records, states.T, fit.cost * self._unit * self._unit)
