"""A text file as a table, read in blocks so that a long one is never all in memory as text.

Its first and last lines show the layout. Between them NumPy parses each block of plain rows, and any other
block is read cell by cell, as a short file is.
"""

import codecs
import dataclasses
import itertools
import re
from collections.abc import Iterable, Iterator
from typing import IO

import numpy as np

from .body import Body
from .delimited import delimiter_of, is_comment, match_header, split
from .header import date_and_clock
from .layout import build_table, finished
from .table import FileError, ReadOptions, Row, Table, require_bytes, require_cells

HEAD, TAIL = 600, 20  # lines that are always read cell by cell
BLOCK = 2**16  # bytes
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_BYTES_PER_CELL = 250  # measured on one column, where each cell has a row of its own
_MOST_PLANS = 5  # tries at the layout, which a long preamble or a late decimal mark may hide at first


def encoding_of(start: bytes) -> str | None:
    """From a file's first bytes; None if it is some code page. Numbers are the same in all of those."""
    marked = next((name for mark, name in _MARKS.items() if start.startswith(mark)), None)
    if not marked and 4 * start[:400].count(0) > len(start[:400]):
        return "utf-16-le" if start[1:400:2].count(0) > start[:400:2].count(0) else "utf-16-be"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(start)
    except UnicodeError:
        return marked
    return marked or "utf-8"


def text_blocks(start: bytes, file: IO[bytes], given: str | None) -> Iterator[str]:
    """The text in blocks of whole lines, with the lines' ends between the lines alone."""
    encoding = given or encoding_of(start) or "cp1252"
    try:
        b"".decode(encoding)
        is_strict = given or encoding not in ("utf-8", "cp1252")
        decoder = codecs.getincrementaldecoder(encoding)("strict" if is_strict else "replace")
        b"0000".decode(encoding, "replace")  # which refuses codecs that give no text
    except (LookupError, UnicodeError):
        raise FileError(f"--encoding: {given!r} is not a known encoding") from None
    piece, rest, size = start.removeprefix(codecs.BOM_UTF8), "", 0
    while piece:
        following = file.read(max(BLOCK, len(rest)))
        try:
            text = rest + decoder.decode(piece, final=not following)
        except UnicodeError as error:
            raise FileError(f"is not text in {encoding} ({error})") from None
        if not size and len(re.findall(r"[\x01-\x08\x0e-\x19]", text[:2000])) > 10:
            raise FileError("is not a table in text, xlsx, MAT, NPY, NPZ, WAV or Octave's text format")
        require_bytes(size := size + len(piece))
        end = (text.rfind("\n") + 1 or text.rstrip("\r").rfind("\r") + 1) if following else len(text)
        text, rest, piece = text[:end], text[end:], following
        if text := text.replace("\ufeff", "") if following else text.replace("\ufeff", "").rstrip("\x1a\0"):
            if "\r" in text:
                text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
            yield text.removesuffix("\n")


def read_text(blocks: Iterable[str], options: ReadOptions) -> Table:
    """The table in the blocks of `text_blocks`."""
    stretches = _stretches(blocks)
    head = next(stretches)
    while sum(not is_comment(line) for line in head[options.header_line or 0 :]) < HEAD / 2 and (
        more := next(stretches, None)
    ):
        head += more
    delimiter = delimiter_of(head or [""], options)
    rows: list[Row] = []
    comments: list[Row] = []

    def table_so_far(mark: str | None) -> Table:
        known = dataclasses.replace(options, decimal=options.decimal or mark)
        return build_table(rows, comments, known, "line", "," if delimiter == ";" else ".")

    body, plans, cells, count = Body(delimiter, options.missing), _MOST_PLANS * (not options.ragged), 0, 0
    for lines, following in itertools.pairwise(itertools.chain([head], stretches, [None])):
        assert lines is not None
        if not (following and body.add(lines, count)):
            cells += _count_cells(lines)
            require_cells(cells, _BYTES_PER_CELL)
            rows += split(lines, count + 1, delimiter, comments, options.header_line)
            if not count and delimiter == " ":
                match_header(rows, lines)
            if following and plans and not body.mark:
                plans -= 1
                body.plan(lambda: table_so_far(None), rows)
        count += len(lines)
    table = body.merged(table_so_far(body.mark))
    if delimiter == " ":
        _join_date_and_clock(table)
    return finished(table)


def _stretches(blocks: Iterable[str]) -> Iterator[list[str]]:
    """The first `HEAD` lines, then a block's at a time, and last at least `TAIL`. No quoted cell is cut."""
    lines: list[str] = []
    is_first = True
    for block in blocks:
        if len(block) > 100 * BLOCK:
            require_cells(_count_cells([block]), _BYTES_PER_CELL)
        lines += block.split("\n")
        while len(lines) >= HEAD + TAIL:
            end = HEAD if is_first else len(lines) - TAIL
            is_first = False
            if '"' in block and "".join(lines[:end]).count('"') % 2 and len(lines) < 50 * HEAD:
                break
            yield lines[:end]
            del lines[:end]
    yield lines


def _count_cells(lines: list[str]) -> int:
    text = "\n".join(lines)
    start = text[:100_000]
    per_character = (len(re.findall(r"[,;|\t\n]| +", start)) + 1) / (len(start) + 1)
    return max(int(per_character * len(text)), sum(map(text.count, ",;|\t\n")))


def _join_date_and_clock(table: Table) -> None:
    """Between spaces, a date and the nameless time of day after it are one column."""
    columns = table.columns
    index = date_and_clock(["" if each.dates is None else each.dates[0].decode() for each in columns])
    if index is not None and columns[index].names and not columns[index + 1].names:
        day, clock = columns[index].dates, columns.pop(index + 1).dates
        assert day is not None and clock is not None
        columns[index].dates = np.char.add(np.char.add(day, b" "), clock)
