"""Common divisors in any units, near exact ones, and at high degree."""

from fractions import Fraction

import numpy as np
import pytest
from numpy.polynomial.polynomial import polyfromroots, polyroots
from numpy.testing import assert_allclose, assert_array_equal

from slra_cy import Status, approximate_gcd
from slra_cy.applications.gcd import condition, exact, roots
from slra_cy.applications.gcd.polynomials import read_polynomials
from tests.true_systems import dense_divisor_cost, noisy_multiples


def unit(vector):
    return vector / np.linalg.norm(vector)


def transfer_function(scale):
    return [polyfromroots(-scale * np.array(part)) for part in ([1.0, 2, 3, 4], [1.0, 2, 5, 6, 7])]


@pytest.mark.parametrize("scale", [1, 30, 100, 1e3, 1e4, 1e-4, 1e12, 1e-12])
def test_exact_polynomials_in_any_unit_of_time(scale):
    given = transfer_function(scale)
    relative = [1 / p**2 for p in given]
    for keywords in (
        {"tolerance": 0},
        {"degree": 2, "weights": relative},
        {"tolerance": 1e-6, "weights": relative},
    ):
        found = approximate_gcd(given, **keywords)
        assert (found.degree, found.cost, found.status) == (2, 0, Status.EXACT)
        assert_allclose(found.divisor, [2 * scale**2, 3 * scale, 1], rtol=1e-10)
        for p, product, cofactor in zip(given, found.polynomials, found.cofactors, strict=True):
            assert_array_equal(product, p)
            assert_allclose(np.convolve(cofactor, found.divisor), p, rtol=1e-11)


@pytest.mark.parametrize("scale", [1e-7, 0.3, 1e5])
def test_a_relative_distance_does_not_depend_on_the_units(scale):
    rng = np.random.default_rng(0)
    given = [p * (1 + 1e-5 * rng.standard_normal(len(p))) for p in transfer_function(1)]
    want = approximate_gcd(given, 2, relative=True)
    assert want.cost == pytest.approx(dense_divisor_cost(given, [1 / p**2 for p in given], want.divisor))
    scaled = [gain * p / scale ** np.arange(len(p)) for gain, p in zip([1e9, 1e-3], given, strict=True)]
    found = approximate_gcd(scaled, tolerance=1e-4, relative=True)
    assert found.converged and found.degree == 2 and found.cost == pytest.approx(want.cost, rel=1e-6)
    assert_allclose(
        polyroots(found.divisor / scale ** np.arange(2, -1, -1)), polyroots(want.divisor), rtol=1e-8
    )


@pytest.mark.parametrize("scale", [1e6, 1e-6])
def test_noisy_polynomials_in_physical_units_keep_their_roots_under_equal_weights(scale):
    rng = np.random.default_rng(0)
    found = approximate_gcd(
        [p * (1 + 1e-11 * rng.standard_normal(len(p))) for p in transfer_function(scale)], 2
    )
    assert found.converged
    assert_allclose(found.divisor, [2 * scale**2, 3 * scale, 1], rtol=1e-5)


@pytest.mark.parametrize("root", [1, 1 / 3])
def test_polynomials_of_unequal_size(root):
    found = approximate_gcd([1e16 * polyfromroots([root, 2, 3]), polyfromroots([root, 5, 7])], 1)
    assert found.converged and found.cost == 0 and found.divisor[0] == pytest.approx(-root)


@pytest.mark.parametrize("count", [10, 20])
def test_high_multiplicities(count):
    found = approximate_gcd(
        [polyfromroots([1.0] * count + [2.0] * count + [3.0]), polyfromroots([1.0, 2, 4])], 2
    )
    assert found.converged
    assert_allclose(found.divisor, [2, -3, 1])


def test_a_computed_zero_is_a_zero():
    assert approximate_gcd([[1e-17, 2, 3, 1], [-3e-17, 5, 6, 1]], tolerance=0).degree == 2


@pytest.mark.parametrize(("weight", "limit"), [(1e-60, 0), (1e60, np.inf)])
def test_an_extreme_weight_is_as_good_as_its_limit(weight, limit):
    p = [[5, -6, 1, 3], [5.72, -6.3, 1, 2], [4, -5, 2, 1]]
    found, want = (approximate_gcd(p, 1, weights=[[1, w, 1, 1], 1, 1]) for w in (weight, limit))
    assert found.converged and found.cost == pytest.approx(want.cost, rel=1e-8)


@pytest.mark.parametrize("tolerance", [0, 1e-15, 1e-13, 1e-9, 1e-3, 10])
@pytest.mark.parametrize("scale", [1e-3, 1, 1e3])
def test_a_result_never_exceeds_its_tolerance(scale, tolerance):
    rng = np.random.default_rng(0)
    given = [p * (1 + 1e-13 * rng.standard_normal(len(p))) for p in transfer_function(scale)]
    found = approximate_gcd(given, tolerance=tolerance, effort="quick")
    assert np.linalg.norm(np.concatenate(found.polynomials) - np.concatenate(given)) <= tolerance


@pytest.mark.parametrize("degree", [199, 200])
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.slow
def test_the_best_shared_root_at_high_degree(degree, seed):
    p, z = np.random.default_rng(seed).standard_normal((2, degree + 1)), np.linspace(-1, 1, 20001)
    scans = [np.polyval(a, z) ** 2 + np.polyval(b, z) ** 2 for a, b in (p, p[:, ::-1])]
    assert approximate_gcd(p, 1).cost <= np.min(scans / np.polyval(np.ones(degree + 1), z * z)) * (1 + 1e-9)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.slow
def test_a_planted_divisor_among_ill_conditioned_roots(seed, nudge):
    rng = np.random.default_rng(seed)
    divisor = polyfromroots(rng.uniform(-2, 2, 10))
    clean = np.array([unit(np.convolve(divisor, polyfromroots(rng.uniform(-2, 2, 20)))) for _ in range(2)])
    given = nudge(clean + 1e-8 * unit(rng.standard_normal(62)).reshape(2, -1))
    found = approximate_gcd(given, 10)
    assert found.converged and found.cost <= 1e-16
    if seed < 2:  # which takes a search at each of several degrees
        assert approximate_gcd(given, tolerance=1e-8).degree >= 10


def test_zengs_first_example():
    def circle(radius, steps):
        return polyfromroots(radius * np.exp(1j * np.pi / 16 * np.r_[steps, -steps])).real

    first, second = np.arange(1, 9), np.arange(9, 17)
    given = [unit(np.convolve(circle(0.5, first), circle(*rest))) for rest in ((1.5, first), (0.5, second))]
    assert approximate_gcd(given, tolerance=1e-10).degree == 16
    assert approximate_gcd(given, 16).cost ** 0.5 < 6e-14


@pytest.mark.parametrize(("degree", "shared"), [(1000, 500), (3000, 6)])
@pytest.mark.slow
def test_one_start_serves_a_clear_divisor_of_high_degree(degree, shared):
    rng = np.random.default_rng(1)
    divisor = rng.standard_normal(shared + 1)
    given = [np.convolve(divisor, g) for g in rng.standard_normal((2, degree - shared + 1))]
    found = approximate_gcd(given + 1e-6 * rng.standard_normal((2, degree + 1)), shared)
    assert found.converged and len(found.attempts) == 1 and found.cost < 3e-12 * (shared + 5)


@pytest.mark.parametrize("is_complex", [False, True])
def test_the_condition_is_the_greatest_magnification(is_complex, monkeypatch):
    given, _ = noisy_multiples((5, 6), 2, 0, is_complex=is_complex)
    found, p = approximate_gcd(given, 2), np.concatenate(given)
    divisor = unit(found.divisor)

    def change(step):
        moved = unit(approximate_gcd(np.split(p + step, [6]), start=divisor).divisor)
        return moved / np.vdot(divisor, moved) - divisor

    slopes = np.array([change(1e-7 * step) / 1e-7 for step in np.eye(13)])
    want = np.linalg.norm(slopes, 2) * np.linalg.norm(p)
    assert found.condition == pytest.approx(want, rel=1e-3)
    monkeypatch.setattr(condition, "MOST_COEFFICIENTS", 0)
    assert found.condition == pytest.approx(want, rel=1e-3)


@pytest.mark.parametrize("is_complex", [False, True])
def test_the_exact_chart_has_the_dense_cost_and_its_derivatives(is_complex):
    p, divisor = noisy_multiples((5, 7, 6), 2, 0.3, is_complex=is_complex)
    weights = [np.random.default_rng(0).uniform(0.1, 10, len(part)) for part in p]
    chart = exact.ExactChart(read_polynomials(p, weights), divisor)
    assert chart.origin.cost == pytest.approx(dense_divisor_cost(p, weights, divisor))
    step = 1e-4 * np.random.default_rng(1).standard_normal(2 + 2 * is_complex)
    ahead, behind = chart._value(step), chart._value(-step)
    assert chart._gradient() @ step == pytest.approx((ahead - behind) / 2, rel=1e-5)
    assert step @ chart._hessian() @ step == pytest.approx((ahead + behind) / 2 - chart.origin.cost, rel=1e-4)


def test_a_residual_is_rounded_once():
    first, second = np.random.default_rng(0).standard_normal((2, 9)) * 10.0 ** np.arange(9)
    p = np.convolve(first, second)
    fractions = [np.array([Fraction(x) for x in part]) for part in (p, first, second)]
    want = fractions[0] - np.convolve(*fractions[1:])
    assert_array_equal(exact.residual(p, first, second), want.astype(float))


@pytest.mark.parametrize("is_complex", [False, True])
def test_roots_of_high_degree_are_those_of_the_companion_matrix(is_complex):
    p = np.random.default_rng(0).standard_normal((151, 2)) @ [1, 1j if is_complex else 0]
    found, want = roots.roots_of(p), polyroots(p)
    assert len(found) == 150 and abs(found - want[:, None]).min(axis=1).max() < 1e-9
    assert_allclose(
        unit(product := roots.divisor_of(found, 150, is_complex)), unit(p * product[-1] / p[-1]), atol=1e-9
    )


@pytest.mark.parametrize("method", ["divisor", "cofactor", "sylvester"])
@pytest.mark.parametrize("gain", [1e-6, 1e4, 1e12])
def test_a_fixed_polynomial_holds_against_one_of_any_size(gain, method):
    p = [[2, 3, 1], gain * np.array([3.01, 4, 1])]
    found = approximate_gcd(p, tolerance=0.01 * gain, weights=[np.inf, 1], method=method)
    assert found.divisor == pytest.approx([1, 1]) and found.cost == pytest.approx((0.01 * gain) ** 2 / 3)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.slow
def test_a_missing_coefficient_hides_no_divisor(seed):
    z = np.random.default_rng(seed).standard_normal((11, 2)) @ [1, 1j]
    given = [polyfromroots(z[:7]), polyfromroots(z[4:])]
    given[0][3] = np.nan
    assert_allclose(approximate_gcd(given, 3).divisor, polyfromroots(z[4:7]), atol=1e-8)
