"""First estimates of a kernel, among which the search chooses by cost."""

import contextlib
import math
from collections.abc import Callable, Iterator

import numpy as np

from ..blas import single_threaded_blas
from ..checks import Array
from ..models.subspace import recurrence
from ..structures import MosaicHankel
from .kernel.constraint import nearest_kernel
from .problem import Problem
from .stand_ins import stand_ins
from .svd import MOST_ENTRIES, interpolated, row_root, weakest

Start = tuple[str, Array]
Descent = Callable[[Problem, Array | None], list[Array]]

_SUBSPACE_SAMPLES = 2**16  # a longer record starts from the answer for a part of it
_AVERAGES = 256  # a slow record is shortened to this many
_FEW_AVERAGES = 10  # and these tell whether a short one is slow
_BLOCK = 4  # the fewest samples in an average
_SLOW = 0.4  # the share of the mean square that its averages keep
_AS_FIXED = 1e12  # a weight this many times another stands for Inf, and leaves the SVD ten digits


def is_scalar_recurrence(problem: Problem) -> bool:
    """Whether the kernel is one recurrence of one series, in one or more records."""
    structure = problem.structure
    return isinstance(structure, MosaicHankel) and structure.m == (problem.rows,) and problem.d == 1


def estimates(problem: Problem, psi: Array | None, descend: Descent) -> Iterator[Start]:
    """Kernels that obey the constraint; at least one. `descend` gives a smaller problem's kernel, if any."""
    yield from _own(problem, psi, descend)
    for other, conversion in stand_ins(problem):
        for name, kernel in _own(other, psi if conversion is None else None, descend):
            if conversion is None:
                yield name, kernel
            elif (kernel := kernel @ conversion).any():
                yield name, nearest_kernel(kernel, psi)


def _own(problem: Problem, psi: Array | None, descend: Descent) -> Iterator[Start]:
    structure, p, d = problem.structure, interpolated(problem), problem.d
    root = row_root(problem, p)
    yield "svd", weakest(root, d, psi)
    if not isinstance(structure, MosaicHankel):
        return
    weights = problem.block_weights
    if weights is not None and structure.phi is None and psi is None and 0 < weights.min() < weights.max():
        weights = weights[: len(structure.m)]
        if weights.min() < np.inf:
            scale = np.repeat(np.sqrt(np.minimum(weights / weights.min(), _AS_FIXED)), structure.m)
            yield "weighted svd", weakest(scale[:, None] * root, d) * scale
    if problem.missing.size and problem.rows * problem.columns <= MOST_ENTRIES:
        known = np.ones(p.size, bool)
        known[problem.missing] = False
        complete = known[structure.indices(p.size)].all(axis=0)
        if np.count_nonzero(complete) >= problem.rank > 0:
            yield "complete columns", weakest(structure.matrix(p)[:, complete], d, psi)
    if is_scalar_recurrence(problem) and problem.rank:
        lengths = structure.lengths(p.size)
        start, length = int(lengths[: lengths.argmax()].sum()), int(lengths.max())
        for row in _if_slow(p[start : start + length], problem.rank, descend):
            yield from (("lower rate", kernel) for kernel in _as_kernel(row, structure, psi))
        if 2 * problem.rows < length <= _SUBSPACE_SAMPLES:
            for filled in [problem.p, p] if problem.missing.size else [p]:
                kernels = _from_subspace(problem, structure, psi, start, filled[start : start + length])
                yield from (("subspace", kernel) for kernel in kernels)


def _from_subspace(
    problem: Problem, structure: MosaicHankel, psi: Array | None, start: int, record: Array
) -> Iterator[Array]:
    missing = problem.missing[(problem.missing >= start) & (problem.missing < start + record.size)] - start
    with single_threaded_blas() if record.size > 64 else contextlib.nullcontext():
        kernel = recurrence(record, missing, problem.rank)
    return _as_kernel(kernel, structure, psi)


def _as_kernel(row: Array, structure: MosaicHankel, psi: Array | None) -> Iterator[Array]:
    """A recurrence, lowest lag first, in the coordinates of Φ and within the constraint."""
    if np.isfinite(row).all():
        kernel = row.reshape(1, -1) * 2.0 ** -np.frexp(abs(row).max())[1]
        kernel = kernel if structure.phi is None else kernel @ np.linalg.inv(structure.phi)
        yield nearest_kernel(kernel, psi)


def _averages(record: Array, count: int) -> Array:
    return np.asarray(record[: record.size // count * count].reshape(count, -1).mean(axis=1))


def _if_slow(record: Array, order: int, descend: Descent) -> Iterator[Array]:
    """For a slow signal: a polynomial's recurrence, and the one that its block averages lead to."""
    is_long = record.size >= _BLOCK * _AVERAGES
    count = _AVERAGES if is_long else _FEW_AVERAGES
    if record.size < _BLOCK * count or count < 2 * order:
        return
    averages, some = _averages(record, count), record[:: 1 + record.size // (8 * count)]
    if not np.vdot(averages, averages).real / count > _SLOW * np.sum(abs(some) ** 2) / some.size:
        return
    yield np.array([(-1.0) ** k * math.comb(order, k) for k in range(order + 1)])
    count = _AVERAGES if is_long else 8 * (order + 1)
    if (block := record.size // count) < _BLOCK or count < 4 * (order + 1):
        return
    averages = averages if is_long else _averages(record, count)
    for kernel in descend(Problem(averages, MosaicHankel(order + 1), order), None):
        poles = np.roots(kernel[0, ::-1]).astype(complex)
        if poles.size == order:
            if record.dtype.kind != "c":
                poles = np.where(poles.imag == 0, abs(poles), poles)
            row = np.poly(poles ** (1 / block))[::-1]
            yield row if record.dtype.kind == "c" else row.real


def through_means(problem: Problem, psi: Array | None, least: float) -> Iterator[Array]:
    """If each block's mean costs less than `least`, a kernel that allows those means and so costs no more."""
    structure = problem.structure
    if not (problem.is_banded and psi is None and problem.rank) or problem.count_fixed():
        return
    assert isinstance(structure, MosaicHankel)
    lengths = structure.lengths(problem.p.size)
    means, cost = _block_means(problem, lengths)
    if cost < least:
        columns = np.repeat(means.reshape(-1, len(structure.m)).T, structure.m, axis=0)
        columns = columns if structure.phi is None else structure.phi @ columns
        left, values, _ = np.linalg.svd(columns, full_matrices=columns.shape[1] < problem.rows)
        allowed = left[:, np.count_nonzero(values > 1e-12 * values[0]) :].conj().T
        if len(allowed) >= problem.d:
            yield weakest(row_root(problem, interpolated(problem)), problem.d, allowed)


def _block_means(problem: Problem, lengths: Array) -> tuple[Array, float]:
    """Each block's weighted mean, and their cost to within the rounding of the data's norm."""
    p, starts = problem.p, np.cumsum(lengths) - lengths
    if problem.block_weights is not None and not problem.missing.size:  # spares a long record's copies
        totals, sums = problem.block_weights * lengths, problem.block_weights * np.add.reduceat(p, starts)
        blocks = zip(
            problem.block_weights, np.split(p.view(float), starts[1:] * (p.itemsize // 8)), strict=True
        )
        squares = sum(weight * np.einsum("i,i", block, block) for weight, block in blocks)
    else:
        weights = problem.element_weights()
        totals, sums = np.add.reduceat(weights, starts), np.add.reduceat(weights * p, starts)
        squares = problem.distance(np.zeros(1))
    means = sums / np.where(totals > 0, totals, 1)
    return means, float(squares - totals @ abs(means) ** 2)
