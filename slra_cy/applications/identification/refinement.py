"""The search at an order below that of the kernel, which starts from the reduced model."""

import contextlib
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import linalg

from ...checks import Array
from ...errors import InputError
from ...models.statespace import System
from ...results import Result
from ...solvers.problem import Problem
from ...solvers.search import Limits, Search, Settings
from ...solvers.solve import solve_problem
from ...status import Status
from .model_class import ModelClass
from .smoothing import Fit, smooth
from .starts import subspace_system

_MOST_CHARTS = 4  # the constraint that keeps an order suits only systems near the one that it was made for


class Refined(NamedTuple):
    """A model of the order that was asked for, and the run that led to it."""

    fit: Fit
    run: Result

    @property
    def cost(self) -> float:
        return self.fit.cost

    @property
    def iterations(self) -> int:
        return self.run.iterations

    @property
    def status(self) -> Status:
        return self.run.status


def refined(
    models: ModelClass, fit: Fit, result: Result, start: System | None, settings: Settings
) -> Refined:
    """Descend from a relaxed fit. Spurious poles can spoil that, so there is a second start."""
    shortest = models.with_shortest_lag()
    try:
        problem = Problem(*shortest.problem())
    except InputError:  # enough samples for a shared recurrence may be too few for this kernel
        return Refined(fit, result)
    search: Search[Refined] = Search(settings)
    search.attempt("reduced", lambda limits: Refined(fit, result))
    if start is not None and start.order == models.order:
        search.attempt("given", lambda limits: Refined(smooth(start, models.data), result))
    for name, system in _systems(models, shortest, problem, fit, start, settings):
        search.attempt(name, partial(_descend, shortest, problem, system))
        if settings.effort == "quick":
            break
    best = search.finish()
    best.run.attempts = search.record()
    return best


def _systems(
    models: ModelClass,
    shortest: ModelClass,
    problem: Problem,
    fit: Fit,
    start: System | None,
    settings: Settings,
) -> Iterator[tuple[str, System]]:
    yield "reduced", fit.system
    if start is not None and start.order == models.order:
        yield "given", start
    elif not models.inputs:
        pairs = zip(models.data.records, fit.records, strict=True)
        records = [np.where(np.isnan(w), fitted, w) for w, fitted in pairs]
        if (estimate := subspace_system(shortest, records, models.order)) is not None:
            yield "subspace", estimate
    elif shortest.lag < models.lag:
        with contextlib.suppress(InputError):
            free = solve_problem(problem, settings.for_start(settings.effort, None))
            yield "shortest lag", shortest.fit(free.kernel, free.p, free.cost).system


def _descend(shortest: ModelClass, problem: Problem, system: System, limits: Limits) -> Refined:
    """At the system's order, with a new constraint wherever the last one has let the run stall."""
    settings = Settings("quick", limits.max_iterations, callback=limits.callback)
    for _ in range(_MOST_CHARTS):
        kernel, psi = _kernel_of_order(system)
        run = solve_problem(problem, settings, kernel0=kernel, constraint=psi)
        fit = shortest.fit(run.kernel, run.p, run.cost)
        if run.status.is_settled or psi is None:
            break
        system = fit.system
    return Refined(fit, run)


def _kernel_of_order(system: System) -> tuple[Array, Array | None]:
    """The system's kernel with the short rows first, and the constraint, if any, that keeps its order.

    Almost every system of order n with p outputs has a kernel of lag ℓ = ⌈n/p⌉ in which ℓ·p − n rows have lag
    ℓ − 1. Those rows leave the first sample a little too free, so the states that they add must be removed
    afterwards, and the data fitted again.
    """
    p, q = system.outputs, system.inputs + system.outputs
    lag = -(-system.order // p)
    rows = system.annihilators(lag + 1)
    if lag * p == system.order:
        return rows, None
    short = system.annihilators(lag).reshape(-1, q, lag)
    early, late = (np.pad(short, [(0, 0), (0, 0), ends]).reshape(len(short), -1) for ends in ((0, 1), (1, 0)))
    long = np.linalg.svd(np.vstack([early, late]) @ rows.T)[2][2 * len(short) :] @ rows
    # A long row could take on any multiple of a short row, in either place, without changing the system.
    spaces = [np.eye(q * (lag + 1))[np.arange(q * (lag + 1)) % (lag + 1) > 0]] * len(short)
    spaces += [linalg.null_space(np.vstack([early, late])).T] * len(long)
    return np.vstack([late, long]), np.vstack(
        [np.kron(space, row) for space, row in zip(spaces, np.eye(p), strict=True)]
    )
