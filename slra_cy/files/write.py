"""Results into CSV, MAT and NPZ files, whole or not at all."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import IO, Any

import numpy as np

from ..checks import Array
from ..models.storage import replacing
from .dates import is_date

SUFFIXES = (".csv", ".tsv", ".mat", ".npz")
_NOT_TEXT = re.compile(r"\s*([-=+@\t\r\d.$(#%']|(true|false)$)", re.I)


def write_result(path: Path, columns: Sequence[tuple[str, Array]], arrays: Mapping[str, Any]) -> None:
    """Write the named columns as text, or the arrays as MAT or NPZ, as the suffix says."""
    suffix = path.suffix.lower()
    with replacing(path) as file:
        if suffix == ".npz":
            np.savez(file, **{name: _without_objects(value) for name, value in arrays.items()})
        elif suffix == ".mat":
            from scipy.io import savemat

            savemat(file, dict(arrays), oned_as="column")
        else:
            _write_text(file, columns, "\t" if suffix == ".tsv" else ",")


def _without_objects(value: Any) -> Any:
    """Text as a plain array, which loads without pickle."""
    array = np.asarray(value)
    return array.astype(str) if array.dtype.hasobject else array


def _write_text(file: IO[bytes], columns: Sequence[tuple[str, Array]], delimiter: str) -> None:
    names = [_as_text(name) for name, _ in columns]
    # Without the mark, Excel reads the names in the local code page.
    text = io.TextIOWrapper(file, "utf-8" if "".join(names).isascii() else "utf-8-sig", newline="")
    quoting: Any = csv.QUOTE_ALL if re.search(r"[;,\t]", "".join(names)) else csv.QUOTE_MINIMAL
    csv.writer(text, delimiter=delimiter, lineterminator="\n", quoting=quoting).writerow(names)
    rows = zip(*(map(_cell, values.tolist()) for _, values in columns), strict=True)
    csv.writer(text, delimiter=delimiter, lineterminator="\n").writerows(rows)
    text.detach()


def _as_text(name: str) -> str:
    """With an apostrophe before it if a spreadsheet would take it for a formula, a number or a date."""
    return "'" + name if _NOT_TEXT.match(name) or is_date(name) else name


def _cell(value: float | complex | str) -> str:
    if isinstance(value, str):
        return value if is_date(value) else _as_text(value)
    if value != value:
        return "NaN"
    return repr(value).strip("()").removesuffix(".0")
