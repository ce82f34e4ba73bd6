"""Plainer problems with nearly the same kernel, whose starts suit a problem better than its own do."""

import contextlib
from collections.abc import Iterator

import numpy as np

from ..checks import Array
from ..errors import InputError
from ..structures import Hankel, MosaicHankel, Toeplitz
from .problem import Problem

_LIGHT = 1e-2  # of the median weight in its block: such an element may be wild


def stand_ins(problem: Problem) -> Iterator[tuple[Problem, Array | None]]:
    """Each problem, with the matrix that turns its kernels into this problem's, if they differ."""
    structure, p = problem.structure, problem.p
    with contextlib.suppress(InputError):
        if not isinstance(structure, MosaicHankel):
            if (series := _as_series(problem)) is not None:
                yield Problem(p, series, problem.rank, problem.element_weights()), None
            return
        if problem.weight_matrix is not None:
            # W·p lacks what W ignores, such as an offset.
            filtered = problem.weight_matrix @ p
            filtered[problem.missing] = np.nan
            yield Problem(filtered, structure, problem.rank), None
        elif (tame := without_wild_elements(problem)) is not problem:
            yield tame, None
        if len(structure.m) == problem.d == 1 and structure.phi is not None and structure.m[0] > problem.rows:
            whole = MosaicHankel(structure.m, structure.n)
            yield Problem(p, whole, None, problem.element_weights()), np.linalg.pinv(structure.phi)


def without_wild_elements(problem: Problem) -> Problem:
    """A mosaic problem in which elements with far less weight than is usual in their block are missing."""
    assert isinstance(problem.structure, MosaicHankel)
    if problem.block_weights is not None or problem.weight_span * _LIGHT <= 1:
        return problem
    weights = problem.element_weights()
    for block in np.split(weights, np.cumsum(problem.structure.lengths(weights.size))[:-1]):
        usual = block[(block > 0) & (block < np.inf)]
        block /= np.median(usual) if usual.size else 1
    is_light = (weights > 0) & (weights < _LIGHT)
    if not is_light.any():
        return problem
    return Problem(
        problem.p, problem.structure, problem.rank, np.where(is_light, 0, problem.element_weights())
    )


def _as_series(problem: Problem) -> MosaicHankel | None:
    """The Hankel or Toeplitz structure that a general one is, if any."""
    if problem.p.size != problem.rows + problem.columns - 1:
        return None
    probe = np.random.default_rng(0).standard_normal(problem.p.size)
    matrix = problem.structure.matrix(probe)
    kinds = Hankel(problem.rows), Toeplitz(problem.rows)
    return next((kind for kind in kinds if np.allclose(kind.matrix(probe), matrix)), None)
