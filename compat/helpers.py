"""The small matrix builders that scripts for the original package call."""

from typing import Any

import numpy as np
from scipy import linalg

from slra_cy.checks import (
    Array,
    as_array,
    as_integer,
    as_matrix,
    as_sizes,
    require_full_row_rank,
    require_memory,
)
from slra_cy.errors import InputError
from slra_cy.solvers.kernel.constraint import orthonormal
from slra_cy.solvers.kernel.kernel_map import KernelMap
from slra_cy.solvers.svd import truncated_svd, weakest
from slra_cy.structures import MosaicHankel

from .rounding import real_within_rounding
from .translate import fields


def s2s(s: Any, np: Any = None) -> Array:
    """The table `tts` of a mosaic Hankel structure: the position in p of each entry, counted from 1.

    Parameters
    ----------
    s : struct
        The block heights `m` and widths `n`. Other fields are ignored.
    np : int, optional
        The length of p, from which an absent `s.n` follows.

    Returns
    -------
    ndarray of int
        The table, shaped as the mosaic.

    Examples
    --------
    >>> from slra_cy.compat import s2s
    >>> print(s2s({"m": 2}, 4))
    [[1 2 3]
     [2 3 4]]
    """
    m, n = map(fields("s", s).get, "mn")
    if m is None:
        raise InputError("s", "must have the field m")
    heights = as_sizes("s.m", m)
    if n is not None:
        widths = as_sizes("s.n", n)
        size = len(heights) * sum(widths) + (sum(heights) - len(heights)) * len(widths)
        return MosaicHankel(heights, widths).indices(size) + 1
    if np is None:
        raise InputError("np", "is needed when s has no field n")
    return MosaicHankel(heights).indices(as_integer("np", np, 1)) + 1


def as_samples(name: str, series: Array) -> Array:
    """A series as q×N×T. In a matrix, time is the longer side."""
    if series.ndim > 3:
        raise InputError(name, f"must have at most three dimensions, but has {series.ndim}")
    if series.ndim == 3:
        return series
    series = np.atleast_2d(series)
    return (series.T if series.shape[0] > series.shape[1] else series)[:, None, :]


def blkhank(w: Any, i: Any, j: Any = None) -> Array:
    """Form the block Hankel matrix whose block (a, b) is sample a + b of a series.

    Parameters
    ----------
    w : array_like
        T×q or q×T, where time is the longer side (the second, if they are equal); or q×N×T.
    i : int
        The number of block rows.
    j : int, optional
        The number of block columns. By default the matrix takes all T samples.

    Returns
    -------
    ndarray
        The matrix, of (i·q)×(j·N), where N is 1 unless `w` has three dimensions.

    Examples
    --------
    >>> from slra_cy.compat import blkhank
    >>> print(blkhank([1, 2, 3, 4], 2))
    [[1. 2. 3.]
     [2. 3. 4.]]
    """
    series = as_samples("w", as_array("w", w, allow_complex=True))
    q, N, T = series.shape
    i = as_integer("i", i)
    j = max(T - i + 1, 1) if j is None or not np.size(j) else as_integer("j", j, 1)
    if i + j - 1 > T:
        raise InputError("w", f"has {T} samples, but {i}×{j} blocks need {i + j - 1}")
    require_memory("w", 4 * i * q * j * N, "the block Hankel matrix", "use fewer block rows")
    blocks = series[:, :, np.add.outer(np.arange(i), np.arange(j))]
    return blocks.transpose(2, 0, 3, 1).reshape(i * q, j * N)


def lra(d: Any, r: Any) -> tuple[Array, Array, Array]:
    """Find the nearest matrix of a given rank, with no structure, by the truncated SVD.

    Parameters
    ----------
    d : array_like
        The matrix. A NaN counts as 0.
    r : int
        The rank.

    Returns
    -------
    R, P, dh : ndarray
        Orthonormal bases of the answer's left kernel (rows) and of its image (columns), and the answer.

    Examples
    --------
    >>> from slra_cy.compat import lra
    >>> print(lra([[2, 1], [1, 2]], 1)[2].round(6))
    [[1.5 1.5]
     [1.5 1.5]]
    """
    given = as_array("d", d, allow_complex=True)
    matrix = as_matrix("d", np.where(np.isnan(given), 0, given), allow_complex=True)
    rows, columns = matrix.shape
    rank = as_integer("r", r)
    if rank > rows:
        raise InputError("r", f"must be at most the number of rows, {rows}, but is {rank}")
    require_memory("d", 3 * rows**2, "a basis of its left kernel", "transpose it")
    return truncated_svd(matrix, rank)


@real_within_rounding
def R2th(R: Any, d: Any, psi: Any) -> Array:
    """Find the parameters θ of a kernel, in vec(R)ᵀ = θ·psi.

    Parameters
    ----------
    R : array_like
        The kernel.
    d : array_like
        The data matrix, with a row for each column of R. It is used only if `psi` is not square.
    psi : array_like
        A matrix of full row rank, with a column for each element of R.

    Returns
    -------
    ndarray
        The exact θ, if `psi` is square. Otherwise it is the unit θ whose kernel best annihilates the part of
        `d` that R annihilates.

    Examples
    --------
    >>> from slra_cy.compat import R2th
    >>> print(R2th([[3, 1]], None, [[1, 1], [1, -1]]).round(6))
    [2. 1.]
    """
    kernel, basis = as_matrix("R", R), as_matrix("psi", psi)
    if basis.shape[1] != kernel.size:
        raise InputError("psi", f"must have a column for each of R's {kernel.size} elements")
    require_full_row_rank("psi", basis)
    if len(basis) == kernel.size:
        return KernelMap(basis, np.zeros(kernel.shape), None, None).coordinates(kernel)
    require_full_row_rank("R", kernel)
    rows, data = orthonormal(kernel), as_matrix("d", d)
    if len(data) != kernel.shape[1]:
        raise InputError(
            "d", f"must have a row for each of R's {kernel.shape[1]} columns, but has {len(data)}"
        )
    return weakest(basis @ np.kron(data - rows.T @ (rows @ data), np.eye(len(rows))), 1)[0]


def mult_mat(R: Any, q: Any, n: Any) -> Array:
    """Form the block Toeplitz matrix of `n` copies of `R`, each below the last and `q` columns to its right.

    Parameters
    ----------
    R : array_like
        The block, such as a kernel.
    q : int
        The shift. For a kernel it is the number of variables.
    n : int
        The number of copies.

    Returns
    -------
    ndarray
        The matrix.

    Examples
    --------
    >>> from slra_cy.compat import mult_mat
    >>> print(mult_mat([[1, 2]], 1, 2))
    [[1. 2. 0.]
     [0. 1. 2.]]
    """
    block = as_matrix("R", R, allow_complex=True)
    shift, copies = as_integer("q", q, 1), as_integer("n", n)
    rows, columns = block.shape
    shape = copies * rows, max(columns + (copies - 1) * shift, 0)
    require_memory("n", 2 * shape[0] * shape[1], "the matrix", "use fewer copies")
    matrix = np.zeros(shape, block.dtype)
    for k in range(copies):
        matrix[k * rows : (k + 1) * rows, k * shift : k * shift + columns] = block
    return matrix


def multmat(h: Any, m: Any) -> Array:
    """Form the matrix that multiplies a polynomial of degree `m` by the polynomial `h`.

    Parameters
    ----------
    h : array_like
        The coefficients of the fixed factor.
    m : int
        The degree of the other factor.

    Returns
    -------
    ndarray
        The convolution matrix, of (len(h) + m)×(m + 1).

    Examples
    --------
    >>> from slra_cy.compat import multmat
    >>> print(multmat([1, 2], 1) @ [3, 1])  # (1 + 2z)(3 + z)
    [3. 7. 2.]
    """
    coefficients = as_matrix("h", h, allow_complex=True).ravel("F")
    columns = as_integer("m", m) + 1
    require_memory("m", 2 * columns * (columns + coefficients.size), "the matrix", "use a lower degree")
    return linalg.convolution_matrix(coefficients, columns)
