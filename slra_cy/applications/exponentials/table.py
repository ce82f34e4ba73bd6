"""A fit as text."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from ...labels import Labels, measured
from ...labels.units import frequency_unit, rate_unit, titled

if TYPE_CHECKING:
    from .result import ExponentialFit

_MOST_CHANNELS = 3  # whose amplitudes and phases are shown


def table(fit: "ExponentialFit", labels: Labels, is_complex: bool) -> str:
    """A line of totals, a row for each mode, and what the reader should know before trusting them."""
    count, cells = len(fit.frequencies), mode_columns(fit, labels.channel_names())
    periods = [f"{1 / abs(each):.6g}" if each else "" for each in fit.frequencies]
    chosen = ", chosen from the data" * (fit.evidence is not None)
    lines = [
        f"{count} {'complex ' * is_complex}mode{'s' * (count != 1)} (rank {fit.rank}{chosen}), "
        f"dt = {fit.dt:.6g}{' s' * labels.is_in_seconds(fit.dt)}, residual {residual_rms(fit):.4g} rms",
        *(aligned({"frequency": [], "period": periods} | cells) if count else []),
        *cautions(fit),
    ]
    if not fit.converged:
        lines.append(fit.message[0].upper() + fit.message[1:] + ".")
    return "\n".join(lines)


def mode_columns(
    fit: "ExponentialFit", names: Sequence[str], unit: str = "", units: Sequence[str] = ()
) -> dict[str, list[str]]:
    """A cell for each mode, by the columns' titles. `unit` is that of time, and `units` are the channels'."""
    errors, count = fit.errors, len(fit.frequencies)
    columns = {
        titled("frequency", frequency_unit(unit)): list(map(measured, fit.frequencies, errors.frequencies)),
        titled("decay", rate_unit(unit)): list(map(measured, fit.decays, errors.decays)),
        **({"power of t": list(map(str, fit.powers))} if fit.powers.any() else {}),
    }
    for k, name in enumerate(names[:_MOST_CHANNELS] if count else ()):
        for title, key, own in (
            ("amplitude", "amplitudes", units[k] if units else ""),
            ("phase", "phases", ""),
        ):
            values, bounds = (np.reshape(getattr(each, key), (count, -1))[:, k] for each in (fit, errors))
            title = titled(f"{title} {name}" if len(names) > 1 else title, own)
            columns[title + " " * k * (title in columns)] = list(map(measured, values, bounds))
    return columns


def aligned(columns: Mapping[str, Sequence[str]]) -> list[str]:
    """The line of titles, and then one for each row."""
    widths = [max(map(len, [title, *cells])) for title, cells in columns.items()]
    return ["  ".join(map(str.rjust, row, widths)) for row in [columns, *zip(*columns.values(), strict=True)]]


def residual_rms(fit: "ExponentialFit") -> float:
    """Without the spikes."""
    sizes = abs(np.asarray(fit.residual)[~np.asarray(fit.outliers)])
    return float(math.sqrt(np.nanmean((sizes / (largest := np.nanmax(sizes) or 1)) ** 2)) * largest)


def cautions(fit: "ExponentialFit") -> list[str]:
    """Sentences on the noise, and on what the columns leave out."""
    spikes, lines = fit._internals.outliers, []
    if (hidden := spikes.shape[1] - _MOST_CHANNELS) > 0 and len(fit.frequencies):
        lines.append(f"The amplitudes and phases of {hidden} more channels are not shown.")
    if len(fit.noise):
        lines.append(f"Autoregressive noise: {', '.join(f'{each:.3g}' for each in fit.noise)}.")
    if spikes.any():
        lines.append(f"Left out as spikes: {np.count_nonzero(spikes)} of {spikes.size} samples.")
    if not fit.is_white:
        advice = "Raise noise_order" + ", or the rank" * (fit.evidence is None)
        lines.append(f"The residual is not white, so the errors are too small. {advice}.")
    return lines
