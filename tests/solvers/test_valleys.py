"""Descents over kernels whose rows nearly cancel at some frequency."""

import numpy as np
import pytest
from scipy import signal

from legacy_tests.agreement import daisy_call
from legacy_tests.records import NO_SHARED, load
from slra_cy import MosaicHankel, solve
from slra_cy.solvers.kernel.grassmann import GrassmannChart
from slra_cy.solvers.kernel.inner import make_cost
from slra_cy.solvers.problem import Problem
from slra_cy.solvers.svd import svd_start
from tests.dense_mosaic import distance


def offset_plant(seed, size):
    """One input and two outputs of a plant of order 2, about an operating point."""
    rng = np.random.default_rng(seed)
    u = rng.standard_normal(size)
    states = np.array([signal.lfilter([0, 1 - pole], [1, -pole], u) for pole in (0.9, 0.5)])
    w = np.vstack([u, rng.standard_normal((2, 2)) @ states])
    return (w + rng.normal(0, 0.05, w.shape) + [[3], [10], [-7]]).ravel()


@pytest.mark.parametrize("has_phi", [False, True])
def test_the_hessian_is_that_along_the_steps_taken(has_phi):
    rng = np.random.default_rng(0)
    phi = rng.standard_normal((8, 9)) if has_phi else None
    problem = Problem(offset_plant(0, 60), MosaicHankel([3] * 3, phi=phi), 7 - has_phi, [1, 2, 0.5])
    cost = make_cost(problem)
    chart = GrassmannChart(cost, svd_start(problem) + rng.normal(0, 0.01, (2, problem.rows)), 0)
    gradient, hessian = chart.derivatives()
    origin, steps = chart.kernel(), 1e-5 * rng.standard_normal((6, chart.n))
    assert (
        max(np.abs(chart.kernel(x) @ origin.T - np.eye(2)).max() for x in steps) > 1e-7
    )  # so they are gauged
    ahead, here, behind = np.array([[cost.value(chart.kernel(k * x)) for x in steps] for k in (1, 0, -1)])
    assert distance((ahead - behind) / 2, steps @ gradient) < 1e-4
    assert distance((ahead + behind) / 2 - here, np.sum(steps @ hessian * steps, axis=1)) < 1e-3


def test_plants_with_an_offset_and_too_high_a_lag_converge_soon(nudge):
    results = [
        solve(nudge(offset_plant(k, 1000)), MosaicHankel([3] * 3), 7, effort="quick") for k in range(9)
    ]
    assert all(
        result.converged and (np.diff(result.history) <= 1e-6 * result.cost).all() for result in results
    )
    assert sum(result.iterations for result in results) < 300  # 400 with steps orthogonal to the kernel


@pytest.mark.skipif(load("daisy") is None, reason=NO_SHARED)
def test_the_arm_of_a_cd_player_at_lag_2(nudge):
    case = next(case for case in load("daisy") if case["name"] == "CD_player_arm")
    p, s, rank, _ = daisy_call(case | {"lag": 2})
    result = solve(nudge(p), MosaicHankel(s["m"]), rank, effort="quick")
    assert result.converged and result.cost < 10.479 and result.iterations < 100
