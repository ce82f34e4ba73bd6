"""The figure of the cost over a chart of kernels."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ..checks import Array, as_integer
from ..errors import InputError, InputTypeError
from ..solvers.certified import solve_global
from ..solvers.certified.atlas import Atlas
from ..solvers.kernel.inner import make_cost
from ..solvers.problem import Problem
from ..structures import Structure
from .axes import axes_or_new, matplotlib

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MARKERS = {"minimum": "o", "saddle": "X", "maximum": "^"}


def cost_chart(
    p: Any,
    structure: Structure,
    rank: int | None = None,
    *,
    weights: Any = None,
    result: Any = None,
    chart: int | None = None,
    ax: "Axes | None" = None,
) -> "Figure":
    """Draw the cost over the box [−1, 1] or [−1, 1]² of one chart of kernels, with its stationary points.

    Parameters
    ----------
    p, structure, rank, weights
        As for `solve_global`. The kernel must have one or two free elements: (rows − rank)·rank.
    result : Result, optional
        What to mark: its kernel, and its stationary points if it has them. The default is the
        result of `solve_global` with ``stationary_points=True``.
    chart : int, optional
        From 0 to rows − 1. Chart 0 is [X −I], and the others move the columns of −I.
        The default is the chart that holds the result's kernel.
    ax : Axes, optional
        Where to draw.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> import slra_cy
    >>> slra_cy.plot.cost_chart([7, -2, 5, 6, -1], slra_cy.Hankel(2), 1).savefig("cost.png")
    """
    problem = Problem(p, structure, rank, weights)
    if (free := problem.d * problem.rank) not in (1, 2):
        raise InputError("rank", f"leaves {free} free elements in the kernel, but only 1 or 2 can be drawn")
    if problem.is_complex:
        raise InputTypeError("p", "must be real, as must the structure and the weights, to be drawn")
    atlas = Atlas(problem.d, problem.rows)
    if chart is not None and (chart := as_integer("chart", chart)) >= atlas.count:
        raise InputError("chart", f"must be less than the number of charts, {atlas.count}, but is {chart}")
    if result is None:
        result = solve_global(p, structure, problem.rank, weights=weights, stationary_points=True)
    elif not hasattr(result, "kernel"):
        raise InputTypeError("result", f"must be a Result, not {type(result).__name__}")
    kernel = problem.checked_kernel("result", result.kernel)
    chart = atlas.chart_of(kernel) if chart is None else chart

    ticks, cost = np.linspace(-1, 1, 600 if free == 1 else 120), make_cost(problem)
    grid = np.stack(np.meshgrid(*[ticks] * free), axis=-1)
    values = np.apply_along_axis(lambda x: cost.value(atlas.kernel(chart, x)), -1, grid) * problem.cost_scale
    panel = axes_or_new(ax, (6.4, 5.6) if free == 2 else (6.4, 4.2))
    _draw_cost(panel, ticks, np.ma.masked_invalid(values))

    def mark(points: list[Any], label: str, **style: Any) -> None:
        places = [np.append(atlas.point(chart, point.kernel), point.cost) for point in points]
        if inside := [place[:2] for place in places if np.abs(place[:free]).max() <= 1 + 1e-9]:
            panel.plot(
                *np.transpose(inside), ls="", mec="black", label=label, clip_on=False, zorder=3, **style
            )

    stationary = getattr(result, "stationary_points", None) or []
    for kind, marker in _MARKERS.items():
        mark([point for point in stationary if point.kind == kind], kind, marker=marker, ms=7, mfc="white")
    certified = result.converged and result.lower_bound is not None
    mark([result], "global minimum" if certified else "result", marker="*", ms=16, mfc="C3")
    if panel.get_legend_handles_labels()[0]:
        panel.legend(loc="upper center", bbox_to_anchor=(0.5, -0.13), ncols=4, frameon=False, columnspacing=1)
    panel.set_title(f"Cost at R = {_formula(atlas.terms[chart])}")
    return panel.figure


def _draw_cost(ax: Any, ticks: Array, values: Any) -> None:
    ax.set(xlabel="x₁", xlim=(-1, 1))
    if values.ndim == 1:
        ax.plot(ticks, values)
        ax.set_ylabel("cost")
        return
    ax.set(ylabel="x₂", ylim=(-1, 1), aspect="equal")
    if not values.count():
        return
    # Levels at quantiles as well as at even steps show both the plateaus and the narrow valleys.
    ordered, shares = np.sort(values.compressed()), np.linspace(0, 1, 25)
    levels = 0.7 * np.quantile(ordered, shares) + 0.3 * np.interp(shares, [0, 1], ordered[[0, -1]])
    if (np.diff(levels) <= 0).any():
        levels = ordered[0] + (ordered[-1] or 1) * np.array([-0.5, 0.5])
    colours = matplotlib("colors").BoundaryNorm(levels, 256)
    filled = ax.contourf(ticks, ticks, values, levels, norm=colours, extend="neither")
    ax.contour(filled, colors="black", linewidths=0.3, alpha=0.4)
    ax.figure.colorbar(filled, ax=ax, label="cost", format="%.4g", shrink=0.85)


def _formula(terms: Array) -> str:
    """A chart's kernel as text, such as [x₁ x₂ −1]."""
    names = np.where(terms.any(axis=0), np.array(["−1", "x₁", "x₂"])[np.abs(terms).argmax(axis=0)], "0")
    return "[" + "; ".join("  ".join(row) for row in names) + "]"
