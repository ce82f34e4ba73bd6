"""The functions of the SLRA package for Octave and MATLAB, on this engine."""

from .installer import install, status
from .sessions import session

__all__ = ["install", "session", "status"]
