"""`slra-cy ident`: a linear time-invariant model of the inputs and outputs in a file."""

import re
from typing import Any

import click
import numpy as np

from ..applications.identification import LagSearch, identify, search_lags
from ..applications.identification.doubts import centring_doubt
from ..checks import Array
from ..files.table import ReadOptions
from ..labels.units import duration
from .experiments import INPUTS, OUTPUTS, read_experiments
from .models import named, report_of_model
from .options import FILE, LEVEL, file_options, numbers, search_options
from .report import Destinations, as_typed, progress, warn

_MOST_POLES = 8  # that are listed


def _lags(_: click.Context, __: click.Parameter, value: str) -> range:
    match = re.fullmatch(r"(\d{1,4})(?:[-:](\d{1,4}))?", value)
    if not match or int(match[2] or match[1]) < int(match[1]):
        raise click.BadParameter(f"{value!r} is not a number of samples, such as 4, or a range, such as 1-6")
    return range(int(match[1]), int(match[2] or match[1]) + 1)


@click.command()
@click.argument("files", metavar="FILE...", type=FILE, nargs=-1, required=True)
@INPUTS
@OUTPUTS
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
@click.option("--weights", callback=numbers, metavar="W,W,...", help="1/variance of each input and output.")
@LEVEL
@search_options(starts=True)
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
    level: float,
    search: dict[str, Any],
    reading: ReadOptions,
    destinations: Destinations,
) -> None:
    """Identify a linear system from its inputs and outputs.

    Finds the system that has a trajectory nearest to the data, which may have missing samples. Each
    FILE is one experiment. --inputs and --outputs are columns, not counts. Without --inputs, the
    system is autonomous. For a model that is to simulate a plant, use `system`.

    \b
    slra-cy ident plant.csv --inputs 1 --outputs 2 --lag 4
    slra-cy ident plant.xlsx --inputs valve --outputs level,flow --lag 1-6 -o model.mat
    """
    if not inputs and not outputs:
        raise click.UsageError("Give --inputs, or --outputs alone for an autonomous system.")
    inputs = tuple(choice for choice in inputs if choice not in ("0", "none"))
    records, count = read_experiments(files, inputs, outputs, reading)
    means = np.ma.masked_invalid(records.values).mean(axis=0).filled(0) * center
    w = [series.values - means for series in records.experiments]
    options: dict[str, Any] = {
        "exact": "inputs" if exact_inputs else None,
        "initial": 0 if at_rest else None,
        "weights": weights,
    }
    with progress("identifying") as callback:
        tried = search_lags(w, count, lags, **options, **search) if len(lags) > 1 else None
        lag = tried.lag if tried else lags[0]
        model = named(identify(w, count, lag, order=order, callback=callback, **options, **search), records)
    if center and (doubt := centring_doubt(model)):
        warn(f"--center: {as_typed(doubt)}")
    summary = {
        "held back": _describe_search(tried) if tried else "",
        "model": f"lag {model.lag}, order {model.order}",
        "poles": _describe_poles(model.poles, model.dt, records.first.unit),
        "fit": f"{model.fit:.2f}%",
    }
    report = report_of_model(model, records, summary, level, means)
    report.facts |= {"lag": model.lag, "kernel": model.kernel, "means": means}
    report.facts |= {"lags": tried.lags, "scores": tried.scores} if tried else {}
    report.deliver(destinations)


def _describe_poles(poles: Array, dt: float, unit: str) -> str:
    """A line for each pole or conjugate pair, the slowest first."""
    lines = []
    for pole in poles[poles.imag >= 0]:
        line, facts = f"{pole.real: .4f}", []
        if pole.imag:
            line += f" ± {pole.imag:.4f}i"
            facts = [
                f"modulus {abs(pole):.4f}",
                f"period {duration(2 * np.pi * dt / np.angle(pole), unit, 4)}",
            ]
        if 0 < abs(pole) < 1 and (pole.imag or pole.real > 0):
            facts.append(f"time constant {duration(-dt / np.log(abs(pole)), unit, 4)}")
        lines.append(line + f"  ({', '.join(facts)})" * bool(facts))
    return "\n".join(
        lines[:_MOST_POLES] + [f" and {len(lines) - _MOST_POLES} more"] * (len(lines) > _MOST_POLES)
    )


def _describe_search(tried: LagSearch) -> str:
    return "\n".join(
        f"lag {lag}: " + (tried.errors[lag].cause if lag in tried.errors else f"fit {score:.2f}%")
        for lag, score in zip(tried.lags.tolist(), tried.scores, strict=True)
    )
