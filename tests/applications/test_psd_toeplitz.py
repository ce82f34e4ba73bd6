import numpy as np
import pytest
from scipy.linalg import toeplitz

from slra_cy import InputError, nearest_psd_toeplitz
from slra_cy.applications.psd_toeplitz import sqp
from slra_cy.applications.psd_toeplitz.constraints import Constraints
from slra_cy.applications.psd_toeplitz.projections import alternate
from slra_cy.applications.psd_toeplitz.sinusoids import Sinusoids
from slra_cy.applications.psd_toeplitz.target import Target, diagonal_means
from tests.psd_toeplitz_references import (
    by_multistart,
    by_semidefinite_solver,
    random_matrix,
    sample_covariance,
)

FIRST = np.array([[3, 2, 3], [2, 4, 1], [3, 1, 5]])
SECOND = np.array([[3, 2, 3, 4], [5, 7, 2, -1], [6, 2, 5, 4], [5, 3, 1, 2]])


def assert_feasible(result, F, rank):
    values = np.linalg.eigvalsh(result.matrix)
    assert np.array_equal(result.matrix, toeplitz(result.matrix[0]))
    assert values[0] >= -1e-13 * values[-1]
    assert np.sum(values > 1e-13 * values[-1]) <= rank and result.rank <= rank
    assert result.cost == pytest.approx(np.sum((F - result.matrix) ** 2), rel=1e-12)


def sinusoids(n, frequencies):
    return np.cos(np.outer(np.arange(n), frequencies)).sum(axis=1)


def test_first_published_example():
    result = nearest_psd_toeplitz(FIRST, rank=2)
    np.testing.assert_allclose(result.matrix[0], [3.6, 1.5, 3.6], rtol=1e-12)
    assert result.cost == pytest.approx(4.2, rel=1e-12)


@pytest.mark.parametrize(("rank", "cost"), [(1, 61.4375), (2, 60.875), (3, 51.419065), (None, 51.419065)])
def test_second_published_example(rank, cost):
    result = nearest_psd_toeplitz(SECOND, rank)
    assert result.converged and result.rank == (rank or 3)
    assert result.cost == pytest.approx(cost, abs=5e-7)


@pytest.mark.parametrize("n", range(2, 21))
@pytest.mark.slow
def test_agrees_with_a_semidefinite_solver(n):
    pytest.importorskip("scs")
    F = random_matrix(n, n, np.random.default_rng(n))
    result = nearest_psd_toeplitz(F)
    assert result.converged
    assert_feasible(result, F, n)
    assert np.linalg.norm(result.matrix - by_semidefinite_solver(F)) <= 1e-7 * np.linalg.norm(F)


@pytest.mark.parametrize(("n", "rank"), [(5, 1), (7, 2), (9, 3), (12, 4), (14, 5), (16, 6), (19, 7), (20, 8)])
@pytest.mark.slow
def test_no_worse_than_multistart(n, rank):
    rng = np.random.default_rng(n)
    F = random_matrix(n, n, rng)
    result = nearest_psd_toeplitz(F, rank)
    assert result.converged
    assert_feasible(result, F, rank)
    assert result.cost <= by_multistart(F, rank, 30, rng) * (1 + 1e-10)


@pytest.mark.parametrize(
    "row",
    [np.arange(12) == 1, np.arange(12) < 4, np.exp(-((np.arange(12) / 5) ** 2)).round(3), -np.ones(12)],
    ids=["shift", "box", "bell", "negative"],
)
def test_degenerate_problems_agree_with_the_projections(row):
    result, swept = (nearest_psd_toeplitz(toeplitz(row), method=name) for name in ("sqp", "projections"))
    assert result.converged and swept.converged
    np.testing.assert_allclose(result.matrix, swept.matrix, atol=1e-8)


@pytest.mark.parametrize(("n", "width", "digits"), [(20, 5, 2), (20, 5, 4), (20, 10, 4), (40, 5, 2)])
@pytest.mark.slow
def test_a_rounded_smooth_autocorrelation_converges(n, width, digits):
    F = toeplitz(np.round(np.exp(-((np.arange(n) / width) ** 2)), digits))
    result = nearest_psd_toeplitz(F)
    assert result.converged
    assert result.cost <= nearest_psd_toeplitz(F, method="projections", max_iterations=2000).cost * (1 + 1e-9)


@pytest.mark.slow
def test_order_100_meets_the_optimality_conditions():
    F = np.random.default_rng(0).standard_normal((100, 100))
    result = nearest_psd_toeplitz(F)
    assert result.converged
    assert_feasible(result, F, 99)
    excess = result.matrix - F
    waves = np.exp(1j * np.outer(np.arange(100), np.linspace(0, np.pi, 5000)))
    assert np.sum(waves.conj() * (excess @ waves), axis=0).real.min() > -1e-7
    assert abs(np.sum(excess * result.matrix)) < 1e-9


@pytest.mark.parametrize("rank", [None, 5, 6, 11])
def test_a_feasible_matrix_is_returned(rank):
    F = toeplitz(sinusoids(12, [0, 0.7, 2]))
    result = nearest_psd_toeplitz(F, rank)
    assert result.converged and result.rank == 5
    np.testing.assert_allclose(result.matrix, F, atol=1e-13)


@pytest.mark.slow
def test_close_sinusoids_are_resolved_in_slight_noise():
    exact = toeplitz(sinusoids(20, [1.0, 1.03, 2.5]))
    result = nearest_psd_toeplitz(exact + 1e-8 * np.random.default_rng(0).standard_normal((20, 20)), 6)
    np.testing.assert_allclose(result.matrix, exact, atol=1e-8)


@pytest.mark.parametrize(
    ("F", "rank", "expected"),
    [([[2]], None, 2), ([[-2]], None, 0), (3, 1, 3), (FIRST, 0, 0), (-np.eye(4), 2, 0), (0 * FIRST, 1, 0)],
)
def test_trivial_problems(F, rank, expected):
    result = nearest_psd_toeplitz(F, rank)
    assert result.converged and (result.matrix == expected).all()


@pytest.mark.parametrize("scale", [1e-200, 1e140])
@pytest.mark.slow
def test_scale_does_not_matter(scale):
    np.testing.assert_allclose(nearest_psd_toeplitz(FIRST * scale, 2).matrix[0] / scale, [3.6, 1.5, 3.6])


@pytest.mark.parametrize("method", ["sqp", "projections"])
def test_a_spent_budget_leaves_a_feasible_matrix(method):
    F = np.random.default_rng(0).standard_normal((30, 30))
    F.flags.writeable = False
    result = nearest_psd_toeplitz(F, method=method, max_iterations=0)
    assert not result.converged and "max_iterations" in result.message
    assert_feasible(result, F, 30)


def test_constraint_derivatives_match_differences():
    rng = np.random.default_rng(0)
    x = sinusoids(9, [0.5, 2.0]) + 0.01 * rng.standard_normal(9)
    constraints, multipliers = Constraints(x, 4), rng.standard_normal(5)
    at, T, first = constraints.factor(x), toeplitz(x), constraints.pivots
    schur = (T - T[:, first] @ np.linalg.solve(T[np.ix_(first, first)], T[first]))[constraints.rest]
    np.testing.assert_allclose(at.values, schur[constraints.rows, constraints.rest[constraints.columns]])
    pairs = [(constraints.factor(x + step), constraints.factor(x - step)) for step in 1e-6 * np.eye(9)]
    slopes = [(up.values - down.values) / 2e-6 for up, down in pairs]
    curvatures = [multipliers @ (constraints.jacobian(a) - constraints.jacobian(b)) / 2e-6 for a, b in pairs]
    np.testing.assert_allclose(constraints.jacobian(at).T, slopes, atol=1e-7)
    np.testing.assert_allclose(constraints.hessian(at, multipliers), curvatures, atol=1e-7)


def test_frequency_derivatives_match_differences():
    target = Target(sinusoids(10, [0, 0.9, 2.1]) + 0.05 * np.random.default_rng(0).standard_normal(10))
    point = Sinusoids(target, np.array([0, 0.92, 2.07]))
    gradient, curvatures, directions = point._newton_model()
    for mix in ([1, 0], [0, 1], [1, 1]):
        step = 1e-4 * np.append(0, directions @ mix)
        up, down = (Sinusoids(target, point.frequencies + sign * step).cost for sign in (1, -1))
        assert (up - down) / 2e-4 == pytest.approx(2 * gradient @ mix, rel=1e-6)
        assert (up + down - 2 * point.cost) / 1e-8 == pytest.approx(2 * curvatures @ mix, rel=1e-5)


@pytest.mark.parametrize(
    ("F", "rank", "cost"), [(FIRST, 2, 4.2), (SECOND, 1, 61.4375), (SECOND, 3, 51.419065)]
)
def test_sqp_alone_converges_from_an_infeasible_start(F, rank, cost):
    target = Target(diagonal_means(F))
    row, iterations, converged = sqp.minimize(target, alternate(target, 1)[0] + np.eye(len(F))[0], rank, 50)
    assert converged and 1 < iterations < 20
    assert np.sum((F - toeplitz(row)) ** 2) == pytest.approx(cost, abs=5e-7)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"F": np.ones((2, 3))}, "F: must be square, but is 2×3"),
        ({"F": [1, 2, 3]}, "F: must be square.*first row"),
        ({"F": np.ones((2, 2, 2))}, "F: must be a matrix"),
        ({"F": []}, "F: must be a matrix"),
        ({"F": [[1, np.nan], [0, 1]]}, "F: must be finite"),
        ({"F": "text"}, "F: must be numbers"),
        ({"F": 1e200 * FIRST}, "F: .*overflow"),
        ({"F": np.eye(1001)}, "F: .*over the limit"),
        ({"rank": 4}, "rank: is 4, but a 3×3 matrix"),
        ({"rank": -1}, "rank: must be at least 0"),
        ({"rank": 1.5}, "rank: must be a whole number"),
        ({"rank": 2, "method": "projections"}, "rank: cannot be limited"),
        ({"method": "newton"}, "method: must be"),
        ({"max_iterations": -1}, "max_iterations: must be at least 0"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(InputError, match=message):
        nearest_psd_toeplitz(**{"F": FIRST} | arguments)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.slow
def test_hermitian_matrices_agree_with_a_semidefinite_solver(seed):
    pytest.importorskip("scs")
    rng = np.random.default_rng(seed)
    n = 1 + seed
    F = sample_covariance(n, 2, 5, 0.1, rng)
    F = random_matrix(seed // 2, n, rng) + 1j * random_matrix(seed // 2, n, rng) if seed % 2 else F
    result = nearest_psd_toeplitz(F)
    assert result.converged and result.cost == pytest.approx(np.linalg.norm(F - result.matrix) ** 2)
    assert np.linalg.norm(result.matrix - by_semidefinite_solver(F)) <= 1e-8 * np.linalg.norm(F)


def test_directions_of_arrival():
    steering = np.exp(1j * np.outer(np.arange(8), [0.7, -2.0]))
    clean = steering * [2, 1] @ steering.conj().T
    F = clean + 0.05 * np.random.default_rng(0).standard_normal((8, 8, 2)) @ [1, 1j]
    limited, convex = nearest_psd_toeplitz(F, 2), nearest_psd_toeplitz(F)
    assert limited.converged and limited.rank == 2 and abs(limited.matrix - clean).max() < 0.05
    assert convex.cost <= limited.cost <= np.linalg.norm(F - clean) ** 2
    assert abs(nearest_psd_toeplitz(F, method="projections").matrix - convex.matrix).max() < 1e-7
