"""Whole pages for a report: the record with its fit and residual, and under it what the model is."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..applications.exponentials import ExponentialFit
from ..applications.identification import Model
from ..checks import Array, as_integer, as_level
from ..errors import InputError, InputTypeError
from ..labels import is_labelled
from ..labels.units import frequency_unit, plural, titled
from . import figures
from .axes import matplotlib, wrapped
from .records import draw_fit, format_times, legend_above, times_of
from .responses import draw_bode, draw_step
from .spectra import draw_spectrum, in_natural_unit

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_WIDTH, _TALL, _LOW, _BELOW = 11.0, 2.4, 1.1, 3.2  # inches: of a page, of its two kinds of panel, of a row
_MOST_OUTPUTS, _MOST_INPUTS, _MOST_PAIRS = 6, 4, 6


class View(NamedTuple):
    """How to label a record. `times` go on through any forecast, and `unit` is that of the model's `dt`."""

    times: Array
    time_label: str
    names: Sequence[str]
    unit: str = ""


class Outlook(NamedTuple):
    """A forecast and the ends of its intervals, each samples × channels, and their level."""

    mean: Array
    lower: Array
    upper: Array
    level: float


def report(result: ExponentialFit | Model, forecast: int = 0, level: float = 0.95) -> "Figure":
    """Draw a fit or a model on one page, with its data and its residual.

    Under a fit of exponentials are its spectrum, and the evidence for its rank. Under a model are its step
    and frequency responses, with their bands. The page holds up to 6 outputs or channels, and 4 inputs.

    Parameters
    ----------
    result : ExponentialFit or Model
        From `fit_exponentials`, `fit_system` or `identify`.
    forecast : int, default 0
        For a fit of exponentials, how many samples to draw beyond the data.
    level : float, default 0.95
        The chance that a band or an interval holds the true value.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> import numpy as np
    >>> import slra_cy
    >>> y = np.sin(0.3 * np.arange(100)) + np.random.default_rng(0).normal(0, 0.1, 100)
    >>> slra_cy.plot.report(slra_cy.fit_exponentials(y), forecast=30).savefig("report.png")
    """
    steps, level = as_integer("forecast", forecast), as_level("level", level)
    if isinstance(result, ExponentialFit):
        outlook, view = outlook_of(result, steps, level), _view_of_fit(result, steps)
        figure: Figure = matplotlib("pyplot").figure(layout="constrained")
        draw_exponentials(figure, in_natural_unit(result)[0], view, outlook)
        return figure
    if not isinstance(result, Model):
        kind = type(result).__name__
        raise InputTypeError("result", f"must be from fit_exponentials, fit_system or identify, not a {kind}")
    if steps:
        raise InputError("forecast", "is for a fit of exponentials; a model needs inputs, for its `simulate`")
    if result._data is None:
        raise InputError("result", "was stored without its data; call its smooth(w) to give it some")
    data, (inputs, outputs) = np.hstack(result._data[:2]), result._titles
    times, label = times_of(result.trajectory, None, len(data))
    if not is_labelled(result.trajectory) and result.dt != 1:
        times, label = np.arange(len(data)) * result.dt, "time"
    fitted = np.hstack([result._data.u, result._analysis.fitted])
    figure = matplotlib("pyplot").figure(layout="constrained")
    draw_model(figure, result, View(times, label, inputs + outputs), data, fitted, level)
    return figure


def outlook_of(fit: ExponentialFit, steps: int, level: float) -> Outlook | None:
    """None for no steps."""
    if not steps:
        return None
    mean, lower, upper = (np.reshape(np.asarray(each), (steps, -1)) for each in fit.forecast(steps, level))
    return Outlook(mean, lower, upper, level)


def _view_of_fit(fit: ExponentialFit, steps: int) -> View:
    labels, count = fit._labels, len(fit._internals.fitted)
    times: Array = np.arange(count + steps) * fit.dt
    label = "time"
    if labels.index is not None and len(labels.index) == count:
        times, label = times_of(fit.p, None, count)
        if label == "sample":
            times = np.arange(1, count + steps + 1)
        elif steps:
            later = labels.following(steps).on(np.zeros((steps, *labels.shape[1:])))
            times = np.append(times, times_of(later, None, steps)[0])
    names = (
        labels.channel_names()
        if labels.has_channels
        else [labels.names if isinstance(labels.names, str) else ""]
    )
    return View(times, label, names, in_natural_unit(fit)[1])


def draw_exponentials(figure: "Figure", fit: ExponentialFit, view: View, outlook: Outlook | None) -> None:
    """Fill an empty figure."""
    inner = fit._internals
    data = inner.fitted + inner.residual
    below = draw_record(
        figure, view, data, inner.fitted, below=_BELOW, outlook=outlook, spikes=inner.outliers
    )
    left, right = below.subplots(1, 2, width_ratios=[1.7, 1])
    draw_spectrum(left, fit, view.unit)
    if fit.evidence is None:
        figures.singular_values(data, rank=fit.rank, ax=right)
    else:
        figures.evidence(fit, ax=right)


def draw_model(figure: "Figure", model: Model, view: View, data: Array, fitted: Array, level: float) -> None:
    """Fill an empty figure. The data have the inputs first."""
    pairs = list(np.ndindex(model.D.shape))[:_MOST_PAIRS]
    title = "fit" if model._simulated is None else "simulation"
    below = draw_record(figure, view, data, fitted, model.inputs, title, 0.6 + _TALL * max(len(pairs), 1))
    if not pairs:
        left, right = below.subplots(1, 2)
        figures.convergence(model, ax=left)
        figures.poles(model, ax=right)
        return
    steps, gains = model.step_response(None, level), model.frequency_response(None, level)
    rows = below.subplots(len(pairs), 3, sharex="col", squeeze=False)
    for (step, magnitude, phase), (i, j) in zip(rows, pairs, strict=True):
        draw_step(step, steps, i, j)
        draw_bode(magnitude, phase, gains, i, j)
        step.set_ylabel(wrapped(f"{view.names[j]} → {view.names[model.inputs + i]}", 26), parse_math=False)
    titles = f"Step response, with {100 * level:g}% band", "Magnitude", "Phase (°)"
    across = titled("time", plural(view.unit)), *[titled("frequency", frequency_unit(view.unit))] * 2
    for top, bottom, title, label in zip(rows[0], rows[-1], titles, across, strict=True):
        top.set_title(title)
        bottom.set_xlabel(label)


def draw_record(
    figure: "Figure",
    view: View,
    data: Array,
    fitted: Array,
    inputs: int = 0,
    title: str = "fit",
    below: float = 0,
    outlook: Outlook | None = None,
    spikes: Array | None = None,
) -> Any:
    """Draw each output with its residual, and the inputs. Returns a subfigure `below` inches high."""
    outputs = range(inputs, data.shape[1])[:_MOST_OUTPUTS]
    measured = [k for k in outputs if not np.isnan(data[:, k]).all()]
    heights = [h for k in outputs for h in [_TALL, _LOW][: 1 + (k in measured)]] + [_LOW] * min(
        inputs, _MOST_INPUTS
    )
    figure.set_size_inches(_WIDTH, sum(heights) + 0.8 + below)
    upper, lower = (
        figure.subfigures(2, height_ratios=[sum(heights) + 0.8, below], squeeze=False).flat
        if below
        else (figure, None)
    )
    panels = list(upper.subplots(len(heights), sharex=True, height_ratios=heights, squeeze=False).flat)
    free, times = iter(panels), view.times[: len(data)]
    for k in outputs:
        (panel := next(free)).set_ylabel(wrapped(view.names[k], 26), parse_math=False)
        if k not in measured:
            panel.plot(times, fitted[:, k], lw=1.4, label=title)
            continue
        draw_fit(panel, times, data[:, k], fitted[:, k], title)
        residual = (data[:, k] - fitted[:, k]).real
        if spikes is not None and spikes[:, k].any():
            panel.plot(times[spikes[:, k]], data[spikes[:, k], k].real, "x", color="C3", ms=5, label="spike")
            residual[spikes[:, k]] = np.nan
        if outlook:
            _draw_outlook(panel, view.times[len(data) :], outlook, k)
        _draw_residual(next(free), times, residual, np.iscomplexobj(data))
    for k, panel in enumerate(free):
        panel.plot(times, data[:, k], color="C2", lw=1, drawstyle="steps-post")
        panel.set_ylabel(wrapped(view.names[k], 13), parse_math=False)
    for panel in panels:
        format_times(panel, times)
    legend_above(panels)
    if (hidden := data.shape[1] - len(outputs) - min(inputs, _MOST_INPUTS)) > 0:
        panels[0].set_title(f"{hidden} more of the variables are not shown", loc="left", size="medium")
    panels[-1].set_xlabel(view.time_label, parse_math=False)
    upper.align_ylabels(panels)
    return lower


def _draw_residual(ax: Any, times: Array, residual: Array, is_complex: bool) -> None:
    is_crowded = len(times) > 1000
    ax.plot(times, residual, ".", color="0.45", ms=1.5 if is_crowded else 3, rasterized=is_crowded)
    ax.axhline(0, color="C0", lw=0.8)
    ax.set_ylabel("residual" + ",\nreal part" * is_complex)


def _draw_outlook(ax: Any, times: Array, outlook: Outlook, k: int) -> None:
    label = f"{100 * outlook.level:g}% interval"
    for part in [np.real, np.imag][: 1 + np.iscomplexobj(outlook.mean)]:
        ax.plot(times, part(outlook.mean[:, k]), color="C3", lw=1.2, label="forecast")
        ends = part(outlook.lower[:, k]), part(outlook.upper[:, k])
        ax.fill_between(times, *ends, color="C3", alpha=0.25, lw=0, label=label)
