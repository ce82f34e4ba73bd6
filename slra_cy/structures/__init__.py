"""Affine maps from a parameter vector to a matrix."""

from .affine import Affine
from .arrays import MultilevelHankel, Unstructured
from .base import Structure
from .mosaic import Hankel, MosaicHankel, Toeplitz

__all__ = ["Affine", "Hankel", "MosaicHankel", "MultilevelHankel", "Structure", "Toeplitz", "Unstructured"]
