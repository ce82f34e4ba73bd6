"""`slra-cy system`: a model of a plant that simulates its outputs from its inputs."""

from typing import Any

import click
import numpy as np

from ..applications.identification import fit_system
from ..applications.identification.summary import cautions, findings
from ..files.table import ReadOptions
from .experiments import INPUTS, OUTPUTS, held_inputs, read_experiments
from .models import named, report_of_model
from .options import FILE, LEVEL, file_options, quantity, search_options
from .records import in_samples
from .report import Destinations, as_typed, progress


def _delays(_: click.Context, __: click.Parameter, value: str | None) -> list[tuple[float, str]]:
    words = {"0": (0.0, ""), "auto": (np.nan, "")}
    return [words.get(part.strip()) or quantity(part) for part in (value or "auto").split(",")]


@click.command()
@click.argument("files", metavar="FILE...", type=FILE, nargs=-1, required=True)
@INPUTS
@OUTPUTS
@click.option(
    "--order", type=click.IntRange(0), metavar="N", help="The number of states, besides the delays."
)
@click.option(
    "--delay",
    callback=_delays,
    metavar="D,...",
    help="Of all inputs or of each: samples, a time such as 20s, or auto.",
)
@click.option("--offset/--no-offset", default=None, help="Whether the outputs have a constant added.")
@click.option("--drift/--no-drift", default=False, help="Whether they drift in a straight line. Default: no.")
@click.option("--feedthrough/--no-feedthrough", default=None, help="Whether a delayed input acts at once.")
@click.option(
    "--stable/--no-stable", default=None, help="Keep the poles inside the unit circle, or leave them free."
)
@LEVEL
@search_options(starts=False)
@file_options(samples=True)
def system(
    files: tuple[str, ...],
    inputs: tuple[str, ...],
    outputs: tuple[str, ...],
    delay: list[tuple[float, str]],
    level: float,
    search: dict[str, Any],
    reading: ReadOptions,
    destinations: Destinations,
    **options: Any,
) -> None:
    """Model a plant from a step test or any other record.

    Finds the gain, time constants, dead time and operating point whose simulation is nearest to the
    outputs. What no option sets is chosen from the data. Each FILE is one experiment, as it was
    measured. An output in MAT or NPZ form is a model for `simulate`.

    \b
    slra-cy system step_test.csv --inputs heater --output model.mat --plot model.png
    """
    if not inputs:
        raise click.UsageError("Give --inputs, the columns that drive the plant.")
    records, count = read_experiments(files, inputs, outputs, reading)
    first = records.first
    u = [held_inputs(series, count) for series in records.experiments]
    y = [series.values[:, count:] for series in records.experiments]
    delays = [round(in_samples("--delay", size, unit, first)) if unit else size for size, unit in delay]
    with progress("identifying") as callback:
        options |= search | {"delay": delays if len(delays) > 1 else delays[0], "callback": callback}
        model = named(fit_system(u, y, dt=first.dt, **options), records)
    summary = {title: "\n".join(lines) for title, lines in findings(model, first.unit).items()}
    summary = {"order": str(model.order)} | summary | {"note": as_typed("\n".join(cautions(model)))}
    report = report_of_model(model, records, summary, level)
    report.facts |= {
        "gain": model.gain,
        "gain_error": model.errors.gain,
        "poles_error": model.errors.poles,
        "delay": model.delay,
        "operating_inputs": model.operating_point.inputs,
        "operating_outputs": model.operating_point.outputs,
        "drift": model.drift,
        "simulation_fit": model.simulation_fit(),
    }
    report.deliver(destinations)
