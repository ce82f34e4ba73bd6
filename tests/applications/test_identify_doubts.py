"""`identify` at high orders, and its warnings of a model that cannot be trusted."""

import contextlib
import warnings

import numpy as np
import pytest
from scipy import linalg, signal

from benchmarks.plants import OutputError
from slra_cy import ConvergenceWarning, identify
from tests.true_systems import experiment, random_system, response

pytestmark = pytest.mark.slow


def flexible(modes):
    """Lightly damped modes, the data, and what the truth costs."""
    omegas = np.geomspace(0.05, 1, modes)
    A = linalg.block_diag(*(w * np.array([[-0.01, 1], [-1, -0.01]]) for w in omegas))
    B, C = np.kron(np.sqrt(omegas), [0, 1])[:, None], np.kron(np.ones(modes), [1, 0])[None]
    plant, rng = signal.StateSpace(A, B, C, 0).to_discrete(1), np.random.default_rng(0)
    u = rng.standard_normal(2000)
    y = signal.dlsim(plant, u)[1][:, 0]
    noise = 0.05 * y.std() * rng.standard_normal(2000)
    return plant, np.c_[u, y + noise], noise @ noise


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("modes", [6, 8, 10])
@pytest.mark.parametrize("has_start", [True, False])
def test_a_flexible_structure_with_exact_inputs(modes, has_start):
    plant, w, truth = flexible(modes)
    model = identify(w, 1, 2 * modes, exact="inputs", start=plant if has_start else None)
    simulated = model.simulate(w[:, 0], model.initial_states[:, 0])[:, 0]
    assert model.converged and 0.9 * truth < model.cost < truth
    assert np.sum((w[:, 1] - simulated) ** 2) == pytest.approx(model.cost)


@pytest.mark.parametrize("modes", [8, 10])
def test_with_noisy_inputs_any_true_system_is_a_start(modes):
    plant, w, truth = flexible(modes)
    with warnings.catch_warnings(record=True, action="always") as caught:
        model = identify(w, 1, 2 * modes, start=plant)
    assert 0.3 * truth < model.cost < truth
    assert model.converged != any(each.category is ConvergenceWarning for each in caught)


def test_an_order_that_is_no_multiple_of_the_outputs_reaches_a_minimum():
    w = experiment(system := random_system(3, 1, 2), 60, 0.01)[0]
    model = identify(w, 1, 2, order=3, exact="inputs", start=dict(zip("ABCD", system, strict=True)))
    assert model.cost == pytest.approx(OutputError([w], 1, np.ones(2)).descend(model.A, model.C)[1], rel=1e-5)


@pytest.mark.parametrize("seed", range(6))
def test_a_model_that_does_not_simulate_never_comes_in_silence(seed):
    rng = np.random.default_rng(seed)
    u = np.repeat(rng.choice([-1.0, 1.0], 100), 10)
    y = signal.lfilter(np.r_[np.zeros(16), 0.003], np.poly([0.97, 0.9]), u)
    with warnings.catch_warnings(record=True, action="always") as caught:
        model = identify(np.c_[u, y + 0.05 * y.std() * rng.standard_normal(1000)], 1, 17, exact="inputs")
    is_right = abs(model.simulate(np.ones(3000))[-1, 0] - 1) < 0.1
    assert is_right or any("fit_system" in str(each.message) for each in caught)


def test_a_stable_model_that_blames_the_input_is_warned_of():
    rng = np.random.default_rng(0)
    u = rng.standard_normal((500, 1))
    y = response(random_system(1, 1, 1), u)
    with pytest.warns(UserWarning, match="cannot reproduce its fit by simulation.*fit_system"):
        identify(np.c_[u + 0.5 * rng.standard_normal(u.shape), y], 1, 1, exact=[1])


@pytest.mark.parametrize("exact", [None, "inputs"])
@pytest.mark.parametrize("units", [[1, 1, 1], [1, 1e5, 1e-3]])
def test_a_swamped_channel_is_warned_of(units, exact):
    w = experiment(random_system(4, 1, 2), 1000, 0.05)[0]
    swamped = pytest.warns(UserWarning) if units[1] > 1 else contextlib.nullcontext()
    with warnings.catch_warnings(action="error"), swamped as caught:
        identify(w * units, 1, 2, exact=exact)
    assert caught is None or any("swamped" in str(each.message) for each in caught)


@pytest.mark.parametrize("before", [1, 10, 50])
def test_a_centred_step_test_is_warned_of(before):
    u = np.r_[np.zeros(before), np.full(800, 50.0)]
    w = np.c_[u, 21 + signal.lfilter([0, 0.7 * 0.007], [1, -0.993], u)]
    with pytest.warns(UserWarning, match="no operating point.*fit_system"):
        identify(w - w.mean(axis=0), 1, 1, exact="inputs")
    with warnings.catch_warnings(action="error"):
        assert identify(w - w[0], 1, 1, exact="inputs", initial=0).gain == pytest.approx(0.7)
