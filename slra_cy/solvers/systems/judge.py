"""Whether a richer model is better than a plainer one by more than the noise could make it.

Schwarz's criterion takes the noise to be white, and so lets a model follow a disturbance. Here the fall in
cost is held against the variance that the noise has *along the difference between the two fits*, by an
autoregressive model of the richer one's residual. For white noise that is the usual criterion.

No such model can show a disturbance that is as slow as the record, since a slow mode absorbs it whole. That
mode would then decide the static gain. So it must be far better than its rival, and not only better.
"""

import math
from collections.abc import Callable, Iterable

import numpy as np

from ...checks import Array
from ...models.noise import whitening_filters
from .plant import LEAK, Fit, Plant, Start

_SURE = 8.0  # variances on top of the price of a richer form, which chance then pays once in ten thousand
_DELAY = 1.5  # parameters: more than one, as the best of many is taken, and fewer than a lag that mimics it
_FEWEST = 8  # independent samples, at which the price is Akaike's
CLEARLY = 0.5  # of a cost: what a slow or growing mode must reach. A disturbance alone seldom explains half
FAR_BETTER = 0.25  # of a cost: what settles a choice, since a model of the noise may only be its misfit
_MOST_ABSORBED = 0.5  # of the noise, beyond which that correction no longer holds
SETTLED = 3.0  # e-folds over the record, in which a mode shows 95% of its gain
_RESOLVED = 0.75  # of a step: half for the rounding, and some for the fit's own error
_SPLIT = 0.5  # line widths within which the parts of a repeated pole lie
_ROUNDING = 1e6  # times the cost that counts as exact: what close poles leave of exact data


class Judge:
    """Compares fits of one plant."""

    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        self._noise: tuple[Fit, Array, Array, Array] | None = None

    def parameters(self, fit: Fit) -> float:
        """How many numbers the fit has taken from the data."""
        plant, form, n = self.plant, fit.form, len(fit.table)
        m, p, experiments = plant.inputs, plant.outputs, len(plant.edges) - 1
        own = (n + p * form.skipped) * (form.start is Start.FREE)
        trends = p * form.trend * (1 if form.is_shared else experiments)
        delays = _DELAY * int(np.count_nonzero(form.delays))
        return n * (m + p) + p * m * form.feedthrough + delays + own * experiments + trends

    def is_exact(self, fit: Fit) -> bool:
        """Whether only rounding is left, or only what the blocks cannot hold.

        That is an integrator beside an offset, which is given a leak; and a pole that repeats more than
        twice, which they must split.
        """
        plant = self.plant
        if not _ROUNDING * plant.exact_cost < fit.cost <= LEAK**2 * plant.count:
            return fit.cost <= _ROUNDING * plant.exact_cost
        poles = fit.poles
        neighbours = abs(poles[:, None] - poles) < _SPLIT * (abs(1 - abs(poles)) + 1 / plant.longest)
        return bool(neighbours.sum(axis=0).max(initial=0) > 2) or LEAK / 2 < plant.decay(fit) < 2 * LEAK

    def is_resolved(self, fit: Fit) -> bool:
        """Whether each sample is fitted to within the sensor's step, so that only its staircase is left."""
        quanta = self.plant.quanta
        if fit.cost > len(self.plant.y) * (quanta @ quanta) / 4:
            return False
        return bool((abs(self.plant.residual(fit)) <= _RESOLVED * quanta).all())

    def slow_poles(self, fit: Fit) -> int:
        """How many the record is too short to show. After only a few steps, a lasting oscillation is one."""
        exponents = np.log(fit.poles + 1e-300)
        rates = -exponents.real if self.plant.is_step_test else abs(exponents)
        return int(np.count_nonzero(rates * self.plant.longest < SETTLED))

    def chosen(self, fits: Iterable[Fit], oddness: Callable[[Fit], int] = lambda _: 0) -> Fit:
        """The plainest, and of those the least odd; or each richer one in turn that earns its place."""
        best, *richer = sorted(fits, key=lambda fit: (self.parameters(fit), oddness(fit), fit.cost))
        for fit in richer:
            best = fit if self.prefers(fit, best) else best
        return best

    def prefers(self, rich: Fit, plain: Fit, surely: bool = False) -> bool:
        """Whether `rich` earns its further parameters. At one order it must do so `surely` in any case."""
        count, spent, gain = self.plant.count, self.parameters(rich), plain.cost - rich.cost
        freedom, more = count - spent, max(spent - self.parameters(plain), 0)
        if not gain > 0 or self.is_exact(plain) or freedom < 1:
            return False

        def price(inflation: float) -> float:
            """As a share of the cost. With few samples to spare the variance is unsure, as in an F test."""
            independent = max(count / inflation, _FEWEST)
            variances = more * math.log(independent) + _SURE * (surely or len(rich.table) == len(plain.table))
            return inflation * math.expm1(min(variances / freedom, 50))

        # What fails against white noise is too little to matter in a simulation, whatever the noise is.
        if gain <= price(1) * rich.cost:
            return False
        if self.is_exact(rich) or self.is_resolved(plain):
            return self.is_exact(rich)
        if rich.cost < FAR_BETTER * plain.cost:
            return True
        if self.slow_poles(rich) > self.slow_poles(plain):
            costs = [np.sum(self.plant.residual(fit) ** 2, axis=0) for fit in (plain, rich)]
            if not (costs[1] < (FAR_BETTER if self.plant.is_step_test else CLEARLY) * costs[0]).any():
                return False
        inflation = max(self._variance(rich, plain) * count / rich.cost, 1)
        # The residual lacks what the parameters have absorbed, and so seems both smaller and quicker.
        absorbed = min(spent * (inflation - 1) / count, _MOST_ABSORBED)
        return gain > price(inflation * (1 + absorbed) ** 2) * rich.cost

    def _variance(self, rich: Fit, plain: Fit) -> float:
        """Of the noise, along the difference between the fits."""
        size = self.plant.padded_length
        if self._noise is None or self._noise[0] is not rich:
            residual = self.plant.residual(rich)
            spectra = np.fft.rfft(residual, size, axis=0)
            responses = np.fft.rfft(whitening_filters(spectra, len(residual)), size, axis=0)
            innovations = np.fft.irfft(spectra * responses, size, axis=0)[: len(residual)]
            self._noise = rich, residual, responses.conj(), innovations.T @ innovations / len(residual)
        _, residual, responses, covariance = self._noise
        change = np.fft.rfft(self.plant.residual(plain) - residual, size, axis=0)
        change[0] /= math.sqrt(2)
        passed = change / responses
        return float(np.vdot(passed, passed @ covariance).real / (np.vdot(change, change).real + 1e-300))
