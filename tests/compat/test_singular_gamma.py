"""Three quadratics with a near common root, as a Sylvester matrix whose Γ is singular at every kernel."""

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from slra_cy import compat
from slra_cy.solvers.kernel.fixed_chart import OPTIMIZERS

POLYNOMIALS = np.array([[5.1, -6.1, 1], [5.5, -6.1, 1], [5.2, -6.2, 1]])
P = np.r_[0, POLYNOMIALS[0], 0, POLYNOMIALS[1], np.zeros(6), POLYNOMIALS[2], np.zeros(5)]
S = {"m": [2, 6], "n": 8, "w": np.where(P == 0, np.inf, 1), "phi": np.eye(8)[[0, 1, 2, 3, 6, 7]]}


def distance(root):
    powers = root ** np.arange(3)
    return np.sum((POLYNOMIALS @ powers) ** 2) / (powers @ powers)


LEAST = minimize_scalar(distance, (4, 5, 6)).fun


@pytest.mark.usefixtures("instruction_set")
@pytest.mark.parametrize("opt", [{}, {"reggamma": 1e4}])
def test_no_rounding_of_the_data_stalls_the_run(opt):
    for noise in 1e-14 * np.random.default_rng(0).standard_normal((40, P.size)):
        assert compat.slra(P * (1 + noise), S, 5, opt)[1].fmin == pytest.approx(LEAST, rel=1e-8)


@pytest.mark.parametrize("method", [*OPTIMIZERS, "auto"])
def test_every_method_reaches_the_minimum(method, nudge):
    assert compat.slra(nudge(P), S, 5, method=method)[1].fmin == pytest.approx(LEAST, rel=1e-8)


@pytest.mark.parametrize("function", [compat.slra_mex_chp, compat.slra_ddlc, compat.slra_grass])
def test_every_chart_reaches_the_minimum(function, nudge):
    assert function(nudge(P), S, 5)[1].fmin == pytest.approx(LEAST, rel=1e-8)
