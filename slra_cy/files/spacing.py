"""Rows in their places on an even grid: in the order of time, with absent ones as missing samples."""

import numpy as np

from ..checks import Array
from . import calendar, dates
from .clocks import TIME_NAME, Clock
from .grid import JITTER, RARE, Grid, regularity
from .table import FileError, ReadOptions, Table, require_cells

_ROUNDED = 0.1  # of the steps: so many jumps, evenly spread, may come of times with too few digits


def space_evenly(table: Table, clock: Clock | None, options: ReadOptions) -> None:
    """Change the table and its clock so that a row is a step, and note what a user must know of it."""
    _place_blank_rows(table, clock, options)
    if clock is None:
        _without_times(table, options.gaps or (options.time and "ignore"))
    elif clock.is_count and not options.time and (cause := _unread_times(table)):
        table.notes.append(f"{cause[0]}, so the rows are only counted; {cause[1]}")
    if clock and len(clock.times) > 2 and options.gaps != "ignore":
        _put_in_order(table, clock)
        _place_absent_rows(table, clock, options.gaps == "fill")


def cells_at(table: Table, clock: Clock, times: Array) -> dict[int, Array]:
    """What each of the clock's columns holds at these times."""
    found = calendar.spread(times, clock.parts)
    for index in clock.columns:
        cells = table.columns[index].dates
        if cells is None:
            found.setdefault(index, times)
        elif len(clock.columns) == 1:
            found[index] = dates.labels(times, dates.has_zone(cells[0]))
        else:
            days = times.astype("datetime64[D]")
            found[index] = dates.labels(
                (times - days) / np.timedelta64(1, "s") if dates.is_clock(cells[0]) else days
            )
    return found


def _name(table: Table, clock: Clock) -> str:
    return table.name(clock.columns[0]) if len(clock.columns) == 1 else "the time"


def _place_blank_rows(table: Table, clock: Clock | None, options: ReadOptions) -> None:
    """Make a missing sample of each blank row that is one. The times around it tell, or else the user."""
    if not table.blanks:
        return
    lines, sure = map(np.array, zip(*table.blanks, strict=True))
    positions = np.searchsorted(table.lines, lines)
    kept = sure | (options.blank_rows == "missing")
    if options.blank_rows is None and not sure.all():
        if clock is None or len(clock.times) < 2:
            raise FileError(
                f"{table.unit} {lines[~sure][0]} is empty, and may be a missing sample or a blank row; "
                "write NaN there, or give --blank-rows missing or --blank-rows skip"
            )
        steps = Grid(clock.times).steps()
        across = steps[np.clip(positions - 1, 0, steps.size - 1)]
        kept = sure | (abs(across - np.bincount(positions)[positions] - 1) <= JITTER)
    _insert_missing(table, clock, positions[kept], lines[kept], options.gaps == "fill")


def _without_times(table: Table, gaps: str | None) -> None:
    if table.repeat:
        raise FileError(
            f"{table.unit} {table.repeat} repeats the header; put each record in a file of its own"
        )
    cause, advice = _unread_times(table) or ("no column tells the time", "")
    if gaps == "fill":
        raise FileError(f"{cause}, so --gaps fill cannot place the samples")
    if advice and gaps is None:
        table.notes.append(f"{cause}, so absent rows would go unnoticed; {advice}")


def _unread_times(table: Table) -> tuple[str, str] | None:
    """The complaint about a column that should have been the clock, and the advice."""
    for index, column in enumerate(table.columns):
        cause = f"{table.name(index)} cannot be read as times"
        if column.dates is not None and (is_empty := column.dates == b"").any():
            return cause, f"give {table.place(int(is_empty.argmax()))} its time, or remove it"
        if column.dates is not None or (column.is_text and TIME_NAME.fullmatch(table.name(index))):
            return cause, "give --date-format"
    return None


def _put_in_order(table: Table, clock: Clock) -> None:
    """Stray rows are sorted only if each has a place of its own, since a clock may also be set back."""
    name, advice = _name(table, clock), "give --gaps ignore to keep the file's order"
    if Grid(clock.times).usual < 0:
        table.notes.append(f"{name} runs backwards, so the rows are reversed; {advice}")
        take_rows(table, clock, slice(None, None, -1))
    if (is_back := clock.times[1:] < clock.times[:-1]).any():
        times = clock.times[order := np.argsort(clock.times)]
        if Grid(times).steps().min() >= 1 - JITTER and regularity(times) > regularity(clock.times):
            place = table.place(int(is_back.argmax()) + 1)
            table.notes.append(f"{place}: {name} steps back, so the rows are sorted; {advice}")
            take_rows(table, clock, order)


def take_rows(table: Table, clock: Clock | None, rows: slice | Array) -> None:
    """Keep these alone."""
    table.lines = (table.lines if isinstance(rows, slice) else np.asarray(table.lines))[rows]
    if clock:
        clock.times = clock.times[rows]
    for column in table.columns:
        column.values = None if column.values is None else column.values[rows]
        column.dates = None if column.dates is None else column.dates[rows]


def _place_absent_rows(table: Table, clock: Clock, is_asked: bool) -> None:
    name, grid = _name(table, clock), Grid(clock.times, is_asked)
    if grid.skips_weekends:
        table.notes.append(f"{name} has no weekends, so time counts in working days; --gaps fill counts all")
    steps = grid.steps()
    if table.step and abs((grid.ticks[-1] - grid.ticks[0]) / table.step.seconds - steps.size) < 0.9:
        return  # the header's step fills the record, so the times are only rounded
    if (changes := grid.changes_of_clocks()).size:
        table.notes.append(
            f"{table.place(changes[0] + 1)}: {name} shifts by an hour, which is taken for summer time; "
            "give --gaps ignore to accept this"
        )
        steps[changes] = 1
    odd = np.flatnonzero(~((steps >= 1 - JITTER) & (steps <= 1 + JITTER)))
    if odd.tolist() == [0] and not table.columns[clock.columns[0]].names:
        table.notes.append(f"{table.place(0)} is out of step; if it is a header, give --header-line")
    with np.errstate(invalid="ignore"):
        whole = np.round(steps[odd])
        is_jump = (whole > 1) & ((abs(steps[odd] - whole) <= JITTER) | (whole > 10))
    uneven = odd[~is_jump]
    if table.repeat and (steps[uneven] <= 0).any():
        _without_times(table, None)
    if uneven.size:
        cause = f"{table.place(uneven[0] + 1)}: {name} is not evenly spaced"
        if uneven.size > RARE * steps.size:
            if is_asked:
                raise FileError(f"{cause}, so --gaps fill cannot place the samples")
            is_jump[:] = False
        table.notes.append(
            f"{cause}, at {uneven.size:,} of {steps.size:,} steps, but the rows are taken to be; "
            "give --time to use another column, or --gaps ignore to accept this"
        )
        # A late sample that the next one makes up for is no gap.
        is_jump &= ~np.isin(odd + 1, uneven) & ~np.isin(odd - 1, uneven)
    jumps, counts = odd[is_jump], np.minimum(whole[is_jump] - 1, 1e15)
    if not jumps.size:
        return
    cause = f"{table.place(jumps[0] + 1)}: {name} jumps by {counts[0] + 1:.0f} steps"
    may_be_rounded = jumps.size > max(_ROUNDED * steps.size, 3) and not clock.is_count and grid.off_line() < 1
    if not is_asked and (may_be_rounded or counts.sum() > steps.size):
        raise FileError(
            f"{cause}, so rows may be absent; "
            "give --gaps fill to take them as missing samples, or --gaps ignore"
        )
    require_cells(int(counts.sum()) * len(table.columns), 32)
    if not is_asked:
        absent = "1 absent row is" if counts.sum() == 1 else f"{counts.sum():,.0f} absent rows in all are"
        table.notes.append(f"{cause}; {absent} taken as missing; give --gaps ignore if none is absent")
    positions = np.repeat(jumps + 1, counts.astype(int))
    _insert_missing(table, clock, positions, np.asarray(table.lines)[positions], is_asked)


def _insert_missing(
    table: Table, clock: Clock | None, positions: Array, lines: Array, all_days: bool
) -> None:
    """Add rows of missing samples before the given rows, with their times."""
    if not positions.size:
        return
    added = np.insert(np.zeros(len(table.lines), bool), positions, True)
    table.lines = np.insert(table.lines, positions, lines)
    written = {}
    if clock is not None:
        grid = Grid(clock.times, all_days)
        new = grid.times(np.interp(np.flatnonzero(added), np.flatnonzero(~added), grid.ticks))
        clock.times = np.insert(clock.times, positions, new)
        written = cells_at(table, clock, clock.times)  # all of them, so that a column has one form
    for index, column in enumerate(table.columns):
        if column.values is not None:
            column.values = (
                written[index] if index in written else np.insert(column.values, positions, np.nan)
            )
        if column.dates is not None:
            column.dates = written[index] if index in written else np.insert(column.dates, positions, b"")
