"""Sums of exponentials: frequencies, decays, amplitudes and phases, with their errors and forecasts."""

from .fit import fit_exponentials
from .result import ExponentialFit

__all__ = ["ExponentialFit", "fit_exponentials"]
