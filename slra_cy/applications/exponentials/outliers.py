"""Spikes: samples that lie far from the fit, or before there is one from their neighbours."""

import numpy as np

from ...checks import Array
from .channels import Channels

_NEIGHBOURS, _AROUND = 7, 31  # samples for a running median, and for the usual distance from it
_STANDS_OUT = 2.5  # times that usual distance, which a sinusoid's own samples never reach
_HUBER = 2.0  # deviations beyond which a sample's pull stops growing
_FALSE_MARKS = 0.05  # the number to expect in a record of Gaussian noise
_RESOLUTION = 1e-9  # of the largest sample: the least deviation, so that rounding is not marked in exact data
_LIGHTEST = 1e-8  # factor, which keeps a doubtful sample in the fit


def first_factors(data: Channels) -> Array:
    """For the weights of a first fit: small for a sample that stands out from those around it (Hampel)."""
    from scipy.ndimage import median_filter

    factors = np.ones(data.values.shape)
    for y, known, out in zip(data.values.T, data.known.T, factors.T, strict=True):
        parts = [y[known].real, y[known].imag] if data.is_complex else [y[known]]
        distances = np.hypot.reduce(
            [part - median_filter(part, _NEIGHBOURS, mode="mirror") for part in parts], initial=0
        )
        usual = np.maximum(median_filter(distances, _AROUND, mode="mirror"), np.quantile(distances, 0.7))
        ratios = distances / np.maximum(usual, _RESOLUTION)
        out[known] = np.maximum(1 / (1 + (ratios / _STANDS_OUT) ** 4), _LIGHTEST)
    return factors


def huber_factors(data: Channels, residual: Array) -> Array:
    """For weights that lead from the first fit towards the bulk of the data, and give up no sample."""
    return np.asarray(np.maximum(_HUBER / np.maximum(np.sqrt(_squares(data, residual)), _HUBER), _LIGHTEST))


def spikes(data: Channels, residual: Array) -> Array:
    """Which samples are farther from the fit than noise would put any."""
    from scipy import special

    return np.asarray(
        _squares(data, residual) > special.chdtri(1 + data.is_complex, _FALSE_MARKS / data.records.known)
    )


def _squares(data: Channels, residual: Array) -> Array:
    """Each squared residual over the variance that its channel's median implies for a real observation."""
    from scipy import special

    squares = data.weights * abs(residual) ** 2
    medians = np.nanmedian(np.where(data.known, squares, np.nan), axis=0) / special.chdtri(
        1 + data.is_complex, 0.5
    )
    return np.asarray(squares / np.maximum(medians, _RESOLUTION**2 * data.weights.max(axis=0)))
