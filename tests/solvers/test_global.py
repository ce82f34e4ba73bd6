import sys
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from scipy import optimize

from slra_cy import Affine, Hankel, InputError, MosaicHankel, Result, Structure, Toeplitz, solve, solve_global
from slra_cy.solvers.certified import conic
from slra_cy.solvers.certified.atlas import Atlas, recurrence_basis
from slra_cy.solvers.certified.budget import Budget
from slra_cy.solvers.certified.leastnorm import LeastNorm
from slra_cy.solvers.certified.minorant import Minorant
from slra_cy.solvers.certified.rational import Rational
from slra_cy.solvers.problem import Problem
from tests.global_references import DECEPTIVE, FIRST, KINDS, SECOND, by_multistart, dense_cost, random_problem

pytestmark = pytest.mark.slow


def assert_certified(result, tolerance=1e-6):
    assert result.converged, result.message
    assert 0 <= result.cost - result.lower_bound <= tolerance * result.cost


def exact_cost(p, kernel):
    """The cost of a scalar Hankel problem in rational arithmetic."""
    n = len(p) - len(kernel) + 1
    G = np.array([[0] * j + list(kernel) + [0] * (n - 1 - j) for j in range(n)], object)
    s = G @ [Fraction(value) for value in p]
    K = np.block([[G @ G.T, s[:, None]], [s, 0]])
    for _ in range(n):
        K = K[1:, 1:] - np.outer(K[1:, 0], K[0, 1:]) / K[0, 0]
    return -K[0, 0]


@pytest.mark.parametrize(
    ("p", "cost", "x"),
    [
        (FIRST, 1.4529067, (-0.83661, -0.96015)),
        (SECOND, 0.0782233, (-0.55548, 0.63951)),
        (DECEPTIVE, 8.2229068, ()),
    ],
)
def test_known_minima_are_certified(p, cost, x):
    result = solve_global(p, Hankel(3), 2)
    assert isinstance(result, Result)
    assert_certified(result)
    assert result.cost == pytest.approx(cost, abs=5e-8) == np.sum((p - result.p) ** 2)
    np.testing.assert_allclose(result.kernel @ Hankel(3).matrix(result.p), 0, atol=1e-13)
    np.testing.assert_allclose(-result.kernel[0, : len(x)] / result.kernel[0, 2], x, atol=2e-5)


@pytest.mark.parametrize("seed", range(50))
def test_multistart_finds_nothing_under_the_bound(seed):
    rng = np.random.default_rng(seed)
    p, structure, rank, weights = random_problem(KINDS[seed % len(KINDS)], rng)
    result = solve_global(p, structure, rank, weights=weights)
    assert_certified(result)
    assert by_multistart(p, structure, rank, weights, rng, 500, 3) >= result.lower_bound


@pytest.mark.parametrize("kind", KINDS)
def test_bounds_hold_on_boxes_and_tighten(kind):
    rng = np.random.default_rng(1)
    p, structure, rank, weights = random_problem(kind, rng)
    problem, cost = Problem(p, structure, rank, weights), dense_cost(p, structure, weights)
    atlas = Atlas(problem.d, problem.rows, recurrence_basis(structure))
    minorant, shape = Minorant(LeastNorm(problem), atlas.variables), (20, atlas.variables)
    for radius in 2.0 ** -np.array([1, 3, 6, 18]):
        centres = rng.integers(-1024, 1024, shape) / 1024
        terms = atlas.box_terms(rng.integers(atlas.count, size=20), centres, np.full(shape, radius))
        t = np.clip(rng.uniform(-2, 2, (40, atlas.variables)), -1, 1)
        least = np.array([cost(R[0] + np.tensordot(t, R[1:], 1)).min() for R in terms])
        with np.errstate(all="ignore"):
            lower = minorant.bounds(terms, least.max()).lower
        assert (lower <= least).all()
    np.testing.assert_allclose(lower, least, rtol=1e-3)


@pytest.mark.parametrize("noise", [1, 1e-9])
def test_bounds_hold_in_exact_arithmetic(noise):
    """On boxes that are points, the bound differs from the cost by rounding alone."""
    rng = np.random.default_rng(0)
    p = np.arange(14) / 7 + noise * rng.standard_normal(14)
    centres = np.array([-1, 2]) + noise * rng.standard_normal((30, 2))
    terms = Atlas(1, 3).box_terms(np.zeros(30, int), centres, 0 * centres)
    bounds = Minorant(LeastNorm(Problem(p, Hankel(3))), 2).bounds(terms, 1e9)
    exact = [exact_cost(p, [*map(Fraction, x), -1]) for x in centres]
    assert all(Fraction(lower) <= cost for lower, cost in zip(bounds.lower, exact, strict=True))
    assert any(Fraction(unguarded) > cost for unguarded, cost in zip(bounds.centre, exact, strict=True))
    np.testing.assert_allclose(bounds.lower, np.array(exact, float), rtol=1e-10 / noise)


@pytest.mark.parametrize("kind", KINDS)
def test_the_rational_function_is_the_cost(kind):
    rng = np.random.default_rng(11)
    p, structure, rank, weights = random_problem(kind, rng)
    problem = Problem(p, structure, rank, weights)
    atlas = Atlas(problem.d, problem.rows)
    rational, x = (
        Rational(LeastNorm(problem), atlas.terms[1], Budget(60, 1)),
        rng.uniform(-1, 1, atlas.variables),
    )
    Q, H = rational.numerator, rational.denominator
    for value in x:
        Q, H = (np.polynomial.polynomial.polyval(Fraction(value), part) for part in (Q, H))
    expected = dense_cost(p, structure, weights)(atlas.kernel(1, x)[None])[0]
    assert H > 0 and float(rational.scale * Q / H) == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize(
    ("p", "rows"),
    [
        (np.random.default_rng(0).standard_normal(150), 3),
        (np.arange(300) / 300 + 0.01 * np.random.default_rng(0).standard_normal(300), 3),
        (np.sin(np.arange(30)) + 1e-6 * np.random.default_rng(0).standard_normal(30), 3),
        (DECEPTIVE, 5),
    ],
    ids=["noise", "trend", "quiet", "order 4"],
)
def test_harder_problems(p, rows):
    result = solve_global(p, Hankel(rows), rows - 1)
    assert_certified(result)
    assert solve(p, Hankel(rows), rows - 1, starts=30).cost >= result.lower_bound


@pytest.mark.parametrize("gaps", [[0], [1], [0, 1, 11], [1, 2], [1, 10], [8, 10], [4, 5, 6]], ids=str)
def test_missing_elements_at_the_ends(gaps):
    p = FIRST.copy()
    p[gaps] = np.nan
    result = solve_global(p, Hankel(3), 2)
    assert_certified(result)
    assert np.nansum((p - result.p) ** 2) == pytest.approx(result.cost)
    assert by_multistart(p, Hankel(3), 2, None, np.random.default_rng(0)) >= result.lower_bound


def test_a_common_root_by_a_sylvester_matrix():
    sylvester = Affine([[0, 1, 2, -1], [-1, 0, 1, 2], [3, 4, 5, -1], [-1, 3, 4, 5]])
    result = solve_global([5, -6, 1, 5.72, -6.3, 1], sylvester, 3, max_boxes=5000)
    assert_certified(result)
    assert result.cost == pytest.approx(4.663065e-4)


def test_fixed_rows_give_least_squares():
    data = np.random.default_rng(0).standard_normal((10, 3))
    result = solve_global(data, MosaicHankel([1, 1, 1]), 2, weights=[np.inf, np.inf, 1], max_boxes=5000)
    assert_certified(result)
    assert result.lower_bound <= np.linalg.lstsq(data[:, :2], data[:, 2])[1][0] == pytest.approx(result.cost)


@pytest.mark.parametrize("weight", [1e-4, 1e-10, 1e12])
def test_one_extreme_weight(weight):
    weights = np.where(np.arange(12) == 5, weight, 1)
    result = solve_global(FIRST, Hankel(3), 2, weights=weights, max_boxes=5000)
    assert_certified(result)
    assert by_multistart(FIRST, Hankel(3), 2, weights, np.random.default_rng(0)) >= result.lower_bound


@pytest.mark.parametrize("seed", range(6))
def test_weights_of_every_size_get_no_false_certificate(seed):
    weights = 10 ** np.random.default_rng(seed).uniform(-7, 7, 12)
    result = solve_global(FIRST, Hankel(3), 2, weights=weights, max_boxes=2000)
    assert result.lower_bound <= solve(FIRST, Hankel(3), 2, weights=weights, starts=20).cost
    assert not result.converged or result.lower_bound >= result.cost * (1 - 1e-6)


def test_a_structure_of_the_users_own():
    class Flipped(Structure):
        def matrix(self, p):
            return Hankel(3).matrix(p)[:, ::-1]

    assert solve_global(DECEPTIVE, Flipped(), 2).cost == pytest.approx(8.2229068)


def test_an_unstructured_matrix_gives_its_singular_values():
    matrix = np.random.default_rng(0).standard_normal((4, 5))
    result = solve_global(matrix, Affine(np.arange(20).reshape(5, 4).T), 2, tolerance=1e-8)
    assert_certified(result, 1e-8)
    assert result.lower_bound <= np.sum(np.linalg.svd(matrix)[1][2:] ** 2) == pytest.approx(result.cost)
    assert result.p.shape == (4, 5)


@pytest.mark.parametrize("structure", [Hankel(5), Toeplitz(6)], ids=repr)
def test_more_rows_than_the_rank_needs(structure):
    result = solve_global(DECEPTIVE, structure, 2)
    assert_certified(result)
    assert result.cost == pytest.approx(8.2229068)
    np.testing.assert_allclose(result.kernel @ structure.matrix(result.p), 0, atol=1e-13)


@pytest.mark.parametrize("structure", [Hankel(1), Hankel(3), MosaicHankel([1, 1])], ids=repr)
def test_rank_zero(structure):
    result = solve_global(FIRST, structure, 0)
    assert_certified(result)
    assert result.cost == pytest.approx(FIRST @ FIRST)


@pytest.mark.parametrize("p", [np.zeros(9), np.sin(np.arange(20)), 2.0 ** np.arange(10), FIRST[:4]])
def test_exact_data(p):
    result = solve_global(p, Hankel(3), 2)
    assert result.converged and result.lower_bound == 0
    np.testing.assert_allclose(result.p, p, atol=1e-12)


@pytest.mark.parametrize(
    ("scale", "weight"), [(1e-100, 1), (1e100, 1), (1e-25, 1e-25), (1e25, 1e25), (1, 1e99)]
)
def test_scale_does_not_matter(scale, weight):
    result = solve_global(DECEPTIVE * scale, Hankel(3), 2, weights=weight)
    assert_certified(result)
    assert result.cost / scale**2 / weight == pytest.approx(8.2229068)


@pytest.mark.parametrize("limit", [{"max_boxes": 0}, {"max_boxes": 40}, {"max_boxes": 80}, {"time_limit": 0}])
def test_a_spent_budget_leaves_the_true_gap(limit):
    p = DECEPTIVE.copy()
    p.flags.writeable = False
    result = solve_global(p, Hankel(3), 2, **limit)
    assert not result.converged and next(iter(limit)) in result.message
    assert result.iterations == limit.get("max_boxes", 0)
    assert (result.lower_bound > 0) == (result.iterations > 0)
    assert result.lower_bound < 8.2229067 < result.cost == pytest.approx(np.sum((p - result.p) ** 2))


def test_a_tolerance_under_rounding_ends_by_itself():
    result = solve_global(FIRST, Hankel(3), 2, tolerance=1e-17)
    assert not result.converged and "rounding" in result.message
    assert 0 < result.cost - result.lower_bound < 1e-11


def test_stationary_points_of_the_first_series():
    result = solve_global(FIRST, Hankel(3), 2, stationary_points=True)
    assert_certified(result)
    points, cost = result.stationary_points, dense_cost(FIRST, Hankel(3))
    assert [point.cost for point in points[:2]] == pytest.approx([1.4529067, 1.4553664])
    kinds = Counter(point.kind for point in points)
    assert kinds["minimum"] - kinds["saddle"] + kinds["maximum"] == 1  # the projective plane's characteristic

    def gradient(kernel):
        ups, downs = (cost((kernel + step * np.eye(3))[:, None]) for step in (1e-6, -1e-6))
        return (ups - downs) / 2e-6

    kernels = np.array([point.kernel[0] for point in points])
    assert max(np.abs(gradient(kernel)).max() for kernel in kernels) < 1e-7
    met = set()
    for start in np.random.default_rng(0).standard_normal((150, 3)):
        run = optimize.root(lambda R: gradient(R) + (R @ R - 1) * R, start / np.linalg.norm(start))
        if np.abs(run.fun).max() < 1e-8 and np.linalg.norm(run.x) > 0.5:
            assert np.abs(kernels @ run.x).max() > 1 - 1e-8
            met.add(np.abs(kernels @ run.x).argmax())
    assert len(met) > 20


@pytest.mark.parametrize(("kind", "characteristic"), [("short", 0), ("weighted", 1), ("two rows", 1)])
def test_stationary_points_obey_the_morse_count(kind, characteristic):
    p, structure, rank, weights = random_problem(kind, np.random.default_rng(11))
    result = solve_global(p, structure, rank, weights=weights, stationary_points=True)
    assert_certified(result)
    kinds = Counter(point.kind for point in result.stationary_points)
    sign = 1 if characteristic else -1
    assert kinds["minimum"] - kinds["saddle"] + sign * kinds["maximum"] == characteristic
    assert result.stationary_points[0].cost == pytest.approx(result.cost)


def test_stationary_points_on_the_borders_of_boxes_count_once():
    structure = Affine(np.arange(9).reshape(3, 3))
    points = solve_global(np.diag([1, 2, 3]), structure, 2, stationary_points=True).stationary_points
    assert [(round(point.cost, 9), point.kind) for point in points] == [
        (1, "minimum"),
        (4, "saddle"),
        (9, "maximum"),
    ]


@pytest.mark.parametrize("diagonal", [(0, 0, 0), (1, 2, 2)])
def test_stationary_points_that_are_not_isolated_are_reported(diagonal):
    result = solve_global(np.diag(diagonal), Affine(np.arange(9).reshape(3, 3)), 2, stationary_points=True)
    assert not result.converged and "may be missing: the cost or its Hessian is singular" in result.message


@pytest.mark.parametrize(("p", "rows"), [(FIRST[:7], 3), (DECEPTIVE[:7], 3), (FIRST, 2)])
def test_the_moment_relaxation_agrees(p, rows):
    pytest.importorskip("clarabel")
    result = solve_global(p, Hankel(rows), rows - 1, method="moments", tolerance=1e-4)
    assert_certified(result, 1e-4)
    exact = solve_global(p, Hankel(rows), rows - 1, tolerance=1e-11)
    assert result.lower_bound < exact.cost == pytest.approx(result.cost)


def test_the_moment_relaxation_names_its_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "clarabel", None)
    with pytest.raises(ImportError, match="pip install clarabel"):
        solve_global(FIRST[:6], Hankel(3), 2, method="moments")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"p": np.ones(100), "structure": Hankel(10), "rank": 9}, "rank: .* 9 free .*limit of 6.*starts"),
        ({"p": np.ones(10**6)}, "p: is too large.*limit of .*starts"),
        ({"p": np.ones(500), "structure": Hankel(5), "rank": 4}, "p: is too large.*limit of .*starts"),
        ({"p": np.ones(100), "stationary_points": True}, "p: is too large.*stationary.*starts"),
        ({"p": SECOND, "method": "moments"}, "p: is too large.*moments.*starts"),
        ({"p": np.tile([1, np.nan], 500)}, "p: is too large.*missing.*starts"),
        ({"p": np.ones(600), "structure": Affine(np.arange(600).reshape(3, -1))}, "p: is too large.*general"),
        ({"structure": Affine(Hankel(4).indices(12))}, "rank: leaves 18 equations for 12.*starts"),
        ({"p": 1j * FIRST}, "p: must be real"),
        ({"p": [1, 2, np.inf, 4, 5]}, "p: element 3"),
        ({"p": [1, np.nan, np.nan, np.nan, 5]}, "p: is too sparse"),
        ({"rank": 3}, "rank: must be less"),
        ({"weights": np.ones((12, 12))}, "weights: as a matrix must be definite"),
        ({"method": "sdp"}, "method: must be"),
        ({"tolerance": 0}, "tolerance: must lie"),
        ({"tolerance": np.nan}, "tolerance: must lie"),
        ({"time_limit": -1}, "time_limit: must be"),
        ({"max_boxes": 0.5}, "max_boxes: must be"),
        ({"stationary_points": "yes"}, "stationary_points: must be"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(InputError, match=message):
        solve_global(**{"p": FIRST, "structure": Hankel(3), "rank": 2} | arguments)


@pytest.mark.slow
def test_a_large_relaxation_runs_in_a_process_that_the_time_limit_ends(monkeypatch):
    pytest.importorskip("clarabel")
    p = np.random.default_rng(0).standard_normal(6)
    want = solve_global(p, Hankel(2), 1, method="moments")
    monkeypatch.setattr(conic, "_QUICK", 0)
    found = solve_global(p, Hankel(2), 1, method="moments")
    assert found.converged and found.lower_bound == pytest.approx(want.lower_bound)
    assert conic.maximize_first(None, None, 1, [66], 1e-4) is None


def test_the_time_limit_ends_the_first_search_too():
    p = np.random.default_rng(0).standard_normal(40)
    with pytest.warns(UserWarning, match="time_limit"):
        assert len(solve_global(p, Hankel(3), 2, time_limit=0, effort="thorough").attempts) == 1
