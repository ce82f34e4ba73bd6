"""Symmetric tensors as sums of powers of vectors."""

from .decompose import SymmetricDecomposition, decompose_symmetric

__all__ = ["SymmetricDecomposition", "decompose_symmetric"]
