import re
import signal
import threading
from types import SimpleNamespace

import numpy as np
import pytest

from slra_cy import Hankel, InputError, MosaicHankel, solve
from slra_cy.compat import Mslra, s_old2s, slra, slra_mex_obj
from slra_cy.solvers.kernel.fixed_chart import OPTIMIZERS
from slra_cy.solvers.problem import Problem
from tests.dense_mosaic import Dense, distance
from tests.long_records import TREND_START, trend

T = np.arange(40)
P = np.sin(0.4 * T) + 0.05 * np.random.default_rng(0).standard_normal(40)
S = {"m": 3}


def test_info_has_the_originals_fields_and_shapes():
    ph, info = slra(P, S, 2)
    assert list(info) == ["Rh", "Vh", "fmin", "iter", "time", "RhK", "iterinfo"]
    assert (ph.shape, info.Rh.shape, info.Vh.shape) == ((40,), (1, 3), (2, 2))
    assert (info.RhK.shape, info.iterinfo.shape) == ((1, 3, info.iter + 1), (3, info.iter + 1))
    assert info.Rh[0, -1] == -1 and np.array_equal(info.RhK[:, :, -1], info.Rh)
    assert info.fmin == info.iterinfo[1, -1] == pytest.approx(np.sum((P - ph) ** 2))
    assert not slra(P, S, 2, method="q")[1].Vh.any()


@pytest.mark.parametrize(
    "call",
    [
        lambda: slra(P, S, 2, "maxiter", 1, "unknown", "x"),
        lambda: slra(P, S, 2, maxiter=1),
        lambda: slra(P, S, opt={"maxiter": 1}),
        lambda: slra(P, S, "maxiter", 1),
        lambda: slra(P, SimpleNamespace(m=3, n=[], w=None), [], SimpleNamespace(maxiter=1, Rini=[])),
        lambda: slra(list(P), {"m": [[3.0]], "n": np.array([38])}, 2.0, {"maxiter": np.ones((1, 1))}),
        lambda: slra(np.repeat(P, 2)[::2], S, 2, {"maxiter": 1}),
        lambda: slra(np.broadcast_to(P, P.shape), S, 2, {"maxiter": 1}),
        lambda: slra(P.reshape(8, 5, order="F").copy("C"), S, 2, {"maxiter": 1}),
    ],
)
def test_ways_of_calling_are_equal(call):
    assert np.array_equal(call()[0], slra(P, S, 2, {"maxiter": 1})[0])


@pytest.mark.parametrize("kind", [np.float32, np.int16])
def test_other_number_types(kind):
    p = (100 * P).astype(kind)
    assert np.array_equal(slra(p, S)[0], slra(p.astype(float), S)[0])


def sylvester(a, b, degree):
    za, zb = np.zeros(len(b) - 1 - degree), np.zeros(len(a) - 1 - degree)
    p = np.r_[za, a, za, zb, b, zb]
    s = {"m": [za.size + 1, zb.size + 1], "n": len(a) + len(b) - 1 - degree, "w": np.where(p, 1, np.inf)}
    return slra(p, s)[0][p != 0]


def test_common_divisors_of_the_software_paper():
    a = np.convolve([4, 2, 1], [5, 2]) + [0.05, 0.03, 0.04, 0]
    b = np.convolve([4, 2, 1], [5, 1]) + [0.04, 0.02, 0.01, 0]
    printed = [20.0500, 18.0332, 9.0337, 2.0000, 20.0392, 14.0179, 7.0176, 0.9933]
    assert sylvester(a, b, 2) == pytest.approx(printed, abs=1e-4)  # one unit of the last digit
    ph = sylvester([5, -6, 1], [5.72, -6.3, 1], 1)
    assert ph[[0, 1, 2, 4, 5]] == pytest.approx([4.9994, -6.0029, 0.9850, -6.2971, 1.0150], abs=5e-5)


@pytest.mark.parametrize("method", [*OPTIMIZERS, "auto"])
@pytest.mark.parametrize(
    "p", [np.zeros(20), np.ones(20), np.sin(0.4 * T), np.r_[np.zeros(19), 1], np.r_[0.5 ** T[:19], 7]]
)
def test_exact_data_is_kept(p, method):
    ph, info = slra(p, S, 2, method=method)
    assert ph == pytest.approx(p, abs=1e-12)
    assert info.fmin < 1e-24 and np.isfinite(info.Rh).all() and np.isfinite(info.Vh).all()
    assert abs(info.Rh @ Hankel(3).matrix(ph)).max() < 1e-12 * abs(info.Rh).max()


def test_start_whose_last_entry_is_zero():
    p = np.random.default_rng(1).standard_normal((12, 3)) * [0.1, 1, 1]
    info = slra(p, {"m": [1, 1, 1]}, 2, Rini=[1, 0.2, 0])[1]
    assert info.fmin == pytest.approx(np.linalg.svd(p)[1][-1] ** 2)


@pytest.mark.parametrize("scale", [1e-120, 1e120])
def test_extreme_scales(scale):
    ph, info = slra(P * scale, S)
    assert distance(ph / scale, slra(P, S)[0]) < 1e-5
    assert info.fmin / scale**2 == pytest.approx(slra(P, S)[1].fmin)


def test_long_trend_is_right_where_the_original_is_not(nudge):
    signal, p = trend(5000)
    ph, info = slra(nudge(p), {"m": 4}, 3, Rini=TREND_START)
    assert np.linalg.norm(ph - signal) < 1e-7
    assert info.Rh[0, -1] == -1 and info.RhK.shape == (1, 4, info.iter + 1) and info.Vh.any()


def test_exact_missing_data():
    p = np.r_[P[:10], np.nan, np.nan, P[12:]]
    ph, info = slra(p, S, 2, tol_m=0, epsrel=1e-9, epsgrad=0)
    assert distance(ph, solve(p, Hankel(3), 2).p) < 1e-7
    assert info.fmin == pytest.approx(np.nansum((p - ph) ** 2), rel=1e-10)


@pytest.mark.parametrize("correction", [0, 1])
@pytest.mark.parametrize("seed", range(8))
def test_avoid_xi_takes_no_step_along_the_kernel_itself(seed, correction):
    p = np.where(np.random.default_rng(seed).random(40) < 0.1, np.nan, P)
    info = slra(p, S, 2, avoid_xi=1, ls_correction=correction)[1]
    assert np.linalg.norm(info.RhK, axis=(0, 1)).max() < 100


def test_nan_in_several_blocks_without_widths():
    p = np.r_[P, np.nan, P[1:] ** 2]
    w = np.where(np.isnan(p), 1e-6, 1)
    assert np.array_equal(
        slra(p, {"m": [2, 2]})[0], slra(np.nan_to_num(p), {"m": [2, 2], "n": 39, "w": w})[0]
    )


def test_complex_data():
    clean = np.exp(0.3j * T)
    ph, info = slra(clean + 0.01 * P, {"m": 2})
    assert np.angle(info.Rh[0, 0]) == pytest.approx(0.3, abs=1e-3)
    assert abs(info.Rh @ Hankel(2).matrix(ph)).max() < 1e-12


def test_image_form():
    R = [[1.0, -2, 3]]
    (ordinary, usual), (ph, info) = Mslra(P, S, R), Mslra(P, {**S, "gcd": 1}, R)
    assert ph == pytest.approx(P - ordinary)
    assert info.fmin == pytest.approx(P @ P - usual.fmin)
    product = np.convolve([1, -2, 3], P)
    assert slra(product, {**S, "gcd": 1}, 2, Rini=[1.05, -2, 3], epsgrad=0)[1].Rh[0] == pytest.approx(
        [-1 / 3, 2 / 3, -1]
    )


def test_reggamma_acts_only_where_gamma_is_singular():
    s, R = {"m": 3, "w": np.r_[np.inf, np.inf, np.inf, np.ones(37)]}, np.array([[1.0, -1, -1]])
    with pytest.raises(InputError, match="s.w: the fixed elements are infeasible"):
        slra(P, s, 2, Rini=R)
    dense = Dense(Problem(P, Hankel(3), 2, s["w"]))
    G = dense.G(R)
    expected = G @ P @ np.linalg.solve(G * dense.variance @ G.T + 0.01 * np.eye(38), G @ P)
    assert slra(P, s, 2, Rini=R, reggamma=0.01, maxiter=0)[1].fmin == pytest.approx(expected)
    assert slra(P, S, 2, reggamma=0.01)[1].fmin == slra(P, S, 2)[1].fmin


def test_display(capsys):
    info = slra(P, S, 2, disp="iter")[1]
    *lines, closing = capsys.readouterr().out.splitlines()
    form = r" +\d+: f0 = \d\.\d{10}e-\d\d, \|\|x\|\| = \d\.\d{8}, \|\|f0'\|\| =   \d\.\d{7}e[-+]\d\d"
    assert len(lines) == info.iter + 1 and all(re.fullmatch(form, line) for line in lines)
    assert "optimization converged" in closing
    slra(P, S, 2, disp="final", maxiter=1)
    assert capsys.readouterr().out == "SLRA optimization not converged: the iteration limit was reached.\n"
    slra(P, S, 2)
    assert capsys.readouterr().out == ""


@pytest.mark.parametrize("opt", [{"method": "zz"}, {"epsrel": 2}, {"maxiter": -1}, {"step": np.nan}])
def test_an_option_out_of_range_warns_and_keeps_the_default(opt):
    with pytest.warns(UserWarning, match=f"opt.{next(iter(opt))}"):
        assert np.array_equal(slra(P, S, 2, opt)[0], slra(P, S, 2)[0])


def test_more_than_5000_iterations():
    assert slra(P, S, 2, method="n", maxiter=6000, epsx=0)[1].fmin == pytest.approx(slra(P, S)[1].fmin)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((P, {"m": 3, "n": 5}, 2), "p: has 40 elements"),
        ((P, {}, 2), "s: must have the field m"),
        ((P, 3, 2), "s: must be a struct"),
        ((P, S, 3), "r: must be less than the number of rows"),
        ((P, S, -1), "r: must be at least 0"),
        ((P, {"m": 10}, 2), "r: .* n·d = 248 .* at least 9"),
        ((P, {**S, "w": -1}, 2), "s.w: must be nonnegative"),
        ((P, {**S, "w": np.nan}, 2), "s.w: "),
        ((P, {**S, "w": np.r_[np.nan, np.ones(39)]}, 2), "s.w: "),
        ((P, {**S, "w": [1, 2]}, 2), "s.w: has 2 elements"),
        ((np.r_[P, np.inf], S, 2), "p: element 41 of 41 is infinite"),
        ((P * 1e160, S, 2), "p: .* overflow"),
        ((P, {**S, "phi": np.ones((2, 3))}, 1), "s.phi: must have full row rank"),
        ((P, S, 2, {"psi": np.ones((2, 3))}), "opt.psi: must have full row rank"),
        ((P, S, 2, {"psi": np.eye(4)}), "opt.psi: must have 3 columns"),
        ((P, S, 2, {"Rini": [1, 2]}), "opt.Rini: must be 1×3"),
        ((P, S, 2, {"Rini": [0, 0, 0]}), "opt.Rini: must have full row rank"),
        (("data", S, 2), "p: must be numbers, not text"),
        ((P, S, 2, {"maxiter": "ten"}), "opt.maxiter: must be numbers"),
        ((P, S, 2, {"solver": "z"}), "opt.solver: must be one of"),
        ((P, S, 2, "maxiter"), "opt: must be a struct, or pairs"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(InputError, match=message):
        slra(*arguments)


def test_a_handle_keeps_its_own_data_until_it_is_deleted(capsys):
    p, R = P.copy(), [[1.0, -1.8, 1]]
    obj = slra_mex_obj("new", p, S, 2)
    p[:] = 0
    assert slra_mex_obj("func", obj, R) == Mslra(P, S, R)[1].fmin
    assert np.array_equal(slra_mex_obj("mhess", obj, [], R), slra_mex_obj("mhess", obj, R, R))
    assert slra_mex_obj("getM", float(obj)) == 3
    assert np.array_equal(slra_mex_obj("optimize", obj, {})[0], slra(P, S)[0])
    assert "converged" in capsys.readouterr().out
    slra_mex_obj("delete", obj)
    for dead in (obj, 7, "obj", None):
        with pytest.raises(InputError, match="obj: is not a live handle"):
            slra_mex_obj("getM", dead)


def test_old_structure_table():
    s = s_old2s({"K": 2, "a": [[1, 2, 1], [2, 4, 2], [4, 1, 1]]}, 3)
    assert (list(s.m), list(s.n)) == ([2, 2, 2, 1], [3, 3])
    matrix = MosaicHankel(s.m, s.n, s.phi).matrix(np.arange(30))
    assert matrix[:4, :3].tolist() == [[1, 2, 3], [0, 1, 2], [4, 5, 6], [5, 6, 7]]
    assert np.flatnonzero(np.isinf(s.w)).tolist() == matrix[-1].tolist()
    with pytest.raises(InputError, match="s_old: must have rows"):
        s_old2s([[5, 1, 1]], 3)


def test_ctrl_c_stops_a_solve_that_would_run_for_hours():
    p = np.random.default_rng(0).standard_normal(200_000)
    timer = threading.Timer(0.5, signal.raise_signal, [signal.SIGINT])
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer.start()
    with pytest.raises(KeyboardInterrupt):
        slra(p, {"m": [40, 40]}, method="n", maxiter=10**9, epsx=0)
    signal.signal(signal.SIGINT, before)
    assert slra(P, S)[1].fmin < 0.1


def test_vh_is_sized_for_x_under_avoid_xi():
    p = np.random.default_rng(0).standard_normal(60)
    assert slra(p, {"m": [3, 3]}, 4, avoid_xi=1)[1].Vh.shape == (8, 8)
