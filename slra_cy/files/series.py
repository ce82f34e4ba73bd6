"""The columns of a table that a command works on, as a matrix with names and times."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..checks import Array
from .table import FileError, Table
from .time_axis import check_spacing, time_columns


@dataclass
class Series:
    """Evenly spaced samples.

    Attributes
    ----------
    values : ndarray
        One row a sample and one column a variable, with NaN where one is missing.
    names : list of str
        The variables' names.
    labels : dict
        The file's columns of times and dates by name, to be written beside a result.
    times : ndarray or None
        The samples' times, as numbers or datetime64.
    time_name : str
        What to write under the horizontal axis.
    """

    values: Array
    names: list[str]
    labels: dict[str, Array]
    times: Array | None
    time_name: str = "sample"


def data_columns(table: Table, taken: Sequence[int] = ()) -> list[int]:
    """The columns of numbers that do not tell the time, apart from those taken."""
    left_out = {*time_columns(table, taken), *taken}
    found = [i for i, column in enumerate(table.columns) if column.is_data and i not in left_out]
    if not found:
        raise FileError(f"has no {'other ' if taken else ''}column of numbers")
    return found


def take_series(table: Table, columns: Sequence[int], gaps: str | None) -> Series:
    """The given columns, once the file's times have shown that no row is absent."""
    for index in columns:
        table.numbers(index)
    for index in set(time_columns(table)) & set(columns):
        if table.columns[index].names:
            table.notes.append(
                f"column {index + 1}, {table.name(index)}, looks like a time, but is used as data"
            )
    axis = time_columns(table, columns)
    times = check_spacing(table, axis, gaps)
    names = {index: table.name(index) if table.columns[index].names else "time" for index in axis}
    labels = {}
    for index, name in sorted(names.items()):
        dates = table.columns[index].dates
        labels[name] = table.numbers(index) if dates is None else np.array(dates, object)
    values = np.column_stack([table.numbers(index) for index in columns])
    time_name = "sample" if times is None else names[axis[0]]
    return Series(values, [table.name(index) for index in columns], labels, times, time_name)
