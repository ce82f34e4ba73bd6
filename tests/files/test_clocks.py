"""Which columns tell the time, and the step that they or the header give."""

import numpy as np
import pandas as pd
import pytest

from slra_cy.files.table import FileError
from tests.files.reading import notes, series

pytestmark = pytest.mark.slow

K = np.arange(40)
Y = np.sin(K).round(4)
DAYS = pd.date_range("2024-01-01", periods=40)


def text(head="", **columns):
    return head + pd.DataFrame(columns).to_csv(index=False)


@pytest.mark.parametrize("name", ["I", "T", "N", "n", "x"])
@pytest.mark.parametrize("values", [np.exp(-K / 9), 20 + np.sqrt(K), Y], ids=["falling", "rising", "waving"])
def test_a_measurement_is_no_clock(name, values):
    found = series(text(**{name: values, "y": Y}))
    assert found.names == [name, "y"] and found.clock is None


@pytest.mark.parametrize("name", ["rise time", "hours"])
def test_a_duration_is_a_clock_only_if_it_rises_and_then_its_unevenness_is_told(name):
    assert series(text(**{name: Y, "y": Y})).names == [name, "y"]
    assert "not evenly spaced" in notes(series(text(**{name: 20 + np.sqrt(K), "y": Y})))


@pytest.mark.parametrize(
    ("content", "dt", "unit"),
    [
        (text(**{"Time (ms)": 5 * K, "y": Y}), 0.005, "s"),
        (text(time_h=K / 2, y=Y), 0.5, "h"),
        (text(timestamp=1.7e12 + 20 * K, y=Y), 0.02, "s"),
        (text(year=1980 + K, y=Y), 1, "year"),
        (text(date=DAYS, y=Y), 1, "day"),
        (text(t=K / 4, y=Y), 0.25, ""),
        (text(index=K, y=Y), 1, "sample"),
        (text("# Sample rate: 2 kHz\n", index=K, y=Y), 0.0005, "s"),
        (text("Sample Interval,4e-9\n\n", y=Y), 4e-9, "s"),
        (text('# {"sync interval": 2, "sampling rate": 1000}\n', y=Y), 0.001, "s"),
        (text(**{"t in ms": K, "y": Y}), 0.001, "s"),
        (text(time=DAYS[0] + pd.to_timedelta(K // 4, "s"), fractional_seconds=K % 4 / 4, y=Y), 0.25, "s"),
        (text(time=DAYS[0] + pd.to_timedelta(K // 4, "s"), ms=K % 4 * 250, y=Y), 0.25, "s"),
        (text(date=DAYS, d=DAYS.day_of_week, y=Y), 1, "day"),
        (text(date=DAYS, duration="1 Hr", y=Y), 1, "day"),
        (text(time=1200 + K // 6 * 100 + K % 6 * 10, y=Y), 600, "s"),
        (text(time=100 * K, y=Y), 100, ""),
        (text(**{"in s": K, "y": Y}), 1, "s"),
        (text(date=45292 + K, y=Y), 1, "day"),
    ],
    ids=range(19),
)
def test_the_step_and_its_unit(content, dt, unit):
    found = series(content)
    assert (found.names, found.dt, found.unit, notes(found)) == (["y"], pytest.approx(dt), unit, "")


def test_milliseconds_may_be_a_measurement():
    assert series(text(date=DAYS, ms=(50 + 10 * Y).round(), y=Y)).names == ["ms", "y"]


def test_a_nameless_column_that_may_be_an_uneven_time_is_doubted():
    content = text(t=2002 + np.cumsum(1.5 + Y) / 12, y=Y).partition("\n")[2]
    assert "give --time 1" in notes(series(content)) and not notes(series(content, time="none"))


def test_row_numbers_do_not_hide_dates_that_cannot_be_read():
    found = series(text(index=K, date=DAYS.where(K != 5), y=Y))
    assert notes(found).startswith("date cannot be read as times") and "give line 7 its time" in notes(found)


def test_a_first_row_of_codes_is_doubted():
    content = "7,1000\n" + text(t=20 + K / 4, y=Y).partition("\n")[2]
    assert "line 1 is out of step" in notes(series(content, gaps="fill"))
    assert not notes(series(content, header_line=1))


def test_the_user_names_the_clock_or_says_there_is_none():
    content = text(t=K, y=Y, depth=5 * K)
    assert (series(content, time="depth").dt, series(content, time="depth").names) == (5, ["y"])
    assert series(content, time="none").names == ["t", "y", "depth"]
    assert series(content, dt=(3, "min")).dt == 3
    with pytest.raises(FileError, match="t is also given as data"):
        series(content, ["t"], time="t")


@pytest.mark.parametrize("form", ["%d/%m/%y", "%m/%d/%y", "%y/%m/%d", "%d-%m-%Y", "%m-%d-%Y"])
def test_of_several_readings_the_even_one_is_taken(form):
    found = series(text(date=DAYS.strftime(form), y=Y))
    assert (found.times() == DAYS).all() and not notes(found)


def test_two_even_readings_are_doubted_until_a_format_settles_them():
    content = text(date=DAYS[:9].strftime("%m/%d/%Y"), y=Y[:9])
    assert "give --date-format" in notes(series(content))
    settled = series(content, date_format="%d/%m/%Y")
    assert (settled.dt, settled.unit, notes(settled)) == (1 / 12, "year", "")


def test_a_format_of_the_users_own():
    assert (series(text(day=DAYS.strftime("%j of %Y"), y=Y), date_format="%j of %Y").times() == DAYS).all()


def test_the_newest_row_may_come_first():
    found = series(text(date=DAYS[::-1], y=Y[::-1]))
    assert (found.values[:, 0] == Y).all() and "runs backwards" in notes(found)


def test_weekends_are_no_gaps_in_a_record_of_working_days():
    content = text(date=pd.bdate_range("2024-01-01", periods=40), y=Y)
    assert (len(series(content).values), series(content).unit) == (40, "working day")
    assert len(series(content, gaps="fill").values) == 54


def test_times_with_too_few_digits_are_not_taken_for_gaps():
    with pytest.raises(FileError, match="--gaps ignore"):
        series(text(t=np.round(K * 1.25), y=Y))


def test_a_nameless_clock_after_the_row_numbers():
    found = series("\n".join(f"{k} {7e8 + 1800 * k} {y}" for k, y in enumerate(Y)))
    assert (found.names, found.dt) == (["column 3"], 1800)


def test_a_variable_on_each_row():
    found = series("\n".join(",".join(map(str, row)) for row in (Y, 2 * Y)), transpose=True)
    np.testing.assert_array_equal(found.values, np.c_[Y, 2 * Y])
