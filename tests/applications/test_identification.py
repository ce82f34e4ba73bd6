import pickle
import sys

import numpy as np
import pytest
from scipy import signal

from benchmarks.identification import PUBLISHED, columns
from legacy_tests.records import NO_SHARED, shared_folder
from slra_cy import InputError, identify, search_lags
from slra_cy.applications.identification.poles import _KnownPoles
from slra_cy.models.reduction import reductions
from slra_cy.models.statespace import System
from tests.true_systems import dense_misfit, experiment, matrices, pole_error, random_system, response

SIZES = [(2, 1, 1), (3, 2, 1), (4, 1, 2), (4, 2, 2), (3, 1, 2), (4, 2, 3)]  # order, inputs, outputs
SISO, MIMO = random_system(2, 1, 1), random_system(4, 2, 2)
W = experiment(SISO, 60, 0.05)[0]


def assert_reproduces(model, records):
    for k, w in enumerate(records):
        y = response(matrices(model), w[:, : model.inputs], model.initial_states[:, k])
        np.testing.assert_allclose(y, w[:, model.inputs :], atol=1e-9)


@pytest.mark.parametrize(("n", "m", "p"), SIZES)
def test_exact_data_give_the_true_system(n, m, p):
    system = random_system(n, m, p)
    model = identify(experiment(system, 80)[0], m, -(-n // p), order=n)
    u = np.random.default_rng(1).standard_normal((40, m))
    np.testing.assert_allclose(model.simulate(u), response(system, u), atol=1e-8)
    assert pole_error(model.poles, np.linalg.eigvals(system[0])) < 1e-8
    assert (model.order, model.inputs, model.outputs) == (n, m, p)


@pytest.mark.parametrize(("n", "m", "p"), SIZES)
@pytest.mark.slow
def test_noisy_experiments_with_gaps(n, m, p):
    system = random_system(n, m, p)
    records = [experiment(system, length, 0.02, length)[0] for length in (70, 45)]
    records[0][np.random.default_rng(0).random(records[0].shape) < 0.05] = np.nan
    before = [w.copy() for w in records]
    model = identify(records, m, -(-n // p), order=n)
    assert_reproduces(model, model.trajectory)
    assert model.cost == pytest.approx(sum(dense_misfit(matrices(model), w) for w in records), rel=1e-8)
    assert model.cost < sum(dense_misfit(system, w) for w in records)
    assert model.score(records) == pytest.approx(model.fit, abs=1e-7)
    windows = np.lib.stride_tricks.sliding_window_view(model.trajectory[1], model.lag + 1, axis=0)
    assert abs(windows.reshape(len(windows), -1) @ model.kernel.T).max() < 1e-9
    np.testing.assert_equal(records, before)


@pytest.mark.parametrize("order", [4, 3])
@pytest.mark.parametrize("at_rest", [False, True])
@pytest.mark.parametrize("weights", [[1, 9, 0.5, 2], [np.inf, np.inf, 1, 3], "each"])
@pytest.mark.slow
def test_weights_and_rest_match_dense_least_squares(weights, at_rest, order):
    w = experiment(MIMO, 50, 0.05, at_rest=at_rest)[0]
    weights = np.random.default_rng(0).uniform(0.1, 10, w.shape) if weights == "each" else np.array(weights)
    options = {"weights": weights, "initial": 0 if at_rest else None}
    model = identify(w, 2, 2, order=order, **options)
    assert model.cost == pytest.approx(dense_misfit(matrices(model), w, weights, at_rest), rel=1e-8)
    assert model.smooth(w, **options).cost == pytest.approx(model.cost, rel=1e-8)
    assert model.initial_states.any() != at_rest
    assert_reproduces(model, [model.trajectory])


def test_exact_inputs_are_kept_and_the_fit_is_that_of_the_outputs():
    model = identify(W, 1, 2, exact="inputs")
    np.testing.assert_array_equal(model.trajectory[:, 0], W[:, 0])
    y, fitted = W[:, 1], model.trajectory[:, 1]
    assert model.fit == pytest.approx(100 * (1 - np.linalg.norm(y - fitted) / np.linalg.norm(y - y.mean())))
    assert model.score(W) == pytest.approx(model.fit)
    assert model.score(W, exact=[]) > model.fit
    for same in ([0], 0, [True, False]):
        assert identify(W, 1, 2, exact=same).cost == model.cost


def test_given_initial_samples_set_the_state():
    w, true = experiment(MIMO, 62, 0.01)
    model = identify(w[2:], 2, 2, initial=true[:2])
    whole = np.vstack([true[:2], model.trajectory])
    assert dense_misfit(matrices(model), whole) < 1e-20
    assert_reproduces(model, [model.trajectory])


def test_forms_of_data_and_weights_agree():
    records = [experiment(SISO, 40, 0.05, seed)[0] for seed in range(3)]
    table = np.array([[1.0, 2, 3], [4, 5, 6]])
    each = [np.tile(column, (40, 1)) for column in table.T]
    listed = identify(records, 1, 2, weights=table)
    for w, weights in [(np.dstack(records), np.dstack(each)), (records, each), (records, list(table.T))]:
        assert identify(w, 1, 2, weights=weights).cost == pytest.approx(listed.cost, rel=1e-10)
    stacked = identify(np.dstack(records), 1, 2, weights=table)
    np.testing.assert_allclose(stacked.trajectory, np.dstack(listed.trajectory))
    assert identify(W.tolist(), 1, 2).trajectory.shape == W.shape
    assert identify(W[:, 1], 0, 2).trajectory.shape == (60,)


@pytest.mark.slow
def test_a_data_frame_keeps_its_labels():
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame(W, index=pandas.date_range("2020", periods=60), columns=["valve", "flow"])
    smoothed = identify(frame, 1, 2).trajectory
    assert smoothed.index.equals(frame.index) and smoothed.columns.equals(frame.columns)
    np.testing.assert_allclose(smoothed, identify(W, 1, 2).trajectory)


@pytest.mark.parametrize("count", [1, 3])
@pytest.mark.parametrize(("n", "p"), [(2, 1), (4, 2), (3, 2), (2, 3)])
def test_autonomous_systems(n, p, count):
    system = random_system(n, 0, p, seed=2)
    records = [experiment(system, 30, 1e-4, seed)[0] for seed in range(count)]
    model = identify(records, 0, -(-n // p), order=n)
    assert model.A.shape == (n, n) and model.kernel.shape == (1, n + 1)
    assert_reproduces(model, model.trajectory)
    assert model.cost == pytest.approx(sum(dense_misfit(matrices(model), w) for w in records), rel=1e-6)
    assert model.cost < 1.1 * sum(dense_misfit(system, w) for w in records)
    np.testing.assert_allclose(model.simulate(30), model.trajectory[0], atol=1e-9)


@pytest.mark.parametrize(("n", "m", "p"), [(3, 1, 1), (4, 0, 2), (4, 2, 2), (6, 1, 3)])
@pytest.mark.slow
def test_fixed_poles(n, m, p):
    _, *others = random_system(n, m, p)
    A = np.diag([0.8, 0.8, 1, -0.5, 0.3, -0.9][:n])
    A[0, 1], A[1, 0] = 0.4, -0.4
    w = experiment((A, *others), 80, 0.01)[0]
    model = identify(w, m, n // p, poles=[1, 0.8 + 0.4j])
    assert pole_error(model.poles, [1, 0.8 + 0.4j, 0.8 - 0.4j]) < 1e-9
    assert identify(w, m, n // p).cost < model.cost < dense_misfit((A, *others), w)
    assert model.converged
    assert_reproduces(model, [model.trajectory])


def test_the_equations_of_fixed_poles_have_their_slopes():
    rng = np.random.default_rng(0)
    mapping = _KnownPoles(np.eye(18), np.zeros((2, 9)), lag=2, remainder=rng.standard_normal((2, 5)))
    theta, step = rng.standard_normal((2, 18))
    slope = (mapping.defect(theta + 1e-6 * step) - mapping.defect(theta - 1e-6 * step)) / 2e-6
    np.testing.assert_allclose(step @ mapping.defect_slopes(theta), slope, rtol=1e-6)


def test_a_double_pole_at_one_fits_a_line():
    t = np.arange(50)
    y = 3 + 0.1 * t + np.random.default_rng(0).standard_normal(50)
    line = np.polynomial.Polynomial.fit(t, y, 1)(t)
    np.testing.assert_allclose(identify(y, 0, 2, poles=[1, 1]).trajectory, line, atol=1e-8)


@pytest.mark.parametrize("order", range(7))
@pytest.mark.slow
def test_any_order_can_be_reached(order):
    w = experiment(MIMO, 100, 0.02)[0]
    model = identify(w, 2, 3, order=order)
    assert model.order == order
    assert model.cost == pytest.approx(dense_misfit(matrices(model), w), rel=1e-7)
    assert order < 4 or model.cost < dense_misfit(MIMO, w)


def test_reduction_keeps_a_strong_unstable_pole_and_drops_a_weak_one():
    A, B = np.diag([1.05, 1.0, 0.5, 1.3, -0.2]), np.array([[1, 1, 1, 1e-4, 1e-4]]).T
    for reduced in reductions(System(A, B, B.T, np.zeros((1, 1))), 3):
        assert pole_error(np.linalg.eigvals(reduced.A), [1.05, 1, 0.5]) < 1e-5


def test_an_unstable_system_reproduces_its_trajectory():
    system = (np.array([[1.05, 1], [0, 0.5]]), *SISO[1:])
    model = identify(experiment(system, 100, 0.01)[0], 1, 2)
    assert abs(model.poles[0] - 1.05) < 1e-3
    assert_reproduces(model, [model.trajectory])


@pytest.mark.slow
def test_every_kind_of_start_is_used():
    control = pytest.importorskip("control")
    w = experiment(MIMO, 50, 0.05)[0]
    first = identify(w, 2, 2, start=dict(zip("ABCD", MIMO, strict=True)), max_iterations=0)
    assert first.cost == pytest.approx(dense_misfit(MIMO, w))
    for start in (first, first.kernel, signal.dlti(*MIMO), control.ss(*MIMO, True)):
        assert identify(w, 2, 2, start=start, max_iterations=0).cost == pytest.approx(first.cost)
    assert identify(w, 2, 3, start=first, max_iterations=0).cost < first.cost


@pytest.mark.slow
def test_conversions(monkeypatch):
    control = pytest.importorskip("control")
    model = pickle.loads(pickle.dumps(identify(experiment(MIMO, 50, 0.05)[0], 2, 2)))
    u, y, x = model.trajectory[:, :2], model.trajectory[:, 2:], model.initial_states[:, 0]
    system = model.to_scipy(0.1)
    assert isinstance(system, signal.dlti) and system.dt == 0.1
    np.testing.assert_allclose(signal.dlsim(model.to_scipy(), u, x0=x)[1], y, atol=1e-10)
    np.testing.assert_allclose(
        control.forced_response(model.to_control(), None, u.T, x).outputs.T, y, atol=1e-10
    )
    monkeypatch.setitem(sys.modules, "control", None)
    with pytest.raises(ImportError, match="pip install control"):
        model.to_control()


def test_a_long_simulation_crosses_its_stretches():
    system = random_system(30, 2, 3)
    u = np.random.default_rng(0).standard_normal((500, 2))
    np.testing.assert_allclose(
        System(*system).simulate(u, np.ones(30)), response(system, u, np.ones(30)), atol=1e-10
    )


@pytest.mark.parametrize(("n", "m", "p"), [(2, 1, 1), (4, 1, 2), (4, 2, 2)])
def test_a_step_response_as_a_second_experiment(n, m, p):
    system, u = random_system(n, m, p), np.ones((30, m))
    w = [experiment(system, 100)[0], np.hstack([u, np.full((30, p), np.nan)])]
    model = identify(w, m, n // p, exact=[[], range(m)], initial=[None, 0])
    np.testing.assert_allclose(model.trajectory[1][:, m:], response(system, u), atol=1e-9)


@pytest.mark.parametrize("scale", [1e-200, 1e-8, 1e100])
def test_the_scale_of_the_data_changes_nothing(scale):
    model, usual = identify(scale * W, 1, 2), identify(W, 1, 2)
    assert pole_error(model.poles, usual.poles) < 1e-7
    assert model.score(scale * W) == pytest.approx(usual.fit)


@pytest.mark.parametrize(("noise", "workers"), [(0, None), (0.05, None), (0.05, 2)])
@pytest.mark.slow
def test_the_lag_search_finds_the_true_lag(noise, workers):
    w = experiment(MIMO, 400, noise)[0]
    search = search_lags(w, 2, [*range(1, 5), 300], workers=workers)
    assert search.lag == 2 and search.best.order == 4
    assert search.scores[1] == pytest.approx(identify(w[:280], 2, 2).score(w[280:]))
    assert search.fits[1] == search.best.fit
    assert np.isnan(search.scores[-1]) and search.models[-1] is None and "samples" in str(search.errors[300])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"w": W[:6]}, "w: has 6 samples, .* needs at least 7$"),
        ({"w": [W, W[:2]]}, "w: experiment 2 of 2 has 2 samples, .* at least 3"),
        ({"w": W.T}, "w: .*look transposed"),
        ({"w": [W, W.T]}, "w: experiment 2 of 2 has 60 variables.*transposed"),
        ({"w": [W, np.hstack([W, W])]}, "w: experiment 2 of 2 has 4 variables, but the first has 2$"),
        ({"w": W * np.nan}, "w: has no known sample"),
        ({"w": W * [1, np.nan]}, "w: is too sparse"),
        ({"w": W * [1, np.inf]}, "w: is infinite in sample 1 of variable 2"),
        ({"w": W + 1j}, "w: must be real"),
        ({"w": []}, "w: must be samples × variables"),
        ({"w": "data.csv"}, "w: must be numbers"),
        ({"w": np.c_[W[:-1, 0], W[1:, 0]], "lag": 1}, "w: the kernel has no proper input/output model"),
        ({"inputs": 2}, "inputs: must be less than the number of variables, 2"),
        ({"lag": 1.5}, "lag: must be a whole number"),
        ({"lag": 10**12}, "w: has 60 samples"),
        ({"lag": 0, "inputs": 0}, "lag: must be at least 1"),
        ({"order": 3}, "order: must be at most"),
        ({"exact": [2]}, "exact: must hold variable numbers from 0 to 1, not 2"),
        ({"exact": [[0], [0]]}, "exact: has entries for 2 experiments"),
        ({"exact": "outputs"}, "exact: must be column numbers"),
        ({"exact": [0, 1]}, "infeasible"),
        ({"initial": np.ones((3, 2))}, "initial: must be 0 or the 2×2"),
        ({"initial": 1}, "initial: must be 0"),
        ({"weights": [1, 2, 3]}, "weights: has shape"),
        ({"weights": [1, -1]}, "weights: must be nonnegative"),
        ({"poles": [0.5j, 1]}, "poles: are 3 with their conjugates"),
        ({"poles": [1], "order": 1}, "poles: cannot be combined"),
        ({"start": np.ones(5)}, "start: as a kernel must be 1×6"),
        ({"start": signal.dlti(*MIMO)}, "start: must have 1 inputs and 1 outputs"),
        ({"start": signal.dlti(*random_system(3, 1, 1))}, "start: has order 3, too high"),
        ({"start": signal.lti(*SISO)}, "start: must be a discrete-time model"),
        ({"start": {"A": np.eye(2), "B": np.ones((3, 1)), "C": [[1, 0]], "D": 0}}, "start: its B must have"),
    ],
)
def test_bad_input(change, message):
    with pytest.raises(InputError, match=message):
        identify(**{"w": W, "inputs": 1, "lag": 2, **change})


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda model: model.simulate(W), "u: must be samples × 1"),
        (lambda model: model.simulate([np.nan]), "u: must be finite"),
        (lambda model: model.simulate(W[:, 0], [1]), "initial_state: must have 2"),
        (lambda model: model.score(W.T), "w: the model has 2 inputs and outputs.*transposed"),
        (lambda model: model.to_scipy(0), "dt: must be a positive"),
        (lambda model: search_lags(W, 1, []), "lags: must hold"),
        (lambda model: search_lags(W, 1, [1], holdout=1), "holdout: must be between"),
        (lambda model: search_lags(W, 1, [50, 60]), "w: has 42 samples"),
    ],
)
def test_bad_input_after_identification(call, message):
    with pytest.raises(InputError, match=message):
        call(identify(W, 1, 2))


@pytest.mark.parametrize(("n", "m", "p"), [(2, 1, 1), (2, 2, 1), (3, 3, 2), (4, 3, 2)])
def test_tracking_by_missing_inputs(n, m, p):
    system = random_system(n, m, p)
    model = identify(experiment(system, 80)[0], m, -(-n // p), order=n)
    w = experiment(system, 20, at_rest=True)[0]
    size, w[:, :m] = np.linalg.norm(w[:, :m]), np.nan
    u = model.smooth(w, initial=0).trajectory[:, :m]
    np.testing.assert_allclose(response(system, u), w[:, m:], atol=1e-7)
    assert np.linalg.norm(u) < 1.001 * size


@pytest.mark.skipif(shared_folder() is None, reason=NO_SHARED)
@pytest.mark.parametrize("name", PUBLISHED)
@pytest.mark.filterwarnings("ignore:the model has an unstable pole")
def test_the_published_fits_are_reached(name):
    file, inputs, outputs, lag, fits = PUBLISHED[name]
    assert round(identify(columns(file, inputs, outputs), len(inputs), lag).fit, 2) >= max(fits)


@pytest.mark.filterwarnings("ignore:the model has an unstable pole")
@pytest.mark.slow
def test_the_search_reaches_what_thirty_random_starts_do():
    reached = 0
    for seed in range(20):
        w = experiment(random_system(4, 1, 1, seed), 100, 0.5, seed)[0]
        lowest = identify(w, 1, 3, effort="quick", starts=30, seed=1).cost
        reached += identify(w, 1, 3).cost <= lowest * 1.001
    assert reached >= 17
