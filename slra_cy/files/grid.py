"""Times as steps of one usual size: of seconds, of working days or of months."""

import numpy as np

from ..checks import Array
from ..labels.units import SECONDS, record_unit
from .dates import MOMENT

JITTER = 0.25  # of a step
RARE = 0.02  # of the steps: so few uneven ones, as a change of the clocks leaves, still show a grid
_ONE_DAY = np.timedelta64(1, "D")
_HOUR, _SUNDAY = SECONDS["h"], np.datetime64("1970-01-04")
_SAMPLE = 10_000  # steps, from which the usual one is taken
_WORKING_DAY = "working day"


class Grid:
    """`ticks` are the times as numbers that rise evenly, in the unit `tick`; and `usual` is their step."""

    def __init__(self, times: Array, has_weekends: bool = False) -> None:
        self._times, self.tick = times, _tick(times, has_weekends) if times.dtype.kind == "M" else ""
        if self.tick == "month":
            self.ticks = times.astype("datetime64[M]").astype(float)
        elif self.tick == _WORKING_DAY:
            days = times.astype("datetime64[D]")
            self.ticks = np.busday_count(days[0], days).astype(float)
        else:
            self.ticks = (times - times[0]) / np.timedelta64(1, "s") if self.tick else times
        with np.errstate(all="ignore"):
            steps = _some_steps(self.ticks)
        steps = steps[np.isfinite(steps)]
        steps = steps[np.argsort(abs(steps), kind="stable")]
        self.usual = float(steps[(steps.size - 1) // 2]) if steps.size else 0.0

    @property
    def skips_weekends(self) -> bool:
        return self.tick == _WORKING_DAY

    def steps(self) -> Array:
        """In units of the usual one; NaN if there is none."""
        with np.errstate(all="ignore"):
            steps = np.diff(self.ticks)
            steps /= self.usual or np.nan
        return steps

    def changes_of_clocks(self) -> Array:
        """The steps in which summer time begins or ends, on a Sunday. Only an end shows local time."""
        if self.tick != "s" or not 0 < self.usual <= _HOUR:
            return np.zeros(0, int)
        shifts = np.diff(self.ticks) - self.usual
        rows, is_odd = np.flatnonzero(abs(shifts) == _HOUR), np.pad(shifts != 0, 1)
        rows = rows[~(is_odd[rows] | is_odd[rows + 2])]  # with a usual step on either side
        rows = rows[(self._times[rows + 1] - _SUNDAY) % (7 * _ONE_DAY) <= _ONE_DAY]
        ends = rows[shifts[rows] < 0]
        if not 0 < ends.size <= 2 + self.ticks[-1] / SECONDS["year"]:
            return np.zeros(0, int)  # so many are repeated rows
        apart = abs(self.ticks[rows, None] - self.ticks[ends]).min(axis=1)
        return np.asarray(rows[(apart == 0) | (apart > SECONDS["year"] / 4)])

    def off_line(self) -> float:
        """How many steps the farthest time lies from the straight line between the first and the last."""
        with np.errstate(all="ignore"):
            line = np.linspace(self.ticks[0], self.ticks[-1], len(self.ticks))
            line -= self.ticks
            return float(max(line.max(), -line.min()) / abs(self.usual or np.nan))

    def mean_step(self) -> float:
        """In ticks, without the pauses, the steps back and any rare odd ones."""
        with np.errstate(all="ignore"):
            steps = np.diff(self.ticks)
            is_ordinary = (steps >= 0) & (steps <= 3 * self.usual if self.usual > 0 else steps < np.inf)
            is_near = (steps >= (1 - JITTER) * self.usual) & (steps <= (1 + JITTER) * self.usual)
            if np.count_nonzero(is_near) >= (1 - RARE) * np.count_nonzero(is_ordinary) > 0:
                is_ordinary = is_near
            return float(np.sum(steps, where=is_ordinary) / np.count_nonzero(is_ordinary))

    def step(self, unit: str) -> tuple[float, str]:
        """The time between samples, and the unit that suits it. `unit` is that of plain numbers."""
        step, unit = self.mean_step(), self.tick or unit
        if self.tick == "month":
            return step / 12, "year"
        if self.tick == "s":
            unit = record_unit(step, len(self.ticks))
            return step / SECONDS[unit], unit
        return (step * SECONDS[unit], "s") if SECONDS.get(unit, 1) < 1 else (step, unit)

    def times(self, ticks: Array) -> Array:
        """The times of other ticks."""
        first = self._times[0]
        if self.tick == "month":
            months = np.round(ticks).astype(int).astype("datetime64[M]")
            offset = (self._times - self._times.astype("datetime64[M]")).max()  # a month's end stays one
            return np.asarray(np.minimum(months + offset, months + 1 - _ONE_DAY + offset % _ONE_DAY), MOMENT)
        if self.tick == _WORKING_DAY:
            day = first.astype("datetime64[D]")
            return np.asarray(np.busday_offset(day, np.round(ticks).astype(int)) + (first - day), MOMENT)
        return np.asarray(first + np.round(ticks * 1e6).astype("timedelta64[us]")) if self.tick else ticks

    def following(self, count: int) -> Array:
        """The times of so many further samples."""
        ticks = self.ticks[-1] + self.mean_step() * np.arange(1, count + 1)
        return self.times(ticks) if self.tick else np.array([float(f"{tick:.14g}") for tick in ticks])


def regularity(times: Array) -> int:
    """How many steps are the usual one."""
    return int(np.count_nonzero(abs(Grid(times).steps() - 1) <= JITTER))


def _some_steps(times: Array) -> Array:
    """From all over the record, at places that follow no period of its own."""
    if len(times) <= _SAMPLE:
        return np.diff(times)
    rows = (np.arange(_SAMPLE) * 0.6180339887498949 % 1 * (len(times) - 1)).astype(int)
    return np.asarray(times[rows + 1] - times[rows])


def _tick(times: Array, has_weekends: bool) -> str:
    days = abs(_some_steps(times) / _ONE_DAY)
    if not days.size or not np.ptp(days):
        return "s"
    months = np.median(days) / 30.44
    if days.min() >= 28 and abs(months - round(months)) < 0.07:
        return "month"
    is_daily = np.median(days) == 1 and days.min() == 1 and np.count_nonzero(days >= 3) > 1
    return (
        _WORKING_DAY if is_daily and not has_weekends and np.is_busday(times.astype("M8[D]")).all() else "s"
    )
