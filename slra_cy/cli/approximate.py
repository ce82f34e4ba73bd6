"""`slra-cy approximate`: the nearest series whose Hankel matrix has a given rank."""

import dataclasses
from typing import TYPE_CHECKING, Any

import click
import numpy as np

from ..applications.identification.experiments import transposition_hint
from ..checks import Array
from ..errors import InputError
from ..files.series import Series, data_columns, take_series
from ..files.table import FileError, ReadOptions, Table
from ..plot import figures
from ..results import Result
from ..solvers.solve import solve
from ..structures import Hankel, MosaicHankel
from .options import FILE, file_options, opened, search_options
from .report import Destinations, Report, describe_poles, describe_samples, draw_overview, progress

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@click.command()
@click.argument("file", type=FILE)
@click.option(
    "-r",
    "--rank",
    type=click.IntRange(1),
    required=True,
    metavar="R",
    help="The number of exponentials: 1 for a constant, 2 for a line or an oscillation.",
)
@click.option(
    "-c",
    "--columns",
    "--column",
    multiple=True,
    metavar="COLUMNS",
    help="Names, numbers from 1 or ranges, such as level,3-5. Default: all numbers but the time.",
)
@click.option("--weights", metavar="COLUMN", help="A column with each sample's weight, 1/variance.")
@search_options
@file_options(samples=True)
def approximate(
    file: str,
    rank: int,
    columns: tuple[str, ...],
    weights: str | None,
    search: dict[str, Any],
    reading: ReadOptions,
    destinations: Destinations,
) -> None:
    """Fit a series with a sum of R exponentials, and fill its gaps.

    Finds the nearest series whose Hankel matrix has rank R. Several columns share one set of
    exponentials. FILE is text, xlsx, MAT, NPY or NPZ, or - for standard input.

    \b
    slra-cy approximate sunspots.csv --rank 3 --output fit.csv --plot fit.png
    """
    with opened(file, reading) as table:
        series, weighting = _read(table, columns, weights, reading.gaps)
        count, width = series.values.shape
        if hint := transposition_hint([series.values]):
            table.notes.append(hint.removeprefix("; "))
    if count <= 2 * rank if width == 1 else width * (count - rank) <= rank:
        most = (width * count - 1) // (width + 1)
        raise InputError("rank", f"is {rank}, which fits any {count} samples exactly; give at most {most}")
    structure = Hankel(rank + 1) if width == 1 else MosaicHankel(rank + 1, [count - rank] * width)
    with progress("fitting") as callback:
        result = solve(series.values, structure, rank, weights=weighting, callback=callback, **search)
    _report(series, rank, result).deliver(destinations)


def _read(
    table: Table, choices: tuple[str, ...], weights: str | None, gaps: str | None
) -> tuple[Series, Array | None]:
    weighted = table.find("--weights", [weights]) if weights else []
    if len(weighted) > 1:
        raise FileError(f"--weights gives {len(weighted)} columns; give one")
    series = take_series(
        table, (table.find("--columns", choices) or data_columns(table, weighted)) + weighted, gaps
    )
    if not weighted:
        # A file of one row, as Octave saves a row vector, is one series.
        return (Series(series.values.T, ["series"], {}, None) if len(series.values) == 1 else series), None
    values, column = series.values[:, :-1], series.values[:, -1].real
    bad = ~(column >= 0) & ~np.isnan(values).all(axis=1)
    if bad.any():
        raise FileError(f"{table.place(int(bad.argmax()))}, {series.names[-1]}: a weight must be 0 or more")
    weighting = np.tile(np.where(column >= 0, column, 0), values.shape[1])
    return dataclasses.replace(series, values=values, names=series.names[:-1]), weighting


def _report(series: Series, rank: int, result: Result) -> Report:
    data, fitted = series.values, result.p
    poles = result.poles
    assert poles is not None
    missing = np.isnan(data)
    residual = float(np.sqrt(np.mean(np.abs(data - fitted)[~missing] ** 2)))
    spread = float(np.sqrt(np.nanmean(np.abs(data - np.nanmean(data, axis=0)) ** 2)))

    def draw(figure: "Figure") -> None:
        below = draw_overview(figure, series, fitted, 3)
        figures.singular_values(data, rank=rank, ax=below[0])
        figures.convergence(result, ax=below[1])
        figures.poles(poles, ax=below[2])

    return Report(
        result,
        summary={
            "data": describe_samples(series.names, data),
            "rank": str(rank),
            "poles": describe_poles(poles, real=data.dtype.kind != "c"),
            "residual": f"{residual:.4g} rms, against {spread:.4g} about the mean",
        },
        facts={
            "rank": rank,
            "columns": series.names,
            "samples": len(data),
            "missing": int(missing.sum()),
            "residual_rms": residual,
            "kernel": result.kernel,
            "poles": poles,
        },
        arrays={"p": fitted[:, 0] if fitted.shape[1] == 1 else fitted, "history": result.history},
        columns=[*series.labels.items(), *zip(series.names, fitted.T, strict=True)],
        draw=draw,
    )
