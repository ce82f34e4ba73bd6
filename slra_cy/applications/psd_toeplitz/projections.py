"""Dykstra's alternating projections between the semidefinite cone and the Toeplitz matrices."""

from collections.abc import Callable

import numpy as np

from ...checks import Array
from .target import Target, diagonal_means, toeplitz


def alternate(
    target: Target, max_iterations: int, stops: Callable[[Array], bool] | None = None
) -> tuple[Array, int, bool]:
    """Return a first row, the number of sweeps, and whether the two projections have met.

    Only the cone needs Dykstra's correction, since the other set is a subspace. The row's first
    element is raised by what its matrix lacks of being semidefinite. `stops` is shown each row.
    """
    matrix = toeplitz(target.row)
    correction = np.zeros_like(matrix)
    sweeps, met = 0, False
    while sweeps < max_iterations and not met:
        values, vectors = np.linalg.eigh(matrix + correction)
        semidefinite = (vectors * np.maximum(values, 0)) @ vectors.conj().T
        correction += matrix - semidefinite
        matrix = toeplitz(diagonal_means(semidefinite))
        met = bool(np.linalg.norm(matrix - semidefinite) <= 1e-11 * target.norm)
        sweeps += 1
        if stops is not None and stops(matrix[0]):
            break
    row = matrix[0].copy()
    row[0] -= min(np.linalg.eigvalsh(matrix)[0], 0)
    return row, sweeps, met
