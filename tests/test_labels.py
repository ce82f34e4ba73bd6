import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from slra_cy import (
    Hankel,
    InputError,
    MosaicHankel,
    Toeplitz,
    approximate_gcd,
    decompose_symmetric,
    fit_exponentials,
    nearest_psd_toeplitz,
    solve,
    solve_global,
    solve_many,
)

pytestmark = pytest.mark.slow

P = np.round(np.sin(0.4 * np.arange(40)) + np.random.default_rng(0).normal(0, 0.1, 40), 3)
P[[5, 6]] = np.nan
DAYS = pd.date_range("2024-01-01", periods=40, name="day")


@pytest.mark.parametrize("dtype", [float, "Float64", object])
def test_a_series_keeps_its_index_and_name(dtype):
    series = pd.Series(P, DAYS, name="level").astype("Float64").astype(dtype)
    before = series.copy()
    expected = pd.Series(solve(P, Hankel(3), 2).p, DAYS, name="level")
    pd.testing.assert_series_equal(solve(series, Hankel(3), 2).p, expected, check_exact=True)
    pd.testing.assert_series_equal(series, before)


def test_a_frame_is_read_column_by_column():
    frame = pd.DataFrame({"a": pd.array(P, "Float64"), "b": P[::-1]}, DAYS)
    structure = MosaicHankel(3, [38, 38])
    expected = solve(np.r_[P, P[::-1]], structure, 2).p
    expected = pd.DataFrame({"a": expected[:40], "b": expected[40:]}, DAYS)
    pd.testing.assert_frame_equal(solve(frame, structure, 2).p, expected, check_exact=True)


@pytest.mark.parametrize("column", [DAYS, pd.array(["1.5"] * 40, "string"), pd.Categorical([1, 2] * 20)])
def test_a_column_that_is_not_numbers_is_named(column):
    with pytest.raises(InputError, match="^p: column 'other' holds"):
        solve(pd.DataFrame({"a": P, "other": column}), Hankel(3), 2)


def test_whatever_is_shaped_as_the_data_keeps_its_labels():
    series = pd.Series(np.nan_to_num(P[:8]), DAYS[:8], name="level")
    frame = pd.DataFrame(np.eye(3) - 0.6, index=list("abc"), columns=list("xyz"))
    polynomials = [pd.Series([5, -6, 1], ["1", "z", "z²"], dtype="Float64"), [5.72, -6.3, 1]]
    assert solve_global(series, Hankel(2), 1).p.index.equals(series.index)
    assert nearest_psd_toeplitz(frame).matrix.columns.equals(frame.columns)
    assert approximate_gcd(polynomials, 1).polynomials[0].index.equals(polynomials[0].index)
    assert decompose_symmetric(frame.convert_dtypes(), 3).cost < 1e-28


@pytest.mark.parametrize("step", ["D", "M", "Q", "Y", "2h"])
def test_absent_periods_bring_a_warning(step):
    series = pd.Series(P, pd.period_range("2000", periods=40, freq=step))
    with warnings.catch_warnings(action="error"):
        solve(series, Hankel(3), 2)
    for call in lambda p: solve(p, Hankel(3), 2), lambda p: fit_exponentials(p, 2):
        with pytest.warns(UserWarning, match="not evenly spaced"):
            call(series.drop(series.index[20]))


def test_columns_that_a_hankel_matrix_joins_bring_a_warning():
    frame = pd.DataFrame({"a": P, "b": P})
    for call in lambda p: solve(p, Hankel(3), 2), lambda p: solve_many([p], Toeplitz(3), 2):
        with pytest.warns(UserWarning, match="the 2 columns of the DataFrame are joined end to end"):
            call(frame)
        with warnings.catch_warnings(action="error"):
            call(frame[["a"]])


def test_absent_dates_bring_a_warning():
    with pytest.warns(UserWarning, match="not evenly spaced") as caught:
        solve(pd.Series(P, DAYS).dropna(), Hankel(3), 2)
    assert caught[0].filename == __file__


@pytest.mark.parametrize("frequency", ["B", "MS", "h"])
def test_calendar_steps_are_even(frequency):
    index = pd.DatetimeIndex(list(pd.date_range("2024-03-30", periods=40, freq=frequency, tz="Europe/Paris")))
    with warnings.catch_warnings(action="error"):
        assert solve(pd.Series(P, index), Hankel(3), 2).p.index.equals(index)


def test_the_gaps_in_the_mauna_loa_record_are_filled_better_than_by_straight_lines():
    path = Path(__file__).parents[1] / "examples" / "co2.csv"
    co2 = pd.read_csv(path, comment="#", index_col="date", parse_dates=True)["co2"]
    held_back = np.arange(len(co2)) % 150 >= 132
    result = solve(co2.mask(held_back), Hankel(7), 6)
    ours, lines = (
        ((fill - co2)[held_back] ** 2).mean() for fill in (result.p, co2.mask(held_back).interpolate())
    )
    assert result.converged and ours < 0.8**2 < lines
