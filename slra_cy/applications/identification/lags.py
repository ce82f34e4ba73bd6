"""The choice of a lag by the fit to data that were held back."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from ...checks import Array, as_array, as_integer, as_number
from ...errors import InputError, warn
from ...parallel import run_all, shareable_seed
from ...results import BaseResult, Callback, warned
from ...solvers.search import Settings, Step, checked_settings, recording, replay
from .arguments import names_of, read_data
from .doubts import doubts, outgrows
from .experiments import Experiments
from .identify import identify_experiments, name_variables
from .model import Model
from .smoothing import smooth

_SLACK = 1.02  # a shorter lag is preferred while its error is within this factor of the least
_UNSTABLE_SLACK = 1.25  # and within this one, a model that can be simulated
_EXACT = 1e-6  # percent: errors below this are all rounding


@dataclass(eq=False)
class LagSearch(BaseResult):
    """Models of several lags, each fitted to the first part of the data and scored on the rest.

    `search_lags` returns it. Its fields from `BaseResult` are those of the chosen model.

    Attributes
    ----------
    lags : ndarray
        The lags, ascending.
    fits : ndarray
        Each model's percent fit to the first part; NaN where a lag failed.
    scores : ndarray
        Each model's percent fit to the held-back part; NaN where a lag failed.
    lag : int
        The shortest lag whose held-back error, with a penalty for each initial state, is within 2% of the
        least. A model whose simulation would diverge is passed over if another is within 25%.
    models : list
        A `Model` for each lag, or None where it failed.
    errors : dict
        For each lag that failed, the error.

    Examples
    --------
    A noisy sinusoid needs a lag of 2, and 60 samples are too few for a lag of 50:

    >>> import numpy as np
    >>> from slra_cy import search_lags
    >>> y = np.sin(np.arange(60)) + np.random.default_rng(0).normal(0, 0.05, 60)
    >>> search = search_lags(y, inputs=0, lags=[1, 2, 50])
    >>> print(search.lag, search.scores[1] > 90, list(search.errors))
    2 True [50]
    """

    lags: Array
    fits: Array
    scores: Array
    lag: int
    models: list[Model | None] = field(repr=False)
    errors: dict[int, InputError] = field(repr=False)

    def __post_init__(self) -> None:
        for name in ("cost", "iterations", "status", "converged", "message", "attempts"):
            setattr(self, name, getattr(self.best, name))

    @property
    def best(self) -> Model:
        """The model of the chosen lag."""
        model = self.models[self.lags.tolist().index(self.lag)]
        assert model is not None
        return model


def search_lags(
    w: Any,
    inputs: int,
    lags: Iterable[int],
    *,
    holdout: float = 0.3,
    exact: Any = None,
    initial: Any = None,
    weights: Any = None,
    poles: Any = None,
    effort: str = "normal",
    max_iterations: int | None = None,
    starts: int = 1,
    seed: Any = 0,
    callback: Callback | None = None,
    workers: int | None = None,
) -> LagSearch:
    """Choose a model's lag: identify a model of each, and score it on data that were held back.

    Parameters
    ----------
    w, inputs, exact, initial, weights, poles
        As for `identify`. Initial samples suit one lag only, so `initial` is None or 0 for each experiment.
    lags : iterable of int
        The lags to try, such as ``range(1, 8)``.
    holdout : float, default 0.3
        The fraction to hold back, at the end of each experiment.
    effort, max_iterations, starts, seed, callback
        As for `solve`. The callback sees every lag, and the chosen one last.
    workers : int, optional
        How many lags are fitted at once, as for `solve_many`.

    Returns
    -------
    LagSearch
        With `lags`, `fits`, `scores`, `models`, the chosen `lag` and its model, `best`.

    Raises
    ------
    InputError
        If no lag gives a model. A lag that fails alone, as one too long for the data, is noted in `errors`.

    Warns
    -----
    ConvergenceWarning
        If the chosen model has not converged.

    See Also
    --------
    identify : The model of one lag, from all of the data.

    Examples
    --------
    >>> import numpy as np
    >>> from scipy.signal import lfilter
    >>> from slra_cy import search_lags
    >>> rng = np.random.default_rng(0)
    >>> u = rng.standard_normal(300)
    >>> y = lfilter([0, 0.5, 0.3], [1, -1.4, 0.8], u)
    >>> w = np.column_stack([u, y]) + rng.normal(0, 0.05, (300, 2))
    >>> search = search_lags(w, inputs=1, lags=[1, 2, 3])
    >>> print(search.lag, np.poly(search.best.poles).round(1))
    2 [ 1.  -1.4  0.8]
    """
    given = as_array(
        "lags", list(lags) if isinstance(lags, Iterable) and not hasattr(lags, "shape") else lags
    )
    tried = sorted({as_integer("lags", lag) for lag in given.flat})
    if not tried:
        raise InputError("lags", "must hold at least one lag")
    fraction = as_number("holdout", holdout)
    if not 0 < fraction < 1:
        raise InputError("holdout", f"must be between 0 and 1, not {fraction}")
    data = read_data(w, inputs, weights, exact)
    first, rest = data.split(fraction)
    if min(map(len, rest.records)) < 2:
        raise InputError("holdout", f"{fraction} leaves fewer than 2 samples of an experiment to score")
    settings = checked_settings(effort, max_iterations, shareable_seed(seed), callback, starts)
    options = {"initial": initial, "poles": poles}
    outcomes = run_all(partial(_fit_and_score, first, rest, inputs, settings, options), tried, workers)

    models: list[Model | None] = [None] * len(tried)
    fits, scores = np.full((2, len(tried)), np.nan)
    errors, trails = {}, {}
    for k, outcome in enumerate(outcomes):
        if isinstance(outcome, InputError):
            errors[tried[k]] = outcome
        elif isinstance(outcome, Exception):
            raise outcome
        else:
            models[k], scores[k], trails[k] = outcome
            fits[k] = outcome[0].fit
            name_variables(outcome[0], names_of(data.given))
    if len(errors) == len(tried):
        raise errors[tried[0]]
    if np.isnan(scores).all():
        raise InputError("w", "the held-back samples are missing, exact or constant, so they score nothing")
    error = (100 - scores) * [1 if model is None else _handicap(model, rest) for model in models]
    least = np.nanmin(error)
    sound = np.array([model is not None and not outgrows(model, first) for model in models])
    if (error[sound] <= max(_UNSTABLE_SLACK * least, _EXACT)).any():
        error, least = np.where(sound, error, np.inf), np.nanmin(error[sound])
    good = error <= max(_SLACK * least, _EXACT)
    chosen = int(good.argmax())
    if callback is not None:
        replay(trails[chosen], callback)
    search = LagSearch(np.array(tried), fits, scores, tried[chosen], models, errors)
    for doubt in doubts(search.best, first):
        warn(doubt)
    return warned(search)


def _handicap(model: Model, rest: Experiments) -> float:
    """Each initial state that the score fits absorbs some noise. This is the price by Schwarz's criterion."""
    weights = np.vstack(rest.sample_weights())
    counted = int(np.count_nonzero((weights > 0) & (weights < np.inf)))
    equations = max(min(counted, len(weights) * model.outputs), 2)
    return float(equations ** (model.order * len(rest.records) / equations / 2))


def _fit_and_score(
    first: Experiments, rest: Experiments, inputs: int, settings: Settings, options: dict[str, Any], lag: int
) -> tuple[Model, float, list[Step]]:
    trail: list[Step] = []
    settings = replace(settings, callback=settings.callback and recording(trail, settings.callback))
    model = identify_experiments(first, inputs, lag, settings, **options)
    if all(len(w) * model.outputs <= model.order for w in rest.records):
        raise InputError(
            "holdout", f"leaves too few samples to score lag {lag}: an initial state alone fits them"
        )
    return model, rest.percent_fit(smooth(model._system, rest).records), trail
