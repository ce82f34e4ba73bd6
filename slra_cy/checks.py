"""Conversion and checks of what callers pass."""

import ctypes
import datetime
import math
import os
import struct
import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .errors import InputError, InputTypeError

Array = NDArray[Any]
_MODERATE = 1e40
_REAL, _COMPLEX = np.dtype(float), np.dtype(complex)


def as_array(name: str, value: Any, *, allow_complex: bool = False) -> Array:
    """`value` as float64 or complex128, masked entries as NaN. It may share memory with `value`."""
    if type(value) is np.ndarray and (value.dtype is _REAL or (allow_complex and value.dtype is _COMPLEX)):
        return value
    if type(value) is float:
        return np.array(value)
    try:
        array = np.asarray(value)
    except (ValueError, TypeError):
        raise InputError(name, "must be a rectangular array of numbers") from None
    if (
        array.dtype.kind == "O"
        and value is not None
        and not any(isinstance(v, str | bytes) for v in array.flat)
    ):
        for kind in (float, complex):
            try:
                array = array.astype(kind)
                break
            except (ValueError, TypeError, OverflowError):
                continue
    if array.dtype.kind not in "biufc":
        found = "text" if array.dtype.kind in "US" else type(value).__name__
        raise InputTypeError(name, f"must be numbers, not {found}")
    if array.dtype.kind == "c" and not allow_complex:
        raise InputTypeError(name, "must be real, not complex")
    array = array.astype(complex if array.dtype.kind == "c" else float, copy=False)
    return np.where(np.ma.getmaskarray(value), np.nan, array) if hasattr(value, "_mask") else array


def as_matrix(name: str, value: Any, *, allow_complex: bool = False) -> Array:
    """A finite two-dimensional copy of `value`. A vector becomes one row."""
    matrix = np.array(as_array(name, value, allow_complex=allow_complex), ndmin=2)
    if matrix.ndim != 2 or matrix.size == 0:
        raise InputError(name, f"must be a matrix with at least one element, but has shape {matrix.shape}")
    require_finite(name, matrix)
    return matrix


def as_number(name: str, value: Any) -> float:
    """One real number, which may come wrapped in an array."""
    if type(value) is float or (type(value) is int and abs(value) < 2**53):
        return float(value)
    array = as_array(name, value)
    if array.size != 1:
        raise InputError(name, f"must be one number, but has {array.size} elements")
    return float(array.item())


def as_integer(name: str, value: Any, minimum: int = 0) -> int:
    """One whole number that is at least `minimum`."""
    if type(value) is not int:
        number = as_number(name, value)
        if not number.is_integer():
            raise InputError(name, f"must be a whole number, not {number}")
        value = int(number)
    if value < minimum:
        raise InputError(name, f"must be at least {minimum}, not {value}")
    return value


def as_flag(name: str, value: Any) -> bool:
    """True or False."""
    if not isinstance(value, int | float | np.bool_ | np.integer) or value not in (0, 1):
        raise InputTypeError(name, f"must be True or False, not {value!r}")
    return bool(value)


def as_choice(name: str, value: Any) -> bool | None:
    """A flag, or None for a choice that is left to the data."""
    return None if value is None else as_flag(name, value)


def as_level(name: str, value: Any) -> float:
    """The chance that an interval holds the truth."""
    if not 0 < (level := as_number(name, value)) < 1:
        raise InputError(name, f"must lie between 0 and 1, not {level}")
    return level


def as_sample_time(name: str, value: Any) -> float:
    """The time between samples. A duration is taken in seconds."""
    if isinstance(value, datetime.timedelta | np.timedelta64):
        value = value / np.timedelta64(1, "s") if isinstance(value, np.timedelta64) else value.total_seconds()
    if not 1e-100 < (step := as_number(name, value)) < 1e100:
        raise InputError(name, f"must be a positive number, not {step}")
    return step


def as_sizes(name: str, value: Any) -> tuple[int, ...]:
    """One or more positive whole numbers."""
    plain = type(value) is float or (type(value) is int and abs(value) < 2**53)
    if (
        type(value) in (list, tuple)
        and value
        and all(type(each) is int and 0 < each < 2**53 for each in value)
    ):
        return tuple(value)
    sizes = [float(value)] if plain else as_array(name, value).ravel("F").tolist()
    if not sizes:
        raise InputError(name, "must hold at least one size")
    for size in sizes:
        if not (size >= 1 and size.is_integer()):
            raise InputError(name, f"must hold positive whole numbers, not {size:g}")
    return tuple(map(int, sizes))


def greatest(values: Array) -> float:
    """`values.max()`, in a fifth of the time on a small array; and at once, if it repeats one number."""
    if not any(values.strides):
        return float(values.item(0))
    return float(values.item(values.argmax()) if values.size < 1000 else values.max())


def least(values: Array) -> float:
    """`values.min()`, likewise."""
    if not any(values.strides):
        return float(values.item(0))
    return float(values.item(values.argmin()) if values.size < 1000 else values.min())


def require_finite(name: str, values: Array) -> None:
    """Refuse NaN and Inf."""
    if np.count_nonzero(np.isfinite(values)) < values.size:
        raise InputError(name, "must be finite, but holds NaN or Inf")


def require_moderate(name: str, size: float, what: str = "its largest element") -> None:
    """Refuse a matrix so large or so small that products with it would overflow or vanish."""
    if size and not 1 / _MODERATE <= size <= _MODERATE:
        raise InputError(
            name, f"has {what} of size {size:.3g}; scale it to within a factor {_MODERATE:g} of 1"
        )


def require_full_row_rank(name: str, matrix: Array) -> None:
    """Refuse dependent rows, whatever their scales, and rows of extreme size."""
    rows, columns = matrix.shape
    largest = [greatest(np.abs(matrix))] if rows == 1 else np.abs(matrix).max(axis=1).tolist()
    for size in largest:
        require_moderate(name, size, "a row")
    if rows > columns or not all(largest) or (rows > 1 and np.linalg.matrix_rank(matrix.T / largest) < rows):
        raise InputError(
            name, f"must have full row rank, but the rows of this {rows}×{columns} matrix are dependent"
        )


def _physical_memory() -> float:
    if sys.platform == "win32":
        layout = struct.Struct("=IIQ48x")  # MEMORYSTATUSEX: its own size, the load, and the total
        status = ctypes.create_string_buffer(layout.pack(layout.size, 0, 0), layout.size)
        is_known = ctypes.windll.kernel32.GlobalMemoryStatusEx(status)
        return layout.unpack(status)[2] if is_known else math.inf
    try:
        return os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    except (AttributeError, ValueError, OSError):
        return math.inf


MEMORY_LIMIT = 0.75 * _physical_memory()


def require_memory(name: str, doubles: float, what: str, advice: str) -> None:
    """Refuse, before it is allocated, work space that this machine cannot hold."""
    if 8 * doubles > MEMORY_LIMIT:
        raise InputError(
            name,
            f"{what} would need {8 * doubles / 1e9:.3g} GB, over the limit of {MEMORY_LIMIT / 1e9:.3g} GB "
            f"(three quarters of this machine's memory); {advice}",
        )
