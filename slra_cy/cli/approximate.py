"""`slra-cy approximate`: a series as a trend and cycles, with its gaps filled and a forecast."""

import dataclasses
import warnings
from collections.abc import Sequence
from typing import Any

import click
import numpy as np

from ..applications.exponentials import ExponentialFit, fit_exponentials
from ..applications.exponentials.doubts import QUIET_START, onset
from ..applications.identification.experiments import transposition_hint
from ..checks import Array
from ..errors import InputError
from ..files.series import Series, take_series
from ..files.table import FileError, ReadOptions, Table
from ..solvers.poles.families import FAMILIES
from ..solvers.poles.records import WIDEST_SPAN
from .modes import report_of_each, report_of_fit
from .options import FILE, LEVEL, file_options, opened, quantity, search_options
from .records import in_samples
from .report import Destinations, progress, warn


def _poles(_: click.Context, __: click.Parameter, value: str | None) -> list[complex]:
    try:
        return (
            [complex(part.replace("i", "j").replace(" ", "")) for part in value.split(",")] if value else []
        )
    except ValueError:
        raise click.BadParameter(f"{value!r} is not a list of numbers, such as 1,1 or 0.8+0.5i") from None


def _periods(_: click.Context, __: click.Parameter, value: str | None) -> list[tuple[float, str]]:
    return [quantity(part) for part in value.split(",")] if value else []


def _horizon(_: click.Context, __: click.Parameter, value: str | None) -> tuple[float, str]:
    size, unit = (0, "") if value in (None, "0") else quantity(value)
    if not unit and size % 1:
        raise click.BadParameter(f"{value!r} is neither a number of samples nor a time with its unit")
    return size, unit


@click.command()
@click.argument("file", type=FILE)
@click.option(
    "-r",
    "--rank",
    type=click.IntRange(1),
    metavar="R",
    help="The number of poles: 1 for a decay, 2 for an oscillation. Default: chosen from the data.",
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
@click.option(
    "--forecast", callback=_horizon, metavar="N", help="So many more samples, or a time such as 5years."
)
@LEVEL
@click.option("--modes", type=click.Choice(list(FAMILIES)), default="any", help="What the free poles may be.")
@click.option(
    "--known-poles", callback=_poles, metavar="Z,...", help="1 is a constant, and 1,1 a straight line."
)
@click.option(
    "--known-periods", callback=_periods, metavar="T,...", help="Of steady cycles, such as 1year,6months."
)
@click.option("--robust", is_flag=True, help="Find spikes, and leave them out.")
@click.option(
    "--noise-order", type=click.IntRange(0), default=0, metavar="N", help="Model the noise as autoregressive."
)
@click.option(
    "--shared-poles/--no-shared-poles", default=True, help="Whether the columns have one set of modes."
)
@search_options(starts=True)
@file_options(samples=True)
def approximate(
    file: str,
    columns: tuple[str, ...],
    weights: str | None,
    forecast: tuple[float, str],
    level: float,
    known_poles: list[complex],
    known_periods: list[tuple[float, str]],
    search: dict[str, Any],
    reading: ReadOptions,
    destinations: Destinations,
    **options: Any,
) -> None:
    """Find the trend and cycles of a series, fill its gaps, and forecast it.

    Fits a sum of exponentials and damped oscillations, which is the nearest series whose Hankel matrix
    has a low rank. FILE is text, xlsx, MAT, NPY, NPZ or WAV, or - for standard input.

    \b
    slra-cy approximate co2.csv --forecast 5years --output fit.csv --plot fit.png
    """
    with opened(file, reading) as table:
        series, weighting = _read(table, columns, weights, reading)
        if hint := transposition_hint([series.values]):
            table.notes.append(hint.removeprefix("; ") + ", or --transpose")
    (count, width), rank = series.values.shape, options["rank"]
    width = width if options["shared_poles"] else 1
    if rank and not (known_poles or known_periods) and width * (count - rank) <= rank:
        most = (width * count - 1) // (width + 1)
        raise InputError("rank", f"is {rank}, which fits any {count} samples exactly; give at most {most}")
    steps = max(round(in_samples("--forecast", *forecast, series)), 1) if forecast[1] else int(forecast[0])
    known = [*known_poles, *(_pole_of(*period, series) for period in known_periods)]
    _warn_of_quiet_start(series, weighting)
    with progress("fitting") as callback:
        options |= search | {
            "dt": series.dt,
            "weights": weighting,
            "known_poles": known,
            "callback": callback,
        }
        found = fit_exponentials(series.values, **options)
    if isinstance(found, ExponentialFit):
        report_of_fit(series, found, steps, level).deliver(destinations)
    else:
        report_of_each(series, found, steps, level).deliver(destinations)


def _read(
    table: Table, choices: Sequence[str], weights: str | None, reading: ReadOptions
) -> tuple[Series, Array | None]:
    weighted = table.find("--weights", [weights]) if weights else []
    if len(weighted) > 1:
        raise FileError(f"--weights gives {len(weighted)} columns; give one")
    chosen = table.find("--columns", choices)
    if len(table.lines) == 1 and not weighted:  # as Octave saves a row vector
        table = dataclasses.replace(
            table, columns=[table.columns[i] for i in chosen] or table.columns
        ).transposed()
        table.columns[0].names, chosen = ["series"], [0]
    series = take_series(table, reading, weighted + chosen, not chosen, *weighted)
    if not weighted:
        return series, None
    values, column = series.values[:, 1:], series.values[:, 0].real
    bad = ~(column >= 0) & ~np.isnan(values).all(axis=1)
    if bad.any():
        raise FileError(f"{table.place(int(bad.argmax()))}, {series.names[0]}: a weight must be 0 or more")
    series = dataclasses.replace(series, values=values, columns=series.columns[1:])
    return series, _within_span(table, np.where(column >= 0, column, 0))


def _warn_of_quiet_start(series: Series, weights: Array | None) -> None:
    """In the file's terms, in place of the library's warning."""
    warnings.filterwarnings("ignore", QUIET_START)
    known = ~np.isnan(series.values) & (True if weights is None else weights[:, None] > 0)
    if (first := onset(series.values, known)) is not None:
        time = series.shown(series.times()[[first]])[0].replace(" ", "T")
        warn(
            f"{QUIET_START} until {time} and then sets in at once, as no sum of exponentials does, so the "
            f"modes may be false. For a ring-down, give --from {time}"
        )


def _within_span(table: Table, weights: Array) -> Array:
    """The heaviest samples are met all the same, and the lightest have no say."""
    positive = weights[weights > 0]
    if not positive.size or positive.max() <= WIDEST_SPAN * positive.min():
        return weights
    heaviest = min(positive.max(), np.quantile(positive, 0.5, method="lower") * WIDEST_SPAN**0.75)
    lightest = 2 * heaviest / WIDEST_SPAN
    table.notes.append(
        f"the weights span too much: those over {heaviest:.3g} are taken as that, "
        f"and those under {lightest:.3g} as 0"
    )
    return np.where(weights < lightest, 0, np.minimum(weights, heaviest))


def _pole_of(period: float, unit: str, series: Series) -> complex:
    samples = in_samples("--known-periods", period, unit, series) if unit else period / series.dt
    if samples < 2 - 1e-9:
        raise click.BadParameter("a period must be at least two samples long", param_hint="'--known-periods'")
    return -1 if samples < 2 + 1e-9 else complex(np.exp(2j * np.pi / samples))
