"""The figures of `slra_cy.plot`."""

import importlib
from collections.abc import Sequence
from types import ModuleType
from typing import TYPE_CHECKING, Any

import numpy as np

from ..checks import Array, as_array, as_integer, as_matrix, require_memory
from ..errors import InputError, InputTypeError
from ..labels import is_labelled, unlabelled
from ..models.recurrence import poles_of
from ..results import Result
from ..structures import Structure
from ..structures.arrays import fitted

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MAX_PANELS = 24
_TALLEST = 40  # rows of the Hankel matrix whose singular values are shown by default


def matplotlib(module: str) -> ModuleType:
    """A module of Matplotlib, or an error that says how to get it."""
    try:
        return importlib.import_module(f"matplotlib.{module}")
    except ImportError as error:
        raise ImportError("plots need Matplotlib: pip install matplotlib") from error


def axes_or_new(ax: Any, size: tuple[float, float] = (6, 4)) -> Any:
    """The caller's axes, or those of a new figure."""
    return matplotlib("pyplot").subplots(figsize=size, layout="constrained")[1] if ax is None else ax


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
    """
    measured = _columns("data", data)
    fitted = _columns("result", _field(result, "trajectory", "p"))
    count, width = measured.shape
    if hasattr(result, "trajectory") and getattr(result, "outputs", None) == width:
        fitted = fitted[:, -width:]
    if fitted.shape != measured.shape:
        raise InputError("result", f"has shape {fitted.shape}, but the data has {measured.shape}")
    if width > MAX_PANELS:
        raise InputError("data", f"has {width} columns, over the limit of {MAX_PANELS}; choose some")
    times, label = _times(data, times, count)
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
        _draw_fit(panel, times, measured[:, index], fitted[:, index])
        if names is not None and names[index] is not None:
            panel.set_ylabel(str(names[index]), parse_math=False)
    entries = {
        text: handle for p in panels for handle, text in zip(*p.get_legend_handles_labels(), strict=True)
    }
    panels[0].legend(
        entries.values(), entries, loc="lower right", bbox_to_anchor=(1, 1), ncols=5, frameon=False
    )
    panels[-1].set_xlabel(label, parse_math=False)
    return panels[0].figure


def _draw_fit(ax: "Axes", times: Array, measured: Array, fitted: Array) -> None:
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
        ax.plot(times, part(fitted), color=colour, lw=1 if crowded else 1.4, label="fit" + suffix)
    if missing.any():
        # Each gap reaches halfway to the samples on either side.
        x = np.asarray(ax.convert_xunits(times), float)
        edges = np.concatenate([x[:1], (x[1:] + x[:-1]) / 2, x[-1:]])
        starts, stops = edges[np.flatnonzero(np.diff(missing, prepend=False, append=False))].reshape(-1, 2).T
        spans = list(zip(starts, stops - starts, strict=True))
        ax.broken_barh(
            spans, (0, 1), transform=ax.get_xaxis_transform(), color="C1", alpha=0.3, lw=0.3, label="gap"
        )
    if times.dtype.kind == "M":
        ax.xaxis.set_major_formatter(matplotlib("dates").ConciseDateFormatter(ax.xaxis.get_major_locator()))
    ax.margins(x=0.01)


def _times(data: Any, times: Any, count: int) -> tuple[Array, str]:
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


def singular_values(
    data: Any, structure: Structure | None = None, rank: int | None = None, *, ax: "Axes | None" = None
) -> "Figure":
    """Draw the singular values of S(p). Those above the floor of the noise tell the rank.

    Parameters
    ----------
    data : array_like, Series or DataFrame
        The vector p. Columns of S(p) that hold a missing sample are left out.
    structure : Structure, optional
        By default, a Hankel matrix of up to 40 rows for each column of the data, side by side.
    rank : int, optional
        Draws a line after this many values.
    ax : Axes, optional

    Returns
    -------
    matplotlib.figure.Figure
    """
    values = _columns("data", data)
    rank = None if rank is None else as_integer("rank", rank)
    if structure is None:
        matrix = _complete_windows(values, max(_TALLEST, 2 * (rank or 0)))
    elif isinstance(structure, Structure):
        structure, missing = fitted(structure, values.shape), np.isnan(values).ravel("F")
        p = np.where(missing, 0, values.ravel("F"))
        matrix = structure.matrix(p)
        if missing.any():
            touched = structure.matrix(missing * np.linspace(1, 2, p.size) ** 0.5) != structure.matrix(0 * p)
            matrix = matrix[:, ~touched.any(axis=0)]
    else:
        raise InputTypeError("structure", f"must be a Structure, not {type(structure).__name__}")
    if not matrix.size:
        raise InputError("data", "has a gap in every column of S(p); use fewer rows, or draw result.p")
    sigma = np.linalg.svd(matrix, compute_uv=False)

    panel = axes_or_new(ax)
    _draw_decay(panel, np.arange(1, sigma.size + 1), sigma)
    if rank is not None:
        panel.axvline(rank + 0.5, color="C1", ls="--", label=f"rank {rank}")
        panel.legend(frameon=False)
    panel.set(xlabel="number", ylabel="singular value", title="Singular values, {}×{}".format(*matrix.shape))
    return panel.figure


def _complete_windows(values: Array, tallest: int) -> Array:
    """The tallest Hankel matrix, up to `tallest` rows, with as many gapless columns as rows."""
    count, width = values.shape
    gaps = np.cumsum(np.vstack([np.zeros(width, bool), np.isnan(values)]), axis=0)
    for rows in range(min(tallest, count), 0, -1):
        complete = gaps[rows:] == gaps[:-rows]
        if complete.sum() >= rows:
            break
    require_memory("data", 4 * rows * complete.sum(), "its Hankel matrix", "draw a part of it")
    return np.lib.stride_tricks.sliding_window_view(values, rows, axis=0)[complete].T


def convergence(result: Any, *, ax: "Axes | None" = None) -> "Figure":
    """Draw the cost at the start and after each iteration.

    Parameters
    ----------
    result : Result
        Or anything else with a `history`.
    ax : Axes, optional

    Returns
    -------
    matplotlib.figure.Figure
    """
    history = as_array("result", _field(result, "history")).ravel()
    panel = axes_or_new(ax)
    _draw_decay(panel, np.arange(history.size), history)
    panel.set(xlabel="iteration", ylabel="cost", title="Convergence")
    return panel.figure


def evidence(result: Any, *, ax: "Axes | None" = None) -> "Figure":
    """Draw why `fit_exponentials` chose its rank: how much worse each other rank scored.

    Parameters
    ----------
    result : ExponentialFit
        One whose rank was chosen from the data.
    ax : Axes, optional

    Returns
    -------
    matplotlib.figure.Figure
    """
    if (found := getattr(result, "evidence", None)) is None:
        raise InputError("result", "has no evidence; fit_exponentials keeps it when it chooses the rank")
    panel = axes_or_new(ax)
    panel.plot(found.ranks, found.scores, "o-", ms=3.5, lw=1)
    panel.axvline(result.rank, color="C1", ls="--", label=f"rank {result.rank}")
    panel.set_yscale("symlog", linthresh=10)
    panel.xaxis.set_major_locator(matplotlib("ticker").MaxNLocator(nbins="auto", integer=True, min_n_ticks=1))
    panel.set(xlabel="rank", ylabel="score, above the least", title="Evidence for the rank", ylim=(-1, None))
    panel.grid(alpha=0.3)
    panel.legend(frameon=False)
    return panel.figure


def _draw_decay(ax: "Axes", counts: Array, values: Array) -> None:
    ax.plot(counts, values, "o-", ms=3.5, lw=1)
    positive = values[values > 0]
    if positive.size and positive.max() > 10 * positive.min():
        ax.set_yscale("log", nonpositive="mask")
    ax.xaxis.set_major_locator(matplotlib("ticker").MaxNLocator(nbins="auto", integer=True, min_n_ticks=1))
    ax.grid(alpha=0.3)


def poles(result: Any, *, ax: "Axes | None" = None) -> "Figure":
    """Draw poles in the complex plane, with the unit circle.

    Parameters
    ----------
    result : identified model, Result or array_like
        A model, the result of `solve` for a `Hankel` or `Toeplitz` structure, or the poles themselves.
    ax : Axes, optional

    Returns
    -------
    matplotlib.figure.Figure
    """
    if isinstance(result, Result) and result.structure is not None:
        if (points := result.poles) is None:
            raise InputError("result", f"has no poles, since {result.structure!r} does not describe a series")
    elif hasattr(result, "kernel") and getattr(result, "poles", None) is None:
        points = poles_of(as_matrix("kernel", result.kernel, allow_complex=True))
    else:
        points = as_array("result", _field(result, "poles"), allow_complex=True).ravel()
    panel = axes_or_new(ax, (4.5, 4.5))
    angles = np.linspace(0, 2 * np.pi, 361)
    panel.plot(np.cos(angles), np.sin(angles), color="0.6", lw=0.8)
    panel.plot(points.real, points.imag, "x", ms=7, mew=1.5)
    panel.set_aspect("equal", adjustable="datalim")
    panel.set(xlabel="real part", ylabel="imaginary part", title="Poles")
    panel.grid(alpha=0.3)
    return panel.figure


def _field(result: Any, *names: str) -> Any:
    """The first of these attributes that `result` has, or `result` itself."""
    found = [] if is_labelled(result) else [getattr(result, name) for name in names if hasattr(result, name)]
    return found[0] if found else result


def _columns(name: str, data: Any) -> Array:
    values = as_array(name, unlabelled(name, data), allow_complex=True)
    if values.ndim not in (1, 2) or not values.size:
        raise InputError(
            name, f"must be a vector, or a matrix with one row a sample, not of shape {values.shape}"
        )
    if np.isinf(values).any():
        raise InputError(name, "holds Inf; mark a missing value with NaN")
    return values.reshape(len(values), -1)
