"""The one way in: tell a file's format from its content, and hand it to that format's reader."""

import contextlib
import gzip
import io
import os
import sys
import warnings
import zipfile
from collections.abc import Iterator
from typing import IO

from ..checks import require_memory
from ..errors import InputError
from . import arrays
from .delimited import decode, split_text
from .layout import build_table
from .table import FileError, ReadOptions, Table, require_bytes
from .workbook import read_workbook

_ADVICE = {
    b"MATLAB 7.3": "is a MAT file of version 7.3 (HDF5); save it with -v7",
    b"\x89HDF": "is an HDF5 file; save it with -v7, or as CSV",
    b"Octave-1-": "is in Octave's binary format; save it with -v7 or -text",
    b"\xd0\xcf\x11\xe0": "is an old or encrypted Excel workbook; save it as xlsx or CSV",
    b"PAR1": "is a Parquet file; save it as CSV or NPY",
}


def read_table(path: str, options: ReadOptions) -> Table:
    """The table in the file at `path`, or on standard input for '-'."""
    try:
        if path == "-":
            data = _read_all(sys.stdin.buffer)
        else:
            with open(path, "rb") as file:
                require_bytes(os.fstat(file.fileno()).st_size)
                data = _read_all(file)
    except OSError as error:
        raise FileError(f"cannot be read: {error.strerror}") from None
    return parse_table(data, options, is_mat=path.lower().endswith(".mat"))


def parse_table(data: bytes, options: ReadOptions, is_mat: bool = False) -> Table:
    """The table in a file's bytes. Only version 4 of MAT has to be known by its name."""
    if data.startswith(b"\x1f\x8b"):
        with _damage("gzip"), gzip.open(io.BytesIO(data)) as file:
            data = _read_all(file)
    for start, advice in _ADVICE.items():
        if data.startswith(start):
            raise FileError(advice)
    if data.startswith(b"PK\x03\x04"):
        return _parse_archive(data, options)
    if data.startswith(b"\x93NUMPY"):
        with _damage("NPY"):
            return arrays.table_of_variables(arrays.npy_variables(data), options)
    # Version 4 begins with five small 32-bit numbers, so it has more zero bytes than any text.
    if data[124:128] in (b"\0\1IM", b"\1\0MI") or (is_mat and data[12:20].count(0) >= 7):
        with _damage("MAT"):
            return arrays.table_of_variables(arrays.mat_variables(data, options), options)

    text, guessed = decode(data, options.encoding)
    if arrays.is_octave_text(text):
        with _damage("Octave text"):
            return arrays.table_of_variables(arrays.octave_variables(text), options)
    rows, comments, delimiter = split_text(text, options)
    table = build_table(rows, comments, options, "line", "," if delimiter == ";" else ".")
    if guessed and not all(name.isascii() for column in table.columns for name in column.names):
        table.notes.append("the names are read in the code page cp1252; if they look wrong, give --encoding")
    return table


def _parse_archive(data: bytes, options: ReadOptions) -> Table:
    with _damage("xlsx or NPZ"):
        archive = zipfile.ZipFile(io.BytesIO(data))
        require_bytes(sum(member.file_size for member in archive.infolist()))
        if "xl/workbook.xml" in archive.namelist():
            return read_workbook(data, options)
        if any(name.endswith(".npy") for name in archive.namelist()):
            return arrays.table_of_variables(arrays.npz_variables(archive), options)
    raise FileError("is an archive, but neither xlsx nor NPZ; unpack it, or save it as xlsx or CSV")


def _read_all(file: IO[bytes] | gzip.GzipFile) -> bytes:
    """Read in pieces, since a pipe or a compressed file does not tell its size."""
    data = io.BytesIO()
    while piece := file.read(2**24):
        data.write(piece)
        require_bytes(data.tell())
        require_memory("file", data.tell() / 2, "reading it", "save the columns that you need as .npy")
    return data.getvalue()


@contextlib.contextmanager
def _damage(form: str) -> Iterator[None]:
    """The libraries report a damaged file by exceptions of every kind."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (FileError, InputError):
        raise
    except Exception as error:
        raise FileError(f"is damaged, or is not a whole {form} file ({error})") from None
