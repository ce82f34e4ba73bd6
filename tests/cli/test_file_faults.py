"""Files that are easily misread, each with the result that it must give."""

import datetime
import subprocess
from pathlib import Path

import numpy as np
import pytest
from scipy import signal
from scipy.io import savemat

from legacy_tests import hosts
from tests.cli.running import facts, run, shown, write
from tests.cli.test_commands import PROGRAM

pytestmark = pytest.mark.slow

T = np.arange(60) / 10
DECAY, WAVE = np.exp(-T / 2), np.sin(3 * T)
Y = np.sin(0.3 * np.arange(40)).round(4)


def experiment(seed):
    u, first, second = np.random.default_rng(seed).normal(size=(3, 200))
    level, flow = signal.lfilter([0, 1], [1, -0.8], u), signal.lfilter([0, 0.3], [1, 0.5], u)
    return u, level + 0.01 * first, flow + 0.01 * second


@pytest.mark.parametrize(
    "command", ["ident --lag 1", "ident --lag 1 --outputs level,flow", "system --order 2"]
)
def test_experiments_are_matched_by_name(command):
    write("a.csv", ["valve,level,flow"], np.c_[experiment(0)])
    write("b.csv", ["Flow,valve,level"], np.c_[experiment(1)][:, [2, 0, 1]])
    found = facts(f"{command} a.csv b.csv --inputs valve")
    np.testing.assert_allclose(found["poles"]["real"], [0.8, -0.5], atol=0.005)
    assert found["fit"] > 97.5 and found["outputs"] == ["level", "flow"]


def test_experiments_that_do_not_match_are_told_of():
    w = np.c_[experiment(0)]
    write("a.csv", ["t,valve,level,flow"], np.c_[np.arange(200), w])
    write("renamed.csv", ["t,valve,height,rate"], np.c_[np.arange(200), w])
    write("mixed.csv", ["t,valve,flow,height"], np.c_[np.arange(200), w])
    write("slow.csv", ["t,valve,level,flow"], np.c_[2 * np.arange(200), w])
    line = "ident --inputs valve --lag 1 a.csv "
    assert "taken by position to be valve, level, flow" in run(line + "renamed.csv").stderr
    assert "has valve, flow, height where a.csv has valve, level, flow" in run(line + "mixed.csv", 1).stderr
    assert "slow.csv: has a sample every 2, but a.csv every 1" in run(line + "slow.csv", 1).stderr


def test_a_current_is_no_clock():
    write("rc.csv", ["t,U,I"], np.c_[T, 5 * DECAY, 0.5 * DECAY])
    found = facts("approximate rc.csv -r 1 -o o.csv")
    assert (found["columns"], found["time_column"], found["left_out"]) == (["U", "I"], "t", [])
    np.testing.assert_allclose(found["decays"], [0.5])
    assert Path("o.csv").read_text().split()[0] == "t,U,I"


def test_a_count_is_no_clock():
    write("n.csv", ["day,N,err"], zip(range(60), 1000 * DECAY, (1000 * DECAY) ** 0.5, strict=True))
    assert facts("approximate n.csv -r 1")["columns"] == ["N", "err"]


def test_years_and_months_are_no_data():
    rows = ((1990 + k // 12, k % 12 + 1, round(1990 + (k + 0.5) / 12, 3), WAVE[k]) for k in range(60))
    write("calendar.csv", [], rows, ";")
    done = run("approximate calendar.csv -r 3")
    assert shown(done, "data") == "column 4: 60 samples" and shown(done, "left out") == "column 3 (time)"
    assert shown(done, "time").startswith("column 1, column 2: from 1990-01-01 to 1994-12-01")


def test_the_row_numbers_of_a_filtered_table_show_its_gaps():
    write("filtered.csv", [",y"], ((k, WAVE[k]) for k in range(60) if k % 5))
    found = facts("approximate filtered.csv -r 3")
    assert (found["columns"], found["samples"], found["missing"]) == (["y"], 59, 11) and found["cost"] < 1e-20


def two_rows():
    write("file", ["X,CH1,CH2", "Second,Volt,Volt"], np.c_[T[:40], Y, 2 * Y])
    return "", ["CH1", "CH2"], 0.1


def commented():
    write("file", ["#STEP WVHT PRES", "#n m hPa"], zip(range(40), Y, 2 * Y, strict=True), " ")
    return "-c WVHT", ["WVHT"], 1


def tektronix():
    beside = [("Record Length", 40), ("Sample Interval", 0.1), ("Source", "CH1")] + [("", "")] * 37
    write("file", [], ((*beside[k], "", T[k], Y[k], "") for k in range(40)))
    return "", ["column 5"], 0.1


def labview():
    head = ["Writer_Version\t2", "***End_of_Header***\t", "Channels\t2\t\t", "Samples\t40\t40\t"]
    head += ["Y_Unit_Label\tN\tV\t", "***End_of_Header***\t\t\t", "X_Value\tforce\tsignal\tComment"]
    write("file", head, (("", y, 2 * y) for y in Y), "\t")
    return "", ["force", "signal"], 1


def struct():
    savemat("file", {"run": {"y": Y}}, appendmat=False)
    return "", ["run.y"], 1


@pytest.mark.parametrize("layout", [two_rows, commented, tektronix, labview, struct])
def test_an_instruments_layout(layout):
    options, columns, dt = layout()
    done = run(f"approximate file -r 2 {options}")
    found = facts(f"approximate file -r 2 {options}")
    assert (found["columns"], found["samples"], done.stderr) == (columns, 40, "")
    np.testing.assert_allclose(found["frequencies"], [0.3 / (2 * np.pi * dt)], 1e-4)


@pytest.mark.parametrize("mark", [-999, 9.9e37])
def test_a_sentinel_is_a_missing_sample(mark):
    write("s.csv", ["y"], ([mark if k in (50, 120) else np.sin(0.3 * k)] for k in range(200)))
    done = run("approximate s.csv -r 2")
    assert "period 20.94 samples" in done.stdout and f"line 52, y: {mark:g} (2 times in all)" in done.stderr


def test_dates_that_begin_with_a_short_year():
    times = [datetime.datetime(2024, 7, 20) + datetime.timedelta(hours=h) for h in range(96)]
    write("d.csv", ["date,temp"], ((f"{t:%y/%m/%d %H:%M:%S}", np.sin(t.hour * np.pi / 12)) for t in times))
    done = run("approximate d.csv -r 2 --gaps fill -o o.csv")
    assert shown(done, "data") == "temp: 96 samples" and "period 24 h" in done.stdout
    assert shown(done, "time") == "date: from 2024-07-20 00:00:00 to 2024-07-23 23:00:00, every hour"
    assert Path("o.csv").read_text().splitlines()[1].startswith("24/07/20 00:00:00,")


@pytest.mark.parametrize("how", ["redirected", "piped"])
def test_standard_input_is_not_replaced(how):
    (path := Path("data.csv")).write_bytes(data := b"y\n1\n2.1\n3.9\n8.2\n16\n")
    with path.open("rb") as file:
        source = {"stdin": file} if how == "redirected" else {"input": data}
        done = subprocess.run(
            [PROGRAM, *["approximate", "-", "-r", "1", "-o", "data.csv"]], capture_output=True, **source
        )
    assert done.returncode == 2 and b"would replace the data" in done.stderr and path.read_bytes() == data
    run("approximate - -r 1 -o data.csv", input="1\n2\n4\n")
    assert path.read_bytes() != data


def test_octave_computes_with_a_mat_file_and_reads_its_names():
    hosts.need("octave-cli")
    days = np.datetime64("2024-01-01") + np.arange(40)
    write(
        "a.csv", ["day,inlet °C,outlet"], zip(days, Y + 0.01 * np.sin(np.arange(40) ** 2), 2 * Y, strict=True)
    )
    cost = facts("approximate a.csv -r 2 -o fit.mat")["cost"]
    gain = facts("system a.csv --inputs outlet --order 0 --delay 0 -o model.mat")["gain"][0][0]
    script = """m = load('fit.mat'); s = load('model.mat');
        printf('%.17g|%.17g|%s|%s|%s|%s', m.cost / m.samples, s.gain / s.samples, cellstr(m.columns){:},
               m.time(end, :), cellstr(s.outputs){1})"""
    output = subprocess.check_output(["octave-cli", "--norc", "--no-history", "--eval", script]).decode()
    first, second, *texts = output.split("|")
    assert (float(first), float(second)) == (cost / 40, gain / 40)
    assert texts == ["inlet °C", "outlet", "2024-02-09", "inlet °C"]
