"""The samples that a command has read from its files, as its summary, its output and its figure tell them."""

import dataclasses
import re
from collections.abc import Sequence
from typing import Any

import click
import numpy as np

from ..checks import Array
from ..files.dates import shortest_iso
from ..files.series import Series
from ..files.table import abridged
from ..labels.units import SAMPLE, SECONDS, YEAR, duration, plural, time_unit, titled
from ..plot.pages import View
from .report import counted

_CALENDAR = {"hour": 3600, "day": 86400, "month": YEAR / 12, "quarter": YEAR / 4, "year": YEAR}


@dataclasses.dataclass
class Records:
    """Experiments with the same variables and the same step. The first gives their names."""

    experiments: Sequence[Series]

    @property
    def first(self) -> Series:
        return self.experiments[0]

    @property
    def lengths(self) -> list[int]:
        return [len(series.values) for series in self.experiments]

    @property
    def values(self) -> Array:
        """One experiment after another."""
        parts = [series.values for series in self.experiments]
        return parts[0] if len(parts) == 1 else np.vstack(parts)

    def summary(self) -> dict[str, str]:
        """What was taken as data and as time, and what was left out."""
        missing, count = int(np.isnan(self.values).sum()), len(self.experiments)
        data = f"{abridged(self.first.names)}: {counted(sum(self.lengths), 'sample')}"
        reasons: dict[str, list[str]] = {}
        for name, why in self._left_out().items():
            reasons.setdefault(why, []).append(name)
        return {
            "data": data
            + f", {missing:,} missing" * bool(missing)
            + f" in {count} experiments" * (count > 1),
            "time": "\n".join(dict.fromkeys(_describe_time(series) for series in self.experiments)),
            "left out": "; ".join(f"{abridged(names, 8)} ({why})" for why, names in reasons.items())
            or "nothing",
        }

    def facts(self) -> dict[str, Any]:
        """The same, for programs."""
        first = self.first
        return {
            "dt": first.dt,
            "time_unit": first.unit,
            "time_column": first.time_name,
            "left_out": list(self._left_out()),
        }

    def _left_out(self) -> dict[str, str]:
        found: dict[str, str] = {}
        for series in self.experiments:
            found |= {series.table.name(index): why for index, why in series.left_out.items()}
            found |= dict.fromkeys(series.table.unread, "not read")
        return found

    def times(self, ahead: int = 0) -> Array:
        """For a MAT or NPZ file."""
        parts = [as_written(series.times(ahead)) for series in self.experiments]
        return np.concatenate(
            parts if len({part.dtype.kind for part in parts}) == 1 else [p.astype(str) for p in parts]
        )

    def labels(self, ahead: int = 0) -> list[tuple[str, Array]]:
        """The columns that go before a result in a text file."""
        if len(self.experiments) == 1:
            return self.first.labels(ahead)
        each = [dict(series.labels()) for series in self.experiments]
        shared = [name for name in each[0] if all(name in labels for labels in each)]
        numbers = np.repeat(np.arange(1, len(each) + 1), self.lengths)
        return [
            ("experiment", numbers),
            *((name, np.concatenate([own[name] for own in each])) for name in shared),
        ]

    def view(self, ahead: int = 0) -> View:
        """For a figure. Several experiments follow each other."""
        first = self.first
        names = list(map(titled, first.names, first.units))
        if len(self.experiments) > 1:
            return View(
                np.arange(1, sum(self.lengths) + 1), "sample, through all experiments", names, first.unit
            )
        times = first.times(ahead)
        if not first.clock or (first.clock.is_count and first.source):
            return View(
                times, titled("time", plural(first.unit)) if first.source else "sample", names, first.unit
            )
        if first.is_time_of_day:
            return View(times - times[0], f"seconds since {first.shown(times[:1])[0]}", names, first.unit)
        own = "" if times.dtype.kind == "M" or time_unit(first.time_name) else first.clock.unit
        is_unnamed = re.match(r"column \d", first.time_name)
        return View(times, titled("time" if is_unnamed else first.time_name, own), names, first.unit)


def as_written(times: Array) -> Array:
    """Numbers as they are, and dates in ISO 8601 with no more digits than they need."""
    if times.dtype.kind != "M":
        return times
    texts = shortest_iso(times, ("D", "m", "s", "ms", "us"))
    return np.asarray(texts, f"U{np.char.str_len(texts).max()}")


def describe_span(times: Array, series: Series) -> str:
    """Such as 'from 2024-01-01 to 2024-03-20'."""
    return "from {} to {}".format(*series.shown(times[[0, -1]]))


def in_samples(option: str, value: float, unit: str, series: Series) -> float:
    """A time that the user gave with a unit."""
    if unit not in SECONDS or series.unit not in SECONDS:
        raise click.BadParameter(
            "it has a unit of time, but the file has none; give a plain number, or --dt",
            param_hint=f"'{option}'",
        )
    return value * SECONDS[unit] / (series.dt * SECONDS[series.unit])


def _describe_step(dt: float, unit: str) -> str:
    """In the calendar's words, where they fit."""
    seconds = dt * SECONDS.get(unit, np.nan)
    return next(
        (word for word, size in _CALENDAR.items() if abs(seconds / size - 1) < 1e-6), duration(dt, unit)
    )


def _describe_time(series: Series) -> str:
    step = f"every {_describe_step(series.dt, series.unit)}" + f" (by {series.source})" * bool(series.source)
    if series.clock is None:
        return (
            f"no column; {describe_span(series.times(), series)}, {step}"
            if series.source
            else "no column, so it is counted in samples; give --time or --dt"
        )
    span = f"{series.time_name}: {describe_span(series.times(), series)}"
    if series.unit == SAMPLE:
        return f"{span}, so it is counted in samples; give --dt"
    return f"{span}, {step}" + ", in no known unit; give --dt" * (not series.unit)
