import numpy as np
import pytest
from scipy import optimize

from slra_cy import Status
from slra_cy.optimizers.objective import Objective
from slra_cy.optimizers.run import Run
from slra_cy.solvers.kernel.fixed_chart import OPTIMIZERS

START = np.array([-1.2, 1.0])


def residual(x):
    return np.array([10 * (x[1] - x[0] ** 2), 1 - x[0], 0.1])


def jacobian(x):
    return np.array([[-20 * x[0], 10], [-1, 0], [0, 0]])


class Valley(Objective):
    """Rosenbrock's function, undefined below a wall."""

    def __init__(self, wall=-np.inf):
        super().__init__(2)
        self.wall, self.refused = wall, 0

    def _value(self, x):
        self.x = x
        self.refused += x[1] < self.wall
        return np.inf if x[1] < self.wall else residual(x) @ residual(x)

    def _gradient(self):
        return 2 * residual(self.x) @ jacobian(self.x)

    def _model(self):
        Q, C = np.linalg.qr(jacobian(self.x))
        return C, residual(self.x) @ Q


def minimized(method, objective, limit=5000, **settings):
    run = Run(limit, **{"epsrel": 0, "epsgrad": 1e-6, "epsx": 1e-8, **settings})
    OPTIMIZERS[method](objective, START, run)
    return run


@pytest.mark.parametrize("method", OPTIMIZERS)
class TestEveryMethod:
    def test_finds_the_minimum_by_falling_steps(self, method):
        run = minimized(method, Valley())
        assert run.status.converged
        assert run.x == pytest.approx([1, 1], abs=1e-5)
        assert run.history.shape == (run.iterations + 1, 5)
        assert (np.diff(run.history[:, 1]) <= 1e-16).all()

    def test_the_limit_is_not_convergence(self, method):
        run = minimized(method, Valley(), 2)
        assert (run.iterations, run.status) == (2, Status.ITERATION_LIMIT)

    def test_the_callback_stops_it(self, method):
        run = minimized(method, Valley(), callback=lambda iteration, *_: iteration == 3)
        assert (run.iterations, run.status) == (3, Status.STOPPED)

    def test_an_undefined_start_is_reported(self, method):
        assert minimized(method, Valley(wall=5)).status is Status.FAILED


@pytest.mark.parametrize("method", ["ll", "ls", "ps", "pu"])
def test_an_undefined_trial_is_a_rejected_step(method):
    objective = Valley(wall=-0.5)
    assert minimized(method, objective).x == pytest.approx([1, 1], abs=1e-5)
    assert objective.refused


@pytest.mark.parametrize(("method", "diag"), [("ll", [1, 1]), ("ls", None)])
def test_levenberg_marquardt_takes_minpacks_steps(method, diag):
    accepted = []

    def at_accepted_point(x):
        if not accepted or not np.array_equal(x, accepted[-1]):
            accepted.append(x.copy())
        return jacobian(x)

    optimize.leastsq(residual, START, Dfun=at_accepted_point, diag=diag)
    assert len(accepted) > 10
    assert np.allclose(minimized(method, Valley()).history[:10, 3:], accepted[:10], rtol=1e-9)
