"""Where the pickles of release 8056b11 look for `Result`."""

from ..results import Result

__all__ = ["Result"]
