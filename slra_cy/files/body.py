"""The plain rows of a long text file, parsed by NumPy in blocks, and merged with those read cell by cell."""

import re
import warnings
from collections.abc import Callable, Sequence

import numpy as np

from ..checks import Array
from .cells import blank_out
from .delimited import COMMENT
from .table import FileError, Row, Table, require_cells

_FEWEST = 20  # rows, to show a layout
_MISSING = ["", "NA", "N/A", "#N/A", "null", "MM", ".", "---"]  # the commoner of those that NumPy refuses
_SPARE = 4  # bytes beyond the longest date so far
# NumPy reads a point. Any other mark changes places with a character that no number holds.
_SWAPPED = {".": "", ",": ",.", None: ".~"}


class Body:
    """Each column's values so far, with a place for every line of the file up to the last block taken."""

    def __init__(self, delimiter: str, missing: Sequence[str]) -> None:
        self._delimiter, self._missing = delimiter, missing
        self.mark: str | None = None
        self._record: np.dtype | None = None
        self._buffers: dict[int, bytearray] = {}
        self._spans: list[range] = []
        self._seen: list[str] = []  # the words for a missing sample that the last block held

    @property
    def _width(self) -> int:
        return len(self._record.names or ()) if self._record is not None else 0

    def plan(self, table_so_far: Callable[[], Table], rows: list[Row]) -> None:
        """Learn the columns from the rows so far; or, once a block is taken, only their decimal mark."""
        try:
            table = table_so_far()
        except FileError:
            return  # it is raised again in the end, if further rows do not cure it
        columns, marks = table.columns, {column.mark for column in table.columns} - {None}
        if len(marks) > 1 or len(table.lines) < _FEWEST or marks == {self._delimiter}:
            return
        self.mark = marks.pop() if marks else None
        if not self._spans:
            width = len(next(row.cells for row in reversed(rows) if row.line == table.lines[-1]))
            kinds = [
                "S1"
                if each.fault and each.dates is None
                else "f8"
                if each.dates is None
                else f"S{each.dates.itemsize + _SPARE}"
                for each in columns[:width]
            ]
            self._record = np.dtype(list(zip(map(str, range(width)), kinds, strict=False)))
            self._buffers = {index: bytearray() for index, kind in enumerate(kinds) if kind != "S1"}

    def add(self, lines: list[str], first: int) -> bool:
        """Take the lines that follow so many others, if every one is a plain row."""
        if self._record is None or (block := self._parsed(lines)) is None:
            return False
        require_cells((first + len(lines)) * len(self._buffers), 48)
        for index, buffer in self._buffers.items():
            buffer += bytes(first * self._record[index].itemsize - len(buffer))
            cells = block[str(index)].tobytes()
            swap = _SWAPPED[self.mark].encode() if self._record[index].kind == "S" else b""
            buffer += cells.translate(bytes.maketrans(swap, swap[::-1])) if swap else cells
        self._spans.append(range(first, first + len(lines)))
        return True

    def _parsed(self, lines: list[str]) -> Array | None:
        text, gap = "\n".join(["", *lines, ""]), self._delimiter
        if any(mark[0] in text and (f"\n{mark}" in text or f" {mark}" in text) for mark in COMMENT):
            return None
        if not self._seen:
            swapped = self._swapped(text[1:-1]).split("\n") if _SWAPPED[self.mark] else lines
            if (block := self._loaded(swapped)) is not None:
                return block
        text = f"{gap}\n{gap}".join(["", *lines, ""])
        if gap != " " and " " in text and f" {gap}" in text:
            text = re.sub(f" +(?={re.escape(gap)})", "", text)
        # Each word takes a search, so those of the last block are tried alone first.
        block = self._with_gaps(text, self._seen) if self._seen else None
        return self._with_gaps(text, [*_MISSING[gap == " " :], *self._missing]) if block is None else block

    def _with_gaps(self, text: str, words: list[str]) -> Array | None:
        """Each line of the text begins and ends with a delimiter."""
        gap, seen = self._delimiter, []
        for word in words:
            if word[:1] in text and len(parts := text.split(f"{gap}{word}{gap}")) > 1:
                seen.append(word)
                # Two marks side by side share a delimiter, and so take a second pass.
                are_pairs = any(part == word or part.startswith(word + gap) for part in parts[1:])
                if (are_pairs or self._width == 1) and f"\n{gap * (self._width + 1)}\n" in text:
                    return None  # a blank row
                text = f"{gap}nan{gap}".join(parts)
                if are_pairs:
                    text = text.replace(f"{gap}{word}{gap}", f"{gap}nan{gap}")
        block = self._loaded(self._swapped(text[3:-3]).split(f"{gap}\n{gap}"))
        self._seen = self._seen if block is None else seen
        return block

    def _swapped(self, text: str) -> str:
        swap = _SWAPPED[self.mark]
        return text.translate(str.maketrans(swap, swap[::-1])) if swap else text

    def _loaded(self, lines: list[str]) -> Array | None:
        """None unless each line is a row, each number is finite, and each date is whole and in ASCII."""
        delimiter = None if self._delimiter == " " else self._delimiter
        assert self._record is not None
        try:
            with warnings.catch_warnings(action="ignore"):
                block = np.loadtxt(lines, self._record, None, delimiter, quotechar='"', ndmin=1)
        except (ValueError, TypeError):
            return None
        for index in self._buffers:
            cells = block[str(index)]
            if cells.dtype.kind == "S":
                letters = np.ascontiguousarray(cells).view(np.uint8).reshape(len(cells), cells.itemsize)
                if letters[:, -1].any() or letters.max(initial=0) > 127:
                    return None
            elif np.isinf(cells).any():
                return None
        return block if len(block) == len(lines) else None

    def merged(self, table: Table) -> Table:
        """The table of the other rows, with these in their places."""
        if not self._spans:
            return table
        assert self._record is not None
        places, size = table.lines - 1, max(table.lines[-1], self._spans[-1].stop)
        is_row = np.zeros(size, bool)
        is_row[places] = True
        for span in self._spans:
            is_row[span.start : span.stop] = True
        is_unbroken = is_row[places[0] :].all()
        kept = slice(places[0], None) if is_unbroken else is_row
        if places[0] > self._spans[0].start:
            raise FileError("has a table above the one that it ends with; give --header-line")
        for index, column in enumerate(table.columns):
            own = column.values if column.dates is None else column.dates
            if own is None:
                continue
            if (buffer := self._buffers.pop(index, None)) is None:
                if index < self._width:
                    raise FileError(
                        f"{table.name(index)} changes its kind within the file; give --header-line"
                    )
                whole = np.full(size, np.nan if column.dates is None else b"")
            else:
                buffer += bytes(size * self._record[index].itemsize - len(buffer))
                whole = np.frombuffer(buffer, self._record[index])
            if (whole.dtype.kind == "S") != (own.dtype.kind == "S"):
                raise FileError(f"{table.name(index)} changes its kind within the file; give --date-format")
            whole = whole.astype(np.result_type(whole, own), copy=False)
            whole[places] = own
            if column.dates is None:
                blank_out(whole, self._missing)
                column.values = whole[kept]
            else:
                column.dates = whole[kept]
        table.lines = range(places[0] + 1, size + 1) if is_unbroken else np.flatnonzero(is_row) + 1
        return table
