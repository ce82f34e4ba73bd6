"""The poles of a series, together with its rank, its spikes and its noise where those are asked for."""

import itertools
from dataclasses import replace

import numpy as np

from ...checks import Array
from ...errors import InputError
from ...models.exponentials import Estimate, Modes, estimate, evaluate, least_squares
from ...models.noise import SIGNIFICANT, WHITE, Noise, estimates, whiteness
from ...models.recurrence import ON_CIRCLE
from ...results import Attempt
from ...solvers.poles.answer import series, with_repeated_poles, without_spare_poles
from ...solvers.poles.descent import Fit, PoleProblem
from ...solvers.poles.exploration import best_poles, explore, new_search
from ...solvers.poles.plain import PlainSearch, plain_search
from ...solvers.poles.records import WIDEST_SPAN
from ...solvers.search import SAME, Limits, Settings
from ...solvers.series import attempt_random_starts
from ...status import Status
from . import outliers
from .channels import Channels
from .rank import Evidence, choose

_HUBER_ROUNDS = 4  # which bring the fit near enough to the bulk of the data for spikes to stand out
_BALANCING_ROUNDS = 2  # since a quiet channel's first residual still holds its own modes
_FEWEST_BALANCED = 30  # spare samples, to tell a channel's noise
_UNEQUAL = 3.0  # times another channel's variance
_MOST_ROUNDS = 50  # of fitting the poles and the rest in turn; they settle in about five
_MOST_RESTORED = 2**20  # samples × modes; in a longer record the fit absorbs too little noise to matter
_LOST = 2.0  # times the residual: errors of the fit beyond this come of modes that are not determined
_MEETING = 1e-3  # of the cost: what joining two poles may add, before a descent that must take it off again
_SETTLED = 1e-6  # the change in a reflection coefficient, far below its standard error

Searches = dict[bytes, PlainSearch | None]
"""The compiled search that the channels of one call share, by their weights."""


class Fitting:
    """One call's state. After `run`, `fit` has the poles, and `clean` the data without their `spikes`."""

    def __init__(
        self, data: Channels, family: str, known: Array, robust: bool, noise_order: int, searches: Searches
    ) -> None:
        self.data, self.clean, self.family, self.known = data, data, family, known
        self.robust, self.noise_order, self._searches = robust, noise_order, searches
        self.spikes, self.noise = np.zeros(data.values.shape, bool), WHITE
        self.evidence: Evidence | None = None
        self.attempts: tuple[Attempt, ...] = ()

    def problem(self, noise: Noise = WHITE) -> PoleProblem:
        """On the clean data, through the noise's filter."""
        return PoleProblem(self.clean.whitened(noise).records, self.family, self.known)

    def run(self, free: int | None, settings: Settings, may_balance: bool) -> Fit:
        """Fit so many free poles; or choose how many, and if allowed the channels' weights."""
        start, silent = None, settings.for_start(settings.effort, None)
        if self.robust:
            self._find_spikes(free, silent)
        if free is None:
            rung, self.evidence = choose(self.clean, self.problem(), silent)
            for _ in range(_BALANCING_ROUNDS * may_balance):
                if not self._balance(rung.poles):
                    break
                rung, self.evidence = choose(self.clean, self.problem(), silent)
            start, free = rung.poles, len(rung.poles)
            if not self.noise_order and whiteness(self._residual(start), self.clean.known) < SIGNIFICANT:
                settings = replace(settings, effort="quick")  # lower minima would be those that fit the noise
        if self.noise_order:
            start = best_poles(self.problem(), settings.for_start(), free) if start is None else start
            start = self._settled(Fit(start, 0, 0, Status.CONVERGED, np.zeros(0)), silent).poles
        problem = self.problem(self.noise)
        fit, self.attempts = self._searched(problem, free, start, settings)
        if fit.status is Status.STOPPED:
            return fit
        fit = self._settled(fit, silent)
        if self.robust or self.noise_order:
            problem = self.problem(self.noise)
        fit = without_spare_poles(problem, fit, silent)
        if (
            fit.status is Status.STALLED
            and (joined := with_repeated_poles(problem, fit, _MEETING)) is not fit
        ):
            # Poles that may not leave their family meet at its edge, where only their sum has a slope.
            more = _continued(fit, self._descend(joined.poles, silent))
            fit = more if more.cost <= fit.cost * (1 + SAME) else fit
        return with_repeated_poles(problem, problem.sharpened(fit) if fit.status.converged else fit)

    def _balance(self, poles: Array) -> bool:
        """Weight each channel by its residual, if those differ: else the noisiest buys false modes."""
        records, counts = self.clean.records, self.clean.known.sum(axis=0)
        if len(counts) == 1 or counts.min() < _FEWEST_BALANCED + len(poles):
            return False
        costs = np.sum(abs(self._residual(poles)) ** 2, axis=0)
        variances, old = costs / counts, self.data.weights.max(axis=0)
        if costs.sum() <= records.exact_cost or variances.max() <= _UNEQUAL * variances.min():
            return False
        noises = variances / old
        factors = noises.max() / np.maximum(noises, noises.max() * 2 / WIDEST_SPAN) / old
        self.data, self.clean = self.data.reweighted(factors), self.clean.reweighted(factors)
        return True

    def _searched(
        self, problem: PoleProblem, free: int, start: Array | None, settings: Settings
    ) -> tuple[Fit, tuple[Attempt, ...]]:
        records = problem.records
        if start is None and self.family == "any" and not len(self.known) and records.roots is None:
            if (key := records.weights.tobytes()) not in self._searches:
                self._searches.clear()
                self._searches[key] = plain_search(records, free, settings)
            if found := (plain := self._searches[key]) and plain.search([records.p])[0]:
                return found[0], found[1]
        search = new_search(problem, settings, free)
        explore(search, problem, free, start, "earlier fit")
        attempt_random_starts(search, problem, free)
        return search.finish(), search.record()

    def _find_spikes(self, free: int | None, settings: Settings) -> None:
        """From a fit that they cannot pull far."""
        self.clean = self.data.reweighted(outliers.first_factors(self.data))
        if free is None:
            poles = choose(self.clean, self.problem(), settings)[0].poles
        else:
            poles = best_poles(self.problem(), settings, free)
        for _ in range(_HUBER_ROUNDS):
            self.clean = self.data.reweighted(outliers.huber_factors(self.data, self._residual(poles, False)))
            poles = self._descend(poles, settings.for_start()).poles
        self._mark(outliers.spikes(self.data, self._residual(poles, False)), len(poles))

    def _settled(self, fit: Fit, settings: Settings) -> Fit:
        """Fit spikes and noise to the residual, and the poles to what they leave, until none moves."""
        for round_ in range(_MOST_ROUNDS if self.robust or self.noise_order else 0):
            residual, spikes, noise = self._residual(fit.poles, False), self.spikes, self.noise
            if self.robust:
                # A sample at the threshold could go in and out for ever, so later marks stay.
                self._mark(outliers.spikes(self.data, residual) | (spikes & (round_ > 2)), len(fit.poles))
            if self.noise_order:
                self.noise = self._noise_of(residual, fit.poles)
            is_same = noise.order == self.noise.order and np.allclose(
                noise.reflections, self.noise.reflections, 0, _SETTLED
            )
            if is_same and (spikes == self.spikes).all():
                return fit
            fit = _continued(fit, self._descend(fit.poles, settings))
        return fit._replace(status=Status.ITERATION_LIMIT) if self.robust or self.noise_order else fit

    def _descend(self, poles: Array, settings: Settings) -> Fit:
        fit = self.problem(self.noise).descend(poles, Limits(settings.max_iterations))
        assert isinstance(fit, Fit)
        return fit

    def _residual(self, poles: Array, is_weighted: bool = True) -> Array:
        """At every sample that is not missing, spikes too."""
        residual = self.data.values - self.fitted(poles)
        return np.asarray(residual * (np.sqrt(self.clean.weights) if is_weighted else self.data.known))

    def fitted(self, poles: Array) -> Array:
        """The series with these free poles, samples × channels."""
        if self.noise.order:
            modes = self.modes(poles)
            return evaluate(modes, least_squares(modes, self.clean.values, self.clean.weights, self.noise))
        return series(self.problem(), poles).reshape(self.data.values.shape, order="F")

    def modes(self, poles: Array) -> Modes:
        """Those of the free and the known poles."""
        poles, is_free = np.append(poles, self.known), np.arange(len(poles) + len(self.known)) < len(poles)
        may_decay = (
            is_free & (self.family != "undamped") & ((self.family != "stable") | (abs(poles) < 1 - ON_CIRCLE))
        )
        return Modes.of(
            poles, may_decay, is_free & (self.family != "real"), len(self.data.values), self.data.is_complex
        )

    def _mark(self, spikes: Array, free: int) -> None:
        self.spikes, self.clean = spikes, self.data.reweighted(~spikes) if spikes.any() else self.data
        if self.clean.highest_rank() < free + len(self.known):
            raise InputError("robust", "leaves too few samples for this rank")

    def innovations(self, residual: Array) -> Array:
        """The residual through the noise's filter, and weighted."""
        pairs = zip((residual * self.clean.known).T, self.clean.known.T, strict=True)
        whitened = np.column_stack([self.noise.whiten(each, known) for each, known in pairs])
        return np.asarray(whitened * np.sqrt(self.clean.weights))

    def estimate(self, modes: Modes, innovations: Array) -> Estimate:
        """The amplitudes, and the uncertainty that these innovations imply."""
        values, weights = self.clean.values, self.clean.weights
        costs = np.einsum("tk,tk->k", innovations.conj(), innovations).real
        return estimate(modes, least_squares(modes, values, weights, self.noise), costs, weights, self.noise)

    def _noise_of(self, residual: Array, poles: Array) -> Noise:
        """The fit absorbs the noise at its own frequencies, which are just those that set its errors.

        So the fit's likely errors are counted with the residual, as restricted maximum likelihood does.
        """
        clean, modes = self.clean, self.modes(poles)
        if np.sum(clean.weights * abs(residual) ** 2) <= clean.records.exact_cost:
            return Noise(np.zeros(self.noise_order, residual.dtype))
        parts = list(residual.T[:, :, None])
        if len(modes.poles) and residual.size * len(modes.poles) <= _MOST_RESTORED:
            found, times = self.estimate(modes, self.innovations(residual)), np.arange(modes.length)
            with np.errstate(all="ignore"):
                errors = [modes.slopes(times, c) @ found.root(k) for k, c in enumerate(found.c)]
                if np.linalg.norm(errors * clean.known.T[:, :, None]) < _LOST * np.linalg.norm(
                    residual * clean.known
                ):
                    parts = [np.hstack(pair) for pair in zip(parts, errors, strict=True)]
        weights = np.repeat(clean.weights, parts[0].shape[1], axis=1)
        models = estimates(np.hstack(parts) * np.sqrt(weights), weights > 0)
        noise = next(itertools.islice(models, self.noise_order, None), (None,))[0]
        if noise is None or clean.whitened(noise).highest_rank() < max(len(poles) + len(self.known), 1):
            stretches = f"stretches of {self.noise_order + 1} samples"
            raise InputError(
                "noise_order", f"is {self.noise_order}, but too few {stretches} are without a gap"
            )
        return noise


def _continued(fit: Fit, more: Fit) -> Fit:
    history = np.append(fit.history[:-1], more.history)
    return more._replace(iterations=fit.iterations + more.iterations, history=history)
