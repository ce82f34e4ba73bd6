"""What the rows above the data say: the columns' names and units, and the time between samples."""

import itertools
import math
import re
from collections.abc import Iterable, Sequence

from ..labels.units import SECONDS, time_unit
from .cells import is_number, is_value
from .dates import is_clock, is_date
from .table import Column, FileError, ReadOptions, Row, Step

RULE = re.compile(r"[-=:+]{3,}|(\d+[sdn]){2,}")  # under a header: dashes, or the formats of USGS's RDB
_MOST_ROWS, _MOST_DETAILS = 4, 20
_SYMBOL = (
    r"[kmµμunpcdhMG]?(m|s|g|V|A|W|N|Pa|Hz|K|l|L|T|J|Nm|bar|Wh|Ω)|h|d|%|°.?|(?i:deg\w*|volts?|amp(ere)?s?|ohms?|"
    r"(milli|micro)?sec(ond)?s?|min(ute)?s?|hours?|days?|met(er|re)s?|celsius|kelvin|percent|counts?|pp[mb]v?|"
    r"rad|rpm|psi|db\w?|ft|feet|in(hg|ch)?|n?mi(les)?|mph|k(no)?ts?|sq|sequence|ts|rn|yyyy|mm|dd|yr|mo|dy|hr|mn)"
)
_UNIT = re.compile(rf"[(\[].*[)\]]|-|(?!.*\d{{5}})(10\^\S+ |1/)?({_SYMBOL})([-/*·^²³\d ]+({_SYMBOL})?)*")
_NAME_AND_UNIT = re.compile(
    rf"(.*?) ?(?:[(\[] ?([^(\[:]{{1,24}}?) ?[)\]]|(?:/ ?|\bin )((?:{_SYMBOL})(?:/\w+)?))"
)
_KEY = re.compile(r"\W*(headers?|labels|columns|fields)\W*", re.I)  # before the names
_ORNAMENT = re.compile(rf"^{_KEY.pattern}[:=] +|,$", re.I)  # of a name in a comment
_UNITS_KEY = re.compile(r"y_unit_label|(vertical )?units?:?", re.I)
_STATED = re.compile(
    r"(?<![a-z])(?P<key>(?P<rate>sampl(e|ing)[ _]?(rate|freq(uency)?)|s?rate(?=[^a-z]*k?hz)|srate|fs|sr)"
    r"|sampl(e|ing)[ _]?(interval|period|time)|(delta|x)[ _]?(x|t|increment)|dt|ts"
    # After another word, as in "sync interval", these are the step of something else.
    r"|((time|scan|data|log(ging)?|record(ing)?|horizontal)[ _]|(?<![a-z][ _]))(increment|t?interval))"
    r"""["' ]*([(\[](?P<before>[\w/]+)[)\]])?["':=, ]+(?P<number>\+?\d*[.,]?\d+(e[-+]?\d+)?)(?![\d:/-])"""
    r"\s*(?P<after>[^\W\d]+(/s)?)?",
    re.I,
)
_HERTZ = re.compile(r"([kMG]?)(?i:hz|sa?/s|sps)")


def named_columns(
    above: list[Row], comments: list[Row], sample: Sequence[Row], width: int, options: ReadOptions
) -> list[Column]:
    """A column for each name. `sample` has rows of data, the first one first."""
    used = min(width, max(max((i + 1 for i, c in enumerate(row.cells) if c), default=0) for row in sample))
    rows = [row for row in above if not RULE.fullmatch("".join(row.cells))]
    rows = [Row(line, cells[bool(_KEY.fullmatch(cells[0])) and len(cells) > width :]) for line, cells in rows]
    # A comment may be the header, if nothing but a title or settings stands between it and the data.
    if options.header_line is None and not options.ragged:
        last = [row for row in comments if any(row.cells)][-2:]
        if last and (not rows or (last[-1].line > rows[-1].line and len(rows[-1].cells) != used)):
            last = [Row(line, [_ORNAMENT.sub("", cell) for cell in cells]) for line, cells in last]
            fits = [
                len(cells) == used and not any(map(is_value, filter(_is_no_unit, cells))) for _, cells in last
            ]
            rows = (last if all(fits) and _is_units(last[-1].cells) else last[-1:]) if fits[-1] else rows
    if len(rows) > 1 and len(rows[-1].cells) < used == len(rows[-2].cells) and _is_units(rows[-1].cells):
        rows = rows[:-1]  # between spaces, the units of some columns do not tell which
    headers = _header_rows(_without_details(rows, used), sample, width, used, options)
    if not headers:
        return []
    shares = [_unit_share(cells) for cells in headers]
    best = shares.index(max(shares))
    units = headers.pop(best) if _is_units(headers[best]) and best < len(headers) - 1 else []
    units = units or next((row.cells for row in rows[::-1] if _UNITS_KEY.fullmatch(row.cells[0])), [])
    headers.sort(key=lambda cells: -len(set(filter(None, cells))))
    count = max((i + 1 for cells in headers for i, cell in enumerate(cells) if cell), default=0)
    columns = []
    for i in range(count):
        names = [_tidy(cells[i]) for cells in headers if i < len(cells) and cells[i]]
        unit = _tidy(units[i]) if i < len(units) and not _UNITS_KEY.fullmatch(units[i]) else ""
        if names and (both := _NAME_AND_UNIT.fullmatch(names[0])) and not is_number(both[2] or ""):
            names, unit = [*names, both[1] or names[0]], unit or both[2] or both[3]
        columns.append(Column(names + [unit] * bool(names and unit), unit=unit.strip("()[]-")))
    return columns


def _without_details(rows: list[Row], used: int) -> list[Row]:
    """Notes on the columns may stand between their names and the data, in more rows than a header has."""
    for higher, (line, cells) in enumerate(rows[: -_MOST_DETAILS - 1 : -1]):
        if line + higher != rows[-1].line or len(cells) < used:
            break
        if all(cell and not is_value(cell) for cell in cells[1:used]):
            return rows if higher < _MOST_ROWS else rows[:-higher]
    return rows


def _header_rows(
    rows: list[Row], sample: Sequence[Row], width: int, used: int, options: ReadOptions
) -> list[list[str]]:
    """The last few rows that have a cell for each column, from the lowest up."""
    headers: list[list[str]] = []
    stamp = date_and_clock(sample[0].cells)
    for higher, row in enumerate(rows[: -_MOST_ROWS - 1 : -1]):
        cells = row.cells
        names_units = higher == 1 and _is_units(headers[0])
        if higher and (row.line + higher != rows[-1].line or (any(map(is_value, cells)) and not names_units)):
            break
        if stamp is not None and max((i + 1 for i, c in enumerate(cells) if c), default=0) < used:
            cells = [*cells[: stamp + 1], "", *cells[stamp + 1 :]] if _covers_both(rows, used) else cells
        elif len(cells) == width - 1 == used - 1 and _has_row_names(sample):
            cells = ["", *cells] if width > 2 or cells[0].isidentifier() else cells  # as R's write.table
        if len(cells) == 1 < used:
            cells = cells[0].split() if len(cells[0].split()) == used and len(rows) == 1 else []
        if len(cells) < used and not (cells and _ends_in_text(sample, len(cells))):
            if len(cells) > 1 and not headers and options.header_line != 0 and not options.ragged:
                if any(map(is_value, cells)) or row.line + 1 < sample[0].line or _is_title(cells, used):
                    break  # a setting, or a title
                raise FileError(
                    f"line {row.line} names {len(cells)} columns, but line {sample[0].line} has {used} "
                    "cells; correct the header, begin a title with #, or give --delimiter"
                )
            break
        headers.append(cells[: len(headers[0])] if headers else cells)
    if headers and used == width == 1 and len(headers[0]) > 1 and not _is_units(headers[0]):
        return [[" ".join(cells)] for cells in headers]
    return headers


def date_and_clock(cells: list[str]) -> int | None:
    """The place of a date that is followed by a time of day."""
    pairs = enumerate(itertools.pairwise(cells))
    return next((i for i, (day, time) in pairs if is_clock(time) and is_date(f"{day} {time}")), None)


def _covers_both(rows: list[Row], used: int) -> bool:
    """Whether the header is one name short, as it is if one name stands for a date and its time."""
    counts = (max((i + 1 for i, c in enumerate(row.cells) if c), default=0) for row in rows[-2:])
    return max(counts) == used - 1


def _is_title(cells: list[str], used: int) -> bool:
    """Such as 'Data: run one' and '-- DATA --'; or too few words for names, even over decimal commas."""
    return (
        2 * len(cells) < used
        or cells[0].endswith(":")
        or bool(re.search(r"^[-=*]{2,} |[-=*]{3}$", " ".join(cells)))
    )


def _is_no_unit(cell: str) -> bool:
    return not _UNIT.fullmatch(cell[:40])


def _unit_share(cells: list[str]) -> float:
    words = [cell for cell in cells if cell and not is_number(cell)]
    return 1 - sum(map(_is_no_unit, words)) / len(words) if words else 0


def _is_units(cells: list[str]) -> bool:
    share = _unit_share(cells)
    return share > 0.5 or (share > 0.33 and share * len(cells) > 1.5)


def _tidy(name: str) -> str:
    """On one line, safe to print, and without the apostrophe that keeps it text in a spreadsheet."""
    return "".join(filter(str.isprintable, " ".join(name.removeprefix("'").split())))


def _has_row_names(sample: Sequence[Row]) -> bool:
    firsts = [row.cells[0] for row in sample]
    if firsts[0] in ("0", "1") and all(first.isdecimal() and len(first) < 19 for first in firsts):
        return all(int(a) < int(b) for a, b in itertools.pairwise(firsts))
    return not any(map(is_number, firsts))


def _ends_in_text(sample: Sequence[Row], start: int) -> bool:
    return not any(is_number(cell) for row in sample for cell in row.cells[start:])


def stated_step(rows: Iterable[Sequence[str]]) -> Step | None:
    """From a setting such as 'Sample rate: 250 Hz', or from one whose value stands under its name."""
    rows = list(rows)
    beneath = itertools.zip_longest(*rows[-2:], fillvalue="") if len(rows) > 1 else ()
    for cells in [*rows, *beneath]:
        for match in _STATED.finditer(" ".join(cells)[:2000]):
            number, unit = float(match["number"].replace(",", ".")), match["before"] or match["after"] or ""
            if match["rate"] and number:
                prefix = hertz[1] if (hertz := _HERTZ.fullmatch(unit)) else ""
                seconds = 1 / number / {"": 1, "k": 1e3, "M": 1e6, "G": 1e9}[prefix]
                # Some call an interval a rate.
                seconds = number * SECONDS[time_unit(unit)] if time_unit(unit) in SECONDS else seconds
            else:
                seconds = number * SECONDS.get(time_unit(unit), 1)
            if 0 < seconds < math.inf:
                return Step(seconds, match["key"])
    return None
