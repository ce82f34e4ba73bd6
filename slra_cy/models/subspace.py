"""Poles from the shift invariance of a signal subspace (ESPRIT).

The SVD of a short Hankel matrix is biased by noise, and on a long, lightly damped record the optimum's
basin is far narrower than that bias. A matrix about half as tall as the record resolves the poles.
"""

import functools
from collections.abc import Callable

import numpy as np
from scipy import linalg

from ..checks import Array

_DENSE = 100_000  # entries, up to which products with the Hankel matrix itself are quicker than the FFT
_SPARE = 3  # vectors beyond those wanted, for the subspace iteration
_MOST_PRODUCTS = 4  # with the Hankel matrix; more would not make a better start
_APART = 0.05  # what may be left of the noise's directions in the weakest one that is wanted


def shift_matrix(basis: Array, step: int = 1) -> Array:
    """The A with basis[step:] ≈ basis[:-step]·A.

    If the columns span the sequences (1, z, z², ...) for some z, those are its eigenvalues.
    """
    return np.asarray(np.linalg.lstsq(basis[:-step], basis[step:], rcond=None)[0])


def signal_subspace(table: Array, lengths: Array, rows: int, order: int) -> Array:
    """The leading left singular vectors of the Hankel matrices, side by side, of the table's rows.

    Each row has a record at its start, of at least `rows` samples. One record with as many columns as rows
    gives a symmetric matrix, whose every product is a step of the iteration.
    """
    across, down = _products(table, lengths, rows)
    is_symmetric = len(table) == 1 and table.shape[1] == 2 * rows - 1
    # LAPACK's QR is called directly, since SciPy's wrapper takes as long as the work.
    factor, expand = linalg.get_lapack_funcs(("geqrf", "orgqr"), [table])
    count = min(order + _SPARE, rows)
    vectors, products, work = _random_rows(count, rows), 0, 64 * count
    while True:
        vectors = across(vectors) if is_symmetric else down(across(vectors / abs(table).max(initial=1e-300)))
        packed, scales, _, _ = factor(vectors.T, work)
        values, triangle = abs(packed.diagonal()), packed[:count].copy()
        vectors, products = expand(packed, scales, work, overwrite_a=True)[0].T, products + 2 - is_symmetric
        remains = (values[-1] / (values[:order].min() or 1)) ** (products / (2 - is_symmetric))
        if products >= _MOST_PRODUCTS or (products > 1 and remains <= _APART):
            return np.asarray(vectors.T @ np.linalg.svd(np.triu(triangle))[0][:, :order])


Product = Callable[[Array], Array]


def _products(table: Array, lengths: Array, rows: int) -> tuple[Product, Product]:
    """v ↦ Hᵀ·v̄ and v ↦ H·v̄, for vectors in rows."""
    size = table.shape[1]
    columns = size - rows + 1
    is_column = np.arange(columns) <= lengths[:, None] - rows
    if rows * is_column.size <= _DENSE:
        strides = (*table.strides, table.strides[1])
        H = np.lib.stride_tricks.as_strided(table, (*is_column.shape, rows), strides)[is_column]
        return lambda left: left.conj() @ H.T, lambda right: right.conj() @ H

    from scipy import fft

    forward, backward = (fft.fft, fft.ifft) if np.iscomplexobj(table) else (fft.rfft, fft.irfft)
    length = fft.next_fast_len(size, real=True)
    spectra = forward(table, length)

    def across(left: Array) -> Array:
        sums = backward(spectra * forward(left[:, None], length).conj(), length, overwrite_x=True)
        return np.asarray(sums[..., :columns].reshape(len(left), -1))

    def down(right: Array) -> Array:
        each = forward(right.reshape(len(right), -1, columns) * is_column, length)
        return np.asarray(backward(np.einsum("kf,vkf->vf", spectra, each.conj()), length)[:, :rows])

    return across, down


@functools.lru_cache(maxsize=4)
def _random_rows(count: int, length: int) -> Array:
    return np.random.default_rng(0).random((count, length)) - 0.5
