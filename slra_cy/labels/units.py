"""Units of time: their names in files, and the one in which a reader wants a duration."""

import re

from .numbers import measured

YEAR = 365.25 * 86400
SECONDS = {
    "ns": 1e-9,
    "µs": 1e-6,
    "ms": 1e-3,
    "s": 1.0,
    "min": 60.0,
    "h": 3600.0,
    "day": 86400.0,
    "year": YEAR,
}
SAMPLE = "sample"  # the unit where nothing tells the time
_SPELLINGS = {
    "ns": r"ns(ec)?|nanosec(ond)?s?",
    "µs": r"[uµμ]s(ec)?|micros(ec(ond)?s?)?",
    "ms": r"ms(ec)?|millis(ec(ond)?s?)?",
    "s": r"s|sec(ond)?s?|sekunden?",
    "min": r"min(ute)?s?",
    "h": r"h|hrs?|hours?",
    "day": r"d|days?|m?jd|doy",
    "week": r"weeks?",
    "month": r"months?",
    "year": r"yrs?|years?|jahr",
}
_SHORTEST = {"min": 2, "h": 1.5, "day": 1.5, "year": 0.2}  # how many of a unit read better than a smaller one


def time_unit(word: str) -> str:
    """Our name for this unit of time; empty if it is none."""
    return next((unit for unit, forms in _SPELLINGS.items() if re.fullmatch(forms, word, re.I)), "")


def record_unit(step: float, samples: int) -> str:
    """The unit for the rates in a record of dates, whose step is in seconds."""
    if step < SECONDS["min"]:
        return "s"
    return next((unit for unit in ("year", "day") if step * samples >= 3 * SECONDS[unit]), "h")


def natural(duration: float, unit: str) -> tuple[float, str]:
    """The factor that gives this duration in the unit that reads best, and that unit."""
    if unit not in SECONDS or not 0 < abs(duration) < float("inf"):
        return 1.0, unit
    seconds = abs(duration) * SECONDS[unit]
    fitting = [name for name, size in SECONDS.items() if seconds >= _SHORTEST.get(name, 0.9) * size]
    best = fitting[-1] if fitting else "ns"
    if unit == "s" and SECONDS[best] > 1:  # what was logged in seconds is thought of in seconds
        best = best if seconds >= 1e4 else "s"
    return SECONDS[unit] / SECONDS[best], best


def plural(unit: str) -> str:
    """Such as 'days', but 'ms'."""
    return unit + "s" * bool(re.fullmatch(r"(working )?day|week|month|year|sample", unit))


def duration(value: float, unit: str, digits: int = 6) -> str:
    """Such as '7 days' and '2.5 ms'."""
    factor, unit = natural(value, unit)
    number = f"{value * factor:.{digits}g}"
    return f"{number} {unit if number == '1' else plural(unit)}".rstrip()


def time_constant(rate: float, error: float, unit: str) -> str:
    """Such as 'time constant 140.1 ± 1.6 s', from a rate of decay and its error."""
    factor, unit = natural(1 / rate, unit)
    return f"time constant {measured(factor / rate, factor * error / rate / rate)} {plural(unit)}".rstrip()


def rate_unit(unit: str) -> str:
    """Such as '1/s'; empty if the unit of time is not known."""
    return unit and f"1/{unit}"


def frequency_unit(unit: str) -> str:
    """Hertz, or cycles per unit."""
    return "Hz" if unit == "s" else rate_unit(unit)


def without_unit(name: str) -> tuple[str, str]:
    """'flow' and 'l/min' for 'flow (l/min)'. A number in brackets is part of the name."""
    found = re.fullmatch(r"(.+?) ?[(\[]([^(\[]*[^\d(\[][^(\[]*)[)\]]", name[:200])
    return (found[1], found[2]) if found else (name, "")


def titled(name: str, unit: str) -> str:
    """A quantity's name with its unit, if that is known and the name lacks it."""
    return f"{name} ({unit})" if unit and not re.search(rf"\W{re.escape(unit)}\W*$", name) else name
