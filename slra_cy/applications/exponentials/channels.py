"""Checked data: channels of one length that share their poles."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ...checks import Array, as_array
from ...errors import InputError
from ...labels import is_labelled, unlabelled
from ...models.noise import Noise, run_lengths
from ...solvers.poles.records import WIDEST_SPAN, Records


@dataclass(frozen=True)
class Channels:
    """Samples × channels. A missing sample is 0 with the weight 0. Neither array is written to."""

    values: Array
    weights: Array

    @property
    def is_complex(self) -> bool:
        return self.values.dtype.kind == "c"

    @cached_property
    def known(self) -> Array:
        return np.asarray(self.weights > 0)

    @cached_property
    def records(self) -> Records:
        is_uniform = self.known.all() and (self.weights == self.weights[:1]).all()
        weights = self.weights[0] if is_uniform else self.weights.ravel("F")
        return Records(self.values.ravel("F"), np.full(self.values.shape[1], len(self.values)), weights)

    def reweighted(self, factors: Array) -> "Channels":
        """With each weight times its factor."""
        return Channels(self.values * (factors > 0), self.weights * factors)

    def whitened(self, noise: Noise) -> "Channels":
        """Through the noise's filter, which keeps every pole. A sample whose past has a gap is lost."""
        if not noise.order:
            return self
        is_kept, size = (run_lengths(self.known) >= noise.order)[noise.order :], len(self.values)
        values = sum(
            tap * self.values[noise.order - lag : size - lag] for lag, tap in enumerate(noise.filter)
        )
        return replace(self, values=values * is_kept, weights=self.weights[noise.order :] * is_kept)

    def highest_rank(self) -> int:
        """At which the known samples still match the parameters in number."""
        counts = np.count_nonzero(self.known, axis=0)
        return int(min(counts.sum() // (len(counts) + 1), counts.min()))


def read_channels(y: Any, weights: Any) -> tuple[Channels, float, float]:
    """The data and the weights divided by powers of two that bring them near 1, and those two powers."""
    values, shape = _read_values(y)
    if np.isinf(values).any():
        sample = int(np.isinf(values).any(axis=1).argmax())
        raise InputError("y", f"is infinite in sample {sample + 1}; mark a missing value with NaN")
    given, heaviest = _read_weights(weights, shape, values)
    is_missing = np.isnan(values) | (given == 0)
    if is_missing.any():
        values, given = np.where(is_missing, 0, values), np.where(is_missing, 0, given)
        if (is_empty := is_missing.all(axis=0)).any():
            where = f" in channel {is_empty.argmax() + 1}" * (len(is_empty) > 1)
            raise InputError("y", f"has no known sample{where}")
    unit = _power_of_two(float(abs(values).max()))
    if unit * math.sqrt(heaviest * values.size) > 1e150:
        raise InputError("y", f"reaches {unit:.1g}, so the squared distance would overflow; scale it down")
    return Channels(np.divide(values, unit, order="F"), given), unit, heaviest


def apart(y: Any, weights: Any) -> list[tuple[Any, Any]]:
    """Each channel's series, with any labels, and its weights. Their values are not yet checked."""
    values, shape = _read_values(y)
    columns = (
        [column for _, column in y.items()] if is_labelled(y) and shape == values.shape else list(values.T)
    )
    if len(shape) == 1:
        columns = [y if is_labelled(y) else values[:, 0]]
    each = [None] * len(columns) if weights is None else _spread(weights, shape, values).T
    return list(zip(columns, each, strict=True))


def _read_values(y: Any) -> tuple[Array, tuple[int, ...]]:
    """Samples × channels, and the shape in which they came."""
    values = as_array("y", unlabelled("y", y), allow_complex=True)
    if values.ndim not in (1, 2) or not values.size:
        raise InputError("y", f"must be a series, or samples × channels, but has shape {values.shape}")
    return values.reshape(-1, 1) if values.size in values.shape else values, values.shape


def _spread(weights: Any, shape: tuple[int, ...], values: Array) -> Array:
    """One weight for each value."""
    given, (samples, channels) = as_array("weights", unlabelled("weights", weights)), values.shape
    if given.shape not in (shape, (), (samples,), (channels,)):
        forms = f"one for each of the {samples} samples" + f", each of the {channels} channels, or both" * (
            channels > 1
        )
        raise InputError("weights", f"has shape {given.shape}; give {forms}")
    return np.broadcast_to(
        given.reshape(samples, -1) if given.shape in (shape, (samples,)) else given, values.shape
    )


def _read_weights(weights: Any, shape: tuple[int, ...], values: Array) -> tuple[Array, float]:
    if weights is None:
        return np.broadcast_to(1.0, values.shape), 1.0
    given = np.where(np.isnan(values), 0, _spread(weights, shape, values))
    if not ((given >= 0) & (given < np.inf)).all():
        raise InputError("weights", "must be finite and nonnegative; `solve` takes Inf for a fixed sample")
    if given.max() > WIDEST_SPAN * given.min(where=given > 0, initial=np.inf):
        raise InputError(
            "weights", f"span more than a factor {WIDEST_SPAN:g}; give 0 to a sample that should not count"
        )
    heaviest = _power_of_two(float(given.max()))
    return given / heaviest, heaviest


def _power_of_two(value: float) -> float:
    return math.ldexp(1.0, max(math.frexp(value)[1] - 1, -1020))
