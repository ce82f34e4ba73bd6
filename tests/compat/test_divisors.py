import numpy as np
import pytest
from scipy import optimize

from slra_cy import InputError, compat
from tests.true_systems import dense_divisor_cost, noisy_multiples

SOLVERS = [compat.gcd_nls, compat.gcd_cofe, compat.gcd_syl, compat.gcd_nls_complex]
TWO = [[5, -6, 1], [5.72, -6.3, 1]]
THREE = [[5, -6, 1], [10.8, -7.4, 1], [15.6, -8.2, 1]]


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("shape", [(1, 3), (3, 1)])
@pytest.mark.parametrize(
    ("p", "root", "cost"), [(TWO, 5.098904, 4.663065e-4), (THREE, 5.157164, 1.392183e-3)]
)
def test_common_roots_from_rows_or_columns(p, root, cost, shape, solver):
    ph, info = solver([np.reshape(part, shape) for part in p], [], 1, {"epsgrad": 1e-9})
    assert info.fmin == pytest.approx(cost, rel=1e-6)
    assert [np.roots(part[::-1]).real.max() for part in ph] == pytest.approx([root] * len(p), abs=1e-4)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("last", [3, np.inf])
@pytest.mark.slow
def test_weights_reach_the_weighted_minimum(last, solver):
    p, h = noisy_multiples((7, 8), 3, 0.01)
    v = [np.append(np.random.default_rng(0).uniform(0.1, 10, len(part) - 1), last) for part in p]
    least = optimize.minimize(lambda x: dense_divisor_cost(p, v, np.append(x, 1)), h[:-1], tol=1e-12).fun
    ph, info = solver(p, v, 3)
    assert info.fmin == pytest.approx(least, rel=1e-5)
    errors, weights = abs(np.concatenate(p) - np.concatenate(ph)), np.concatenate(v)
    assert weights[errors > 0] @ errors[errors > 0] ** 2 == pytest.approx(info.fmin)


@pytest.mark.parametrize("degrees", [(5, 6), (5, 6, 4)])
def test_the_starts_and_kernels_are_the_factors_of_exact_data(degrees):
    p, h = noisy_multiples(degrees, 2, 0)
    cofactors = np.concatenate([np.polynomial.polynomial.polydiv(part, h)[0] for part in p])
    g = compat.g_ini(p, 2)
    divisor, residual = compat.lsdivmult(p, 2, g)
    assert np.linalg.norm(g) == pytest.approx(1) and abs(residual).max() < 1e-12
    for found in (
        divisor,
        compat.h_ini_mp(p, 2)[0],
        compat.h_ini_mp(p, 2, 3)[0],
        compat.gcd_nls(p, [], 2)[1].Rh[0],
    ):
        np.testing.assert_allclose(found / found[-1], h, atol=1e-9)
    kernels = [solver(p, [], 2)[1].Rh[0] for solver in (compat.gcd_cofe, compat.gcd_syl)]
    for found in (g, *kernels, compat.gini_full_3(*p, 2) if len(p) == 3 else g):
        np.testing.assert_allclose(found / found[-1], cofactors / cofactors[-1], atol=1e-9)


def test_the_helpers_give_the_original_s_numbers():
    p = [[1, 2, 3, 4], [2, -1, 1], [3, 1, 1, 1, 2]]
    h, values = compat.h_ini_mp(p, 2)
    np.testing.assert_allclose(
        [*h, values[0], values[-1]], [-0.21115, -0.049294, -1, 10.752, 3.0491], rtol=1e-4
    )
    h, residual = compat.lsdivmult(p, 1, compat.g_ini(p, 1))
    np.testing.assert_allclose([*abs(h), *residual[:2]], [3.5328, 4.1457, -0.67125, 0.10337], rtol=1e-4)


@pytest.mark.parametrize("is_complex", [False, True])
def test_evaluation_matches_the_dense_cost(is_complex):
    p, _ = noisy_multiples((5, 6, 4), 2, 0.1, is_complex=is_complex)
    H = np.array(noisy_multiples((2,) * 4, 1, 1, is_complex=is_complex)[0]).T
    expected = [dense_divisor_cost(p, [np.ones(len(part)) for part in p], h) for h in H.T]
    np.testing.assert_allclose(compat.gcd_nls_evaluate(p, H), expected)


@pytest.mark.parametrize("solver", SOLVERS)
def test_complex_polynomials(solver):
    p, h = noisy_multiples((5, 6), 2, 1e-6, is_complex=True)
    ph, info = solver(p, None, 2)
    assert dense_divisor_cost(ph, [np.ones(6), np.ones(7)], h) < 1e-9 and info.fmin < 1e-10
    if solver is compat.gcd_nls_complex:
        np.testing.assert_allclose(info.hh / info.hh[-1], h, atol=1e-4)
        np.testing.assert_allclose(info.Rh[0], np.r_[info.hh.real, info.hh.imag])


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(
    "start", [{"hini": [-1, 1]}, {"gini": [[-5, 1], [-5.2, 1]]}, {"gini": np.array([-5, 1, -5.2, 1])}]
)
def test_a_start_leads_to_the_other_root(start, solver):
    assert np.roots(solver(TWO, [], 1, start)[0][0][::-1]).real.min() == pytest.approx(1.05, abs=0.02)


def test_psi_chooses_the_chart():
    info = compat.gcd_nls(TWO, [], 1, psi=[[0, 1], [1, 0]], epsgrad=1e-12)[1]
    np.testing.assert_allclose(info.Rh, [[-1, 1 / 5.098904]], rtol=1e-5)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: compat.gcd_nls([[1, 2], [0, 0]], [], 1), "p: polynomial 2 of 2 is zero"),
        (lambda: compat.gcd_cofe(TWO, [], 3), "d: must be at most"),
        (lambda: compat.gcd_syl(TWO, [], 0), "d: must be at least 1"),
        (lambda: compat.gcd_nls(TWO, [[1, 1], []], 1), "v: has 2 for polynomial 1"),
        (lambda: compat.gcd_nls(TWO, [], 1, hini=[1, 2, 3]), "opt.hini: must have 2"),
        (lambda: compat.gcd_cofe(TWO, [], 1, gini=[1, 2, 3]), "opt.gini: must have 4"),
        (lambda: compat.gcd_nls(TWO, [], 1, psi=np.eye(3)), "opt.psi: must have 2 columns"),
        (lambda: compat.lsdivmult(TWO, 1, np.zeros(4)), "g: must be finite and not zero"),
        (lambda: compat.g_ini([[1, np.nan], [1, 2]], 1), "p: holds NaN"),
        (lambda: compat.h_ini_mp(TWO, 1, -1), "kadd: must be at least 0"),
        (lambda: compat.h_ini_mp(TWO, 1, 10**9), "GB"),
        (lambda: compat.gcd_nls_evaluate(TWO, np.zeros((2, 2))), "H: has a zero column"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_no_step_goes_along_the_scale_of_a_complex_divisor():
    """Such a step leaves the cost as it is, so it can be huge and then pass for convergence."""
    for seed in range(40):
        p = [np.round(20 * part) / 2 for part in noisy_multiples((2, 2), 1, 0.02, seed, is_complex=True)[0]]
        info = compat.gcd_nls_complex(p, [], 1)[1]
        start = compat.lsdivmult(p, 1, compat.g_ini(p, 1))[0]
        assert np.linalg.norm(info.hh) == pytest.approx(np.linalg.norm(start) / np.sqrt(2), rel=0.1)
        assert info.fmin == pytest.approx(compat.gcd_nls_complex(p, [], 1, method="auto")[1].fmin, 1e-4, 1e-9)


def test_a_complex_divisor_that_is_nearly_real_converges_fast():
    """Its directions of constant cost then spoil an unpivoted factor of JᵀJ over the whole kernel."""
    for seed in range(20):
        rng = np.random.default_rng(seed)
        noise = 1e-5 * rng.standard_normal((2, 44)) + 1e-6j * rng.standard_normal((2, 44))
        p = [np.convolve([-1, 1, 0, 10, 1], rng.standard_normal(40)) / 60 + part for part in noise]
        slopes = compat.gcd_nls_complex(p, [], 4, epsgrad=0, epsrel=0, maxiter=4)[1].iterinfo[2]
        assert slopes[-1] < 1e-3 * slopes[0]
