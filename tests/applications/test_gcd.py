import numpy as np
import pytest
from numpy.polynomial import Chebyshev, Polynomial
from scipy import linalg

from slra_cy import InputError, approximate_gcd
from slra_cy.applications.gcd.division import divide
from slra_cy.applications.gcd.forms import FORMS, Form
from slra_cy.applications.gcd.polynomials import read_polynomials
from tests.true_systems import dense_divisor_cost, noisy_multiples

TWO = [[5, -6, 1], [5.72, -6.3, 1]]
THREE = [[5, -6, 1], [10.8, -7.4, 1], [15.6, -8.2, 1]]


@pytest.mark.parametrize("method", ["auto", *FORMS])
@pytest.mark.parametrize(
    ("p", "root", "cost"), [(TWO, 5.098904, 4.663065e-4), (THREE, 5.157164, 1.392183e-3)]
)
def test_common_roots(p, root, cost, method):
    found = approximate_gcd(p, 1, method=method)
    np.testing.assert_allclose(found.divisor, [-root, 1], atol=1e-6)
    assert found.cost == pytest.approx(cost, rel=1e-6) and found.converged


@pytest.mark.parametrize("method", FORMS)
@pytest.mark.parametrize("kind", ["weighted", "monic", "missing"])
@pytest.mark.parametrize(("degrees", "is_complex"), [((7, 8), False), ((6, 5), True), ((5, 7, 6), False)])
@pytest.mark.slow
def test_the_answer_is_a_minimum_of_the_dense_cost(degrees, is_complex, kind, method):
    p, _ = noisy_multiples(degrees, 2, 0.01, is_complex=is_complex)
    rng = np.random.default_rng(1)
    weights = [rng.uniform(0.1, 10, len(part)) for part in p]
    for v in weights if kind == "monic" else []:
        v[-1] = np.inf
    weights[0][1] *= kind != "missing"
    before = [part.copy() for part in p + weights]
    found = approximate_gcd(p, 2, weights=weights, method=method)
    assert found.cost == pytest.approx(dense_divisor_cost(p, weights, found.divisor), rel=1e-8)
    for step in 1e-5 * np.vstack([np.eye(3), -np.eye(3), 1j * np.eye(3)][: 2 + is_complex]):
        assert dense_divisor_cost(p, weights, found.divisor + step) > found.cost * (1 - 1e-10)
    for given, cofactor, product in zip(p, found.cofactors, found.polynomials, strict=True):
        np.testing.assert_allclose(np.convolve(cofactor, found.divisor), product, atol=1e-11)
        assert (product[-1] == given[-1]) == (kind == "monic")
    np.testing.assert_equal(p + weights, before)


@pytest.mark.parametrize("name", FORMS)
@pytest.mark.parametrize("degrees", [(5, 6), (4, 5, 4)])
def test_each_form_has_the_gradient_of_its_cost(name, degrees):
    rng = np.random.default_rng(0)
    p, _ = noisy_multiples(degrees, 2, 0.1)
    cost = Form(name, read_polynomials(p, [rng.uniform(0.5, 2, len(part)) for part in p]), 2).cost
    R, E = rng.standard_normal((2, 1, cost.m))
    slope = (cost.value(R + 1e-6 * E) - cost.value(R - 1e-6 * E)) / 2e-6
    assert np.vdot(cost.gradient(R), E) == pytest.approx(slope, rel=1e-6)


@pytest.mark.parametrize(
    ("size", "lengths"), [(1, [3]), (64, [5]), (200, [1]), (200, [4, 9]), (150, [70, 3])]
)
@pytest.mark.slow
def test_division_matches_dense_least_squares(size, lengths):
    rng = np.random.default_rng(0)
    factors = [rng.standard_normal(n) + 1j * rng.standard_normal(n) for n in lengths]
    products = [rng.standard_normal(size + n - 1) for n in lengths]
    matrix = np.vstack([linalg.convolution_matrix(factor, size) for factor in factors])
    expected = np.linalg.lstsq(matrix, np.concatenate(products), rcond=None)[0]
    np.testing.assert_allclose(divide(products, factors), expected, atol=1e-10)


@pytest.mark.parametrize("method", FORMS)
@pytest.mark.slow
def test_an_exact_polynomial_keeps_its_root(method):
    found = approximate_gcd(TWO, 1, weights=[np.inf, None], method=method)
    np.testing.assert_allclose(found.divisor, [-5, 1], atol=1e-10)
    assert found.cost == pytest.approx(Polynomial(TWO[1])(5) ** 2 / (1 + 5**2 + 5**4))


def test_nan_is_a_missing_coefficient():
    found = approximate_gcd([[2, -3, 1], [10, np.nan, 1], [-2, 1]], 1)
    np.testing.assert_allclose(found.polynomials[1], [10, -7, 1], atol=1e-8)


@pytest.mark.slow
def test_a_quartic_divisor_of_degree_1000():
    p, h = noisy_multiples((1000, 1000), 4, 1e-4)
    found = approximate_gcd(p, 4)
    assert found.method == "divisor" and found.converged
    np.testing.assert_allclose(found.divisor, h, atol=1e-3)
    assert found.cost < 20 * 1e-4**2


def test_a_long_divisor_is_found_by_its_cofactors():
    p, h = noisy_multiples((1000, 1001), 997, 1e-6)
    found = approximate_gcd(p, 997)
    assert found.method == "cofactor"
    np.testing.assert_allclose(found.divisor, h, atol=1e-4)


@pytest.mark.parametrize("seed", range(10))
def test_unrelated_polynomials_reach_the_best_common_root(seed):
    p = np.random.default_rng(seed).standard_normal((2, 7))
    angles = np.linspace(0, np.pi, 20001)
    powers = np.sin(angles[:, None]) ** np.arange(7) * np.cos(angles[:, None]) ** np.arange(7)[::-1]
    scan = (((powers @ p.T) ** 2).sum(axis=1) / (powers**2).sum(axis=1)).min()
    assert scan - 1e-5 < approximate_gcd(p, 1).cost <= scan


@pytest.mark.parametrize(("tolerance", "degree"), [(0, 1), (1e-6, 1), (1e-3, 2), (0.3, 3), (np.inf, 4)])
def test_a_tolerance_gives_the_highest_degree(tolerance, degree):
    p = [Polynomial.fromroots([1, -2, 0.5, 3]).coef, Polynomial.fromroots([1, -2.0001, 0.51, -4]).coef]
    found = approximate_gcd(p, tolerance=tolerance)
    assert found.degree == degree == len(found.divisor) - 1
    assert found.cost**0.5 <= max(tolerance, 1e-12)


def test_a_tolerance_passes_over_a_degree_with_no_real_divisor():
    np.testing.assert_allclose(
        approximate_gcd([[1, 0, 1], [1, 1, 1, 1]], tolerance=1e-9).divisor, [1, 0, 1], atol=1e-12
    )
    coprime = approximate_gcd(TWO, tolerance=1e-3)
    assert (coprime.degree, coprime.cost) == (0, 0)
    np.testing.assert_equal(coprime.cofactors, TWO)


def test_numpy_polynomials():
    first, second = Polynomial.fromroots([1, 2, 3]), Polynomial.fromroots([2, 7])
    for other in (
        second,
        second.convert(kind=Chebyshev),
        second.convert(domain=[0, 9]),
        np.poly1d(second.coef[::-1]),
    ):
        found = approximate_gcd([first, other], 1)
        assert found.divisor.roots() == pytest.approx([2])
        np.testing.assert_allclose((found.cofactors[1] * found.divisor).coef, second.coef)


def test_shared_leading_zeros_are_no_common_root():
    assert approximate_gcd([[*p, 0] for p in TWO], 1).cost == pytest.approx(4.663065e-4)


def test_the_start_chooses_the_minimum():
    assert approximate_gcd(TWO, start=[-1, 1]).divisor[0] == pytest.approx(-1.05, abs=0.02)


@pytest.mark.parametrize("method", FORMS)
@pytest.mark.parametrize("scale", [1e-200, 1e140])
def test_the_scale_changes_nothing(scale, method):
    assert approximate_gcd(scale * np.array(TWO), 1, method=method).divisor[0] == pytest.approx(-5.098904)


@pytest.mark.parametrize("has_start", [False, True])
@pytest.mark.parametrize("seed", range(20))
@pytest.mark.slow
def test_a_missing_coefficient_of_exact_polynomials_is_found(seed, has_start):
    roots = np.random.default_rng(seed).choice(np.r_[-6:0, 1:7], 9, replace=False) / 2
    a, b, h = (np.poly(part)[::-1] for part in (roots[:7], np.r_[roots[:4], roots[7:]], roots[:4]))
    gappy = np.where(np.arange(8) == 1, np.nan, a)
    found = approximate_gcd([gappy, b], 4, start=h if has_start else None)
    assert found.cost < 1e-12 and found.polynomials[0] == pytest.approx(a, abs=1e-5)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"polynomials": [[1, 2], [0, 0]]}, "polynomials: polynomial 2 of 2 is zero"),
        ({"polynomials": [[1, 2], [1, np.inf]]}, "polynomials: polynomial 2 of 2 has an infinite"),
        ({"polynomials": [[1, 2], []]}, "polynomials: needs a vector"),
        ({"polynomials": [[1, 2], np.eye(2)]}, "polynomials: needs a vector"),
        ({"polynomials": [1, 2, 3]}, "polynomials: must be a list of at least two"),
        ({"polynomials": [[1, 2]]}, "polynomials: must be a list of at least two"),
        ({"polynomials": None}, "polynomials: must be a list"),
        ({"polynomials": [[1, 2], "x + 1"]}, "polynomials: must be numbers"),
        ({"polynomials": [[1, 2], [1, 1e200]]}, "polynomials: .*overflow"),
        ({"degree": 3}, "degree: must be at most the lowest degree of the polynomials, 2"),
        ({"degree": -1}, "degree: must be at least 0"),
        ({"degree": None}, "degree: is needed"),
        ({"tolerance": 0.1}, "tolerance: chooses the degree"),
        ({"degree": None, "tolerance": np.nan}, "tolerance: must be nonnegative"),
        ({"weights": [1, 1, 1]}, "weights: has 3 entries"),
        ({"weights": [[1, 1], 1]}, "weights: has 2 for polynomial 1"),
        ({"weights": [1, -1]}, "weights: must be nonnegative"),
        ({"weights": [np.inf, np.inf]}, "weights: the fixed coefficients are infeasible"),
        ({"method": "euclid"}, "method: must be one of"),
        ({"start": [1, 2, 3]}, "start: must have 2"),
        ({"start": [0, 0]}, "start: must be finite and not zero"),
        ({"start": [1j, 1]}, "start: must be real"),
    ],
)
def test_bad_input(change, message):
    with pytest.raises(InputError, match=message):
        approximate_gcd(**{"polynomials": TWO, "degree": 1, **change})
