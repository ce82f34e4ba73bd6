"""The nearest symmetric positive semidefinite Toeplitz matrix."""

from .nearest import ToeplitzApproximation, nearest_psd_toeplitz

__all__ = ["ToeplitzApproximation", "nearest_psd_toeplitz"]
