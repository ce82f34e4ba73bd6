"""Levenberg's iteration, for a point that can solve its own damped system."""

from typing import Protocol, Self, TypeVar

import numpy as np

from ..checks import Array

_EASE, _STIFFEN = 5, 10  # factors of the damping, after a step that gains and one that does not


class Point(Protocol):
    """`slope` is half the gradient of the cost `value`."""

    @property
    def value(self) -> float: ...
    @property
    def slope(self) -> Array: ...

    def damped_step(self, damping: float) -> Array:
        """−(JᴴJ + damping·I)⁻¹·slope."""

    def moved(self, step: Array) -> Self:
        """The point that a step leads to."""


_Point = TypeVar("_Point", bound=Point)


def minimize(point: _Point, damping: float, trials: int, epsf: float) -> _Point:
    """The lowest point, after so many trials or when a step promises less than this share of the cost."""
    for _ in range(trials):
        step = point.damped_step(damping)
        if not -np.vdot(step, point.slope).real > epsf * point.value:
            break
        trial = point.moved(step)
        point, damping = (
            (trial, damping / _EASE) if trial.value < point.value else (point, damping * _STIFFEN)
        )
    return point
