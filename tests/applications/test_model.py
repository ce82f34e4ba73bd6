"""What a `Model` gives: simulations, responses, errors, predictions, conversions and its file."""

import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import linalg, signal

from benchmarks import system_errors
from legacy_tests import hosts
from slra_cy import InputError, fit_system, identify, load
from tests.true_systems import experiment, random_system

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("error")]
RNG = np.random.default_rng(0)
PLANT = [0, 0, 0, 0, 0.3, 0.1], [1, -1.4, 0.6]  # three samples late, with a gain of 2
U, FRESH = (np.append(np.zeros(20), np.repeat(RNG.standard_normal(196), 5)) for _ in range(2))
NOISE = signal.lfilter([0.05], [1, -0.8], RNG.standard_normal((2, 1000)))
INDEX = pd.date_range("2024", periods=1000, freq="500ms")


def measured(u, noise=0):
    return 40 + u, 300 + signal.lfilter(*PLANT, u) + noise


@pytest.fixture(scope="module")
def model():
    u, y = measured(U, NOISE[0])
    return fit_system(pd.Series(u, INDEX, name="valve"), pd.Series(y, INDEX, name="level"))


def test_it_keeps_the_users_terms(model):
    assert (model.dt, model.delay, model.input_names, model.output_names) == (0.5, 3, ("valve",), ("level",))
    assert model.trajectory.index.equals(INDEX) and list(model.trajectory) == ["valve", "level"]
    assert "valve → level: " in str(model) and "valve 1.5 (3 samples)" in str(model)
    assert model.to_control().input_labels == ["valve"] and model.to_control().dt == 0.5


def test_a_simulation_honours_them(model):
    u, y = measured(FRESH)
    assert np.sqrt(np.mean((model.simulate(u)[:, 0] - y) ** 2)) < NOISE.std() / 4
    assert_allclose(model.simulate(np.full(9, 41), "steady"), 302, atol=0.03)
    assert_allclose(
        model.simulate(40 + U, model.initial_states[:, 0])[:, 0], model.trajectory.level, atol=1e-9
    )
    exported = signal.dlsim(model.to_scipy(), FRESH)[1] + model.operating_point.outputs
    assert_allclose(exported, model.simulate(u), atol=1e-9)


def test_the_simulation_fit(model):
    u, y = measured(U, NOISE[0])
    want = 100 - 100 * np.linalg.norm(y - model.simulate(u)[:, 0]) / np.linalg.norm(y - y.mean())
    assert model.simulation_fit() == pytest.approx([want]) and model.fit == pytest.approx(want)
    u, y = (each[333:] for each in measured(FRESH))
    assert model.simulation_fit(u, y) > 98 and model.score(np.c_[u, y]) == pytest.approx(
        model.simulation_fit(u, y)
    )


def test_the_responses_are_those_of_scipy_and_their_bands_hold_the_truth(model):
    step = model.step_response(30)
    assert_allclose(step.mean[:, 0], signal.dstep(model.to_scipy(), n=30)[1][0], atol=1e-12)
    assert step.times[-1] == 14.5 and model.step_response().mean[-1] == pytest.approx(model.gain, rel=0.01)
    true, wide = signal.lfilter(*PLANT, np.ones(30))[:, None, None], model.step_response(30, 0.999)
    assert (wide.lower <= true).all() and (true <= wide.upper).all() and (wide.upper - wide.lower).max() < 0.1
    found = model.frequency_response(np.linspace(0, 0.9, 50), 0.999)
    true = signal.freqz(*PLANT, found.frequencies, fs=2)[1][:, None, None]
    for band, want in (found.magnitude, abs(true)), (found.phase, np.unwrap(np.angle(true), axis=0)):
        assert (band.lower <= want).all() and (want <= band.upper).all()
    assert_allclose(found.response, true, atol=0.05)
    assert found.magnitude.upper[0] - model.gain == pytest.approx(3.29053 * model.errors.gain, rel=1e-4)


@pytest.mark.parametrize("pole", [0, 0.8])
def test_the_errors_are_the_spread_of_the_estimates(pole):
    system, rows = random_system(2, 2, 2, seed=3), []
    w = experiment(system, 400)[1]
    for seed in range(150):
        noise = signal.lfilter(
            [0.1], [1, -pole], np.random.default_rng(seed).standard_normal((400, 2)), axis=0
        )
        found = fit_system(
            w[:, :2], w[:, 2:] + noise @ [[1, 0.5], [0, 1]], 2, delay=0, offset=True, effort="quick"
        )
        rows.append([np.append(each.gain, each.poles) for each in (found, found.errors)])
    values, errors = np.transpose(rows, (1, 0, 2))
    assert_allclose(values.std(axis=0), errors.mean(axis=0).real, rtol=0.25)


def test_intervals_cover_a_step_tests_gain_in_coloured_noise():
    shares = np.mean(
        [system_errors.trial(np.random.default_rng(k), "one step", 0.9, 2) for k in range(100)], 0
    )
    assert (shares > 0.85).all() and shares[0] < 1


def test_the_noise_model_predicts(model):
    assert model.noise[0][0] == pytest.approx(0.8, abs=0.06)
    u, y = measured(FRESH, NOISE[1])
    spreads = [np.std(y - model.predict(u, y, steps)) for steps in (1, 3, 1000)]
    assert spreads == pytest.approx(0.05 * np.sqrt([1, 1 + 0.8**2 + 0.8**4, 1 / 0.36]), rel=0.12)
    spoiled = y + 1.0 * (np.arange(1000) == 500)
    moved = np.flatnonzero(abs(model.predict(u, spoiled, 3) - model.predict(u, y, 3)) > 1e-6)
    assert moved[0] == 503 and model.predict(u, pd.Series(y, INDEX)).index.equals(INDEX)


def test_the_residual_tests(model):
    assert model.residual_tests.whiteness < 1e-9 and model.residual_tests.independence > 0.01
    u, y = measured(U, 0.05 * np.random.default_rng(1).standard_normal(1000))
    assert min(np.append(*fit_system(u, y).residual_tests)) > 0.01
    assert (short := fit_system(u, y, 1)).residual_tests.independence < 1e-9 and "follows the inputs" in str(
        short
    )


@pytest.mark.parametrize("poles", [[0.9, 0.5], [0.7 + 0.5j, 0.7 - 0.5j], [0.9, -0.6], [-0.5]])
def test_the_continuous_system_samples_to_the_model(poles):
    found = fit_system(
        U, signal.lfilter([0, 0, 0, 1], np.poly(poles).real, U), len(poles), dt=0.1, delay=3 - len(poles)
    )
    system, dead_time = found.to_continuous()
    sampled = signal.dstep(system.to_discrete(0.1), n=20)[1][0]
    assert_allclose(sampled, found.step_response(30).mean[found.delay[0] :, 0][:20], atol=1e-8)
    assert dead_time == pytest.approx(0.1 * (3 - len(poles))) and linalg.eigvals(system.A).real.max() < 0


def test_frames_are_matched_by_name():
    system = random_system(2, 2, 2)
    one, other = (
        pd.DataFrame(experiment(system, 80, 0.01, seed)[0], columns=list("abxy")) for seed in (0, 1)
    )
    turned = other[list("byxa")]
    found = identify([one, turned], 2, 1)
    assert found.cost == identify([one, other], 2, 1).cost and found.output_names == ("x", "y")
    assert found.score(turned) == found.score(other) > 98
    fitted = fit_system([one[["a", "b"]], other[["b", "a"]]], [one[["x", "y"]], other[["y", "x"]]], 2)
    assert fitted.fit > 97 and fitted.score(turned) > 97
    assert np.array_equal(fitted.simulate(turned), fitted.simulate(other.to_numpy()[:, :2]))
    with pytest.raises(InputError, match=r"has the columns \['b', 'y', 'z', 'a'\], but needs"):
        found.score(turned.rename(columns={"x": "z"}))
    with pytest.warns(UserWarning, match="by position"):
        assert found.score(other.set_axis(list("pqrs"), axis=1)) == found.score(other)


def test_a_model_of_identify_has_the_same_methods():
    w, true = experiment(system := random_system(2, 1, 1), 300, 0.01)
    found = identify(w, 1, 2, dt=2)
    gain = system[2] @ np.linalg.solve(np.eye(2) - system[0], system[1]) + system[3]
    assert abs(found.gain - gain) < 4 * found.errors.gain < 0.1 and found.step_response(3).times[1] == 2
    assert found.simulation_fit(true[:, 0], true[:, 1]) > 99.5 > found.simulation_fit() > 97


def test_a_model_of_the_first_release_has_them_too():
    old = pickle.loads((Path(__file__).parents[1] / "released/8056b11/identify.pickle").read_bytes())
    step = old.step_response(5)
    assert_allclose(step.mean[:, :, 0], old.simulate(np.tile(np.eye(old.inputs)[0], (5, 1))))
    assert old.dt == 1 and not old.delay.any() and np.isnan(old.errors.gain).all()
    with pytest.raises(InputError, match="without its data"):
        old.simulation_fit()


def others():
    records = [experiment(random_system(2, 1, 2), length, 0.01)[0] for length in (50, 60)]
    yield identify(records, 1, 1, weights=[1, 2, 3])
    yield identify(np.cos(np.arange(40.0)) + NOISE[0, :40], 0, 2)
    yield fit_system(U, 2 * U + NOISE[0], 0, drift=True)


def test_a_saved_or_pickled_model_is_whole(model, tmp_path):
    for original in model, *others():
        original.save(tmp_path / "model.mat")
        for twin in load(tmp_path / "model.mat"), pickle.loads(pickle.dumps(original)):
            assert str(twin) == str(original) and twin.attempts == original.attempts
            for name in "A", "kernel", "delay", "drift", "dt", "input_names":
                np.testing.assert_equal(getattr(twin, name), getattr(original, name))
            assert_allclose(*(np.append(*each.errors) for each in (twin, original)), rtol=1e-9)
            assert str(twin.trajectory) == str(original.trajectory)
            assert twin.score(twin.trajectory) == original.score(original.trajectory)


def test_octave_reads_a_saved_model(model, tmp_path):
    model.save(tmp_path / "model.mat")
    code = f"""m = load('{tmp_path / "model.mat"}');
        printf('%.1f %d', m.operating_outputs + m.C / (eye(2) - m.A) * m.B, m.delay);"""
    assert "302.0 3" in hosts.octave().run(code)


@pytest.mark.parametrize(
    ("call", "argument"),
    [
        (lambda model: model.step_response(0), "steps"),
        (lambda model: model.step_response(10**12), "steps"),
        (lambda model: model.step_response(level=95), "level"),
        (lambda model: model.frequency_response([3]), "frequencies"),
        (lambda model: model.predict(U, U, 0), "steps"),
        (lambda model: model.simulation_fit(np.c_[U, U], U), "u"),
        (lambda model: model.simulation_fit(U), "y"),
        (lambda model: model.predict(pd.Series(U, INDEX), pd.Series(U, INDEX.shift(1))), "y"),
        (lambda model: model.simulate(U, "hot"), "initial_state"),
        (lambda model: model.score(np.c_[U, U], weights=[1, 2]), "weights"),
    ],
)
def test_bad_input_is_named(model, call, argument):
    with pytest.raises(InputError) as refusal:
        call(model)
    assert refusal.value.argument == argument
