"""Series and DataFrames as numbers and a sample time, and numbers with their labels."""

import sys
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..checks import Array
from ..errors import InputError, InputTypeError, warn
from .units import SECONDS, without_unit


def is_labelled(data: Any) -> bool:
    """Whether `data` is a Series or a DataFrame."""
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(data, pandas.Series | pandas.DataFrame)


def unlabelled(name: str, data: Any) -> Any:
    """The numbers of a Series or DataFrame, with NaN for NA. Anything else is returned as it is."""
    if not is_labelled(data):
        return data
    kinds = data.dtypes.items() if data.ndim == 2 else [(data.name, data.dtype)]
    for column, dtype in kinds:
        if dtype.kind in "mM" or (dtype.kind == "O" and dtype != np.dtype(object)):
            where = f"column {column!r} holds" if data.ndim == 2 else "holds"
            raise InputTypeError(name, f"{where} {dtype}, not numbers; drop it, or make it the index")
    if not _is_even(data.index):
        warn(
            f"{name}: the dates of the index are not evenly spaced, but the rows are taken to be; "
            "asfreq() makes absent rows into missing samples",
        )
    values = data.to_numpy()
    return np.where(data.isna().to_numpy(), np.nan, values) if values.dtype.hasobject else values


def by_name(name: str, data: Any, wanted: Sequence[Any] | None) -> Any:
    """The wanted columns of a DataFrame, in their order. Anything else is returned as it is.

    Columns of other names are taken by position, with a warning, unless a name shows that to be wrong.
    """
    if wanted is None or not is_labelled(data) or data.ndim == 1 or list(data.columns) == list(wanted):
        return data
    columns, wanted = list(data.columns), list(wanted)
    if len(set(wanted)) == len(wanted) and all(columns.count(each) == 1 for each in wanted):
        return data[wanted]
    own, needed = ([without_unit(str(each).casefold()) for each in side] for side in (columns, wanted))
    places = [[k for k, each in enumerate(own) if each[0] == bare] for bare, _ in needed]
    if all(len(each) == 1 for each in places) and len({each[0] for each in places}) == len(wanted):
        for (k,), (_, unit), title in zip(places, needed, wanted, strict=True):
            if unit and own[k][1] not in ("", unit):
                raise InputError(
                    name, f"has the column {columns[k]!r}, but needs {title!r}; convert its unit"
                )
        return data.iloc[:, [k for (k,) in places]]
    numbered = list(range(len(columns)))
    if numbered in (columns, wanted) or (len(columns) != len(wanted) and not set(columns) & set(wanted)):
        return data
    pairs = zip(columns, wanted, strict=False)
    if len(columns) != len(wanted) or any(a != b and (a in wanted or b in columns) for a, b in pairs):
        raise InputError(name, f"has the columns {columns}, but needs {wanted}")
    warn(f"{name}: the columns {columns} are taken, by position, to be {wanted}; rename them to be sure")
    return data


def labelled_like(data: Any, values: Array) -> Any:
    """`values` with the index and names of `data`, if it has any."""
    if not is_labelled(data):
        return values
    pandas = sys.modules["pandas"]
    if data.ndim == 1:
        return pandas.Series(values.ravel(), index=data.index, name=data.name)
    return pandas.DataFrame(values.reshape(data.shape), index=data.index, columns=data.columns)


def sample_time(name: str, data: Any) -> float:
    """The step of the index, in seconds if it holds dates or times; 1 if there is none."""
    if not is_labelled(data):
        return 1.0
    step = index_step(data.index)
    is_uneven = (
        data.index.dtype.kind in "iuf"
        and len(data) > 1
        and not _has_even_steps(np.asarray(data.index, float))
    )
    if is_uneven or not step > 0:
        raise InputError(
            name,
            "its index must rise in even steps, to give dt. reindex() makes absent rows into missing samples",
        )
    return step


def check_step(name: str, data: Any, dt: float) -> None:
    """Warn of an index whose step is not `dt`, in any usual unit if it holds times. 1 is no step."""
    if not is_labelled(data) or dt == 1 or len(data) < 2:
        return
    is_timed, step = (
        data.index.dtype.kind in "mM" or hasattr(data.index, "to_timestamp"),
        index_step(data.index),
    )
    sizes = [*SECONDS.values(), 7 * SECONDS["day"]] if is_timed else [1]
    if (is_timed or step != 1) and not any(abs(step / (dt * size) - 1) < 0.03 for size in sizes):
        warn(
            f"{name}: the index has a step of {step:.6g}{' s' * is_timed}, but the model one of {dt:.6g}, "
            "which is used; resample the data"
        )


def index_step(index: Any) -> float:
    """The mean step of an even index, and else the usual one; 1 if it holds neither numbers nor times."""
    index = index.to_timestamp() if hasattr(index, "to_timestamp") else index
    if len(index) < 2 or index.dtype.kind not in "iufmM":
        return 1.0
    is_time = index.dtype.kind in "mM"
    times = np.asarray((index - index[0]).total_seconds() if is_time else index, float)
    is_even = _is_even(index) if is_time else _has_even_steps(times)
    return float((times[-1] - times[0]) / (len(times) - 1) if is_even else np.median(np.diff(times)))


def _has_even_steps(times: Array) -> bool:
    """To within a quarter of a step, as months are, and times that were rounded."""
    steps = np.diff(times).astype(float)
    usual = np.median(steps)
    return bool(usual and np.abs(steps / usual - 1).max() <= 0.25)


def _is_even(index: Any) -> bool:
    if hasattr(index, "to_timestamp"):  # a PeriodIndex has its frequency, whatever rows it lacks
        index = index.to_timestamp()
        index.freq = None
    if index.dtype.kind not in "mM" or len(index) < 3 or index.freq:
        return True
    if _has_even_steps(index.asi8):
        return True
    return calendar_step(index) is not None


def calendar_step(index: Any) -> Any:
    """The frequency of an index of dates, such as business days, whether or not it says so; or None."""
    with warnings.catch_warnings(action="ignore"):  # pandas warns of the answer's future type
        return index.freq or index.inferred_freq
