"""A moment that is spread over columns: a date or a year, then a month, a day, an hour and so on."""

import re
from typing import NamedTuple

import numpy as np

from ..checks import Array
from .dates import DAY_SECONDS, MOMENT, labels
from .grid import regularity
from .table import Table


class Part(NamedTuple):
    """A column of whole numbers from `first` to `last`, each of which counts `size` of NumPy's `unit`.

    The largest is at least `top`.
    """

    names: str
    unit: str
    size: int
    first: int
    last: int
    top: int = 0

    def is_named(self, name: str) -> bool:
        return bool(re.fullmatch(rf"\W*({self.names})( ?[(\[].*)?", name, re.I))

    def holds(self, values: Array | None) -> bool:
        return values is not None and _is_whole(values, self.first, self.last) and values.max() >= self.top

    def elapsed(self, values: Array) -> Array:
        return np.asarray((values - self.first) * self.size).astype(int).astype(f"timedelta64[{self.unit}]")


YEAR = Part("year|yr|yy(yy)?|jahr", "Y", 1, 1970, 2300)
_MONTH = Part("month|mo|mon|mn|mm|monat", "M", 1, 1, 12)
_QUARTER = Part("quarter|qtr", "M", 3, 1, 4)
_WEEK = Part("week|wk|woche", "D", 7, 1, 53)
_DAY = Part("day|dd|dy|tag", "D", 1, 1, 31)
_DAY_OF_YEAR = Part("day|doy|ddd|[jy]day|day.of.year|julian.?day", "D", 1, 1, 366)
_HOUR = Part("hour|hh|hr|stunde", "h", 1, 0, 24)
_MINUTE = Part("minute|min|mm|mn|mi", "m", 1, 0, 59)
_SECOND = Part("second|sec|ss", "s", 1, 0, 60)
# Power markets number the periods of a day, which has 25 hours when summer time ends.
_PERIODS = [
    Part(".*period|interval", "m", size, 1, 1500 // size, 1440 // size) for size in (60, 30, 15, 10, 5)
]
_FINER = {
    YEAR: [_MONTH, _DAY_OF_YEAR, _QUARTER, _WEEK],
    _MONTH: [_DAY],
    _DAY: [_HOUR, *_PERIODS],
    _DAY_OF_YEAR: [_HOUR, *_PERIODS],
    _HOUR: [_MINUTE],
    _MINUTE: [_SECOND],
}
_WHOLE_NAME = re.compile(r"\W*(year|yr|quarter|month|mo|week|day|doy|hour|hr|minute|second)", re.I)
_NAMES = "january february march april may june july august september october november december"
_MONTHS = {form: k for k, name in enumerate(_NAMES.split(), 1) for form in (name, name[:3])}


def _is_whole(values: Array, least: float, most: float) -> bool:
    if values.dtype.kind == "c" or not least <= values[0].real <= most:
        return False
    return bool(least <= values.min() and values.max() <= most and (values == np.floor(values)).all())


def month_numbers(cells: list[str]) -> Array | None:
    """1 to 12, if the cells are the English names of months."""
    numbers = [_MONTHS.get(cell.lower(), 0) for cell in cells]
    return np.array(numbers, float) if all(numbers) else None


def is_calendar(table: Table, index: int) -> bool:
    """Whether the column is named as a part of a date, and holds whole numbers."""
    values = table.columns[index].values
    if values is None or not _WHOLE_NAME.fullmatch(table.name(index)):
        return False
    return _is_whole(np.nan_to_num(values), -1e15, 1e15)


def unpack_time_of_day(table: Table, index: int) -> None:
    """Turn numbers such as 1359 or 135959 into times of day, if they are more evenly spaced as those."""
    column = table.columns[index]
    if column.values is None or not _is_whole(values := column.values, 0, 240000) or values.max() < 100:
        return
    hours, rest = np.divmod(values * (100 if values.max() <= 2400 else 1), 10000)
    minutes, seconds = np.divmod(rest, 100)
    if max(minutes.max(), seconds.max()) < 60:
        times = np.unwrap(3600 * hours + 60 * minutes + seconds, period=DAY_SECONDS)
        if regularity(times) > max(regularity(values), 0.75 * len(values)):
            column.hold_dates(table.name(index), labels(times)).values = None


def years(table: Table, index: int) -> Array | None:
    """The first moment of each year, if the column holds years in their order."""
    values, is_named = table.columns[index].values, YEAR.is_named(table.name(index))
    if values is None or not _is_whole(values, 0 if is_named else 1600, YEAR.last):
        return None
    if values.max() < 100:
        if table.name(index).lower() != "yy":
            return None  # they may count from the start of a study
        values = values + np.where(values < 69, 2000, 1900)
    steps = np.diff(values)
    if not is_named and steps.min(initial=0) < 0 < steps.max(initial=0):
        return None
    return np.asarray((np.datetime64("1970") + YEAR.elapsed(values)).astype(MOMENT))


def refined(table: Table, free: list[int], index: int, times: Array) -> tuple[Array, dict[int, Part]]:
    """The times of a column of years or of days with the finer parts added, and those parts by column.

    A part is known by its name; or by standing next, if it or a finer one tells apart rows of one time.
    """
    parts: dict[int, Part] = {}
    part = YEAR if table.columns[index].dates is None else _DAY
    if part == _DAY and (times != times.astype("datetime64[D]")).any():
        return times, parts
    index += part == YEAR and _has_day_twice(table, index, times)
    while found := _next_part(table, [i for i in free if i not in parts], index, part, times):
        index, part, times = found
        parts[index] = part
    return times, parts


def _has_day_twice(table: Table, index: int, times: Array) -> bool:
    """Whether the years are followed by the day of the year, and then by that day's month and day."""
    following = [column.values for column in table.columns[index + 1 : index + 4]]
    if len(following) < 3 or following[0] is None or not _DAY_OF_YEAR.holds(following[0]):
        return False
    wanted = spread(times + _DAY_OF_YEAR.elapsed(following[0]), {0: YEAR, 1: _MONTH, 2: _DAY})
    return all(np.array_equal(wanted[k], np.asarray(following[k])) for k in (1, 2))


def _next_part(table: Table, free: list[int], last: int, coarser: Part, times: Array) -> tuple | None:
    finer, repeats = _FINER.get(coarser, []), _repeats(times)
    # Short names such as mm and min are also units and measurements, so they count only in their place.
    named = [
        (i, part)
        for i in sorted(free, key=lambda i: i != last + 1)
        for part in finer
        if part.is_named(table.name(i))
        and (_WHOLE_NAME.fullmatch(table.name(i)) or (abs(i - last) == 1 and coarser != _DAY) or repeats)
    ]
    placed = [(last + 1, part) for part in finer if last + 1 in free and 2 * repeats > len(times)]
    for index, part in named + placed:
        if part.holds(values := table.columns[index].values) and values is not None:
            start = times.astype("datetime64[M]") if part.unit == "M" else times
            later = (start + part.elapsed(values)).astype(MOMENT)
            steps = np.diff(later.view(np.int64))
            is_ordered = min(np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)) <= 0.02 * steps.size
            if is_ordered and (
                (index, part) in named
                or _repeats(later) < repeats
                or _next_part(table, [i for i in free if i != index], index, part, later)
            ):
                return index, part, later
    return None


def _repeats(times: Array) -> int:
    return int(np.count_nonzero(times[1:] == times[:-1]))


def spread(times: Array, parts: dict[int, Part]) -> dict[int, Array]:
    """The inverse: each column's numbers at these times."""
    start, found = None, {}
    for index, part in parts.items():
        floor = times.astype(f"datetime64[{part.unit}]")
        if start is None:
            start = np.datetime64("1970") if part == YEAR else times.astype("datetime64[D]")
        found[index], start = ((floor - start).astype(int) // part.size + part.first).astype(float), floor
    return found
