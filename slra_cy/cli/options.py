"""The options that commands share: how to read a file, how to search, and where results go."""

import contextlib
import dataclasses
import functools
import hashlib
import math
import os
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import click

from ..files import write
from ..files.read import read_table
from ..files.table import FileError, ReadOptions, Table
from ..labels.units import SECONDS, time_unit
from ..plot.axes import matplotlib
from ..solvers.search import EFFORTS
from .report import Destinations, progress, warn

Command = Callable[..., Any]

FILE = click.Path(allow_dash=True, readable=False)
_FIGURES = (".png", ".pdf", ".svg", ".eps", ".jpg", ".jpeg")
_RATES = {"Hz": 1.0, "hz": 1.0, "kHz": 1e3, "khz": 1e3, "MHz": 1e6, "GHz": 1e9}
_CHOICES = "columns", "inputs", "outputs", "weights", "time"  # the options that name columns
_MARKS = {"comma": ",", "point": ".", "semicolon": ";", "tab": "\t", "\\t": "\t", "space": " ", "bar": "|"}


def _mark(allowed: str) -> Callable[[click.Context, click.Parameter, str | None], str | None]:
    def convert(_: click.Context, __: click.Parameter, value: str | None) -> str | None:
        mark = _MARKS.get(value.lower(), value) if value is not None else None
        if mark is not None and mark not in list(allowed):
            words = [word for word, mark in _MARKS.items() if mark in allowed and word.isalpha()]
            raise click.BadParameter(f"{value!r} is not one of {', '.join(words)}")
        return mark

    return convert


def numbers(_: click.Context, __: click.Parameter, value: str | None) -> list[float] | None:
    """An option's list of numbers."""
    try:
        return None if value is None else [float(part) for part in value.split(",")]
    except ValueError:
        raise click.BadParameter(f"{value!r} is not a list of numbers, such as 1,100") from None


def quantity(text: str) -> tuple[float, str]:
    """A positive number, with any unit of time. A rate in Hz gives its period, and weeks become days."""
    number, word = re.fullmatch(r"\s*(.*?)\s*([^\W\d]*)\s*", text, re.S).groups()  # type: ignore[union-attr]
    try:
        value = float(number)
    except ValueError:
        value = math.nan
    if not 1e-100 < value < 1e100 or (word and not time_unit(word) and word not in _RATES):
        raise click.BadParameter(
            f"{text!r} is not a positive number with any unit of time, such as 20ms or 2years"
        )
    if word in _RATES:
        return 1 / (value * _RATES[word]), "s"
    unit = time_unit(word)
    if unit in ("ns", "µs", "ms"):
        return value * SECONDS[unit], "s"
    return {"week": (7 * value, "day"), "month": (value / 12, "year")}.get(unit, (value, unit))


def _step(_: click.Context, __: click.Parameter, value: str | None) -> tuple[float, str] | None:
    if value is None:
        return None
    size, unit = quantity(value)
    return size, unit or "s"


def _destination(suffixes: tuple[str, ...]) -> Callable[[click.Context, click.Parameter, Any], Path | None]:
    """Refuse a place that cannot be written now, not after the work."""

    def check(context: click.Context, option: click.Parameter, path: Path | None) -> Path | None:
        if path is None:
            return None
        folder = Path(os.path.realpath(path)).parent
        if path.suffix.lower() not in suffixes:
            has_outputs = option.name == "output" and any(
                each.name == "outputs" for each in context.command.params
            )
            hint = "; for columns, give --outputs" * (has_outputs and not path.suffix)
            raise click.BadParameter(f"{str(path)!r} must end in one of {', '.join(suffixes)}{hint}")
        if not (folder.is_dir() and os.access(folder, os.W_OK)):
            raise click.BadParameter(f"the folder {str(folder)!r} does not exist or cannot be written")
        return path

    return check


_NEW_FILE = click.Path(dir_okay=False, readable=False, writable=True, path_type=Path)
_DESTINATIONS = [
    click.option("--json", "as_json", is_flag=True, help="Print one JSON object in place of the summary."),
    click.option(
        "-o",
        "--output",
        type=_NEW_FILE,
        callback=_destination(write.SUFFIXES),
        help="Write the result as .csv, .tsv, .mat or .npz.",
    ),
    click.option(
        "--plot", type=_NEW_FILE, callback=_destination(_FIGURES), help="Write a figure: .png, .pdf, .svg."
    ),
]
_READING = [
    click.option("--sheet", metavar="NAME", help="The sheet of a workbook, by name or number."),
    click.option("--variable", metavar="NAMES", help="The arrays to take from a MAT, NPZ or Octave file."),
    click.option(
        "--delimiter", callback=_mark(",;\t |"), metavar="MARK", help="comma, semicolon, tab, space or bar."
    ),
    click.option("--decimal", callback=_mark(".,"), metavar="point|comma", help="The decimal mark."),
    click.option("--encoding", metavar="NAME", help="The encoding of the column names, such as cp1251."),
    click.option(
        "--header-line",
        type=click.IntRange(0),
        metavar="N",
        help="The line of the names; 0 if there is none.",
    ),
]
_SAMPLES = [
    click.option(
        "--time", metavar="COLUMNS|none", help="The column of times, or those of year, month and so on."
    ),
    click.option("--date-format", metavar="FORMAT", help="How dates are written, as for strftime: %d/%m/%y."),
    click.option(
        "--dt", callback=_step, metavar="STEP", help="The time between samples: 0.5 (seconds), 20ms, 8kHz."
    ),
    click.option(
        "--from", "first", metavar="TIME", help="The first sample to use, as the summary shows times."
    ),
    click.option("--to", "last", metavar="TIME", help="The last one."),
    click.option("--transpose", is_flag=True, help="The file has a variable on each row."),
    click.option(
        "--sentinels", type=click.Choice(["missing", "keep"]), help="What values such as -999 and 9.9e37 are."
    ),
    click.option("--missing", multiple=True, metavar="WORD", help="Another mark of a missing sample: -999."),
    click.option("--blank-rows", type=click.Choice(["missing", "skip"]), help="What an empty row means."),
    click.option(
        "--gaps", type=click.Choice(["fill", "ignore"]), help="What to do where the time column jumps."
    ),
]
LEVEL = click.option(
    "--level",
    type=click.FloatRange(0, 1, min_open=True, max_open=True),
    default=0.95,
    metavar="P",
    help="The chance that an interval or a band holds the truth. Default: 0.95.",
)
EFFORT = click.option(
    "--effort",
    type=click.Choice(list(EFFORTS)),
    default="normal",
    help="How far to search for the lowest minimum.",
)
_SEARCH = [
    EFFORT,
    click.option("--seed", type=click.IntRange(0), metavar="N", default=0, help="Seeds the random starts."),
    click.option("--max-iterations", type=click.IntRange(0), metavar="N", help="The limit for each start."),
]
_STARTS = [
    click.option("--starts", type=click.IntRange(1), metavar="N", help="Keep the best of N starting points."),
    click.option("--workers", type=int, metavar="N", help="Threads for the starts; -1 for every core."),
]


def _with(options: list[Any], command: Command) -> Command:
    for option in reversed(options):
        command = option(command)
    return command


def file_options(samples: bool) -> Callable[[Command], Command]:
    """Add the options for files, which reach the command as `reading` and `destinations`."""

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def gathered(as_json: bool, output: Path | None, plot: Path | None, **given: Any) -> Any:
            fields = [field.name for field in dataclasses.fields(ReadOptions) if field.name in given]
            choices = [(each,) if isinstance(each, str) else each for each in map(given.get, _CHOICES)]
            wanted = tuple(word for each in choices if isinstance(each, tuple) for word in each)
            reading = ReadOptions(
                **{name: given.pop(name) for name in fields}, wanted=wanted, ragged=not samples
            )
            for source in filter(None, [*given.get("files", ()), given.get("file"), given.get("model")]):
                _keep_input(lambda path, source=source: os.path.exists(source) and path.samefile(source))  # type: ignore[misc]
            if plot:
                matplotlib("figure")
            return command(reading=reading, destinations=Destinations(as_json, output, plot), **given)

        return _with(_DESTINATIONS + _SAMPLES * samples + _READING, gathered)

    return decorate


def _keep_input(is_input: Callable[[Path], bool]) -> None:
    for name in "output", "plot":
        if (path := click.get_current_context().params[name]) and path.is_file() and is_input(path):
            raise click.BadParameter("it would replace the data", param_hint=f"'--{name}'")


def _digest(path: Path) -> bytes:
    with contextlib.suppress(PermissionError), path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").digest()
    return b""


def search_options(starts: bool) -> Callable[[Command], Command]:
    """Add the options of the optimization, which reach the command as the keywords `search`."""

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def gathered(**given: Any) -> Any:
            names = "effort", "seed", "max_iterations", "starts", "workers"
            search = {name: value for name in names if (value := given.pop(name, None)) is not None}
            return command(search=search, **given)

        return _with(_SEARCH + _STARTS * starts, gathered)

    return decorate


@contextlib.contextmanager
def opened(file: str, reading: ReadOptions) -> Iterator[Table]:
    """The file's table. Its warnings, and faults found while it is in use, carry the file's name."""
    name = "standard input" if file == "-" else click.format_filename(file)
    try:
        with progress("reading") if file != "-" else contextlib.nullcontext():
            table = read_table(file, reading)
        if table.digest:
            _keep_input(lambda path: _digest(path) == table.digest)
        yield table
    except FileError as error:
        raise FileError(f"{name}: {error}") from None
    for note in table.notes:
        warn(f"{name}: {note}")
