"""What every entry point does alike: status, attempts, warnings, effort, seed, callback and errors."""

import inspect
import pickle
import warnings
from functools import partial

import numpy as np
import pytest

import slra_cy
from slra_cy import ConvergenceWarning, Hankel, InputError, MosaicHankel, NumericalError, Status, Toeplitz
from tests.true_systems import experiment, random_system

RNG = np.random.default_rng(0)
T = np.arange(60)
P = 0.9**T * np.cos(0.5 * T) + 1e-3 * RNG.standard_normal(60)
NOISE = RNG.standard_normal(40)
W = experiment(random_system(4, 1, 1), 80, 0.5)[0]
MIMO = experiment(random_system(3, 1, 2), 60, 0.1)[0]
V = RNG.standard_normal((3, 4))
TENSOR, F = np.einsum("ir,jr,kr->ijk", V, V, V), RNG.standard_normal((7, 7)) + np.eye(7)
POLYNOMIALS = list(RNG.standard_normal((2, 7)))
CALLS = {
    "series": partial(slra_cy.solve, 1e40 * NOISE, Toeplitz(7), 4),
    "mosaic": partial(slra_cy.solve, W, MosaicHankel([3, 3]), 5),
    "identify": partial(slra_cy.identify, W, 1, 3),
    "identify, reduced": partial(slra_cy.identify, MIMO, 1, 2, order=3),
    "identify, known poles": partial(slra_cy.identify, MIMO, 1, 1, poles=[0.5]),
    "fit_system": partial(slra_cy.fit_system, W[:, 0], W[:, 1], 3),
    "fit_system, all chosen": partial(slra_cy.fit_system, W[:, 0], W[:, 1]),
    "search_lags": partial(slra_cy.search_lags, W, 1, [2, 3]),
    "approximate_gcd": partial(slra_cy.approximate_gcd, POLYNOMIALS, 2),
    "approximate_gcd, cofactors": partial(slra_cy.approximate_gcd, POLYNOMIALS, 2, method="cofactor"),
    "nearest_psd_toeplitz": partial(slra_cy.nearest_psd_toeplitz, F, 2),
    "decompose_symmetric": partial(slra_cy.decompose_symmetric, TENSOR, 2),
    "fit_exponentials": partial(slra_cy.fit_exponentials, 3 * NOISE, 4),
    "fit_exponentials, noise": partial(
        slra_cy.fit_exponentials, P + NOISE[:1], 3, noise_order=1, robust=True
    ),
    "solve_global": partial(slra_cy.solve_global, NOISE[:9], Hankel(2), 1),
}
EACH = pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
pytestmark = pytest.mark.filterwarnings("ignore:the model (has an unstable pole|cannot reproduce)")


@EACH
def test_the_result_says_what_ran_and_the_callback_ends_on_the_winner(call):
    seen = []
    with warnings.catch_warnings(action="error", category=ConvergenceWarning):
        result = call(callback=lambda iteration, cost, point: seen.append(cost))
    assert isinstance(result, slra_cy.BaseResult) and type(result).__name__ in slra_cy.__all__
    assert result.converged and result.status.converged
    assert seen[-1] == pytest.approx(result.cost, rel=1e-9) and result.cost == call().cost
    assert all(isinstance(name, str) and count >= 0 for name, _, count, _ in result.attempts)
    assert min(abs(attempt.cost / result.cost - 1) for attempt in result.attempts) < 0.1
    twin = pickle.loads(pickle.dumps(result))
    assert (twin.status, twin.attempts) == (result.status, result.attempts)
    assert result == result and result not in [twin]


@EACH
def test_a_callback_stops_it_with_a_warning_at_the_callers_line(call):
    with pytest.warns(ConvergenceWarning) as caught:
        result = call(callback=lambda *_: True)
    assert result.status is Status.STOPPED and not result.converged and "callback" in result.message
    assert [each.filename for each in caught if each.category is ConvergenceWarning] == [__file__]


@EACH
@pytest.mark.slow
def test_more_effort_tries_more_and_ends_no_higher(call):
    quick, normal, thorough = (call(effort=effort) for effort in ("quick", "normal", "thorough"))
    assert len(quick.attempts) <= min(len(normal.attempts), 4) and len(quick.attempts) <= len(
        thorough.attempts
    )
    if not isinstance(quick, slra_cy.LagSearch):
        assert max(normal.cost, thorough.cost) <= quick.cost * (1 + 1e-5)


@EACH
@pytest.mark.slow
def test_a_limit_that_is_not_reached_changes_nothing(call):
    lower, higher = call(max_iterations=499), call(max_iterations=500)
    assert (lower.cost, lower.attempts) == (higher.cost, higher.attempts)


@EACH
@pytest.mark.slow
def test_every_kind_of_seed(call):
    assert call(seed=3).attempts == call(seed=3.0).attempts
    assert call(seed=np.random.default_rng(3)).attempts == call(seed=np.random.default_rng(3)).attempts
    assert call(seed=None, effort="quick").cost > 0


@EACH
@pytest.mark.parametrize(
    "bad", [{"seed": "x"}, {"seed": -1}, {"effort": "high"}, {"callback": 1}, {"max_iterations": -1}]
)
def test_bad_settings_are_named(call, bad):
    with pytest.raises(InputError) as refusal:
        call(**bad)
    assert refusal.value.argument in bad


def test_a_batch_warns_once():
    with pytest.warns(ConvergenceWarning, match="2 of 2") as caught:
        slra_cy.solve_many([P, P[::-1] + NOISE[0]], Hankel(5), 4, max_iterations=0)
    assert len(caught) == 1


def test_a_numerical_failure_is_its_own_kind_of_input_error():
    with pytest.raises(InputError, match="grow without bound") as failure:
        slra_cy.decompose_symmetric({(2, 1): 1}, 2)
    assert type(failure.value) is NumericalError


@pytest.mark.parametrize("weights", [None, np.where(T == 3, np.inf, 1)], ids=["poles", "kernel"])
@pytest.mark.parametrize("structure", [Hankel(3), Toeplitz(3), Hankel(6), Toeplitz(6)], ids=repr)
def test_a_result_knows_its_poles_and_their_covariance(structure, weights):
    result = slra_cy.solve(P, structure, 2, weights=weights)
    assert result.structure is structure and np.sort(result.poles) == pytest.approx(
        0.9 * np.exp([-0.5j, 0.5j]), abs=1e-3
    )
    assert result.covariance.shape == (result.kernel.size,) * 2
    assert slra_cy.solve(W, MosaicHankel([2, 2]), 3, effort="quick").poles is None


def test_the_structures_show_their_arguments():
    names = [
        list(inspect.signature(kind).parameters) for kind in (Hankel, Toeplitz, MosaicHankel, slra_cy.Affine)
    ]
    assert names == [["rows"], ["rows"], ["m", "n", "phi"], ["indices", "offset", "phi"]]
    with pytest.raises(TypeError, match="rows"):
        Hankel()
