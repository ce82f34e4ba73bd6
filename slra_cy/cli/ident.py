"""`slra-cy ident`: a linear time-invariant model of the inputs and outputs in a file."""

import re
from typing import TYPE_CHECKING, Any

import click
import numpy as np

from ..applications.identification import LagSearch, Model, identify, search_lags
from ..files.series import Series, data_columns, take_series
from ..files.table import FileError, ReadOptions, abridged
from ..plot import figures
from .options import FILE, file_options, opened, search_options
from .report import Destinations, Report, describe_poles, describe_samples, draw_overview, progress

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _lags(_: click.Context, __: click.Parameter, value: str) -> range:
    match = re.fullmatch(r"(\d{1,4})(?:[-:](\d{1,4}))?", value)
    if not match or int(match[2] or match[1]) < int(match[1]):
        raise click.BadParameter(f"{value!r} is not a number of samples, such as 4, or a range, such as 1-6")
    return range(int(match[1]), int(match[2] or match[1]) + 1)


def _numbers(_: click.Context, __: click.Parameter, value: str | None) -> list[float] | None:
    try:
        return None if value is None else [float(part) for part in value.split(",")]
    except ValueError:
        raise click.BadParameter(f"{value!r} is not a list of numbers, such as 1,100") from None


@click.command()
@click.argument("files", metavar="FILE...", type=FILE, nargs=-1, required=True)
@click.option("--inputs", multiple=True, metavar="COLUMNS", help="Names, numbers from 1 or ranges: u,3-5.")
@click.option("--outputs", multiple=True, metavar="COLUMNS", help="Default: all other numbers but the time.")
@click.option(
    "--lag",
    "lags",
    required=True,
    callback=_lags,
    metavar="L",
    help="How many past samples the model uses. Of a range, such as 1-6, held-back data choose one.",
)
@click.option("--order", type=click.IntRange(0), metavar="N", help="An order below lag × outputs.")
@click.option("--exact-inputs", is_flag=True, help="The inputs have no noise: fit the outputs alone.")
@click.option("--at-rest", is_flag=True, help="Each experiment starts from a state of zero.")
@click.option("--center", is_flag=True, help="Model the deviations from each variable's mean.")
@click.option("--weights", callback=_numbers, metavar="W,W,...", help="1/variance of each input and output.")
@search_options
@file_options(samples=True)
def ident(
    files: tuple[str, ...],
    inputs: tuple[str, ...],
    outputs: tuple[str, ...],
    lags: range,
    order: int | None,
    exact_inputs: bool,
    at_rest: bool,
    center: bool,
    weights: list[float] | None,
    search: dict[str, Any],
    reading: ReadOptions,
    destinations: Destinations,
) -> None:
    """Identify a linear system from its inputs and outputs.

    Finds the system that has a trajectory nearest to the data, which may have missing samples. Each
    FILE is one experiment. --inputs and --outputs are columns, not counts. Without --inputs, the
    system is autonomous.

    \b
    slra-cy ident plant.csv --inputs 1 --outputs 2 --lag 4
    slra-cy ident plant.xlsx --inputs valve --outputs level,flow --lag 1-6 -o model.mat
    """
    if not inputs and not outputs:
        raise click.UsageError("Give --inputs, or --outputs alone for an autonomous system.")
    inputs = tuple(choice for choice in inputs if choice not in ("0", "none"))
    experiments, counts = zip(*(_read(file, inputs, outputs, reading) for file in files), strict=True)
    shapes = [(count, len(series.names) - count) for count, series in zip(counts, experiments, strict=True)]
    for file, shape in zip(files, shapes, strict=True):
        if shape != shapes[0]:
            raise FileError(f"{file}: has {shape} inputs and outputs, but {files[0]} has {shapes[0]}")

    records = [series.values for series in experiments]
    means = np.ma.masked_invalid(np.vstack(records)).mean(axis=0).filled(0) * center
    records = [record - means for record in records]
    options: dict[str, Any] = {
        "exact": "inputs" if exact_inputs else None,
        "initial": 0 if at_rest else None,
        "weights": weights,
    }
    with progress("identifying") as callback:
        tried = search_lags(records, counts[0], lags, **options, **search) if len(lags) > 1 else None
        lag = tried.lag if tried else lags[0]
        model = identify(records, counts[0], lag, order=order, callback=callback, **options, **search)
    _report(experiments, means, model, tried).deliver(destinations)


def _read(
    file: str, inputs: tuple[str, ...], outputs: tuple[str, ...], reading: ReadOptions
) -> tuple[Series, int]:
    """The inputs followed by the outputs, and the number of inputs."""
    with opened(file, reading) as table:
        driving = table.find("--inputs", inputs)
        driven = table.find("--outputs", outputs) or data_columns(table, driving)
        if both := set(driving) & set(driven):
            raise FileError(
                f"{table.name(min(both))} is both an input and an output; "
                "--inputs and --outputs are columns, not counts"
            )
        return take_series(table, driving + driven, reading.gaps), len(driving)


def _report(experiments: tuple[Series, ...], means: Any, model: Model, tried: LagSearch | None) -> Report:
    first, names = experiments[0], experiments[0].names
    data = np.vstack([series.values for series in experiments])
    fitted = np.vstack(model.trajectory) + means
    lengths = [len(series.values) for series in experiments]
    labels = [
        (name, np.concatenate([series.labels[name] for series in experiments]))
        for name in first.labels
        if all(name in series.labels for series in experiments)
    ]
    if len(experiments) > 1:
        labels.insert(0, ("experiment", np.repeat(np.arange(1, len(lengths) + 1), lengths)))

    def draw(figure: "Figure") -> None:
        left, right = draw_overview(figure, first, fitted[: lengths[0]], 2)
        figures.convergence(model, ax=left)
        figures.poles(model, ax=right)

    return Report(
        model,
        summary={
            "data": describe_samples(names, data) + f" in {len(lengths)} experiments" * (len(lengths) > 1),
            "inputs": abridged(names[: model.inputs]) or "none",
            "outputs": abridged(names[model.inputs :]),
            "held back": _describe_search(tried) if tried else "",
            "model": f"lag {model.lag}, order {model.order}",
            "poles": describe_poles(model.poles, real=True),
            "fit": f"{model.fit:.2f}%",
        },
        facts={
            "inputs": names[: model.inputs],
            "outputs": names[model.inputs :],
            "samples": lengths,
            "missing": int(np.isnan(data).sum()),
            **{name: getattr(model, name) for name in ("lag", "order", "fit", "A", "B", "C", "D", "kernel")},
            "poles": model.poles.astype(complex),
            "initial_states": model.initial_states,
            "means": means,
            **({"lags": tried.lags, "scores": tried.scores} if tried else {}),
        },
        arrays={"trajectory": fitted, "history": model.history},
        columns=[*labels, *zip(names, fitted.T, strict=True)],
        draw=draw,
    )


def _describe_search(tried: LagSearch) -> str:
    return "\n".join(
        f"lag {lag}: " + (tried.errors[lag].cause if lag in tried.errors else f"fit {score:.2f}%")
        for lag, score in zip(tried.lags.tolist(), tried.scores, strict=True)
    )
