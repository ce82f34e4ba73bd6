"""What `fit_system` finds by itself, and what it refuses."""

import datetime

import numpy as np
import pytest
from scipy import signal

from benchmarks import plants
from slra_cy import InputError, fit_system
from tests.true_systems import experiment, pole_error, random_system, response

pytestmark = pytest.mark.filterwarnings("error")
U = np.repeat(np.random.default_rng(0).choice([-1.0, 1.0], 60), 10)
STEP, SINE = 1.0 * (np.arange(300) >= 20), np.sin(np.arange(600) / 5)
slow = pytest.mark.slow


def lag(u, pole=0.9, gain=3.0, delay=0):
    return signal.lfilter([0] * (delay + 1) + [gain * (1 - pole)], [1, -pole], u)


def noisy(y, size=0.1, seed=1):
    return y + size * np.random.default_rng(seed).standard_normal(np.shape(y))


@pytest.mark.parametrize("before", [1, 10, 50])
@pytest.mark.parametrize("noise", [0, 0.2])
@pytest.mark.parametrize("is_centred", [False, pytest.param(True, marks=slow)])
def test_a_step_test_gives_its_gain(before, noise, is_centred):
    u = np.r_[np.zeros(before), np.full(800, 50.0)]
    y = noisy(21 + lag(u, 0.993, 0.7), noise)
    u, y = (x - is_centred * x.mean() for x in (u, y))
    model = fit_system(u, y)
    assert model.gain == pytest.approx(0.7, rel=0.01 if noise else 1e-8) and model.converged
    assert (model.order, model.initial, model.delay, model.D) == (1, "steady", 0, 0)
    assert np.append(*model.operating_point) == pytest.approx([u[0], y[0]], abs=3 * noise + 1e-6)


@slow
@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("poles", [[0.99, 0.95], [0.97] * 3])
def test_a_disturbance_does_not_decide_a_step_tests_gain(poles, seed):
    """The room's temperature wanders, the sensor is coarse, and the logged input jitters."""
    rng, u = np.random.default_rng(seed), 1.0 * (np.arange(900) >= 3)
    y = 14 * signal.lfilter([0, np.poly(poles).sum()], np.poly(poles), u)
    y = np.round(noisy(21 + y + 0.003 * rng.standard_normal(900).cumsum(), 0.03, seed), 1)
    settled = (y[-50:].mean() - 21) / 20
    assert fit_system(noisy(30 + 20 * u, 0.02 * (seed % 2)), y).gain == pytest.approx(settled, rel=0.01)


@slow
@pytest.mark.parametrize("level", [45, 50, 70])
def test_the_sensors_zero_does_not_decide_an_unsettled_tests_gain(level):
    y = noisy(lag(lag(STEP, 0.99, 2), 0.95, 1, 4), 0.02)[:140]
    assert fit_system(30 + STEP[:140], level + y).gain == pytest.approx(fit_system(STEP[:140], y + 1).gain)


@pytest.mark.parametrize("quantum", [0.05, 0.2])
def test_a_sensors_staircase_earns_no_states(quantum):
    model = fit_system(30 + STEP, 50 + quantum * np.round(lag(STEP, 0.967, 2, 5) / quantum))
    assert model.order == 1 and model.gain == pytest.approx(2, rel=0.01)


@slow
@pytest.mark.parametrize("seed", range(5))
def test_a_short_dead_time_is_not_taken_for_an_inverse_response(seed):
    assert fit_system(STEP, noisy(80 + lag(lag(STEP, 0.967, 2), 0.88, 1, 4), 0.02, seed)).delay > 0


@slow
@pytest.mark.parametrize("drift", [0, 0.01])
def test_a_long_delay_in_motion_spoils_only_the_first_samples(drift):
    u = np.repeat(np.random.default_rng(3).choice([-1.0, 1.0], 240), 5)
    y = noisy(80 + lag(lag(u, 0.9, 2), 0.7, 1, 150), 0.02)[400:] + drift * np.arange(800)
    model = fit_system(30 + u[400:], y, drift=bool(drift))
    assert model.poles == pytest.approx([0.9, 0.7], abs=0.02) and abs(model.delay - 151) <= 1
    assert model.fit > 96 and model.simulation_fit(30 + u[400:], y) == pytest.approx(model.fit, abs=0.1)
    assert model.simulate(30 + u[400:])[250:, 0] == pytest.approx(y[250:], abs=0.1)


def test_a_step_at_the_first_sample_is_from_zero():
    with pytest.warns(UserWarning, match="stepped from zero"):
        model = fit_system(np.full(300, 50.0), noisy(21 + lag(np.full(300, 50.0), 0.98, 0.7, 14)))
    assert model.gain == pytest.approx(0.7, rel=0.01) and model.delay == 14


def test_an_impulse_at_the_first_sample_is_from_rest():
    u = np.eye(200)[0]
    model = fit_system(u, noisy(signal.lfilter([0, 1], [1, -1.6, 0.8], u), 0.01))
    assert model.gain == pytest.approx(5, rel=0.02) and model.initial == "rest"


@slow
@pytest.mark.parametrize("count", [2, 3, 4])
def test_equal_tanks_without_noise(count, nudge):
    y = U
    for _ in range(count):
        y = lag(y, gain=1)
    model = fit_system(U, nudge(y))
    assert model.order == count and model.converged and model.gain == pytest.approx(1, abs=1e-5)


@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=slow) for seed in range(1, 6))])
def test_dead_time(seed):
    rng = np.random.default_rng(seed)
    u = np.repeat(rng.choice([-1.0, 1.0], 100), 10)
    y = signal.lfilter(np.r_[np.zeros(16), 0.003], np.poly([0.97, 0.9]), u)
    model = fit_system(u, y + 0.05 * y.std() * rng.standard_normal(1000))
    assert model.order == 2 and abs(model.delay - 15) <= 1
    assert np.ptp(model.simulate(np.arange(3000) > 0, "steady")) == pytest.approx(1, rel=0.02)


def test_each_input_has_its_delay_and_the_record_may_start_in_motion():
    u = np.repeat(np.random.default_rng(2).standard_normal((125, 2)), 8, axis=0)
    y = noisy(lag(u[:, 0], delay=5) + lag(u[:, 1], gain=1, delay=20))
    model = fit_system(u[203:] + [10, 20], y[203:] + 5)
    assert (model.order, model.delay.tolist(), model.initial) == (1, [5, 20], "free")
    assert model.gain == pytest.approx(np.array([[3, 1]]), rel=0.02)
    assert model.simulate(np.tile([10, 20], (5, 1)), "steady") == pytest.approx(5, abs=0.02)
    assert fit_system(u, y, 1, delay=[None, 19]).delay.tolist() == [5, 19]


def test_units_do_not_matter():
    u = np.random.default_rng(1).standard_normal(1000)
    clean = np.c_[
        signal.lfilter([0, 1, 0.5], [1, -1.5, 0.7], u), signal.lfilter([0, 1, -0.2], [1, -0.6, 0.8], u)
    ]
    clean /= clean.std(axis=0)
    units = np.array([1e5, 1e-3])
    plain, scaled = fit_system(u, noisy(clean, 0.05)), fit_system(1e-6 * u, noisy(clean, 0.05) * units)
    assert scaled.simulate(1e-6 * u) / units == pytest.approx(plain.simulate(u), abs=1e-4)
    assert scaled.order == 4 and (np.std(plain.simulate(u) - clean, axis=0) < 0.01).all()


@slow
@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("order", [4, None])
def test_stable_tanks_get_a_stable_model(order, seed):
    A = np.array([[-1, 0, 0, 0], [3, -3, 0, 0], [0, 9, -9, 0], [0, 0, 27, -27]]) / 120
    plant = signal.cont2discrete((A, np.eye(4, 1) / 120, np.eye(1, 4, 3), np.zeros((1, 1))), 1)[:4]
    rng = np.random.default_rng(seed)
    u, fresh = np.repeat(rng.choice([-1.0, 1.0], (2, 50, 1)), 60, axis=1)
    y = response(plant, u)
    model = fit_system(u, y + 0.05 * y.std() * rng.standard_normal(y.shape), order)
    assert abs(model.poles[0]) < 1
    assert np.std(model.simulate(fresh, np.zeros(model.order)) - response(plant, fresh)) < 0.02 * y.std()


@slow
@pytest.mark.parametrize("family", plants.FAMILIES)
@pytest.mark.parametrize("has_order", [True, False])
def test_each_family_is_near_its_oracle(family, has_order):
    case = plants.make(family, 3)
    u, y = zip(*(np.hsplit(w, [case.inputs]) for w in case.records), strict=True)
    model = fit_system(list(u), list(y), len(case.truth.A) if has_order else None, drift=bool(case.trend))
    system = model.to_scipy()
    found = plants.validation_fit(case, plants.System(system.A, system.B, system.C, system.D))
    assert found > plants.validation_fit(case, plants.oracle(case)[0], case.delay) - 2
    assert model.converged and abs(model.poles[0]) < 1


def test_exact_experiments_with_gaps_give_the_system():
    system = random_system(3, 2, 2)
    records = [experiment(system, length, seed=length)[1] for length in (40, 60)]
    records[0][5:9, 2] = records[1][[0, 30], 2:] = np.nan
    copies = [w.copy() for w in records]
    model = fit_system([w[:, :2] for w in records], [w[:, 2:] for w in records])
    assert model.order == 3 and pole_error(model.poles, np.linalg.eigvals(system[0])) < 1e-8
    assert np.allclose(model.D, system[3]) and model.converged
    assert model.trajectory[0] == pytest.approx(experiment(system, 40, seed=40)[1], abs=1e-7)
    assert all(np.array_equal(w, copy, equal_nan=True) for w, copy in zip(records, copies, strict=True))


def test_experiments_may_have_offsets_of_their_own():
    u, y = [U[:300], U[300:]], [noisy(lag(U))[:300], noisy(lag(U))[300:] + 5]
    model = fit_system(u, y)
    assert model.gain == pytest.approx(3, rel=0.02) and "offset of its own" in str(model)
    assert model.simulation_fit(u, y) == pytest.approx(model.simulation_fit(), abs=0.1)


@pytest.mark.parametrize("drift", [True, None])
def test_a_drift(drift):
    model = fit_system(
        U, noisy(lag(U) + 0.005 * np.arange(600)), dt=datetime.timedelta(seconds=0.5), drift=drift
    )
    assert model.drift == pytest.approx(0.01, rel=0.03) and model.gain == pytest.approx(3, rel=0.02)
    assert not fit_system(U, noisy(lag(U)), drift=None).drift.any()


def test_what_is_given_is_kept():
    y = noisy(lag(U) + U)
    assert pytest.approx(1, abs=0.03) == fit_system(U, y).D
    assert not fit_system(U, y, 1, feedthrough=False).D.any()
    model = fit_system(U, noisy(lag(U)), 3, delay=0, offset=True, feedthrough=True)
    assert model.order == 3 and model.D.all() and model.operating_point.outputs.all()


@pytest.mark.parametrize("noise", [0, 1])
def test_an_integrator_at_an_operating_point(noise):
    with pytest.warns(UserWarning, match="gain is not determined"):
        model = fit_system(U + 5, noisy(100 + lag(U).cumsum(), noise))
    assert model.poles == pytest.approx([1, 0.9], abs=5e-3) and model.converged
    assert model.operating_point.inputs == pytest.approx(5, abs=0.01)


@pytest.mark.parametrize("order", [1, None])
def test_growth_is_allowed_where_the_data_ask_for_it(order):
    y = noisy(signal.lfilter([0, 1], [1, -1.01], U[:400]), 1)
    model = fit_system(U[:400], y, order)
    assert model.poles == pytest.approx([1.01], abs=1e-4) and "unstable" in str(model)
    with pytest.warns(UserWarning, match="gain is not determined"):
        assert abs(fit_system(U[:400], y, 1, stable=True).poles[0]) < 1


@slow
def test_a_long_record_is_searched_on_stand_ins():
    u = np.repeat(np.random.default_rng(0).choice([-1.0, 1.0], 600), 100)
    model = fit_system(u, noisy(lag(u, 0.9995, delay=7) + lag(u, 0.6, 1, 7)))
    assert model.poles == pytest.approx([0.9995, 0.6], abs=5e-3) and model.delay == 7
    assert model.gain == pytest.approx(4, rel=0.01)


@pytest.mark.parametrize(
    ("u", "y", "words"),
    [
        (np.c_[U, 2 * U], noisy(lag(U)), "follows from the others"),
        (np.c_[U, 100 - U], noisy(lag(U, delay=5)), "follows from the others"),
        (SINE[100:], noisy(lag(lag(SINE)))[100:], "too few frequencies"),
        (STEP, noisy(50 + lag(STEP), 0.02) * (np.arange(300) != 100), "sample 101 of output 1"),
        (STEP, noisy(lag(STEP) + 0.2 * 0.9 ** np.arange(300), 0.02), "still moving"),
        (STEP, np.where(np.arange(300) > 25, noisy(5 + lag(STEP), 0.02), np.nan), "not known before"),
        (np.c_[U, 0 * U + 4], noisy(lag(U)), "input 2 never changes"),
        (U, noisy(0 * U), "almost no effect"),
        (U, noisy(lag(U)) + 500 * np.eye(600)[299], "sample 300 of output 1"),
    ],
)
def test_doubts_are_warned_of_and_printed(u, y, words):
    with pytest.warns(UserWarning, match=words):
        assert words in str(fit_system(u, y)).lower()


def test_an_output_that_leads_its_input_is_warned_of():
    with pytest.warns(UserWarning) as caught:
        fit_system(U[:-5], noisy(lag(U, 0.5))[5:], 2)
    assert any("do not lead the inputs" in str(each.message) for each in caught)


@pytest.mark.parametrize(
    ("change", "argument", "words"),
    [
        ({"u": np.where(np.arange(600) == 7, np.nan, U)}, "u", "sample 8 of input 1"),
        ({"u": 0 * U}, "u", "zero throughout"),
        ({"u": U[1:]}, "y", "600 samples, but u has 599"),
        ({"u": U[None], "y": U[None]}, "y", "transpose"),
        ({"u": [U, U]}, "y", "1 experiments, but u has 2"),
        ({"u": U * 1j}, "u", "real"),
        ({"y": np.full(600, np.inf)}, "y", "infinite"),
        ({"y": np.c_[U, U * np.nan]}, "y", "output 2"),
        ({"order": 400}, "y", "order 400 needs"),
        ({"order": -1}, "order", "at least 0"),
        ({"dt": 0}, "dt", "positive"),
        ({"delay": [1, 2]}, "delay", "each of the 1 inputs"),
        ({"delay": 2.5}, "delay", "2.5"),
        ({"delay": 600}, "delay", "less than"),
        ({"stable": "yes"}, "stable", "True or False"),
        ({"drift": True, "offset": False}, "drift", "needs an offset"),
    ],
)
def test_bad_input_is_named(change, argument, words):
    with pytest.raises(InputError, match=words) as refusal:
        fit_system(**{"u": U, "y": lag(U)} | change)
    assert refusal.value.argument == argument
