"""pandas objects in and out. pandas is imported only to read a saved index: else the caller has loaded it."""

from .frames import is_labelled, labelled_like, sample_time, unlabelled
from .kept import Labels

__all__ = ["Labels", "is_labelled", "labelled_like", "sample_time", "unlabelled"]
