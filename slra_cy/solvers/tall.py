"""A Hankel matrix with more rows and columns than r has rank r just when the one of r + 1 rows has."""

import numpy as np

from ..checks import Array
from ..models.recurrence import shifts_of
from ..results import Result
from ..structures import MosaicHankel
from .kernel.constraint import orthonormal
from .kernel.variable_projection import MOST_COVARIANCE
from .problem import Problem
from .search import Settings
from .svd import weakest


def is_tall_hankel(problem: Problem) -> bool:
    structure = problem.structure
    if not isinstance(structure, MosaicHankel) or problem.d == 1 or structure.m != (problem.rows,):
        return False
    return min(structure.widths(problem.p.size)) > problem.rank


class Shortened:
    """Carries a tall problem and its kernels to the short `problem`, and back."""

    def __init__(self, tall: Problem) -> None:
        assert isinstance(tall.structure, MosaicHankel)
        self._tall, self._phi = tall, tall.structure.phi
        widths = np.add(tall.structure.widths(tall.p.size), tall.d - 1)
        self.problem = tall.restructured(MosaicHankel(tall.rank + 1, widths), tall.rank)

    def short_kernel(self, kernel: Array) -> Array:
        """The combination of a tall kernel's rows that comes nearest to ending after r + 1 entries."""
        kernel = orthonormal(kernel if self._phi is None else kernel @ self._phi)
        return np.asarray(weakest(kernel[:, self.problem.rows :], 1) @ kernel[:, : self.problem.rows])

    def tall_kernel(self, row: Array) -> Array:
        """The shifts of a recurrence, made orthonormal."""
        return np.linalg.qr(_shifts(row.ravel(), self._tall.rows, self._phi).T)[0].T

    def reporting(self, settings: Settings) -> Settings:
        """The same, with a callback that is given tall kernels."""
        return settings.reporting(self._as_tall)

    def _as_tall(self, cost: float, row: Array) -> tuple[float, Array]:
        return cost, self.tall_kernel(row)

    def lengthen(self, result: Result) -> None:
        """Make a result of the short problem one of the tall one."""
        row, covariance = result.kernel[0], result.covariance
        result.kernel, result.covariance = self.tall_kernel(row), None
        result.structure = self._tall.structure
        if covariance is not None and result.kernel.size <= MOST_COVARIANCE:
            result.covariance = tall_covariance(covariance, row, result.kernel, self._phi)


def _shifts(row: Array, length: int, phi: Array | None) -> Array:
    shifts = shifts_of(row, length)
    return shifts if phi is None else np.linalg.solve(phi.T, shifts.T).T


def tall_covariance(covariance: Array, row: Array, kernel: Array, phi: Array | None) -> Array:
    """A recurrence's covariance as that of its kernel R = M·shifts. Only what turns R's row space counts."""
    length = kernel.shape[1]
    mixing = kernel @ np.linalg.pinv(_shifts(row, length, phi))
    changes = mixing @ np.array([_shifts(unit, length, phi) for unit in np.eye(len(row))])
    slopes = (changes - changes @ kernel.conj().T @ kernel).swapaxes(1, 2).reshape(len(row), -1)
    return np.asarray(slopes.T @ covariance @ slopes.conj())
