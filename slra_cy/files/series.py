"""The columns of a table that a command works on, as evenly spaced samples with names, units and times."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ..checks import Array
from ..labels.units import SAMPLE, SECONDS, duration
from .clocks import TIME, TIME_NAME, Clock, find_clock
from .grid import Grid
from .sentinels import sentinels
from .spacing import cells_at, space_evenly, take_rows
from .table import FileError, ReadOptions, Table
from .window import shown, window

_LONG, _GLANCE = 50, 2000  # rows: the fewest that show the size of the samples, and enough to do so
_FAR = 1e4  # times that size


@dataclass
class Series:
    """Evenly spaced samples.

    Attributes
    ----------
    values : ndarray
        One row a sample and one column a variable, with NaN where one is missing.
    columns : list of int
        Those of the `table` that they are.
    clock : Clock or None
        The columns that tell the time, and the samples' times.
    left_out : dict
        Why each other column is not used.
    dt, unit, source
        The time between samples, its unit (empty if the file names none), and what tells it.
    skipped : int
        The samples before these, which were not asked for.
    """

    table: Table
    values: Array
    columns: list[int]
    clock: Clock | None = None
    left_out: dict[int, str] = field(default_factory=dict)
    dt: float = 1.0
    unit: str = SAMPLE
    source: str = ""
    counts_all_days: bool = False
    skipped: int = 0

    @property
    def names(self) -> list[str]:
        return [self.table.name(index) for index in self.columns]

    @property
    def units(self) -> list[str]:
        return [self.table.columns[index].unit for index in self.columns]

    @property
    def time_name(self) -> str:
        """The clock's columns; empty if there is none."""
        return ", ".join(map(self.table.name, self.clock.columns)) if self.clock else ""

    @property
    def is_time_of_day(self) -> bool:
        """Whether the times are seconds since a midnight."""
        clock = self.clock
        return bool(
            clock and clock.times.dtype.kind != "M" and self.table.columns[clock.columns[0]].dates is not None
        )

    def times(self, ahead: int = 0) -> Array:
        """Of the samples, and of so many more: the clock's, or else multiples of `dt`."""
        if self.clock is None or (self.clock.is_count and self.source):
            return (self.skipped + np.arange(len(self.values) + ahead)) * self.dt + (self.unit == SAMPLE)
        return self._continued(self.clock, ahead)

    def _continued(self, clock: Clock, ahead: int) -> Array:
        return np.append(clock.times, Grid(clock.times, self.counts_all_days).following(ahead))

    def shown(self, times: Array) -> list[str]:
        """For a reader, who may give them back as --from and --to."""
        return shown(times, self.times(), self.is_time_of_day)

    def labels(self, ahead: int = 0) -> list[tuple[str, Array]]:
        """The file's columns of times and row numbers, to be written beside a result that goes `ahead`."""
        own, written = self.clock.columns if self.clock else [], {}
        if self.clock and ahead:
            written = cells_at(self.table, self.clock, self._continued(self.clock, ahead))
        found = []
        for index in sorted(
            [*own, *(i for i, why in self.left_out.items() if why in ("time", "row numbers"))]
        ):
            column = self.table.columns[index]
            cells = self.table.numbers(index) if column.dates is None else column.dates
            cells = written.get(
                index, np.append(cells, np.full(ahead, np.nan if column.dates is None else b""))
            )
            name = column.names[0] if column.names else "time" if own == [index] else self.table.name(index)
            found.append((name, cells if column.dates is None else np.char.strip(np.char.decode(cells))))
        if self.source and (self.clock is None or self.clock.is_count):
            found.append((f"time ({self.unit})" if self.unit else "time", self.times(ahead)))
        return found


def take_series(
    table: Table, options: ReadOptions, given: Sequence[int] = (), and_others: bool = True, exact: int = -1
) -> Series:
    """The given columns, and then all others that hold data, in the order of time and with no row absent.

    The column `exact` has no sentinels. The table is changed to match, and gets the warnings.
    """
    for index in given:
        table.numbers(index)
        if TIME_NAME.fullmatch(table.name(index)) and options.time is None:
            table.notes.append(
                f"column {index + 1}, {table.name(index)}, looks like a time, but is used as data"
            )
    free = [i for i in range(len(table.columns)) if i not in given]
    clock, roles = find_clock(table, free, options)
    numbers = [i for i in free if table.columns[i].is_data]
    if and_others and numbers and set(numbers) <= set(roles) and set(given) <= {exact} and not options.time:
        # Something must be left to work on.
        return take_series(table, options, [*given, numbers[-1]], False, exact)
    others = [i for i in numbers if i not in roles] if and_others else []
    if and_others and not others:
        raise FileError(f"has no {'other ' if given or roles else ''}column of numbers")
    constant = [i for i in others if _is_constant(table.numbers(i))]
    if len(constant) < len(others):
        roles |= dict.fromkeys(constant, "constant")
    columns = [*given, *(i for i in others if i not in roles)]
    space_evenly(table, clock, options)
    for index in columns:
        table.notes += table.columns[index].notes
        if index != exact and options.sentinels != "keep":
            _blank_sentinels(table, index, options.sentinels == "missing")
    if options.header_line is None:
        _doubt_first_row(table, columns)
    left_out = {
        i: roles.get(i) or _kind(table, i)
        for i in free
        if i not in columns and not (clock and i in clock.columns)
    }
    step = _step(table, clock, options)
    # One column is not copied, as a long record would notice.
    parts = [table.numbers(index)[:, None] for index in columns]
    values = parts[0] if len(parts) == 1 else np.hstack(parts)
    series = Series(table, values, columns, clock, left_out, *step, counts_all_days=options.gaps == "fill")
    if options.first or options.last:
        rows = window(series.times(), series.is_time_of_day, options)
        take_rows(table, clock, rows)
        series.values, series.skipped = values[rows], rows.start
    return series


def _is_constant(values: Array) -> bool:
    return bool(np.fmin.reduce(values) == np.fmax.reduce(values))


def _kind(table: Table, index: int) -> str:
    column = table.columns[index]
    return (
        TIME
        if column.dates is not None
        else "not chosen"
        if column.is_data
        else "text"
        if column.is_text
        else "empty"
    )


def _blank_sentinels(table: Table, index: int, is_asked: bool) -> None:
    values, name = table.numbers(index), table.name(index)
    sure, doubtful = sentinels(values)
    for mark in sure + doubtful:
        rows = np.flatnonzero(values == mark)
        times = f" ({rows.size:,} times in all)" * (rows.size > 1)
        found = f"{table.place(rows[0])}, {name}: {mark:.7g}{times}"
        if is_asked or mark in sure:
            values[rows] = np.nan
        if mark in doubtful and not is_asked:
            table.notes.append(f"{found} may mark a missing sample; give --sentinels missing or keep")
        elif not is_asked:
            table.notes.append(
                f"{found} is taken as a missing sample; give --sentinels keep if it was measured"
            )


def _doubt_first_row(table: Table, columns: list[int]) -> None:
    """Some instruments write a start time or a count above the samples, as a bare number."""
    for index in columns if len(table.lines) > _LONG else ():
        first, rest = table.numbers(index)[0], table.numbers(index)[1:]
        if not table.columns[index].names and abs(first) > _FAR * np.fmax.reduce(abs(rest[:_GLANCE])) > 0:
            table.notes.append(
                f"{table.place(0)}: {first:.10g} dwarfs the samples after it; if it is a setting, give "
                "--header-line with the last line of those"
            )
            return


def _step(table: Table, clock: Clock | None, options: ReadOptions) -> tuple[float, str, str]:
    """From the user, the clock or the header, in that order."""
    stated = table.step
    if options.dt is not None:
        (dt, unit, _), given = (
            _step(table, clock, replace(options, dt=None)),
            options.dt[0] * SECONDS[options.dt[1]],
        )
        if unit in SECONDS and abs(dt * SECONDS[unit] / given - 1) > 0.02:
            table.notes.append(f"--dt is {duration(*options.dt)}, where the file has {duration(dt, unit)}")
        return *options.dt, "--dt"
    if clock is not None and not clock.is_count and len(clock.times) > 1:
        dt, unit = Grid(clock.times, options.gaps == "fill").step(clock.unit)
        if 0 < dt < np.inf:
            return dt, unit or "s" * bool(stated and abs(stated.seconds / dt - 1) < 0.01), ""
    return (stated.seconds, "s", stated.source) if stated else (1.0, SAMPLE, "")
