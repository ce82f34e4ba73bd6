"""Conjugate residuals, for a Hermitian semidefinite A with eigenvalues up to about 1, known by its products.

SciPy's `minres` is for real matrices, and has no test for a system without a solution.
"""

from collections.abc import Callable

import numpy as np

from ..checks import Array

Product = Callable[[Array], Array]


def solution(A: Product, b: Array, tolerance: float, limit: int) -> Array:
    """An x with ‖b − A·x‖ ≤ tolerance·‖b‖, or the best in `limit` products."""
    return null_part(A, b, 0, tolerance * float(np.linalg.norm(b)), limit)[1]


def null_part(A: Product, b: Array, flat: float, least: float, limit: int) -> tuple[Array, Array]:
    """The shortest r = b − A·x, which is the part of b in the null space of A; and x.

    It stops when rᴴ·A·r ≤ flat·‖r‖², or ‖r‖ ≤ least. At any step, r is no shorter than the true one.
    """
    r, x = b.copy(), np.zeros_like(b)
    direction, image, last = x.copy(), x.copy(), np.inf
    for _ in range(limit):
        if (length := np.linalg.norm(r)) <= least:
            break
        product = A(r)
        energy = float(np.vdot(r, product).real)
        if not energy > flat * length**2:
            break
        for vector, new in (direction, r), (image, product):
            vector *= energy / last
            vector += new
        step, last = energy / np.vdot(image, image).real, energy
        x += step * direction
        r -= step * image
    return r, x
