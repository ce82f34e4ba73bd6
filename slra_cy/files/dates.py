"""Dates and times of day, from the cells of a column and back.

Cells that differ only in their digits have one shape. Each shape is parsed once, and its digits all at once.
"""

import functools
import re
from datetime import UTC, datetime

import numpy as np

from ..checks import Array

MOMENT = np.dtype("datetime64[us]")
DAY_SECONDS = 86400
_MONTHS = ["jan", "feb", "m(?:a|ä)r", "apr", "ma[yi]", "jun", "jul", "aug", "sep", "o[ck]t", "nov", "de[cz]"]
_MONTH = rf"(?:{'|'.join(_MONTHS)})[a-z]{{0,6}}\.?"
_CLOCK = (
    r"(?P<hour>0{1,4})(?::|(?=00 ?utc))(?P<minute>00)(?::(?P<second>00))?"
    r"(?:(?:[.,]|(?<=:00:00):)(?P<fraction>0+))?"
    r"(?: ?(?P<half>[ap])m)?(?: ?(?P<utc>z|utc|gmt)|[ ][a-z]{3,4})?(?: ?(?P<offset>[-+]00(?::?00)?))?"
)
_DAY = (
    r"0000[-/.]00?[-/.]00?|00?[-/.]00?[-/.]00(?:00)?|0000[-/m]00|00?/0000|0000 00 00|0000年00?月(?:00?日)?"
    r"|0000[- ]?q0|q0[- /]0000|0000-?w00|0{8}(?:00)?(?=[t :_])|0{8}t0{4}(?:00)?"
    rf"|(?:00?\.?[- /]?)?{_MONTH}[- /]?(?:00?,? )?00(?:00)?|0000[- /]?{_MONTH}(?:[- /]00?)?"
)
_WEEKDAY = r"(?:mon?|tue?s?|wed?|thu?r?s?|fri?|sat?|sun?|wednes|satur)(?:day)?,? "
_SHAPE = re.compile(
    rf" *(?:(?:{_WEEKDAY})?(?P<day>{_DAY}|0{{6}}(?:00){{0,4}}(?= *$))(?:[t_]|,? +|z? *$|(?= - ))"
    rf"|(?P<days>0+) days?,? )?(?:{_CLOCK})?(?: - .*:00)? *".encode()
)
_ZEROS = bytes.maketrans(b"123456789", b"0" * 9)
_ORDERS = {1: ["y"], 2: ["ym", "my"], 3: ["ymd", "dmy", "mdy"]}
_CHUNK = 2**15  # cells


@functools.lru_cache(4096)
def _parsed(shape: bytes) -> re.Match[bytes] | None:
    match = _SHAPE.fullmatch(shape.lower())
    return match if match and (match["day"] or match["hour"]) else None


def _shape_of(cell: str | bytes) -> re.Match[bytes] | None:
    return _parsed(
        (cell.encode(errors="replace") if isinstance(cell, str) else bytes(cell)).translate(_ZEROS)
    )


def is_date(cell: str) -> bool:
    """Whether the cell is a date, a time of day, or both; and no number, as 20240131 is."""
    return not cell.isdecimal() and bool(_shape_of(cell))


def is_clock(cell: str | bytes) -> bool:
    """Whether it is a time of day, or a time elapsed, with no date."""
    return bool((match := _shape_of(cell)) and not match["day"])


def has_zone(cell: str | bytes) -> bool:
    """Whether it names its offset from UTC, so that its reading is in UTC."""
    return bool((match := _shape_of(cell)) and (match["utc"] or match["offset"]))


def as_cells(texts: list[str]) -> Array:
    """A column of dates is kept as UTF-8, which takes a quarter of the memory of NumPy's text."""
    return np.array([text[:100].encode(errors="replace") for text in texts], bytes)


def readings(cells: Array) -> dict[str, Array]:
    """Each way to read all the cells, by the order of year, month and day. Times alone give seconds."""
    found: dict[str, Array] | None = None
    for start in range(0, len(cells), _CHUNK):
        chunk = np.ascontiguousarray(cells[start : start + _CHUNK])
        digits = chunk.view(np.uint8).reshape(len(chunk), -1)
        shapes = np.frombuffer(chunk.tobytes().translate(_ZEROS), chunk.dtype)
        left = np.arange(len(chunk))
        while left.size:
            is_same = shapes[left] == shapes[left[0]]
            rows, left = left[is_same], left[~is_same]
            match = _parsed(bytes(shapes[rows[0]]))
            ways = _read(match, np.ascontiguousarray(digits[rows].T)) if match else {}
            if found is None:
                found = {order: np.empty(len(cells), times.dtype) for order, times in ways.items()}
            found = {order: times for order, times in found.items() if order in ways}
            if not found:
                return {}
            for order, times in found.items():
                times[start + rows] = ways[order]
    if found and "" in found and found[""].max() <= DAY_SECONDS:
        found[""] = np.unwrap(found[""], period=DAY_SECONDS)
    return found or {}


def formatted(cells: list[str], form: str) -> Array:
    """The cells as `strptime` reads them, in UTC if they name an offset. It may raise ValueError."""
    moments = {cell: datetime.strptime(cell.strip(), form) for cell in set(cells)}
    naive = {c: m.astimezone(UTC).replace(tzinfo=None) if m.tzinfo else m for c, m in moments.items()}
    return np.array([naive[cell] for cell in cells], MOMENT)


def _number(digits: Array, start: int, stop: int) -> Array:
    """`digits` has a row for each character."""
    value = np.zeros(digits.shape[1], np.int64)
    for row in digits[start:stop]:
        value = 10 * value + (row - 48)
    return value


def _read(match: re.Match[bytes], digits: Array) -> dict[str, Array]:
    micro = _microseconds(match, digits)
    if not match["day"]:
        return {"": micro / 1e6}
    text, first = match["day"], match.start("day")
    spans = [(first + run.start(), first + run.end()) for run in re.finditer(b"0+", text)]
    if spans[0][1] - spans[0][0] > 4:  # packed: four digits for the year, and two for each further part
        pairs = [(i, i + 2) for start, stop in spans for i in range(start, stop, 2)]
        spans = [(first, first + 4), *pairs[2:4]]
        for pair, seconds in zip(pairs[4:], (3600, 60, 1), strict=False):
            micro += _number(digits, *pair) * seconds * 10**6
    fields, widths = [_number(digits, *span) for span in spans], [stop - start for start, stop in spans]
    month = next((k for k, name in enumerate(_MONTHS, 1) if re.search(name.encode(), text)), None)
    orders = _ORDERS[len(fields)]
    if month and len(fields) > 1:
        orders = ["dy", "yd"]
    elif len(fields) == 3 and widths[0] < 4:
        orders = orders[1:] + orders[:1]  # the commoner first, for a tie
    found = {}
    for order in orders:
        if widths[order.index("y")] != max(widths) or max(widths) < 2:
            continue
        part = {"m": month or 1, "d": 1} | dict(zip(order, fields, strict=True))
        year = part["y"] + (max(widths) == 2) * np.where(part["y"] < 69, 2000, 1900)
        days = _days(year, part["m"], part["d"], b"" if month else text)
        if days is not None:
            found[order] = days.astype(MOMENT) + micro.astype("timedelta64[us]")
    return found


def _days(year: Array, month: Array | int, day: Array | int, text: bytes) -> Array | None:
    """None if one is no date. The text tells whether `month` counts quarters or weeks."""
    if b"w" in text:
        fourth = (year - 1970).astype("datetime64[Y]").astype("datetime64[D]") + 3  # which is in week 1
        return np.asarray(fourth - (fourth.astype(int) + 3) % 7 + 7 * (month - 1))
    month = 3 * month - 2 if b"q" in text else month
    months = (12 * (year - 1970) + month - 1).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + (day - 1)
    if min(np.min(month), np.min(day)) < 1 or np.max(month) > 12:
        return None
    late = np.broadcast_to(day > 28, days.shape)
    return days if (days[late].astype("datetime64[M]") == months[late]).all() else None


def _microseconds(match: re.Match[bytes], digits: Array) -> Array:
    """Since midnight in UTC, or in local time if the cell names no offset."""
    days, hour, minute, second = (
        _number(digits, *match.span(k)) for k in ("days", "hour", "minute", "second")
    )
    start, stop = match.span("fraction")
    fraction = _number(digits, start, min(stop, start + 6)) * 10 ** (6 - min(stop - start, 6))
    if match["fraction"] and not (match["second"] or match["day"]):  # a stopwatch's 12:34.5
        hour, minute, second = 0 * hour, hour, minute
    if match["half"]:
        hour = hour % 12 + 12 * (match["half"] == b"p")
    if offset := match["offset"]:
        start, stop = match.span("offset")
        ahead = 60 * _number(digits, start + 1, start + 3) + (len(offset) > 3) * _number(
            digits, stop - 2, stop
        )
        minute = minute - ahead if offset.startswith(b"+") else minute + ahead
    return (((24 * days + hour) * 60 + minute) * 60 + second) * 10**6 + fraction


def shortest_iso(times: Array, units: tuple[str, ...]) -> Array:
    """As text, in the first of these units of NumPy's that holds them all."""
    forms = (times.astype(f"datetime64[{unit}]") for unit in units)
    return np.datetime_as_string(next((form for form in forms if (form == times).all()), times))


def labels(times: Array, is_utc: bool = False) -> Array:
    """Dates, or seconds as times of day, as cells in the shortest ISO form that holds them all."""
    is_alone = times.dtype.kind != "M"
    if is_alone:
        times = np.round(times % DAY_SECONDS * 1e6).astype(np.int64).astype(MOMENT)
    texts = shortest_iso(times, ("D", "s", "ms", "us")[is_utc or is_alone :])
    return as_cells([text[11 * is_alone :].replace("T", " ") + "Z" * is_utc for text in texts.tolist()])
