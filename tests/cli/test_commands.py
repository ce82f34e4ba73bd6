import io
import json
import os
import subprocess
import sys
import sysconfig
import threading
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from scipy import signal
from scipy.io import loadmat

import slra_cy
from slra_cy.cli import report
from slra_cy.cli.group import group
from tests.cli.running import facts, run

pytestmark = pytest.mark.slow

PROGRAM = Path(sysconfig.get_path("scripts"), "slra-cy")
T = np.arange(80)
NOISE = np.random.default_rng(0).normal(0, 0.05, (2, 80))
LEVEL, FLOW = np.round([np.sin(0.4 * T), np.cos(0.4 * T)] + NOISE, 4)
LEVEL[30:34] = np.nan


@pytest.fixture(autouse=True)
def data(in_an_empty_folder):
    days = np.datetime64("2024-01-01") + T
    rows = [
        f"{day},{level},{flow},{1 + i % 3}"
        for i, (day, level, flow) in enumerate(zip(days, LEVEL, FLOW, strict=True))
    ]
    Path("data.csv").write_text("\n".join(["day,level,flow,weight", *rows]))


def test_approximate_gives_the_cost_of_solve():
    found = facts("approximate data.csv --rank 2 --columns level")
    expected = slra_cy.solve(LEVEL, slra_cy.Hankel(3), 2)
    assert found["cost"] == pytest.approx(expected.cost, 1e-12)
    np.testing.assert_allclose(found["kernel"], expected.kernel, atol=1e-8)
    assert (found["converged"], found["samples"], found["missing"]) == (True, 80, 4)
    np.testing.assert_allclose(np.abs(found["poles"]["imag"]), np.sin(0.4), atol=0.005)


def test_columns_share_their_poles_and_take_weights():
    expected = slra_cy.solve(
        np.c_[LEVEL, FLOW], slra_cy.MosaicHankel(3, [78, 78]), 2, weights=np.tile(1 + T % 3, 2)
    )
    found = facts("approximate data.csv --rank 2 --weights weight")
    assert (found["columns"], found["cost"]) == (["level", "flow"], pytest.approx(expected.cost, 1e-12))


def test_a_row_on_standard_input_is_one_series():
    found = facts("approximate - --rank 2", input=" ".join(map(str, FLOW)))
    assert found["cost"] == slra_cy.fit_exponentials(FLOW, 2).cost


def test_output_and_plot():
    expected = slra_cy.fit_exponentials(LEVEL, 2)
    for name in ("fit.csv", "fit.mat", "fit.npz"):
        assert name in run(f"approximate data.csv -r 2 -c 2 --output {name}").stdout
    header, *rows = (line.split(",") for line in Path("fit.csv").read_text().splitlines())
    assert (header, rows[31][0]) == (["day", "level"], "2024-02-01")
    for p in ([float(row[1]) for row in rows], loadmat("fit.mat")["p"][:, 0], np.load("fit.npz")["p"]):
        np.testing.assert_array_equal(p, expected.p)
    assert dict(np.load("fit.npz"))["cost"] == loadmat("fit.mat")["cost"] == expected.cost
    run("approximate data.csv -r 2 -c level,flow --plot fit.png")
    assert Path("fit.png").read_bytes().startswith(b"\x89PNG")


def test_a_result_that_has_not_converged_is_given_with_status_3():
    done = run("approximate data.csv -r 2 -c level --max-iterations 1 --json", status=3)
    assert json.loads(done.stdout)["converged"] is False and "iteration limit" in done.stderr


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("approximate absent.csv -r 2", 1, "absent.csv: cannot be read: No such file"),
        ("approximate . -r 2", 1, "cannot be read"),
        ("approximate data.csv -r 2 -c height", 1, "data.csv: --columns: there is no column 'height'"),
        ("approximate data.csv -r 2 -c day", 1, "day holds dates"),
        ("approximate data.csv -r 40 -c flow", 1, "--rank: is 40, which fits any 80 samples exactly"),
        ("approximate data.csv -r 39 -c level", 1, "the data: has too few known samples for rank 39"),
        ("approximate data.csv -r 2 --weights flow", 1, "line 6, flow: a weight must be 0 or more"),
        ("approximate data.csv -r 2 --encoding nope", 1, "not a known encoding"),
        ("approximate data.csv -r 2 --starts 2 --workers 0", 1, "--workers: must be at least 1"),
        ("approximate data.csv --forecast 2.5", 2, "neither a number of samples nor a time"),
        ("approximate data.csv --forecast 3parsecs", 2, "not a positive number with any unit of time"),
        ("approximate data.csv -r 2 --forecast 1e12", 1, "--forecast: "),
        ("approximate data.csv -c level --time none --forecast 2days", 2, "the file has none"),
        ("approximate data.csv --dt 0", 2, "not a positive number"),
        ("approximate data.csv --dt nan", 2, "not a positive number"),
        ("approximate data.csv --known-poles one", 2, "not a list of numbers"),
        ("approximate data.csv --known-periods 1day", 2, "at least two samples"),
        ("approximate data.csv -r 1 --known-poles 1,1", 1, "--rank: is 1, but counts the known poles"),
        ("approximate data.csv -c flow --noise-order 70", 1, "--noise-order: is 70"),
        ("approximate data.csv --time hour", 1, "--time: there is no column 'hour'"),
        ("approximate data.csv --date-format %H:%M", 1, "--date-format fits no column"),
        ("system data.csv", 2, "Give --inputs"),
        ("system data.csv --inputs flow --delay 1,2", 1, "--delay: "),
        ("simulate data.csv data.csv", 1, "MODEL: data.csv holds no saved model"),
        ("simulate absent.mat data.csv", 1, "absent.mat: No such file"),
        ("approximate data.csv -r 2.5", 2, "not a valid integer"),
        ("approximate data.csv -r 2 --decimal x", 2, "not one of comma, point"),
        ("approximate data.csv -r 2 -o fit.doc", 2, "must end in one of .csv"),
        ("approximate data.csv -r 2 -o no/fit.csv", 2, "does not exist"),
        ("approximate data.csv -r 2 -o ./data.csv", 2, "would replace the data"),
        ("smooth data.csv", 2, "No such command"),
    ],
)
def test_a_failure_is_one_line(line, status, message):
    done = run(line, status)
    assert message in done.stderr and done.stderr.count("\n") == 1 and not done.stdout
    assert os.listdir() == ["data.csv"]


def test_progress_shows_on_a_terminal_alone(monkeypatch):
    shown = threading.Event()

    class Terminal(io.StringIO):
        def isatty(self):
            return True

        def write(self, text):
            if "iteration 7, cost 1.5" in text:
                shown.set()

    monkeypatch.setattr(report, "_QUIET_SECONDS", 0)
    assert not run("approximate data.csv -r 2 -c level").stderr
    monkeypatch.setattr(sys, "stderr", Terminal())
    with report.progress("fitting") as callback:
        assert not callback(7, 1.5, None)
        assert shown.wait(30)


def test_the_demo_finds_the_solar_cycle_with_no_other_program_and_a_dos_code_page():
    command = [PROGRAM, "approximate", "examples/sunspots.csv", "--rank", "3"]
    environment = os.environ | {"PATH": "", "PYTHONIOENCODING": "cp437"}
    output = subprocess.check_output(command, cwd=Path(__file__).parents[2], env=environment)
    assert b"sunspots: 309 samples" in output and b"period 10.9" in output


def test_any_letters_pass_through_paths_and_pipes(tmp_path):
    folder = tmp_path / "Zoë Łąka"
    folder.mkdir()
    source, target = folder / "Γ in.csv", folder / "Γ out.csv"
    source.write_bytes("\r\n".join(["Γ", *map(str, np.sin(np.arange(30)))]).encode())
    command = [PROGRAM, "approximate", source, "--rank", "2"]
    output = subprocess.check_output([*command, "--output", target]).decode()
    assert "Γ: 30 samples" in output and "±" in output and str(target) in output
    assert "Γ" in target.read_text("utf-8").splitlines()[0]
    command[2] = "-"
    assert "Γ: 30 samples" in subprocess.check_output(command, input=source.read_bytes()).decode()
    command[2] = folder / "Ω.csv"
    assert str(command[2]) in subprocess.run(command, capture_output=True).stderr.decode()


def test_a_reader_that_has_gone_is_no_error_to_report():
    command = [PROGRAM, "approximate", "-", "--rank", "2"]
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with subprocess.Popen(command, **pipes) as process:
        process.stdout.close()
        process.stdin.write("\n".join(map(str, np.sin(np.arange(30)))).encode())
        process.stdin.close()
        assert process.stderr.read() == b"" and process.wait() == 1


def test_the_package_runs_as_the_command():
    output = subprocess.check_output([sys.executable, "-m", "slra_cy", "doctor", "--python"])
    assert os.fsdecode(output).strip() == sys.executable


def test_doctor():
    found = facts("doctor")
    assert found["threads"] == slra_cy.get_threads() and found["octave"] and found["r"]
    assert found["instruction_set"] in run("doctor").stdout


@pytest.fixture
def plant():
    u, noise = np.random.default_rng(1).standard_normal((2, 200))
    w = np.c_[u, signal.lfilter([0, 1, 0.5], [1, -1.2, 0.7], u) + 0.05 * noise]
    w[50:53, 1] = np.nan
    np.savetxt("plant.csv", w, delimiter=",")
    np.savetxt("named.csv", np.c_[np.arange(200), w[:, ::-1]], delimiter=";", header="t;y;u", comments="")
    return w


def test_ident_takes_columns_by_number_or_name(plant):
    model = slra_cy.identify(plant, 1, 2)
    for line in (
        "plant.csv --inputs 1 --outputs 2",
        "named.csv --inputs u",
        "named.csv --inputs 3 --outputs Y",
    ):
        found = facts(f"ident {line} --lag 2")
        assert (found["cost"], found["A"], found["missing"]) == (model.cost, model.A.tolist(), 3)


def test_ident_passes_its_options_on(plant):
    expected = slra_cy.identify([plant, plant], 1, 3, order=2, exact="inputs", initial=0, weights=[1, 4])
    options = "--lag 3 --order 2 --exact-inputs --at-rest --weights 1,4 -o fit.csv --plot fit.svg"
    assert facts(f"ident named.csv named.csv --inputs u {options}")["cost"] == expected.cost
    written = np.genfromtxt("fit.csv", delimiter=",", names=True)
    assert written.dtype.names == ("experiment", "t", "u", "y")
    np.testing.assert_array_equal(written["y"][200:], expected.trajectory[1][:, 1])


def test_centering_removes_an_offset_and_gives_it_back(plant):
    np.save("raised.npy", plant + [10, 300])
    for name in ("plant.csv", "raised.npy"):
        run(f"ident {name} --inputs 1 --lag 2 --center -o {name}.npz")
    low, high = (dict(np.load(f"{name}.npz")) for name in ("plant.csv", "raised.npy"))
    np.testing.assert_allclose(high["trajectory"] - [10, 300], low["trajectory"], atol=1e-6)


def test_a_range_of_lags_is_searched_and_the_best_is_fitted_to_all_the_data(plant):
    found = facts("ident plant.csv --inputs 1 --lag 1-4 --workers 2")
    assert (found["lags"], found["lag"], found["cost"]) == (
        [1, 2, 3, 4],
        2,
        slra_cy.identify(plant, 1, 2).cost,
    )


def test_ident_without_inputs():
    assert (
        facts("ident data.csv --outputs level --lag 2 -o m.mat")["cost"] == slra_cy.identify(LEVEL, 0, 2).cost
    )


def test_counts_given_for_columns_are_noticed(plant):
    assert "columns, not counts" in run("ident plant.csv --inputs 1 --outputs 1 --lag 2", status=1).stderr
    line = "ident named.csv --inputs 1 --outputs 2 --lag 1"
    assert "t, looks like a time" in CliRunner().invoke(group, line.split()).stderr


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("1 2 3\n2.1 5 8 3\n", ""),
        ("p,1,2,3\nq,2.1,5,8,3\n", ""),
        ("1;2;3;\n2,1;5;8;3\n", ""),
        ("p,q\n1,2.1\n2,5\n3,8\n,3\n", ""),
        (",p,q\n0,1,2.1\n1,2,5\n2,3,8\n3,,3\n", ""),
        ("1,2.1\n2,5\n3,8\n,3\n", ""),
        ("a0,a1,a2,a3\n1,2,3,\n2.1,5,8,3\n", "--layout rows"),
        ("3 2 1\n3 8 5 2.1\n", "--highest-first"),
    ],
)
def test_gcd_reads_rows_and_columns(text, options):
    expected = slra_cy.approximate_gcd([[1, 2, 3], [2.1, 5, 8, 3]], 2)
    found = facts(f"gcd - --degree 2 {options}", input=text)
    assert found["cost"] == expected.cost > 0
    assert found["divisor"] == expected.divisor.tolist()[:: -1 if "highest" in options else 1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1.5 2\n3 4\n5 7\n", "--layout"),
        ("a,b,c\n1,2,3\n4,5,7\n", "--layout"),
        ("p q\n1 2\n3 4\n  5\n", "line 4 has 1 cell"),
        ("1 2 3\n", "at least two polynomials"),
    ],
)
def test_gcd_refuses_what_it_cannot_tell(text, message):
    assert message in run("gcd - --degree 1", status=1, input=text).stderr


def test_gcd_by_tolerance_with_files():
    text = "1 2 3\n2.1 5 8 3\n"
    assert facts("gcd - --tolerance 1e-6", input=text)["degree"] == 0
    assert facts("gcd - --tolerance 0.5 -o near.csv --plot roots.pdf", input=text)["degree"] == 2
    assert facts("gcd near.csv --columns 1,2 --degree 2 -o near.npz")["cost"] < 1e-25
    assert dict(np.load("near.npz"))["polynomials"].shape == (4, 2)
