"""The inputs and outputs of a plant, from files whose columns are matched by their names."""

import os
import re
from collections.abc import Sequence

import click
import numpy as np

from ..checks import Array
from ..files.series import Series, take_series
from ..files.table import FileError, ReadOptions, Table, abridged
from ..labels.units import SAMPLE, SECONDS, duration, without_unit
from .options import opened
from .records import Records
from .report import counted, warn

INPUTS = click.option(
    "--inputs", multiple=True, metavar="COLUMNS", help="Names, numbers from 1 or ranges: u,3-5."
)
OUTPUTS = click.option(
    "--outputs", multiple=True, metavar="COLUMNS", help="Default: all other numbers but the time."
)
_SAME_STEP = 0.01  # of a step: what two clocks may differ by


def read_experiments(
    files: Sequence[str], inputs: Sequence[str], outputs: Sequence[str], reading: ReadOptions
) -> tuple[Records, int]:
    """Each with the inputs followed by the outputs; and the number of inputs."""
    found: list[Series] = []
    count = 0
    if absent := [file for file in files[1:] if file != "-" and "." not in file and not os.path.exists(file)]:
        raise FileError(
            f"{absent[0]}: there is no such file; several columns are given with commas, as in --inputs a,b"
        )
    for file in files:
        with opened(file, reading) as table:
            if found and (same := by_names(table, found[0].names)):
                found.append(take_series(table, reading, same, and_others=False))
            else:
                series, own = _as_given(table, inputs, outputs, reading)
                if found:
                    _require_alike(series, own, found[0], count, files[0])
                found.append(series)
                count = own
            if not has_step(found[-1], found[0].dt, found[0].unit):
                steps = (duration(each.dt, each.unit) for each in (found[-1], found[0]))
                raise FileError(
                    f"has a sample every {next(steps)}, but {files[0]} every {next(steps)}; resample one, or "
                    "give --dt if a clock is wrong"
                )
    return Records(found), count


def by_names(table: Table, names: Sequence[str]) -> list[int]:
    """The one column of each name, with or without its unit; or none at all."""
    found = [table.named(name) or table.named(without_unit(name)[0]) for name in names]
    columns = [each[0] for each in found if len(each) == 1]
    if len(set(columns)) != len(names):
        return []
    for index, name in zip(columns, names, strict=True):
        if (unit := without_unit(name)[1]) and without_unit(table.name(index))[1].lower() not in (
            "",
            unit.lower(),
        ):
            raise FileError(
                f"has {table.name(index)} for {name}; convert it, or correct the unit in its name"
            )
    return columns


def match_by_position(table: Table, columns: Sequence[int], names: Sequence[str], source: str) -> None:
    """Refuse columns whose names show that they are not these; and warn of those that have other names."""
    own = [table.name(index) for index in columns]
    if any(
        table.named(name) and index not in table.named(name)
        for index, name in zip(columns, names, strict=True)
    ):
        raise FileError(
            f"has {abridged(own)} where {source} has {abridged(names)}; give the columns one set of names"
        )
    is_named = all(table.columns[index].names for index in columns) and not any(map(is_numbered, names))
    if is_named and not all(map(table.named, names)):
        table.notes.append(f"{abridged(own)}: taken by position to be {abridged(names)}, as in {source}")


def is_numbered(name: str) -> bool:
    """Whether a column had no name, and goes by its place."""
    return bool(re.fullmatch(r"column \d+", name))


def has_step(series: Series, dt: float, unit: str) -> bool:
    """Whether the samples are so far apart, for all that is known."""
    if series.unit in SECONDS and unit in SECONDS:
        dt *= SECONDS[unit] / SECONDS[series.unit]
    elif SAMPLE in (series.unit, unit) or (series.unit and unit and series.unit != unit):
        return True
    return abs(series.dt / dt - 1) <= _SAME_STEP


def held_inputs(series: Series, count: int) -> Array:
    """The first columns, in which a missing sample is taken to be the one before it."""
    u = series.values[:, :count]
    if not (is_missing := np.isnan(u)).any():
        return u
    if is_missing.all(axis=0).any():
        raise FileError(f"the input {series.names[is_missing.all(axis=0).argmax()]} has no known sample")
    row, column = np.argwhere(is_missing)[0]
    warn(
        f"the inputs lack {counted(int(is_missing.sum()), 'value')}, the first of {series.names[column]} "
        f"near {series.table.place(row)}; each is taken to be the one before. To estimate them, use "
        "slra-cy ident"
    )
    rows = np.where(is_missing, is_missing.argmin(axis=0), np.arange(len(u))[:, None])
    return np.take_along_axis(u, np.maximum.accumulate(rows), 0)


def _as_given(
    table: Table, inputs: Sequence[str], outputs: Sequence[str], reading: ReadOptions
) -> tuple[Series, int]:
    driving, driven = table.find("--inputs", inputs), table.find("--outputs", outputs)
    if both := set(driving) & set(driven):
        raise FileError(
            f"{table.name(min(both))} is both an input and an output; "
            "--inputs and --outputs are columns, not counts"
        )
    return take_series(table, reading, driving + driven, and_others=not driven), len(driving)


def _require_alike(series: Series, inputs: int, first: Series, wanted: int, source: str) -> None:
    shapes = [(count, len(each.columns) - count) for count, each in ((inputs, series), (wanted, first))]
    if shapes[0] != shapes[1]:
        raise FileError(f"has {shapes[0]} inputs and outputs, but {source} has {shapes[1]}")
    match_by_position(series.table, series.columns, first.names, source)
