"""The figure of data against their approximation."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ..checks import Array, as_array
from ..errors import InputError
from ..labels import is_labelled
from .axes import MAX_PANELS, columns_of, field_of, matplotlib, wrapped

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def fit(
    data: Any,
    result: Any,
    *,
    times: Any = None,
    names: Sequence[str] | None = None,
    ax: "Axes | Sequence[Axes] | None" = None,
) -> "Figure":
    """Draw the data against its approximation, one panel a variable, with the gaps shaded.

    Parameters
    ----------
    data : array_like, Series or DataFrame
        One row a sample, with NaN where one is missing. For a model, all variables or only the outputs.
    result : Result, identified model or array_like
        The approximation, or what holds it.
    times : array_like, optional
        Numbers or dates for the horizontal axis. The default is the index, or the samples' numbers.
    names : sequence of str, optional
        The variables' names. The default is those of the data.
    ax : Axes or sequence of Axes, optional
        One for each variable.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> import numpy as np
    >>> import slra_cy
    >>> y = np.sin(0.3 * np.arange(100)) + np.random.default_rng(0).normal(0, 0.1, 100)
    >>> y[40:50] = np.nan
    >>> slra_cy.plot.fit(y, slra_cy.fit_exponentials(y)).savefig("fit.png")
    """
    measured = columns_of("data", data)
    fitted = columns_of("result", field_of(result, "trajectory", "p"))
    count, width = measured.shape
    if hasattr(result, "trajectory") and getattr(result, "outputs", None) == width:
        fitted = fitted[:, -width:]
    if fitted.shape != measured.shape:
        raise InputError("result", f"has shape {fitted.shape}, but the data has {measured.shape}")
    if width > MAX_PANELS:
        raise InputError("data", f"has {width} columns, over the limit of {MAX_PANELS}; choose some")
    times, label = times_of(data, times, count)
    if names is None and is_labelled(data):
        names = list(data.columns) if data.ndim == 2 else [data.name]
    if names is not None and len(names) != width:
        raise InputError("names", f"has {len(names)} elements, but the data has {width} columns")
    if ax is None:
        size = (10, 1.5 + 2 * width)
        ax = matplotlib("pyplot").subplots(width, sharex=True, figsize=size, layout="constrained")[1]
    panels = np.ravel(np.array(ax, object))
    if panels.size != width:
        raise InputError("ax", f"has {panels.size} axes, but the data has {width} columns")

    for index, panel in enumerate(panels):
        draw_fit(panel, times, measured[:, index], fitted[:, index])
        if names is not None and names[index] is not None:
            panel.set_ylabel(wrapped(str(names[index]), 24), parse_math=False)
    legend_above(panels)
    panels[-1].set_xlabel(label, parse_math=False)
    return panels[0].figure


def legend_above(panels: Any) -> None:
    """One for all of these axes, above the first."""
    entries = {
        text: handle for p in panels for handle, text in zip(*p.get_legend_handles_labels(), strict=True)
    }
    panels[0].legend(
        entries.values(), entries, loc="lower right", bbox_to_anchor=(1, 1), ncols=8, frameon=False
    )


def draw_fit(ax: "Axes", times: Array, measured: Array, fitted: Array, title: str = "fit") -> None:
    """One variable's samples as dots, and its approximation as a line."""
    crowded = len(times) > 1000
    parts: list[tuple[Any, str, str, str]] = [(np.real, "", "0.45", "C0")]
    if np.iscomplexobj(measured) or np.iscomplexobj(fitted):
        parts = [(np.real, ", real", "0.45", "C0"), (np.imag, ", imaginary", "0.7", "C2")]
    missing = np.isnan(measured)
    for part, suffix, grey, colour in parts:
        dots = np.where(missing, np.nan, part(measured))
        ax.plot(
            times, dots, ".", color=grey, ms=2 if crowded else 4, label="data" + suffix, rasterized=crowded
        )
        ax.plot(times, part(fitted), color=colour, lw=1 if crowded else 1.4, label=title + suffix)
    if missing.any():
        # Each gap reaches halfway to the samples on either side.
        x = np.asarray(ax.convert_xunits(times), float)
        edges = np.concatenate([x[:1], (x[1:] + x[:-1]) / 2, x[-1:]])
        starts, stops = edges[np.flatnonzero(np.diff(missing, prepend=False, append=False))].reshape(-1, 2).T
        spans = list(zip(starts, stops - starts, strict=True))
        ax.broken_barh(
            spans, (0, 1), transform=ax.get_xaxis_transform(), color="C1", alpha=0.3, lw=0.3, label="gap"
        )
    format_times(ax, times)


def format_times(ax: "Axes", times: Array) -> None:
    """The horizontal axis, for these numbers or dates."""
    if times.dtype.kind == "M":
        ax.xaxis.set_major_formatter(matplotlib("dates").ConciseDateFormatter(ax.xaxis.get_major_locator()))
    ax.margins(x=0.01)


def times_of(data: Any, times: Any, count: int) -> tuple[Array, str]:
    """The given times, or else those of the data's index or the samples' numbers; and their label."""
    if times is None and is_labelled(data):
        index = data.index.to_timestamp() if hasattr(data.index, "to_timestamp") else data.index
        times = index.tz_localize(None) if getattr(index, "tz", None) else index
        if np.asarray(times).dtype.kind not in "iufmM":
            times = None
    if times is None:
        return np.arange(1, count + 1), "sample"
    label = str(getattr(times, "name", None) or "time")
    times = np.asarray(times)
    if times.shape != (count,):
        raise InputError("times", f"has shape {times.shape}, but the data has {count} rows")
    if times.dtype.kind == "m":
        return times / np.timedelta64(1, "s"), f"{label} (s)"
    return times if times.dtype.kind == "M" else as_array("times", times), label
