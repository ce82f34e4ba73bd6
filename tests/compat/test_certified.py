import numpy as np
import pytest

from slra_cy import InputError
from slra_cy.compat import Mslra, nearest_psd_toeplitz, s2s, solve_global
from tests.global_references import DECEPTIVE, FIRST

F = [[3, 2, 3], [2, 4, 1], [3, 1, 5]]


@pytest.mark.parametrize("s", [{"m": 3}, {"tts": s2s({"m": 3}, 14)}])
def test_solve_global(s):
    ph, info = solve_global(DECEPTIVE[:, None], s)
    assert ph.shape == (14,) and info.converged
    assert info.lower_bound <= info.fmin == pytest.approx(8.2229068)
    np.testing.assert_allclose(Mslra(DECEPTIVE, {"m": 3}, info.Rh)[0], ph)


def test_options_of_solve_global():
    _, info = solve_global(FIRST, {"m": 2, "w": 4}, 1, {"stationary_points": 1.0, "disp": "off"})
    assert info.stationary_R.shape == (1, 2, len(info.stationary_kind))
    costs = [4 * Mslra(FIRST, {"m": 2}, R)[1].fmin for R in np.moveaxis(info.stationary_R, 2, 0)]
    np.testing.assert_allclose(info.stationary_f, costs)
    assert solve_global(FIRST, {"m": 3}, [], "max_boxes", 5.0)[1].iter == 5


def test_nearest_psd_toeplitz():
    T, info = nearest_psd_toeplitz(F, 2.0)
    np.testing.assert_allclose(T[0], [3.6, 1.5, 3.6])
    assert info.fmin == pytest.approx(4.2) and info.rank == 2 and info.converged
    assert nearest_psd_toeplitz(F, [], {"method": "projections"})[1].fmin == pytest.approx(3)


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (solve_global, (FIRST, {"m": 3}, 3), "^r: "),
        (solve_global, (FIRST, {"m": 3, "gcd": 1}, 2), "^s.gcd: "),
        (solve_global, (FIRST, {"m": 3}, 2, {"tolerance": 2}), "^opt.tolerance: "),
        (nearest_psd_toeplitz, (F, 4), "^r: "),
        (nearest_psd_toeplitz, (F, 2, "maxiter", -1), "^opt.maxiter: "),
    ],
)
def test_errors_use_the_callers_names(function, arguments, message):
    with pytest.raises(InputError, match=message):
        function(*arguments)
