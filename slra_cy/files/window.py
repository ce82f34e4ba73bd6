"""The part of a record that lies between two times, which are written as the summary shows them."""

import math
from typing import Any

import numpy as np

from ..checks import Array
from . import dates
from .table import FileError, ReadOptions


def shown(times: Array, record: Array, is_time_of_day: bool) -> list[str]:
    """Some times of a record, as a summary shows them and as `window` reads them."""
    if times.dtype.kind == "M" or is_time_of_day:
        return list(np.char.decode(dates.labels(times)))
    digits = math.ceil(-math.log10(slack)) if 0 < (slack := _slack(record)) < math.inf else 15
    return [f"{round(each, max(digits, 0)):.15g}" for each in times.tolist()]


def _slack(times: Array) -> Any:
    """For a time that was rounded."""
    return abs(times[-1] - times[0]) / len(times) / 1000


def window(times: Array, is_time_of_day: bool, options: ReadOptions) -> slice:
    """The rows from the first that is not before --from, to the last that is not after --to."""
    is_kept, slack = np.ones(len(times), bool), _slack(times)
    if options.first:
        is_kept &= times >= _moment("--from", options.first, times, is_time_of_day) - slack
    if options.last:
        is_kept &= times <= _moment("--to", options.last, times, is_time_of_day) + slack
    if np.count_nonzero(is_kept) < 2:
        first, last = shown(times[[0, -1]], times, is_time_of_day)
        raise FileError(f"--from and --to leave under two samples; the times run from {first} to {last}")
    return slice(int(is_kept.argmax()), len(times) - int(is_kept[::-1].argmax()))


def _moment(option: str, text: str, times: Array, is_time_of_day: bool) -> Array | float:
    try:
        if times.dtype.kind == "M":
            moment = np.datetime64(text.replace(" ", "T"))
            # A year, a month or a day lasts to its end.
            is_whole = option == "--to" and np.datetime_data(moment.dtype)[0] in "YMD"
            return np.asarray(moment + 1 - 2 * _slack(times) if is_whole else moment)
        if not is_time_of_day:
            return float(text)
        seconds = dates.readings(dates.as_cells([text]))[""][0]
        return float(seconds + dates.DAY_SECONDS * (seconds < times[0] and times[-1] >= dates.DAY_SECONDS))
    except (ValueError, KeyError):
        example = shown(times[:1], times, is_time_of_day)[0]
        raise FileError(
            f"{option}: {text!r} is not written as this file's times are, such as {example}"
        ) from None
