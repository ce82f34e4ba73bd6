"""The interface of the original SLRA package."""

from .approximate import Mslra, slra
from .handles import slra_mex_obj
from .helpers import blkhank, lra, mult_mat, multmat, s2s
from .old_structure import s_old2s

__all__ = [
    "Mslra",
    "blkhank",
    "lra",
    "mult_mat",
    "multmat",
    "s2s",
    "s_old2s",
    "slra",
    "slra_mex_obj",
]
