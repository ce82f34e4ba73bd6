"""From rows of cells to a table: where the header and the data are."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from .cells import NO_VALUE, is_missing, is_number, is_number_like, is_value
from .columns import fill_columns
from .dates import is_date
from .header import RULE, named_columns, stated_step
from .table import Column, FileError, ReadOptions, Row, Table, quoted, require_cells, require_columns

_SAMPLE = 200
_SETTINGS = 30  # rows, the most that a header beside the data takes
_SUMMARY = re.compile(
    r"((grand |sub)?totals?|sum(me)?|gesamt|mean|average|avg|std|min|max|count)\b.{0,12}", re.I
)
_LEVEL = re.compile(r"\d.*[^\W\d_]")  # a name, such as '10 m' or '3M'
_STRAY = re.compile(r"(^|\s)[-+]?\d+[.,]\d+$|^([-?*]{1,2}|\.{1,3}|ERR(OR)?)$")


def build_table(
    rows: list[Row], comments: Sequence[Row], options: ReadOptions, unit: str, usual_mark: str = "."
) -> Table:
    """Find the table among the rows, given what messages call a row and the format's usual decimal mark.

    It has a column for each cell of a row, until `finished` drops the empty ones at its end.
    """
    filled = [row for row in rows if any(row.cells)]
    if not filled:
        raise FileError("holds no data")
    widest = max(len(row.cells) for row in filled)
    require_columns(widest)
    require_cells(widest * len(filled), 16)
    above, body, valued = _split_off_header(filled, options)
    comments = [row for row in comments if row.line < body[0].line]
    table = Table([], None, unit)
    if options.header_line is None and not options.ragged:
        above, body = _below_any_small_table(table, above, body, valued, options)
    body = _without_events(table, _without_repeats(table, above, body))
    width = max(len(row.cells) for row in body) if options.ragged else _usual_width(body)
    _drop_footer(table, body, valued, 0 if options.ragged else width)
    table.columns = named_columns(above, comments, [body[0], *_sample(body[1:])], width, options)
    width = max(width, len(table.columns))
    if table.columns or not options.ragged:
        _check_widths(body, width, valued, unit)
    table.columns += [Column([]) for _ in range(width - len(table.columns))]
    if not above and options.header_line is None and _may_number_the_columns(body):
        table.notes.append(f"{unit} {body[0].line} is read as data; if it is a header, give --header-line")

    table.lines = np.array([row.line for row in body])
    texts = [[row.cells[i] if i < len(row.cells) else "" for row in body] for i in range(width)]
    beside = [] if options.ragged else _header_beside(table, texts)
    table.step = stated_step([*beside, *(row.cells for row in sorted([*comments, *above]))])
    fill_columns(table, texts, options, usual_mark)
    if not options.ragged:
        header = above[-1].line if above else 0
        if above and any(header < line < body[0].line and cells[1:] for line, cells in rows[:_SAMPLE]):
            table.notes.append(f"the empty cells above {table.place(0)} are not taken as samples")
        table.blanks = _blank_rows(rows, header, body, single=sum(map(any, texts)) == 1)
    return table


def finished(table: Table) -> Table:
    """Mark the columns that hold no number, and drop those at the end that have no name either."""
    for index, column in enumerate(table.columns):
        if column.values is not None and np.isnan(np.fmin.reduce(column.values)):
            column.values, column.is_data, column.fault = None, False, f"{table.name(index)} holds no numbers"
    while len(table.columns) > 1 and not (
        (last := table.columns[-1]).names or last.is_data or last.is_text or last.dates is not None
    ):
        table.columns.pop()
    return table


def _header_beside(table: Table, texts: list[list[str]]) -> list[list[str]]:
    """Take away the settings that Tektronix and others write beside the first rows, and return them.

    They are a column of words, and those after it, that end early. In a short table they have no names.
    """
    top, taken = min(_SETTINGS, 2 * len(texts[0]) // 3), []
    for index, cells in enumerate(texts):
        is_keys = sum(bool(cell) and not is_value(cell) for cell in cells[:top]) > 1
        is_named = bool(table.columns[index].names) and len(cells) < 10 * _SETTINGS
        if not (is_named or any(cells[top:])) and (is_keys or index - 1 in taken):
            taken.append(index)
    settings = [[texts[index][row] for index in taken] for row in range(top if taken else 0)]
    for index in taken:
        texts[index], table.columns[index].is_text = [""] * len(texts[index]), any(texts[index])
    return settings


def _sample(rows: Sequence[Row]) -> Sequence[Row]:
    """Rows from all over the table, but mostly from below any preamble."""
    rows = rows[len(rows) // 2 :] if len(rows) < 2 * _SAMPLE else rows[_SAMPLE:]
    return rows[:: max(len(rows) // _SAMPLE, 1)]


def _columns_of(rows: Sequence[Row], test: Callable[[str], bool]) -> list[int]:
    """The columns in which most of the filled cells pass the test."""
    balance: Counter[int] = Counter()
    for row in rows:
        for index, cell in enumerate(row.cells):
            if cell:
                balance[index] += 2 if test(cell) else -1
    return sorted(index for index, excess in balance.items() if excess > 0)


def _at(row: Row, columns: list[int]) -> list[str]:
    return [row.cells[i] for i in columns if i < len(row.cells) and row.cells[i]]


def _split_off_header(rows: list[Row], options: ReadOptions) -> tuple[list[Row], list[Row], list[int]]:
    """The rows above the data, the data, and the columns that hold values."""

    def is_sample(cell: str) -> bool:
        return is_value(cell) or cell in options.missing or bool(NO_VALUE.fullmatch(cell))

    test = is_sample
    valued = _columns_of(_sample(rows), test)
    if not valued:
        test = is_number_like
        valued = _columns_of(_sample(rows), test) or _columns_of(rows[: 2 * _SAMPLE], is_sample)
    if options.header_line is not None:
        start = sum(row.line <= options.header_line for row in rows)
        above = [row for row in rows[:start] if row.line == options.header_line]
    else:
        least = valued[-1] + 1 if valued and not options.ragged else 0
        # Where the first column is empty, as in LabVIEW's files, a word there is the name of a setting.
        is_bare = valued[:1] == [1] and not any(row.cells[0] for row in _sample(rows))
        is_dated = partial(_is_dated, _columns_of(_sample(rows), is_date), valued)
        fits = (
            i
            for i, row in enumerate(rows)
            if len(row.cells) >= least and (found := _at(row, valued)) and all(map(test, found))
            if is_dated(row) and not (all(map(NO_VALUE.fullmatch, found)) or (is_bare and row.cells[0]))
        )
        start = next(fits, len(rows))
        if start < len(rows) - 1 and _is_numbered_header(rows[start]):
            start += 1
        else:
            # A row with a slip in it is still data: taken for a header, it would vanish.
            while (
                start
                and is_dated(rows[start - 1])
                and _is_spoilt_data(rows[start - 1], valued, start > 1, least)
            ):
                start -= 1
        above = rows[:start]
    if not valued or start == len(rows):
        first = rows[0]
        raise FileError(f"holds no rows of numbers; it begins with {quoted(' '.join(first.cells))}")
    return above, rows[start:], valued


def _is_dated(dated: list[int], valued: list[int], row: Row) -> bool:
    """Among samples with dates, a row with no digit in their place is one only if it lacks nothing else."""
    if not dated or any(map(str.isdigit, "".join(cells := _at(row, dated)))):
        return True
    is_whole = len(_at(row, others := [i for i in valued if i not in dated])) == len(others)
    return is_whole and all(is_missing(cell) or not cell[0].isalpha() for cell in cells)


def _below_any_small_table(
    table: Table, above: list[Row], body: list[Row], valued: list[int], options: ReadOptions
) -> tuple[list[Row], list[Row]]:
    """Details may stand above the samples' header: a table and a blank line, or numbers in padded rows."""
    for index in range(min(_SETTINGS, len(body) // 10) - 1, 0, -1):
        row = body[index]
        is_header = len(set(_at(row, valued))) == len(valued) and not any(map(is_number_like, row.cells))
        is_new = all(row.cells != each.cells for each in above[-3:]) and not any(map(is_value, row.cells))
        is_padded = all(2 * len(_at(each, valued)) < len(valued) for each in body[:index])
        is_wordy = len({cell for cell in _at(row, valued) if cell[0].isalpha() and not is_value(cell)}) > 2
        if (is_header and is_new and row.line > body[index - 1].line + 1) or (is_padded and is_wordy):
            table.notes.append(f"{table.unit} {body[0].line} begins a small table, which is left out")
            return _split_off_header(body[index:], options)[:2]
    if above and is_number(above[-1].cells[0]) and len(above[-1].cells) <= valued[-1]:
        table.notes.append(f"{table.unit} {above[-1].line} is no whole row of data, and is left out")
    return above, body


def _is_numbered_header(row: Row) -> bool:
    """pandas writes ',0,1' above columns that have no names."""
    return len(row.cells) > 1 and row.cells == ["", *map(str, range(len(row.cells) - 1))]


def _may_number_the_columns(body: list[Row]) -> bool:
    counts = body[0].cells == [str(i) for i in range(len(body[0].cells))]
    return counts and all("." in cell for row in body[1:_SAMPLE] for cell in row.cells if cell)


def _is_spoilt_data(row: Row, valued: list[int], has_row_above: bool, width: int) -> bool:
    found = _at(row, valued)
    if RULE.fullmatch("".join(row.cells)) or not valued or 2 * len(row.cells) < width:
        return False
    if any(is_number(cell) or is_date(cell) for cell in found):
        return is_number_like(row.cells[0]) or len(row.cells) > valued[-1] or not has_row_above
    whole = len(row.cells) > valued[-1]
    stray = has_row_above and any(map(_STRAY.search, found))
    written = [cell for cell in found if not is_value(cell)] or found
    if len(set(found)) == len(found) > 1 and all(map(_LEVEL.fullmatch, found)):
        return False
    return whole and bool(found) and (all(map(is_number_like, written)) or (stray and len(found) == 1))


def _without_repeats(table: Table, above: list[Row], body: list[Row]) -> list[Row]:
    """A header that comes again, as on each page of a listing. Only a clock can show the record to go on."""
    headers = [row.cells for row in above[-3:]]
    kept = [row for row in body if row.cells not in headers] or body
    table.repeat = next((row.line for row in body if row.cells in headers and row.line < kept[-1].line), 0)
    return kept


def _without_events(table: Table, body: list[Row]) -> list[Row]:
    """A logger's remarks among dated rows. The dates will show whether one stands for a sample."""
    if len(body[0].cells) < 2 or not any(map(is_date, body[0].cells)):
        return body
    last = next(row.line for row in reversed(body) if len(row.cells) > 1)
    events = {
        line: cells[0]
        for line, cells in body
        if len(cells) == 1 and line < last and cells[0][0].isalpha() and not is_value(cells[0])
    }
    if events:
        line, more = min(events), f", with {len(events) - 1:,} more" * (len(events) > 1)
        table.notes.append(f"{table.unit} {line}, {quoted(events[line])}, is left out as a remark{more}")
    return [row for row in body if row.line not in events]


def _drop_footer(table: Table, body: list[Row], valued: list[int], width: int) -> None:
    """Remarks, sums, and a last row that was cut short when its logger stopped."""
    dropped: list[tuple[int, str]] = []
    while len(body) > 1:
        last = body[-1]
        label = next(cell for cell in last.cells if cell)
        index = last.cells.index(label)
        is_wordy = any(cell and not is_value(cell) and not is_number_like(cell) for cell in _at(last, valued))
        is_remark = is_wordy and not is_value(label) and not NO_VALUE.fullmatch(label)
        is_remark &= len(last.cells) != width or not any(map(is_value, last.cells))
        is_summary = _SUMMARY.fullmatch(label) and not any(
            row.cells[index : index + 1] == [label] for row in body[-_SAMPLE:-1]
        )
        is_short = len(last.cells) < min(width, valued[-1] + 1) and not (is_value(label) and dropped)
        if not (is_summary or is_remark or is_short):
            break
        dropped.append((body.pop().line, label))
    if dropped:
        (line, label), more = dropped[-1], " with what follows" * (len(dropped) > 1)
        table.notes.append(
            f"{table.unit} {line}, {quoted(label)}, is no whole row of data, and is left out{more}"
        )


def _usual_width(body: list[Row]) -> int:
    return Counter(len(row.cells) for row in body).most_common(1)[0][0]


def _check_widths(body: list[Row], width: int, valued: list[int], unit: str) -> None:
    """Refuse a row whose cells may have slid into the wrong columns. Words after its end are a remark."""
    needed = min(valued[-1] + 1, width)
    for row in body:
        count = len(row.cells)
        if count < needed or any(map(_may_be_value, row.cells[width:])):
            raise FileError(
                f"{unit} {row.line} has {count} cell{'s' * (count != 1)}, but the table has {width} "
                f"column{'s' * (width != 1)}; write NaN for a missing sample, and begin a comment with #"
            )


def _may_be_value(cell: str) -> bool:
    return any(map(str.isdigit, cell)) or (bool(cell) and is_value(cell))


def _blank_rows(rows: list[Row], header: int, body: list[Row], single: bool) -> list[tuple[int, bool]]:
    """The lines with nothing in them that may be samples, each with whether it surely is one."""
    first, last = body[0].line, body[-1].line
    empty = [row for row in rows if not any(row.cells) and row.line > header]
    inside = [row for row in empty if first < row.line < last]
    if len(body) > 3 and len(inside) == len(body) - 1 and all(row.line % 2 != first % 2 for row in inside):
        return []  # double spacing
    if single:
        # pandas and the csv module write "" for a missing sample, to tell it from a blank line.
        sure = [(row.line, True) for row in empty if row.cells == [""]]
        return sorted(sure + [(row.line, False) for row in inside if row.cells != [""]])
    return [(row.line, False) for row in inside if row.cells]
