"""A fit of exponentials as a report: its trend and cycles in the file's units, and its forecast."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..applications.exponentials import ExponentialFit
from ..applications.exponentials.result import Parameters
from ..applications.exponentials.roles import trend_and_cycles
from ..applications.exponentials.table import aligned, cautions, mode_columns, residual_rms
from ..checks import Array
from ..errors import InputError
from ..files.series import Series
from ..files.table import abridged
from ..kernels.poles.transfer import recurrence_of
from ..labels import measured
from ..labels.units import duration
from ..plot.pages import Outlook, draw_exponentials, draw_record, outlook_of
from .records import Records, describe_span
from .report import Report, as_typed, counted, labelled

_MOST_CYCLES, _MOST_FITS = 20, 12  # that a summary lists
_FORECAST = "forecast", "forecast_lower", "forecast_upper"


def report_of_fit(series: Series, fit: ExponentialFit, steps: int, level: float) -> Report:
    """With a forecast of so many steps, and its intervals at this level."""
    records, data, fitted = Records([series]), series.values, fit._internals.fitted
    outlook, residual = outlook_of(fit, steps, level), residual_rms(fit)
    poles = np.append(fit.poles, np.zeros(fit.rank - len(fit.poles))).astype(complex)
    times = records.times(steps)
    facts = {
        "rank": fit.rank,
        "columns": series.names,
        "samples": len(data),
        "missing": int(np.isnan(data).sum()),
        "residual_rms": residual,
        "kernel": recurrence_of(poles, np.iscomplexobj(data)),
        "poles": poles,
        **records.facts(),
        **{name: _plain(getattr(fit, name)) for name in (*Parameters._fields, "powers", "noise")},
        **{f"{name}_error": _plain(getattr(fit.errors, name)) for name in Parameters._fields},
        "is_white": fit.is_white,
    }
    if outlook:
        facts |= dict(zip(_FORECAST, map(_plain, outlook[:3]), strict=True))
        facts |= {"forecast_time": times[len(data) :], "level": level}
    return Report(
        fit,
        summary={
            **records.summary(),
            "rank": str(fit.rank) + ", chosen from the data" * (fit.evidence is not None),
            **_describe_modes(fit, series),
            "residual": _describe_residual(fit, series),
            "forecast": _describe_forecast(outlook, series) if outlook else "",
            "note": as_typed("\n".join(cautions(fit))),
        },
        facts=facts,
        arrays={
            "p": _plain(fitted),
            "history": fit.history,
            "time": times[: len(data)],
            "outliers": _plain(fit._internals.outliers),
        },
        columns=[*records.labels(steps), *_columns(series.names, fitted, outlook)],
        draw=lambda figure: draw_exponentials(figure, fit, records.view(steps), outlook),
    )


def report_of_each(
    series: Series, found: Sequence[ExponentialFit | Exception], steps: int, level: float
) -> Report:
    """Of columns that were fitted apart. What differs has a column for each, filled up with NaN."""
    fits = []
    for name, fit in zip(series.names, found, strict=True):
        if isinstance(fit, Exception):
            raise InputError(name, fit.cause) if isinstance(fit, InputError) else fit
        fits.append(fit)
    records, count = Records([series]), len(fits)
    alone = [
        replace(series, values=series.values[:, [k]], columns=[index])
        for k, index in enumerate(series.columns)
    ]
    parts = [report_of_fit(own, fit, steps, level) for own, fit in zip(alone, fits, strict=True)]
    common = {*records.facts(), "columns", "samples", "time", "forecast_time", "level"}

    def joined(each: list[dict[str, Any]]) -> dict[str, Any]:
        return {k: v if k in common else _side_by_side([own[k] for own in each]) for k, v in each[0].items()}

    facts: dict[str, Any] = joined([part.facts for part in parts]) | {
        "columns": series.names,
        "costs": np.array([fit.cost for fit in fits]),
    }
    arrays, summary = joined([part.arrays for part in parts]), records.summary()
    outlook = Outlook(facts[_FORECAST[0]], facts[_FORECAST[1]], facts[_FORECAST[2]], level) if steps else None
    blocks = [
        f"{name}\n" + labelled({k: v for k, v in part.summary.items() if k not in summary})
        for name, part in zip(series.names, parts[:_MOST_FITS], strict=False)
    ]
    summary["fits"] = "\n\n".join(
        blocks + [f"and {count - _MOST_FITS} more, which --json gives"] * (count > _MOST_FITS)
    )
    worst = min(fits, key=lambda fit: fit.converged)
    failed = abridged([name for name, fit in zip(series.names, fits, strict=True) if not fit.converged])
    return Report(
        replace(
            worst,
            cost=facts["costs"].sum(),
            iterations=sum(fit.iterations for fit in fits),
            message=worst.message + f" ({failed})" * bool(failed),
        ),
        summary,
        facts,
        arrays,
        columns=[*records.labels(steps), *_columns(series.names, arrays["p"], outlook)],
        draw=lambda figure: draw_record(
            figure,
            records.view(steps),
            series.values,
            arrays["p"],
            outlook=outlook,
            spikes=arrays["outliers"],
        ),
    )


def _side_by_side(values: list[Any]) -> Array:
    if not np.ndim(values[0]):
        return np.array(values)
    longest = max(each.size for each in values)
    return np.column_stack(
        [np.append(v, [np.nan] * (longest - v.size)) if v.size < longest else v.ravel() for v in values]
    )


def _describe_modes(fit: ExponentialFit, series: Series) -> dict[str, str]:
    if not len(fit.frequencies):
        return {"modes": "none stands out from the noise"}
    (trend, cycles), unit = trend_and_cycles(fit), series.unit
    kinds = [
        f"period {duration(1 / abs(frequency), unit, 4)}"
        if frequency
        else f"{'time constant' if decay > 0 else 'growth time'} {duration(1 / abs(decay), unit, 4)}"
        if abs(decay) * fit.dt * len(series.values) > 1e-9
        else ["constant", "straight line", "parabola", f"polynomial of degree {power}"][min(power, 3)]
        for frequency, decay, power in zip(fit.frequencies, fit.decays, fit.powers, strict=True)
    ]
    width, cells = max(map(len, kinds)), mode_columns(fit, series.names, unit, series.units)
    cells = {title: each for title, each in cells.items() if not title.startswith("phase ")}  # too wide
    titles, *rows = aligned({"": [kind.ljust(width) for kind in kinds]} | cells)
    more = [f"and {len(cycles) - _MOST_CYCLES} weaker ones, which --json gives"] * (
        len(cycles) > _MOST_CYCLES
    )
    return {
        "modes": titles,
        "trend": "\n".join(rows[k] for k in trend),
        "cycles": "\n".join([*(rows[k] for k in cycles[:_MOST_CYCLES]), *more]),
    }


def _describe_residual(fit: ExponentialFit, series: Series) -> str:
    """Of each column, since their units may differ."""
    left = np.where(fit._internals.outliers, np.nan, fit._internals.residual)
    sizes = np.sqrt(np.nanmean(abs(left) ** 2, axis=0)), np.nanstd(series.values, axis=0)
    lines = [
        f"{name}: " * (len(series.columns) > 1) + f"{own:.4g} rms, against {spread:.4g} about the mean"
        for name, own, spread in zip(series.names[:_MOST_FITS], *sizes, strict=False)
    ]
    return "\n".join(lines)


def _describe_forecast(outlook: Outlook, series: Series) -> str:
    steps, is_complex = len(outlook.mean), np.iscomplexobj(outlook.mean)
    last = [
        f"{name} {measured(mean.real, (upper - mean).real)}"
        for name, mean, upper in zip(series.names, outlook.mean[-1], outlook.upper[-1], strict=True)
    ]
    return (
        f"{counted(steps, 'sample')} {describe_span(series.times(steps)[-steps:], series)}\n"
        f"the last{', in its real part' * is_complex}: {abridged(last, 3)} "
        f"({100 * outlook.level:g}% interval)"
    )


def _plain(values: Array) -> Array:
    """One channel is a vector."""
    return values[:, 0] if values.ndim == 2 and values.shape[1] == 1 else values


def _columns(names: Sequence[str], fitted: Array, outlook: Outlook | None) -> list[tuple[str, Array]]:
    """The forecast goes on below the fit, and its intervals come last."""
    if outlook is None:
        return list(zip(names, fitted.T, strict=True))
    blank = np.full(len(fitted), np.nan)
    ends = [
        (f"{name} {side}", np.append(blank, getattr(outlook, side)[:, k]))
        for k, name in enumerate(names)
        for side in ("lower", "upper")
    ]
    return [*zip(names, np.vstack([fitted, outlook.mean]).T, strict=True), *ends]
