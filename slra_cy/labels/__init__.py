"""pandas objects in and out. pandas is imported only to read a saved index: else the caller has loaded it."""

from .frames import by_name, check_step, is_labelled, labelled_like, sample_time, unlabelled
from .kept import Labels, plain
from .numbers import measured

__all__ = [
    "Labels",
    "by_name",
    "check_step",
    "is_labelled",
    "labelled_like",
    "measured",
    "plain",
    "sample_time",
    "unlabelled",
]
