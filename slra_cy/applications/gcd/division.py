"""Least-squares division of polynomials."""

from collections.abc import Sequence

import numpy as np
from scipy import linalg

from ...checks import Array

_PANEL = 64  # columns eliminated at once in a division


def divide(products: Sequence[Array], factors: Sequence[Array]) -> Array:
    """The x with the least Σ‖productₖ − factorₖ∗x‖², by a banded QR: linear in the length of x."""
    size, reach = len(products[0]) - len(factors[0]) + 1, max(map(len, factors)) - 1
    width = max(_PANEL, reach)
    carried, panels = np.zeros((0, 1)), []
    for start in range(0, size, width):
        end, stop = min(start + width, size), min(start + width + reach, size)
        padding = np.zeros((len(carried), stop - start + 1 - carried.shape[1]))
        blocks = [np.hstack([carried[:, :-1], padding, carried[:, -1:]])]
        for product, factor in zip(products, factors, strict=True):
            # The rows whose first entry lies in this panel.
            rows = np.arange(start and start + len(factor) - 1, end + len(factor) - 1)
            offsets = np.clip(rows[:, None] - np.arange(start, stop), -1, len(factor))
            blocks.append(np.column_stack([np.append(factor, 0)[offsets], product[rows]]))
        triangle = np.asarray(np.linalg.qr(np.vstack(blocks), "r"))
        panels.append((start, end, stop, triangle[: end - start]))
        carried = triangle[end - start :, end - start :]
    x = np.zeros(size, carried.dtype)
    for start, end, stop, rows in reversed(panels):
        right = rows[:, -1] - rows[:, end - start : -1] @ x[end:stop]
        x[start:end] = linalg.solve_triangular(rows[:, : end - start], right, check_finite=False)
    return x
