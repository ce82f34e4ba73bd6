"""What users stored with a release opens whole. `make check-release` holds the names and flags to it."""

import dataclasses
import pickle
from pathlib import Path

import numpy as np
import pytest

import slra_cy
from slra_cy import Status

FOLDER = Path(__file__).parent / "released"
RESULTS = [path for path in sorted(FOLDER.glob("8056b11/*.pickle")) if path.stem.islower()]


@pytest.mark.parametrize("path", RESULTS, ids=lambda path: path.stem)
def test_an_old_result_gains_a_status(path):
    for result in (old := pickle.loads(path.read_bytes())), pickle.loads(pickle.dumps(old)):
        assert isinstance(result, slra_cy.BaseResult) and isinstance(result.status, Status)
        assert result.converged and result.status.converged and result.attempts == ()
        assert result.cost >= 0 and result.iterations >= 0 and result.message and repr(result)


def test_a_result_is_built_and_taken_apart_as_before():
    result = slra_cy.Result(
        np.ones(3), np.ones((1, 2)), 1.0, 500, False, Status.ITERATION_LIMIT.message, [1.0]
    )
    assert result.status is Status.ITERATION_LIMIT and result.poles is None
    assert dataclasses.asdict(dataclasses.replace(result, cost=2.0)).keys() >= {"converged", "message"}
    assert slra_cy.SymmetricDecomposition(np.ones(1), np.ones((2, 1)), 0.0).converged


def test_a_saved_fit_of_format_1_still_forecasts():
    """It is exp(−t/100)·cos(t/2) and a spike, with noise of 0.01, at a step of 0.5."""
    fit = slra_cy.load(FOLDER / "format-1" / "fit.mat")
    t = 0.5 * np.arange(100, 105)
    assert fit.frequencies == pytest.approx([0.25 / np.pi], abs=1e-4) and np.flatnonzero(fit.outliers) == [30]
    assert fit.forecast(5).mean == pytest.approx(np.exp(-t / 100) * np.cos(t / 2), abs=0.02)
    assert fit.rank == 2 and len(fit.noise) == 1 and fit.evidence.scores.argmin() == 2


def test_a_saved_model_of_format_1_still_simulates():
    """It is a lag of 0.9 with a gain of 3, four samples late, about u = 10 and y = 20, with noise of 0.01."""
    model = slra_cy.load(FOLDER / "format-1" / "model.mat")
    want = 20 + 3 * (1 - 0.9 ** np.maximum(np.arange(-5, 25), 0))
    assert model.simulate(10 + (np.arange(30) > 0), "steady")[:, 0] == pytest.approx(want, abs=0.01)
    assert model.dt == 0.5 and 0 < model.errors.gain < 0.01 and "2 (4 samples)" in str(model)


def test_results_that_hold_an_image_still_give_their_kernel():
    """They are of the matrix 2^i·3^j, as it is and under a window."""
    for result in pickle.loads((FOLDER / "format-2" / "images.pickle").read_bytes()):
        assert "kernel" not in vars(result) and result.p[3, 2] == pytest.approx(72)
        assert abs(result.kernel @ result.structure.matrix(result.p)).max() < 1e-9
