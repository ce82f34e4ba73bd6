"""The compiled path for plain calls of `slra` gives what the general one does, and declines the rest."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from slra_cy import InputError, compat
from slra_cy.compat.approximate import _any_slra
from slra_cy.compat.plain import plain_slra

RNG = np.random.default_rng(0)
P = np.sin(0.7 * np.arange(40)) + RNG.normal(0, 0.2, 40)


def assert_same(found, expected):
    np.testing.assert_equal(found[0], expected[0])
    assert list(found[1]) == list(expected[1])
    for name in ("Rh", "Vh", "fmin", "iter", "RhK"):
        np.testing.assert_equal(found[1][name], expected[1][name], err_msg=name)
        assert type(found[1][name]) is type(expected[1][name])
    np.testing.assert_equal(found[1].iterinfo[1:], expected[1].iterinfo[1:])


@pytest.mark.parametrize(
    "opt",
    [
        {},
        {"disp": "off", "solver": "c", "method": "ls", "maxiter": 3.0},
        {"method": "ll", "epsrel": 1e-9, "epsgrad": 0, "epsabs": 1e-3},
        {"maxiter": 0},
    ],
)
@pytest.mark.parametrize(
    ("s", "r"),
    [
        ({"m": 3.0}, None),
        ({"m": 5, "w": 2.0}, 4.0),
        ({"m": np.array([[3.0, 3]]), "w": np.array([1.0, 5])}, 5),
        ({"m": [2, 2, 2, 2]}, 6),
        ({"m": 3, "n": np.array([10, 26]), "w": np.array([[1.0, 3]])}, 2),
    ],
)
def test_it_gives_the_general_paths_bits_whatever_came_before(s, r, opt):
    compared = 0
    for noise in (0, 1e-7, 0.1, 0.3):
        p = (np.sin(0.7 * np.arange(40)) + noise * np.cos(np.arange(40.0) ** 3))[:, None]
        p.flags.writeable = False
        if found := plain_slra(p, s, r, opt):
            assert_same(found, _any_slra(p, s, r, opt))
            compared += 1
    assert compared >= 2


def test_a_start_is_taken():
    opt = {"Rini": np.array([[1, -1.5, 1]])}
    assert_same(plain_slra(P, {"m": 3}, 2, opt), _any_slra(P, {"m": 3}, 2, opt))
    assert plain_slra(P, {"m": 3}, 2, {"Rini": np.array([1.0, -1, 0])}) is None


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("p", {"p": np.append(P, np.inf)}),
        ("p", {"p": P[:2]}),
        ("p", {"s": {"m": 3, "n": 37}}),
        ("p", {"s": {"m": [3, 2]}}),
        ("s.m", {"s": {"m": 2.5}}),
        ("s.m", {"s": {"m": np.nan}}),
        ("s.m", {"s": {"m": 0}}),
        ("s.w", {"s": {"m": 3, "w": -1.0}}),
        ("s.w", {"s": {"m": 3, "w": np.ones(2)}}),
        ("r", {"r": 3}),
        ("r", {"r": 1}),
        ("r", {"r": np.array([2.0, 2])}),
        ("opt.Rini", {"opt": {"Rini": np.zeros(3)}}),
        ("opt.Rini", {"opt": {"Rini": np.array([1, np.nan, 1])}}),
        ("opt.Rini", {"opt": {"Rini": np.ones(4)}}),
        ("opt.solver", {"opt": {"solver": "x"}}),
    ],
)
def test_bad_input_gets_the_general_paths_error(name, change):
    with pytest.raises(InputError) as error:
        compat.slra(*({"p": P, "s": {"m": 3}, "r": 2, "opt": {}} | change).values())
    assert error.value.argument == name


def test_warnings_and_extreme_data_are_not_lost():
    with pytest.warns(UserWarning, match="opt.epsrel"):
        compat.slra(P, {"m": 3}, 2, {"epsrel": 2.0})
    with pytest.warns(UserWarning, match="a constant in place"):
        compat.slra(P + 50, {"m": 3}, 2, {"Rini": np.array([1.0, 2, 1]), "epsrel": 1})
    assert compat.slra(1e100 * P, {"m": 3}, 2)[1].fmin == pytest.approx(
        1e200 * compat.slra(P, {"m": 3}, 2)[1].fmin
    )


def test_threads_do_not_share_work_space():
    records = P + RNG.normal(0, 0.1, (300, 40))
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda p: compat.slra(p, {"m": 3}, 2), records))
    for p, each in zip(records, found, strict=True):
        assert_same(each, compat.slra(p, {"m": 3}, 2))
