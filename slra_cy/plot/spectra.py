"""The figure of a series' spectrum, with the modes that were fitted to it."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ..applications.exponentials import ExponentialFit
from ..applications.exponentials.roles import trend_and_cycles
from ..checks import Array
from ..errors import InputTypeError
from ..labels.units import SECONDS, frequency_unit, record_unit, titled
from .axes import axes_or_new

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_CROWDED = 12.0  # of the highest frequency to the middle mode's, from which the axis is logarithmic
_DEPTH = 1e-6  # of the highest peak: the lowest amplitude that is shown
_MOST_NAMED = 5  # modes whose frequencies are written
_ROOM = 0.08  # of the axis, between two such


def spectrum(result: ExponentialFit, *, ax: "Axes | None" = None) -> "Figure":
    """Draw the amplitude spectra of the data, the fit and the residual, with a mark at each mode.

    A peak that is left in the residual is a mode that the fit lacks. The fit's trend is removed first, and
    the fit stands in for missing samples and spikes. Several channels are shown as their root mean square.

    Parameters
    ----------
    result : ExponentialFit
        From `fit_exponentials`.
    ax : Axes, optional
        Where to draw.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> import numpy as np
    >>> import slra_cy
    >>> y = np.sin(0.3 * np.arange(100)) + np.random.default_rng(0).normal(0, 0.1, 100)
    >>> slra_cy.plot.spectrum(slra_cy.fit_exponentials(y, dt=0.01)).savefig("spectrum.png")
    """
    if not isinstance(result, ExponentialFit):
        raise InputTypeError("result", f"must be from fit_exponentials, not a {type(result).__name__}")
    panel = axes_or_new(ax, (7, 4))
    draw_spectrum(panel, *in_natural_unit(result))
    return panel.figure


def in_natural_unit(fit: ExponentialFit) -> tuple[ExponentialFit, str]:
    """The fit of a record of dates, in days or years if they suit it better than seconds; and that unit."""
    if not fit._labels.is_in_seconds(fit.dt):
        return fit, ""
    unit = record_unit(fit.dt, len(fit._internals.fitted))
    return replace(fit, dt=fit.dt / SECONDS[unit]), unit


def draw_spectrum(ax: Any, fit: ExponentialFit, unit: str) -> None:
    """`unit` is that of the fit's `dt`."""
    inner, (trend, cycles) = fit._internals, trend_and_cycles(fit)
    count, is_complex = len(inner.fitted), inner.modes.is_complex
    waves = inner.modes.waves(np.arange(count))[:, trend] if len(trend) else np.zeros((count, 0))
    fitted = inner.fitted - (waves @ inner.estimate.c[:, trend].T).real * inner.unit
    residual = np.where(inner.outliers, 0, np.nan_to_num(inner.residual))
    frequencies = (
        np.fft.fftshift(np.fft.fftfreq(count, fit.dt)) if is_complex else np.fft.rfftfreq(count, fit.dt)[1:]
    )
    data, own, left = (_amplitudes(each) for each in (fitted + residual, fitted, residual))
    ax.plot(frequencies, data, color="0.55", lw=0.9, label="data" + " less trend" * bool(len(trend)))
    ax.plot(frequencies, left, color="C1", lw=0.6, alpha=0.6, label="residual")
    ax.plot(frequencies, own, color="C0", lw=1.2, label="fit")
    marked = fit.frequencies[cycles]
    if not is_complex and len(marked) and frequencies[-1] > _CROWDED * np.median(marked):
        ax.set_xscale("log")
    if data.any():
        lowest = max(np.quantile(left, 0.02) / 2, _DEPTH * data.max())
        ax.set(yscale="log", ylim=(lowest, data.max() * max(data.max() / lowest, 10) ** 0.2))
    ax.margins(x=0.01)
    ax.set(xlabel=titled("frequency", frequency_unit(unit)), ylabel="amplitude")
    ax.set_title("Spectrum" + ", rms" * (fitted.shape[1] > 1), loc="left")
    _mark(ax, marked)
    ax.grid(alpha=0.3)
    style = {"fontsize": "small", "frameon": False, "columnspacing": 1, "handlelength": 1.2, "borderpad": 0}
    ax.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=4, **style)


def _amplitudes(values: Array) -> Array:
    """A steady sinusoid's peak has about its amplitude."""
    size = abs(values).max() or 1
    if np.iscomplexobj(values):
        found = np.fft.fftshift(np.fft.fft(values / size, axis=0), axes=0)
    else:
        found = 2 * np.fft.rfft(values / size, axis=0)[1:]
    return np.asarray(np.sqrt(np.mean(abs(found) ** 2, axis=1)) * size / len(values))


def _mark(ax: Any, frequencies: Array) -> None:
    """Along the top. The strongest come first, and are named where there is room."""
    top, named = ax.get_xaxis_transform(), [np.inf]
    if len(frequencies):
        ax.plot(
            frequencies, np.full(len(frequencies), 0.9), "v", color="C3", ms=5, transform=top, label="modes"
        )
    ax.set_xlim(ax.get_xlim())
    for frequency in frequencies:
        place = np.clip(
            (top + ax.transAxes.inverted()).transform((frequency, 0))[0], _ROOM / 2, 1 - _ROOM / 2
        )
        if len(named) <= _MOST_NAMED and min(abs(place - each) for each in named) > _ROOM:
            ax.text(
                place, 0.93, f"{frequency:.4g}", ha="center", transform=ax.transAxes, color="C3", size="small"
            )
            named.append(place)
