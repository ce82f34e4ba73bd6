"""A checked problem: the one place where data, structure, rank and weights are validated."""

import copy
import math
from typing import Any

import numpy as np

from ..checks import Array, as_array, as_integer, as_matrix, greatest, least, require_full_row_rank
from ..errors import InputError, InputTypeError, warn
from ..kernels.banded.rows import product_norm
from ..kernels.dense import length
from ..labels import is_labelled, unlabelled
from ..structures import Hankel, MosaicHankel, Structure, Toeplitz
from ..structures.arrays import fitted
from ..structures.base import IndexedStructure
from .weights import checked_span, read_weights

MAX_ELEMENTS = 2**31 - 1
SAFE = 1e30  # data and weights within this factor of 1 are used as they are
_LARGEST_AFFINE = 1e120  # of data that an offset keeps from being rescaled
_NEGLIGIBLE = 1e-18  # of the lightest weight: as good as missing, and far easier to solve as such
_LOW_RANK = 1e-10  # the relative defect of a p̂ that has the rank to working accuracy
EXACT = _LOW_RANK**2  # of the data's squared norm: a cost that is as good as zero
_NONE = np.zeros(0, np.intp)


def numbers_of(p: Any, structure: Any) -> Any:
    """The data without any labels. Those of a DataFrame show that its columns are not one series."""
    numbers = unlabelled("p", p)
    if is_labelled(p) and p.ndim == 2 and min(p.shape) > 1 and isinstance(structure, Hankel | Toeplitz):
        warn(
            f"p: the {p.shape[1]} columns of the DataFrame are joined end to end, as one series. For columns "
            "that share their poles, use fit_exponentials or MosaicHankel; for one series, give a Series"
        )
    return numbers


class Problem:
    """Minimize ‖p − p̂‖² in the weights' norm, subject to rank S(p̂) ≤ rank.

    Extreme data and weights are divided by powers of two, so that solvers meet no overflow.
    Solvers work in those units; `scale`, `weight_scale` and `cost_scale` lead back to the caller's.

    Attributes
    ----------
    p : ndarray
        The data as a vector, with 0 for each missing element. Never written to.
    data_shape : tuple
        The shape in which the data came.
    rows, columns, rank, d : int
        The shape of S(p), the rank, and the rank reduction rows − rank.
    missing : ndarray
        The positions of NaNs and zero weights, ascending.
    block_weights : ndarray or None
        One weight for each block of a mosaic, if they were given so (or not at all).
    weight_matrix : sparse array or None
        W if it is not diagonal, with zeros in the rows and columns of fixed and missing elements.
    """

    def __init__(self, p: Any, structure: Structure, rank: Any = None, weights: Any = None) -> None:
        if not isinstance(structure, Structure):
            found = type(structure).__name__
            raise InputTypeError("structure", f"must be a Structure, such as Hankel(rows=5), not {found}")
        data = as_array("p", p, allow_complex=True)
        if not 0 < data.size <= MAX_ELEMENTS:
            raise InputError("p", f"must have from 1 to {MAX_ELEMENTS} elements, but has {data.size}")
        self.data_shape = data.shape
        self.p = data.ravel("F")
        self.structure = structure = fitted(structure, data.shape)
        self.rows, self.columns = structure.shape(data.size)
        self.rank = self.rows - 1 if rank is None else as_integer("rank", rank)
        if self.rank >= self.rows:
            raise InputError("rank", f"must be less than the number of rows, {self.rows}, but is {self.rank}")
        self.d = self.rows - self.rank
        self.block_weights, self._weights, self.weight_matrix = read_weights(weights, structure, data.size)
        self.missing = _NONE
        self.scale = self.weight_scale = self.cost_scale = 1.0
        self._rescale(self._mark_missing())

    @property
    def is_complex(self) -> bool:
        """Whether the data or the structure is complex."""
        if self.p.dtype.kind == "c":
            return True
        if self.weight_matrix is not None and self.weight_matrix.dtype.kind == "c":
            return True
        if isinstance(self.structure, IndexedStructure):
            phi, offset = self.structure.phi, self.structure.offset
            return (phi is not None and phi.dtype.kind == "c") or (
                offset is not None and offset.dtype.kind == "c"
            )
        return np.iscomplexobj(self.structure.matrix(np.ones(self.p.size)))

    @property
    def is_banded(self) -> bool:
        """Whether the structure is a mosaic and the weights are diagonal."""
        return isinstance(self.structure, MosaicHankel) and self.weight_matrix is None

    @property
    def _given_weights(self) -> Array:
        """For each block, or for each element."""
        given = self.block_weights if self._weights is None else self._weights
        assert given is not None
        return given

    @property
    def has_unit_weights(self) -> bool:
        """Whether every element that is not NaN has the weight 1."""
        given = self._given_weights
        return self.weight_matrix is None and least(given) == greatest(given) == 1

    def element_weights(self) -> Array:
        """A new vector of each element's weight (W's diagonal): Inf if it is fixed, 0 if it is missing."""
        if self._weights is not None:
            weights = self._weights.copy()
        else:
            assert isinstance(self.structure, MosaicHankel) and self.block_weights is not None
            weights = np.repeat(self.block_weights, self.structure.lengths(self.p.size))
        weights[self.missing] = 0
        return weights

    def distance(self, approximation: Array) -> float:
        """The squared weighted distance from p, over the elements that are not fixed."""
        error = self.p - approximation
        if self.weight_matrix is not None:
            return float(np.vdot(error, self.weight_matrix @ error).real)
        weights = self.element_weights()
        counted = (weights > 0) & (weights < np.inf)
        return float(weights[counted] @ np.abs(error[counted]) ** 2)

    def given_cost(self, cost: float) -> float:
        """A cost in the caller's units. Fixed elements can make it far larger than the data's norm."""
        scaled = float(cost) * self.cost_scale
        if scaled == math.inf:
            raise InputError(
                "p", "the squared distance to the answer overflows; scale it or the weights down"
            )
        return scaled

    def count_fixed(self) -> int:
        """The number of elements that must stay as they are."""
        if not self._has_fixed:
            return 0
        return int(np.count_nonzero(self.element_weights() == math.inf))

    def infeasibility(self) -> InputError:
        """The error for fixed elements that every attempt has failed to keep."""
        cause = f"the fixed elements are infeasible: no p̂ of rank {self.rank} that keeps them was found"
        return InputError("weights", cause)

    def squared_norm(self) -> float:
        """The scale of the cost: the squared norm of p, times the least positive weight."""
        given = self._given_weights
        lightest = least(given) or float(given.min(where=given > 0, initial=math.inf))
        return _norm(self.p) ** 2 * (lightest if lightest < math.inf else 0)

    def exact_cost(self) -> float:
        """The greatest cost, in the problem's units, that is as good as zero."""
        return EXACT * self.squared_norm()

    def has_low_rank(self, approximation: Array, kernel: Array, tolerance: float = _LOW_RANK) -> bool:
        """Whether the kernel annihilates S(p̂) to working accuracy, relative to S(p) and S(p̂)."""
        structure = self.structure
        kernel = kernel / np.linalg.norm(kernel, axis=1, keepdims=True)
        if isinstance(structure, MosaicHankel) and not self.is_complex:
            kernel = kernel if structure.phi is None else kernel @ structure.phi
            defect = product_norm(kernel, approximation, structure.m, structure.widths(self.p.size))
            size = (
                (_norm(self.p) + _norm(approximation)) * _norm(kernel.ravel()) * math.sqrt(max(structure.m))
            )
        else:
            matrix = structure.matrix(approximation)
            defect = float(np.linalg.norm(kernel @ matrix))
            size = float(np.linalg.norm(structure.matrix(self.p)) + np.linalg.norm(matrix))
        return defect <= tolerance * size

    def restructured(self, structure: MosaicHankel, rank: int) -> "Problem":
        """The same data and weights under a mosaic with blocks of the same lengths."""
        other = copy.copy(self)
        other.structure, other.rank = structure, rank
        other.rows, other.columns = structure.shape(self.p.size)
        other.d = other.rows - rank
        return other

    def reweighted(self, weights: Array) -> "Problem":
        """The same, in the same units, with these weights: 0 for each element that is missing."""
        other = copy.copy(self)
        other.block_weights, other._weights, other.weight_matrix = None, weights, None
        other._has_fixed = greatest(weights) == math.inf
        other.weight_span = checked_span(weights, float(weights.max(where=weights < math.inf, initial=0.0)))
        return other

    def column_window(self, first: int, last: int) -> tuple[MosaicHankel, list[slice]]:
        """The mosaic of columns `first` up to `last`, and where each of its blocks lies in p."""
        structure = self.structure
        assert isinstance(structure, MosaicHankel)
        widths, spans, at = [], [], 0
        for width in structure.widths(self.p.size):
            begin, end = max(first, 0), min(last, width)
            widths += [end - begin] * (begin < end)
            for height in structure.m:
                spans += [slice(at + begin, at + end + height - 1)] * (begin < end)
                at += width + height - 1
            first, last = first - width, last - width
        return MosaicHankel(structure.m, widths, structure.phi), spans

    def part(self, structure: MosaicHankel, spans: list[slice]) -> "Problem":
        """The problem of a `column_window`."""
        assert isinstance(self.structure, MosaicHankel)
        if self.block_weights is not None and not self.missing.size:
            ends = np.cumsum(self.structure.lengths(self.p.size))
            weights = self.block_weights[np.searchsorted(ends, [span.start for span in spans], "right")]
        else:
            whole = self.element_weights()
            weights = np.concatenate([whole[span] for span in spans])
        return Problem(np.concatenate([self.p[span] for span in spans]), structure, self.rank, weights)

    def checked_kernel(self, name: str, kernel: Any) -> Array:
        """`kernel` as a d×rows matrix of full row rank. With d = 1 it may be any vector."""
        matrix = as_matrix(name, kernel, allow_complex=self.is_complex)
        if self.d == 1 and matrix.shape[1] == 1:
            matrix = matrix.T
        if matrix.shape != (self.d, self.rows):
            raise InputError(name, "must be {}×{}, but is {}×{}".format(self.d, self.rows, *matrix.shape))
        require_full_row_rank(name, matrix)
        return matrix

    def softened(self, weight: float) -> "Problem":
        """This problem with each missing element taken as a measured 0 of the given small weight."""
        if not self.missing.size:
            return self
        weights = self.element_weights() * self.weight_scale
        if weight < _NEGLIGIBLE * weights.min(where=weights > 0, initial=np.inf) < np.inf:
            return self
        weights[self.missing] = weight
        return Problem(self._given, self.structure, self.rank, weights)

    def _mark_missing(self) -> float:
        """Find the missing elements and zero them; return the largest magnitude left."""
        given = self._given_weights
        largest, has_zeros = _largest(self.p), not least(given) > 0
        if math.isfinite(largest) and not has_zeros:
            return largest
        unknown = np.isnan(self.p)
        self.p = self._given = np.where(unknown, 0, self.p)
        if (largest := _largest(self.p)) == math.inf:
            bad = int(np.isinf(self.p).argmax())
            raise InputError(
                "p", f"element {bad + 1} of {self.p.size} is infinite; mark a missing value with NaN"
            )
        if has_zeros:
            unknown |= self.element_weights() == 0
            self.p = np.where(unknown, 0, self.p)
            largest = _largest(self.p)
        self.missing = np.flatnonzero(unknown)
        if self.weight_matrix is not None:
            known = ~unknown
            self.weight_matrix = self.weight_matrix.multiply(known).multiply(known[:, None]).tocsr()
        return largest

    def _rescale(self, largest: float) -> None:
        given = self._given_weights
        heaviest = greatest(given)
        self._has_fixed = heaviest == math.inf
        if self._has_fixed:
            heaviest = float(given.max(where=given < math.inf, initial=0.0))
        if largest * math.sqrt((heaviest or 1) * self.p.size) > 1e153:
            raise InputError(
                "p", f"reaches {largest:.3g}, so the squared distance would overflow; scale it down"
            )
        if largest and not 1 / SAFE < largest < SAFE and self.is_linear():
            self.scale = _power_of_two(largest)
            self.p = self.p / self.scale
        elif largest > _LARGEST_AFFINE:
            raise InputError("p", f"reaches {largest:.3g}, and S(0) is not zero; scale both down")
        self.weight_span = checked_span(given, heaviest)
        if heaviest and not 1 / SAFE < heaviest < SAFE:
            self.weight_scale = _power_of_two(heaviest)
            self.block_weights, self._weights, self.weight_matrix = (
                None if w is None else w / self.weight_scale
                for w in (self.block_weights, self._weights, self.weight_matrix)
            )
        self.cost_scale = self.scale * self.weight_scale * self.scale

    def is_linear(self) -> bool:
        """Whether S(0) = 0."""
        if isinstance(self.structure, IndexedStructure):
            return self.structure.offset is None or not self.structure.offset.any()
        return not np.any(self.structure.matrix(np.zeros(self.p.size)))


def _largest(values: Array) -> float:
    """The largest magnitude of a real or imaginary part, with no temporary array; NaN if there is one."""
    parts = values.view(float)
    top = greatest(parts)
    return max(top, -least(parts)) if top == top else top


def _norm(vector: Array) -> float:
    return length(np.ascontiguousarray(vector).view(float))


def _power_of_two(value: float) -> float:
    return math.ldexp(1.0, max(math.frexp(value)[1] - 1, -1020))
