"""What each column of cells holds: numbers, dates or text."""

import re

import numpy as np

from .calendar import month_numbers
from .cells import CellError, decimal_mark, is_missing, is_number, is_number_like, read_numbers, settle_mark
from .dates import is_date
from .table import Column, ReadOptions, Table, date_column
from .time_axis import TIME_NAME

_SAMPLE = 200
_PACKED_MONTH = r"(1[89]|20)\d\d(0[1-9]|1[0-2])"
_PACKED_DAY = r"((0[1-9]|[12]\d|3[01])(([01]\d|2[0-3])([0-5]\d){0,2})?)"


def fill_columns(
    table: Table, names: list[list[str]], texts: list[list[str]], options: ReadOptions, usual_mark: str
) -> None:
    """Add a column to the table for each list of cells."""
    table.columns += [Column(names[index]) for index in range(len(texts))]
    marks = {
        index: options.decimal or decimal_mark(cells)
        for index, cells in enumerate(texts)
        if not _holds_dates(table, index, cells)
    }
    shown = set(marks.values()) - {None}
    elsewhere = shown.pop() if len(shown) == 1 else None
    for index, (column, cells) in enumerate(zip(table.columns, texts, strict=True)):
        name = table.name(index)
        if index not in marks:
            table.columns[index] = date_column(column.names, name, cells)
            continue
        if name.lower() == "month" and (months := month_numbers(cells)) is not None:
            column.values = months
            continue
        try:
            mark = marks[index] or settle_mark(cells, elsewhere, usual_mark)
            values = read_numbers(cells, mark, options.missing)
        except CellError as error:
            column.fault = f"{table.place(error.row)}, {name}: {error.cause}"
            if error.row == 0 and not column.names:
                column.fault += f"; if this is the header, give --header-line {table.lines[0]}"
            column.is_data = _is_meant_as_numbers(name, cells)
            continue
        if np.isnan(values).all():
            column.is_data, column.fault = False, f"{name} holds no numbers"
        else:
            column.values = values


def _holds_dates(table: Table, index: int, cells: list[str]) -> bool:
    sample = [cell for cell in cells[:: max(len(cells) // _SAMPLE, 1)] if not is_missing(cell)]
    is_named = re.fullmatch("date|datum|day|month|time|date_?time|time_?stamp", table.name(index), re.I)
    packed = _PACKED_MONTH + _PACKED_DAY + "?" * bool(is_named)  # 20240131, 2024013123 or 202401
    if sample and (is_named or not index) and all(re.fullmatch(packed, cell) for cell in sample):
        return True
    return 2 * sum(map(is_date, sample)) > len(sample)


def _is_meant_as_numbers(name: str, cells: list[str]) -> bool:
    """A spoilt column of numbers must bring an error, where a column of text is passed over."""
    written = [cell for cell in cells if not is_missing(cell)]
    if any(map(is_number, written)):
        return True
    return 2 * sum(map(is_number_like, written)) > len(written) and not TIME_NAME.fullmatch(name)
