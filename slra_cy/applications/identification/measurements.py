"""Inputs and outputs that are given apart, as `fit_system` and a model's own methods take them."""

import itertools
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...checks import Array, require_moderate
from ...errors import InputError
from ...labels import Labels, is_labelled
from .arguments import Names, listed, matched, names_of, read_records
from .experiments import is_list, transposition_hint, which_experiment


class Measurements(NamedTuple):
    """Experiments that follow each other in the rows of `u` and `y`. Only `y` may hold NaN."""

    u: Array
    y: Array
    edges: Array

    @classmethod
    def of(cls, inputs: Sequence[Array], outputs: Sequence[Array]) -> "Measurements":
        """A copy of these records."""
        return cls(np.vstack(inputs), np.vstack(outputs), np.cumsum([0, *map(len, outputs)]))

    @property
    def rows(self) -> list[slice]:
        """Of each experiment."""
        return [slice(*ends) for ends in itertools.pairwise(self.edges.tolist())]

    @property
    def is_constant(self) -> Array:
        """For each input, whether it never changes."""
        return np.asarray((self.u == self.u[0]).all(axis=0))

    def after(self, count: int) -> "Measurements":
        """With the first outputs of each experiment missing, unless that would leave none."""
        y = self.y.copy()
        for rows in self.rows:
            y[rows][:count] = np.nan
        return self if np.isnan(y).all(axis=0).any() else self._replace(y=y)

    def spreads(self) -> tuple[Array, Array]:
        """Each input's and each output's standard deviation; for a constant its size, or 1."""
        return _spread(self.u), _spread(self.y)

    def fits(self, fitted: Array) -> Array:
        """For each output 100·(1 − ‖y − ŷ‖/‖y − mean‖); −Inf if ŷ overflows, and NaN if y does not vary."""
        known, unit = ~np.isnan(self.y), _spread(self.y)
        with np.errstate(all="ignore"):
            errors = np.sum(((self.y - fitted) / unit) ** 2, axis=0, where=known) / known.sum(axis=0)
        varies = np.fmax.reduce(self.y, axis=0) > np.fmin.reduce(self.y, axis=0)
        return np.where(varies, 100 - 100 * np.sqrt(np.where(np.isnan(errors), np.inf, errors)), np.nan)

    def distance(self, fitted: Array, unit: Array) -> tuple[float, float]:
        """The squared distance in these units of the outputs, and the percent fit of them all together."""
        known = ~np.isnan(self.y)
        means = np.sum(self.y, axis=0, where=known) / np.maximum(known.sum(axis=0), 1)
        with np.errstate(all="ignore"):
            cost, total = (np.sum(((self.y - each) / unit) ** 2, where=known) for each in (fitted, means))
            return float(cost), float(100 - 100 * np.sqrt(cost / total)) if total else np.nan


def _spread(values: Array) -> Array:
    known, size = ~np.isnan(values), np.fmax.reduce(abs(values), axis=0, initial=0)
    size[size == 0] = 1
    values, count = np.where(known, values / size, 0), np.maximum(known.sum(axis=0), 1)
    spread = np.sqrt(np.sum((values - values.sum(axis=0) / count) ** 2, axis=0, where=known) / count)
    return np.asarray(size * np.where(spread > 1e-15, spread, 1))


class Given(NamedTuple):
    """The caller's inputs and outputs, with any DataFrames' columns in one order."""

    u: Any
    y: Any

    @property
    def names(self) -> tuple[Names, Names]:
        return names_of(self.u), names_of(self.y)

    def like_outputs(self, data: Measurements, values: Array) -> Any:
        """Samples × outputs, in the form of `y`."""
        if not is_list(self.y) and np.ndim(self.y) == 3:
            return np.stack([values[rows] for rows in data.rows], axis=2)
        parts = [Labels.of(y).on(values[rows]) for y, rows in zip(listed(self.y), data.rows, strict=True)]
        return parts if is_list(self.y) else parts[0]

    def side_by_side(self, data: Measurements, outputs: Array) -> Any:
        """The inputs and then these outputs, for each experiment, with the labels of the data."""
        parts: list[Any] = [np.hstack([data.u[rows], outputs[rows]]) for rows in data.rows]
        if not is_list(self.y) and np.ndim(self.y) == 3:
            return np.stack(parts, axis=2)
        names = [
            name
            for letter, given, values in zip("uy", self.names, data, strict=False)
            for name in given or default_names(letter, values.shape[1])
        ]
        for k, y in enumerate(listed(self.y)):
            if is_labelled(y):
                parts[k] = Labels(parts[k].shape, y.index, names).on(parts[k])
        return parts if is_list(self.y) else parts[0]


def default_names(letter: str, count: int) -> tuple[str, ...]:
    """u alone, or u1, u2, ..."""
    return (letter,) if count == 1 else tuple(f"{letter}{k + 1}" for k in range(count))


def read_measurements(
    u: Any, y: Any, names: tuple[Names, Names] = (None, None)
) -> tuple[Measurements, Given]:
    """Check them. DataFrames are matched to the `names`, or else to the first experiment's."""
    given = Given(matched("u", u, names[0]), matched("y", y, names[1]))
    inputs, outputs = read_records(given.u, "u"), read_records(given.y, "y")
    if len(inputs) != len(outputs):
        raise InputError("y", f"has {len(outputs)} experiments, but u has {len(inputs)}")
    for k, (one, other) in enumerate(zip(inputs, outputs, strict=True)):
        where = which_experiment(k, len(inputs))
        if len(one) != len(other):
            hint = transposition_hint([one]) or transposition_hint([other])
            raise InputError("y", f"{where}has {len(other)} samples, but u has {len(one)}{hint}")
        require_known_inputs("u", one, where)
    for one, other in zip(listed(given.u), listed(given.y), strict=False):
        if is_labelled(one) and is_labelled(other) and _are_shifted(one.index, other.index):
            raise InputError("y", "has another index than u; align them, or give their values as arrays")
    data = Measurements.of(inputs, outputs)
    for name, spreads in zip("uy", data.spreads(), strict=True):
        for spread in spreads.min(), spreads.max():
            require_moderate(name, float(spread), "a variable")
    return data, given


def require_known_inputs(name: str, u: Array, where: str = "") -> None:
    """A simulation needs every input."""
    if np.isnan(u).any():
        t, j = np.argwhere(np.isnan(u))[0] + 1
        raise InputError(
            name,
            f"{where}misses sample {t} of input {j} (counted from 1), but a simulation needs them all; "
            "fill the gap, split the record there into experiments, or use identify",
        )


def _are_shifted(one: Any, other: Any) -> bool:
    """Whether two indices of times disagree. Row numbers say nothing."""
    return one.dtype.kind in "mM" and other.dtype.kind in "mM" and not one.equals(other)
