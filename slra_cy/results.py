"""What a solver returns."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from .checks import Array

SPARSE = "the data are too sparse to determine every missing element"
UNDETERMINED = f"not converged: {SPARSE}"  # though the kernel has converged

Callback = Callable[[int, float, Array], Any]
"""Called as callback(iteration, cost, kernel) at the start and after each iteration. True stops the run."""


@dataclass
class Result:
    """A structured low-rank approximation.

    Attributes
    ----------
    p : ndarray
        The approximation p̂, shaped as the data, with missing elements filled.
    kernel : ndarray
        R, with orthonormal rows unless a constraint forbids it, and R·S(p̂) = 0.
    cost : float
        The squared weighted distance from the data to p̂.
    iterations : int
        The number of steps taken.
    converged : bool
        Whether the run met a test of convergence, with S(p̂) of low rank to working accuracy.
    message : str
        Why the run stopped.
    history : ndarray
        The cost at the start and after each iteration.
    covariance : ndarray or None
        The estimated covariance of ``kernel.ravel("F")``, for noise whose inverse covariance is
        proportional to the weights. Only a converged run of the default method has one.
    lower_bound : float or None
        From `solve_global`: no approximation has a lower cost.
    """

    p: Array = field(repr=False)
    kernel: Array = field(repr=False)
    cost: float
    iterations: int
    converged: bool
    message: str
    history: Array = field(repr=False)
    covariance: Array | None = field(default=None, repr=False)
    lower_bound: float | None = field(default=None, repr=False)


def is_settled(result: Result) -> bool:
    """Whether the kernel has converged, whatever became of the missing elements."""
    return result.converged or result.message == UNDETERMINED
