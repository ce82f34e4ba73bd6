"""Files of named arrays: NPY, NPZ, MAT, WAV and Octave's text format."""

import io
import math
import re
import subprocess
import sys
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import IO

import numpy as np

from ..checks import Array
from . import table as limits
from .cells import CellError, blank_out, read_numbers
from .dates import labels
from .header import stated_step
from .table import Column, FileError, ReadOptions, Step, Table, abridged, require_cells, require_columns

Variables = dict[str, tuple[tuple[int, ...], Callable[[], Array]]]
"""Each array's shape, and a function that loads it once its size has been checked."""

_SHORTER = 10  # times: an array that much shorter than the longest holds settings, and no samples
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
    """The numeric arrays of a MAT file, with those in its structs and cells."""
    program, names = Path(__file__).with_name("mat_reader.py"), _named(options.variable or "")
    command = [sys.executable, "-P", str(program), str(limits.MAX_CELLS), *names]
    done = subprocess.run(command, input=data, capture_output=True)
    if done.returncode == 2:
        raise FileError(f"holds arrays over the limit of {limits.MAX_CELLS:,} cells; choose with --variable")
    if done.returncode == 3:
        raise FileError("is a MAT file of version 7.3, which needs h5py: pip install h5py")
    if done.returncode:
        raise ValueError((done.stderr.decode(errors="replace").splitlines() or ["its reader crashed"])[-1])
    archive = zipfile.ZipFile(io.BytesIO(done.stdout))
    found = npz_variables(archive)
    return {name: found[f"arr_{k}"] for k, name in enumerate(np.load(archive.open("names.npy")).tolist())}


def read_wav(data: bytes, options: ReadOptions) -> Table:
    """A column for each channel, with full scale at ±1."""
    from scipy.io import wavfile

    rate, samples = wavfile.read(io.BytesIO(data))
    channels = samples.reshape(len(samples), -1).T
    half = 2.0 ** (8 * samples.itemsize - 1) if samples.dtype.kind in "iu" else 1
    zero = half * (samples.dtype.kind == "u")
    variables: Variables = {
        f"channel {k}": (each.shape, lambda each=each: (each - zero) / half)  # type: ignore[misc]
        for k, each in enumerate(channels, 1)
    }
    table = table_of_variables(variables, options)
    table.step = Step(1 / rate, "the sample rate")
    return table


def _named(choice: str) -> list[str]:
    return [name.strip() for name in choice.split(",") if name.strip()]


def _aliases(path: str) -> list[str]:
    """A field answers to its path, to the path's ends, and to the structs that hold it."""
    cuts = [match.start() for match in re.finditer(r"[.{]", path)]
    return [path, *(path[cut + 1 :] for cut in cuts if path[cut] == "."), *(path[:cut] for cut in cuts)]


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
        elif kind == "scalar":
            variables[name] = (), _matrix(name, body.strip().partition("\n")[0], (), False)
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


def _chosen(shapes: dict[str, tuple[int, ...]], options: ReadOptions) -> dict[str, tuple[int, ...]]:
    """Of those that --variable names, or of all: those as long as a wanted one, or all but the short."""
    listed = abridged([f"{name} ({'×'.join(map(str, shape))})" for name, shape in shapes.items()])
    sizes = {name: tuple(n for n in shape if n != 1) for name, shape in shapes.items()}
    if options.variable:
        groups = {
            word: [name for name in sizes if word in _aliases(name)] for word in _named(options.variable)
        }
        if unknown := [word for word, names in groups.items() if not names]:
            raise FileError(f"--variable: there is no array {unknown[0]!r}; the arrays are {listed}")
        sizes = {
            name: sizes[name]
            for word, names in groups.items()
            for name in ([word] if word in sizes else names)
        }
    if options.ragged:
        return sizes
    words = [re.sub(r"\(\d+\)$", "", word).lower() for choice in options.wanted for word in _named(choice)]
    wanted = [size[0] for word in words for name, size in sizes.items() if word in _aliases(name.lower())]
    longest = max(size[0] for size in sizes.values())
    kept = {
        name: size
        for name, size in sizes.items()
        if _SHORTER * size[0] > longest or name in _named(options.variable or "")
    }
    kept = {name: size for name, size in sizes.items() if size[0] == max(wanted)} if wanted else kept
    if len({size[0] for size in kept.values()}) > 1:
        raise FileError(f"holds arrays of different lengths: {listed}; choose with --variable")
    return kept


def table_of_variables(variables: Variables, options: ReadOptions) -> Table:
    """The chosen arrays side by side. A vector is one column, and a scalar such as `fs` may give the step."""
    shapes = {name: shape for name, (shape, _) in variables.items() if math.prod(shape) > 1}
    if not shapes:
        raise FileError("holds no vector or matrix of numbers; objects such as MATLAB's tables are not read")
    sizes = _chosen(shapes, options)
    lengths = {size[0] for size in sizes.values()}
    for name, size in sizes.items():
        if len(size) > 2:
            raise FileError(f"{name or 'the array'} has {len(size)} dimensions; save a vector or a matrix")
    width = sum(math.prod(size[1:]) for size in sizes.values())
    require_columns(width)
    require_cells(width * max(lengths), 48)

    table = Table([], range(1, max(lengths) + 1), "row")
    scalars = {name: load for name, (shape, load) in variables.items() if math.prod(shape) == 1}
    table.step = stated_step([f"{name} {load().item()}"] for name, load in scalars.items())
    for name, size in sizes.items():
        array = variables[name][1]()
        if array.dtype.kind == "M":
            if size == (max(lengths),):
                table.columns.append(
                    Column([name or "time"]).hold_dates(name or "time", labels(array.ravel()))
                )
            continue
        matrix = np.full(
            (max(lengths), math.prod(size[1:])), np.nan, complex if array.dtype.kind == "c" else float
        )
        matrix[: size[0]] = array.reshape(size[0], -1)
        blank_out(matrix, options.missing, array.dtype.char in "fF")
        for index, values in enumerate(matrix.T, 1):
            names = [f"{name}({index})"] * (len(size) > 1) + _aliases(name) if name else []
            table.columns.append(Column(names, values))
            if np.isinf(values).any():
                place = f"{table.place(int(np.isinf(values).argmax()))}, {table.name(len(table.columns) - 1)}"
                fault = f"{place}: is infinite; if it is a missing sample, give --missing inf"
                table.columns[-1] = Column(names, fault=fault)
    table.unread = [name for name in shapes if name not in sizes]
    return table
