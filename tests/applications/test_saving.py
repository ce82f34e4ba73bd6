"""A fit's pandas labels, and its file."""

import pickle
import sys

import numpy as np
import pandas as pd
import pytest
from scipy import io

from legacy_tests import hosts
from slra_cy import InputError, fit_exponentials, load

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("error")]
Y = np.cos(0.5 * np.arange(63)) + 0.05 * np.random.default_rng(0).standard_normal(63)
INDEXES = {
    "numbers": (pd.Index(5 + 0.5 * np.arange(63), name="t"), 0.5),
    "years": (pd.RangeIndex(1900, 2026, 2), 2),
    "hours": (pd.date_range("2024-03-30", periods=63, freq="h", tz="Europe/Paris"), 3600),
    "days without a frequency": (
        pd.DatetimeIndex(list(pd.date_range("2024", periods=63)), name="day"),
        86400,
    ),
    "months": (pd.period_range("2001-01", periods=63, freq="M"), 86400 * 365.25 / 12),
    "durations": (pd.to_timedelta(np.arange(63), unit="ms"), 1e-3),
}


@pytest.mark.parametrize("name", INDEXES)
def test_the_index_gives_the_units_and_goes_on_in_a_forecast(name, tmp_path):
    index, dt = INDEXES[name]
    fitted = fit_exponentials(pd.Series(Y[:60], index[:60], name="level"))
    fitted.save(tmp_path / "fit")
    for fit in fitted, load(tmp_path / "fit"):
        assert fit.frequencies * dt == pytest.approx([0.25 / np.pi], rel=3e-3)
        assert (" s," in str(fit)) == (name not in ("numbers", "years"))
        for series in fit.p, fit.residual, fit.outliers, *fit.components:
            assert series.index.equals(index[:60]) and (series.name, series.index.name) == (
                "level",
                index.name,
            )
        assert fit.forecast(3).lower.index.equals(index[60:])


@pytest.mark.parametrize("index", [np.r_[0:30, 32:65], -np.arange(63.0)])
def test_an_index_that_gives_no_step_is_refused(index):
    with pytest.raises(InputError, match="y: its index must rise in even steps"):
        fit_exponentials(pd.Series(Y, index))


def same(one, other):
    for name in (name for name in dir(one) if not name.startswith("_") and name not in ("save", "forecast")):
        values = getattr(one, name), getattr(other, name)
        assert type(values[0]) is type(values[1]), name
        np.testing.assert_equal(
            *(
                np.asarray(each) if name in ("p", "residual", "outliers", "components") else each
                for each in values
            ),
            name,
        )
    np.testing.assert_array_equal(one.forecast(4), other.forecast(4))
    assert str(one) == str(other)


@pytest.mark.parametrize(
    ("y", "options"),
    [
        (Y, {"rank": 2, "dt": 0.1}),
        (np.where(np.arange(63) == 9, 50, Y), {"robust": True, "noise_order": 2, "known_poles": [1, 1]}),
        (np.exp(0.3j * np.arange(63)) + np.where(np.arange(63) == 5, np.nan, Y), {"weights": np.arange(63)}),
        (pd.DataFrame({"Δp": Y, 7: Y[::-1]}, [f"r{k}" for k in range(63)]), {}),
        (Y - np.cos(0.5 * np.arange(63)), {}),
    ],
)
def test_a_fit_comes_back_whole(y, options, tmp_path):
    fit = fit_exponentials(y, **options)
    fit.save(str(tmp_path / "fit.mat"))
    same(fit, load(tmp_path / "fit.mat"))
    same(fit, pickle.loads(pickle.dumps(fit)))


@pytest.fixture
def saved(tmp_path):
    fit_exponentials(pd.Series(Y), dt=0.1).save(tmp_path / "fit.mat")
    return tmp_path / "fit.mat"


def test_without_pandas_it_has_arrays(saved, monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    assert type(load(saved).p) is np.ndarray


def test_octave_computes_with_the_file(saved):
    code = f"""f = load('{saved}'); t = (0:62)' * f.dt;
        y = f.amplitudes * exp(-f.decays * t) .* cos(2 * pi * f.frequencies * t + f.phases);
        printf('%d %g %d', norm(y - f.p) < 1e-9, f.rank / 4, f.frequencies_error > 0);"""
    assert "1 0.5 1" in hosts.octave().run(code)


def test_any_damage_is_refused(saved):
    whole, rng = saved.read_bytes(), np.random.default_rng(0)
    damaged = [whole[:size] for size in (0, 50, 116, 128, len(whole) - 1)] + [
        whole + b"\0",
        whole.replace(b"\n", b"\r\n"),
    ]
    damaged += [
        whole[:k] + bytes([whole[k] ^ 1]) + whole[k + 1 :]
        for k in [*range(130), *rng.integers(len(whole), size=100)]
    ]
    for content in damaged:
        saved.write_bytes(content)
        with pytest.raises(InputError, match="^path: .*fit.mat (is damaged|was not written by)"):
            load(saved)


def test_a_newer_file_and_a_foreign_one_are_named(saved):
    saved.write_bytes(saved.read_bytes().replace(b"slra-cy 1,", b"slra-cy 2,", 1))
    with pytest.raises(InputError, match="format version 2.* upgrade"):
        load(saved)
    io.savemat(saved, {"x": 1})
    with pytest.raises(InputError, match="was not written by `save`"):
        load(saved)
    with pytest.raises(InputError, match="path: must be the name of a file"):
        load(3)
