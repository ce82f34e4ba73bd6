"""The inner problem for any affine structure and any semidefinite weights.

With Δ = p − p̂ over the elements that are not fixed, s = vec(R·S(p)) and G·Δ = vec(R·(S(p) − S(p̂))),

    W·Δ − Gᵀ·y = 0,    G·Δ = s,    f = Δᵀ·W·Δ.

Neither W nor Γ = G·W⁻¹·Gᵀ need have an inverse. For a direction E of R, with G' the G of E, let
a = vec(E·S(p̂)) and c = G'ᵀ·y. Then df = 2·yᵀa, and the same matrix gives the derivatives of Δ and y:

    W·dΔ − Gᵀ·dy = c,    G·dΔ = a.

The Gauss-Newton matrix is dΔᵀ·W·dΔ, and half the Hessian is aᵀ·dy − cᵀ·dΔ.

With a ridge ε, each entry of S is also an element of its own, of weight 1/ε. For orthonormal rows of R, those
change by ε·Rᵀ·y, and are eliminated: Γ becomes Γ + ε·I.
"""

import math
from typing import Any

import numpy as np

from ...checks import Array, require_memory
from ..cost import Cost
from .free_part import ADVICE, FreePart
from .saddle import SaddleSystem

_FEASIBLE = 1e-10  # the largest R·S(p̂), relative to S, that counts as zero


class GeneralCost(Cost):
    """The cost for vec S(p) = vec(offset) + basis·p. Time and memory are linear for banded problems.

    Parameters
    ----------
    p : ndarray
        The data, real and finite.
    offset, basis : ndarray, sparse array
        As `Structure.affine` gives them.
    weights : ndarray
        W's diagonal: Inf for a fixed element and 0 for a missing one.
    weight_matrix : sparse array or None
        W if it is not diagonal, with zeros in the rows and columns of fixed and missing elements.
    d : int
        The number of rows of a kernel.
    is_soft : bool
        Whether it may be `softened`.
    """

    def __init__(
        self,
        p: Array,
        offset: Array,
        basis: Any,
        weights: Array,
        weight_matrix: Any,
        d: int,
        is_soft: bool = False,
    ) -> None:
        super().__init__(d, len(offset))
        self._n = offset.shape[1]
        self._part = part = FreePart(p, offset, basis, weights, weight_matrix, balanced=True)
        self._has_gamma = weight_matrix is None and bool(weights.all())
        self._size = float(np.abs(part.basis.data).max(initial=0)) or 1.0
        self._system = SaddleSystem(part.W, *part.pattern(d), self._n * d, is_soft)
        self._ridge = 0.0

    def softened(self, ridge: float) -> "GeneralCost":
        """With this ridge, relative to the weights and the structure. The two may not be used by turns."""
        other = GeneralCost.__new__(GeneralCost)
        Cost.__init__(other, self.d, self.m)
        vars(other).update(vars(self), _ridge=ridge * self._size**2)
        return other

    def _value(self, R: Array) -> float:
        part = self._part
        self._mixing = _orthonormalizer(R)
        self._Q = Q = self._mixing @ R
        with np.errstate(all="ignore"):
            self._system.factor(part.entries(Q) / self._size, self._ridge / self._size**2)
            delta, y = self._solve(np.zeros((part.size, 1)), (Q @ part.data).T.reshape(-1, 1))
            self._delta, self._Y = delta[:, 0], y.reshape(self._n, self.d)
            self._removed = part.apply(self._delta)
            self._fitted = part.data - self._removed
            if self._ridge:
                self._fitted -= self._ridge * (self._Y @ Q).T
            size = np.abs(part.data).max() + np.abs(self._removed).max()
            if not np.abs(Q @ self._fitted).max() <= _FEASIBLE * size:
                return math.inf
            return part.unit * (part.distance(self._delta) + (self._ridge and self._ridge * np.vdot(y, y)))

    def _approximation(self) -> Array:
        return self._part.approximation(self._delta)

    def _gradient(self) -> Array:
        return 2 * self._part.unit * self._mixing.T @ (self._fitted @ self._Y).T

    def _is_determined(self) -> bool:
        return self._system.determines_x()

    def _gram(self, kind: str, directions: Array) -> Array:
        d, m, n, k, part = self.d, self.m, self._n, len(directions), self._part
        require_memory("structure", k * (2 * m * n + 8 * (n * d + part.size)), "the Jacobian", ADVICE)
        E = (directions.reshape(k, m, d) @ self._mixing.T).transpose(1, 2, 0)  # [column, row, direction]

        def images(matrix: Array) -> Array:
            return (matrix.T @ E.reshape(m, d * k)).reshape(n * d, k)

        a = images(self._fitted)
        c = part.basis_adjoint @ np.tensordot(self._Y, E, (1, 1)).reshape(n * m, k)
        if kind == "pseudo" and self._has_gamma and self._system.is_regular:
            # The pseudo-Jacobian is L⁻¹·z, with z = ds − ½·dΓ·y = a + ½·(G'·Δ − G·W⁻¹·c).
            moved = (part.basis @ (c / part.W.diagonal()[:, None])).reshape(n, m, k)
            a = a + (images(self._removed) - (self._Q @ moved).reshape(n * d, k)) / 2
            c = np.zeros_like(c)
        if ridge := self._ridge:
            turned = np.einsum("jb,abk->jak", self._Y, np.tensordot(self._Q, E, 1)).reshape(n * d, k)
            a = a - ridge * turned
        d_delta, dy = self._solve(c, a)
        gram = a.T @ dy - c.T @ d_delta if kind == "hessian" else d_delta.T @ (part.W @ d_delta)
        if ridge:
            own = E.reshape(m * d, k).T @ (self._Y.T @ self._Y @ E).reshape(m * d, k)
            gram += ridge * (-own if kind == "hessian" else own + dy.T @ (dy + 2 * turned))
        return part.unit * (gram + gram.T) / 2

    def _solve(self, c: Array, a: Array) -> tuple[Array, Array]:
        x, z = self._system.solve(c, a / self._size)
        return x, -z / self._size


def _orthonormalizer(R: Array) -> Array:
    """A matrix T such that the rows of T·R are orthonormal, or zero as far as R's are dependent."""
    largest = np.abs(R).max(axis=1)
    scale = 1 / np.where(largest > 1e-300, largest, 1)
    U, values, _ = np.linalg.svd(R * scale[:, None], full_matrices=False)
    return U.T * scale / np.where(values > 1e-15 * values[0], values, np.inf)[:, None]
