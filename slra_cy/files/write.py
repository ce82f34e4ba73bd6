"""Results into CSV, MAT and NPZ files, whole or not at all."""

import csv
import io
import re
import struct
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import IO, Any

import numpy as np

from ..checks import Array
from ..models.storage import Saved, encoded, replacing
from .dates import is_date

SUFFIXES = (".csv", ".tsv", ".mat", ".npz")
SAVED_KEY = "model"  # in an NPZ file, the bytes of the file that `save` writes
_NOT_TEXT = re.compile(r"\s*([-=+@\t\r\d.$(#%']|(true|false)$)", re.I)
_MAT_HEADER = 128  # bytes
_INT8, _INT32, _UINT32, _MATRIX, _UTF16 = 1, 5, 6, 14, 17  # the types of MAT's elements
_CELL, _CHAR = 1, 4  # and the classes of its arrays


def write_result(
    path: Path, columns: Sequence[tuple[str, Array]], arrays: Mapping[str, Any], saved: Saved | None = None
) -> None:
    """By the suffix, write the named columns as text, or the arrays and any `saved` model as MAT or NPZ."""
    suffix = path.suffix.lower()
    with replacing(path) as file:
        if suffix == ".npz":
            named: dict[str, Any] = {name: _without_objects(value) for name, value in arrays.items()}
            named |= {SAVED_KEY: np.frombuffer(encoded(saved), np.uint8)} if saved else {}
            np.savez(file, **named)
        elif suffix == ".mat":
            whole = _mat_file({k: v for k, v in arrays.items() if not (saved and k in saved.arrays)})
            file.write(encoded(saved, whole[_MAT_HEADER:]) if saved else whole)
        else:
            _write_text(file, columns, "\t" if suffix == ".tsv" else ",")


def _without_objects(value: Any) -> Array:
    """Text as a plain array, which loads without pickle."""
    array = np.asarray(value)
    return array.astype(str) if array.dtype.hasobject else array


def _mat_file(values: Mapping[str, Any]) -> bytes:
    """Counts are doubles, since a product with an integer is rounded there.

    SciPy writes text as UTF-8, of which Octave loses the end, and Octave has no matrix of text beyond ASCII.
    So such a text is a row in UTF-16, and a list of them is a cell array.
    """
    from scipy.io import savemat

    arrays = {name: _without_objects(value) for name, value in values.items()}
    texts = {k: v for k, v in arrays.items() if v.dtype.kind == "U" and not "".join(v.flat).isascii()}
    plain = {k: v.astype(float) if v.dtype.kind in "iu" else v for k, v in arrays.items() if k not in texts}
    savemat(file := io.BytesIO(), plain, oned_as="column")
    for name, text in texts.items():
        rows = [_mat_text("" if text.ndim else name, each) for each in text.flat]
        file.write(_mat_array(name, _CELL, (len(rows), 1), b"".join(rows)) if text.ndim else rows[0])
    return file.getvalue()


def _mat_text(name: str, text: str) -> bytes:
    data = text.encode("utf-16", "replace")[2:]  # in this machine's order, as the rest is
    return _mat_array(name, _CHAR, (1, len(data) // 2), _mat_element(_UTF16, data))


def _mat_array(name: str, kind: int, shape: tuple[int, int], content: bytes) -> bytes:
    parts = (_UINT32, struct.pack("II", kind, 0)), (_INT32, struct.pack("ii", *shape)), (_INT8, name.encode())
    return _mat_element(_MATRIX, b"".join(_mat_element(*part) for part in parts) + content)


def _mat_element(kind: int, data: bytes) -> bytes:
    return struct.pack("II", kind, len(data)) + data + bytes(-len(data) % 8)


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
