import numpy as np
import pytest

import slra_cy
from slra_cy import Hankel, InputError, MosaicHankel
from slra_cy.kernels import dispatch
from slra_cy.kernels.banded.accuracy import Accuracy
from slra_cy.kernels.banded.rows import product_norm, row_triangle
from slra_cy.optimizers import levenberg_marquardt
from slra_cy.optimizers.run import Run
from slra_cy.solvers.kernel.charts import Chart
from slra_cy.solvers.kernel.inner import make_cost
from slra_cy.solvers.problem import Problem
from tests.dense_mosaic import SHAPES, WEIGHTS, Dense, difference, distance, random_problem, units

FAST = Accuracy(np.inf, np.inf, np.inf, 0)
BY_QR = Accuracy(np.inf, np.inf, np.inf, 2)
STABLE = Accuracy(-1, -1, -1, 0)
KINDS = ("pseudo", "gauss-newton", "hessian")


def model(cost, R, kind, directions):
    """CᵀC for the triangle C that an optimizer receives."""
    chart, run = Chart(cost, len(directions), kind), Run(0)
    chart.move(R, directions)
    levenberg_marquardt.minimize(chart, np.zeros(chart.n), run, False)
    assert not np.tril(run.root, -1).any()
    return run.root.T @ run.root


@pytest.mark.parametrize("weights", WEIGHTS)
@pytest.mark.parametrize("shape", SHAPES)
def test_every_path_agrees_with_dense_formulas_and_differences(shape, weights, instruction_set):
    problem, R = random_problem(shape, weights)
    dense, rng = Dense(problem), np.random.default_rng(1)
    E, F = rng.standard_normal((2, *R.shape))
    directions = np.array([E.ravel("F"), F.ravel("F")])
    correction, value = dense.correction(R), dense.value(R)
    J = np.array([difference(dense.residual, R, direction) for direction in (E, F)]).T
    expected = {"gauss-newton": J.T @ J, "pseudo": J.T @ J}
    if not problem.missing.size:
        pseudo = dense.pseudo(R)[1] @ directions.T
        expected["pseudo"] = pseudo.T @ pseudo
    slope = 2 * J.T @ dense.residual(R)
    for accuracy in (FAST, STABLE, BY_QR):
        cost = make_cost(problem, accuracy)
        assert cost.value(R) == pytest.approx(value, rel=1e-9)
        assert cost.stable == (accuracy is STABLE)
        assert distance(directions @ cost.gradient(R).ravel("F"), slope) < 1e-5
        for kind, matrix in expected.items():
            assert distance(directions @ cost.gram(R, kind) @ directions.T, matrix) < 1e-5
            if accuracy is not FAST or not problem.missing.size:
                assert distance(model(cost, R, kind, directions), matrix) < 1e-5
        bend = 2 * cost.gram(R, "hessian") @ directions[0]
        assert distance(bend, difference(cost.gradient, R, E).ravel("F")) < 1e-5
        assert distance(problem.p - cost.approximation(R), correction) < 1e-9


@pytest.mark.parametrize("weights", ["missing", "missing_elements"])
@pytest.mark.parametrize("shape", ["scalar", "two_tiles", "uneven", "wide_band"])
def test_the_fast_model_of_missing_data_is_kaufmans(shape, weights):
    problem, R = random_problem(shape, weights)
    dense, count = Dense(problem), problem.d * problem.rank
    approximation = problem.p - dense.correction(R)
    U = np.array([dense.residual(R, dense.G(E) @ approximation) for E in units(R.shape)[:count]]).T
    assert distance(model(make_cost(problem, FAST), R, "gauss-newton", np.eye(count, R.size)), U.T @ U) < 1e-9


@pytest.mark.parametrize("accuracy", [FAST, BY_QR, STABLE])
@pytest.mark.parametrize("weights", WEIGHTS)
@pytest.mark.parametrize("shape", ["scalar", "two_tiles", "uneven", "two_outputs"])
def test_kaufmans_model_by_every_path(shape, weights, accuracy):
    problem, R = random_problem(shape, weights)
    dense, directions = Dense(problem), np.random.default_rng(1).standard_normal((2, *R.shape))
    approximation, cost = problem.p - dense.correction(R), make_cost(problem, accuracy)
    U = np.array([dense.residual(R, dense.G(E) @ approximation) for E in directions]).T
    assert distance(model(cost, R, "kaufman", [E.ravel("F") for E in directions]), U.T @ U) < 1e-7


@pytest.mark.parametrize("shape", ["scalar", "uneven", "two_outputs"])
def test_stored_jacobian(shape):
    problem, R = random_problem(shape, "elements")
    for got, want in zip(make_cost(problem).residual(R), Dense(problem).pseudo(R), strict=True):
        assert distance(got, want) < 1e-10


@pytest.mark.parametrize("shape", SHAPES)
def test_products_with_the_unformed_matrix(shape):
    problem, _ = random_problem(shape, "none")
    heights, widths = problem.structure.m, problem.structure.n
    H, C = MosaicHankel(heights, widths).matrix(problem.p), row_triangle(problem.p, heights, widths)
    assert distance(C.T @ C, H @ H.T) < 1e-13
    assert product_norm(C[:2], problem.p, heights, widths) == pytest.approx(np.linalg.norm(C[:2] @ H))


LONG = [([3, 3], [60_000], 1, None), ([2, 2, 2], [700] * 20 + [333], 2, None), ([12, 12], [9000], 1, None)]


@pytest.mark.parametrize("weights", ["none", "missing"])
@pytest.mark.parametrize("shape", LONG)
def test_settled_shared_and_threaded_paths_agree_with_the_plain_one(shape, weights):
    problem, R = random_problem(shape, weights)
    plain = make_cost(problem, STABLE)
    directions = np.eye(R.size)[: -(len(R) ** 2)]
    outcomes = []
    for threads in (1, 2):
        slra_cy.set_threads(threads)
        cost = make_cost(problem, FAST)
        outcomes.append([cost.value(R), *(cost.gram(R, kind) for kind in KINDS)])
        outcomes[-1].append(model(make_cost(problem, BY_QR), R, "pseudo", directions))
    slra_cy.set_threads(None)
    expected = [plain.value(R), *(plain.gram(R, kind) for kind in KINDS)]
    expected.append(directions @ expected[1] @ directions.T)
    for one, two, want in zip(*outcomes, expected, strict=True):
        assert np.array_equal(one, two)
        assert distance(one, want) < 1e-9


def test_ill_conditioned_gamma_takes_the_stable_path(nudge):
    x = np.linspace(-1, 1, 20_000)
    p = nudge(np.cos(3 * x))
    cost, R = make_cost(Problem(p, Hankel(4), 3)), np.array([[1.0, -3, 3, -1]])
    fit = np.polynomial.Legendre.fit(x, p, 2)(x)
    assert cost.value(R) == pytest.approx(np.sum((p - fit) ** 2), rel=1e-7)
    assert cost.stable
    assert distance(cost.approximation(R), fit) < 1e-7


def test_dependent_constraints_are_dropped_and_contradictory_ones_are_infeasible(nudge):
    p = nudge(np.r_[1, 2, 4, 7.5, 16.2, 33.0])
    weights = np.r_[np.inf, np.inf, np.inf, 1, 1, 1]
    cost = make_cost(Problem(p, Hankel(2), 1, weights))
    assert cost.approximation(np.array([[2.0, -1]])) == pytest.approx(2.0 ** np.arange(6))
    assert cost.singular
    assert cost.value(np.array([[3.0, -1]])) == np.inf
    with pytest.raises(InputError, match="infeasible"):
        cost.gradient(np.array([[3.0, -1]]))


def test_undetermined_missing_element_is_reported():
    cost = make_cost(Problem([1, 2, 3, 4, np.nan], Hankel(3), 2))
    assert cost.is_determined(np.array([[1.0, -2, 1]]))
    assert not cost.is_determined(np.array([[1.0, -2, 0]]))


@pytest.mark.parametrize("singular", [False, True])
def test_gaps_at_the_ends_agree_with_dense_formulas(singular):
    problem, R = random_problem(([3, 2, 2], [14, 9], 2, None), "elements")
    p = problem.p.copy()
    p[[0, 1, 2, 16, 17, 33, 14, 15, 29, 45, 46, 57, 66, 76]] = np.nan
    problem = Problem(p, problem.structure, problem.rank, problem.element_weights())
    R[:, 0] *= not singular
    cost, dense = make_cost(problem), Dense(problem)
    assert cost.value(R) == pytest.approx(dense.value(R), rel=1e-10)
    assert distance(problem.p - cost.approximation(R), dense.correction(R)) < 1e-9
    assert cost.is_determined(R) != singular


def test_unknown_instruction_set_is_refused():
    with pytest.raises(InputError, match="SLRA_INSTRUCTION_SET"):
        dispatch.use("z80")
