"""Saddle-point systems of a fixed sparsity pattern, which may be singular.

    W·x + Gᵀ·z = c
    G·x − ε·z  = a

W is semidefinite, and the entries of W and G are at most about 1. The matrix is ordered into its narrowest
band and factored by LU with partial pivoting. W is first multiplied by a small α, which steers the pivots
to G, so that the error grows with the condition of G and not with its square (Björck's scaling).

A singular matrix is factored with a small quasi-definite shift instead. Iterative refinement against the
unshifted matrix then converges to a solution if there is one, and leaves a residual if there is none.
"""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg import lapack
from scipy.sparse.csgraph import reverse_cuthill_mckee

from ...checks import Array, require_memory
from .free_part import ADVICE

_ALPHA = 2.0**-14
_SHIFT = 1e-12
_RECOVERED = 1e-5  # a known solution, recovered with a larger error, shows the matrix to be singular
_MAX_REFINEMENTS = 12


class SaddleSystem:
    """For a given W, and any G whose entries lie at (`rows`, `columns`). ε is 0 unless it `is_soft`.

    Attributes
    ----------
    is_regular : bool
        Whether the matrix last factored is nonsingular to working accuracy.
    """

    def __init__(self, W: Any, rows: Array, columns: Array, equations: int, is_soft: bool = False) -> None:
        W = sparse.coo_array(W)
        self._unknowns = unknowns = W.shape[0]
        size = unknowns + equations
        self._w = _ALPHA * W.data
        self._softened = softened = np.arange(unknowns, size if is_soft else 0)
        i = np.concatenate([W.row, unknowns + rows, columns, softened])
        j = np.concatenate([W.col, columns, unknowns + rows, softened])
        self._matrix = sparse.csr_matrix((np.arange(1.0, i.size + 1), (i, j)), (size, size))
        self._sources = self._matrix.data.astype(np.intp) - 1
        self._order = reverse_cuthill_mckee(self._matrix, symmetric_mode=True)
        self._position = np.argsort(self._order)
        i, j = self._position[i], self._position[j]
        self._width = width = int(np.abs(i - j).max(initial=0))
        require_memory("structure", 2 * (3 * width + 1) * size, "the general solver's factorization", ADVICE)
        self._slots = j * (3 * width + 1) + 2 * width + i - j
        diagonal = W.diagonal()
        primal = np.where(diagonal > 0, _ALPHA * diagonal, _ALPHA)
        self._shift = _SHIFT * np.concatenate([primal, -np.ones(equations)])[self._order]
        # Two probes, since one sum W·x + Gᵀ·z would round a small W·x away.
        self._probes = np.random.default_rng(0).uniform(-1, 1, (size, 2))
        self._probes[unknowns:, 0] = self._probes[:unknowns, 1] = 0
        self.is_regular = False

    def factor(self, g: Array, ridge: float = 0) -> None:
        """Factor the matrix in which G has the entries `g`, and ε is `ridge`."""
        entries = np.concatenate([self._w, g, g, np.full(self._softened.size, -ridge / _ALPHA)])
        self._matrix.data = entries[self._sources]
        self.is_regular = self._factor(entries, 0.0)
        if self.is_regular:
            error = self._substitute(self._matrix @ self._probes) - self._probes
            worst = np.abs(np.append(error[: self._unknowns, 0], error[self._unknowns :, 1])).max()
            self.is_regular = bool(worst <= _RECOVERED)
        if not self.is_regular:
            self._factor(entries, self._shift)

    def solve(self, c: Array, a: Array) -> tuple[Array, Array]:
        """(x, z) for each column of `c` and `a`. If there is no solution, G·x differs from `a`."""
        solution = self._refined(np.concatenate([_ALPHA * c, a]))
        return solution[: self._unknowns], solution[self._unknowns :] / _ALPHA

    def determines_x(self) -> bool:
        """Whether all solutions share one x."""
        if self.is_regular:
            return True
        probe = self._probes[:, :1]
        error = (self._refined(self._matrix @ probe) - probe)[: self._unknowns]
        return bool(np.abs(error).max(initial=0) <= _RECOVERED)

    def _factor(self, entries: Array, shift: Array | float) -> bool:
        band = np.zeros((self._order.size, 3 * self._width + 1))
        band.ravel()[self._slots] = entries
        band[:, 2 * self._width] += shift
        self._lu, self._pivots, info = lapack.dgbtrf(band.T, self._width, self._width, overwrite_ab=True)
        return info == 0

    def _substitute(self, right: Array) -> Array:
        ordered, _ = lapack.dgbtrs(self._lu, self._width, self._width, right[self._order], self._pivots)
        return ordered[self._position]

    def _refined(self, right: Array) -> Array:
        solution = self._substitute(right)
        last = np.inf
        for _ in range(_MAX_REFINEMENTS):
            step = self._substitute(right - self._matrix @ solution)
            solution += step
            change = np.abs(step[: self._unknowns]).max(initial=0)
            if not 1e-13 * np.abs(solution[: self._unknowns]).max(initial=0) < change < last / 2:
                break
            last = change
        return solution
