"""What the shape of a structure tells the image form: whether it suits, and in which equivalent shape."""

import math
from typing import Literal

import numpy as np

from ...checks import Array
from ...structures import MosaicHankel, MultilevelHankel, Structure, Unstructured
from ...structures.arrays import ArrayStructure
from ...structures.base import IndexedStructure
from ...structures.mosaic import MAX_ROWS
from ..kernel.variable_projection import MOST_COVARIANCE
from ..problem import Problem

_FAR_BELOW = 3  # a rank is far below a side that is so many times as long
_SLENDER = 100  # the ratio of the sides beyond which the factorization's banded systems are quicker


def suits_image(problem: Problem) -> bool:
    """Whether the image is a better unknown than the kernel."""
    rows, columns, rank, d = problem.rows, problem.columns, problem.rank, problem.d
    is_array = isinstance(problem.structure, ArrayStructure)
    if rank >= columns or not (rank or (is_array and not problem.count_fixed())):
        return False
    if is_plain(problem):
        # A step takes n·d³·r² operations over kernels, and n·m·r² here. Small kernels have a covariance.
        return d**3 > rows and (is_array or d * rows > MOST_COVARIANCE)
    if isinstance(problem.structure, MultilevelHankel) and columns * d >= problem.p.size:
        return True
    sides = balanced(problem).shape(problem.p.size)
    is_large = d * rows > MOST_COVARIANCE or (is_array and columns * d > problem.p.size / 2)
    is_slender = max(sides) > _SLENDER * min(sides) and problem.p.size < rows * columns
    return is_large and _FAR_BELOW * rank <= min(rows, columns) and not is_slender


def is_plain(problem: Problem) -> bool:
    """Whether S(p) is just the elements of p, each with a finite weight of its own."""
    structure, size = problem.structure, problem.p.size
    if size != problem.rows * problem.columns or not isinstance(structure, IndexedStructure):
        return False
    if problem.weight_matrix is not None or structure.phi is not None or structure.offset is not None:
        return False
    if problem.count_fixed() not in (0, size - problem.missing.size):
        return False
    if isinstance(structure, ArrayStructure | MosaicHankel):
        return True
    return bool(np.bincount(structure.indices(size).ravel() + 1, minlength=size + 1)[1:].all())


def layout(problem: Problem) -> tuple[Literal["C", "F"], Array | slice]:
    """An order, and the positions in p of the entries of a plain S(p), read in that order."""
    structure, size = problem.structure, problem.p.size
    assert isinstance(structure, IndexedStructure)
    if isinstance(structure, Unstructured):
        return "F", slice(None)
    if isinstance(structure, MosaicHankel) and len(structure.widths(size)) == 1:
        return "C", slice(None)
    return "F", structure.indices(size).ravel("F")


def balanced(problem: Problem) -> Structure:
    """A structure with the same p̂ of the rank, as near to square as may be.

    Block Hankel matrices with more than r block rows and columns have rank r just when one of them has. The
    products with a square one cost no more, and its linear systems take a few of them, not hundreds.
    """
    structure, size, rank = problem.structure, problem.p.size, problem.rank
    if isinstance(structure, MultilevelHankel):
        window, positions = structure.sides(size)
        pairs = zip(window, positions, strict=True)
        sides = [(a + b) // 2 if min(a, b) > rank else a for a, b in pairs]
        if tuple(sides) != window:
            return MultilevelHankel(sides).fitted(structure.data_shape or (size,))
    if isinstance(structure, MosaicHankel) and structure.phi is None:
        heights, widths = np.array(structure.m), np.array(structure.widths(size))
        if min(heights.min(), widths.min()) > rank:
            change = min((widths.min() - heights.min()) // 2, (MAX_ROWS - heights.sum()) // len(heights))
            return MosaicHankel(heights + change, widths - change)
    return structure


def is_aliased(problem: Problem) -> bool:
    """Whether the known elements of an array all lie on a coarser lattice, as every other row does.

    Waves that differ between its points then fit equally well.
    """
    if not (isinstance(problem.structure, MultilevelHankel) and problem.missing.size and problem.rank):
        return False
    shape = [side for side in problem.structure.data_shape or () if side > 1]
    steps = np.argwhere(problem.element_weights().reshape(shape, order="F"))
    steps -= steps[0]
    for _ in shape:  # Euclid's algorithm down the first column, as for Hermite's normal form
        while np.count_nonzero(column := steps[:, 0]) > 1:
            pivot = steps[k := np.where(column, abs(column), math.inf).argmin()].copy()
            steps -= np.outer(column // pivot[0], pivot)
            steps[k] = pivot
        if abs(column).max() != 1:
            return True
        steps = steps[column == 0, 1:]
    return False
