"""From a test of a plant to a simulation of it."""

import json
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import signal

import slra_cy
from legacy_tests import hosts
from tests.cli.running import facts, run, shown, write

pytestmark = pytest.mark.slow

T = 2.0 * np.arange(200)
U = np.where(T < 40, 30.0, 50)
Y = 35 - 14 * np.exp(-np.maximum(T - 50, 0) / 40) + np.random.default_rng(0).normal(0, 0.02, 200)
NEW = np.repeat([40.0, 80, 20], 30)


@pytest.fixture(autouse=True)
def data(in_an_empty_folder):
    write("step.csv", ["time (s),heater,temperature"], np.c_[T, U, Y])
    write("new.csv", ["time (s),note,Heater"], zip(T, ["a"] * 90, NEW, strict=False))


def test_a_step_test_gives_its_gain_time_constant_and_dead_time():
    done = run("system step.csv --inputs heater --plot model.png")
    gain, lag = shown(done, "static gain").split()[3], shown(done, "poles").split()
    assert abs(float(gain) - 0.7) < 0.002 and abs(float(lag[2]) - 40) < 0.3 and lag[-1] == "s"
    assert shown(done, "delay") == "heater 10 s (5 samples)" and not done.stderr


@pytest.mark.parametrize(
    ("options", "keywords"),
    [
        ("--order 2 --delay 3 --stable", {"order": 2, "delay": 3, "stable": True}),
        ("--delay 8s --drift --feedthrough", {"delay": 4, "drift": True, "feedthrough": True}),
        ("--delay 0 --no-offset --order 1", {"delay": 0, "offset": False, "order": 1}),
    ],
)
@pytest.mark.filterwarnings("ignore:a few samples are far out")  # as they are under a wrong delay
def test_the_options_of_fit_system(options, keywords):
    expected = slra_cy.fit_system(U, Y, dt=2, **keywords)
    found = facts(f"system step.csv --inputs heater {options}")
    assert (found["cost"], found["gain"], found["delay"]) == (
        expected.cost,
        expected.gain.tolist(),
        [keywords["delay"]],
    )


@pytest.mark.parametrize("name", ["model.mat", "model.npz", "saved.mat"])
@pytest.mark.parametrize("start", ["rest", "steady"])
def test_a_saved_model_simulates_new_inputs(name, start):
    model = slra_cy.fit_system(U, Y, dt=2)
    model.save(name) if name == "saved.mat" else run(f"system step.csv --inputs heater -o {name}")
    found = facts(f"simulate {name} new.csv --initial-state {start} -o out.csv --plot out.png")
    np.testing.assert_array_equal(found["y"], model.simulate(NEW, start))
    np.testing.assert_array_equal(
        np.loadtxt("out.csv", delimiter=",", skiprows=1), np.c_[T[:90], NEW, found["y"]]
    )


def test_python_loads_the_model():
    found = facts("system step.csv --inputs heater -o model.mat")
    model = slra_cy.load("model.mat")
    assert (model.gain.tolist(), model.input_names, model.dt) == (found["gain"], ("heater",), 2)


def test_measured_outputs_are_compared():
    write("later.csv", ["temperature,heater"], np.c_[Y, U][30:])
    run("system step.csv --inputs heater -o model.mat")
    done = run("simulate model.mat later.csv")
    assert "every 2 s (by the model)" in done.stdout and "with --initial-state fitted" in done.stdout
    assert facts("simulate model.mat later.csv")["simulation_fit"][0] < 50
    assert facts("simulate model.mat later.csv --initial-state fitted")["simulation_fit"][0] > 98


def test_files_without_names():
    write("bare.csv", [], np.c_[Y, U])
    write("inputs.csv", [], np.c_[NEW])
    run("system bare.csv --inputs 2 -o model.mat")
    assert facts("simulate model.mat bare.csv")["simulation_fit"][0] > 98
    done = run("simulate model.mat inputs.csv --json")
    assert (
        json.loads(done.stdout)["y"] == slra_cy.load("model.mat").simulate(NEW).tolist() and not done.stderr
    )


@pytest.mark.parametrize(
    ("head", "rows", "options", "status", "message"),
    [
        ("time (s),heater", np.c_[T[:90] / 2, NEW], "", 1, "every 1 s, but the model needs one every 2 s"),
        ("valve,pump", np.c_[NEW, NEW[::-1]], "", 1, "the model needs heater; give --inputs"),
        ("temperature", np.c_[NEW], "", 1, "the model needs heater"),
        ("heater", np.c_[NEW], "--initial-state fitted", 1, "has no measured outputs"),
        ("heater", np.c_[NEW], "-o model.mat", 2, "would replace"),
        ("power", np.c_[NEW], "", 0, "power: taken by position to be heater"),
    ],
)
def test_inputs_that_do_not_suit_the_model(head, rows, options, status, message):
    run("system step.csv --inputs heater -o model.mat")
    write("other.csv", [head], rows)
    assert message in run(f"simulate model.mat other.csv {options}", status).stderr


def test_a_missing_input_keeps_its_value():
    write("gaps.csv", ["heater,temperature"], np.c_[np.where(np.isin(T, [0, 100, 102]), np.nan, U), Y])
    done = run("system gaps.csv --inputs heater --json")
    assert (
        json.loads(done.stdout)["cost"] == slra_cy.fit_system(U, Y).cost
        and "lack 3 values, the first of heater near line 2" in done.stderr
    )


def plant(u):
    y = signal.lfilter([0, 0.05], [1, -0.95], u)
    write("plant.csv", ["u,y"], np.c_[u + 10, y + 300 + np.random.default_rng(1).normal(0, 0.002, len(u))])
    return y


def test_centring_is_doubted_only_where_the_mean_is_no_operating_point():
    wiggle = np.random.default_rng(0).normal(0, 0.3, 3000)
    for u, is_doubted in (U - 30, True), (wiggle[:100] + np.linspace(0, 4, 100), True), (wiggle, False):
        plant(u)
        assert (
            run("ident plant.csv --inputs u --lag 1 --center").stderr.count("no operating point")
            == is_doubted
        )


def test_a_centred_model_simulates_about_the_means():
    plant(np.random.default_rng(0).normal(0, 0.3, 3000))
    run("ident plant.csv --inputs u --lag 1 --center --exact-inputs -o model.mat")
    assert facts("simulate model.mat plant.csv --initial-state fitted")["simulation_fit"][0] > 90


def test_a_model_without_inputs_or_a_damaged_one_is_refused():
    run("ident step.csv --outputs temperature --lag 1 -o free.npz")
    assert "without inputs" in run("simulate free.npz new.csv", 1).stderr
    run("system step.csv --inputs heater -o model.mat")
    Path("model.mat").write_bytes(Path("model.mat").read_bytes()[:-9])
    assert "damaged" in run("simulate model.mat new.csv", 1).stderr
    run("approximate step.csv -c temperature -r 2 -o fit.npz")
    assert "holds no saved model" in run("simulate fit.npz new.csv", 1).stderr


def two_inputs():
    u = np.random.default_rng(0).normal(size=(100, 2))
    write(
        "two.csv",
        ["t (s),steam [%],feed [l/s],y"],
        np.c_[T[:100], u, signal.lfilter([0, 1], [1, -0.5], u @ [1, -3]) + 9],
    )
    run("system two.csv --inputs steam,feed -o model.mat")
    return u, slra_cy.load("model.mat").simulate(u)


def test_names_match_without_their_units_but_not_with_others():
    u, expected = two_inputs()
    write("bare.csv", ["Feed,steam"], u[:, ::-1])
    write("other.csv", ["steam [%],feed [l/min]"], u)
    np.testing.assert_allclose(facts("simulate model.mat bare.csv")["y"], expected, 1e-12)
    np.testing.assert_allclose(slra_cy.load("model.mat").simulate(pd.read_csv("bare.csv")), expected, 1e-12)
    assert "has feed [l/min] for feed [l/s]" in run("simulate model.mat other.csv", 1).stderr
    with pytest.raises(slra_cy.InputError, match="convert its unit"):
        slra_cy.load("model.mat").simulate(pd.read_csv("other.csv"))


def test_another_step_is_told_of():
    model = slra_cy.fit_system(U, Y, dt=2)
    with warnings.catch_warnings(action="error"):
        for index in None, T[:90], pd.to_timedelta(T[:90], "s"), pd.to_timedelta(T[:90], "min"):
            model.simulate(pd.Series(NEW, index))
    for index in 2 * T[:90], pd.date_range("2024", periods=90, freq="10s"):
        with pytest.warns(UserWarning, match="but the model one of 2"):
            model.simulate(pd.Series(NEW, index))
    slra_cy.fit_system(U, Y).save("bare.mat")
    assert "does not know its step" in run("simulate bare.mat new.csv").stderr


@pytest.mark.parametrize("command", ["system", "ident --lag 1 --center"])
@pytest.mark.parametrize("host", ["octave", "r"])
def test_octave_and_r_load_the_model(host, command, tmp_path):
    u = two_inputs()[0]
    run(f"{command} two.csv --inputs steam,feed -o model.npz")
    write("u.csv", [], u)
    if host == "octave":
        code = "[sys, m] = slra_load('model.npz'); printf('%.17g ', slra_simulate(m, csvread('u.csv')))"
        printed = hosts.octave().run(code, cwd=tmp_path)
    else:
        code = """library(Rslra); m <- slra_load('model.npz'); stopifnot(sd(residuals(m)) < 0.3)
            cat(sprintf('%.17g ', predict(m, read.csv('two.csv', check.names = FALSE)[3:2])$y))"""
        printed = hosts.rscript().run(code, cwd=tmp_path)
    np.testing.assert_allclose(
        np.array(printed.split(), float), np.ravel(facts("simulate model.npz two.csv")["y"]), 1e-12
    )
