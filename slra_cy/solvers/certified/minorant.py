"""Lower bounds of the cost on boxes of kernels, which hold in spite of rounding.

With s = vec(R·S) and G·z = vec(R·A·z), weak duality gives, for any y whatever,

    f(R) ≥ 2·yᵀs − ‖Gᵀy‖²,    with equality at y = (G·Gᵀ)⁻¹·s.

On a box R is linear in t ∈ [−1, 1]ᵛ. Taking for y its Taylor polynomial of order k makes the right side
a polynomial q(t) of degree 2k + 2, within O(radius^(2k + 2)) of f, and the least Bernstein coefficient of
q bounds f on the box. Unlike the degree of f as a rational function, that of q does not grow with the data.

Errors in y only weaken the bound. Errors in forming q from y are bounded from the magnitudes of its terms.

Missing elements u add the term −2·uᵀe, with e = Hᵀy and H·u = vec(R·B·u). The Taylor polynomial makes e
small, and u is bounded wherever H has full rank and the cost is under that of the best point known.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import linalg, sparse

from ...checks import Array
from .leastnorm import LeastNorm
from .polynomials import UNIT, exponents, products, to_bernstein


@dataclass
class Bounds:
    """For each box: the bound, the part of it lost to rounding, q at the centre, and each side's blame."""

    lower: Array
    rounding: Array
    centre: Array
    blame: Array


class Minorant:
    """Bounds for many boxes at once. Polynomials are arrays indexed [box, monomial, ...]."""

    def __init__(self, form: LeastNorm, variables: int, damping: float = 1.0) -> None:
        """More `damping` shrinks y, which loosens the bound except on boxes that touch a singular G."""
        # Missing elements cost a term of order k + 1, which a higher k repays while it is cheap.
        order = 0 if not variables else 2 if form.B.shape[1] and variables <= 4 else 1
        self.shares = np.append(1.0, np.full(variables, damping))
        self.form, self.variables, self.order = form, variables, order
        self.d, (self.m, self.n) = form.d, form.S.shape
        A, A_size = form.basis @ form.root, abs(form.basis) @ abs(form.root)
        self.weighted, self.missing = A.shape[1], form.B.shape[1]
        self.A_norm, self.B_norm = _norm(A_size), _norm(abs(form.B))
        self.balance = (self.A_norm or 1) / (self.B_norm or 1)
        self.both = sparse.csr_array(sparse.hstack([A, form.B]))
        self.both_T = sparse.csr_array(self.both.T)
        self.size_T = sparse.csr_array(sparse.hstack([A_size, abs(form.B)]).T)
        self.bands = self._bands(A @ A.T + self.balance**2 * (form.B @ form.B.T))
        self.counts = [math.comb(variables + k, k) for k in range(order + 2)]
        longest = sum(_longest_row(part) for part in (self.size_T, form.basis, form.whole_basis))
        self.short_sum = (longest + self.d * self.counts[-2] + self.m + 4) * UNIT
        self.long_sum = (self.d * self.n + self.weighted + 4 * self.counts[-1] ** 2) * UNIT
        self.work = self.n * self.d * (self.bands.shape[1] * self.d + self.missing)
        self.work += self.m * self.n * self.counts[-1] + (2 * order + 3) ** variables

    def bounds(self, R: Array, best: float) -> Bounds:
        """Bounds that hold for each point of cost under `best`. R is as `Atlas.box_terms` gives it."""
        boxes, form = len(R), self.form
        Y = self._multipliers(R)
        V, e = np.split(self._adjoint(R, Y), [self.weighted], axis=2)
        s = (R @ form.S).reshape(boxes, 1 + self.variables, -1)
        gram = V @ V.swapaxes(1, 2)
        cross = 2 * Y.reshape(*Y.shape[:2], -1) @ s.swapaxes(1, 2)
        pairs = -gram
        pairs[:, : cross.shape[1], : cross.shape[2]] += cross
        q = self._collect(pairs)
        square = self._convex_part(q)
        pairs[:, : square.shape[1], : square.shape[1]] -= square @ square.swapaxes(1, 2)
        bernstein = to_bernstein(self.variables, 2 * self.order + 2)
        lower = np.maximum((q @ bernstein).min(axis=1), (self._collect(pairs) @ bernstein).min(axis=1))

        R_size, Y_size = np.abs(R).sum(axis=1), np.abs(Y).sum(axis=1)
        spread = R_size.swapaxes(1, 2) @ Y_size
        slack = self.short_sum * np.linalg.norm(self.size_T @ spread.reshape(boxes, -1).T, axis=0)
        V_norm = np.sqrt(np.einsum("bkk->bk", gram)).sum(axis=1)
        rounding = slack * (2 * V_norm + slack) + 2 * self.short_sum * np.sum(
            spread * form.S_size, axis=(1, 2)
        )
        terms = 2 * np.sum(Y_size.reshape(boxes, -1) * np.abs(s).sum(axis=1), axis=1)
        rounding += self.long_sum * (terms + V_norm**2 + np.abs(square).sum(axis=(1, 2)) ** 2) + 1e-290
        lower -= rounding
        powers = exponents(self.variables, 2 * self.order + 2)
        blame = np.abs(q) @ (powers * (powers.sum(axis=1, keepdims=True) > 1))
        if self.missing:
            reach, leak = self._reach(R, best), np.linalg.norm(e, axis=2)
            lower -= 2 * reach * (leak.sum(axis=1) + slack)
            bounded = reach < np.inf
            rounding += np.where(bounded, 2 * reach * slack, 0)
            blame += reach[:, None] * (leak @ powers[: leak.shape[1]])
            blame[~bounded] = np.linalg.norm(R[~bounded, 1:], axis=(2, 3))
        return Bounds(np.where(lower > 0, lower * form.factor, 0), rounding, q[:, 0], blame)

    def _multipliers(self, R: Array) -> Array:
        """The Taylor coefficients of y, each d×n, one degree after another."""
        boxes = len(R)
        solve = _Equations(self, R).solve
        Y, u = solve((R[:, :1] @ self.form.S), np.zeros((boxes, 1, self.missing)))
        for degree in range(1, self.order + 1):
            new = slice(self.counts[degree - 1], self.counts[degree])
            V = self._adjoint(R, Y)
            e = V[:, new, self.weighted :].copy()
            V[:, : new.start, self.weighted :], V[:, new, self.weighted :] = u, 0
            fitted = -_apply(self.both, V)
            fitted[:, 0] += self.form.S.ravel()
            mixing = self._multiplier(R, degree)[:, new].reshape(boxes, -1, new.stop * self.m)
            residual = mixing @ fitted.reshape(boxes, -1, self.n)
            Y_new, u_new = solve(residual.reshape(boxes, -1, self.d, self.n), -e)
            Y, u = np.concatenate([Y, Y_new], axis=1), np.concatenate([u, u_new], axis=1)
        return Y

    def _multiplier(self, R: Array, degree: int) -> Array:
        """The map [box, product's monomial, row, factor's monomial, column] of multiplication by R(t)."""
        table = products(self.variables, degree, 1)
        matrix = np.zeros((len(R), table.max() + 1, R.shape[2], len(table), R.shape[3]))
        matrix[:, table, :, np.arange(len(table))[:, None]] = R.swapaxes(0, 1)
        return matrix

    def _adjoint(self, R: Array, Y: Array) -> Array:
        """The polynomial (Gᵀy, Hᵀy)."""
        boxes, terms = Y.shape[:2]
        mixing = self._multiplier(R.swapaxes(2, 3), self.counts.index(terms))
        spread = mixing.reshape(boxes, -1, terms * self.d) @ Y.reshape(boxes, -1, self.n)
        return _apply(self.both_T, spread.reshape(boxes, -1, self.m * self.n))

    def _collect(self, pairs: Array) -> Array:
        """The polynomial that has these coefficients for the products of two monomials."""
        table = products(self.variables, self.order + 1, self.order + 1).ravel()
        adder = sparse.csr_array((np.ones(table.size), (table, np.arange(table.size))))
        return (adder @ pairs.reshape(len(pairs), -1).T).T

    def _convex_part(self, q: Array) -> Array:
        """Linear polynomials, one a column, whose squares take the positive curvature out of q.

        Bernstein coefficients fall short of a minimum inside the box by a part of that curvature.
        """
        table = products(self.variables, 1, 1)[1:, 1:]
        q = np.where(np.abs(q) < 1e300, q, 0)
        values, vectors = np.linalg.eigh(q[:, table] * (1 + np.eye(self.variables)) / 2)
        values, extent = np.maximum(values, 1e-300), np.abs(vectors).sum(axis=1)
        slopes = q[:, None, 1 : 1 + self.variables] @ vectors
        shift = np.clip(slopes / (2 * values[:, None]), -extent[:, None], extent[:, None])
        return np.concatenate([shift, vectors], axis=1) * np.sqrt(values)[:, None]

    def _reach(self, R: Array, best: float) -> Array:
        """A bound on ‖u‖ at each point of the box whose cost is under `best`; it may be infinite."""
        radius, size = (
            np.linalg.norm(R[:, 1:].reshape(len(R), -1), axis=1),
            np.linalg.norm(R[:, 0], axis=(1, 2)),
        )
        H = self.missing_columns(R[:, 0]).reshape(len(R), self.missing, -1)
        margin = (self.long_sum + self.short_sum) * self.missing * (self.B_norm * size) ** 2
        least = np.sqrt(np.maximum(np.linalg.eigvalsh(H @ H.swapaxes(1, 2))[:, 0] - 4 * margin, 0))
        least -= 1.01 * self.B_norm * radius
        data = np.linalg.norm(self.form.S_size) + self.A_norm * math.sqrt(best / self.form.factor)
        return np.where(least > 0, 1.01 * (size + radius) * data / least, np.inf)

    def missing_columns(self, kernels: Array) -> Array:
        """H at each kernel, indexed [box, missing element, kernel's row, column of S]."""
        return kernels[:, None] @ self.form.B.T.toarray().reshape(self.missing, self.m, self.n)

    def _bands(self, product: Any) -> Array:
        """Entry [i·m + i', o, j] couples S[i, j] with S[i', j + o]."""
        entries = sparse.coo_array(product)
        (i, j), (i2, j2) = np.divmod(entries.row, self.n), np.divmod(entries.col, self.n)
        upper = j2 >= j
        bands = np.zeros((self.m**2, (j2 - j).max(initial=0) + 1, self.n))
        bands[(i * self.m + i2)[upper], (j2 - j)[upper], j[upper]] = entries.data[upper]
        return bands


class _Equations:
    """G·Gᵀ·y + H·u = a and Hᵀy = b at the centre of each box, as one banded system.

    G·Gᵀ is increased by about its second-order change across the box. That keeps the Taylor polynomial
    tame where the matrix is nearly singular, and saves most of the boxes.
    """

    def __init__(self, minorant: Minorant, R: Array) -> None:
        boxes, _, d, m = R.shape
        n, width = minorant.n, minorant.bands.shape[1]
        outer = np.einsum("j,bjai,bjck->bacik", minorant.shares, R, R).reshape(-1, m * m)
        blocks = (outer @ minorant.bands.reshape(m * m, -1)).reshape(boxes, d, d, width, n)
        band = np.zeros((boxes, n, d, width * d))
        for a, c, offset in np.ndindex(d, d, width):
            if (below := offset * d + c - a) >= 0:
                band[:, :, a, below] = blocks[:, a, c, offset]
        diagonal = band[..., 0].copy()
        largest = diagonal.max(axis=(1, 2), keepdims=True)
        shift = UNIT * (diagonal + np.where(largest > 0, 1e-20 * largest, 1))
        while True:
            band[..., 0] = diagonal + shift
            self.factor, failed = linalg.lapack.dpbtrf(band.reshape(-1, width * d).T, lower=1)
            if not failed:
                break
            shift *= 16
        self.weight = minorant.balance**2
        self.H = minorant.missing_columns(R[:, 0]).reshape(boxes, minorant.missing, d * n)
        if minorant.missing:
            self.solved = self._divide(self.H.reshape(boxes, -1, d, n)).reshape(self.H.shape)
            self.schur = np.linalg.pinv(self.solved @ self.H.swapaxes(1, 2), hermitian=True)

    def solve(self, a: Array, b: Array) -> tuple[Array, Array]:
        y = self._divide(a)
        if not b.size:
            return y, b
        # The factored matrix holds weight·H·Hᵀ as well, to be definite.
        u = (y.reshape(*y.shape[:2], -1) @ self.H.swapaxes(1, 2) - b) @ self.schur
        return y - (u @ self.solved).reshape(y.shape), u + self.weight * b

    def _divide(self, a: Array) -> Array:
        boxes, terms, d, n = a.shape
        columns = a.transpose(1, 0, 3, 2).reshape(terms, -1).T
        solution = linalg.lapack.dpbtrs(self.factor, columns, lower=1)[0]
        return np.ascontiguousarray(solution.T.reshape(terms, boxes, n, d).transpose(1, 0, 3, 2))


def _apply(matrix: Any, vectors: Array) -> Array:
    """A sparse matrix times each vector along the last axis."""
    boxes, terms, size = vectors.shape
    return np.ascontiguousarray((matrix @ vectors.reshape(boxes * terms, size).T).T).reshape(boxes, terms, -1)


def _norm(magnitudes: Any) -> float:
    """An upper bound on the 2-norm."""
    return math.sqrt(magnitudes.sum(axis=0).max(initial=0) * magnitudes.sum(axis=1).max(initial=0))


def _longest_row(matrix: Any) -> int:
    return int(np.diff(sparse.csr_array(matrix).indptr).max(initial=0))
