"""The penalized factorization and Cadzow's iteration."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import linalg, sparse
from scipy.optimize import minimize

from slra_cy import Affine, Hankel, InputError, MosaicHankel, checks
from slra_cy.solvers.image import cadzow, factorization
from slra_cy.solvers.problem import Problem
from slra_cy.solvers.search import Limits
from tests.dense_affine import dense_projection

BOTH = pytest.mark.parametrize("method", [factorization, cadzow])


def run(method, p, structure, rank, weights=None, kernel0=None, max_iterations=None, callback=None):
    return method.descend(
        Problem(p, structure, rank, weights), None, kernel0, Limits(max_iterations, callback)
    )


def noisy_wave(size=24, noise=0.1):
    return np.cos(0.6 * np.arange(size)) + noise * np.random.default_rng(0).standard_normal(size)


def hankel_case(name):
    p, weights = noisy_wave(), np.linspace(1, 3, 24)
    if name == "missing and fixed":
        p[[0, 7, 8]], weights[15] = np.nan, np.inf
    elif name == "matrix":
        weights = linalg.toeplitz(0.5 ** np.arange(24))
    elif name == "complex":
        p = p + 1j * noisy_wave(25)[1:]
    return p, weights


@pytest.mark.parametrize("name", ["diagonal", "missing and fixed", "matrix", "complex"])
@pytest.mark.slow
def test_factorization_reaches_the_minimum(name):
    p, weights = hankel_case(name)
    start = np.array([1, -2 * np.cos(0.6)], p.dtype)

    def projection(x):
        return dense_projection(Hankel(3), p, np.append(x.view(p.dtype), 1)[None], weights)

    best = minimize(lambda x: projection(x)[0], start.view(float))
    for rows in 3, 9, 20:
        result = run(factorization, p, Hankel(rows), 2, weights)
        assert result.converged
        assert_allclose(result.cost, best.fun, rtol=1e-8)
        assert_allclose(result.p, projection(best.x)[1], atol=1e-5)
        assert_allclose(result.kernel @ Hankel(rows).matrix(result.p), 0, atol=1e-11)


def test_factorization_of_a_structure_with_dependent_elements():
    structure = MosaicHankel([3, 3], phi=np.c_[np.eye(3), np.eye(3)[::-1]])
    p = np.random.default_rng(1).standard_normal(16)
    result = run(factorization, p, structure, 2)
    nearby = minimize(lambda R: dense_projection(structure, p, R[None])[0], result.kernel[0])
    assert result.converged
    assert_allclose(result.cost, nearby.fun, rtol=1e-8)


@pytest.mark.slow
def test_factorization_of_a_long_record_stays_sparse(monkeypatch):
    monkeypatch.setattr(checks, "MEMORY_LIMIT", 2e7)
    p = noisy_wave(3000)
    result = run(factorization, p, Hankel(8), 2, sparse.diags([0.2, 1, 0.2], [-1, 0, 1], (3000, 3000)))
    assert result.converged
    assert np.abs(result.p - noisy_wave(3000, 0)).max() < 0.02
    with pytest.raises(InputError, match="GB.*default method"):
        run(factorization, p, Hankel(90), 2)


def test_cadzow_is_the_textbook_iteration():
    p = want = noisy_wave()
    for _ in range(5):
        U, s, Vh = np.linalg.svd(linalg.hankel(want[:8], want[7:]), full_matrices=False)
        flipped = (U[:, :2] * s[:2] @ Vh[:2])[::-1]
        want = np.array([flipped.diagonal(k).mean() for k in range(-7, 17)])
    assert_allclose(run(cadzow, p, Hankel(8), 2, max_iterations=5).p, want, atol=1e-12)


@pytest.mark.parametrize("name", ["missing and fixed", "complex"])
def test_cadzow_reaches_low_rank(name):
    p, weights = hankel_case(name)
    result = run(cadzow, p, Hankel(10), 2, weights)
    best = run(factorization, p, Hankel(10), 2, weights)
    assert result.converged
    assert linalg.svdvals(Hankel(10).matrix(result.p))[2] < 1e-9
    assert_array_equal(result.p[weights == np.inf], p[weights == np.inf])
    assert best.cost <= result.cost <= 1.3 * best.cost


@BOTH
def test_exact_completion(method):
    rng = np.random.default_rng(0)
    matrix = rng.standard_normal((12, 2)) @ rng.standard_normal((2, 15))
    p = np.where(rng.random(180) < 0.3, np.nan, matrix.ravel())
    result = run(method, p, Affine(np.arange(180).reshape(12, 15)), 2, np.full(180, np.inf))
    assert result.converged and result.cost == 0
    assert_allclose(result.p, matrix.ravel(), atol=1e-8)


@BOTH
@pytest.mark.parametrize("fixed", [12, 24])
def test_infeasible_fixed_elements_do_not_converge(method, fixed):
    weights = np.where(np.arange(24) < fixed, np.inf, 1)
    assert not run(method, noisy_wave(), Hankel(4), 2, weights, max_iterations=100).converged


@BOTH
def test_limit_callback_and_start(method):
    p, seen = noisy_wave(), []
    kernel0 = np.array([[1.0, -1, 1]])
    result = run(method, p, Hankel(3), 2, None, kernel0, 3, lambda *state: seen.append(state))
    assert (result.iterations, result.converged) == (3, False) and "limit" in result.message
    assert_allclose([state[1] for state in seen], result.history)
    assert_allclose(linalg.subspace_angles(seen[0][2].T, kernel0.T), 0, atol=1e-14)
    stopped = run(method, p, Hankel(3), 2, callback=lambda iteration, cost, kernel: iteration == 1)
    assert (stopped.iterations, stopped.converged) == (1, False) and "callback" in stopped.message


@BOTH
def test_a_constraint_is_refused(method):
    with pytest.raises(InputError, match="constraint"):
        method.descend(Problem(noisy_wave(), Hankel(3)), np.eye(3)[:2], None, Limits())
