"""The shift invariance of a signal subspace, as in ESPRIT."""

import numpy as np

from ..checks import Array


def shift_matrix(basis: Array, step: int = 1) -> Array:
    """The A with basis[step:] ≈ basis[:-step]·A.

    If the columns span the sequences (1, z, z², ...) for some z, those are its eigenvalues.
    """
    return np.asarray(np.linalg.lstsq(basis[:-step], basis[step:], rcond=None)[0])
