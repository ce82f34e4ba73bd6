"""A and C from Hankel matrices much taller than the lag (MOESP).

What the inputs cannot explain of the outputs' matrix spans the columns of [C; C·A; ...]. Unlike the SVD of
the short matrix, this is hardly biased by noise, even for a step or an impulse.
"""

import numpy as np

from ...checks import Array
from ...kernels.banded.rows import row_triangle
from ...models.subspace import shift_matrix

TALLEST = 80  # rows for all variables together: the work is their square a sample
_MOST_SAMPLES = 2**15  # the error is then far below the width of a basin


def by_subspace(records: list[Array], m: int, n: int, tallest: int = TALLEST) -> tuple[Array, Array] | None:
    """Of order n, from complete records whose first m variables are inputs; None if they are too short."""
    q = records[0].shape[1]
    p = q - m
    lag = -(-n // p)
    height = min(max(tallest // q, 3 * lag), max(map(len, records)) // (q + 2))
    if height < lag + 2 or not n:
        return None
    records = [w[: max(_MOST_SAMPLES // len(records), (q + 2) * height)] for w in records if len(w) >= height]
    sizes = np.max([abs(w).max(axis=0, initial=1e-300) for w in records], axis=0)
    stacked = np.concatenate([(w / sizes).ravel("F") for w in records])
    root = row_triangle(stacked, (height,) * q, tuple(len(w) - height + 1 for w in records)).T
    U, Y = np.split(root, [m * height])
    left = np.linalg.svd(Y - regression(Y, U) @ U)[0][:, :n]
    powers = left.reshape(p, height, n).transpose(1, 0, 2).reshape(height * p, n)
    return shift_matrix(powers, p), sizes[m:, None] * powers[:p]


def regression(Y: Array, U: Array) -> Array:
    """The X with the least ‖Y − X·U‖."""
    return np.asarray(np.linalg.lstsq(U.T, Y.T, rcond=1e-12)[0].T)
