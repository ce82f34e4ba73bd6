"""The column that tells the time, and the samples that it shows to be absent."""

import re
from collections.abc import Sequence

import numpy as np

from ..checks import Array
from . import dates
from .calendar import calendar_times, write_calendar
from .table import FileError, Table, require_cells

TIME_NAME = re.compile(
    r"([tkni#]|time[ _]?(stamp)?|date[ _]?(time)?|year|yr|index|idx|sample|step|epoch|secs?|seconds"
    r"|elapsed([ _]time)?|zeit|datum|jahr)"
    r"([ _]?[(\[].*|[ _](s|ms|us|sec|min|h|no|nr))?",
    re.I,
)
_CALENDAR_NAME = re.compile(r"year|quarter|month|week|day|hour|minute", re.I)
_JITTER = 0.25  # of a step


def time_columns(table: Table, taken: Sequence[int] = ()) -> list[int]:
    """Dates, monotone columns named as times, and a first column that rises evenly; the best clock first."""
    free = [i for i in range(len(table.columns)) if i not in taken]
    counted = [i for i in free if _counts_time(table, i)]
    if not taken and len(counted) == sum(column.is_data for column in table.columns):
        counted = counted[:-1]  # something must be left to approximate
    counted.sort(key=lambda i: -_regularity(table.numbers(i)))
    return [i for i in free if table.columns[i].dates is not None] + counted


def _times(table: Table, axis: list[int]) -> Array | None:
    dated = [cells for i in axis[:2] if (cells := table.columns[i].dates)]
    if dated or not axis:
        return _read_dates(dated) if dated else None
    spread = calendar_times(table, axis)
    if spread is None or _regularity(spread) < _regularity(table.numbers(axis[0])):
        return table.numbers(axis[0])
    return spread


def _counts_time(table: Table, index: int) -> bool:
    column = table.columns[index]
    if column.values is None or column.values.dtype.kind == "c":
        return False
    name = column.names[0] if column.names else ""
    known = column.values[~np.isnan(column.values)]
    if _CALENDAR_NAME.fullmatch(name) and (known == np.round(known)).all():
        return True
    steps = np.diff(known / 2)
    if steps.size < 2:
        return False
    if TIME_NAME.fullmatch(name) and max(np.mean(steps >= 0), np.mean(steps <= 0)) >= 0.95 and steps.any():
        return True
    if index or steps.min() <= 0:
        return False
    step = np.median(steps)
    if np.abs(known / 2 - np.linspace(known[0] / 2, known[-1] / 2, known.size)).max() <= 0.02 * step:
        return True  # even, but rounded
    return bool(np.mean(np.abs(steps - step) <= 1e-4 * step) >= 0.9)


def _read_dates(columns: list[list[str]]) -> Array | None:
    """The most regular reading: day first or month first, with a column of clock times or without."""
    candidates = [columns[0]]
    if len(columns) == 2:
        candidates += [[f"{a} {b}" for a, b in zip(*pair, strict=True)] for pair in (columns, columns[::-1])]
    found = [times for cells in candidates for times in dates.readings(cells)]
    return max(found, key=_regularity, default=None)


def _steps(times: Array) -> Array:
    """The steps in units of the usual one; NaN if there is none."""
    with np.errstate(all="ignore"):
        steps = np.diff(dates.ticks(times))
        known = np.sort(steps[np.isfinite(steps)])
        usual = known[(known.size - 1) // 2] if known.size else 0
        return steps / usual if usual else np.full(steps.size, np.nan)


def _regularity(times: Array) -> float:
    return float(np.sum(np.abs(_steps(times) - 1) <= _JITTER))


def place_blank_rows(table: Table, blanks: list[tuple[int, bool]], choice: str | None) -> None:
    """Make a missing sample of each blank row that is one. The times around it tell, or else the user."""
    if not blanks:
        return
    lines, sure = map(np.array, zip(*blanks, strict=True))
    positions = np.searchsorted(table.lines, lines)
    kept = sure | (choice == "missing")
    axis = time_columns(table)
    times = _times(table, axis)
    if choice is None and not sure.all():
        steps = np.full(len(table.lines), np.nan) if times is None else _steps(times)
        steps = steps[np.clip(positions - 1, 0, steps.size - 1)]
        run = np.bincount(positions)[positions]
        kept = sure | (np.abs(steps - run - 1) <= _JITTER)
        unsure = ~kept & ~(np.abs(steps - 1) <= _JITTER)
        if unsure.any():
            raise FileError(
                f"{table.unit} {lines[unsure][0]} is empty, and may be a missing sample or a blank row; "
                "write NaN there, or give --blank-rows missing or --blank-rows skip"
            )
    _insert_missing(table, positions[kept], lines[kept], axis, times)


def check_spacing(table: Table, axis: list[int], gaps: str | None) -> Array | None:
    """Refuse or fill a jump of whole steps in time, and warn of any other unevenness. Return the times."""
    times = _times(table, axis)
    if times is None and gaps != "ignore":
        _without_times(table, axis, gaps)
    if times is None or len(times) < 3 or gaps == "ignore":
        return times
    name = table.name(axis[0])
    steps = _steps(times)
    with np.errstate(invalid="ignore"):
        whole = np.round(steps)
        uneven = (np.abs(steps - whole) > _JITTER) | (whole < 1)
    jumps = np.flatnonzero(whole > 1)
    if uneven.any():
        place = table.place(int(uneven.argmax()) + 1)
        if gaps == "fill":
            raise FileError(f"{place}: {name} is not evenly spaced, so --gaps fill cannot place the samples")
        table.notes.append(f"{place}: {name} is not evenly spaced, but the rows are taken to be")
    elif jumps.size and gaps is None:
        raise FileError(
            f"{table.place(jumps[0] + 1)}: {name} jumps by {whole[jumps[0]]:g} steps, so rows may be absent; "
            "give --gaps fill to take them as missing samples, or --gaps ignore"
        )
    elif jumps.size:
        counts = np.minimum(whole[jumps] - 1, 1e15)
        require_cells(int(counts.sum()) * len(table.columns), 32)
        positions = np.repeat(jumps + 1, counts.astype(int))
        times = _insert_missing(table, positions, table.lines[positions], axis, times)
    if times is not None and times[-1] < times[0] and not uneven.any():
        table.notes.append(f"{name} runs backwards, and the rows are taken in the file's order")
    return times


def _without_times(table: Table, axis: list[int], gaps: str | None) -> None:
    texts = [i for i, column in enumerate(table.columns) if column.values is None]
    unread = axis or [i for i in texts if TIME_NAME.fullmatch(table.name(i))]
    cause = f"{table.name(unread[0])} cannot be read as times" if unread else "no column tells the time"
    if gaps == "fill":
        raise FileError(f"{cause}, so --gaps fill cannot place the samples")
    if unread:
        table.notes.append(f"{cause}, so absent rows would go unnoticed")


def _insert_missing(
    table: Table, positions: Array, lines: Array, axis: list[int], times: Array | None
) -> Array | None:
    """Add rows of missing samples before the given rows. Return the times, with theirs filled in."""
    added = np.insert(np.zeros(len(table.lines), bool), positions, True)
    table.lines = np.insert(table.lines, positions, lines)
    for column in table.columns:
        if column.values is not None:
            column.values = np.insert(column.values, positions, np.nan)
        if column.dates is not None:
            column.dates = np.insert(np.array(column.dates, object), positions, "").tolist()
    if times is None:
        return None
    new = dates.between(np.flatnonzero(added), np.flatnonzero(~added), times)
    column, times = table.columns[axis[0]], np.insert(times, positions, new)
    if column.dates is not None and added.any():
        labels = dates.labels(times, like=column.dates[int(added.argmin())])
        # Dates are all rewritten, so that the column has one form. Times of day may run past a day.
        column.dates = np.where(added | (times.dtype.kind == "M"), labels, column.dates).tolist()
    elif column.values is not None and times.dtype.kind == "M":
        write_calendar(table, axis, added, new)
    elif column.values is not None:
        column.values[added] = new
    return times
