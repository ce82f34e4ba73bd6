"""What holds for every structure, form of weights and method; and a sample of the random calls."""

import contextlib
import dataclasses
import io

import numpy as np
import pytest
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

import slra_cy
from slra_cy import compat
from slra_cy.solvers.kernel.fixed_chart import OPTIMIZERS
from slra_cy.solvers.solve import METHODS
from tests.fuzz_calls import fuzz, run_case
from tests.trials import calls
from tests.trials.problems import STRUCTURES, WEIGHTS, random_trial
from tests.trials.properties import assert_solves, assert_solves_legacy, norm, snapshot

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("error::RuntimeWarning")]
SHARES = {"factorization": 0.75, "cadzow": 0.5}  # of runs that converge, for the methods that may creep
LEGACY_METHODS = [*(("c", code) for code in (*OPTIMIZERS, "auto")), ("m", ""), ("m", "reg"), ("r", "")]


def examples(count):
    return settings(
        max_examples=count,
        derandomize=True,
        deadline=None,
        database=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )


def trials(structures, real=False):
    return st.builds(
        random_trial,
        st.integers(0, 2**32).map(np.random.default_rng),
        st.sampled_from(structures),
        st.sampled_from(WEIGHTS),
        st.sampled_from(["noisy_sines", "noise"]),
        st.just(False) if real else st.booleans(),
    )


def assert_same_point(trial, first, second):
    assert norm(second - first) <= 1e-7 * norm(np.nan_to_num(trial.p))


@pytest.mark.parametrize("structure", STRUCTURES)
@pytest.mark.parametrize("method", METHODS)
def test_solve(method, structure):
    converged = []

    @examples({"auto": 20, "factorization": 4, "cadzow": 6}.get(method, 8))
    @given(trials([structure], real=method == "charts"))
    def check(trial):
        before = snapshot(vars(trial))
        problem = {
            "structure": trial.structure,
            "rank": trial.rank,
            "weights": trial.weights,
            "method": method,
        }
        result = slra_cy.solve(trial.p, **problem)
        assert snapshot(vars(trial)) == before
        converged.append(result.converged)
        if result.converged:
            assert_solves(trial, result.p, result.kernel, result.cost)
            if method == "cadzow" and trial.weights is not None and not trial.W.diagonal().all():
                return  # it estimates the elements of zero weight afresh, and to six digits only
            again = slra_cy.solve(result.p, **problem, kernel0=result.kernel)
            assert_solves(dataclasses.replace(trial, p=result.p), again.p, again.kernel, again.cost)
            assert_same_point(trial, result.p, again.p)

    check()
    assert np.mean(converged) >= SHARES.get(method, 1)


@pytest.mark.filterwarnings("ignore:not converged")
@pytest.mark.parametrize(("solver", "method"), LEGACY_METHODS)
def test_legacy_slra(solver, method):
    checked = []

    @examples(4 if solver == "r" else 12)
    @given(trials(STRUCTURES[:4]), st.sampled_from([0, 1e-6]))
    def check(trial, tol_m):
        opt = {"solver": solver, "method": method, "tol_m": tol_m, "disp": "final"}
        before = snapshot([vars(trial), opt])
        with contextlib.redirect_stdout(io.StringIO()) as console:
            ph, info = compat.slra(trial.p, trial.s, trial.rank, opt)
        assert snapshot([vars(trial), opt]) == before
        # Only the factorization leaves the matrices of low rank on its way.
        checked.append(solver != "r" or "not converged" not in console.getvalue())
        if checked[-1]:
            assert_solves_legacy(trial, ph, info, opt)
            assert_same_point(trial, ph, compat.slra(ph, trial.s, trial.rank, opt, Rini=info.Rh)[0])

    check()
    assert all(checked)


def test_random_calls_return_or_refuse():
    outcomes = fuzz(500)
    assert outcomes["fault"] == 0
    assert outcomes["returned"] > 200 and outcomes["refused"] > 100


@pytest.mark.parametrize("seed", [73742, 80965], ids=["a factorization cut short", "a cost that overflows"])
def test_rare_calls_that_leave_the_legacy_path(seed):
    assert run_case(seed, calls.slra) == "returned"
