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
