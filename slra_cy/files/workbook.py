"""The sheets of an xlsx workbook as rows of cells."""

import datetime
import io
import re
from typing import Any

from .cells import EITHER_WAY, is_number
from .layout import build_table, finished
from .table import FileError, ReadOptions, Row, Table, abridged, require_cells

_FEWER = 20  # times: a sheet with so many fewer rows of numbers than another holds notes
_SHEET_ROWS = 2**20  # the most that a sheet may have
_BYTES_PER_CELL = 120
_TIME_OF_DAY = re.compile(r"\d (?!00:00:00$)\d\d:\d\d")


def read_workbook(data: bytes, options: ReadOptions) -> Table:
    """The table on the chosen sheet, or on the only visible one that holds a column of numbers."""
    book = _open(data, data_only=True)
    titles = [sheet.title for sheet in book.worksheets]
    if options.sheet is None:
        sheets = {s.title: _rows(s) for s in book.worksheets if s.sheet_state == "visible"}
        counts = {
            title: sum(any(map(is_number, row.cells)) for row in rows) for title, rows in sheets.items()
        }
        most = max(counts.values(), default=0)
        full = [
            title for title, count in counts.items() if count > max(3, most / _FEWER) or count == most > 0
        ]
        if not full:
            raise FileError("has no visible sheet that holds numbers")
        if len(full) > 1:
            raise FileError(
                f"has numbers on the sheets {abridged(list(map(repr, full)))}; choose with --sheet"
            )
        title, rows = full[0], sheets[full[0]]
    else:
        known = {str(i): t for i, t in enumerate(titles, 1)} | {t.casefold(): t for t in titles}
        if options.sheet.casefold() not in known:
            raise FileError(
                f"--sheet: there is no sheet {options.sheet!r}; the sheets are {abridged(titles)}"
            )
        title = known[options.sheet.casefold()]
        rows = _rows(book[title])
    _refuse_unevaluated(_open(data, data_only=False)[title], rows)
    width = max((len(row.cells) for row in rows), default=0)
    require_cells(width * len(rows), 8)
    for row in rows:
        # With one cell, an empty row would pass for the "" with which a CSV file marks a missing sample.
        row.cells.extend([""] * (max(width, 2) - len(row.cells)))
    table = finished(build_table(rows, [], options, "row"))
    table.unread = [f"sheet {each}" for each in titles if each != title and options.sheet is None]
    return table


def _open(data: bytes, data_only: bool) -> Any:
    import openpyxl

    return openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=data_only, keep_links=False)


def _rows(sheet: Any) -> list[Row]:
    sheet.reset_dimensions()  # some programs state them wrongly
    rows, count = [], 0
    for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
        count += len(values)
        require_cells(count, _BYTES_PER_CELL)
        if number > _SHEET_ROWS:
            raise FileError(f"sheet {sheet.title!r} has more than {_SHEET_ROWS:,} rows")
        cells = [_text(value) for value in values]
        while cells and not cells[-1]:
            cells.pop()
        if not (cells and cells[0].startswith("# ") and len(cells) == 1):
            rows.append(Row(number, cells))
    while rows and not rows[-1].cells:
        rows.pop()
    _drop_midnight(rows)
    return rows


def _drop_midnight(rows: list[Row]) -> None:
    """A sheet stores a day as its midnight. Only a column of nothing but midnights holds days."""
    timed = {i for row in rows for i, cell in enumerate(row.cells) if _TIME_OF_DAY.search(cell)}
    for row in rows:
        row.cells[:] = [c if i in timed else c.removesuffix(" 00:00:00") for i, c in enumerate(row.cells)]


def _text(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        text = repr(value)
        return text + "0" if EITHER_WAY.fullmatch(text) else text
    if isinstance(value, bool):
        return str(int(value))
    if isinstance(value, datetime.timedelta):
        return repr(value.total_seconds()) + "e0"
    return str(value).strip()


def _refuse_unevaluated(sheet: Any, rows: list[Row]) -> None:
    """A formula with no stored value reads as empty, and would pass for a missing sample."""
    sheet.reset_dimensions()
    stored = {row.line: row.cells for row in rows}
    for number, formulas in enumerate(sheet.iter_rows(values_only=True), 1):
        cells = stored.get(number, [])
        for index, formula in enumerate(formulas):
            # One that may give "" has been evaluated, for all that can be told.
            if str(formula).startswith("=") and '""' not in formula and not any(cells[index : index + 1]):
                raise FileError(
                    f"row {number}, column {index + 1}: the formula has no stored value; "
                    "open the workbook in a spreadsheet and save it"
                )
