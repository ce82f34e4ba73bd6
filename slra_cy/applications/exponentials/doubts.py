"""What the caller of `fit_exponentials` must know before trusting its fit."""

from collections.abc import Iterator

import numpy as np

from ...checks import Array
from .fitting import Fitting
from .rank import LEAST_LIMIT

QUIET_START = "the series is quiet"  # how that warning begins
_FEWEST_QUIET = 16  # samples
_LOUD = 0.25  # of the largest swing
_QUIET, _SILENT = 0.2, 0.003  # of the usual swing just after the onset
_MOST_CHANNELS = 8  # that are looked at
_MANY, _MOST_GLITCHES = 50, 20  # samples for each one that may be a glitch, and those in all
_SWAYING = 0.9  # of the cost


def onset(values: Array, known: Array) -> int | None:
    """The first loud sample of a record that begins before its event, as a triggered one does."""
    for series, is_known in zip(values.T[:_MOST_CHANNELS], known.T, strict=False):
        y = series[is_known]
        swings = abs(y - y[:_FEWEST_QUIET].mean()) if len(y) >= 3 * _FEWEST_QUIET else np.zeros(1)
        first = int((swings > _LOUD * swings.max()).argmax())
        # Steady growth is quiet at first too, but is loudest at the end.
        if _FEWEST_QUIET <= first <= 0.6 * len(y) and swings.argmax() < 0.9 * len(y):
            before, after = swings[: first - first // 16], swings[first : first + min(first, 200)]
            # A crest is flat too, but smooth. Noise differs as much from one sample to the next as overall.
            early, usual = y[: 3 * first // 4], np.quantile(after, 0.75)
            is_noise = np.diff(early).std() >= early.std() / 2 or early.std() < _SILENT * usual
            if is_noise and before.max() < _QUIET * usual:
                return int(np.flatnonzero(is_known)[first])
    return None


def doubts_of_data(values: Array, known: Array) -> Iterator[str]:
    """Those that need not wait for a search, which such data make long."""
    if (first := onset(values, known)) is not None:
        yield (
            f"{QUIET_START} until sample {first + 1} (counted from 1) and then sets in at once, as no sum of "
            "exponentials does, so the modes may be false. For a ring-down, give only the samples from there"
        )


def doubts_of_fit(fitting: Fitting, residual: Array, rank: int) -> Iterator[str]:
    """`residual` is in the fitting's units, with NaN where a sample is missing."""
    squares = (np.nan_to_num(abs(residual)) ** 2 * fitting.clean.weights).ravel()
    if (cost := squares.sum()) <= 100 * fitting.clean.records.exact_cost:
        return
    count = min(len(squares) // _MANY, _MOST_GLITCHES)
    if count and not fitting.robust and np.partition(squares, -count)[-count:].sum() > _SWAYING * cost:
        yield (
            f"a few samples are far out, above all sample {squares.argmax() // residual.shape[1] + 1} "
            "(counted from 1), and sway the fit. If they are glitches or mark gaps, give robust=True"
        )
    if fitting.evidence is not None and rank >= max(fitting.evidence.ranks[-1] - 1, LEAST_LIMIT - 1):
        yield (
            f"the rank reached {rank}, about the highest that is tried for so many samples, so the series "
            'may hold more modes or be no sum of them. Fit a part, or give a rank or effort="thorough"'
        )
