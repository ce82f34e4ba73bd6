"""Identification of linear time-invariant systems: by mosaic Hankel approximation, or by output error."""

from .fit_system import fit_system
from .identify import identify
from .lags import LagSearch, search_lags
from .model import Model

__all__ = ["LagSearch", "Model", "fit_system", "identify", "search_lags"]
