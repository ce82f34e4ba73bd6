"""The one way in: tell a file's format from its content, and hand it to that format's reader."""

import contextlib
import dataclasses
import gzip
import hashlib
import io
import itertools
import os
import sys
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from typing import IO, Any

from ..checks import require_memory
from ..errors import InputError
from . import arrays, text
from .table import FileError, ReadOptions, Table, require_bytes
from .workbook import read_workbook

_ADVICE = {
    b"\x89HDF": "is an HDF5 file; save it as MAT, or as CSV",
    b"Octave-1-": "is in Octave's binary format; save it with -v7 or -text",
    b"\xd0\xcf\x11\xe0": "is an old or encrypted Excel workbook; save it as xlsx or CSV",
    b"PAR1": "is a Parquet file; save it as CSV or NPY",
}


def read_table(path: str, options: ReadOptions) -> Table:
    """The table in the file at `path`, or on standard input for '-'."""
    try:
        if path == "-":
            stream: Any = _Digested(sys.stdin.buffer)
            return dataclasses.replace(parse_table(stream, options), digest=stream.hash.digest())
        with open(path, "rb") as file:
            require_bytes(os.fstat(file.fileno()).st_size)
            return parse_table(file, options, is_mat=path.lower().endswith(".mat"))
    except OSError as error:
        raise FileError(f"cannot be read: {error.strerror}") from None


class _Digested:
    def __init__(self, file: IO[bytes]) -> None:
        self._file, self.hash = file, hashlib.sha256()

    def read(self, size: int = -1) -> bytes:
        self.hash.update(data := self._file.read(size))
        return data


def parse_table(file: IO[bytes], options: ReadOptions, is_mat: bool = False) -> Table:
    """The table in an open file. Only version 4 of MAT has to be known by its name."""
    start = file.read(text.BLOCK)
    if not start.startswith(b"\x1f\x8b"):
        table = _parse(start, file, options, is_mat)
    else:
        unpacked: Any = gzip.open(io.BytesIO(_read_all(start, file)))  # noqa: SIM115
        with _damage("gzip", (EOFError, OSError, zlib.error)):
            table = _parse(unpacked.read(text.BLOCK), unpacked, options, is_mat)
    return table.transposed() if options.transpose else table


def _parse(start: bytes, file: IO[bytes], options: ReadOptions, is_mat: bool) -> Table:
    for first, advice in _ADVICE.items():
        if start.startswith(first):
            raise FileError(advice)
    if start.startswith(b"PK\x03\x04"):
        return _parse_archive(_read_all(start, file), options)
    if start.startswith(b"\x93NUMPY"):
        with _damage("NPY"):
            return arrays.table_of_variables(arrays.npy_variables(_read_all(start, file)), options)
    if start[:4] in (b"RIFF", b"RIFX", b"RF64") and start[8:12] == b"WAVE":
        with _damage("WAV"):
            return arrays.read_wav(_read_all(start, file), options)
    # Version 4 begins with five small 32-bit numbers, so it has more zero bytes than any text.
    if start[124:128] in (b"\0\1IM", b"\1\0MI", b"\0\2IM") or (is_mat and start[12:20].count(0) >= 7):
        with _damage("MAT"):
            return arrays.table_of_variables(arrays.mat_variables(_read_all(start, file), options), options)

    blocks = text.text_blocks(start, file, options.encoding)
    first_block = next(blocks, "")
    blocks = itertools.chain([first_block], blocks)
    if arrays.is_octave_text(first_block):
        with _damage("Octave text"):
            return arrays.table_of_variables(arrays.octave_variables("\n".join([*blocks, ""])), options)
    table = text.read_text(blocks, options)
    is_guessed = not (options.encoding or text.encoding_of(start))
    if is_guessed and not all(name.isascii() for column in table.columns for name in column.names):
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


def _read_all(start: bytes, file: IO[bytes]) -> bytes:
    """Read the rest in pieces, since a pipe or a compressed file does not tell its size."""
    data = io.BytesIO()
    data.write(start)
    while piece := file.read(2**24):
        data.write(piece)
        require_bytes(data.tell())
        require_memory("file", data.tell() / 2, "reading it", "save the columns that you need as .npy")
    return data.getvalue()


@contextlib.contextmanager
def _damage(form: str, kinds: Any = Exception) -> Iterator[None]:
    """The libraries report a damaged file by exceptions of every kind."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (FileError, InputError):
        raise
    except kinds as error:
        raise FileError(f"is damaged, or is not a whole {form} file ({error})") from None
