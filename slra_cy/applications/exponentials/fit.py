"""The public entry point."""

from functools import partial
from typing import Any, Literal, NamedTuple, overload

import numpy as np
from numpy.typing import ArrayLike

from ...checks import Array, as_flag, as_integer, as_sample_time
from ...errors import InputError, warn
from ...labels import Labels, sample_time
from ...models.noise import SIGNIFICANT, whiteness
from ...models.recurrence import checked_poles, largest_first
from ...parallel import count_workers, each_of, run_blocks, shareable_seed
from ...results import Callback, ending, warned, warned_of_many
from ...solvers.poles.descent import Fit
from ...solvers.poles.families import FAMILIES
from ...solvers.search import Settings, checked_settings, concluding, rescaled
from ...status import Status
from .channels import Channels, apart, read_channels
from .doubts import doubts_of_data, doubts_of_fit
from .fitting import Fitting, Searches
from .result import ExponentialFit, Internals

_SAMPLES_AN_ORDER = 4  # the fewest; with less the noise's filter cancels the signal too
_FEWEST = 4  # samples in a channel, for a choice between the ranks 0 and 1


@overload
def fit_exponentials(
    y: Any,
    rank: int | None = ...,
    dt: float | None = ...,
    weights: ArrayLike | None = ...,
    modes: str = ...,
    known_poles: ArrayLike = ...,
    robust: bool = ...,
    noise_order: int = ...,
    *,
    shared_poles: Literal[True] = ...,
    effort: str = ...,
    starts: int = ...,
    max_iterations: int | None = ...,
    seed: Any = ...,
    callback: Callback | None = ...,
    workers: int | None = ...,
) -> ExponentialFit: ...
@overload
def fit_exponentials(
    y: Any,
    rank: int | None = ...,
    dt: float | None = ...,
    weights: ArrayLike | None = ...,
    modes: str = ...,
    known_poles: ArrayLike = ...,
    robust: bool = ...,
    noise_order: int = ...,
    *,
    shared_poles: Literal[False],
    effort: str = ...,
    starts: int = ...,
    max_iterations: int | None = ...,
    seed: Any = ...,
    callback: Callback | None = ...,
    workers: int | None = ...,
) -> list[ExponentialFit | Exception]: ...
def fit_exponentials(
    y: Any,
    rank: int | None = None,
    dt: float | None = None,
    weights: ArrayLike | None = None,
    modes: str = "any",
    known_poles: ArrayLike = (),
    robust: bool = False,
    noise_order: int = 0,
    *,
    shared_poles: bool = True,
    effort: str = "normal",
    starts: int = 1,
    max_iterations: int | None = None,
    seed: Any = 0,
    callback: Callback | None = None,
    workers: int | None = None,
) -> ExponentialFit | list[ExponentialFit | Exception]:
    """Fit a series with a sum of damped or growing oscillations, by least squares.

    A real series is Σ amplitude·exp(−decay·t)·cos(2π·frequency·t + phase), with t = 0 at the first sample.
    A complex one has exp(i·…) for the cosine. Each term is called a mode.

    Parameters
    ----------
    y : array_like, Series or DataFrame
        Evenly spaced samples, real or complex, with NaN for a missing one. A matrix is samples × channels,
        which by default share their frequencies and decays.
    rank : int, optional
        The number of poles, known ones included: 2 for each oscillation of a real series, and 1 for each
        plain exponential or complex line. By default it is chosen from the data.
    dt : float, optional
        The time between samples. By default it is the step of a pandas index, in seconds if that holds
        dates or times; or else 1.
    weights : array_like, optional
        Inverse noise variances, up to a factor: one a sample, one a channel, or shaped as `y`. By default
        they are equal; but if a rank is to be chosen for channels whose noise differs in size, each channel
        is weighted by its own noise, relative to the noisiest.
    modes : {"any", "stable", "undamped", "real"}, default "any"
        What the free poles may be: anything, never growing, neither growing nor decaying, or not oscillating.
    known_poles : array_like, optional
        Poles z = exp((2πi·frequency − decay)·dt) that the fit must have. They may repeat: [1] is a constant,
        and [1, 1] a straight line. For a real series, a complex pole brings its conjugate.
    robust : bool, default False
        Whether to find spikes and leave them out. The result's `outliers` marks them.
    noise_order : int, default 0
        The order of an autoregressive model of the noise, to be fitted with the modes. 0 is white noise.
    shared_poles : bool, default True
        If False, each channel is fitted by itself, as the spectra of an imaging scan are. The result is then
        a list with each channel's fit, or the exception that it raised. If all fail, the first is raised.
    effort, starts, max_iterations, seed, callback
        As for `solve`. The callback's third argument is the poles.
    workers : int, optional
        How many `starts` run at once; or with ``shared_poles=False``, how many channels, as for `solve_many`.

    Returns
    -------
    ExponentialFit
        With `frequencies`, `decays`, `amplitudes`, `phases`, their `errors`, the fitted series `p`, its
        `components`, and `forecast`. Printed, it is a table of the modes.

    Raises
    ------
    InputError
        If an argument cannot be used, or the samples are too few for the rank.

    Warns
    -----
    ConvergenceWarning
        If the result has not converged.
    UserWarning
        If the series begins before its event, has a few samples that sway the fit, or asks for a higher
        rank than is tried. Channels that do not share their poles are not checked for these.

    See Also
    --------
    solve : Low-rank approximation with any structure, or with fixed samples.
    fit_system : A model of outputs that are driven by inputs.

    Examples
    --------
    Two seconds of a decaying 5 Hz tone, sampled at 100 Hz:

    >>> import numpy as np
    >>> from slra_cy import fit_exponentials
    >>> t = np.arange(200) / 100
    >>> noise = 0.01 * np.random.default_rng(0).standard_normal(200)
    >>> fit = fit_exponentials(3 * np.exp(-t) * np.cos(2 * np.pi * 5 * t) + noise, dt=0.01)
    >>> print(fit.rank, fit.frequencies.round(2), fit.decays.round(1), fit.amplitudes.round(1))
    2 [5.] [1.] [3.]

    A known pole at 1 adds a constant, so this finds the level that a decay settles at:

    >>> fit = fit_exponentials(20 + 5 * np.exp(-2 * t) + noise, rank=2, dt=0.01, known_poles=[1])
    >>> print(np.sort(fit.amplitudes).round(1))
    [ 5. 20.]
    """
    is_shared = as_flag("shared_poles", shared_poles)
    data, series = (read_channels(y, weights), []) if is_shared else (None, apart(y, weights))
    step = as_sample_time("dt", sample_time("y", y) if dt is None else dt)
    if not isinstance(modes, str) or modes not in FAMILIES:
        raise InputError("modes", f"must be one of {', '.join(map(repr, FAMILIES))}, not {modes!r}")
    is_complex = data[0].is_complex if data else np.iscomplexobj(series[0][0])
    request = _Request(
        None if rank is None else as_integer("rank", rank),
        step,
        modes,
        checked_poles("known_poles", known_poles, is_complex),
        weights is not None,
        as_flag("robust", robust),
        as_integer("noise_order", noise_order),
        checked_settings(
            effort,
            max_iterations,
            seed if data else shareable_seed(seed),
            callback,
            starts,
            workers if data else None,
        ),
    )
    if data:
        count_workers(workers)
        for doubt in doubts_of_data(data[0].values, data[0].known):
            warn(doubt)
        return warned(_fit(request, {}, y, *data, is_alone=True))
    fits = run_blocks(partial(_fit_block, request), series, workers, "channels")
    if all(isinstance(each, InputError) for each in fits):
        raise fits[0]  # type: ignore[misc]
    return warned_of_many(fits)


class _Request(NamedTuple):
    """The checked arguments that do not depend on the data."""

    rank: int | None
    dt: float
    family: str
    known: Array
    has_weights: bool
    robust: bool
    noise_order: int
    settings: Settings


def _fit_block(request: _Request, series: list[tuple[Any, Any]]) -> list[ExponentialFit | Exception]:
    searches: Searches = {}
    return each_of(lambda each: _fit(request, searches, each[0], *read_channels(*each)), series)


def _fit(
    request: _Request,
    searches: Searches,
    y: Any,
    data: Channels,
    unit: float,
    heaviest: float,
    is_alone: bool = False,
) -> ExponentialFit:
    rank, step, family, known, has_weights, is_robust, order, settings = request
    free = _checked_free(data, rank, known)
    if _SAMPLES_AN_ORDER * order > data.records.known:
        raise InputError("noise_order", f"is {order}, but each order needs {_SAMPLES_AN_ORDER} known samples")
    fitting = Fitting(data, family, known, is_robust, order, searches)
    settings, conclude = concluding(settings)
    cost_unit = unit * heaviest * unit
    fit = fitting.run(
        free, settings.reporting(lambda cost, poles: (cost * cost_unit, poles)), not has_weights
    )
    internals, cost, status, is_white = _described(fitting, fit, unit)
    evidence = fitting.evidence
    result = ExponentialFit(
        cost=cost * cost_unit,
        iterations=fit.iterations,
        rank=len(fit.poles) + len(known) if rank is None else len(known) + (free or 0),
        poles=largest_first(np.append(fit.poles, known)),
        dt=step,
        is_white=is_white,
        evidence=evidence and evidence._replace(costs=evidence.costs * cost_unit),
        history=fit.history * cost_unit,
        attempts=rescaled(fitting.attempts, cost_unit),
        _internals=internals,
        _labels=Labels.of(y),
        **ending(status),
    )
    conclude(result.iterations, result.cost, result.poles)
    for doubt in doubts_of_fit(fitting, internals.residual / unit, result.rank) if is_alone else ():
        warn(doubt)
    return result


def _checked_free(data: Channels, rank: int | None, known: Array) -> int | None:
    """The number of poles to fit, if it is given."""
    total = len(known) if rank is None else rank
    if total < len(known):
        raise InputError(
            "rank", f"is {total}, but counts the known poles, which are {len(known)} with their conjugates"
        )
    (samples, channels), counts = data.values.shape, np.count_nonzero(data.known, axis=0)
    least = _FEWEST if rank is None else 1
    if counts.min() < max(total, least) or counts.sum() < total * channels + total - len(known):
        hint = "; it looks transposed: give a row a sample" * (channels > samples)
        needs = "any rank to be chosen" if rank is None else f"rank {total}"
        raise InputError(
            "y",
            f"has too few known samples for {needs}: {counts.min()}{' in a channel' * (channels > 1)}{hint}",
        )
    return None if rank is None else total - len(known)


def _described(fitting: Fitting, fit: Fit, unit: float) -> tuple[Internals, float, Status, bool]:
    """What the result keeps, its cost in the fitting's units, its status, and whether its noise is white."""
    clean, noise, modes = fitting.clean, fitting.noise, fitting.modes(fit.poles)
    fitted = fitting.fitted(fit.poles)
    residual = fitting.data.values - fitted
    innovations = fitting.innovations(residual)
    cost, found = float(np.vdot(innovations, innovations).real), fitting.estimate(modes, innovations)
    is_white = (
        cost <= clean.records.exact_cost or whiteness(innovations, clean.known, noise.order) >= SIGNIFICANT
    )
    is_even = clean.records.roots is None
    usual = clean.records.weights if is_even else np.array([np.median(w[w > 0]) for w in clean.weights.T])
    residual[~fitting.data.known] = np.nan
    internals = Internals(modes, found, noise, fitted * unit, residual * unit, fitting.spikes, usual, unit)
    status = fit.status
    if (
        not clean.known.all()
        and (problem := fitting.problem()).value(fit.poles) < np.inf
        and not problem.cost.is_determined
    ):
        status = status.without_determination()[0]
    return internals, cost, status, bool(is_white)
