"""The small figures of a result: singular values, convergence, evidence and poles."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ..checks import Array, as_array, as_integer, as_matrix, require_memory
from ..errors import InputError, InputTypeError
from ..models.recurrence import poles_of
from ..results import Result
from ..structures import Structure
from ..structures.arrays import fitted
from .axes import axes_or_new, columns_of, field_of, matplotlib

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_TALLEST = 40  # rows of the Hankel matrix whose singular values are shown by default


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
        Where to draw.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> import numpy as np
    >>> import slra_cy
    >>> y = np.sin(0.3 * np.arange(100)) + np.random.default_rng(0).normal(0, 0.1, 100)
    >>> slra_cy.plot.singular_values(y, rank=2).savefig("rank.png")
    """
    values = columns_of("data", data)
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
        Where to draw.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> import numpy as np
    >>> import slra_cy
    >>> y = np.sin(0.3 * np.arange(100)) + np.random.default_rng(0).normal(0, 0.1, 100)
    >>> slra_cy.plot.convergence(slra_cy.solve(y, slra_cy.Hankel(3), 2)).savefig("cost.png")
    """
    history = as_array("result", field_of(result, "history")).ravel()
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
        Where to draw.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> import numpy as np
    >>> import slra_cy
    >>> y = np.sin(0.3 * np.arange(100)) + np.random.default_rng(0).normal(0, 0.1, 100)
    >>> slra_cy.plot.evidence(slra_cy.fit_exponentials(y)).savefig("evidence.png")
    """
    if (found := getattr(result, "evidence", None)) is None:
        raise InputError("result", "has no evidence; fit_exponentials keeps it when it chooses the rank")
    panel = axes_or_new(ax)
    panel.plot(found.ranks, found.scores, "o-", ms=3.5, lw=1)
    panel.axvline(result.rank, color="C1", ls="--", label=f"rank {result.rank}")
    panel.set_yscale("symlog", linthresh=10)
    panel.xaxis.set_major_locator(matplotlib("ticker").MaxNLocator(nbins="auto", integer=True, min_n_ticks=1))
    panel.set(xlabel="rank", ylabel="score, above the least", title="Evidence for the rank")
    panel.set_ylim(-1, 2 * max(found.scores[np.isfinite(found.scores)].max(), 5))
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
        Where to draw.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> import numpy as np
    >>> import slra_cy
    >>> y = np.sin(0.3 * np.arange(100)) + np.random.default_rng(0).normal(0, 0.1, 100)
    >>> slra_cy.plot.poles(slra_cy.fit_exponentials(y)).savefig("poles.png")
    """
    if isinstance(result, Result) and result.structure is not None:
        if (points := result.poles) is None:
            raise InputError("result", f"has no poles, since {result.structure!r} does not describe a series")
    elif hasattr(result, "kernel") and getattr(result, "poles", None) is None:
        points = poles_of(as_matrix("kernel", result.kernel, allow_complex=True))
    else:
        points = as_array("result", field_of(result, "poles"), allow_complex=True).ravel()
    panel = axes_or_new(ax, (4.5, 4.5))
    angles = np.linspace(0, 2 * np.pi, 361)
    panel.plot(np.cos(angles), np.sin(angles), color="0.6", lw=0.8)
    panel.plot(points.real, points.imag, "x", ms=7, mew=1.5)
    panel.set_aspect("equal", adjustable="datalim")
    panel.set(xlabel="real part", ylabel="imaginary part", title="Poles")
    panel.grid(alpha=0.3)
    return panel.figure
