"""Global minima of small problems, with lower bounds that prove them."""

from .search import GlobalResult, solve_global

__all__ = ["GlobalResult", "solve_global"]
