"""How far S(p) is from rank r, and how that changes with p.

Let Uᵀ·L be the nearest matrix of rank r, and let Π remove from a matrix its part along the rows of U on the
left, and along those of L on the right. Then E = Π·S(p) is the defect, and

    ½·∇‖E‖² = S*(E),    A = S*·Π·S is its Gauss-Newton matrix.

Where E = 0, the null space of A is the tangent space of the p̂ of rank r. With D = `counts`, the eigenvalues
of D⁻¹·A lie in [0, 1]. For a Hankel matrix that is about square, those that are not 0 are near 1.
"""

from functools import cached_property

import numpy as np
from scipy import linalg

from ...checks import Array
from .products import Products


def orthonormal_rows(rows: Array) -> tuple[Array, Array]:
    """Q and T with rows = T·Q."""
    Q, R = linalg.qr(rows.T, mode="economic", check_finite=False)
    return Q.T, R.T


class Defect:
    """At one p, from an estimate U of the image, which a step and a half of subspace iteration improve.

    They multiply the error of U by about (‖E‖/σᵣ)², so near rank r they are enough. With one product fewer,
    the error of `slope` would lie along the null space of A.

    Attributes
    ----------
    U : ndarray
        The improved image, in orthonormal rows.
    values : ndarray
        The singular values of the part of rank r.
    """

    def __init__(self, products: Products, p: Array, U: Array, operand: Array | None = None) -> None:
        self.products, self.p, self._Z = products, p, products.matrix(p)
        L = orthonormal_rows(products.across(self._Z, products.left(U) if operand is None else operand))[0]
        self.U = orthonormal_rows(products.down(self._Z, products.right(L)))[0]
        self._U = products.left(self.U)
        L, self._T = orthonormal_rows(products.across(self._Z, self._U))
        self._L = products.right(L)
        self.values = np.linalg.svd(self._T, compute_uv=False)

    def at(self, p: Array) -> "Defect":
        """At a p near this one."""
        return Defect(self.products, p, self.U, self._U)

    def strongest(self, count: int) -> Array:
        """The image of the best approximation of a lower rank."""
        return np.asarray(np.linalg.svd(self._T.T)[2][:count] @ self.U)

    def squared_norm(self) -> float:
        """‖E‖², as a difference: to within the rounding of ‖S(p)‖²."""
        return self.products.squared_norm(self.p, self._Z) - float(self.values @ self.values)

    @cached_property
    def slope(self) -> Array:
        """S*(E), to within the rounding of S(p)."""
        return self.products.remainder(self.p, self._Z, (self._U, self._T @ self._L))

    def curvature(self, change: Array) -> Array:
        """A·change."""
        products, U = self.products, self.U
        Z = products.matrix(change, is_change=True)
        columns = products.down(Z, self._L)
        columns -= columns @ U.conj().T @ U
        pairs = (self._U, products.right(products.across(Z, self._U))), (products.left(columns), self._L)
        return products.remainder(change, Z, *pairs)
