"""Imaginary parts that only rounding has left, as `poly(eig(A))` or an inverse FFT does."""

import functools
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any, ParamSpec, TypeVar

import numpy as np

_ROUNDING = 1e-12  # of an array's largest finite element: a few thousand units in the last place
_PLAIN = {float, int, str, bool, type(None)}

P = ParamSpec("P")
T = TypeVar("T")


class _Complex(Exception):
    """An argument is complex in earnest."""


def _real(value: Any) -> Any:
    """The value, with the real part of each array in it."""
    kind = type(value)
    if kind in _PLAIN:
        return value
    if isinstance(value, (np.ndarray, np.generic, complex)):
        if kind is not complex and value.dtype.kind != "c":  # type: ignore[union-attr]
            return value
        sizes = np.abs(np.real(value))
        if not (np.abs(np.imag(value)) <= _ROUNDING * np.max(sizes, where=sizes < np.inf, initial=0)).all():
            raise _Complex
        return np.real(value)
    if kind is SimpleNamespace:
        return SimpleNamespace(**_real(vars(value)))
    if isinstance(value, dict):
        return {key: _real(item) for key, item in value.items()}
    if kind not in (list, tuple) or (kinds := set(map(type, value))) <= _PLAIN:
        return value
    if all(issubclass(each, (int, float, complex, np.number)) for each in kinds):
        is_complex = any(issubclass(each, (complex, np.complexfloating)) for each in kinds)
        return _real(np.array(value)).tolist() if is_complex else value
    return kind(map(_real, value))


def real_within_rounding(function: Callable[P, T]) -> Callable[P, T]:
    """Take a call as real, as the original does, if none of its imaginary parts is more than rounding."""

    @functools.wraps(function)
    def wrapper(*arguments: P.args, **keywords: P.kwargs) -> T:
        try:
            real, named = [_real(value) for value in arguments], keywords and _real(keywords)
        except _Complex:
            real, named = list(arguments), keywords
        return function(*real, **named)

    return wrapper
