"""`slra-cy simulate`: a saved model's outputs for the inputs in a file."""

from collections.abc import Sequence
from dataclasses import replace

import click
import numpy as np

from ..applications.identification import Model
from ..checks import Array
from ..errors import InputError, NumericalError
from ..files.models import read_model
from ..files.series import Series, take_series
from ..files.table import FileError, ReadOptions, Table, abridged
from ..labels.units import SAMPLE, duration
from ..plot.pages import draw_record
from .experiments import by_names, has_step, held_inputs, is_numbered, match_by_position
from .options import FILE, file_options, opened
from .records import Records
from .report import Destinations, Report

_STARTS = {
    "rest": "at the model's operating point",
    "steady": "in the steady state of the first inputs",
    "fitted": "in the state that fits the measured outputs best",
}


@click.command()
@click.argument("model", type=click.Path(readable=False))
@click.argument("file", type=FILE)
@click.option(
    "--inputs", multiple=True, metavar="COLUMNS", help="Default: those that have the model's names."
)
@click.option(
    "--outputs", multiple=True, metavar="COLUMNS", help="Measured outputs, to compare. Default: likewise."
)
@click.option(
    "--initial-state",
    type=click.Choice(list(_STARTS)),
    default="rest",
    help="At the operating point (the default), steady under the first inputs, or fitted to the outputs.",
)
@file_options(samples=True)
def simulate(
    model: str,
    file: str,
    inputs: tuple[str, ...],
    outputs: tuple[str, ...],
    initial_state: str,
    reading: ReadOptions,
    destinations: Destinations,
) -> None:
    """Apply a saved model to new inputs.

    MODEL is a MAT or NPZ file from `system` or `ident`, or one that a program has saved. If FILE holds
    the outputs too, the simulation is compared with them.

    \b
    slra-cy simulate model.mat schedule.csv --output expected.csv --plot expected.png
    """
    with open(model, "rb") as saved:
        plant, unit = read_model(saved, "MODEL", click.format_filename(model))
    if not plant.inputs:
        raise InputError(
            "MODEL", f"{model} holds a model without inputs; to forecast, use approximate --forecast"
        )
    reading = replace(reading, wanted=(*reading.wanted, *(name for side in plant._titles for name in side)))
    with opened(file, reading) as table:
        series = _read(table, plant, inputs, outputs, reading)
        _check_step(series, plant.dt, unit)
        if initial_state == "fitted" and len(series.columns) == plant.inputs:
            raise FileError(
                "has no measured outputs, to which --initial-state could be fitted; give --outputs"
            )
    if series.unit == SAMPLE != unit:
        series = replace(series, dt=plant.dt, unit=unit, source="the model")
    _report(plant, series, initial_state).deliver(destinations)


def _check_step(series: Series, dt: float, unit: str) -> None:
    own, notes = duration(series.dt, series.unit), series.table.notes
    if not has_step(series, dt, unit):
        is_uneven = any("not evenly" in note for note in notes)
        raise FileError(
            f"{'is not evenly spaced' if is_uneven else f'has a sample every {own}'}, but the model needs "
            f"one every {duration(dt, unit)}; resample it, or give --dt if its clock is wrong"
        )
    if unit == SAMPLE != series.unit and series.dt != 1:
        notes.append(f"the model does not know its step, and is taken to have this file's, {own}")


def _read(
    table: Table, model: Model, inputs: Sequence[str], outputs: Sequence[str], reading: ReadOptions
) -> Series:
    """The inputs, followed by all of the outputs or by none."""
    wanted, results = model._titles
    is_whole = len(table.columns) > model.inputs  # else a column's number says nothing of its part
    driving = (
        table.find("--inputs", inputs) or by_names(table, wanted) or _by_numbers(table, wanted) * is_whole
    )
    driven = (
        table.find("--outputs", outputs) or by_names(table, results) or _by_numbers(table, results) * is_whole
    )
    driven = driven if outputs or not set(driven) & set(driving) else []
    if outputs and len(driven) != model.outputs:
        raise FileError(f"--outputs gives {len(driven)} columns, but the model has {abridged(results)}")
    if driving:
        if len(driving) != model.inputs:
            raise FileError(f"--inputs gives {len(driving)} columns, but the model has {abridged(wanted)}")
        return take_series(table, reading, driving + driven, and_others=False)
    series = take_series(table, reading)
    if len(series.columns) != model.inputs or driven:
        raise FileError(
            f"has {abridged(series.names)}, but the model needs {abridged(wanted)}; give --inputs"
        )
    if model.input_names:
        match_by_position(table, series.columns, wanted, "the model")
    return series


def _by_numbers(table: Table, names: Sequence[str]) -> list[int]:
    """For a model of a file that had no names, in another such file."""
    places = [int(name.split()[1]) - 1 for name in names if is_numbered(name)]
    is_there = all(place < len(table.columns) and not table.columns[place].names for place in places)
    return places if is_there and len(places) == len(names) else []


def _simulated(model: Model, u: Array, y: Array, start: str) -> tuple[Array, Array | None]:
    """The outputs, and their fit to any that were measured."""
    data = model._measured(u, y)[0] if y.size and not np.isnan(y).all() else None
    with np.errstate(all="ignore"):
        found = model._nearest(data)[0] if data and start == "fitted" else model.simulate(u, start)
    if not np.isfinite(found).all():
        raise NumericalError("MODEL", "is unstable, and its simulation of these inputs overflows")
    return found, data and data.after(model.delay.max() * (start == "fitted")).fits(found)


def _report(model: Model, series: Series, start: str) -> Report:
    u, y = held_inputs(series, model.inputs), series.values[:, model.inputs :]
    (found, fits), records = _simulated(model, u, y, start), Records([series])
    inputs, outputs = series.names[: model.inputs], series.names[model.inputs :] or model._titles[1]

    def listed(values: Array) -> str:
        return abridged([f"{name} {value:.1f}%" for name, value in zip(outputs, values, strict=True)])

    lines = [] if fits is None else [listed(fits)]
    if fits is not None and start != "fitted" and ((best := model.simulation_fit(u, y)) > fits + 1).any():
        lines.append(f"{listed(best)} with --initial-state fitted")
    ranges = zip(outputs, found.min(axis=0), found.max(axis=0), found[-1], strict=True)
    view, whole = records.view(), np.hstack([u, found])
    view = view._replace(names=[*view.names, *outputs][: whole.shape[1]])
    data = np.hstack([u, y if y.size else np.full(found.shape, np.nan)])
    return Report(
        None,
        summary={
            **records.summary(),
            "start": _STARTS[start],
            "simulation": "\n".join(
                "{}: between {:.5g} and {:.5g}, and at the end {:.5g}".format(*each) for each in ranges
            ),
            "simulation fit": "\n".join(lines),
        },
        facts={
            "inputs": inputs,
            "outputs": outputs,
            "samples": len(u),
            **records.facts(),
            **({} if fits is None else {"simulation_fit": fits}),
            "y": found,
        },
        arrays={"u": u, "time": records.times()},
        columns=[*records.labels(), *zip(inputs + outputs, whole.T, strict=True)],
        draw=lambda figure: draw_record(figure, view, data, whole, model.inputs, "simulation"),
    )
