"""What the figures share: Matplotlib itself, their arguments, and labels that fit."""

import importlib
import textwrap
from types import ModuleType
from typing import Any

import numpy as np

from ..checks import Array, as_array
from ..errors import InputError
from ..labels import is_labelled, unlabelled

MAX_PANELS = 24


def matplotlib(module: str) -> ModuleType:
    """A module of Matplotlib, or an error that says how to get it."""
    try:
        return importlib.import_module(f"matplotlib.{module}")
    except ImportError as error:
        raise ImportError("plots need Matplotlib: pip install matplotlib") from error


def axes_or_new(ax: Any, size: tuple[float, float] = (6, 4)) -> Any:
    """The caller's axes, or those of a new figure."""
    return matplotlib("pyplot").subplots(figsize=size, layout="constrained")[1] if ax is None else ax


def wrapped(label: str, width: int) -> str:
    """In at most three lines of so many letters."""
    return textwrap.fill(label, width, max_lines=3, placeholder="…")


def field_of(result: Any, *names: str) -> Any:
    """The first of these attributes that `result` has, or `result` itself."""
    found = [] if is_labelled(result) else [getattr(result, name) for name in names if hasattr(result, name)]
    return found[0] if found else result


def columns_of(name: str, data: Any) -> Array:
    values = as_array(name, unlabelled(name, data), allow_complex=True)
    if values.ndim not in (1, 2) or not values.size:
        raise InputError(
            name, f"must be a vector, or a matrix with one row a sample, not of shape {values.shape}"
        )
    if np.isinf(values).any():
        raise InputError(name, "holds Inf; mark a missing value with NaN")
    return values.reshape(len(values), -1)
