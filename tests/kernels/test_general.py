import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import linalg, sparse

from slra_cy import Affine, Hankel, InputError, MosaicHankel, checks
from slra_cy.kernels.general.cost import GeneralCost
from slra_cy.solvers.problem import Problem
from tests.dense_affine import dense_projection


def general_cost(p, structure, d=1, weights=None):
    problem = Problem(p, structure, structure.shape(len(p))[0] - d, weights)
    offset, basis = structure.affine(len(p))
    return GeneralCost(problem.p, offset, basis, problem.element_weights(), problem.weight_matrix, d)


def make_case(name):
    rng = np.random.default_rng(list(name.encode()))
    structure, d, p, weights = MosaicHankel([3, 2, 2]), 2, rng.standard_normal(40), rng.uniform(0.5, 3, 40)
    if name in ("missing and fixed", "full with missing and fixed"):
        p[[0, 7, 30]] = np.nan
        weights[[4, 20]] = np.inf
    if name.startswith("full"):
        root = rng.standard_normal((40, 40))
        weights = root @ root.T / 40 + np.diag(weights)
    elif name == "semidefinite":
        root = np.diff(np.eye(40), 2, axis=0)
        weights = root.T @ root
    elif name == "wide weights":
        weights = 10 ** rng.uniform(-4, 4, 40)
    elif name == "affine":
        table = rng.integers(-1, 40, (5, 9))
        structure = Affine(table, rng.standard_normal((5, 9)), 100 * rng.standard_normal((4, 5)))
    elif name == "redundant":
        structure = Affine(np.tile(structure.indices(40), 3))
    R = rng.standard_normal((d, structure.shape(40)[0]))
    return general_cost(p, structure, d, weights), R, lambda R: dense_projection(structure, p, R, weights)


CASES = [
    "diagonal",
    "missing and fixed",
    "full",
    "full with missing and fixed",
    "semidefinite",
    "wide weights",
    "affine",
    "redundant",
]


def differences(function, R, h=1e-6):
    steps = [h * unit.reshape(R.shape, order="F") for unit in np.eye(R.size)]
    return np.array([np.ravel(function(R + E) - function(R - E), "F") for E in steps]).T / (2 * h)


def assert_near(got, want, tolerance):
    assert np.linalg.norm(got - want) <= tolerance * np.linalg.norm(want)


@pytest.mark.parametrize("name", CASES)
def test_agrees_with_dense_solution(name):
    cost, R, dense = make_case(name)
    value, approximation = dense(R)
    assert_allclose(cost.value(R), value, rtol=1e-10)
    assert_near(cost.approximation(R), approximation, 1e-9)
    assert cost.is_determined(R)


@pytest.mark.parametrize("name", CASES)
def test_derivatives_agree_with_differences(name):
    cost, R, _ = make_case(name)
    assert_near(cost.gradient(R).ravel("F"), differences(cost.value, R)[0], 1e-6)
    assert_near(2 * cost.gram(R, "hessian"), differences(cost.gradient, R), 1e-6)


@pytest.mark.parametrize("kind", ["pseudo", "gauss-newton"])
def test_gram_matrices(kind):
    rng = np.random.default_rng(0)
    p, weights, R = rng.standard_normal(27), rng.uniform(0.5, 3, 27), rng.standard_normal((2, 6))
    structure = MosaicHankel([2, 2, 2])
    cost = general_cost(p, structure, 2, weights)

    def gamma(R):
        G = np.array([(R @ structure.matrix(unit)).ravel("F") for unit in np.eye(27)]).T
        return G / weights @ G.T

    if kind == "pseudo":
        y = np.linalg.solve(gamma(R), (R @ structure.matrix(p)).ravel("F"))
        Z = differences(lambda R: (R @ structure.matrix(p)).ravel("F") - gamma(R) @ y / 2, R)
        want = Z.T @ np.linalg.solve(gamma(R), Z)
    else:
        J = differences(cost.approximation, R)
        want = J.T * weights @ J
    assert_near(cost.gram(R, kind), want, 1e-7)


def test_more_constraints_than_elements():
    p = np.random.default_rng(0).standard_normal(12)
    cost = general_cost(p, Hankel(5), 3)
    recurrence = [1, -1.2, 0.8]
    R = linalg.convolution_matrix(recurrence, 3).T
    value, approximation = dense_projection(Hankel(3), p, np.array([recurrence]))
    assert_allclose(cost.value(R), value, rtol=1e-10)
    assert_allclose(cost.approximation(R), approximation, atol=1e-10)
    assert_allclose(cost.value(np.random.default_rng(1).standard_normal((3, 5))), p @ p)


@pytest.mark.parametrize("fixed", [4, 8])
def test_fixed_elements_can_be_infeasible(fixed):
    p = 0.5 ** np.arange(8)
    cost = general_cost(p, Hankel(2), 1, np.where(np.arange(8) < fixed, np.inf, 1))
    assert cost.value([[0.5, -1]]) < 1e-25
    assert cost.value([[0.500001, -1]]) == np.inf
    with pytest.raises(InputError, match="infeasible"):
        cost.gradient([[0.6, -1]])


@pytest.mark.parametrize("known", [0, 1])
def test_too_few_known_elements_do_not_determine_the_rest(known):
    p = np.where(np.arange(9) < known, 2.0, np.nan)
    cost, R = general_cost(p, Hankel(3)), np.array([[1, -1.5, 1]])
    assert cost.value(R) < 1e-20
    assert not cost.is_determined(R)
    assert_allclose(R @ Hankel(3).matrix(cost.approximation(R)), 0, atol=1e-12)


def test_long_banded_problem():
    size = 30_000
    t = np.arange(size)
    p = np.cos(0.3 * t) + np.random.default_rng(0).standard_normal(size)
    W = sparse.diags([-0.4, 1, -0.4], [-1, 0, 1], (size, size)).tocsr()
    waves = np.c_[np.cos(0.3 * t), np.sin(0.3 * t)]
    want = waves @ np.linalg.solve(waves.T @ (W @ waves), waves.T @ (W @ p))
    got = general_cost(p, Hankel(3), 1, W).approximation([[1, -2 * np.cos(0.3), 1]])
    assert_near(got, want, 1e-9)


def test_polynomial_trend_keeps_its_accuracy(nudge):
    x = np.linspace(-1, 1, 1000)
    p = nudge(x**2 + np.abs(x))
    got = general_cost(p, Hankel(4)).approximation([[1, -3, 3, -1]])
    assert_near(got, np.polyval(np.polyfit(x, p, 2), x), 1e-7)


def test_refuses_what_memory_cannot_hold(monkeypatch):
    monkeypatch.setattr(checks, "MEMORY_LIMIT", 1e7)
    table = np.random.default_rng(0).integers(0, 4000, (4, 3000))
    with pytest.raises(InputError, match="GB.*mosaic Hankel"):
        general_cost(np.ones(4000), Affine(table))
