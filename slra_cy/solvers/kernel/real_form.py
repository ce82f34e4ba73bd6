"""A complex problem as a real one of twice the size, with a linear constraint on the kernel.

The real and imaginary parts of S are stacked, and a complex matrix A acts as [Re A, −Im A; Im A, Re A].
"""

from typing import Any

import numpy as np

from ...checks import Array
from ...structures import MosaicHankel, Structure
from ..problem import Problem
from ..svd import stack_parts
from .constraint import general_form


def real_matrix(A: Array) -> Array:
    """Of a matrix, or of each in a stack."""
    return np.concatenate([np.concatenate([A.real, -A.imag], -1), np.concatenate([A.imag, A.real], -1)], -2)


class _Stacked(Structure):
    """[Re S(p); Im S(p)] as a function of [Re p; Im p]."""

    def __init__(self, inner: Structure) -> None:
        self.inner = inner

    def matrix(self, p: Any) -> Array:
        real, imaginary = np.split(np.asarray(p), 2)
        S = self.inner.matrix(real + 1j * imaginary)
        return np.vstack([S.real, S.imag])

    def affine(self, size: int) -> tuple[Array, Any]:
        from scipy import sparse

        offset, basis = self.inner.affine(size // 2)
        m, n = offset.shape
        stacked = sparse.bmat([[basis.real, -basis.imag], [basis.imag, basis.real]], format="csr")
        order = np.arange(2 * m * n).reshape(2, n, m).transpose(1, 0, 2).ravel()
        return np.vstack([offset.real, offset.imag]), sparse.csr_array(stacked[order])


class RealForm:
    """Carries a complex problem, its kernels and its constraint to the real `problem`, and back."""

    def __init__(self, source: Problem) -> None:
        self.d, self.m, size = source.d, source.rows, source.p.size
        structure: Structure = source.structure
        weights: Any = source.element_weights()
        if isinstance(structure, MosaicHankel) and source.is_banded:
            self._order = stack_parts(structure, np.arange(size), np.arange(size, 2 * size))
            phi = None if structure.phi is None else real_matrix(structure.phi)
            structure = MosaicHankel(structure.m * 2, structure.widths(size), phi)
        else:
            self._order, structure = np.arange(2 * size), _Stacked(structure)
        weights = np.tile(weights, 2)[self._order]
        if source.weight_matrix is not None:
            from scipy import sparse

            W, fixed = source.weight_matrix, np.where(weights < np.inf, 0, np.inf)
            weights = sparse.bmat([[W.real, -W.imag], [W.imag, W.real]]) + sparse.diags(fixed)
        p = np.concatenate([source.p.real, source.p.imag])[self._order]
        self.problem = Problem(p, structure, 2 * source.rank, weights)

    def constraint(self, psi: Array | None) -> Array:
        """The real kernels that stand for complex ones within Ψ."""
        rows = general_form(psi, self.d, self.m).reshape(-1, self.m, self.d)
        kernels = real_matrix(np.stack([rows, 1j * rows], 1).swapaxes(2, 3))
        return kernels.swapaxes(2, 3).reshape(2 * len(rows), -1)

    def complex_kernel(self, kernel: Array) -> Array:
        return kernel[: self.d, : self.m] + 1j * kernel[self.d :, : self.m]

    def complex_parameters(self, p: Array) -> Array:
        parts = np.empty_like(p)
        parts[self._order] = p * self.problem.scale
        return parts[: p.size // 2] + 1j * parts[p.size // 2 :]
