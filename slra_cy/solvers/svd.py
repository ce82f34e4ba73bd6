"""Starting kernels from the singular value decomposition of S(p)."""

import contextlib

import numpy as np
from scipy.linalg import lapack

from ..blas import single_threaded_blas
from ..checks import Array, require_memory
from ..errors import NumericalError
from ..kernels.banded.rows import row_triangle
from ..kernels.lapack import left_singular_of_square
from ..structures import MosaicHankel
from .kernel.constraint import nearest_kernel, orthonormal
from .problem import Problem

MOST_ENTRIES = 10**7  # of a matrix S(p) that is formed for a start's sake: 80 MB
_THREADED = 2000  # entries, from which BLAS may wake threads that cost more than they save
_TALL = 1000  # rows, beyond which a kernel is worth a check of memory


def row_root(problem: Problem, p: Array) -> Array:
    """A matrix with the left singular vectors and values of S(p). It is small for a mosaic."""
    structure = problem.structure
    if not isinstance(structure, MosaicHankel):
        return structure.matrix(p)
    heights, widths = structure.m, structure.widths(p.size)
    root = _mosaic_root(p, heights, widths)
    return root if structure.phi is None else structure.phi @ root


def root_of(matrix: Array) -> Array:
    """The same of any matrix."""
    return _mosaic_root(matrix.ravel(), (1,) * len(matrix), matrix.shape[1:])


def _mosaic_root(p: Array, heights: tuple[int, ...], widths: tuple[int, ...]) -> Array:
    if p.dtype.kind != "c":
        return row_triangle(p, heights, widths).T
    parts = row_triangle(stack_parts(MosaicHankel(heights, widths), p.real, p.imag), heights * 2, widths).T
    return np.asarray(parts[: sum(heights)] + 1j * parts[sum(heights) :])


def stack_parts(structure: MosaicHankel, upper: Array, lower: Array) -> Array:
    """The parameters of the mosaic with twice the block rows, whose matrix is [H(upper); H(lower)]."""
    ends = np.cumsum(structure.lengths(upper.size))[len(structure.m) - 1 : -1 : len(structure.m)]
    pairs = zip(np.split(upper, ends), np.split(lower, ends), strict=True)
    return np.concatenate([part for pair in pairs for part in pair])


def weakest(matrix: Array, d: int, psi: Array | None = None) -> Array:
    """The d orthonormal rows R with the least ‖R·matrix‖, within the constraint or near it."""
    if psi is not None and psi.shape[1] == len(matrix):
        basis = orthonormal(psi)
        return weakest(basis @ matrix, d) @ basis
    if len(matrix) > _TALL:
        require_memory(
            "rank", 3.0 * len(matrix) ** 2, "the kernel", "transpose the problem, or lower the rank"
        )
    return np.asarray(nearest_kernel(left_singular(matrix)[0][:, -d:].conj().T, psi))


def left_singular(matrix: Array) -> tuple[Array, Array]:
    """All the left singular vectors, and a singular value for each."""
    with single_threaded_blas() if _THREADED < matrix.size < 10**5 else contextlib.nullcontext():
        if matrix.dtype.kind != "c" and len(matrix) == matrix.shape[1]:
            left, values, failed = left_singular_of_square(matrix)
        else:
            svd = lapack.zgesvd if matrix.dtype.kind == "c" else lapack.dgesvd
            left, values, _, failed = svd(matrix, full_matrices=matrix.shape[1] < len(matrix))
            values = np.append(values, np.zeros(len(matrix) - len(values)))
    if failed:
        raise NumericalError("p", "the singular value decomposition of S(p) did not converge")
    return left, values


def truncated_svd(matrix: Array, rank: int) -> tuple[Array, Array, Array]:
    """The left kernel (rows), the image (columns) and the nearest matrix of this rank."""
    U = np.linalg.svd(matrix, full_matrices=len(matrix) > matrix.shape[1])[0]
    image = U[:, :rank]
    return U[:, rank:].conj().T, image, image @ (image.conj().T @ matrix)


def svd_start(problem: Problem) -> Array:
    """The last d left singular vectors of S(p), with zeros for missing elements."""
    return weakest(row_root(problem, problem.p), problem.d)


def bridged(series: Array, known: Array) -> Array:
    """With straight lines across its gaps; or as it is, if nothing is known."""
    if known.all() or not known.any():
        return series
    whole = series.copy()
    whole[~known] = np.interp(np.flatnonzero(~known), np.flatnonzero(known), series[known])
    return whole


def interpolated(problem: Problem) -> Array:
    """p with its gaps bridged by straight lines; by each block's mean if there is no shift structure."""
    structure = problem.structure
    if not (problem.missing.size and isinstance(structure, MosaicHankel)):
        return problem.p
    p, gaps = problem.p.copy(), np.zeros(problem.p.size, bool)
    gaps[problem.missing] = True
    ends = np.cumsum(structure.lengths(p.size))[:-1]
    for block, unknown in zip(np.split(p, ends), np.split(gaps, ends), strict=True):
        if unknown.any() and not unknown.all():
            block[unknown] = (
                bridged(block, ~unknown)[unknown] if max(structure.m) > 1 else block[~unknown].mean()
            )
    return p
