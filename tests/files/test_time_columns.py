"""Every way to write the time shows the absent rows, and is written back in a form that reads again."""

import io
import re

import numpy as np
import pandas as pd
import pytest

from slra_cy.files.table import FileError
from tests.files.reading import notes, series

pytestmark = pytest.mark.slow

Y = np.sin(np.arange(30.0)).round(4)
KEPT = ~np.isin(np.arange(30), [10, 11, 12, 21])
GAPPY = np.where(KEPT, Y, np.nan)[:, None]
HOURS, DAYS, WEEKS, MONTHS, ENDS, QUARTERS = (
    pd.date_range("2020-12-31 12:00" if step == "h" else "2020-01-01", periods=30, freq=step)
    for step in ("h", "D", "W-MON", "MS", "ME", "QS")
)
HALVES = pd.date_range("2020-12-31 14:00", periods=30, freq="30min")
TIMES = {
    "2020Q1": {"date": QUARTERS.to_period("Q")},
    "Q1 2020": {"date": [f"Q{t.quarter} {t.year}" for t in QUARTERS]},
    "2020M01": {"date": MONTHS.strftime("%YM%m")},
    "weeks": {"date": WEEKS.strftime("%G-W%V")},
    "UTC": {"date": HOURS.strftime("%Y-%m-%d %H:%M:%S UTC")},
    "packed hours": {"date": HOURS.strftime("%Y%m%d%H")},
    "day first": {"date": DAYS.strftime("%d.%m.%Y")},
    "month ends": {"date": ENDS},
    "elapsed": {"time": pd.to_timedelta(np.arange(30), "min")},
    "year and month": {"year": MONTHS.year, "month": MONTHS.month},
    "month names": {"year": MONTHS.year, "month": MONTHS.strftime("%b")},
    "year and quarter": {"year": QUARTERS.year, "quarter": QUARTERS.quarter},
    "down to hours": {"year": HOURS.year, "month": HOURS.month, "day": HOURS.day, "hour": HOURS.hour},
    "0100 UTC": {"date": HOURS.strftime("%Y/%m/%d"), "hora": HOURS.strftime("%H%M UTC")},
    "hhmm": {"year": HALVES.year, "doy": HALVES.day_of_year, "x": 100 * HALVES.hour + HALVES.minute},
    "hhmmss": {"date": HALVES.date, "time": HALVES.strftime("%H%M%S")},
}


@pytest.mark.parametrize("name", TIMES)
def test_absent_rows_are_seen_and_filled(name):
    frame = pd.DataFrame(TIMES[name] | {"y": Y})
    whole = series(frame.to_csv(index=False))
    found = series(frame[KEPT].to_csv(index=False))
    assert re.fullmatch(r"line 12: .* jumps by 4 steps; 4 absent rows in all .*", notes(found))
    np.testing.assert_array_equal(found.values, GAPPY)
    labels = dict(found.labels())
    assert list(labels) == list(TIMES[name]) and (found.times() == whole.times()).all()
    assert (series(pd.DataFrame(labels | {"y": Y}).to_csv(index=False)).times() == whole.times()).all()
    assert not notes(series(frame[KEPT].to_csv(index=False), gaps="fill"))


@pytest.mark.parametrize("name", TIMES)
def test_the_times_go_on_for_a_forecast(name):
    frame = pd.DataFrame(TIMES[name] | {"y": Y})
    labels = dict(series(frame[:20].to_csv(index=False)).labels(10))
    written, whole = (series(each.to_csv(index=False)) for each in (pd.DataFrame(labels | {"y": Y}), frame))
    assert (written.times() == whole.times()).all()


@pytest.mark.parametrize("minutes", [30, 15, 10, 5])
def test_the_numbered_periods_of_a_day(minutes):
    times = pd.date_range("2021-06-01", "2021-06-05", freq=f"{minutes}min")[:-1]
    periods = (60 * times.hour + times.minute) // minutes + 1
    frame = pd.DataFrame({"date": times.date, "p": periods, "y": np.sin(periods)})
    found = series(frame.drop(7).to_csv(index=False))
    assert found.names == ["y"] and (found.times() == times).all()
    np.testing.assert_array_equal(dict(found.labels())["p"], periods)


@pytest.mark.parametrize("form", ["%Y %m %d %H %M", "%Y %j %m %d %H %M", "%Y %j %H %M"])
@pytest.mark.parametrize("day", ["2016-01-01", "2016-01-05", "2016-07-20"])
def test_a_nameless_calendar_of_a_single_day(form, day):
    times = pd.date_range(day, periods=144, freq="10min")
    found = series("\n".join(f"{time:{form}} {np.sin(k):.4f}" for k, time in enumerate(times)))
    assert (found.times() == times).all() and len(found.names) == 1 and not notes(found)


@pytest.mark.parametrize("zone", ["Europe/Berlin", "America/Chicago", "Australia/Sydney"])
@pytest.mark.parametrize("step", ["h", "30min"])
def test_summer_time_adds_no_rows_but_an_absent_hour_does(zone, step):
    times = pd.date_range("2021-01-01", "2021-12-31", freq=step, tz=zone).tz_localize(None)
    y = np.sin(np.arange(len(times))).round(4)
    y[(times >= "2021-08-03 02:00") & (times < "2021-08-03 03:00")] = np.nan
    found = series(pd.DataFrame({"time": times, "y": y}).dropna().to_csv(index=False))
    np.testing.assert_array_equal(found.values[:, 0], y)
    assert "summer time" in notes(found) and "evenly" not in notes(found)


@pytest.mark.parametrize("step", ["h", "30min"])
def test_a_day_has_more_or_fewer_periods_when_the_clocks_change(step):
    days = pd.Series(pd.date_range("2021-03-01", "2021-11-30", freq=step, tz="Europe/London")[:-1].date)
    y = np.sin(np.arange(len(days))).round(4)
    found = series(pd.DataFrame({"date": days, "period": days.groupby(days).cumcount() + 1, "y": y}).to_csv())
    np.testing.assert_array_equal(found.values, y[:, None])
    assert "summer time" in notes(found) and "evenly" not in notes(found)


def test_years_and_weeks():
    weeks = pd.date_range("2021-01-04", periods=150, freq="7D").isocalendar()
    found = series(weeks[["year", "week"]].assign(y=np.sin(np.arange(150))).to_csv(index=False))
    assert (found.names, len(found.values), notes(found)) == (["y"], 150, "")
    assert (found.dt, found.unit) == (pytest.approx(7, rel=0.01), "day")


def test_a_repeated_row_is_not_summer_time():
    found = series(pd.DataFrame({"time": HOURS, "y": Y}).iloc[[0, 1, 2, *range(2, 30)]].to_csv(index=False))
    assert "summer time" not in notes(found) and "not evenly spaced" in notes(found)


def test_stray_rows_are_sorted_but_not_those_of_a_clock_that_was_set_back():
    frame = pd.DataFrame({"time": HOURS, "y": Y})
    content = frame.iloc[[0, 1, 2, 20, *range(3, 20), *range(21, 30)]].to_csv(index=False)
    np.testing.assert_array_equal(series(content).values[:, 0], Y)
    assert "line 6: time steps back, so the rows are sorted" in notes(series(content))
    assert series(content, gaps="ignore").values[3, 0] == Y[20]
    frame.loc[20:, "time"] -= pd.Timedelta("5h")
    np.testing.assert_array_equal(series(frame.to_csv(index=False)).values[:, 0], Y)


def test_dates_in_an_archive():
    file = io.BytesIO()
    np.savez(file, t=HOURS.values[KEPT], y=Y[KEPT])
    np.testing.assert_array_equal(series(file.getvalue(), gaps="fill").values, GAPPY)


def test_a_sheet_keeps_midnight_among_other_hours():
    file = io.BytesIO()
    pd.DataFrame({"time": HOURS, "day": DAYS, "y": Y}).to_excel(file, index=False)
    labels = dict(series(file.getvalue(), gaps="ignore").labels())
    assert labels["time"][12] == "2021-01-01 00:00:00" and labels["day"][0] == "2020-01-01"


@pytest.mark.parametrize(("times", "cause"), [({}, "no column"), ({"date": DAYS.strftime("%a %j")}, "date")])
def test_gaps_cannot_be_filled_without_times(times, cause):
    with pytest.raises(FileError, match=f"{cause} .* cannot place"):
        series(pd.DataFrame(times | {"y": Y}).to_csv(index=False), gaps="fill")
