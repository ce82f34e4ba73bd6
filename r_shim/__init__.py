"""The R packages Rslra and rstls, on this engine."""

from .installer import install, status
from .sessions import session

__all__ = ["install", "session", "status"]
