"""Files of named arrays: NPY, NPZ, MAT and Octave's text format."""

import functools
import io
import math
import re
import subprocess
import sys
import zipfile
from collections.abc import Callable
from typing import IO

import numpy as np

from ..checks import Array
from .cells import CellError, blank_out, read_numbers
from .dates import labels
from .table import (
    Column,
    FileError,
    ReadOptions,
    Table,
    abridged,
    date_column,
    require_cells,
    require_columns,
)

Variables = dict[str, tuple[tuple[int, ...], Callable[[], Array]]]
"""Each array's shape, and a function that loads it once its size has been checked."""

_MAT_NUMBERS = re.compile(r"double|single|u?int\d+|logical")
_LOAD_MAT = """
import io, sys, numpy, scipy.io
arrays = scipy.io.loadmat(io.BytesIO(sys.stdin.buffer.read()), variable_names=sys.argv[1:])
packed = io.BytesIO()
numpy.savez(packed, *(arrays[name] for name in sys.argv[1:]))
sys.stdout.buffer.write(packed.getbuffer())
"""
_OCTAVE_HEAD = re.compile(r"^[#%] name: (.*)\n[#%] type: (?:global )?(.*)\n((?:[#%] (?!name:).*\n)*)", re.M)
_OCTAVE_NUMBERS = re.compile(r"(float |bool |u?int\d+ )?(complex )?matrix")


def npy_variables(data: bytes) -> Variables:
    """The one array of an NPY file."""
    return _npy("", lambda: io.BytesIO(data))


def npz_variables(archive: zipfile.ZipFile) -> Variables:
    """The arrays of an NPZ file."""
    variables: Variables = {}
    for member in archive.namelist():
        if member.endswith(".npy"):
            variables |= _npy(member[:-4], lambda member=member: archive.open(member))  # type: ignore[misc]
    return variables


def _npy(name: str, opened: Callable[[], IO[bytes]]) -> Variables:
    file = opened()
    form = np.lib.format
    read_header = (
        form.read_array_header_1_0 if form.read_magic(file) == (1, 0) else form.read_array_header_2_0
    )
    shape, _, dtype = read_header(file)
    require_cells(math.prod(shape) * max(dtype.itemsize // 16, 1), 48)
    if dtype.hasobject:
        return {}

    def load() -> Array:
        return np.load(opened(), allow_pickle=False)

    if dtype.names:
        fields = [f for f in dtype.names if dtype[f].kind in "biufcM"]
        return {f: (shape, lambda f=f: load()[f]) for f in fields}  # type: ignore[misc]
    return {name: (shape, load)} if dtype.kind in "biufcM" else {}


def mat_variables(data: bytes, options: ReadOptions) -> Variables:
    """The numeric arrays of a MAT file up to version 7."""
    from scipy.io import whosmat

    shapes = {name: shape for name, shape, kind in whosmat(io.BytesIO(data)) if _MAT_NUMBERS.fullmatch(kind)}

    @functools.cache
    def load_chosen() -> dict[str, Array]:
        """In another process, since one wrong byte can crash SciPy's reader."""
        names = _chosen(options, list(shapes))
        command = [sys.executable, "-P", "-c", _LOAD_MAT, *names]
        done = subprocess.run(command, input=data, capture_output=True)
        if done.returncode:
            raise ValueError(
                (done.stderr.decode(errors="replace").splitlines() or ["its reader crashed"])[-1]
            )
        return dict(zip(names, np.load(io.BytesIO(done.stdout)).values(), strict=True))

    def loader(name: str) -> Callable[[], Array]:
        return lambda: load_chosen()[name]

    return {name: (shape, loader(name)) for name, shape in shapes.items()}


def _chosen(options: ReadOptions, names: list[str]) -> list[str]:
    return [name.strip() for name in options.variable.split(",")] if options.variable else names


def is_octave_text(text: str) -> bool:
    """Whether the text is what Octave's `save` writes by default."""
    return bool(_OCTAVE_HEAD.search(text, 0, 2000))


def octave_variables(text: str) -> Variables:
    """The matrices and ranges of a file in Octave's text format, with the fields of its structs."""
    heads = list(_OCTAVE_HEAD.finditer(text))
    variables: Variables = {}
    for head, end in zip(heads, [*(h.start() for h in heads[1:]), len(text)], strict=True):
        name, kind, sizes = head.groups()
        while name in variables:
            name += "'"
        body = text[head.end() : end]
        if kind in ("range", "double_range"):
            base, limit, step = map(float, body.split()[:3])
            count = int((limit - base) / step + 1e-9) + 1
            variables[name] = (count,), _range(base, step, count)
        elif _OCTAVE_NUMBERS.fullmatch(kind):
            if "ndims" in sizes:
                first, _, body = body.partition("\n")
                shape = tuple(map(int, first.split()))
            else:
                shape = tuple(map(int, re.findall(r"(?:rows|columns): (\d+)", sizes)))
            variables[name] = shape, _matrix(name, body, shape, "ndims" in sizes)
    return variables


def _range(base: float, step: float, count: int) -> Callable[[], Array]:
    return lambda: base + step * np.arange(count)


def _matrix(name: str, body: str, shape: tuple[int, ...], by_columns: bool) -> Callable[[], Array]:
    def load() -> Array:
        pairs = body.count("(")
        words = body.translate(str.maketrans("(,)", "   ")).split()
        if len(words) - pairs != math.prod(shape):
            raise FileError(f"{name} should have {math.prod(shape)} elements, but has {len(words) - pairs}")
        try:
            values = read_numbers(words, ".", ())
        except CellError as error:
            raise FileError(f"{name}: {error.cause}") from None
        return (values.view(complex) if pairs else values).reshape(shape, order="F" if by_columns else "C")

    return load


def table_of_variables(variables: Variables, options: ReadOptions) -> Table:
    """The chosen arrays side by side, or all of them if their lengths agree. A vector is one column."""
    shapes = {name: shape for name, (shape, _) in variables.items() if math.prod(shape) > 1}
    listed = abridged([f"{name} ({'×'.join(map(str, shape))})" for name, shape in shapes.items()])
    if not shapes:
        raise FileError("holds no vector or matrix of numbers")
    chosen = _chosen(options, list(shapes))
    for name in chosen:
        if name not in shapes:
            raise FileError(f"--variable: there is no array {name!r}; the arrays are {listed}")
    sizes = {name: tuple(n for n in shapes[name] if n != 1) for name in chosen}
    lengths = {size[0] for size in sizes.values()}
    if len(lengths) > 1 and not options.ragged:
        raise FileError(f"holds arrays of different lengths: {listed}; choose with --variable")
    for name, size in sizes.items():
        if len(size) > 2:
            raise FileError(f"{name or 'the array'} has {len(size)} dimensions; save a vector or a matrix")
    width = sum(math.prod(size[1:]) for size in sizes.values())
    require_columns(width)
    require_cells(width * max(lengths), 48)

    table = Table([], np.arange(1, max(lengths) + 1), "row")
    for name, size in sizes.items():
        array = variables[name][1]()
        if array.dtype.kind == "M":
            if size == (max(lengths),):
                table.columns.append(date_column([name or "time"], name or "time", labels(array.ravel())))
            continue
        matrix = np.full(
            (max(lengths), math.prod(size[1:])), np.nan, complex if array.dtype.kind == "c" else float
        )
        matrix[: size[0]] = array.reshape(size[0], -1)
        blank_out(matrix, options.missing, array.dtype.char in "fF")
        for index, values in enumerate(matrix.T, 1):
            names = [] if not name else [name] if len(size) == 1 else [f"{name}({index})", name]
            table.columns.append(Column(names, values))
            if np.isinf(values).any():
                place = f"{table.place(int(np.isinf(values).argmax()))}, {table.name(len(table.columns) - 1)}"
                fault = f"{place}: is infinite; if it is a missing sample, give --missing inf"
                table.columns[-1] = Column(names, fault=fault)
    return table
