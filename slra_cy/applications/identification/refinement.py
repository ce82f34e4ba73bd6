"""Minimization over the systems of an order n that need not be a multiple of the number of outputs p.

Almost every such system has a kernel of lag ℓ = ⌈n/p⌉ in which ℓ·p − n rows have lag ℓ − 1, which is a linear
constraint. Those rows leave the first sample a little too free, so the states that they add are removed
afterwards, and the data fitted again.
"""

import numpy as np
from scipy import linalg

from ...checks import Array
from .statespace import System


def kernel_of_order(system: System) -> tuple[Array, Array | None]:
    """The system's kernel with the short rows first, and the constraint, if any, that keeps its order."""
    p, q = system.outputs, system.inputs + system.outputs
    lag = -(-system.order // p)
    rows = system.annihilators(lag + 1)
    if lag * p == system.order:
        return rows, None
    short = system.annihilators(lag).reshape(-1, q, lag)
    early, late = (np.pad(short, [(0, 0), (0, 0), ends]).reshape(len(short), -1) for ends in ((0, 1), (1, 0)))
    long = np.linalg.svd(np.vstack([early, late]) @ rows.T)[2][2 * len(short) :] @ rows
    # A long row could take on any multiple of a short row, in either place, without changing the system.
    spaces = [np.eye(q * (lag + 1))[np.arange(q * (lag + 1)) % (lag + 1) > 0]] * len(short)
    spaces += [linalg.null_space(np.vstack([early, late])).T] * len(long)
    return np.vstack([late, long]), np.vstack(
        [np.kron(space, row) for space, row in zip(spaces, np.eye(p), strict=True)]
    )
