"""What the text of a cell means: a number in either convention, a missing sample, or neither."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from ..checks import Array
from .dates import is_date
from .table import quoted

MISSING = frozenset(
    ["", "nan", "-nan", "+nan", "na", "n/a", "n.a.", "#n/a", "<na>", "null", "none", "missing"]
    + ["#nv", "#n/d", "#n/b"]  # #N/A, as spreadsheets in other languages write it
)
SHEET_ERROR = re.compile(r"#(N/A|N/[DB]|NV\b|[¡¿]?(?-i:[A-ZÀ-Þ/0.]{3,})[!?]|#{3,}(?=[,;\t]|$))", re.I)
# These stand for a missing sample among the data, but may be a rule or a name above them.
NO_VALUE = re.compile(r"\.{1,3}|-{2,}|\*+|\?+|:|MM")

_LARGEST_SINGLE = 3.4028235e38
_PLAIN_SIGNS = str.maketrans("\u2212\u2013\uff0d\uff0b\uff0e\uff0c\u00a0\u202f\u2009\u2019", "---+.,   '")


def _number_pattern(decimal: str, group: str) -> re.Pattern[str]:
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:[{group} ']\d{{3}})+)"
    fraction = r"\.\d*" if decimal == "." else r",\d+"
    return re.compile(rf"[-+]?(?:{whole}(?:{fraction})?|[{decimal}]\d+)(?:[eEdD][-+]?\d+)?")


_NUMBER = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}
_TO_PYTHON = {".": str.maketrans("dD", "ee", ", '"), ",": str.maketrans("dD,", "ee.", ". '")}
_REAL = r"(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?"
_COMPLEX = re.compile(rf"\(?((?:[-+]?{_REAL} ?(?=[-+]))?[-+]? ?{_REAL}) ?[ij]\)?")
_INFINITE = re.compile(r"[-+]?(inf(inity)?|∞)", re.I)
_NUMBER_LIKE = re.compile(r"[-+(<>~≈$€£¥ ]*[.,]?\d")
EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")


class CellError(ValueError):
    """The cell at position `row` of its column is at fault."""

    def __init__(self, row: int, cause: str) -> None:
        super().__init__(row, cause)
        self.row = row
        self.cause = cause


def _plain(cell: str) -> str:
    return cell if cell.isascii() else cell.translate(_PLAIN_SIGNS)


def is_missing(cell: str) -> bool:
    """Whether the cell is empty or holds a usual word for a missing sample."""
    return cell.lower() in MISSING


def is_number(cell: str) -> bool:
    """Whether the cell is a number with either decimal mark."""
    cell = _plain(cell)
    return any(pattern.fullmatch(cell) for pattern in (*_NUMBER.values(), _COMPLEX, _INFINITE))


def is_value(cell: str) -> bool:
    """Whether the cell is a number, a date or a written mark of a missing sample."""
    return bool(cell) and (is_number(cell) or is_missing(cell) or is_date(cell))


def is_number_like(cell: str) -> bool:
    """Whether the cell stands for a number, as '12 kg', '(3.5)' and '#DIV/0!' do."""
    return bool(_NUMBER_LIKE.match(_plain(cell)) or SHEET_ERROR.match(cell))


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark of the first cell that is a number in one convention alone."""
    for cell in map(_plain, cells):
        if "." in cell or "," in cell:
            marks = [mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(cell)]
            if len(marks) == 1:
                return marks[0]
    return None


def settle_mark(cells: Sequence[str], elsewhere: str | None, usual: str) -> str | None:
    """For a column that shows no decimal mark: that of others, or if it matters the format's usual one."""
    if elsewhere:
        return elsewhere
    for row, cell in enumerate(map(_plain, cells)):
        if EITHER_WAY.fullmatch(cell):
            # Beside 987, the cell 1.234 may well be the next thousand; beside 5.678 alone it is not.
            if usual in cell and not any(len(c) == 3 and c.isdecimal() for c in cells):
                return usual
            raise CellError(
                row, f"{quoted(cell)} may have a decimal or a thousands mark; give --decimal point or comma"
            )
    return None


def read_numbers(cells: Sequence[str], mark: str, missing: Sequence[str]) -> Array:
    """A column's numbers. `missing` adds words and numbers that stand for a missing sample."""
    values = _read_plain(cells, mark)
    if values is None:
        values = np.array([_read_one(row, cell, mark, missing) for row, cell in enumerate(cells)])
    blank_out(values, missing)
    infinite = np.flatnonzero(np.isinf(values))
    if infinite.size:
        cell = quoted(cells[infinite[0]])
        raise CellError(
            int(infinite[0]), f"{cell} is infinite; if it is a missing sample, give --missing inf"
        )
    return values


def blank_out(values: Array, missing: Sequence[str], is_single: bool = False) -> None:
    """Put NaN for each of the numbers, such as -999, that the user has named as missing.

    Values that were stored in single precision match the number as that rounds it.
    """
    for word in missing:
        try:
            number = float(word.replace(",", "."))
        except ValueError:
            continue
        stored = np.float32(number) if is_single and abs(number) < _LARGEST_SINGLE else number
        values[values == stored] = np.nan


def _read_plain(cells: Sequence[str], mark: str) -> Array | None:
    """The quick way, for a column of nothing but ordinary numbers."""
    joined = "\0".join(cells)
    if "_" in joined or (mark == "," and "." in joined):
        return None
    try:
        return np.array([float(cell.replace(mark, ".") or "nan") for cell in cells])
    except ValueError:
        return None


def _read_one(row: int, cell: str, mark: str, missing: Sequence[str]) -> float | complex:
    if is_missing(cell) or cell in missing or NO_VALUE.fullmatch(cell):
        return np.nan
    text = _plain(cell)
    if _NUMBER[mark].fullmatch(text):
        return float(text.translate(_TO_PYTHON[mark]))
    if _INFINITE.fullmatch(text):
        return -np.inf if text[0] == "-" else np.inf
    if match := _COMPLEX.fullmatch(text):
        return complex(match[1].replace(" ", "") + "j")
    if is_number(text):
        expected = "point" if mark == "." else "comma"
        raise CellError(row, f"{quoted(cell)} is not a number with a decimal {expected}; see --decimal")
    raise CellError(row, f"{quoted(cell)} is not a number; correct it, or name it with --missing")
