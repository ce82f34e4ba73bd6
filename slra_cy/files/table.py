"""What every reader returns, the choices that steer them, and their limits."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ..checks import Array, require_memory

MAX_BYTES = 2 * 10**9  # of a file, and of what it unpacks to
MAX_CELLS = 10**8
MAX_COLUMNS = 10**5


class FileError(ValueError):
    """A file that cannot be read, or that can be read in more than one way."""


@dataclass(frozen=True)
class ReadOptions:
    """The user's answers to what a file leaves open. None means that the file decides."""

    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    header_line: int | None = None
    missing: tuple[str, ...] = ()
    blank_rows: str | None = None
    gaps: str | None = None
    sheet: str | None = None
    variable: str | None = None
    time: str | None = None
    date_format: str | None = None
    dt: tuple[float, str] | None = None  # with its unit
    first: str | None = None  # the time of a sample, as the user wrote it
    last: str | None = None
    sentinels: str | None = None
    transpose: bool = False
    wanted: tuple[str, ...] = ()  # the columns that will be asked for, which choose among a file's arrays
    ragged: bool = False  # rows may differ in length, and are not samples in time


class Row(NamedTuple):
    """One line of text or row of a sheet, numbered from 1. A blank line has no cells."""

    line: int
    cells: list[str]


@dataclass
class Column:
    """One column. A fault in it is raised only if the column is used.

    Attributes
    ----------
    names : list of str
        Its name, then others that it answers to; empty without a header.
    unit : str
        Empty if the header has none.
    values : ndarray or None
        Its numbers, NaN where one is missing; None for dates, for text and after a fault.
    dates : ndarray or None
        Its cells as bytes, if they are dates or times of day.
    form : str or None
        The format that the user gave for those.
    mark : str or None
        The decimal mark, if a cell has one.
    fault : str or None
        Why it gives no numbers.
    is_data : bool
        Whether it was meant to hold numbers.
    is_text : bool
        Whether it holds words instead.
    notes : list of str
        Warnings, for a user of this column.
    """

    names: list[str]
    values: Array | None = None
    unit: str = ""
    dates: Array | None = None
    form: str | None = None
    mark: str | None = None
    fault: str | None = None
    is_data: bool = True
    is_text: bool = False
    notes: list[str] = field(default_factory=list)

    def hold_dates(self, name: str, cells: Array) -> "Column":
        """Make it a column of dates or times of day, which messages call `name`."""
        self.dates, self.fault, self.is_data = cells, f"{name} holds dates or times, not numbers", False
        return self


class Step(NamedTuple):
    """The time between samples as a file states it, and the words by which it does."""

    seconds: float
    source: str


@dataclass
class Table:
    """Columns of one length, with each row's line in the file and warnings for the user.

    `blanks` are the empty lines among the rows, each with whether it surely is a missing sample. `repeat` is
    the first line that repeats the header, or 0. `unread` names a file's other arrays. `digest` is the
    SHA-256 of standard input, which has no name by which to know its file.
    """

    columns: list[Column]
    lines: Any  # a range or an array
    unit: str = "line"
    notes: list[str] = field(default_factory=list)
    step: Step | None = None
    blanks: list[tuple[int, bool]] = field(default_factory=list)
    repeat: int = 0
    unread: list[str] = field(default_factory=list)
    digest: bytes = b""

    def name(self, index: int) -> str:
        """The name of a column, or its number if it has none."""
        names = self.columns[index].names
        return names[0] if names else f"column {index + 1}"

    def place(self, row: int) -> str:
        """Where the file has this row."""
        return f"{self.unit} {self.lines[row]}"

    def numbers(self, index: int) -> Array:
        """The numbers of a column, or its fault."""
        column = self.columns[index]
        if column.values is None:
            raise FileError(column.fault)
        return column.values

    def transposed(self) -> "Table":
        """With a column for each row, named by its place."""
        require_columns(len(self.lines))
        matrix = np.array(
            [self.numbers(i) for i, column in enumerate(self.columns) if column.is_data], ndmin=2
        )
        if not matrix.size:
            raise FileError("has no column of numbers")
        columns = [Column([self.place(row)], values) for row, values in enumerate(matrix.T)]
        return Table(columns, range(1, len(matrix) + 1), "sample", self.notes, self.step)

    def find(self, option: str, choices: Sequence[str]) -> list[int]:
        """The columns given by names, numbers from 1 and ranges, which commas may separate."""
        found: list[int] = []
        for choice in choices:
            whole = "," in choice and self.named(choice)
            for part in [choice] if whole else choice.split(","):
                found += self._find_one(option, part.strip())
        for index in found:
            if found.count(index) > 1:
                raise FileError(f"{option} gives {self.name(index)} twice")
        return found

    def _find_one(self, option: str, part: str) -> list[int]:
        first, dash, last = part.replace(":", "-").partition("-")
        if all(end.isdecimal() and len(end) < 10 for end in ([first, last] if dash else [first])):
            start, stop = int(first), int(last or first)
            if 1 <= start <= stop <= len(self.columns):
                return list(range(start - 1, stop))
        named = self.named(part)
        if not named:
            listed = [f"{i + 1}={c.names[0]}" if c.names else str(i + 1) for i, c in enumerate(self.columns)]
            raise FileError(f"{option}: there is no column {part!r}; the columns are {abridged(listed)}")
        if len({self.name(i) for i in named}) < len(named):
            numbers = abridged([str(i + 1) for i in named])
            raise FileError(f"{option}: columns {numbers} are all named {part!r}; give a number")
        return named

    def named(self, name: str) -> list[int]:
        """The columns that answer to this name, exactly if any does."""
        for key in (str, _loosely):
            found = [i for i, column in enumerate(self.columns) if key(name) in map(key, column.names)]
            if found:
                return found
        return []


def _loosely(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().replace("_", " ").split())


def abridged(items: Sequence[str], most: int = 12) -> str:
    """A list for a one-line message."""
    return ", ".join(items[:most]) + (f" and {len(items) - most} more" if len(items) > most else "")


def quoted(cell: str) -> str:
    """A cell for a one-line message."""
    return repr(cell if len(cell) <= 40 else cell[:37] + "...")


def require_bytes(count: int) -> None:
    """Refuse a file that is, or unpacks to, more than the limit."""
    if count > MAX_BYTES:
        raise FileError(f"holds more than the limit of {MAX_BYTES / 1e9:g} GB")


def require_cells(count: int, bytes_each: int) -> None:
    """Refuse a table that is too large, before it is built."""
    if count > MAX_CELLS:
        raise FileError(f"holds about {count:,} cells, over the limit of {MAX_CELLS:,}")
    require_memory("file", count * bytes_each / 8, "reading it", "save the columns that you need as .npy")


def require_columns(count: int) -> None:
    """Refuse a table that is too wide."""
    if count > MAX_COLUMNS:
        raise FileError(f"has {count:,} columns, over the limit of {MAX_COLUMNS:,}; put one sample on a row")
