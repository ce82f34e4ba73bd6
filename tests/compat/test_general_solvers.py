"""Solvers `m` and `r`, and the functions named after the methods on the Grassmann manifold."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import linalg, optimize, signal

from slra_cy import Affine, Hankel, InputError, compat
from slra_cy.compat import Mslra_ext, reg_slra, s2s, slra, slra_ext
from tests.dense_affine import dense_projection

P = np.cos(0.6 * np.arange(20)) + 0.1 * np.random.default_rng(0).standard_normal(20)
TTS = s2s({"m": 3}, 20)


@pytest.fixture(scope="module")
def best():
    """The least cost over all recurrences of order 2."""
    return optimize.minimize(lambda x: dense_projection(Hankel(3), P, np.array([[*x, 1]]))[0], [1, -1.6]).fun


@pytest.fixture(scope="module")
def undamped():
    """The least cost over sinusoids, whose kernels are (1, −2·cos ω, 1)."""

    def cost(omega):
        waves = np.exp(1j * omega * np.arange(20))[:, None].view(float)
        return np.linalg.lstsq(waves, P, rcond=None)[1][0]

    return optimize.minimize_scalar(cost, (0.55, 0.6, 0.65)).fun


CALLS = {
    "m": lambda p: slra(p, {"m": 3}, 2, solver="m"),
    "m, penalty": lambda p: slra(p, {"m": 3}, 2, solver="m", method="reg", g=3 * np.vdot(p, p).real),
    "m, tall": lambda p: slra(p, {"m": 8}, 2, solver="m"),
    "table": lambda p: slra(p, {"tts": TTS}),
    "slra_ext": lambda p: slra_ext(TTS, p, 2, [], [], [], [], {"method": "reg", "Display": "none"}),
    "r": lambda p: slra(p, {"m": 8}, 2, solver="r"),
    "reg_slra": lambda p: reg_slra(p, {"tts": TTS}, 2),
    **{
        name: lambda p, name=name: getattr(compat, name)(p, {"m": 3}, 2, {"epsgrad": 0})
        for name in ("slra_grass", "slra_fmincon", "slra_reg")
    },
}


@pytest.mark.parametrize("scale", [1, 1e-50, 1j])
@pytest.mark.parametrize("name", CALLS)
def test_each_reaches_the_minimum(name, scale, best):
    ph, info = CALLS[name](scale * P)
    assert_allclose([info.fmin, np.linalg.norm(scale * P - ph) ** 2], abs(scale) ** 2 * best, rtol=1e-8)
    assert_allclose(info.Rh @ Hankel(info.Rh.shape[1]).matrix(ph / scale), 0, atol=1e-10)


def test_fields_of_slra_ext(capsys):
    _, info = slra_ext(TTS, P, 2, None, [1, -1, 1], None, None, {"MaxIter": 2, "disp": "iter"})
    assert list(info) == ["Rh", "fmin", "iter", "iterations", "time", "Th", "F"]
    assert info.iter == 2 and info.Th.shape == (3, 3)
    assert_allclose(info.F, [Mslra_ext(theta, TTS, P)[0] for theta in info.Th.T])
    assert capsys.readouterr().out.count("f0 =") == 3


def test_a_weight_matrix_goes_to_solver_m_with_exact_missing_data():
    W = linalg.toeplitz(0.3 ** np.arange(20))
    W[4, 4], W[9, 9] = np.inf, np.nan
    ph, info = slra(P, {"m": 3, "w": W}, 2)
    W[9, 9] = 1
    cost, want = dense_projection(Hankel(3), np.where(np.arange(20) == 9, np.nan, P), info.Rh, W)
    assert "Th" in info
    assert_allclose([info.fmin, *ph], [cost, *want], atol=1e-10)


@pytest.mark.parametrize("method", ["fmincon", "reg"])
@pytest.mark.parametrize(
    ("psi", "R0", "th2R", "C"),
    [
        ([[1, 0, 1], [0, 1, 0]], [], None, None),
        ([[0, 1, 0]], [1, 0, 1], None, lambda th: []),
        ([[1, 0, 1], [0, 1, 0]], [], None, lambda th: [th[0] - 2, 2 * th[0] - 4]),
        ([[0, -1, 0]], [], lambda th: [1, -2 * np.cos(th[0]), 1], lambda th: 0),
    ],
)
def test_maps_and_constraints(psi, R0, th2R, C, method, undamped):
    start = [1, -1.6, 1] if th2R is None else [1, -0.63, 1]
    _, info = slra_ext(TTS, P, 2, [], start, [], psi, {"R0": R0, "method": method}, th2R, C)
    assert_allclose(info.fmin, undamped, rtol=1e-9)


def test_a_constraint_function_may_restrict_the_kernel(undamped):
    _, info = slra_ext(TTS, P, 2, C=lambda th: [th @ th - 1, th[0] ** 3 - th[2] ** 3])
    assert_allclose(info.fmin, undamped, rtol=1e-9)


def test_step_response_with_nan_weights_on_its_missing_samples():
    u, step = np.random.default_rng(0).standard_normal(30), np.r_[0, np.ones(9)]
    y, response = (signal.lfilter([1, 0.5], [1, -0.7], v) for v in (u, step))
    w = np.r_[np.ones(60), np.full(11, np.inf), np.full(9, np.nan)]
    ph, _ = slra(np.r_[u, y, step, 0, np.full(9, np.nan)], {"m": [2, 2], "n": [29, 9], "w": w}, 3, solver="m")
    assert_allclose(ph[-10:], response, atol=1e-10)


def test_a_heavy_penalty_does_not_slow_the_descent(best):
    _, info = slra_ext(TTS, P, 2, [], [1, -1.2, 1], opt={"method": "reg", "g": 1e6})
    assert info.iter < 25
    assert_allclose(info.fmin, best, rtol=1e-8)


def test_an_undetermined_element_is_named():
    with pytest.warns(UserWarning, match="too sparse"):
        slra_ext(TTS, np.append(P, np.nan), 2)


def test_a_normalization_keeps_the_start(best):
    _, info = slra_ext(TTS, P, 2, [], [1, -1.6, 1], C=lambda th: th[2] + 5)
    assert_allclose(info.Th[:, 0], [-5, 8, -5], rtol=1e-6)
    assert_allclose([info.fmin, info.Rh[0, 2]], [best, -5], rtol=1e-8)


def test_cost_with_every_argument():
    rng = np.random.default_rng(0)
    phi, s0, w = rng.standard_normal((2, 3)), rng.standard_normal(TTS.shape), rng.uniform(1, 2, 20)
    bfs = TTS.reshape(-1, 1, order="F") == np.arange(1, 21)
    cost, want = dense_projection(Affine(TTS - 1, s0, phi), P, np.array([[1, 2]]), w)
    M, ph = compat.misfit_ext([1, 2], TTS, P, w, bfs, phi, s0)
    assert_allclose([M, *ph], [cost, *want])


def test_options_and_fields_of_reg_slra(best):
    options = {"w": np.full(20, 4), "P_init": np.eye(3, 2), "lambda_init": 2, "lambda_max": 1e4}
    ph, info = reg_slra(P, {"m": 3}, 2, {**options, "max_inner_iter": 7})
    product = info.P @ info.L
    assert info["lambda"] == 1e4 and info.inner_iterations.max() <= 7
    assert info.outer_iterations == len(info.inner_iterations)
    assert_allclose(info.error_constraints, ((ph[TTS - 1] - product) ** 2).sum() / (product**2).sum())
    assert 0.9 * best < info.fmin / 4 < best


def test_reg_slra_warns_when_it_does_not_reach_the_structure():
    with pytest.warns(UserWarning, match="infeasible"):
        reg_slra(P, {"m": 3, "w": np.inf}, 2)


@pytest.mark.parametrize(
    ("k", "heights", "iterations", "switches", "fmin"),
    [(1, [4], 21, 0, 46.2932638), (5, [4], 43, 1, 26.9017485), (9, [2, 2, 2], 24, 2, 8.56339086)],
)
def test_chart_switching_retraces_recorded_runs(k, heights, iterations, switches, fmin):
    t = np.arange(1, 61)
    p, rank = np.sin(k * t**2 / 7) + np.sin(t * k / 5), 3 if heights == [4] else 4
    _, info = compat.slra_mex_chp(p, {"m": heights}, rank)
    assert (info.iter, info.switches, info.RhK.shape[2]) == (iterations, switches, iterations + 1)
    assert np.abs(info.Rh).max() <= np.sqrt(2)
    assert_allclose([info.fmin, compat.slra_ddlc(p, {"m": heights}, rank)[1].fmin], fmin, rtol=1e-8)


def test_polynomial_as_a_struct():
    terms = {"exponents": [[3, 0], [0, 3], [3, 0]], "coefficients": [[4], [-2], [1]]}
    weights, vectors, cost = compat.decompose_symmetric(terms, 2.0)
    assert_allclose([*weights, cost], [5, -2, 0], atol=1e-13)
    assert_array_equal(vectors.round(9), np.eye(2))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: slra_ext(TTS + 1, P, 2), "p: has 20 elements"),
        (lambda: slra_ext(TTS / 2, P, 2), "tts: must hold positions"),
        (lambda: slra_ext(TTS, P, 2, np.ones((20, 20)) - 0.5 * np.eye(20)), "w: .*indefinite"),
        (lambda: slra_ext(TTS, P, 2, np.full(20, np.inf)), "w: .*infeasible"),
        (lambda: slra_ext(TTS, np.where(np.arange(20) < 3, P, np.nan), 2), "p: is too sparse"),
        (lambda: slra_ext(TTS, P, 2, th2R="R"), "th2R: must be a function"),
        (lambda: slra_ext(TTS, P, 2, th2R=lambda th: th[:2]), "th2R: must give a 1×3 kernel"),
        (lambda: slra_ext(TTS, P, 2, th2R=lambda th: th * np.nan), "not finite"),
        (lambda: slra_ext(TTS, P, 2, C=lambda th: th @ th + 1), "^C: no kernel"),
        (lambda: slra_ext(TTS, 1j * P, 2, C=lambda th: th @ th - 1), "p: must be real"),
        (lambda: slra_ext(TTS, P, 2, opt={"method": "reg", "g": -1}), "opt.g"),
        (lambda: Mslra_ext([1, 2], TTS, P), "R: must be 1×3"),
        (lambda: Mslra_ext([1, 2, 3], TTS, P, np.full(20, np.inf)), "w: .*infeasible"),
        (lambda: Mslra_ext([1, 2, 3], TTS, P, [], np.eye(3)), "bfs"),
        (lambda: reg_slra(P, {"m": 3}, 2, {"w": [1, 2]}), "opt.w: has 2"),
        (lambda: reg_slra(P, {"m": 3}, 2, {"P_init": np.eye(3)}), "opt.P_init: must be 3×2"),
        (lambda: reg_slra(P, {"m": 3}, 2, {"lambda_init": 0}), "opt.lambda_init"),
        (lambda: reg_slra(P, {"m": 3}, 2, {"psi": np.eye(3)}), "opt.psi"),
        (lambda: compat.slra_grass(P, {"m": 3, "gcd": 1}, 2), "s.gcd"),
        (lambda: compat.decompose_symmetric({"exponents": [[2, 0]]}, 1), "coefficients"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()
