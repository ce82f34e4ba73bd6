"""Products of S(p) with a few vectors, and the adjoint S* of its linear part on a matrix of low rank.

Vectors are rows here, so a matrix of rank r is Uᵀ·L, with U of r×m and L of r×n.
"""

import math
from typing import Any, Protocol

import numpy as np

from ...checks import Array
from ...structures import MosaicHankel, Structure
from ...structures.arrays import ArrayStructure
from ...structures.base import IndexedStructure

_REPEATS = 6  # entries of S for each element of p, up to which forming S(p) is quicker than the FFT


class Products(Protocol):
    """Operands are first brought to the form in which they multiply, so that they can be used again.

    Attributes
    ----------
    counts : ndarray
        A diagonal D ≥ S*·S. Where an entry holds one element, it is the number of entries that hold each.
    """

    shape: tuple[int, int]
    counts: Array

    def matrix(self, p: Array, is_change: bool = False) -> Array:
        """The operand Z = S(p); or S(p) − S(0), for a change of p."""

    def left(self, U: Array) -> Array:
        """The operand U."""

    def right(self, L: Array) -> Array:
        """The operand L."""

    def across(self, Z: Array, U: Array) -> Array:
        """Ū·Z, of r×n."""

    def down(self, Z: Array, L: Array) -> Array:
        """L̄·Zᵀ, of r×m."""

    def remainder(self, p: Array, Z: Array, *pairs: tuple[Array, Array]) -> Array:
        """S*(Z − Σ Uᵀ·L), where Z is the operand that was made from p."""

    def squared_norm(self, p: Array, Z: Array) -> float:
        """‖Z‖², likewise."""


class Convolution:
    """By FFT, for S[i, j] = z[a[i] + b[j]], where z is p, or holds p at `places` and zeros elsewhere."""

    def __init__(self, a: Array, b: Array, size: int, places: Array | None, is_complex: bool) -> None:
        from scipy import fft

        self.shape, self._a, self._b = (len(a), len(b)), a, b
        self._places = slice(size) if places is None else places
        reach = max(a.max() + b.max() + 1, size if places is None else places.max() + 1)
        self._length = fft.next_fast_len(int(reach), real=True)
        self._forward, self._backward = (fft.fft, fft.ifft) if is_complex else (fft.rfft, fft.irfft)
        self._dtype = complex if is_complex else float
        ones = self.left(np.ones((1, len(a)))) * self.right(np.ones((1, len(b))))
        self.counts = np.rint(self._inverse(ones[0])[self._places].real)

    def matrix(self, p: Array, is_change: bool = False) -> Array:
        return self._transform(p, self._places)

    def left(self, U: Array) -> Array:
        return self._transform(U, self._a)

    def right(self, L: Array) -> Array:
        return self._transform(L, self._b)

    def across(self, Z: Array, U: Array) -> Array:
        return self._correlation(Z, U).take(self._b, axis=1)

    def down(self, Z: Array, L: Array) -> Array:
        return self._correlation(Z, L).take(self._a, axis=1)

    def remainder(self, p: Array, Z: Array, *pairs: tuple[Array, Array]) -> Array:
        spectrum = np.zeros_like(Z)
        for U, L in pairs:
            for u, l in zip(U, L, strict=True):
                spectrum += u * l
        return np.asarray(self.counts * p - self._inverse(spectrum)[self._places])

    def squared_norm(self, p: Array, Z: Array) -> float:
        return float(np.vdot(p, self.counts * p).real)

    def _transform(self, values: Array, places: Array | slice) -> Array:
        padded = np.zeros((*values.shape[:-1], self._length), self._dtype)
        padded[..., places] = values
        return np.asarray(self._forward(padded, overwrite_x=True))

    def _inverse(self, spectra: Array) -> Array:
        return np.asarray(self._backward(spectra, self._length, overwrite_x=True))

    def _correlation(self, Z: Array, spectra: Array) -> Array:
        product = np.conjugate(spectra)
        product *= Z
        return self._inverse(product)


class Tabulated:
    """For any structure, from vec S(p) = vec(offset) + basis·p. Each Z takes as much room as the offset."""

    def __init__(self, offset: Array, basis: Any) -> None:
        self.shape, self._offset = (len(offset), offset.shape[1]), offset.T
        self._basis, self._adjoint = basis, basis.conj().T
        magnitudes = abs(basis)
        self.counts = magnitudes.T @ (magnitudes @ np.ones(basis.shape[1]))  # by Gershgorin's bound

    def matrix(self, p: Array, is_change: bool = False) -> Array:
        transposed = (self._basis @ p).reshape(self._offset.shape)
        return np.asarray(transposed if is_change else transposed + self._offset)

    def left(self, U: Array) -> Array:
        return U

    def right(self, L: Array) -> Array:
        return L

    def across(self, Z: Array, U: Array) -> Array:
        return np.asarray(U.conj() @ Z.T)

    def down(self, Z: Array, L: Array) -> Array:
        return np.asarray(L.conj() @ Z)

    def remainder(self, p: Array, Z: Array, *pairs: tuple[Array, Array]) -> Array:
        U, L = (np.vstack(side) for side in zip(*pairs, strict=True))
        return np.asarray(self._adjoint @ (Z - L.T @ U).ravel())

    def squared_norm(self, p: Array, Z: Array) -> float:
        return float(np.vdot(Z, Z).real)


def products_of(structure: Structure, size: int, is_complex: bool) -> Products:
    """By FFT where S is some of the rows and columns of one Hankel matrix, and far larger than p."""
    if math.prod(structure.shape(size)) <= _REPEATS * size:
        return Tabulated(*structure.affine(size))
    if isinstance(structure, ArrayStructure):
        return Convolution(*structure.shifts(size), size, None, is_complex)
    if isinstance(structure, IndexedStructure) and structure.phi is None and structure.offset is None:
        if isinstance(structure, MosaicHankel):
            a, b, places = _mosaic_shifts(structure, size)
            return Convolution(a, b, size, places, is_complex)
        table = structure.indices(size)
        a, b = table[:, 0] - table[:, 0].min(), table[table[:, 0].argmin()]
        is_sum = b.min() >= 0 and all(
            np.array_equal(row, b + shift) for row, shift in zip(table, a, strict=True)
        )
        if is_sum and all(len(np.unique(side)) == len(side) for side in (a, b)):
            return Convolution(a, b, size, None, is_complex)
    return Tabulated(*structure.affine(size))


def _mosaic_shifts(structure: MosaicHankel, size: int) -> tuple[Array, Array, Array]:
    """With every block given the room of the longest."""
    lengths, heights, widths = structure.lengths(size), structure.m, structure.widths(size)

    def runs(counts: Any, step: int) -> Array:
        return np.concatenate([k * step + np.arange(count) for k, count in enumerate(counts)])

    room = int(lengths.max())
    return runs(heights, room), runs(widths, room * len(heights)), runs(lengths, room)
