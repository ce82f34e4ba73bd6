from types import SimpleNamespace

import numpy as np
import pytest
from scipy import linalg, signal

from slra_cy import InputError
from slra_cy.compat import ident, misfit, slra
from slra_cy.compat.bridge import table
from tests.true_systems import dense_misfit, experiment, matrices, pole_error, random_system, response

SISO, MIMO = random_system(2, 1, 1), random_system(4, 2, 2)
W = experiment(SISO, 60, 0.05)[0]
SIZES = [(2, 1, 1), (4, 1, 2), (4, 2, 2), (3, 1, 2)]  # order, inputs, outputs


def unknown_outputs(u, outputs):
    return np.hstack([u, np.full((len(u), outputs), np.nan)])


@pytest.mark.parametrize(("n", "m", "p"), [*SIZES[:3], (2, 0, 1), (4, 0, 2), (3, 0, 2)])
@pytest.mark.parametrize("count", [1, 2])
@pytest.mark.slow
def test_xini_reproduces_the_fitted_outputs(n, m, p, count):
    system = random_system(n, m, p)
    w = [experiment(system, 50 + seed, 1e-3, seed)[0] for seed in range(count)]
    sysh, info, wh, xini = ident(w, m, -(-n // p), {"n": n})
    assert isinstance(sysh, signal.StateSpace) and sysh.dt == 1 and xini.shape == (n, count)
    for fitted, x in zip(wh, xini.T, strict=True):
        np.testing.assert_allclose(response(matrices(sysh), fitted[:, :m], x), fitted[:, m:], atol=1e-8)
    assert (
        info.M == info.fmin == pytest.approx(sum(dense_misfit(matrices(sysh), part) for part in w), rel=1e-6)
    )
    assert misfit(w, sysh)[0] == pytest.approx(info.M, rel=1e-6)
    assert list(info) == ["Rh", "Vh", "fmin", "iter", "time", "RhK", "iterinfo", "M"]


def test_without_ss_the_model_is_the_kernel():
    R, info, _, xini = ident(W, 1, 2, "ss", 0)
    np.testing.assert_array_equal(R, info.Rh)
    assert np.isnan(xini) and misfit(W, R)[0] == pytest.approx(info.M)


def test_hosts_get_the_same_model_as_a_struct():
    found = table.call("ident", [W, 1, 2])["sysh"]
    np.testing.assert_equal(found, dict(zip("ABCD", matrices(ident(W, 1, 2)[0]), strict=True)))


def test_data_whose_squares_underflow_give_the_same_start():
    np.testing.assert_allclose(ident(1e-170 * W, 1, 2, maxiter=0)[0].A, ident(W, 1, 2, maxiter=0)[0].A)


def test_a_cell_at_rest_needs_no_exact_variables():
    w = [experiment(SISO, length, 0.05, length, at_rest=True)[0] for length in (40, 30)]
    sysh, info, wh, xini = ident(w, 1, 2, wini=0)
    assert [part.shape for part in wh] == [(40, 2), (30, 2)] and not xini.any()
    assert pytest.approx(sum(dense_misfit(matrices(sysh), part, at_rest=True) for part in w)) == info.M
    assert sum(dense_misfit(SISO, part, at_rest=True) for part in w) > info.M


def test_each_experiment_has_its_own_exact_variables():
    w = [W, experiment(SISO, 40, 0.05, 1)[0], experiment(SISO, 30, 0.05, 2)[0]]
    wh = ident(w, 1, 2, exct=[[], 1, np.array([2])])[2]
    kept = [(given == fitted).all(axis=0).tolist() for given, fitted in zip(w, wh, strict=True)]
    assert kept == [[False, False], [True, False], [False, True]]


def test_several_outputs_without_inputs_share_one_recurrence():
    system = random_system(4, 0, 2, seed=2)
    w = experiment(system, 40, 1e-6)[0]
    sysh, info, _, _ = ident(w, 0, 2)
    assert pytest.approx(slra(w, {"m": 5, "n": [36, 36]}, 4)[1].fmin) == info.M
    assert pole_error(np.linalg.eigvals(sysh.A), np.linalg.eigvals(system[0])) < 1e-3
    assert misfit(w, info.Rh)[0] == pytest.approx(info.M)


@pytest.mark.parametrize(("n", "m", "p"), [*SIZES, (1, 1, 3), (3, 0, 2)])
def test_misfit_of_any_state_space_model(n, m, p):
    control = pytest.importorskip("control")
    system = random_system(n, m, p)
    w, fields = experiment(system, 30, 0.1)[0], dict(zip("ABCD", system, strict=True))
    for model in (signal.dlti(*system), fields, SimpleNamespace(**fields), control.ss(*system, True)):
        M, wh, xini = misfit(w, model)
        assert pytest.approx(dense_misfit(system, w)) == M
        np.testing.assert_allclose(response(system, wh[:, :m], xini), wh[:, m:], atol=1e-9)


@pytest.mark.parametrize("case", ["unobservable", "unequal lags"])
def test_misfit_of_a_model_that_no_kernel_describes(case):
    A, B, _, D = random_system(4, 1, 2)
    A, C = np.diag([0.9, -0.5, 0.3, 0.6]), np.array([[1.0, 1, 1, 0], [0, 0, 0, case != "unobservable"]])
    w = experiment((A, B, C, D), 30, 0.1)[0]
    assert misfit(w, signal.dlti(A, B, C, D))[0] == pytest.approx(dense_misfit((A, B, C, D), w))


def test_transfer_functions_are_models_too():
    control = pytest.importorskip("control")
    numerator, denominator = [1, 0.5], [1, -1.2, 0.7]
    expected = dense_misfit(signal.tf2ss(numerator, denominator), W)
    for model in (signal.dlti(numerator, denominator), control.tf(numerator, denominator, True)):
        assert misfit(W, model)[0] == pytest.approx(expected)


@pytest.mark.parametrize(("n", "m", "p"), SIZES)
def test_a_step_response_from_missing_outputs(n, m, p):
    system, u = random_system(n, m, p), np.ones((30, m))
    wh = misfit(unknown_outputs(u, p), signal.dlti(*system), exct=np.arange(1, m + 1), wini=0)[1]
    np.testing.assert_allclose(wh[:, m:], response(system, u), atol=1e-9)


@pytest.mark.parametrize(("n", "p"), [(2, 1), (4, 2), (3, 2)])
@pytest.mark.filterwarnings("ignore:.*began again")
def test_an_impulse_response_is_continued(n, p):
    system, u = random_system(n, 1, p), np.eye(50, 1)
    h = response(system, u)
    w = np.hstack([u, h])
    w[20:, 1:] = np.nan
    np.testing.assert_allclose(ident(w, 1, -(-n // p), exct=1, wini=0, n=n)[2][:, 1:], h, atol=1e-5)


@pytest.mark.parametrize("system", [SISO, random_system(4, 1, 2)])
@pytest.mark.parametrize(("method", "error"), [("l", 1e-4), ("auto", 1e-9)])
@pytest.mark.filterwarnings("ignore:.*began again")
def test_a_step_response_as_a_second_experiment(system, method, error):
    u, p = np.ones((30, 1)), len(system[2])
    w = [experiment(system, 100)[0], unknown_outputs(u, p)]
    wh = ident(w, 1, 2, {"exct": [[], 1], "wini": [[], 0], "method": method})[2]
    np.testing.assert_allclose(wh[1][:, 1:], response(system, u), atol=error)


def test_tracking_with_a_missing_input():
    reference = response(SISO, np.sin(0.3 * np.arange(30))[:, None])
    w = unknown_outputs(reference, 1)[:, ::-1]
    by_model = misfit(w, signal.dlti(*SISO), wini=0)[1]
    by_data = ident([experiment(SISO, 100)[0], w], 1, 2, wini=[[], 0])[2][1]
    for wh in (by_model, by_data):
        np.testing.assert_allclose(response(SISO, wh[:, :1]), reference, atol=1e-3)


def test_psi_fixes_a_pole():
    system = (np.array([[1.0, 1], [0, 0.5]]), *SISO[1:])
    w = experiment(system, 80, 0.01)[0]
    sysh, info, _, _ = ident(w, 1, 2, psi=linalg.block_diag(np.eye(3), [[-1, 1, 0], [0, -1, 1]]))
    poles = np.linalg.eigvals(sysh.A)
    assert pole_error(poles, [1]) < 1e-12 and pole_error(poles, [0.5]) < 0.01
    assert ident(w, 1, 2)[1].M < info.M < dense_misfit(system, w)


def test_n_gives_the_true_odd_order():
    system = random_system(3, 1, 2)
    w, u = experiment(system, 200, 1e-4)[0], np.ones((30, 1))
    np.testing.assert_allclose(response(matrices(ident(w, 1, 2, n=3)[0]), u), response(system, u), atol=1e-3)
    assert ident(w, 1, 2, n=3, ss=0)[0].shape == (2, 9) and len(ident(w, 1, 2, n=7)[0].A) == 4


@pytest.mark.parametrize(("system", "m", "n"), [(SISO, 1, 1), (SISO, 1, 0), (MIMO, 2, 3), (MIMO, 2, 1)])
def test_n_reduces_only_the_model_and_keeps_its_static_gain(system, m, n):
    def gain(model):
        return model.D + model.C @ np.linalg.solve(np.eye(len(model.A)) - model.A, model.B)

    w = experiment(system, 80, 0.05)[0]
    (whole, info, *rest), (small, reduced, *same) = ident(w, m, 2), ident(w, m, 2, n=n)
    assert len(small.A) == n and reduced.M == reduced.fmin == info.M
    np.testing.assert_equal(same, rest)
    np.testing.assert_allclose(gain(small), gain(whole), rtol=1e-9)


def test_a_model_with_no_sample_time_is_taken_as_discrete():
    with pytest.warns(UserWarning, match="sys: has no sample time"):
        assert misfit(W, signal.lti(*SISO))[0] == pytest.approx(dense_misfit(SISO, W))
    with pytest.warns(UserWarning, match="opt.sys0: has no sample time"):
        assert pytest.approx(dense_misfit(SISO, W)) == ident(W, 1, 2, sys0=signal.lti(*SISO), maxiter=0)[1].M


@pytest.mark.parametrize("kernel", [[[1, 1, 0.8, 0]], [[1, 2, 0, 0]], [[1, 1, 0.8, 0], [0, 1, 2, 0]]])
def test_an_improper_kernel_has_a_misfit_and_no_state(kernel):
    shifts = [np.eye(len(W) - 1, len(W), k) for k in range(2)]
    G = sum(np.kron(np.array(kernel)[:, k::2], shifts[k]) for k in range(2))
    correction = np.linalg.pinv(G) @ G @ W.ravel("F")
    M, wh, xini = misfit(W, kernel)
    assert pytest.approx(correction @ correction) == M and np.isnan(xini)
    np.testing.assert_allclose((W - wh).ravel("F"), correction, atol=1e-10)


def test_a_new_start_is_announced():
    u = np.eye(50, 1)
    w = np.hstack([u, response(random_system(3, 1, 2), u)])
    w[20:, 1:] = np.nan
    with pytest.warns(UserWarning, match="began again .* opt.method = 'auto'"):
        ident(w, 1, 2, exct=1, wini=0)


def test_a_given_start_that_ends_at_no_model_is_given_up():
    w = experiment(random_system(1, 1, 1), 40)[0]
    improper = np.pad(ident(w, 1, 1, ss=0)[0].reshape(2, 2), [(0, 0), (0, 1)]).ravel()
    with pytest.warns(UserWarning, match="no input/output model, so ident began again"):
        assert misfit(w, ident(w, 1, 2, sys0=improper, maxx=1e-9)[0])[0] < 1e-20
    with pytest.raises(InputError, match="no proper input/output model"):
        ident(w, 1, 2, sys0=improper, maxiter=0)


def test_sys0_and_other_options_pass_through():
    w = experiment(MIMO, 40, 0.05)[0]
    assert pytest.approx(dense_misfit(MIMO, w)) == ident(w, 2, 2, sys0=signal.dlti(*MIMO), maxiter=0)[1].M
    for options in ({"solver": "m"}, {"method": "ps"}, {"method": "auto"}):
        assert pytest.approx(ident(W, 1, 2)[1].M, rel=1e-4) == ident(W, 1, 2, options)[1].M


def test_a_kernel_with_no_proper_model_is_not_turned_into_one():
    w = np.c_[W[:-1, 0], W[1:, 0]]
    with pytest.raises(InputError, match="no proper input/output model"):
        ident(w, 1, 1)
    assert ident(w, 1, 1, ss=0)[1].M < 1e-20


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ident(W[:6], 1, 2), "w: has 6 samples, .* at least 7"),
        (lambda: ident(W.T, 1, 2), "w: .*transposed"),
        (lambda: ident([W, W[:, :1]], 1, 2), "w: experiment 2 of 2 has 1 variables"),
        (lambda: ident(W, 2, 2), "m: must be less"),
        (lambda: ident(W, 1, -1), "ell: must be at least 0"),
        (lambda: ident(W, 1, 2, exct=0), "opt.exct: must hold variable numbers from 1 to 2, not 0"),
        (lambda: ident(W, 1, 2, exct=[1, 2]), "opt.exct or opt.wini: .*infeasible"),
        (lambda: ident(W, 1, 2, wini=np.ones((1, 2))), "opt.wini: must be 0 or the 2×2"),
        (lambda: ident(W, 1, 2, v=[1, 2, 3]), "opt.v: has shape"),
        (lambda: ident(W, 1, 2, n=-1), "opt.n: must be at least 0"),
        (lambda: ident(W, 1, 2, sys0=signal.dlti(*MIMO)), "opt.sys0: must have 1 inputs"),
        (lambda: ident(W, 1, 2, sys0=np.zeros(6)), "opt.sys0: must have full row rank"),
        (lambda: ident(W, 1, 2, psi=np.eye(5)), "opt.psi: must have 6 columns"),
        (lambda: misfit(W, signal.dlti(*MIMO)), "sys: the model has 4 inputs and outputs"),
        (lambda: misfit(W, np.ones((2, 5))), "sys: as a kernel must have"),
        (lambda: misfit(W, np.zeros(6)), "sys: must have full row rank"),
        (lambda: misfit(W.T, np.ones(6)), "sys: .*transposed"),
        (lambda: misfit(W, np.zeros((2, 4))), "sys: must have full row rank"),
        (lambda: misfit(W, None), "sys: must be numbers"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()
