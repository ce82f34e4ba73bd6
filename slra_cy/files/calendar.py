"""A date that is spread over columns of whole numbers: year, month, day and so on."""

import numpy as np

from ..checks import Array
from .table import Table

# From the year down, each column's name, its unit, how many units it counts, and its first value.
_YEAR, _MONTH, _QUARTER = ("year", "Y", 1, 1970), ("month", "M", 1, 1), ("quarter", "M", 3, 1)
_FINER = ("day", "D", 1, 1), ("hour", "h", 1, 0), ("minute", "m", 1, 0)
_NAMES = "january february march april may june july august september october november december"
_MONTHS = {form: k for k, name in enumerate(_NAMES.split(), 1) for form in (name, name[:3])}


def month_numbers(cells: list[str]) -> Array | None:
    """1 to 12, if the cells are the English names of months."""
    numbers = [_MONTHS.get(cell.lower(), 0) for cell in cells]
    return np.array(numbers, float) if all(numbers) else None


def calendar_times(table: Table, axis: list[int]) -> Array | None:
    """The dates, if the time columns include a year and at least one part of it."""
    parts = _parts(table, axis)
    if not parts or not all(abs(values).max() <= 9999 for values, *_ in parts):
        return None
    times = np.zeros(len(table.lines), "datetime64[Y]")
    for values, unit, size, first in parts:
        times = times + ((values - first) * size).astype(int).astype(f"timedelta64[{unit}]")
    return times.astype("datetime64[us]")


def write_calendar(table: Table, axis: list[int], rows: Array, times: Array) -> None:
    """Spread the times over those columns, in the given rows."""
    start = np.zeros(len(times), "datetime64[Y]")
    for values, unit, size, first in _parts(table, axis):
        floor = times.astype(f"datetime64[{unit}]")
        values[rows] = (floor - start).astype(int) // size + first
        start = floor


def _parts(table: Table, axis: list[int]) -> list[tuple[Array, str, int, int]]:
    named = {table.name(i).lower(): values for i in axis if (values := table.columns[i].values) is not None}
    if "month" in named:
        wanted = [_YEAR, _MONTH, *_FINER]
    else:
        wanted = [_YEAR, _QUARTER] if "quarter" in named else [_YEAR, *_FINER]  # a day of the year
    count = next((k for k, part in enumerate(wanted) if part[0] not in named), len(wanted))
    return (
        [(named[name], unit, size, first) for name, unit, size, first in wanted[:count]] if count > 1 else []
    )
