"""The forms in which callers give data, weights, exact variables and initial conditions, and their checks."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...checks import Array, as_array, as_integer, require_finite
from ...errors import InputError
from ...labels import by_name, is_labelled, unlabelled
from .experiments import Experiments, is_list, is_sequence, transposition_hint, which_experiment

Names = tuple[Any, ...] | None


def read_data(w: Any, inputs: Any, weights: Any, exact: Any) -> Experiments:
    """`read_experiments`, where `exact` may be "inputs"."""
    if isinstance(exact, str):
        if exact != "inputs":
            raise InputError("exact", f"must be column numbers or 'inputs', not {exact!r}")
        exact = np.arange(min(as_integer("inputs", inputs), read_experiments(w).variables))
    return read_experiments(w, weights, exact)


def read_experiments(w: Any, weights: Any = None, exact: Any = None, first_index: int = 0) -> Experiments:
    """Check the data and their weights. `exact` holds column numbers that count from `first_index`."""
    w = matched("w", w)
    records = read_records(w)
    weights = _read_weights(matched("weights", weights, names_of(w)), records)
    parts = _one_each("exact", exact, len(records)) if _is_list_of_parts(exact, 1) else [exact] * len(records)
    for k, part in enumerate(parts):
        if part is not None:
            weights[k] = weights[k].copy()
            weights[k][:, _read_indices(part, records[0].shape[1], first_index)] = np.inf
    return Experiments(records, weights, [record[:0] for record in records], w)


def with_pasts(data: Experiments, initial: Any, lag: int) -> Experiments:
    """`initial` is None, 0 or lag×q samples; or one of these for each experiment."""
    count, q = len(data.records), data.variables
    if _is_list_of_parts(initial, 2) or (
        is_sequence(initial) and len(initial) == count != lag * q and _all_scalar(initial)
    ):
        parts = _one_each("initial", initial, count)
    elif initial is not None and (samples := as_array("initial", initial)).ndim == 3:
        parts = _one_each("initial", list(samples.transpose(2, 0, 1)), count)
    else:
        parts = [initial] * count
    return replace(
        data, pasts=[_read_past(by_name("initial", part, names_of(data.given)), lag, q) for part in parts]
    )


def names_of(data: Any) -> Names:
    """The columns of the first DataFrame among the experiments, or the name of the first Series."""
    first = next(filter(is_labelled, listed(data)), None)
    if first is None or (first.ndim == 1 and first.name is None):
        return None
    return tuple(first.columns) if first.ndim == 2 else (first.name,)


def matched(name: str, data: Any, names: Names = None) -> Any:
    """Experiments whose DataFrames have the columns `names`, or else those of the first among them."""
    names = names or names_of(data)
    return [by_name(name, part, names) for part in data] if is_list(data) else by_name(name, data, names)


def listed(data: Any) -> list[Any]:
    """A list of experiments as it is, and anything else as a list of one."""
    return list(data) if is_list(data) else [data]


def read_records(w: Any, name: str = "w") -> list[Array]:
    """Each experiment as samples × variables."""
    if is_list(w):
        records = [as_array(name, unlabelled(name, part)) for part in w]
    else:
        data = as_array(name, unlabelled(name, w))
        records = list(data.transpose(2, 0, 1)) if data.ndim == 3 and data.size else [data]
    for k, record in enumerate(records):
        where = which_experiment(k, len(records))
        if record.ndim not in (1, 2) or not record.size:
            raise InputError(name, f"{where}must be samples × variables, but has shape {record.shape}")
        records[k] = record = record.reshape(len(record), -1)
        if record.shape[1] != records[0].shape[1]:
            raise InputError(
                name,
                f"{where}has {record.shape[1]} variables, but the first has {records[0].shape[1]}"
                + (transposition_hint([record]) or transposition_hint(records)),
            )
        if np.isinf(record).any():
            t, j = np.argwhere(np.isinf(record))[0] + 1
            raise InputError(
                name,
                f"{where}is infinite in sample {t} of variable {j} (counted from 1); "
                "mark a missing value with NaN",
            )
    if all(np.isnan(record).all() for record in records):
        raise InputError(name, "has no known sample: it is all NaN")
    return records


def _read_weights(weights: Any, records: list[Array]) -> list[Array]:
    count, q = len(records), records[0].shape[1]
    if weights is None:
        return [np.ones((1, q))] * count
    if is_list(weights):
        parts = _one_each("weights", weights, count)
    else:
        values = as_array("weights", unlabelled("weights", weights))
        if values.ndim == 3:
            parts = _one_each("weights", list(values.transpose(2, 0, 1)), count)
        elif count > 1 and values.size == q * count and values.shape != records[0].shape:
            parts = list(
                values if values.shape == (count, q) != (q, count) else values.reshape(q, count, order="F").T
            )
        else:
            parts = [values] * count
    found = []
    for part, record in zip(parts, records, strict=True):
        values = as_array("weights", unlabelled("weights", part))
        if values.size == q:
            values = values.reshape(1, q)
        elif q == 1 and values.size == len(record):
            values = values.reshape(-1, 1)
        elif values.shape != record.shape:
            raise InputError(
                "weights",
                f"has shape {values.shape}; give {q} (one a variable), {q}×{count} (one a variable and "
                f"experiment), or the shape of the data, {len(record)}×{q}",
            )
        if not values.min() >= 0:
            raise InputError("weights", f"must be nonnegative, but holds {values.min()}")
        found.append(values)
    return found


def _read_indices(value: Any, q: int, first: int) -> Array:
    if np.asarray(value).dtype == bool and np.size(value) == q:
        return np.flatnonzero(value)
    indices = as_array("exact", value).ravel()
    for index in indices.tolist():
        if not (index.is_integer() and first <= index < first + q):
            raise InputError(
                "exact", f"must hold variable numbers from {first} to {first + q - 1}, not {index:g}"
            )
    return indices.astype(int) - first


def _read_past(value: Any, lag: int, q: int) -> Array:
    samples = np.zeros(0) if value is None else as_array("initial", unlabelled("initial", value))
    if not samples.size:
        return np.zeros((0, q))
    if samples.size == 1 and samples.item() == 0:
        return np.zeros((lag, q))
    if samples.shape != (lag, q) and not (samples.size == lag * q and 1 in (lag, q)):
        raise InputError(
            "initial", f"must be 0 or the {lag}×{q} samples before the data, but has shape {samples.shape}"
        )
    require_finite("initial", samples)
    return samples.reshape(lag, q)


def _all_scalar(values: Sequence[Any]) -> bool:
    return all(np.isscalar(value) for value in values)


def _is_list_of_parts(value: Any, dimensions: int) -> bool:
    """Whether `value` lists one entry an experiment, where an entry has so many dimensions, or is empty."""

    def is_part(part: Any) -> bool:
        if is_sequence(part):
            return dimensions == 1 or not part or is_sequence(part[0])
        return part is None or np.ndim(part) > 0

    return is_sequence(value) and any(map(is_part, value))


def _one_each(name: str, parts: Sequence[Any], count: int) -> list[Any]:
    if len(parts) != count:
        raise InputError(name, f"has entries for {len(parts)} experiments, but the data have {count}")
    return list(parts)
