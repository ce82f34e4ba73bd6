"""Kung's realization: a state-space system from the SVD of the Hankel matrix of an impulse response."""

import numpy as np

from ..checks import Array
from ..models.statespace import System
from ..models.subspace import shift_matrix


def balanced_realization(hankel: Array, first: Array, order: int | None, tolerance: float) -> System:
    """The system with D = `first`, whose later Markov parameters are the blocks of `hankel`.

    Without an order, it keeps the singular values above the tolerance and above rounding.
    """
    outputs, inputs = first.shape
    left, values, right = np.linalg.svd(hankel, full_matrices=False)
    if order is None:
        order = int(np.sum(values > max(tolerance, np.finfo(float).eps * max(hankel.shape) * values[0])))
    roots = np.sqrt(values[:order])
    seen = left[:, :order] * roots
    A = shift_matrix(seen, outputs)
    return System(A, roots[:, None] * right[:order, :inputs], seen[:outputs], first)


def impulse_response(system: System, length: int) -> Array:
    """D, C·B, C·A·B, ... as a length×outputs×inputs array."""
    return np.concatenate([system.D[None], system.observability(length - 1) @ system.B])
