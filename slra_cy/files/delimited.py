"""From lines of text to rows of cells: comments, quotation marks and the delimiter."""

import csv
import itertools
import re
from collections.abc import Iterator

from .cells import SHEET_ERROR, is_number, is_value
from .header import date_and_clock
from .table import FileError, ReadOptions, Row, quoted

COMMENT = ("#", "%", "//", "```")
_DELIMITERS = "\t;|, "  # in order of preference; the last stands for any run of spaces and tabs
_WORD = re.compile(r'"([^"]*)"|([^ \t]+)')
_APOSTROPHES = re.compile(r"(?<!\S)'([^']*)'(?!\S)")  # as quotation marks
_REMARK = re.compile(r'[ \t](#|%(?= [^\W\d])) [^"]*$')
_SAMPLE = 300


def delimiter_of(lines: list[str], options: ReadOptions) -> str:
    """The user's, the one that a first line `sep=;` names, which it makes a comment, or the likeliest."""
    if hint := re.fullmatch(r'"?sep=([^"])"?', lines[0].rstrip(" ")):
        lines[0] = "#"
    return options.delimiter or (hint[1] if hint else _find_delimiter(lines, options))


def match_header(rows: list[Row], lines: list[str]) -> None:
    """Between spaces, a name may be several words."""
    filled = [row for row in rows[:_SAMPLE] if row.cells]
    first = next((i for i, row in enumerate(filled) if all(map(is_value, row.cells))), 0)
    if not first:
        return
    header, data = filled[first - 1], filled[first].cells
    line = lines[header.line - 1].strip()
    counts = len(data), len(data) - (date_and_clock(data) is not None)
    for names in (
        header.cells,
        line.rstrip("|").split(),
        re.split(r"[ \t]+(?![ \t(\[])", line),
        re.split(r"[ \t]{2,}|\t", line),
    ):
        if len(names) in counts:
            header.cells[:] = names
            return
    if len(header.cells) > len(data):
        header.cells[:] = [line]  # a title


def is_comment(line: str) -> bool:
    """Whether the line begins with a comment's mark, and not with a spreadsheet's error such as #N/A."""
    line = line.lstrip()
    return line.startswith(COMMENT) and not SHEET_ERROR.match(line)


def _words(line: str) -> list[str]:
    if "'" in line:
        line = _APOSTROPHES.sub(r'"\1"', line)
    if '"' in line or not line.isascii():
        return [inside or bare for inside, bare in _WORD.findall(line)]
    return line.split()


def split(
    lines: list[str], first: int, delimiter: str, comments: list[Row], header: int | None
) -> Iterator[Row]:
    """The rows of the lines from number `first`. Comments are split too, since one may be the header."""
    numbered = enumerate(lines, first)
    for number, line in numbered:
        if header and number < header:
            continue
        if is_comment(line):
            line = line.lstrip().lstrip("#%/")
            cells = line.split(delimiter) if delimiter != " " and delimiter in line else line.split()
            row = Row(number, [cell.strip().strip('"') for cell in cells])
            if number == header:
                yield row
            else:
                comments.append(row)
            continue
        if "# " in line or "% " in line:
            line = _without_remark(line)
        if delimiter == " ":
            cells = _words(line)
        elif '"' in line:
            cells = _unquote(number, line, numbered, delimiter)
        else:
            cells = line.split(delimiter) if delimiter in line or line.strip() else []
        yield Row(number, [cell.strip() for cell in cells])


def _without_remark(line: str) -> str:
    """Drop a comment that follows a number."""
    remark = _REMARK.search(line)
    before = line[: remark.start()].rstrip(" ") if remark else ""
    return before if is_value(re.split(r"[,;\t| ]", before)[-1]) else line


def _unquote(number: int, line: str, rest: Iterator[tuple[int, str]], delimiter: str) -> list[str]:
    """One record, which takes further lines from `rest` while a quoted cell is open."""
    taken = []

    def lines() -> Iterator[str]:
        yield line + "\n"
        for _, more in rest:
            taken.append(more)
            yield more + "\n"
        raise csv.Error

    try:
        cells = next(csv.reader(lines(), delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        raise FileError(f"line {number}: a quotation mark opens a cell and is never closed") from None
    if any(delimiter in more and is_value(more.split(delimiter)[0].strip()) for more in taken):
        raise FileError(f"line {number}: a quotation mark opens a cell that swallows the next row")
    return cells


def _find_delimiter(lines: list[str], options: ReadOptions) -> str:
    """The delimiter that turns most of the text into numbers and dates."""
    every = range(max((options.header_line or 1) - 1, 0), len(lines))
    picked = [*every[:_SAMPLE], *every[_SAMPLE:][-_SAMPLE:]]
    sample = {n + 1: _without_remark(lines[n][:10_000]) for n in picked if not is_comment(lines[n])}
    sample = {number: line for number, line in sample.items() if line.strip()}
    best = max(_DELIMITERS, key=lambda delimiter: _score([*sample.values()], delimiter))

    if best == " " and _has_header_of_commas([*sample.values()]):
        return ","

    # If the lines are numbers as they stand, a comma or a space in them may be part of the number.
    numeric = {number: line.strip() for number, line in sample.items() if is_number(line.strip())}
    others = [n for n, line in sample.items() if n > min(numeric, default=0) and not is_value(line.strip())]
    if not numeric or 5 * len(others) > len(numeric):
        return best
    header = next((line.strip() for n, line in reversed(sample.items()) if n < min(numeric)), None)
    if any(" " in line for line in numeric.values()):
        return "\t" if header and len(header.split()) == 1 and not is_value(header) else " "
    if any("," in line for line in numeric.values()):
        return "," if _commas_separate(numeric, header, options) else "\t"
    return best


def _has_header_of_commas(lines: list[str]) -> bool:
    """Whether a line of names matches the last line in its commas, and not in its spaces."""
    last = lines[-1]
    return "," in last and any(
        line.count(",") == last.count(",")
        and len(line.split()) != len(last.split())
        and not re.search(r"\d|, ", line)
        for line in lines[:20]
    )


def _score(lines: list[str], delimiter: str) -> tuple[int, bool]:
    """The characters in values, and whether the delimiter occurs, on the later lines: titles have no say."""
    total = 0
    lines = lines[len(lines) // 2 :]
    for line in lines:
        if delimiter == " ":
            cells = _words(line)
        else:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
        if delimiter in "\t;|" and len(cells) > 1:
            # The 3 of a remark such as 'day 3' is no reason to split at spaces.
            cells += [w for cell in cells if cell[:1].isalpha() and not is_value(cell) for w in _words(cell)]
        total += sum(len(cell) + 1 for cell in map(str.strip, cells) if is_value(cell))
    return total, any(delimiter in line for line in lines)


def _commas_separate(lines: dict[int, str], header: str | None, options: ReadOptions) -> bool:
    """Whether lines such as '1,5' hold two numbers each."""
    parts = [line.split(",") for line in lines.values()]
    if options.decimal == ",":
        return False
    if header and re.search(r",\S", header):
        return True
    if any(len(cells) == 1 or cells[0] == "-0" or re.match(r"0\d", cells[1]) for cells in parts):
        return options.ragged
    if header and re.fullmatch(r"[^, ]+( [(\[].*)?", header):
        return False
    firsts = [int(cells[0]) for cells in parts[: _SAMPLE // 2] if cells[0].isdecimal() and len(cells[0]) < 19]
    counts = len(firsts) > 3 and {b - a for a, b in itertools.pairwise(firsts)} == {1}
    if options.decimal or options.ragged or counts:
        return True
    number, line = next(iter(lines.items()))
    raise FileError(
        f"line {number}: {quoted(line)} may be one number or two; give --decimal comma or --delimiter comma"
    )
