"""The interface of the original SLRA package."""

from .helpers import blkhank, lra, mult_mat, multmat, s2s

__all__ = [
    "blkhank",
    "lra",
    "mult_mat",
    "multmat",
    "s2s",
]
