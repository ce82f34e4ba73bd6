"""From rows of cells to a table: where the header and the data are."""

import re
from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np

from .cells import is_number, is_number_like, is_value
from .columns import fill_columns
from .dates import is_date
from .table import FileError, ReadOptions, Row, Table, quoted, require_cells, require_columns
from .time_axis import place_blank_rows

_SAMPLE = 200
_SUMMARY = re.compile(
    r"((grand |sub)?totals?|sum(me)?|gesamt|mean|average|avg|std|min|max|count)\b.{0,12}", re.I
)
_UNIT = re.compile(
    r"[(\[].*[)\]]|[-%]?|°.|[kmµunMG]?(m|s|g|V|A|W|N|Pa|Hz|K|l|L)([/^²³].*)?|h|min|deg.*|ppm|rad"
)
_RULE = re.compile(r"[-=:+]{3,}")
_STRAY = re.compile(r"(^|\s)[-+]?\d+[.,]\d+$|^([-?*]{1,2}|\.{1,3}|ERR(OR)?)$")


def build_table(
    rows: list[Row], comments: Sequence[Row], options: ReadOptions, unit: str, usual_mark: str = "."
) -> Table:
    """Find the table among the rows, given what messages call a row and the format's usual decimal mark."""
    filled = [row for row in rows if any(row.cells)]
    if not filled:
        raise FileError("holds no data")
    widest = max(len(row.cells) for row in filled)
    require_columns(widest)
    require_cells(widest * len(filled), 16)
    notes: list[str] = []
    above, body, valued = _split_off_header(filled, options)
    _drop_footer(body, valued, notes, unit)
    width = max(len(row.cells) for row in body) if options.ragged else _usual_width(body)
    names = _names(above, [c for c in comments if c.line < body[0].line], body, width, options)
    width = max(width, len(names))
    if names or not options.ragged:
        _check_widths(body, width, valued, unit)
    names += [[] for _ in range(width - len(names))]
    if not above and options.header_line is None and _may_number_the_columns(body):
        notes.append(f"{unit} {body[0].line} is read as data; if it numbers the columns, give --header-line")

    table = Table([], np.array([row.line for row in body]), unit, notes)
    texts = [[row.cells[i] if i < len(row.cells) else "" for row in body] for i in range(width)]
    while not any(texts[-1]) and not names[len(texts) - 1]:
        texts.pop()
    fill_columns(table, names, texts, options, usual_mark)
    if not options.ragged:
        if above and any(
            row.cells and above[-1].line < row.line < body[0].line
            for row in rows[:_SAMPLE]
            if row.cells != [""]
        ):
            notes.append(f"the empty cells above {table.place(0)} are not taken as samples")
        blanks = _blank_rows(rows, above[-1].line if above else 0, body, single=sum(map(any, texts)) == 1)
        place_blank_rows(table, blanks, options.blank_rows)
    return table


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
        return is_value(cell) or cell in options.missing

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
        fits = (
            i
            for i, row in enumerate(rows)
            if len(row.cells) >= least and (found := _at(row, valued)) and all(map(test, found))
        )
        start = next(fits, len(rows))
        if start < len(rows) - 1 and _is_numbered_header(rows[start]):
            start += 1
        else:
            # A row with a slip in it is still data: taken for a header, it would vanish.
            while start and _is_spoilt_data(rows[start - 1], valued, start > 1):
                start -= 1
        above = rows[:start]
    if not valued or start == len(rows):
        first = rows[0]
        raise FileError(f"holds no rows of numbers; it begins with {quoted(' '.join(first.cells))}")
    return above, rows[start:], valued


def _is_numbered_header(row: Row) -> bool:
    """pandas writes ',0,1' above columns that have no names."""
    return len(row.cells) > 1 and row.cells == ["", *map(str, range(len(row.cells) - 1))]


def _may_number_the_columns(body: list[Row]) -> bool:
    counts = body[0].cells == [str(i) for i in range(len(body[0].cells))]
    return counts and all("." in cell for row in body[1:_SAMPLE] for cell in row.cells if cell)


def _is_spoilt_data(row: Row, valued: list[int], has_row_above: bool) -> bool:
    found = _at(row, valued)
    if any(is_number(cell) or is_date(cell) for cell in found):
        return True
    whole = len(row.cells) > valued[-1] if valued else False
    stray = has_row_above and any(map(_STRAY.search, found))
    return whole and bool(found) and (all(map(is_number_like, found)) or (stray and len(found) == 1))


def _drop_footer(body: list[Row], valued: list[int], notes: list[str], unit: str) -> None:
    while len(body) > 1:
        last = body[-1]
        label = next(cell for cell in last.cells if cell)
        index = last.cells.index(label)
        is_remark = not any(is_value(cell) or is_number_like(cell) for cell in last.cells)
        is_summary = _SUMMARY.fullmatch(label) and not any(
            row.cells[index : index + 1] == [label] for row in body[-_SAMPLE:-1]
        )
        if not (is_summary or (is_remark and _at(last, valued))):
            return
        notes.append(f"{unit} {last.line}, {quoted(label)}, is below the data and is left out")
        body.pop()


def _usual_width(body: list[Row]) -> int:
    return Counter(len(row.cells) for row in body).most_common(1)[0][0]


def _names(
    above: list[Row], comments: list[Row], body: list[Row], width: int, options: ReadOptions
) -> list[list[str]]:
    """Each column's name, followed by its cells in the other rows of the header."""
    used = max(max((i + 1 for i, cell in enumerate(row.cells) if cell), default=0) for row in _sample(body))
    used = min(used, width)
    if not above and comments and options.header_line is None and not options.ragged:
        above = [row for row in comments[-1:] if len(row.cells) == used and not any(map(is_value, row.cells))]
    above = [row for row in above if not _RULE.fullmatch("".join(row.cells))]
    headers: list[list[str]] = []
    for higher, row in enumerate(above[:-4:-1]):
        cells = row.cells
        if higher and (row.line + higher != above[-1].line or any(map(is_value, cells))):
            break
        if (
            len(cells) == width - 1 == used - 1
            and _has_row_names(body)
            and (width > 2 or cells[0].isidentifier())
        ):
            cells = ["", *cells]  # as R's write.table leaves it
        elif len(cells) == 1 < used:
            cells = cells[0].split() if len(cells[0].split()) == used and len(above) == 1 else []
        if len(cells) < used and not (cells and _ends_in_text(body, len(cells))):
            if len(cells) > 1 and not headers and options.header_line != 0 and not options.ragged:
                raise FileError(
                    f"line {row.line} names {len(cells)} columns, but line {body[0].line} has {used} cells; "
                    "correct the header, begin a title with #, or give --delimiter"
                )
            break
        headers.append(cells[: len(headers[0])] if headers else cells)
    if not headers:
        return []
    if used == 1 and width == 1 and len(headers[0]) > 1:
        headers = [[" ".join(cells)] for cells in headers]
    headers.sort(key=lambda cells: (all(map(_UNIT.fullmatch, cells)), -sum(map(bool, cells))))
    count = max(i + 1 for i, cell in enumerate(headers[0]) if cell) if any(headers[0]) else 0
    columns = ([cells[i] for cells in headers if i < len(cells) and cells[i]] for i in range(count))
    return [[_tidy(name) for name in names] for names in columns]


def _tidy(name: str) -> str:
    """On one line, safe to print, and without the apostrophe that keeps it text in a spreadsheet."""
    return "".join(filter(str.isprintable, " ".join(name.removeprefix("'").split())))


def _has_row_names(body: list[Row]) -> bool:
    firsts = [row.cells[0] for row in body[:_SAMPLE]]
    counts = [str(i) for i in range(len(firsts) + 1)]
    return firsts in (counts[:-1], counts[1:]) or not any(map(is_number, firsts))


def _ends_in_text(body: list[Row], start: int) -> bool:
    return not any(is_number(cell) for row in _sample(body) for cell in row.cells[start:])


def _check_widths(body: list[Row], width: int, valued: list[int], unit: str) -> None:
    """Refuse a row whose cells may have slid into the wrong columns."""
    needed = min(valued[-1] + 1, width)
    for row in body:
        count = len(row.cells)
        if count < needed or (count > width and any(row.cells[width:])):
            raise FileError(
                f"{unit} {row.line} has {count} cell{'s' * (count != 1)}, but the table has {width} "
                f"column{'s' * (width != 1)}; write NaN for a missing sample, and begin a comment with #"
            )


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
