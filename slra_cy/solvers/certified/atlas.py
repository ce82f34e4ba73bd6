"""The charts [X −I]·Π·Ψ, whose boxes abs(X) ≤ 1 together hold every kernel (Knuth, 1985)."""

from itertools import combinations

import numpy as np
from scipy import linalg

from ...checks import Array
from ...structures import MosaicHankel, Structure, Toeplitz
from .polynomials import scaled_bernstein


class Atlas:
    """The charts of the d×m kernels, one for each choice of the columns that hold −I. Chart 0 is [X −I]·Ψ.

    A point of a chart is x = vec(X), with `variables` elements. Ψ is the identity unless it is given.
    """

    def __init__(self, d: int, m: int, psi: Array | None = None) -> None:
        self.d, self.variables = d, d * (m - d)
        self.pivots = np.array(list(combinations(range(m), d))[::-1])
        self.others = np.array([np.setdiff1d(range(m), columns) for columns in self.pivots])
        self.count = len(self.pivots)
        self.psi = np.eye(m) if psi is None else psi
        terms = np.zeros((self.count, 1 + self.variables, d, m))
        charts, v = np.arange(self.count)[:, None], np.arange(self.variables)
        terms[charts, 0, np.arange(d), self.pivots] = -1
        terms[charts, 1 + v, v % d, self.others[:, v // d]] = 1
        self.terms = terms @ self.psi

    def kernel(self, chart: int, x: Array) -> Array:
        """The kernel at a point of a chart."""
        return self.terms[chart, 0] + np.tensordot(x, self.terms[chart, 1:], 1)

    def point(self, chart: int, kernel: Array) -> Array:
        """A kernel's coordinates in a chart; infinite if the chart does not reach it."""
        theta = np.linalg.solve(self.psi.T, kernel.T).T
        try:
            return -np.linalg.solve(theta[:, self.pivots[chart]], theta[:, self.others[chart]]).ravel("F")
        except np.linalg.LinAlgError:
            return np.full(self.variables, np.inf)

    def chart_of(self, kernel: Array) -> int:
        """The chart whose box holds the kernel best."""
        return int(np.argmin([np.abs(self.point(k, kernel)).max(initial=0) for k in range(self.count)]))

    def box_terms(self, charts: Array, centres: Array, radii: Array) -> Array:
        """For each box, the matrices of R(t) = R₀ + Σ tᵥ·R₁₊ᵥ, where x = centre + radius·t and abs(t) ≤ 1.

        They are exact for a Ψ of small integers and boxes made by halving.
        """
        terms = self.terms[charts]
        terms[:, 0] += np.einsum("bv,bvdm->bdm", centres, terms[:, 1:])
        terms[:, 1:] *= radii[:, :, None, None]
        return terms


def recurrence_basis(structure: Structure) -> Array | None:
    """For Hankel blocks, the Ψ whose rows are the polynomials (z − 1)ʲ·(z + 1)ᵏ.

    The cost changes fastest where the kernel has roots on the unit circle, above all at ±1.
    In this basis its narrow valleys there run along the boxes' sides.
    """
    if isinstance(structure, MosaicHankel) and (structure.phi is None or isinstance(structure, Toeplitz)):
        return linalg.block_diag(*(scaled_bernstein(height - 1).astype(float) for height in structure.m))
    return None
