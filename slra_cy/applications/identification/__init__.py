"""Identification of linear time-invariant systems by mosaic Hankel low-rank approximation."""

from .identify import identify
from .lags import LagSearch, search_lags
from .model import Model

__all__ = ["LagSearch", "Model", "identify", "search_lags"]
