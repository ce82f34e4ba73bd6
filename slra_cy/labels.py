"""pandas objects in and out. pandas is never imported: whoever has one of its objects has loaded it."""

import sys
import warnings
from typing import Any

import numpy as np

from .checks import Array
from .errors import InputTypeError, warn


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


def labelled_like(data: Any, values: Array) -> Any:
    """`values` with the index and names of `data`, if it has any."""
    if not is_labelled(data):
        return values
    pandas = sys.modules["pandas"]
    if data.ndim == 1:
        return pandas.Series(values.ravel(), index=data.index, name=data.name)
    return pandas.DataFrame(values.reshape(data.shape), index=data.index, columns=data.columns)


def _is_even(index: Any) -> bool:
    if index.dtype.kind not in "mM" or len(index) < 3 or index.freq:
        return True
    steps = np.diff(index.asi8).astype(float)
    usual = np.median(steps)
    if usual and np.abs(steps / usual - 1).max() <= 0.25:
        return True
    with warnings.catch_warnings(action="ignore"):  # pandas warns of the answer's future type
        return index.inferred_freq is not None  # such as business days
