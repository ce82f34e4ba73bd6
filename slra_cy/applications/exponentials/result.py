"""A fitted sum of exponentials, in the caller's units."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...checks import Array, as_integer, as_level, require_memory
from ...errors import NumericalError, warn
from ...labels import Labels
from ...models import storage
from ...models.exponentials import Estimate, Modes
from ...models.noise import Noise
from ...results import BaseResult
from .rank import Evidence
from .table import table

_BURST, _SWELL = 100.0, 3.0  # a mode's growth over the record, and over a forecast, that call for a warning


class Parameters(NamedTuple):
    """One number for each mode; with several channels, amplitudes and phases are modes × channels."""

    frequencies: Array
    decays: Array
    amplitudes: Array
    phases: Array


class Forecast(NamedTuple):
    """New samples, and the ends of their intervals. Real and imaginary parts each have their own."""

    mean: Any
    lower: Any
    upper: Any


class Internals(NamedTuple):
    """Series are samples × channels. The estimate is for the data divided by `unit`.

    `weights` has the usual weight in each channel, which new samples are taken to have.
    """

    modes: Modes
    estimate: Estimate
    noise: Noise
    fitted: Array
    residual: Array
    outliers: Array
    weights: Array
    unit: float


@dataclass(eq=False, repr=False, kw_only=True)
class ExponentialFit(BaseResult):
    """A sum of damped or growing oscillations, as `fit_exponentials` returns it.

    The fit is Σ amplitude·tᵖᵒʷᵉʳ·exp(−decay·t)·cos(2π·frequency·t + phase), with exp(i·…) for complex data.
    Each term is a mode, and the modes come by rising frequency. Time is in the unit of `dt`, from the first
    sample. Printed, the fit is a table of its modes.

    It also has the fields of `BaseResult`. The cost leaves out spikes, and what a noise model predicts.

    Attributes
    ----------
    rank : int
        The number of poles. Exact data that need fewer get only those.
    poles : ndarray
        The poles in discrete time, the largest first.
    dt : float
        The time between samples.
    is_white : bool
        Whether the residual, after any noise model, passes a test of whiteness. If not, the errors and the
        forecasts' intervals are not to be trusted, and mostly too small.
    evidence : named tuple or None
        If the rank was chosen: the `ranks` that were tried, with their `costs` and `scores`. The least
        score wins.
    history : ndarray
        The cost at the start and after each iteration.

    Examples
    --------
    >>> import numpy as np
    >>> from slra_cy import fit_exponentials
    >>> t = np.arange(300)
    >>> y = 2 * np.cos(2 * np.pi * 0.05 * t) + np.cos(2 * np.pi * 0.2 * t)
    >>> fit = fit_exponentials(y + 0.05 * np.random.default_rng(0).standard_normal(300), rank=4)
    >>> print(fit.frequencies.round(3), fit.amplitudes.round(1), fit.components.shape)
    [0.05 0.2 ] [2. 1.] (2, 300)
    >>> print((abs(fit.frequencies - [0.05, 0.2]) < 3 * fit.errors.frequencies).all())
    True
    """

    cost: float
    iterations: int
    converged: bool
    message: str
    rank: int
    poles: Array
    dt: float
    is_white: bool
    evidence: Evidence | None
    history: Array
    _internals: Internals = field()
    _labels: Labels = field()

    def __repr__(self) -> str:
        return table(self, self._labels, self._internals.modes.is_complex)

    @property
    def p(self) -> Any:
        """The fitted series, with its gaps filled, in the form of the data."""
        return self._labels.on(self._internals.fitted)

    @property
    def residual(self) -> Any:
        """The data less the fit, in the form of the data, with NaN where a sample is missing."""
        return self._labels.on(self._internals.residual)

    @property
    def outliers(self) -> Any:
        """True for the samples that `robust` left out as spikes, in the form of the data."""
        return self._labels.on(self._internals.outliers)

    @property
    def noise(self) -> Array:
        """The noise model's coefficients in e(t) = Σ noise[k − 1]·e(t − k) + innovation."""
        return -self._internals.noise.filter[1:]

    @property
    def powers(self) -> Array:
        """The power of t in each mode. It is 0, but for the further modes of a repeated pole."""
        return self._internals.modes.powers

    @property
    def frequencies(self) -> Array:
        """Each mode's frequency, in cycles per unit of time. For a real series none is negative."""
        return np.asarray(self._internals.modes.exponents.imag / (2 * np.pi * self.dt))

    @property
    def decays(self) -> Array:
        """Each mode's rate of decay, the inverse of its time constant. It is negative if the mode grows."""
        return np.asarray(0.0 - self._internals.modes.exponents.real / self.dt)

    @property
    def amplitudes(self) -> Array:
        """Each mode's amplitude at the first sample; modes × channels if the data have channels."""
        return self._by_mode(abs(self._internals.estimate.c) * self._scales)

    @property
    def phases(self) -> Array:
        """Each mode's phase in radians, shaped as `amplitudes`. A negative exponential has the phase π."""
        return self._by_mode(np.angle(self._internals.estimate.c + 0j))

    @cached_property
    def errors(self) -> Parameters:
        """The standard errors of `frequencies`, `decays`, `amplitudes` and `phases`, under those names.

        They are 0 for what was not free, such as the frequency of a known pole.
        """
        modes, found = self._internals.modes, self._internals.estimate
        with np.errstate(all="ignore"):
            shifts = modes.ways.T @ found.spread
            count = len(found.own[0])
            changes = np.array([modes.amplitudes(found.root(k)[:count]) for k in range(len(found.c))])
            changes *= np.exp(-1j * np.angle(found.c))[:, :, None]  # along c, and across it
            amplitudes = np.linalg.norm(changes.real, axis=2) * self._scales
            phases = np.where(modes.has_phase, np.linalg.norm(changes.imag, axis=2) / abs(found.c), 0)
            rates = (
                np.linalg.norm(part, axis=1) / self.dt for part in (shifts.imag / (2 * np.pi), shifts.real)
            )
            errors = *rates, self._by_mode(amplitudes), self._by_mode(phases)
        return Parameters(*(np.where(np.isnan(each), np.inf, each) for each in errors))

    @property
    def components(self) -> Any:
        """Each mode's series, stacked along a first axis, or in a list for pandas. They add up to `p`."""
        modes, found, unit = self._internals.modes, self._internals.estimate, self._internals.unit
        require_memory(
            "components", 5.0 * self._internals.fitted.size * len(modes.poles), "they", "fit a part"
        )
        parts = modes.waves(np.arange(modes.length)).T[:, :, None] * (unit * found.c.T[:, None])
        return self._labels.on_each(parts if modes.is_complex else parts.real)

    @property
    def _scales(self) -> Array:
        """From c to the amplitude at t = 0."""
        modes = self._internals.modes
        return np.asarray(
            self._internals.unit * np.exp(-modes.log_scales - modes.powers * np.log(modes.length * self.dt))
        )

    def _by_mode(self, values: Array) -> Array:
        return values.T if self._labels.has_channels else values[0]

    def forecast(self, steps: int, level: float = 0.95) -> Forecast:
        """Forecast the next samples, with intervals that allow for the noise and for the modes' errors.

        Parameters
        ----------
        steps : int
            How many samples after the last row of the data.
        level : float, default 0.95
            The chance that a new sample lies within its interval, if the model goes on holding.

        Returns
        -------
        mean, lower, upper : ndarray, Series or DataFrame
            The forecast and the ends of its intervals, as a named tuple, each in the form of the data. An
            index is continued. Real and imaginary parts each have their own interval.

        Raises
        ------
        NumericalError
            If a growing mode overflows within so many steps.

        Warns
        -----
        UserWarning
            If the forecast swells with a mode that only the end of the record shows.

        Examples
        --------
        >>> import numpy as np
        >>> from slra_cy import fit_exponentials
        >>> y = np.cos(2 * np.pi * np.arange(120) / 6) + np.random.default_rng(0).normal(0, 0.02, 120)
        >>> mean, lower, upper = fit_exponentials(y, rank=2).forecast(4)
        >>> print(mean.round(1), (upper - mean).round(2))
        [ 1.   0.5 -0.5 -1. ] [0.04 0.04 0.04 0.04]
        """
        from scipy import special

        steps, level = as_integer("steps", steps, 1), as_level("level", level)
        found = self._internals.estimate
        require_memory(
            "steps", steps * (12.0 * self.rank + 8 * len(found.c) + 8), "the forecast", "shorten it"
        )
        with np.errstate(all="ignore"):
            means, deviations = np.transpose([self._ahead(k, steps) for k in range(len(found.c))], (1, 2, 0))
            if not np.isfinite(means).all():
                raise NumericalError("steps", 'go so far that a growing mode overflows; try modes="stable"')
            margins = special.stdtrit(np.maximum(found.freedom, 1), (1 + level) / 2) * deviations
        self._warn_of_bursts(steps)
        labels = self._labels.following(steps)
        return Forecast(*(labels.on(each) for each in (means, means - margins, means + margins)))

    def _warn_of_bursts(self, steps: int) -> None:
        rates, length = -self.decays * self.dt, self._internals.modes.length
        is_burst = (rates * length > np.log(_BURST)) & (rates * steps > np.log(_SWELL))
        is_burst &= len(rates) > 1  # growth that is all there is surprises nobody
        if is_burst.any():
            warn(
                f"the mode at frequency {self.frequencies[is_burst][0]:.4g} shows only at the end of "
                "the record, and swells in the forecast. Unless that growth is real, give a lower rank or "
                'modes="stable"'
            )

    def _ahead(self, k: int, steps: int) -> tuple[Array, Array]:
        """A channel's forecast, and the standard deviation of its error."""
        modes, found, noise, _, residual, outliers, weights, unit = self._internals
        is_known = ~(np.isnan(residual[:, k]) | outliers[:, k])
        end = modes.length if not noise.order else int(np.flatnonzero(is_known)[-1]) + 1
        past, times = np.arange(end - noise.order, end), np.arange(modes.length, modes.length + steps)
        horizon = modes.length + steps - end
        # The noise's forecast follows the last residuals, and so undoes part of the modes' errors.
        last = np.column_stack([modes.slopes(past, found.c[k]), residual[past, k] / unit])
        carried = noise.continued(np.where((is_known[past] & (past >= 0))[:, None], last, 0), horizon)[
            -steps:
        ]
        changes = (modes.slopes(times, found.c[k]) - carried[:, :-1]) @ found.root(k)
        variances = noise.variances(horizon)[-steps:] * found.deviations[k] ** 2 / weights[k]
        real, imaginary = (
            np.sqrt(variances + np.sum(part**2, axis=1)) for part in (changes.real, changes.imag)
        )
        mean = modes.waves(times) @ found.c[k] + carried[:, -1]
        return (
            (unit * mean, unit * (real + 1j * imaginary))
            if modes.is_complex
            else (unit * mean.real, unit * real)
        )

    def save(self, path: Any) -> None:
        """Write the fit to one file, which `slra_cy.load` reads, and MATLAB's and Octave's `load` too.

        Parameters
        ----------
        path : str or path-like
            The file's name, which usually ends in ".mat". An existing file is replaced.

        Examples
        --------
        >>> import slra_cy
        >>> slra_cy.fit_exponentials([8, 4, 2, 1, 0.5], rank=1).save("fit.mat")
        >>> print(slra_cy.load("fit.mat").poles.real.round(6))
        [0.5]
        """
        from .saving import stored

        storage.write(path, stored(self))
