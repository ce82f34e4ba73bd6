"""Dates and times of day, which serve only to label the rows and to check that they are evenly spaced."""

import re
from collections.abc import Callable, Iterator, Sequence
from datetime import UTC, datetime, timedelta

import numpy as np

from ..checks import Array

_CLOCK = r"\d{1,4}:\d\d(?::\d\d)?(?:[.,]\d+)?(?: ?[ap]m)?(?: ?(?:Z|UTC|GMT)|[-+]\d\d(?::?\d\d)?)?"
_MONTH = r"(?:jan|feb|m[aä]r|apr|ma[yi]|jun|jul|aug|sep|o[ck]t|nov|de[cz])[a-z]{0,6}\.?"
_DAY = (
    r"(?:\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.](?:\d{4}|\d\d)|\d{4}[-/M]\d\d"
    r"|\d\d?/\d{4}|\d{4}[- ]?Q[1-4]|Q[1-4][- /]\d{4}|\d{4}-?W\d\d"
    rf"|(?:\d\d?\.?[- /]?)?{_MONTH}[- /]?(?:\d\d?,? )?(?:\d{{4}}|\d\d))"
)
_DATE = re.compile(
    rf"{_DAY}(?:(?:T|,? ){_CLOCK}(?: [-+]\d\d:?\d\d| [A-Z]{{3,4}})?)?|(?:\d+ days?,? )?{_CLOCK}", re.I
)
_CLOCK_ALONE = re.compile(r"(?:(\d+) days?,? )?(\d+):(\d\d)(?::(\d\d))?(?:[.,](\d+))?")
_ZONE = re.compile(r":\d\d(?:[.,]\d+)? ?(?:Z|UTC|GMT|[-+]\d\d(?::?\d\d)?)$")
# Other ways to write a moment, each with its form in ISO 8601.
_TO_ISO: dict[str, str | Callable[[re.Match[str]], str]] = {
    r"(\d{4})[- ]?Q([1-4])": lambda m: f"{m[1]}-{3 * int(m[2]) - 2:02}-01",
    r"Q([1-4])[- /](\d{4})": lambda m: f"{m[2]}-{3 * int(m[1]) - 2:02}-01",
    r"(\d{4})M(\d\d)": r"\1-\2-01",
    r"(\d{8})((?:\d\d){1,3})": r"\1T\2",
    r"(.*\d) ?(?:UTC|GMT)": r"\1Z",
}
_DAY_FORMATS: tuple[str, ...] = ("%Y %m %d", "%d %m %Y", "%m %d %Y", "%d %m %y", "%m %d %y", "%Y %m", "%m %Y")
_DAY_FORMATS += (
    "%d %b %Y",
    "%d %b %y",
    "%b %d %Y",
    "%d %B %Y",
    "%B %d %Y",
    "%b %Y",
    "%B %Y",
    "%b %y",
    "%Y%m",
)
_CLOCK_FORMATS = ("", " %H:%M", " %H:%M:%S", " %H:%M:%S %f", " %I:%M %p", " %I:%M:%S %p")
_DAY_SECONDS = 86400
_ONE_DAY = np.timedelta64(1, "D")


def is_date(cell: str) -> bool:
    """Whether the cell is a date, a time of day, or both."""
    return bool(_DATE.fullmatch(cell))


def readings(cells: Sequence[str]) -> Iterator[Array]:
    """Each way to read all the cells, such as day first and month first, as seconds or datetime64."""
    clocks = [_CLOCK_ALONE.fullmatch(cell) for cell in cells] if _CLOCK_ALONE.fullmatch(cells[0]) else [None]
    if all(clocks):
        seconds = np.array([_seconds(clock) for clock in clocks if clock])
        yield np.unwrap(seconds, period=_DAY_SECONDS) if seconds.max() < _DAY_SECONDS else seconds
        return
    for pattern, iso in _TO_ISO.items():
        if re.fullmatch(pattern, cells[0], re.I):
            cells = [re.sub(f"^{pattern}$", iso, cell, flags=re.I) for cell in cells]
    try:
        yield _as_array([datetime.fromisoformat(cell) for cell in cells])
        return
    except (ValueError, OverflowError):
        pass
    words = [" ".join(re.split(r"[-/., ]+", cell)) for cell in cells]
    for form in (day + clock for day in _DAY_FORMATS for clock in _CLOCK_FORMATS):
        try:
            yield _as_array([datetime.strptime(cell, form) for cell in words])
        except ValueError:
            continue


def ticks(times: Array) -> Array:
    """Times as numbers that rise evenly: months for monthly or rarer dates, else seconds."""
    if times.dtype.kind != "M":
        return times
    if _is_monthly(times):
        return times.astype("datetime64[M]").astype(float)
    return (times - times[0]) / np.timedelta64(1, "s")


def between(new: Array, old: Array, times: Array) -> Array:
    """The times of the rows `new`, which lie among the rows `old` that have the given times."""
    values = np.interp(new, old, ticks(times))
    if times.dtype.kind != "M":
        return values
    if _is_monthly(times):
        months = np.round(values).astype(int).astype("datetime64[M]")
        offset = (times - times.astype("datetime64[M]")).max()  # a month's end stays one
        return np.asarray(np.minimum(months + offset, months + 1 - _ONE_DAY + offset % _ONE_DAY), times.dtype)
    return times[0] + np.round(values * 1e6).astype("timedelta64[us]")


def labels(times: Array, like: str = "") -> list[str]:
    """Dates, or seconds as times of day, in one ISO form. They name UTC if the cell `like` names a zone."""
    if times.dtype.kind != "M":
        return [(datetime.min + timedelta(seconds=t % _DAY_SECONDS)).time().isoformat() for t in times]
    zone = "Z" if _ZONE.search(like) else ""
    forms = (times.astype(f"datetime64[{unit}]") for unit in ("D", "s", "ms", "us")[bool(zone) :])
    shortest = next((form for form in forms if (form == times).all()), times)
    return [str(label).replace("T", " ") + zone for label in np.datetime_as_string(shortest)]


def _is_monthly(times: Array) -> bool:
    days = np.abs(np.diff(times) / np.timedelta64(1, "D"))
    months = np.median(days) / 30.44 if days.size else 0
    return bool(days.size and days.min() >= 28 and np.ptp(days) and abs(months - round(months)) < 0.07)


def _seconds(clock: re.Match[str]) -> float:
    days, first, second, third, fraction = clock.groups()
    rest = float(f"0.{fraction or 0}") + _DAY_SECONDS * float(days or 0)
    if third is None and fraction:
        return 60 * float(first) + float(second) + rest
    return 3600 * float(first) + 60 * float(second) + float(third or 0) + rest


def _as_array(moments: list[datetime]) -> Array:
    zero, zoned_zero, tick = datetime(1970, 1, 1), datetime(1970, 1, 1, tzinfo=UTC), timedelta(microseconds=1)
    return np.array([(m - (zoned_zero if m.tzinfo else zero)) // tick for m in moments]).astype(
        "datetime64[us]"
    )
