"""Checked experiments: their samples, weights, exact variables and initial conditions."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...checks import Array
from ...labels import is_labelled, labelled_like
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

    def whole_records_of(self, p: Array) -> list[Array]:
        """The records, with their pasts, in a vector ordered as the data of `problem`."""
        ends = np.cumsum([past.size + w.size for w, past in zip(self.records, self.pasts, strict=True)])
        return [part.reshape(self.variables, -1).T for part in np.split(p, ends[:-1])]

    def unstacked(self, p: Array) -> list[Array]:
        """The same without their pasts."""
        return [w[len(past) :] for w, past in zip(self.whole_records_of(p), self.pasts, strict=True)]

    def sizes(self) -> Array:
        """The largest magnitude of each variable; 0 if none is known."""
        return np.max([np.fmax.reduce(abs(w), axis=0, initial=0) for w in self.records], axis=0)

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

    def records_of(self, shaped: Any) -> list[Array]:
        """The inverse of `shaped_as_given`."""
        if not is_list(self.given):
            shaped = np.moveaxis(np.reshape(np.asarray(shaped), (*self.records[0].shape, -1)), 2, 0)
        return [np.reshape(np.asarray(part), w.shape) for part, w in zip(shaped, self.records, strict=True)]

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


def which_experiment(k: int, count: int) -> str:
    """What to put before an error's cause, if there are several."""
    return f"experiment {k + 1} of {count} " if count > 1 else ""


def transposition_hint(records: Sequence[Array]) -> str:
    """What to add to an error that transposed data would explain."""
    rows, columns = records[0].shape
    if rows >= columns:
        return ""
    return f"; the data are {rows}×{columns} and look transposed: give a row a sample and a column a variable"


def _shaped(record: Array, given: Any) -> Any:
    return labelled_like(given, record) if is_labelled(given) else record.reshape(np.shape(given))
