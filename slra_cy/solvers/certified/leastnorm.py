"""A problem with its weights taken into the structure, in a form whose cost is never higher."""

import copy
from typing import Any

import numpy as np
from scipy import linalg, sparse

from ...checks import Array
from ...errors import InputError
from ..problem import Problem
from .polynomials import UNIT


class LeastNorm:
    """f(R) ≥ factor·min ‖z‖² subject to R·(S − A·z − B·u) = 0, where u stands for the missing elements.

    The factor is just under 1, and covers the rounding of the weights.

    Attributes
    ----------
    S, S_size : ndarray
        The m×n data matrix, and the sum of the magnitudes of each entry's terms.
    basis, root : sparse array
        A = basis·root. Their rows, like B's, follow S row by row.
    B : sparse array
    """

    def __init__(self, problem: Problem, ignored: Array | None = None) -> None:
        """Elements of a diagonal W that are `ignored` count as missing."""
        offset, basis = problem.structure.affine(problem.p.size)
        m, n = offset.shape
        basis = sparse.csr_array(basis)[np.arange(m * n).reshape(n, m).T.ravel()]
        weights = problem.element_weights()
        if ignored is not None:
            weights[ignored] = 0
        weighted = np.flatnonzero((weights > 0) & (weights < np.inf))
        self.d = problem.d
        self.offset, self.whole_basis, self.p = offset, basis, problem.p
        self.S = offset + (basis @ problem.p).reshape(m, n)
        self.S_size = np.abs(offset) + (abs(basis) @ np.abs(problem.p)).reshape(m, n)
        self.basis, self.B = basis[:, weighted], basis[:, np.flatnonzero(weights == 0)]
        if problem.weight_matrix is None or not weighted.size:
            self.root = sparse.csr_array(
                sparse.dia_array((weights[weighted] ** -0.5, 0), (weighted.size,) * 2)
            )
            self.factor = 1 - 8 * UNIT
        else:
            self.root, self.factor = _inverse_root(problem.weight_matrix[weighted][:, weighted].toarray())
        self.columns = np.arange(n)
        self._drop(np.zeros(n, bool))

    def weaker_forms(self, most: int) -> "list[LeastNorm]":
        """Forms without the columns that hold some missing element which is not in every row.

        A kernel can leave such an element free. Near that kernel, only these forms give a bound.
        """
        forms = [self]
        for form in forms:  # the list grows, since dropping columns can free other elements
            held = form._held()
            for columns in np.transpose(held.any(axis=0))[~held.any(axis=1).all(axis=0)]:
                if len(forms) > most:
                    return forms[1:]
                weaker = copy.copy(form)
                weaker._drop(columns)
                if weaker.S.size and not any(np.array_equal(weaker.columns, f.columns) for f in forms):
                    forms.append(weaker)
        return forms[1:]

    def _held(self) -> Array:
        """For each entry of S, which missing elements it holds."""
        return (self.B.toarray() != 0).reshape(*self.S.shape, self.B.shape[1])

    def _drop(self, columns: Array) -> None:
        """Leave out the equations of some columns of S, which cannot raise the cost."""
        holders, kept = self._held().sum(axis=0) > 0, ~columns
        # With one equation a column, a missing element that only one column holds frees that column.
        while self.d == 1 and (alone := holders[kept].sum(axis=0) == 1).any():
            kept &= ~holders[:, alone].any(axis=1)
        entries = np.flatnonzero(np.tile(kept, len(self.S)))
        self.S, self.S_size, self.offset = self.S[:, kept], self.S_size[:, kept], self.offset[:, kept]
        self.basis, self.whole_basis = self.basis[entries], self.whole_basis[entries]
        self.B, self.columns = (
            self.B[entries][:, np.flatnonzero(holders[kept].any(axis=0))],
            self.columns[kept],
        )


def _inverse_root(W: Array) -> tuple[Any, float]:
    """A matrix L with LᵀWL near I, and a lower bound on that product's eigenvalues."""
    try:
        root = linalg.solve_triangular(np.linalg.cholesky(W).T, np.eye(len(W)))
        error = np.abs(root.T @ W @ root - np.eye(len(W)))
        error += (2 * len(W) + 4) * UNIT * (np.abs(root.T) @ np.abs(W) @ np.abs(root))
        loss = 2 * error.sum(axis=1).max()
    except np.linalg.LinAlgError:
        loss = 1.0
    if not loss < 0.01:
        raise InputError(
            "weights",
            "as a matrix must be definite for a global search, apart from its zero rows and columns",
        )
    return sparse.csr_array(root), 1 - loss
