"""`approximate` in the user's terms."""

import csv
from pathlib import Path

import numpy as np
import pytest
from scipy.io import loadmat

import slra_cy
from tests.cli.running import facts, run, shown, write

pytestmark = pytest.mark.slow

EXAMPLES = Path(__file__).parents[2] / "examples"
T = np.arange(300) / 1000
NOISE = np.random.default_rng(0).normal(0, 0.02, (2, 300))
RING = 2 + 3 * np.exp(-8 * T) * np.cos(2 * np.pi * 50 * T) + NOISE[0]


@pytest.fixture(autouse=True)
def data(in_an_empty_folder):
    write("ring.csv", ["Time (ms),U (V)"], zip(range(300), RING, strict=True))
    write("bare.csv", [], np.c_[RING])


def test_carbon_dioxide_has_a_trend_and_a_yearly_cycle():
    Path("co2.csv").write_bytes((EXAMPLES / "co2.csv").read_bytes())
    done = run("approximate co2.csv --plot co2.png")
    _, period, unit, *_ = shown(done, "cycles").split()
    assert abs(float(period) - 1) < 0.002 and unit.startswith("year")
    assert shown(done, "trend").startswith("growth time") and Path("co2.png").stat().st_size > 50_000


@pytest.mark.parametrize(
    "source", ["ring.csv", "bare.csv --dt 0.001", "bare.csv --dt 1ms", "bare.csv --dt 1kHz"]
)
def test_modes_come_in_hertz_with_their_errors(source):
    expected, found = slra_cy.fit_exponentials(RING, dt=0.001), facts(f"approximate {source}")
    assert (found["rank"], found["time_unit"]) == (3, "s")
    for name, errors in expected.errors._asdict().items():
        np.testing.assert_allclose(
            [found[name], found[f"{name}_error"]], [getattr(expected, name), errors], 1e-9
        )
    done = run(f"approximate {source}")
    assert "frequency (Hz)" in shown(done, "modes") and shown(done, "cycles").startswith("period 20 ms")


@pytest.mark.parametrize(
    ("options", "keywords"),
    [
        ("--modes undamped -r 3", {"modes": "undamped", "rank": 3}),
        ("--known-poles 1,0.5+0.5i", {"known_poles": [1, 0.5 + 0.5j]}),
        ("--known-periods 4ms,0.002 -r 6", {"known_poles": [np.exp(0.5j * np.pi), -1], "rank": 6}),
        ("--robust --noise-order 2", {"robust": True, "noise_order": 2}),
        (
            "-r 5 --starts 4 --seed 3 --workers 2 --effort quick",
            {"rank": 5, "starts": 4, "seed": 3, "effort": "quick"},
        ),
    ],
)
def test_the_options_of_fit_exponentials(options, keywords):
    expected, found = slra_cy.fit_exponentials(RING, **keywords), facts(f"approximate ring.csv {options}")
    assert found["cost"] == pytest.approx(expected.cost, 1e-9) and found["rank"] == expected.rank
    assert len(found["noise"]) == len(expected.noise)


@pytest.mark.parametrize("horizon", ["20", "20ms"])
def test_a_forecast_goes_on_below_the_fit(horizon):
    expected = slra_cy.fit_exponentials(RING, 3).forecast(20, 0.8)
    line = f"approximate ring.csv -r 3 --forecast {horizon} --level 0.8 -o "
    found = facts(line + "next.csv")
    header, *rows = csv.reader(Path("next.csv").read_text().splitlines())
    assert header == ["Time (ms)", "U (V)", "U (V) lower", "U (V) upper"]
    np.testing.assert_allclose(np.array(rows[300:], float), np.c_[np.arange(300, 320), *expected], 1e-9)
    run(line + "next.mat --plot next.pdf")
    assert loadmat("next.mat")["forecast_upper"].ravel().tolist() == found["forecast_upper"]


def test_outputs_keep_the_dates():
    months = np.datetime64("2020-01") + np.arange(48)
    write("m.csv", ["month,y"], zip(months, np.sin(np.arange(48) * np.pi / 6) + NOISE[0, :48], strict=True))
    found = facts("approximate m.csv --forecast 1year -o next.npz")
    assert (found["forecast_time"][-1], np.load("next.npz")["time"][0]) == ("2024-12-01", "2020-01-01")
    np.testing.assert_allclose(found["frequencies"], [1], atol=0.005)


def test_columns_with_poles_of_their_own():
    other = np.exp(-20 * T) + NOISE[1]
    write("two.csv", ["a,b"], np.c_[RING, other])
    fits = slra_cy.fit_exponentials(np.c_[RING, other], shared_poles=False)
    line = "approximate two.csv --no-shared-poles --forecast 3 -o fits.npz --plot fits.png"
    found = facts(line)
    assert found["rank"] == [3, 1] and found["costs"] == [fit.cost for fit in fits]
    assert found["decays"] == [[fits[0].decays[0], fits[1].decays[0]], [fits[0].decays[1], None]]
    np.testing.assert_array_equal(np.load("fits.npz")["p"][:, 1], fits[1].p)
    assert run(line).stdout.count("chosen from the data") == 2


def test_noise_has_no_modes():
    write("noise.csv", [], np.c_[NOISE[1]])
    done = run("approximate noise.csv --forecast 2 -o none.mat --plot none.png")
    assert shown(done, "modes") == "none stands out from the noise"


def test_a_weight_that_fixes_a_sample():
    weights = np.where(np.arange(300) == 7, 1e20, 1)
    write("w.csv", ["y,w"], np.c_[RING, weights])
    expected = slra_cy.solve(RING, slra_cy.Hankel(4), 3, weights=np.where(weights > 1, np.inf, 1))
    assert facts("approximate w.csv -r 3 --weights w")["cost"] == pytest.approx(expected.cost, 1e-6)


def test_advice_names_options():
    assert "Raise --noise-order" in shown(run("approximate ring.csv -r 1"), "note")


def test_the_advice_for_a_quiet_start_finds_the_modes():
    write("scope.csv", ["t (s),U"], np.c_[np.arange(-40, 300) / 1000, np.append(2 + NOISE[1, :40], RING)])
    assert run("approximate scope.csv -r 3").stderr.count("quiet") == 1
    advice = run("approximate scope.csv -r 3").stderr.partition("For a ring-down, give ")[2].splitlines()[0]
    assert facts(f"approximate scope.csv {advice}")["cost"] == slra_cy.fit_exponentials(RING).cost


@pytest.mark.parametrize(
    ("times", "part"),
    [
        (None, "--from 11 --to 20"),
        (None, "--from 0.1 --to 0.19 --dt 0.01"),
        (np.arange(40) / 3, "--from 3.3333 --to 6.3333"),
        (np.datetime64("2024-01-22") + np.arange(40), "--from 2024-02 --to 2024-02-10"),
        (np.datetime64("2024-01-01T04:00") + 60 * np.arange(40), "--from 2024-01-01T14:00 --to 2024-01-01"),
        ([f"{(23 + (45 + k) // 60) % 24}:{(45 + k) % 60:02}" for k in range(40)], "--from 23:55 --to 00:04"),
    ],
    ids=["samples", "a step", "numbers", "days", "hours", "midnight"],
)
def test_a_part_of_the_record(times, part):
    columns = [RING[:40]] if times is None else [times, RING[:40]]
    write("all.csv", ["y" if times is None else "time,y"], zip(*columns, strict=True))
    assert (
        facts(f"approximate all.csv -r 1 {part} -o part.csv")["cost"]
        == slra_cy.fit_exponentials(RING[10:20], 1).cost
    )
    assert len(Path("part.csv").read_text().splitlines()) == 11


def test_a_part_that_is_not_there_and_a_step_that_is_not_the_files():
    assert "the times run from 0 to 299" in run("approximate ring.csv --from 500", 1).stderr
    assert "not written as this file's times are" in run("approximate ring.csv --to noon", 1).stderr
    assert "--dt is 1000 s, where the file has 1 ms" in run("approximate ring.csv -r 3 --dt 1000").stderr
