"""Identification from the tests that people run on plants: steps, impulses, offsets, a lag too long."""

import numpy as np
import pytest
from scipy import signal

from slra_cy import InputError, compat, identify, search_lags
from tests.true_systems import dense_misfit, experiment, pole_error, random_system, response

pytestmark = pytest.mark.slow

PLANT = [0, 0.5, 0.3], [1, -1.4, 0.8]
POLES = np.roots(PLANT[1])
TESTS = {"step": np.ones(300), "impulse": np.eye(300)[0], "ramp": np.arange(300) / 300 + 1}


def noise(size, level, seed=0):
    return level * np.random.default_rng(seed).standard_normal(size)


@pytest.mark.parametrize("exact", [None, "inputs"])
@pytest.mark.parametrize("name", TESTS)
def test_an_input_that_excites_too_little_still_gives_the_poles(name, exact):
    y = signal.lfilter(*PLANT, TESTS[name])
    with pytest.warns(UserWarning, match="do not excite"):
        model = identify(np.c_[TESTS[name], y + noise(300, 0.005)], 1, 2, exact=exact)
    assert model.converged and pole_error(model.poles, POLES) < 0.01
    assert abs(model.simulate(model.trajectory[:, 0], model.initial_states)[:, 0] - y).max() < 0.02


def test_ident_does_not_return_a_kernel_of_the_step_alone():
    w = np.c_[TESTS["step"], signal.lfilter(*PLANT, TESTS["step"]) + noise(300, 0.02)]
    with pytest.warns(UserWarning, match="do not excite"):
        system, info, wh, _ = compat.ident(w, 1, 2)
    assert pole_error(np.linalg.eigvals(system.A), POLES) < 0.01
    assert pytest.approx(np.sum((w - wh) ** 2)) == info.M


@pytest.mark.parametrize("level", [0, 1])
def test_a_constant_input_models_an_offset(level):
    u = noise(400, 1)
    y = signal.lfilter(*PLANT, u) + 5 * level
    with pytest.warns(UserWarning, match="do not excite"):
        model = identify(np.c_[u, np.full(400, level), y + noise(400, 0.03, 1)], 2, 2, exact="inputs")
    assert model.converged and pole_error(model.poles, POLES) < 0.005
    assert abs(model.trajectory[:, 2] - y).max() < 0.03 and abs(model.B).max() < 10


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("name", ["step", "impulse"])
def test_a_response_from_rest_is_fitted_as_well_as_by_the_truth(name, seed):
    y = signal.lfilter(*signal.butter(4, 0.05), TESTS[name])
    error = noise(300, 0.02 * y.std(), seed)
    model = identify(np.c_[TESTS[name], y + error], 1, 4, exact="inputs", initial=0)
    assert model.converged and model.cost <= error @ error


@pytest.mark.parametrize("starts", [1, 3])
@pytest.mark.parametrize("seed", range(6))
def test_two_noisy_outputs_from_rest(seed, starts):
    u = np.repeat(np.sign(noise(40, 1, seed)), 10)[:, None]
    y = response(random_system(6, 1, 2, seed), u)
    error = noise(y.shape, 0.3 * y.std(), seed)
    w = np.c_[u, y + error]
    assert identify(w, 1, 3, exact="inputs", initial=0, starts=starts).cost <= np.sum(error**2)
    assert 3 * np.sum(error**2) >= compat.ident(w, 1, 3, {"exct": 1, "wini": 0})[1].M


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(("n", "m", "p", "lag"), [(2, 1, 1, 4), (3, 1, 2, 2), (4, 2, 2, 3)])
def test_spare_poles_of_exact_data_are_stable(n, m, p, lag, seed):
    system = random_system(n, m, p, seed)
    model = identify(experiment(system, 200, seed=seed)[0], m, lag)
    u = noise((500, m), 1)
    np.testing.assert_allclose(model.simulate(u), response(system, u), atol=1e-7)


def test_a_spare_unstable_pole_brings_a_warning_and_loses_the_search():
    warned = 0
    for seed in range(8):
        u = noise(300, 1, seed)
        w = np.c_[u, signal.lfilter(*PLANT, u)] + noise((300, 2), 0.05, 100 + seed)
        search = search_lags(w, 1, range(1, 6))
        assert abs(search.best.poles[0]) < 1.07
        if abs(search.models[3].poles[0]) > 1.1:
            with pytest.warns(UserWarning, match="unstable pole"):
                identify(w[:210], 1, 4)
            warned += 1
    assert warned


def test_a_kernel_that_ignores_an_output_is_refused():
    u = noise(300, 1)
    slow = signal.lfilter([0, 0, 0, 1], np.poly([0.5, 0.6, -0.4]), u)
    with pytest.raises(InputError, match="no proper input/output model"):
        identify(np.c_[u, signal.lfilter([0, 1], [1, -0.8], u), slow], 1, 2)


@pytest.mark.parametrize("rows", [[0], [-1], [100, 101, 102]])
def test_missing_rows_leave_the_model_converged(rows):
    u = noise(400, 1)
    w = np.c_[u, signal.lfilter(*PLANT, u)] + noise((400, 2), 0.03, 1)
    w[rows] = np.nan
    model = identify(w, 1, 2)
    assert model.converged and "every missing sample" in model.message
    assert pole_error(model.poles, POLES) < 0.005


@pytest.mark.parametrize("unit", [1e-12, 1e12, 1e16])
def test_the_outputs_unit_does_not_matter_with_exact_inputs(unit):
    u = noise(400, 1)
    y = signal.lfilter(*PLANT, u) + noise(400, 0.03, 1)
    costs = [identify(np.c_[u, c * y], 1, 2, exact="inputs").cost / c**2 for c in (1, unit)]
    assert costs[1] == pytest.approx(costs[0], rel=1e-9)


@pytest.mark.parametrize("seed", range(8))
def test_a_known_integrator_fits_as_well_as_the_truth(seed):
    u = np.repeat(np.random.default_rng(seed).choice([-1.0, 1], 80), 5)
    y = signal.lfilter([0, 0.1, 0.05], np.poly([1, 0.9]), u)
    error = noise(400, 0.05 * y.std(), seed + 100)
    model = identify(np.c_[u, y + error], 1, 2, exact="inputs", poles=[1])
    assert model.cost <= error @ error and abs(model.poles - 1).min() < 1e-9


def test_the_search_seldom_overrates_the_lag_of_a_short_record():
    lags = []
    for seed in range(10):
        u = noise(100, 1, seed)
        w = np.c_[u, signal.lfilter(*PLANT, u)] + noise((100, 2), 0.05, seed + 100)
        sinusoid = np.sin(0.3 * np.arange(100)) + 0.1 * u
        lags += [search_lags(w, 1, range(1, 7)).lag, search_lags(sinusoid, 0, range(1, 7)).lag]
    assert lags.count(2) >= 16  # 30 held-back samples mislead about one time in ten


@pytest.mark.parametrize("order", [4, 5])
@pytest.mark.parametrize("seed", range(4))
def test_free_responses_of_several_outputs_share_one_system(order, seed):
    system = random_system(order, 0, 2, seed)
    runs = [experiment(system, 40, 0.05, seed + k) for k in range(3)]
    model = identify([w for w, _ in runs], 0, 3, order=order, start=dict(zip("ABCD", system, strict=True)))
    ratio = model.cost / sum(dense_misfit(system, w) for w, _ in runs)
    # At an order that is no multiple of the outputs the start itself may win, and then only rounding differs.
    assert ratio < 0.99 or (order == 5 and ratio == pytest.approx(1, abs=1e-12))
    assert abs(np.polyval(model.kernel[0, ::-1], model.poles)).max() < 1e-9


@pytest.mark.parametrize("inputs", [1, 2])
def test_a_transfer_matrix_is_a_model(inputs):
    control = pytest.importorskip("control")
    system = random_system(4, inputs, 2)
    w = experiment(system, 100, 0.05)[0]
    columns = [signal.ss2tf(*system, input=j) for j in range(inputs)]
    matrix = control.tf(
        [[tops[i] for tops, _ in columns] for i in range(2)], [[bottom for _, bottom in columns]] * 2, 1
    )
    assert compat.misfit(w, matrix)[0] == pytest.approx(dense_misfit(system, w), rel=1e-8)
    assert identify(w, inputs, 2, start=matrix).cost < dense_misfit(system, w)
