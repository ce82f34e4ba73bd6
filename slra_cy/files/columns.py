"""What each column of cells holds: numbers, dates or text."""

import re
from collections import Counter

from ..checks import Array
from .calendar import month_numbers
from .cells import (
    NO_VALUE,
    CellError,
    decimal_mark,
    is_missing,
    is_number,
    is_number_like,
    is_value,
    read_numbers,
    settle_mark,
)
from .clocks import TIME_NAME
from .dates import as_cells, formatted, is_date
from .table import Column, FileError, ReadOptions, Table, abridged, quoted

_SAMPLE = 200
_PACKED_MONTH = r"(1[789]|20)\d\d(0[1-9]|1[0-2])"
_PACKED_DAY = r"((0[1-9]|[12]\d|3[01])(([01]\d|2[0-4])([0-5]\d){0,2})?)"
_FOOTNOTE = re.compile(r"(?<=\d)[*#†]+$")
_DATE_NAME = re.compile(r".*(date|datum|day|month|time|period|yyyy).*", re.I)


def fill_columns(table: Table, texts: list[list[str]], options: ReadOptions, usual_mark: str) -> None:
    """Give each of the table's columns the meaning of its cells."""
    dated = [index for index, cells in enumerate(texts) if _holds_dates(table, index, cells)]
    if options.date_format:
        index = _formatted_column(table, texts, options)
        table.columns[index].form, dated = options.date_format, [*dated, index]
    marks = {i: options.decimal or decimal_mark(cells) for i, cells in enumerate(texts) if i not in dated}
    shown = set(marks.values()) - {None}
    elsewhere = shown.pop() if len(shown) == 1 else None
    for index, (column, cells) in enumerate(zip(table.columns, texts, strict=True)):
        name = table.name(index)
        if index in dated:
            column.hold_dates(name, as_cells(cells))
        elif (months := month_numbers(cells)) is not None:
            column.values = months
        else:
            try:
                column.mark = marks[index] or settle_mark(cells, elsewhere, usual_mark)
                column.values = _numbers(table, texts, index, options)
            except CellError as error:
                _refuse(table, column, name, texts, cells, error)


def _numbers(table: Table, texts: list[list[str]], index: int, options: ReadOptions) -> Array:
    """A dash, or a word such as 'Ice', is a missing sample, if the rest of its row shows it to be one."""
    column, cells = table.columns[index], texts[index]
    try:
        return read_numbers(cells, column.mark or ".", options.missing)
    except CellError as error:
        if _FOOTNOTE.search(cells[error.row]):
            texts[index] = [_FOOTNOTE.sub("", cell) for cell in cells]
            column.notes.append(
                f"{table.place(error.row)}, {table.name(index)}: a mark after a number, as in "
                f"{quoted(cells[error.row])}, is passed over"
            )
            return _numbers(table, texts, index, options)
        has_values = any(cell == "-" or is_number(cell) for cell in cells)
        if not _is_word(cells[error.row]) or is_number(cells[error.row]) or not has_values:
            raise
    rows = [
        row
        for row, cell in enumerate(cells)
        if _is_word(cell) and not (is_value(cell) or cell in options.missing or NO_VALUE.fullmatch(cell))
    ]
    may_be_header = rows[:1] == [0] and not column.names
    are_few = 2 * (len(rows) - cells.count("-")) < len(cells)
    if not may_be_header and are_few and all(_is_sample(texts, row) for row in rows):
        words = list(Counter(cells[row] for row in rows))
        column.notes.append(
            f"{table.place(rows[0])}, {table.name(index)}: cells that hold {abridged(words, 5)} are taken "
            "as missing samples; name such words with --missing to accept this"
        )
        return read_numbers(cells, column.mark or ".", (*options.missing, *words))
    return read_numbers(cells, column.mark or ".", options.missing)


def _is_word(cell: str) -> bool:
    return cell.isalpha() or cell == "-"


def _is_sample(texts: list[list[str]], row: int) -> bool:
    return any(is_number(cells[row]) or is_date(cells[row]) for cells in texts)


def _refuse(
    table: Table, column: Column, name: str, texts: list[list[str]], cells: list[str], error: CellError
) -> None:
    """A spoilt column of numbers must bring an error, where a column of text is passed over."""
    column.fault = f"{table.place(error.row)}, {name}: {error.cause}"
    if (error.row == 0 and not column.names) or (len(texts) > 1 and not _is_sample(texts, error.row)):
        column.fault += f"; if this is the header, give --header-line {table.lines[error.row]}"
    written = [cell for cell in cells if not is_missing(cell)]
    column.is_data = any(map(is_number, written)) or (
        2 * sum(map(is_number_like, written)) > len(written)
        and not TIME_NAME.fullmatch(name)
        and len(set(written)) > (len(written) > 1)  # a label, such as '1 Hr', never changes
    )
    column.is_text, column.mark = not column.is_data, None


def _sample(cells: list[str]) -> list[str]:
    return [cell for cell in cells[:: max(len(cells) // _SAMPLE, 1)] if not is_missing(cell)]


def _holds_dates(table: Table, index: int, cells: list[str]) -> bool:
    """As dates are written; or packed, as 20240131, 2024013123, and under a fitting name 202401."""
    sample, is_named = _sample(cells), bool(_DATE_NAME.fullmatch(table.name(index)))
    packed = re.compile(_PACKED_MONTH + _PACKED_DAY + "?" * is_named)
    if sample and all(map(packed.fullmatch, sample)):
        return is_named or not index or (len(set(sample)) > 1 and sample == sorted(sample))
    return 2 * sum(map(is_date, sample)) > len(sample)


def _formatted_column(table: Table, texts: list[list[str]], options: ReadOptions) -> int:
    """The first column, of any that --time names, whose first cell has the user's format."""
    assert options.date_format
    chosen = table.find("--time", [options.time]) if options.time else range(len(texts))
    causes = []
    for index in chosen:
        try:
            formatted(texts[index][:1], options.date_format)
            return index
        except (ValueError, re.error) as error:
            causes.append((is_number(texts[index][0]), str(error)))
    raise FileError(f"--date-format fits no column: {min(causes, key=lambda cause: cause[0])[1]}")
