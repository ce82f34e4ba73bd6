"""Global minima of small problems, with lower bounds that prove them."""

from .search import GlobalResult, StationaryPoint, solve_global

__all__ = ["GlobalResult", "StationaryPoint", "solve_global"]
