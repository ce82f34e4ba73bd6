"""Degenerate and extreme arguments: the right value, or a refusal that names them."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from slra_cy import (
    Affine,
    Hankel,
    InputError,
    MosaicHankel,
    NumericalError,
    approximate_gcd,
    compat,
    decompose_symmetric,
    solve,
    solve_global,
)
from tests.dense_affine import dense_projection

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
P = np.sin(0.7 * np.arange(14)) + 0.05 * np.random.default_rng(0).standard_normal(14)
GAPPED = np.where(np.arange(14) == 5, np.nan, P)
R = np.array([[1.0, -1.5, 1.0]])
PAIR = [[5, -6, 1], [5.72, -6.3, 1]]


@pytest.mark.parametrize("p", [P, GAPPED])
@pytest.mark.parametrize("solver", "cmr")
def test_data_whose_square_underflows(p, solver):
    opt = {"solver": solver, "Rini": R, "maxiter": 0 if solver == "c" else None}
    ph, info = compat.slra(1e-200 * p, {"m": 3}, 2, opt)
    assert_allclose(1e200 * ph, compat.slra(p, {"m": 3}, 2, opt)[0], atol=1e-6)
    assert info.fmin == 0


def test_a_negligible_tol_m_is_exact_missing_data():
    info = compat.slra(GAPPED, {"m": 3}, 2, Rini=R, maxiter=0, tol_m=1e-300)[1]
    assert info.fmin == pytest.approx(dense_projection(Hankel(3), GAPPED, R)[0], rel=1e-10)


def test_tol_m_is_negligible_beside_great_weights():
    p = np.where(np.arange(14) % 5 < 2, np.nan, P)
    ph, info = compat.Mslra(p, {"m": 3, "w": 1e30}, R)
    cost, approximation = dense_projection(Hankel(3), p, R)
    assert_allclose([info.fmin / 1e30, *ph], [cost, *approximation], rtol=1e-9)


@pytest.mark.parametrize("seed", range(10))
def test_weights_far_apart_are_resolved_or_refused(seed, nudge):
    rng = np.random.default_rng(seed)
    p, kernel, is_heavy = nudge(rng.normal(size=33)), rng.normal(size=(1, 3)), rng.random(33) < 2 / 3
    ph = compat.Mslra(p, {"m": 3, "w": np.where(is_heavy, 1e14, 1)}, kernel)[0]
    modes = np.roots(kernel[0, ::-1]) ** np.arange(33)[:, None]
    modes, roots = modes / abs(modes).max(axis=0), np.where(is_heavy, 1e7, 1)
    assert_allclose(ph, modes @ np.linalg.lstsq(roots[:, None] * modes, roots * p, rcond=None)[0], atol=1e-7)
    with pytest.raises(NumericalError, match="too wide"):
        compat.Mslra(p, {"m": 3, "w": np.where(is_heavy, 1e40, 1)}, kernel)


def test_weights_far_apart_in_an_unstructured_block():
    ph, info = compat.slra([1, 0.9, 0.8], {"m": 1, "w": [1, 1e60, 1]}, 0)
    assert_allclose([info.fmin / 1e60, *ph], [0.81, 0, 0, 0], atol=1e-14)


@pytest.mark.parametrize("pole", [-1.5, -3.7, -5, -7.4])
def test_an_unstable_mode_from_rest_stays_at_rest(pole, nudge):
    w = np.cos(0.7 * np.arange(25)) + 0.05 * np.random.default_rng(0).standard_normal(25)
    for length in 8, int(10 / np.log10(abs(pole))):  # the longer grows by up to 1e10
        cost, wh, _ = compat.misfit(nudge(w[:length]), [[-pole, 1]], wini=0, ss=0)
        assert cost == pytest.approx(w[:length] @ w[:length], rel=1e-6)
        assert_allclose(wh, 0, atol=1e-9)


def test_a_handle_drops_missing_elements_from_a_weight_matrix():
    W = np.eye(14) + 0.3 * (np.eye(14, k=1) + np.eye(14, k=-1))
    handle = compat.slra_mex_obj("new", GAPPED, {"m": 3, "w": W}, 2)
    cost, approximation = dense_projection(Hankel(3), GAPPED, R, W)
    assert compat.slra_mex_obj("func", handle, R) == pytest.approx(cost, rel=1e-10)
    assert_allclose(compat.slra_mex_obj("getPh", handle, R), approximation, atol=1e-10)


def test_the_penalty_method_takes_data_of_zero_cost():
    result = solve(np.zeros(8), Hankel(3), 2, method="penalty")
    assert result.converged and result.cost == 0


def test_trust_regions_take_large_data_with_an_offset():
    structure = Affine(Hankel(3).indices(14), np.ones((3, 12)))
    result = solve(1e100 * P, structure, 2, method="trust-region")
    assert result.cost / 1e200 == pytest.approx(solve(P, Hankel(3), 2).cost)


def test_a_converged_divisor_divides():
    polynomials = [[0, 1e-20, 2e-20, 3e-20], [1.059, -0.062, 1.296], 10.0 ** np.arange(6)]
    weights = [[0, 1, np.inf, 1], [np.inf, 0, 0], [0, 1, np.inf, 1, 1, 1]]
    found = approximate_gcd(polynomials, 1, weights=weights, method="sylvester")
    product = np.convolve(found.divisor, found.cofactors[1])
    assert found.converged == np.allclose(product, found.polynomials[1])


def test_a_global_search_takes_a_weight_matrix_over_missing_elements_alone():
    W = [[1, 0.3, 0], [0.3, 1, 0], [0, 0, np.inf]]
    result = solve_global([np.nan, np.nan, 0], Hankel(1), 0, weights=W)
    assert result.converged and result.cost == 0 and not result.p.any()


def test_light_elements_obey_the_kernel_too(nudge):
    weights, phi = np.array([1e-7, 2e7, 2e-6, 1e-4, 1e3, 7]), [[0.871, -0.041]]
    mode = (0.871 / 0.041) ** np.arange(6)
    ph = compat.slra(nudge(np.full(6, 3.0)), {"m": 2, "phi": phi, "w": weights}, 0)[0]
    assert_allclose(ph, mode * 3 * (weights @ mode) / (weights @ mode**2), atol=1e-12)


@pytest.mark.parametrize(
    ("argument", "call"),
    [
        ("weights", lambda: solve(P, Hankel(3), 2, weights=np.logspace(-300, 300, 14))),
        ("kernel0", lambda: solve(P, Hankel(3), 2, kernel0=1e300 * R)),
        ("constraint", lambda: solve(P, Hankel(3), 2, constraint=1e-200 * np.eye(3))),
        ("phi", lambda: MosaicHankel(3, None, 1e200 * np.eye(3))),
        ("p", lambda: solve(1e300 * 0.9 ** np.arange(3), Hankel(2), 1, weights=np.inf)),
        ("p", lambda: solve(1e200 * P, Affine([[0, 1], [1, 2]], np.eye(2)), 1, weights=np.full(14, 1e-300))),
        ("p", lambda: compat.Mslra(P, {"m": 2, "w": np.r_[np.inf, np.full(13, 1e300)]}, [5, 1])),
        ("tensor", lambda: decompose_symmetric(1e300 * np.eye(2), 1)),
        ("sys", lambda: compat.misfit(P, {"A": [], "C": [], "D": np.ones((2, 2, 2))})),
        ("sys", lambda: compat.misfit(P, {"A": 0.5, "C": 1e-320})),
        ("sys", lambda: compat.misfit(P, {"A": 1e100, "C": 1})),
        ("sys", lambda: compat.misfit(P, 1e-320 * R)),
        ("polynomials", lambda: approximate_gcd([PAIR[0], 1e-320 * np.array(PAIR[1])], 1)),
    ],
)
def test_what_cannot_be_used_is_refused(argument, call):
    with pytest.raises(InputError) as refusal:
        call()
    assert refusal.value.argument == argument
