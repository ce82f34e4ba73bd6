"""The options that commands share: how to read a file, how to search, and where results go."""

import contextlib
import dataclasses
import functools
import os
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import click

from ..files import write
from ..files.read import read_table
from ..files.table import FileError, ReadOptions, Table
from ..plot import figures
from ..solvers.search import EFFORTS
from .report import Destinations, progress, warn

Command = Callable[..., Any]

FILE = click.Path(allow_dash=True, readable=False)
_FIGURES = (".png", ".pdf", ".svg", ".eps", ".jpg", ".jpeg")
_MARKS = {"comma": ",", "point": ".", "semicolon": ";", "tab": "\t", "\\t": "\t", "space": " ", "bar": "|"}


def _mark(allowed: str) -> Callable[[click.Context, click.Parameter, str | None], str | None]:
    def convert(_: click.Context, __: click.Parameter, value: str | None) -> str | None:
        mark = _MARKS.get(value.lower(), value) if value is not None else None
        if mark is not None and mark not in list(allowed):
            words = [word for word, mark in _MARKS.items() if mark in allowed and word.isalpha()]
            raise click.BadParameter(f"{value!r} is not one of {', '.join(words)}")
        return mark

    return convert


def _destination(suffixes: tuple[str, ...]) -> Callable[[click.Context, click.Parameter, Any], Path | None]:
    """Refuse a place that cannot be written now, not after the work."""

    def check(_: click.Context, __: click.Parameter, path: Path | None) -> Path | None:
        if path is None:
            return None
        folder = Path(os.path.realpath(path)).parent
        if path.suffix.lower() not in suffixes:
            raise click.BadParameter(f"{str(path)!r} must end in one of {', '.join(suffixes)}")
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
    click.option("--missing", multiple=True, metavar="WORD", help="Another mark of a missing sample: -999."),
    click.option("--blank-rows", type=click.Choice(["missing", "skip"]), help="What an empty row means."),
    click.option(
        "--gaps", type=click.Choice(["fill", "ignore"]), help="What to do where the time column jumps."
    ),
]
EFFORT = click.option(
    "--effort",
    type=click.Choice(list(EFFORTS)),
    default="normal",
    help="How far to search for the lowest minimum.",
)
_SEARCH = [
    EFFORT,
    click.option("--starts", type=click.IntRange(1), metavar="N", help="Keep the best of N starting points."),
    click.option("--seed", type=click.IntRange(0), metavar="N", default=0, help="Seeds the random starts."),
    click.option("--workers", type=int, metavar="N", help="Threads for the starts; -1 for every core."),
    click.option("--max-iterations", type=click.IntRange(0), metavar="N", help="The limit for each start."),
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
            reading = ReadOptions(**{name: given.pop(name) for name in fields}, ragged=not samples)
            for source in given.get("files") or [given["file"]]:
                if output and output.exists() and os.path.exists(source) and output.samefile(source):
                    raise click.BadParameter("it would replace the data", param_hint="'--output'")
            if plot:
                figures.matplotlib("figure")
            return command(reading=reading, destinations=Destinations(as_json, output, plot), **given)

        return _with(_DESTINATIONS + _SAMPLES * samples + _READING, gathered)

    return decorate


def search_options(command: Command) -> Command:
    """Add the options of the optimization, which reach the command as the keywords `search`."""

    @functools.wraps(command)
    def gathered(workers: int | None, **given: Any) -> Any:
        search = {name: given.pop(name) for name in ("effort", "starts", "seed", "max_iterations")}
        search["workers"] = workers
        return command(search={name: value for name, value in search.items() if value is not None}, **given)

    return _with(_SEARCH, gathered)


@contextlib.contextmanager
def opened(file: str, reading: ReadOptions) -> Iterator[Table]:
    """The file's table. Its warnings, and faults found while it is in use, carry the file's name."""
    name = "standard input" if file == "-" else click.format_filename(file)
    try:
        with progress("reading") if file != "-" else contextlib.nullcontext():
            table = read_table(file, reading)
        yield table
    except FileError as error:
        raise FileError(f"{name}: {error}") from None
    for note in table.notes:
        warn(f"{name}: {note}")
