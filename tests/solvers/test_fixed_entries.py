"""Structures with fixed zeros, whose cost is discontinuous."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import linalg

from slra_cy import Affine, MosaicHankel, Unstructured, solve
from slra_cy.kernels.general.cost import GeneralCost
from tests.kernels.test_general import differences
from tests.large_structures import distance_to_singular, sparse_matrix


def with_zeros(A):
    return A[A != 0], Affine(np.where(A != 0, np.cumsum(A != 0).reshape(A.shape) - 1, -1))


@pytest.mark.parametrize(("n", "seed"), [(10, 1), (10, 2), (10, 3), (10, 8), (10, 9), (30, 3)])
@pytest.mark.slow
def test_the_nearest_singular_matrix_with_the_same_zeros(n, seed, nudge):
    A = nudge(sparse_matrix(n, seed))
    p, structure = with_zeros(A)
    result = solve(p, structure, n - 1)
    assert result.converged and result.cost <= 1.001 * distance_to_singular(A)
    assert result.cost == pytest.approx(np.sum((p - result.p) ** 2))
    assert linalg.svdvals(structure.matrix(result.p))[-1] < 1e-9


def test_infinite_weights_fix_zeros_alike():
    A = sparse_matrix(10, 8)
    weights, want = np.where(A == 0, np.inf, 1), distance_to_singular(A)
    for data, structure, given in (
        (A, Unstructured(), weights),
        (A.T, MosaicHankel([1] * 10), weights.ravel()),
    ):
        result = solve(data, structure, 9, weights=given, effort="quick")
        assert result.cost == pytest.approx(want, rel=1e-5) and not result.p[data == 0].any()


def test_a_triangular_matrix_loses_its_least_diagonal_entries():
    A = np.diag([3, -1.5, 2j, 0.5, 4]) + np.diag([0.1, 0, 0.1, 0], 1)
    result = solve(*with_zeros(A), 3)
    assert result.converged and result.cost == pytest.approx(1.5**2 + 0.5**2, rel=1e-2)


def test_the_softened_cost_is_that_of_light_elements_in_every_entry():
    rng, ridge = np.random.default_rng(0), 0.3
    p, structure = with_zeros(sparse_matrix(6, 0))
    offset, basis = structure.affine(p.size)
    soft = GeneralCost(p, offset, basis, np.ones(p.size), None, 2, is_soft=True).softened(ridge)
    weights = np.append(np.ones(p.size), np.full(36, 1 / ridge))
    whole = np.hstack([basis.toarray(), np.eye(36)])
    full = GeneralCost(np.append(p, np.zeros(36)), offset, type(basis)(whole), weights, None, 2)
    R = rng.standard_normal((2, 6))
    assert soft.value(R) == pytest.approx(full.value(R))
    assert_allclose(soft.gram(R, "gauss-newton"), full.gram(R, "gauss-newton"), atol=1e-10)
    assert_allclose(soft.gradient(R).ravel("F"), differences(soft.value, R)[0], atol=1e-7)
    assert_allclose(2 * soft.gram(R, "hessian"), differences(soft.gradient, R), atol=1e-6)
