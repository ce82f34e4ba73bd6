"""The starting kernels among which the default method chooses by cost."""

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
from .starts import row_root, weakest

Descent = Callable[[Problem, Array | None], list[Array]]

_SUBSPACE_SAMPLES = 2**15  # a longer record starts from the answer for a part of it
_AVERAGES = 256  # a slow record is shortened to this many
_FEW_AVERAGES = 10  # and these tell whether a short one is slow
_BLOCK = 4  # the fewest samples in an average
_SLOW = 0.4  # the share of the mean square that its averages keep
_GROWTH = 4  # the record is this many times as long as that part
_MOST_ENTRIES = 10**7  # of a matrix S(p) that is formed to pick its complete columns


def is_scalar_recurrence(problem: Problem) -> bool:
    """Whether the kernel is one recurrence of one series, in one or more records."""
    structure = problem.structure
    return isinstance(structure, MosaicHankel) and structure.m == (problem.rows,) and problem.d == 1


def candidates(problem: Problem, psi: Array | None, descend: Descent) -> Iterator[Array]:
    """Kernels that obey the constraint; at least one. `descend` gives a smaller problem's kernel, if any."""
    yield from _own(problem, psi, descend)
    for other, conversion in stand_ins(problem):
        for kernel in _own(other, psi if conversion is None else None, descend):
            if conversion is None:
                yield kernel
            elif (kernel := kernel @ conversion).any():
                yield kernel if psi is None else nearest_kernel(kernel, psi)


def _own(problem: Problem, psi: Array | None, descend: Descent) -> Iterator[Array]:
    structure, p, d = problem.structure, problem.p, problem.d
    if problem.missing.size and isinstance(structure, MosaicHankel):
        p = interpolated(problem, structure)
    root = row_root(problem, p)
    yield weakest(root, d, psi)
    if not isinstance(structure, MosaicHankel):
        return
    weights = problem.block_weights
    if weights is not None and structure.phi is None and psi is None and 0 < weights.min() < weights.max():
        weights = weights[: len(structure.m)]
        if weights.min() < np.inf:
            scale = np.repeat(np.sqrt(np.minimum(weights / weights.min(), 1e12)), structure.m)
            yield weakest(scale[:, None] * root, d) * scale
    if problem.missing.size and problem.rows * problem.columns <= _MOST_ENTRIES:
        known = np.ones(p.size, bool)
        known[problem.missing] = False
        complete = known[structure.indices(p.size)].all(axis=0)
        if np.count_nonzero(complete) >= problem.rank > 0:
            yield weakest(structure.matrix(p)[:, complete], d, psi)
    if is_scalar_recurrence(problem) and problem.rank:
        lengths = structure.lengths(p.size)
        start, length = int(lengths[: lengths.argmax()].sum()), int(lengths.max())
        for row in _if_slow(p[start : start + length], problem.rank, descend):
            yield from _as_kernel(row, structure, psi)
        if length > max(_SUBSPACE_SAMPLES, 4 * _GROWTH * problem.rows):
            yield from _from_part(problem, structure, psi, start, length, descend)
        elif length >= 2 * problem.rows + 2:
            # Zeros in the gaps suit fast oscillations, and straight lines suit a trend or an offset.
            for filled in [problem.p, p] if problem.missing.size else [p]:
                yield from _from_subspace(problem, structure, psi, start, filled[start : start + length])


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
        yield kernel if psi is None else nearest_kernel(kernel, psi)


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


def _from_part(
    problem: Problem, structure: MosaicHankel, psi: Array | None, start: int, length: int, descend: Descent
) -> Iterator[Array]:
    """The kernel of the record's most telling part, whose own start is found in the same way."""
    size, weights = length // _GROWTH, problem.element_weights()
    parts = [slice(start + k * size, start + (k + 1) * size) for k in range(_GROWTH)]
    best = max(parts, key=lambda part: float(np.abs(problem.p[part]).sum()))
    if weights[best].any():
        shorter = MosaicHankel(structure.m, None, structure.phi)
        yield from descend(Problem(problem.p[best], shorter, problem.rank, weights[best]), psi)


def interpolated(problem: Problem, structure: MosaicHankel) -> Array:
    """p with its gaps bridged by straight lines; by each block's mean if there is no shift structure."""
    p, gaps = problem.p.copy(), np.zeros(problem.p.size, bool)
    gaps[problem.missing] = True
    ends = np.cumsum(structure.lengths(p.size))[:-1]
    for block, unknown in zip(np.split(p, ends), np.split(gaps, ends), strict=True):
        if unknown.any() and not unknown.all():
            known = np.flatnonzero(~unknown)
            line = np.interp(np.flatnonzero(unknown), known, block[known])
            block[unknown] = line if max(structure.m) > 1 else block[known].mean()
    return p
