"""Data that many kernels fit equally well: inputs that excite too little, and exact data of a lower order."""

import numpy as np
from scipy import linalg

from ...checks import Array
from ...solvers.problem import Problem
from ...solvers.svd import interpolated, row_root
from .model_class import ModelClass

_DEPENDENT = 1e-9  # a singular value this small, beside the largest, is zero


def _left_vectors(root: Array, height: int) -> tuple[Array, Array]:
    """Bases of the rows that do, and that do not, see a matrix. Its blocks of rows are first scaled alike."""
    sizes = np.repeat(abs(root).reshape(len(root) // height, -1).max(axis=1), height)
    sizes[sizes == 0] = 1
    left, values, _ = np.linalg.svd(root / sizes[:, None])
    rank = np.count_nonzero(values > _DEPENDENT * values[0])
    return left.T[:rank] / sizes, left.T[rank:] / sizes


def excited_rows(models: ModelClass, problem: Problem) -> Array | None:
    """A basis for the inputs' part of the kernel, without the recurrences that the inputs obey, if any.

    Such a recurrence, as u(t + 1) = u(t) for a step, fits the data exactly and says nothing of the outputs.
    """
    if not models.inputs:
        return None
    p = interpolated(problem)
    seen, unseen = _left_vectors(row_root(problem, p)[: models.inputs * (models.lag + 1)], models.lag + 1)
    return seen / abs(seen).max(axis=1, keepdims=True) if len(unseen) else None


def within(rows: Array | None, models: ModelClass, outputs: Array | None = None) -> Array | None:
    """The constraint on the kernel, from bases for its inputs' and its outputs' parts. None is no limit."""
    if rows is None and outputs is None:
        return None
    return linalg.block_diag(
        np.eye(models.inputs * (models.lag + 1)) if rows is None else rows,
        np.eye(models.rows * (models.lag + 1)) if outputs is None else outputs,
    )


def least_kernel(models: ModelClass, problem: Problem, p: Array) -> Array | None:
    """If `p` has kernels to spare, the one that predicts its outputs with the least coefficients.

    The poles that this adds to the true ones lie inside the unit circle (Kumaresan and Tufts).
    """
    height, d = models.lag + 1, models.rows
    kernels = _left_vectors(row_root(problem, p), height)[1]
    if len(kernels) <= d:
        return None
    newest = kernels[:, problem.rows - (d - 1) * height - 1 :: height]
    if np.linalg.matrix_rank(newest / abs(newest).max(axis=0, initial=1e-300), _DEPENDENT) < d:
        return None
    kernel = np.linalg.pinv(newest, 0) @ kernels
    return np.linalg.qr(kernel.T)[0].T if problem.has_low_rank(p, kernel) else None
