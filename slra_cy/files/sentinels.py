"""Numbers such as −999 and 9.9e37, which instruments and agencies write for a missing sample."""

import re

import numpy as np

from ..checks import Array

_NINES = re.compile(r"-?9{2,}(\.9+)?|-9(\.9+)?|-0\.99+")
_OTHERS = {-1, -127, -888, -8888, -999.25, -7999, 7999, -6999, 6999, -32767, -32768, 32767, 65535}
_HUGE = 1e19  # such as SCPI's 9.9e37 and netCDF's 9.97e36
_MOST = 6  # different marks in one column
_VARIED = 5  # different values, which show a range. With fewer, 99 may be the level of a step


def sentinels(values: Array) -> tuple[list[float], list[float]]:
    """The values that surely mark missing samples, and those that may.

    Each is a usual mark, and is beyond all the other values: by more than their range, or in its sign.
    """
    if values.dtype.kind == "c":
        return [], []
    marks: list[float] = []
    rest = values
    while len(marks) < _MOST and (ends := [end for end in _ends(rest) if _is_mark(end)]):
        marks.append(ends[0])
        rest = rest[rest != ends[0]]
    if not marks:
        return [], []
    low, high = _ends(rest)
    is_varied = np.unique(rest[~np.isnan(rest)]).size >= _VARIED
    sure: list[float] = []
    doubtful: list[float] = []
    for mark in marks:
        count, size, beyond = int(np.count_nonzero(values == mark)), abs(mark), max(low - mark, mark - high)
        is_only_negative, is_far = mark < 0 <= low, beyond > (high - low) * (1 if count > 1 else 5)
        if size >= _HUGE:
            is_sure, is_likely = size > 1e6 * max(abs(low), abs(high)), False
        elif not is_varied:
            is_sure, is_likely = mark <= -999, mark >= 999
        elif is_only_negative:
            is_sure, is_likely = is_far or size >= 99 or (count >= 10 and high >= 100 * size), count > 2
        else:
            is_sure, is_likely = is_far and size > 9, size >= 99 and count > 1 and beyond > (high - low) / 10
        if is_sure or is_likely:
            (sure if is_sure else doubtful).append(mark)
    return sure, doubtful


def _ends(values: Array) -> tuple[float, float]:
    """NaN if no value is known."""
    return float(np.fmin.reduce(values, initial=np.nan)), float(np.fmax.reduce(values, initial=np.nan))


def _is_mark(value: float) -> bool:
    """Seven digits, since it may have been stored in single precision."""
    return value in _OTHERS or abs(value) >= _HUGE or any(_NINES.fullmatch(f"{value:.{n}g}") for n in (7, 15))
