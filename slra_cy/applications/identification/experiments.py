"""Checked experiments: their samples, weights, exact variables and initial conditions."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ...checks import Array, InputError, as_array
from ...labels import is_labelled, labelled_like, unlabelled
from ...structures import MosaicHankel


class LowRank(NamedTuple):
    """The arguments of a `Problem`."""

    p: Array
    structure: MosaicHankel
    rank: int
    weights: Array


@dataclass(frozen=True)
class Experiments:
    """Records of the same q variables.

    Attributes
    ----------
    records : list of ndarray
        Tᵢ×q each, with NaN for a missing sample. Never written to.
    weights : list of ndarray
        1×q or Tᵢ×q each. Inf marks what is exact.
    pasts : list of ndarray
        The exact samples before each record, often none.
    given : object
        The data as they came, for their form and labels.
    """

    records: list[Array]
    weights: list[Array]
    pasts: list[Array]
    given: Any

    @property
    def variables(self) -> int:
        return int(self.records[0].shape[1])

    def whole_records(self) -> list[Array]:
        """The records with their pasts in front."""
        return [
            np.vstack(pair) if len(pair[0]) else pair[1]
            for pair in zip(self.pasts, self.records, strict=True)
        ]

    def sample_weights(self) -> list[Array]:
        """Tᵢ×q weights, 0 for a missing sample."""
        return [np.where(np.isnan(w), 0, v) for w, v in zip(self.records, self.weights, strict=True)]

    def problem(self, lag: int, outputs: int) -> LowRank:
        """q Hankel blocks of height lag + 1 for each experiment, with a kernel of `outputs` rows."""
        records = self.whole_records()
        if all(len(v) == 1 for v in self.weights) and not any(map(len, self.pasts)):
            weights = stacked(self.weights)
        else:
            weights = stacked(
                [
                    np.vstack([np.full(past.shape, np.inf), np.broadcast_to(v, w.shape)])
                    for w, v, past in zip(self.records, self.weights, self.pasts, strict=True)
                ]
            )
        structure = MosaicHankel([lag + 1] * self.variables, [len(w) - lag for w in records])
        return LowRank(stacked(records), structure, self.variables * (lag + 1) - outputs, weights)

    def unstacked(self, p: Array) -> list[Array]:
        """The records, without their pasts, in a vector ordered as the data of `problem`."""
        records, end = [], 0
        for w, past in zip(self.records, self.pasts, strict=True):
            start, end = end, end + past.size + w.size
            records.append(p[start:end].reshape(self.variables, -1).T[len(past) :])
        return records

    def by_variable(self) -> "Experiments":
        """Each variable of each experiment as an experiment of its own."""
        records, weights, pasts = (
            [matrix[:, j : j + 1] for matrix in matrices for j in range(self.variables)]
            for matrices in (self.records, self.weights, self.pasts)
        )
        return Experiments(records, weights, pasts, records)

    def split(self, fraction: float) -> tuple["Experiments", "Experiments"]:
        """Every record cut in two, with the given fraction of its samples in the second part."""

        def part(cuts: list[slice], pasts: list[Array]) -> Experiments:
            records = [w[cut] for w, cut in zip(self.records, cuts, strict=True)]
            weights = [v if len(v) == 1 else v[cut] for v, cut in zip(self.weights, cuts, strict=True)]
            return Experiments(
                records, weights, pasts, records if is_list(self.given) or len(records) > 1 else records[0]
            )

        ends = [len(w) - math.floor(fraction * len(w)) for w in self.records]
        return (
            part([slice(end) for end in ends], self.pasts),
            part([slice(end, None) for end in ends], [past[:0] for past in self.pasts]),
        )

    def shaped_as_given(self, records: list[Array]) -> Any:
        """Records of the same sizes, in the form and with the labels of the data."""
        if is_list(self.given):
            return [_shaped(w, given) for w, given in zip(records, self.given, strict=True)]
        return np.stack(records, axis=2) if np.ndim(self.given) == 3 else _shaped(records[0], self.given)

    def distance(self, fitted: list[Array]) -> float:
        """The squared weighted distance, over the samples that are neither missing nor exact."""
        total = 0.0
        for w, v, other in zip(self.records, self.sample_weights(), fitted, strict=True):
            counted = (v > 0) & (v < np.inf)
            total += float(np.sum(v[counted] * (w - other)[counted] ** 2))
        return total

    def percent_fit(self, fitted: list[Array]) -> float:
        """100·(1 − ‖w − ŵ‖/‖w − mean‖) over the same samples, unweighted; NaN if they do not vary."""
        weights = np.hstack([v.T for v in self.sample_weights()])
        counted = (weights > 0) & (weights < np.inf)
        data, other = (np.where(counted, np.hstack([w.T for w in ws]), 0) for ws in (self.records, fitted))
        unit = abs(data).max() or 1.0
        mean = data.sum(axis=1, keepdims=True) / np.maximum(counted.sum(axis=1, keepdims=True), 1)
        spread = np.sum(((data - mean) / unit * counted) ** 2)
        return 100 * (1 - math.sqrt(np.sum(((data - other) / unit) ** 2) / spread)) if spread else math.nan

    def with_pasts(self, initial: Any, lag: int) -> "Experiments":
        """`initial` is None, 0 or lag×q samples; or one of these for each experiment."""
        count, q = len(self.records), self.variables
        if _is_list_of_parts(initial, 2) or (
            is_sequence(initial) and len(initial) == count != lag * q and _all_scalar(initial)
        ):
            parts = _one_each("initial", initial, count)
        elif initial is not None and (samples := as_array("initial", initial)).ndim == 3:
            parts = _one_each("initial", list(samples.transpose(2, 0, 1)), count)
        else:
            parts = [initial] * count
        return replace(self, pasts=[_read_past(part, lag, q) for part in parts])


def stacked(records: Sequence[Array]) -> Array:
    """Variable after variable, then record after record."""
    return np.concatenate([w.ravel("F") for w in records])


def is_sequence(value: Any) -> bool:
    return isinstance(value, list | tuple)


def is_list(w: Any) -> bool:
    """Whether `w` is a list of experiments, and not one experiment written as a list of rows."""
    return is_sequence(w) and any(
        is_labelled(part)
        or (isinstance(part, np.ndarray) and part.ndim)
        or (is_sequence(part) and len(part) and is_sequence(part[0]))
        for part in w[:1]
    )


def read_experiments(w: Any, weights: Any = None, exact: Any = None, first_index: int = 0) -> Experiments:
    """Check the data and their weights. `exact` holds column numbers that count from `first_index`."""
    records = _read_records(w)
    weights = _read_weights(weights, records)
    parts = _one_each("exact", exact, len(records)) if _is_list_of_parts(exact, 1) else [exact] * len(records)
    for k, part in enumerate(parts):
        if part is not None:
            weights[k] = weights[k].copy()
            weights[k][:, _read_indices(part, records[0].shape[1], first_index)] = np.inf
    return Experiments(records, weights, [record[:0] for record in records], w)


def transposition_hint(records: Sequence[Array]) -> str:
    """What to add to an error that transposed data would explain."""
    rows, columns = records[0].shape
    if rows >= columns:
        return ""
    return f"; the data are {rows}×{columns} and look transposed: give a row a sample and a column a variable"


def _read_records(w: Any) -> list[Array]:
    if is_list(w):
        records = [as_array("w", unlabelled("w", part)) for part in w]
    else:
        data = as_array("w", unlabelled("w", w))
        records = list(data.transpose(2, 0, 1)) if data.ndim == 3 and data.size else [data]
    for k, record in enumerate(records):
        where = f"experiment {k + 1} of {len(records)} " if len(records) > 1 else ""
        if record.ndim not in (1, 2) or not record.size:
            raise InputError("w", f"{where}must be samples × variables, but has shape {record.shape}")
        records[k] = record = record.reshape(len(record), -1)
        if record.shape[1] != records[0].shape[1]:
            raise InputError(
                "w",
                f"{where}has {record.shape[1]} variables, but the first has {records[0].shape[1]}"
                + (transposition_hint([record]) or transposition_hint(records)),
            )
        if np.isinf(record).any():
            t, j = np.argwhere(np.isinf(record))[0] + 1
            raise InputError(
                "w",
                f"{where}is infinite in sample {t} of variable {j} (counted from 1); "
                "mark a missing value with NaN",
            )
    if all(np.isnan(record).all() for record in records):
        raise InputError("w", "has no known sample: it is all NaN")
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
    if not np.isfinite(samples).all():
        raise InputError("initial", "must be finite, but holds NaN or Inf")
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


def _shaped(record: Array, given: Any) -> Any:
    return labelled_like(given, record) if is_labelled(given) else record.reshape(np.shape(given))
