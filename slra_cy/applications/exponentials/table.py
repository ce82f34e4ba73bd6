"""A fit as text."""

import math
from typing import TYPE_CHECKING

import numpy as np

from ...labels import Labels, measured

if TYPE_CHECKING:
    from .result import ExponentialFit

_MOST_CHANNELS = 3  # whose amplitudes and phases are shown


def table(fit: "ExponentialFit", labels: Labels, is_complex: bool) -> str:
    """A line of totals, a row for each mode, and what the reader should know before trusting them."""
    errors, count = fit.errors, len(fit.frequencies)
    columns = {
        "frequency": list(map(measured, fit.frequencies, errors.frequencies)),
        "period": [f"{1 / abs(each):.6g}" if each else "" for each in fit.frequencies],
        "decay": list(map(measured, fit.decays, errors.decays)),
        **({"power of t": list(map(str, fit.powers))} if fit.powers.any() else {}),
    }
    names = labels.channel_names()
    for k, name in enumerate(names[:_MOST_CHANNELS] if count else ()):
        for title, key in ("amplitude", "amplitudes"), ("phase", "phases"):
            values, bounds = (np.reshape(getattr(each, key), (count, -1))[:, k] for each in (fit, errors))
            columns[f"{title} {name}" if len(names) > 1 else title] = list(map(measured, values, bounds))
    widths = [max(map(len, [title, *cells])) for title, cells in columns.items()]
    rows = [list(columns), *zip(*columns.values(), strict=True)] if count else []
    residual, spikes = np.asarray(fit.residual), np.asarray(fit.outliers)
    rms = math.sqrt(np.nanmean(abs(residual[~spikes] / (size := np.nanmax(abs(residual)) or 1)) ** 2)) * size
    chosen = ", chosen from the data" * (fit.evidence is not None)
    lines = [
        f"{count} {'complex ' * is_complex}mode{'s' * (count != 1)} (rank {fit.rank}{chosen}), "
        f"dt = {fit.dt:.6g}{' s' * labels.is_in_seconds(fit.dt)}, residual {rms:.4g} rms",
        *("  ".join(map(str.rjust, row, widths)) for row in rows),
    ]
    if len(names) > _MOST_CHANNELS and count:
        lines.append(
            f"The amplitudes and phases of {len(names) - _MOST_CHANNELS} more channels are not shown."
        )
    if len(fit.noise):
        lines.append(f"Autoregressive noise: {', '.join(f'{each:.3g}' for each in fit.noise)}.")
    if spikes.any():
        lines.append(f"Left out as spikes: {np.count_nonzero(spikes)} of {spikes.size} samples.")
    if not fit.is_white:
        lines.append(
            "The residual is not white, so the errors are too small. Raise noise_order, or the rank."
        )
    if not fit.converged:
        lines.append(fit.message[0].upper() + fit.message[1:] + ".")
    return "\n".join(lines)
