"""First estimates of a kernel, among which the search chooses by cost."""

import math
from collections.abc import Iterator

import numpy as np

from ..checks import Array
from ..kernels.poles.transfer import recurrence_of
from ..structures import MosaicHankel
from .kernel.constraint import nearest_kernel
from .poles.descent import PoleProblem
from .poles.exploration import best_poles
from .poles.records import Records, is_series
from .problem import Problem
from .search import Settings
from .stand_ins import stand_ins
from .svd import MOST_ENTRIES, interpolated, row_root, weakest

Start = tuple[str, Array]

_HIGHEST_DEGREE = 56  # whose binomial coefficients a double holds exactly
_AS_FIXED = 1e12  # a weight this many times another stands for Inf, and leaves the SVD ten digits


def estimates(problem: Problem, psi: Array | None, settings: Settings) -> Iterator[Start]:
    """Kernels that obey the constraint; at least one."""
    yield from _own(problem, psi, settings)
    for other, conversion in stand_ins(problem):
        for name, kernel in _own(other, psi if conversion is None else None, settings):
            if conversion is None:
                yield name, kernel
            elif (kernel := kernel @ conversion).any():
                yield name, nearest_kernel(kernel, psi)


def _own(problem: Problem, psi: Array | None, settings: Settings) -> Iterator[Start]:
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
    if is_series(problem):
        # The poles of the series without its fixed elements and constraint, and those of a polynomial.
        poles = best_poles(
            PoleProblem(Records.of(problem)), settings.for_start(settings.effort, None), problem.rank
        )
        rows = {"poles": recurrence_of(poles, problem.is_complex)}
        if problem.rank <= _HIGHEST_DEGREE:
            rows["polynomial"] = np.array(
                [[(-1.0) ** k * math.comb(problem.rank, k) for k in range(problem.rows)]]
            )
        for name, row in rows.items():
            yield (
                name,
                nearest_kernel(row if structure.phi is None else row @ np.linalg.inv(structure.phi), psi),
            )


def through_means(problem: Problem, psi: Array | None, least: float) -> Iterator[Array]:
    """If each block's mean costs less than `least`, a kernel that allows those means and so costs no more."""
    structure = problem.structure
    if not (problem.is_banded and psi is None and problem.rank) or problem.count_fixed():
        return
    assert isinstance(structure, MosaicHankel)
    means, cost = Records.of(problem).means()
    if cost < least:
        columns = np.repeat(means.reshape(-1, len(structure.m)).T, structure.m, axis=0)
        columns = columns if structure.phi is None else structure.phi @ columns
        left, values, _ = np.linalg.svd(columns, full_matrices=columns.shape[1] < problem.rows)
        allowed = left[:, np.count_nonzero(values > 1e-12 * values[0]) :].conj().T
        if len(allowed) >= problem.d:
            yield weakest(row_root(problem, interpolated(problem)), problem.d, allowed)
