import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from slra_cy import compat


def test_with_reggamma_the_problem_as_posed_is_solved():
    """Three quadratics with a common root, as a Sylvester matrix whose Γ is singular at every kernel."""
    a, b, c = polynomials = np.array([[5.1, -6.1, 1], [5.5, -6.1, 1], [5.2, -6.2, 1]])
    p = np.r_[0, a, 0, b, np.zeros(6), c, np.zeros(5)]
    s = {"m": [2, 6], "n": 8, "w": np.where(p == 0, np.inf, 1), "phi": np.eye(8)[[0, 1, 2, 3, 6, 7]]}
    _, info = compat.slra(p, s, 5, {"reggamma": 1e4})

    def distance(root):
        powers = root ** np.arange(3)
        return np.sum((polynomials @ powers) ** 2) / (powers @ powers)

    assert info.fmin == pytest.approx(minimize_scalar(distance, (4, 5, 6)).fun, rel=1e-8)
