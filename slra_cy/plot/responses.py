"""The figures of a model's step and frequency responses."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ..applications.identification import Model
from ..applications.identification.bands import Band, FrequencyResponse, StepResponse
from ..checks import Array
from ..errors import InputError, InputTypeError
from .axes import MAX_PANELS, matplotlib, wrapped

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def step(model: Model, steps: int | None = None, level: float = 0.95, *, ax: Any = None) -> "Figure":
    """Draw the response of each output to a unit step in each input, with its confidence band.

    Parameters
    ----------
    model : Model
        From `fit_system` or `identify`.
    steps, level
        As for `Model.step_response`.
    ax : Axes or array of Axes, optional
        Outputs × inputs.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> import slra_cy
    >>> model = slra_cy.fit_system([0, 0, 1, 1, 1, 1, 1, 1], [0, 0, 0, 16, 24, 28, 30, 31], order=1)
    >>> slra_cy.plot.step(model).savefig("step.png")
    """
    found = _checked(model).step_response(steps, level)
    panels = _panels(model, 1, ax)
    for i, j in np.ndindex(model.D.shape):
        draw_step(panels[i, j], found, i, j)
    return _labelled(model, panels, "time", ["{}"])


def bode(
    model: Model, frequencies: ArrayLike | None = None, level: float = 0.95, *, ax: Any = None
) -> "Figure":
    """Draw the magnitude and phase from each input to each output, with their confidence bands.

    Parameters
    ----------
    model : Model
        From `fit_system` or `identify`.
    frequencies, level
        As for `Model.frequency_response`.
    ax : array of Axes, optional
        Two rows for each output, and a column for each input.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> import slra_cy
    >>> model = slra_cy.fit_system([0, 0, 1, 1, 1, 1, 1, 1], [0, 0, 0, 16, 24, 28, 30, 31], order=1)
    >>> slra_cy.plot.bode(model).savefig("bode.png")
    """
    found = _checked(model).frequency_response(frequencies, level)
    panels = _panels(model, 2, ax)
    for i, j in np.ndindex(model.D.shape):
        draw_bode(panels[2 * i, j], panels[2 * i + 1, j], found, i, j)
    return _labelled(model, panels, "frequency (cycles per unit of time)", ["{}\nmagnitude", "phase (°)"])


def draw_step(ax: Any, found: StepResponse, i: int, j: int) -> None:
    """The response of output i to input j."""
    _draw(ax, found.times, Band(*(each[:, i, j] for each in found[1:])))


def draw_bode(upper: Any, lower: Any, found: FrequencyResponse, i: int, j: int) -> None:
    """Its magnitude, and its phase in degrees."""
    magnitude = Band(*(each[:, i, j] for each in found.magnitude))
    upper.set(xscale="log", yscale="log" if magnitude.mean.any() else "linear")
    lower.set(xscale="log")
    _draw(upper, found.frequencies, magnitude)
    _draw(lower, found.frequencies, Band(*(np.degrees(each[:, i, j]) for each in found.phase)))


def _checked(model: Any) -> Model:
    if not isinstance(model, Model):
        raise InputTypeError("model", f"must be from fit_system or identify, not a {type(model).__name__}")
    if not 0 < model.D.size <= MAX_PANELS:
        raise InputError(
            "model", f"has {model.D.size} pairs of input and output; 1 to {MAX_PANELS} are drawn"
        )
    return model


def _panels(model: Model, each: int, ax: Any) -> Array:
    shape = each * model.outputs, model.inputs
    if ax is None:
        size = 2 + 4 * shape[1], 1.5 + 2 * shape[0]
        ax = matplotlib("pyplot").subplots(*shape, sharex=True, figsize=size, layout="constrained")[1]
    panels = np.array(ax, object)
    if panels.size != shape[0] * shape[1]:
        raise InputError("ax", "has {} axes, but this model needs {}×{}".format(panels.size, *shape))
    return panels.reshape(shape)


def _draw(ax: Any, x: Array, band: Band) -> None:
    """The limits take in the band, but not one so wide that it would flatten the estimate."""
    ax.plot(x, band.mean, lw=1.4)
    ax.margins(x=0, y=0.5)
    widest = ax.get_ylim()
    ax.fill_between(x, band.lower, band.upper, alpha=0.3, lw=0)
    ax.margins(x=0, y=0.06)
    ax.set_ylim(np.clip(ax.get_ylim(), *widest))
    ax.grid(alpha=0.3)


def _labelled(model: Model, panels: Array, across: str, rows: list[str]) -> "Figure":
    inputs, outputs = model._titles
    for top, bottom, name in zip(panels[0], panels[-1], inputs, strict=True):
        top.set_title(wrapped(f"from {name}", 36), parse_math=False)
        bottom.set_xlabel(across)
    for panel, label in zip(
        panels[:, 0], (row.format(wrapped(name, 20)) for name in outputs for row in rows), strict=True
    ):
        panel.set_ylabel(label, parse_math=False)
    return panels[0, 0].figure
