"""Odd options and arguments that the original takes, and the warning above a trivial answer."""

from types import SimpleNamespace

import numpy as np
import pytest

from slra_cy import MosaicHankel, compat
from slra_cy.compat import slra
from slra_cy.solvers.problem import Problem
from slra_cy.solvers.trivial import cost_of_constants

P = np.sin(0.4 * np.arange(40)) + 0.05 * np.random.default_rng(0).standard_normal(40)
S, TTS, R = {"m": 3}, compat.s2s({"m": 3}, 40), np.array([1, -1.8, 1])
W = np.c_[P, np.roll(P, 3) ** 3]
ROUNDED = 1 + 1e-16j

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.mark.parametrize(
    ("given", "meant"), [("qn", "qb"), ("lm", "ll"), ("px", "ps"), ("nm", "nn"), (1, "ll"), (["q"], "ll")]
)
def test_an_unknown_method_warns_and_runs_the_first_of_its_group(given, meant):
    with pytest.warns(UserWarning, match="opt.method"):
        found = slra(P, S, 2, method=given)[1]
    np.testing.assert_array_equal(found.RhK, slra(P, S, 2, method=meant)[1].RhK)


@pytest.mark.parametrize("value", [0, False, np.zeros((1, 1)), 1, True, 2.0])
def test_a_number_switches_the_display(value, capsys):
    slra(P, S, 2, disp=value)
    assert bool(capsys.readouterr().out) == bool(value)


@pytest.mark.parametrize(
    "call",
    [
        lambda unit: slra(P * unit, S, 2)[0],
        lambda unit: slra(list(P * unit), S, 2)[0],
        lambda unit: slra(P, S, 2, Rini=R * unit)[0],
        lambda unit: slra(P, SimpleNamespace(m=3, w=np.full(40, 2 * unit), phi=np.eye(3) * unit), 2)[0],
        lambda unit: compat.Mslra(P, S, R * unit)[0],
        lambda unit: compat.Mslra_ext(R * unit, TTS, P * unit)[1],
        lambda unit: compat.slra_grass(P * unit, S, 2)[0],
        lambda unit: compat.ident(W * unit, 1, 1)[2],
        lambda unit: compat.misfit(W, np.array([1, 0, 0.8, -1]) * unit)[1],
        lambda unit: compat.gcd_nls([P[:4] * unit, P[4:9]], [], 1)[0][0],
    ],
)
def test_an_imaginary_part_of_rounding_is_dropped(call):
    found = call(ROUNDED)
    assert found.dtype == float
    np.testing.assert_allclose(found, call(1.0), atol=1e-12)


def test_a_small_imaginary_part_that_is_no_rounding_is_kept():
    assert slra(P * (1 + 1e-9j), S, 2)[0].imag.any()
    assert slra(1e-200j * P, S, 2)[0].imag.any()


def test_block_weights_suit_a_mosaic_that_also_has_its_table():
    s = {"m": [2, 1], "n": [9, 10], "w": [1, 4]}
    both = s | {"tts": compat.s2s(s)}
    np.testing.assert_allclose(compat.Mslra(P, both, R)[0], compat.Mslra(P, s, R)[0], atol=1e-10)


@pytest.mark.parametrize("weights", [None, [2, 3], [np.inf, 3], np.linspace(0, 2, 40)])
def test_the_cost_of_constants(weights):
    problem = Problem(P, MosaicHankel([1, 2], [9, 10]), 2, weights)
    rows, w, nearest = np.repeat([0, 1, 0, 1], [9, 10, 10, 11]), problem.element_weights(), problem.p.copy()
    for row in (rows == 0, rows == 1):
        if np.isfinite(w[row]).all():
            nearest[row] = np.average(problem.p[row], weights=w[row])
    assert cost_of_constants(problem) == pytest.approx(problem.distance(nearest))


def test_constants_are_no_answer_if_the_fixed_rows_take_the_rank():
    assert cost_of_constants(Problem(P, MosaicHankel([1, 2], [9, 10]), 2, [1, np.inf])) == np.inf


# The cost of a kernel whose root is −1 is stationary on this series, and far above that of its mean.
LEVEL, STUCK = np.full(40, 5.0) + np.tile([1, -1], 20), {"Rini": [1, 1], "epsgrad": 1}


@pytest.mark.parametrize(
    "call",
    [
        lambda **opt: slra(LEVEL, {"m": 2}, 1, opt),
        lambda **opt: slra(LEVEL, {"m": 2, "w": np.full(40, 3.0)}, 1, opt),
        lambda **opt: compat.slra_mex_chp(LEVEL, {"m": 2}, 1, opt),
        lambda **opt: compat.ident(LEVEL[:, None], 0, 1, opt),
    ],
)
def test_a_run_that_ends_above_a_constant_says_so(call):
    with pytest.warns(UserWarning, match="a constant .* opt.method = 'auto'"):
        call(**STUCK)
    call(**STUCK, maxiter=0)
    call(method="auto")
    call()


def test_exact_constants_raise_no_warning():
    assert slra(np.full(1000, 1e3 / 3), S, 2)[1].fmin == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize("s", [{"tts": TTS}, {"m": 3, "w": np.eye(40)}])
def test_a_problem_that_is_not_banded_is_not_held_against_constants(s):
    assert compat.slra_mex_chp(P, s, 2)[1].fmin == pytest.approx(slra(P, S, 2)[1].fmin, rel=1e-4)
