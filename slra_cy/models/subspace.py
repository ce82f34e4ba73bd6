"""The recurrence of a long scalar record, estimated from a tall Hankel matrix (ESPRIT).

The SVD of a short Hankel matrix is biased by noise, and on a long, lightly damped record the optimum's
basin is far narrower than that bias. A matrix about half as tall as the record resolves the poles.
"""

import numpy as np

from ..checks import Array

_DENSE = 160  # up to this length, a full SVD is quicker than subspace iteration
_REFILLS = 4  # rounds in which gaps are filled from the current estimate


def shift_matrix(basis: Array, step: int = 1) -> Array:
    """The A with basis[step:] ≈ basis[:-step]·A.

    If the columns span the sequences (1, z, z², ...) for some z, those are its eigenvalues.
    """
    return np.asarray(np.linalg.lstsq(basis[:-step], basis[step:], rcond=None)[0])


def recurrence(p: Array, missing: Array, order: int) -> Array:
    """A kernel row of order + 1 entries. `p` holds a first guess at the `missing` positions."""
    from scipy import fft

    size, is_complex = p.size, p.dtype.kind == "c"
    rows = max(size // 2, order + 1)
    length = fft.next_fast_len(size, real=True)
    forward, backward = (fft.fft, fft.ifft) if is_complex else (fft.rfft, fft.irfft)

    def times(spectrum: Array, vectors: Array) -> Array:
        """H·vector for each row, where H is the Hankel matrix of the record that has so many columns."""
        products = backward(spectrum * forward(vectors[:, ::-1], length), length)
        return np.asarray(products[:, vectors.shape[1] - 1 : size])

    p = p.copy()
    right = np.random.default_rng(0).standard_normal((min(order + 4, rows), size - rows + 1))
    for refill in range(_REFILLS if missing.size else 1):
        if size <= _DENSE:
            left, values, right = np.linalg.svd(
                np.lib.stride_tricks.sliding_window_view(p, size - rows + 1), False
            )
        else:
            spectrum = forward(p, length)
            for _ in range(1 if refill else 2):
                left = np.linalg.qr(times(spectrum, right.conj()).T)[0]
                turn, values, right = np.linalg.svd(times(spectrum, left.conj().T), full_matrices=False)
            left = left @ turn
        left = left[:, :order]
        if missing.size:
            sums = backward(
                (forward((left * values[:order]).T, length) * forward(right[:order], length)).sum(0), length
            )
            p[missing] = sums[missing] / np.minimum(np.minimum(missing + 1, size - missing), rows)
    with np.errstate(all="ignore"):
        coefficients = np.poly(np.linalg.eigvals(shift_matrix(left)))[None, ::-1]
    return np.asarray(coefficients if is_complex else coefficients.real)
