"""The columns that tell the time or count the rows, and so are not data."""

import re
from dataclasses import dataclass, field

import numpy as np

from ..checks import Array
from ..labels.units import SECONDS, time_unit
from . import calendar, dates
from .grid import JITTER, Grid, regularity
from .table import FileError, ReadOptions, Table

TIME, COUNT = "time", "row numbers"
TIME_NAME = re.compile(
    r"\W*((?-i:t)|time[ _]?(stamp)?|date[ _]?(time)?|year|yr|epoch|secs?|seconds|elapsed([ _]time)?"
    r"|zeit|datum|jahr|x_value)( ?[(\[/].*|[ _](s|ms|us|sec|min|h))?",
    re.I,
)
# These are clocks only if evenly spaced: "rise time" and "day length" are measurements.
_TIME_WORD = re.compile(r"time|date|zeit|temps|tiempo|utc|epoch|^(?-i:t)[_ (\[/]", re.I)
_AXIS_NAME = re.compile(r"(.*\.)?[txT]([-_ ].*)?")
_COUNT_NAME = re.compile(
    r"\W*((?-i:[kni])?|index|idx|step|(row|sample|scan|record|frame|n?seq(uence)?|point)s?"
    r"[ _]?(no\.?|nr|#|number|index)?|no\.?|nr|unnamed: 0)",
    re.I,
)
_FRACTION_NAME = re.compile(r"(frac(tion(al)?)?|sub)[ _]?sec(ond)?s?", re.I)
_STEADY = 20  # rows
_GLANCE = 2000  # rows, in which most measurements show that they are no clock


@dataclass(eq=False)
class Clock:
    """Each row's time, as numbers or as datetime64, and the columns that it was read from.

    `parts` are those that hold a year, a month and so on. A clock that `is_count` only numbers the rows, and
    one that `is_guess` is known by its evenness alone. `doubt` is a warning of another reading.
    """

    columns: list[int]
    times: Array
    unit: str = ""
    is_count: bool = False
    is_guess: bool = False
    parts: dict[int, calendar.Part] = field(default_factory=dict)
    doubt: str = ""


def find_clock(table: Table, free: list[int], options: ReadOptions) -> tuple[Clock | None, dict[int, str]]:
    """The best clock among these columns, and each of them that is no data, with what it is instead."""
    if options.time and options.time.lower() == "none":
        return None, {}
    given = table.find("--time", [options.time]) if options.time else []
    if used := set(given) - set(free):
        raise FileError(f"--time: {table.name(min(used))} is also given as data")
    for i in free:
        calendar.unpack_time_of_day(table, i)
    others = [i for i in free if i not in given]
    dated = _dated(table, others, options)
    roles = {i: TIME for clock in dated for i in clock.columns}
    roles |= {i: TIME for i in others if table.columns[i].dates is not None or calendar.is_calendar(table, i)}
    numbered = [
        clock
        for i in others
        if not any(i in clock.columns for clock in dated)
        and (clock := _numbered(table, i, is_alone=not (dated or given)))
    ]
    if not all(clock.is_count or clock.is_guess for clock in numbered):
        numbered = [clock for clock in numbered if not clock.is_guess]
    roles |= {clock.columns[0]: COUNT if clock.is_count else TIME for clock in numbered}
    if given:
        best: Clock | None = _given(table, given, options)
    else:
        best = _best(dated + [clock for clock in numbered if not clock.is_count] or numbered)
    for i in others if best and best.times.dtype.kind == "M" else ():
        assert best is not None
        if (finer := _with_fractions(table, i, best.times)) is not None:
            best.times, roles[i] = finer, TIME
        elif i not in roles and _follows(table.columns[i].values, best.times):
            roles[i] = TIME
    if best and best.doubt:
        table.notes.append(best.doubt)
    if best is None and 0 in free and _may_be_uneven(table):
        table.notes.append("column 1 only rises, but unevenly; give --time 1 if it is a time, or --time none")
    return best, roles | dict.fromkeys(given, TIME)


def _may_be_uneven(table: Table) -> bool:
    """Whether the first column has no name, and rises for longer than noise would let it."""
    first, *others = table.columns
    if first.names or first.values is None or first.values.dtype.kind == "c" or not others:
        return False
    return len(first.values) > _STEADY and bool((first.values[1:] > first.values[:-1]).all())


def _with_fractions(table: Table, index: int, times: Array) -> Array | None:
    """If the column holds parts of a second. Milliseconds may be a measurement, and must show themselves."""
    values, name = table.columns[index].values, table.name(index)
    is_named = bool(_FRACTION_NAME.fullmatch(name))
    size = SECONDS.get(time_unit(name), 1)
    if not (is_named or size < 1) or values is None or values.dtype.kind != "f":
        return None
    if not ((values >= 0) & (values * size < 1)).all():
        return None
    finer = times.astype("M8[s]") + np.round(values * size * 1e6).astype("m8[us]")
    follows_seconds = index > 0 and time_unit(table.name(index - 1)) == "s"
    return finer if is_named or follows_seconds or regularity(finer) > regularity(times) else None


def _best(clocks: list[Clock]) -> Clock | None:
    """The first that is nearly as even as any."""
    scores = [regularity(clock.times) for clock in clocks] if len(clocks) > 1 else [1] * len(clocks)
    return next(
        (clock for clock, score in zip(clocks, scores, strict=True) if score >= 0.8 * max(scores)), None
    )


def _given(table: Table, given: list[int], options: ReadOptions) -> Clock:
    for clock in _dated(table, given, options):
        if set(clock.columns) == set(given):
            return clock
    if len(given) > 1 or table.columns[given[0]].dates is not None:
        names = ", ".join(map(table.name, given))
        raise FileError(f"--time: {names} cannot be read as times; give one column, or --date-format")
    if table.columns[given[0]].values is None:
        raise FileError(f"--time: {table.columns[given[0]].fault}. For dates, give --date-format")
    values = table.numbers(given[0])
    if values.dtype.kind == "c" or not np.isfinite(values).any():
        raise FileError(f"--time: {table.name(given[0])} holds no real numbers")
    return Clock(given, values, _unit(table, given[0]))


def _dated(table: Table, free: list[int], options: ReadOptions) -> list[Clock]:
    """Dates and years, each with the columns that refine it; then the times of day that are left."""
    cells = {i: each for i in free if (each := table.columns[i].dates) is not None}
    alone = {
        i: Clock([i], seconds, "s")
        for i, each in cells.items()
        if dates.is_clock(each[0]) and (seconds := dates.readings(each).get("")) is not None
    }
    found = [_from_dates(table, free, i, alone, options) for i in cells if i not in alone]
    found += [_from_years(table, free, i, alone) for i in free if i not in cells]
    clocks = [clock for clock in found if clock]
    return clocks + [clock for i, clock in alone.items() if not any(i in each.columns for each in clocks)]


def _from_dates(
    table: Table, free: list[int], index: int, alone: dict[int, Clock], options: ReadOptions
) -> Clock | None:
    """Of several readings, the most even; and of two that are as even, that of the shorter step."""
    column = table.columns[index]
    assert column.dates is not None
    if column.form:
        try:
            ways = {"": dates.formatted(np.char.decode(column.dates).tolist(), column.form)}
        except ValueError as error:
            raise FileError(f"--date-format: {table.name(index)}: {error}") from None
    else:
        ways = {order: times for order, times in dates.readings(column.dates).items() if order}
    clocks = [_refined(table, free, index, times, alone) for times in ways.values()]
    if len(clocks) < 2:
        return clocks[0] if clocks else None
    scores = [regularity(clock.times) for clock in clocks]
    tied = [clock for clock, score in zip(clocks, scores, strict=True) if score == max(scores)]
    best, *others = sorted(tied, key=lambda clock: np.ptp(clock.times))
    if rival := next((clock for clock in others if (clock.times != best.times).any()), None):
        row = int((rival.times != best.times).argmax())
        ours, other = (clock.times[row].astype("datetime64[D]") for clock in (best, rival))
        best.doubt = (
            f"{table.place(row)}: {column.dates[row].decode().strip()!r} is read as {ours}, "
            f"but may be {other}; give --date-format to settle it"
        )
    return best


def _from_years(table: Table, free: list[int], index: int, alone: dict[int, Clock]) -> Clock | None:
    """Years with no finer part are plain numbers."""
    if (times := calendar.years(table, index)) is None:
        return None
    clock = _refined(table, free, index, times, {})
    if clock.parts and [*clock.parts.values()][-1].unit == "D":
        clock = _with_time_of_day(clock, alone)
    clock.parts = {index: calendar.YEAR} | clock.parts
    is_named = calendar.YEAR.is_named(table.name(index))
    return clock if len(clock.parts) > 1 and (is_named or 2 * regularity(clock.times) > len(times)) else None


def _refined(table: Table, free: list[int], index: int, times: Array, alone: dict[int, Clock]) -> Clock:
    times, parts = calendar.refined(table, [i for i in free if i != index], index, times)
    clock = Clock([index, *parts], times, parts=parts)
    return clock if parts else _with_time_of_day(clock, alone)


def _with_time_of_day(clock: Clock, alone: dict[int, Clock]) -> Clock:
    beside = [i for i in (max(clock.columns) + 1, min(clock.columns) - 1) if i in alone]
    if beside and (clock.times == clock.times.astype("datetime64[D]")).all():
        seconds = alone[beside[0]].times % dates.DAY_SECONDS
        is_late = (seconds == 0) & np.append(False, clock.times[1:] == clock.times[:-1])  # written as 24:00
        is_late &= np.append(False, seconds[:-1] > dates.DAY_SECONDS / 2) & (
            clock.times[-1] >= clock.times[0]
        )
        micro = np.round((seconds + dates.DAY_SECONDS * is_late) * 1e6).astype("timedelta64[us]")
        clock.columns, clock.times = [*clock.columns, beside[0]], clock.times + micro
    return clock


def _numbered(table: Table, index: int, is_alone: bool) -> Clock | None:
    """A column of numbers that is a clock by its name; or, if it `is_alone`, by its place and evenness."""
    column, name = table.columns[index], table.name(index)
    values = column.values
    if values is None or values.dtype.kind == "c":
        return None
    known = values[:_GLANCE][~np.isnan(values[:_GLANCE])]
    halves = np.diff(known / 2)  # of the steps, which might overflow
    rises, falls = np.count_nonzero(halves > 0), np.count_nonzero(halves < 0)
    if halves.size < 2 or min(rises, falls) > 0.2 * halves.size:
        return None
    unit = _unit(table, index)
    if TIME_NAME.fullmatch(name):
        return Clock([index], values, unit) if np.nanmin(values) < np.nanmax(values) else None
    if max(rises, falls) < 0.9 * halves.size:
        return None
    if (unit or _TIME_WORD.search(name)) and _is_even(values, 0.5, JITTER):
        return Clock([index], values, unit)
    is_first = all(each.values is None for each in table.columns[:index])
    is_index = _COUNT_NAME.fullmatch(name) if column.names else is_first and bool(table.columns[-1].names)
    ones = np.mean(halves == 0.5) * (known == np.floor(known)).all()
    is_year = known.min() >= 1600 and known.max() <= calendar.YEAR.last
    if (is_index and ones) or (ones >= 0.9 and not (column.names or is_year)):
        return Clock([index], _unwrapped(values), is_count=True)
    is_first |= (
        not column.names
        and index == 1
        and (before := _numbered(table, 0, False)) is not None
        and before.is_count
    )
    is_axis = is_alone and (is_first or _AXIS_NAME.fullmatch(name))
    if is_axis and (_is_even(values, 0.9, 1e-4) or _is_even(values, 0.99, 0.02)):
        is_year &= round(24 * abs(np.median(halves)), 1) in (1, 3, 12)  # months, quarters or years
        return Clock([index], values, "year" if is_year else column.unit, is_guess=True)
    return None


def _is_even(values: Array, share: float, tolerance: float) -> bool:
    """Whether so many of the steps are the usual one; or all are near it, as with rounding or jitter."""
    grid = Grid(values)
    errors = abs(grid.steps() - 1)
    if np.count_nonzero(errors <= tolerance) >= share * errors.size:
        return True
    return bool(errors.max() <= 0.5 and grid.off_line() <= np.clip(0.002 * len(values), 0.02, 1))


def _unwrapped(counts: Array) -> Array:
    """An instrument's counter may have a few bits alone."""
    period = np.nanmax(counts) + 1
    if period >= 16 and np.log2(period) % 1 == 0 and len(counts) > period and not np.isnan(counts).any():
        return np.asarray(counts[0] + np.append(0, np.cumsum(np.diff(counts) % period)))
    return counts


def _unit(table: Table, index: int) -> str:
    """From the header; or, for the time since 1970 or 1900, from its size."""
    column, name = table.columns[index], table.name(index)
    words = re.findall(r"[^\W\d_]+", name)
    is_timed = bool(_TIME_WORD.search(name))
    spelt = [
        unit
        for word in words[::-1]
        if (unit := time_unit(word)) and (is_timed or len(words) == 1 < len(word))
    ]
    if unit := time_unit(column.unit) or next(iter(spelt), ""):
        return unit
    if TIME_NAME.fullmatch(name) or is_timed:
        first = abs(table.numbers(index)[0])
        sized = [unit for unit in ("s", "ms", "µs", "ns") if 6e8 < first * SECONDS[unit] < 4e9]
        sized += ["day"] * (
            "date" in name.lower() and 1e4 < float(first) < 8e4
        )  # as a spreadsheet counts them
        return sized[0] if sized else column.unit
    return ""


def _follows(values: Array | None, times: Array) -> bool:
    """Whether the numbers are these dates again, as decimal years, Julian days, seconds or weekdays."""
    if values is None or values.dtype.kind == "c" or len(values) < 3:
        return False
    rows = np.linspace(0, len(values) - 1, 50).astype(int)
    seconds = (times[rows] - times[0]) / np.timedelta64(1, "s")
    slack = min(abs(seconds[-1]) * max(1.5 / len(values), 1e-3), abs(seconds[-1]) / 20)
    with np.errstate(all="ignore"):
        shifts = values[rows] - times[rows].astype("M8[D]").astype(int)
        is_weekday = np.ptp(values[rows]) == 6 and not np.ptp(shifts % 7)
        return is_weekday or any(
            np.ptp(values[rows] * SECONDS[unit] - seconds) < slack for unit in ("year", "day", "h", "s")
        )
