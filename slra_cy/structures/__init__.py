"""Affine maps from a parameter vector to a matrix."""

from .affine import Affine
from .base import Structure
from .mosaic import Hankel, MosaicHankel, Toeplitz

__all__ = ["Affine", "Hankel", "MosaicHankel", "Structure", "Toeplitz"]
