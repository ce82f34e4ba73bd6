import json
import shutil

import numpy as np
import pytest
from click.testing import CliRunner

from legacy_tests import hosts
from slra_cy.cli.compare import compare
from slra_cy.mex_shim import comparison

pytestmark = pytest.mark.slow

SCRIPT = """
clear all; addpath('..'); pause
p = randn(30, 1);
slra(p, struct('m', 3), 2);
try, slra(p, struct('m', 3), 7); end
clear all
ph = slra(sin(1:30) + 0.1 * rand(1, 30), struct('m', 3), 2);
"""

# It uses up random numbers, returns its input, and refuses a large rank.
PRETENDER = """
function [ph, info] = slra(p, s, r, opt)
rand(5); randn(5);
if r > 2, error('no such rank'); end
ph = p(:); info = struct('fmin', 42, 'iter', 7);
"""

MISFIT = """
function [M, wh, xini] = misfit(w, sys)
[~, info] = slra(w, [], 1); M = info.fmin; wh = w; xini = 0;
"""


@pytest.fixture(autouse=True)
def cache():
    hosts.octave_folder()
    with hosts.private_cache():
        yield


@pytest.fixture
def pretender(tmp_path):
    (tmp_path / "it's here" / "scripts").mkdir(parents=True)
    (tmp_path / "it's here" / "slra.m").write_text(PRETENDER)
    shutil.copy(
        hosts.octave_folder() / "private" / "gateway.mex", tmp_path / "it's here" / "slra_mex_obj.mex"
    )
    return tmp_path / "it's here"


def run(script, original, *flags):
    result = CliRunner().invoke(compare, [str(script), "--original", str(original), *flags])
    return result, [line.split() for line in result.output.splitlines() if line[0].isdigit()]


def test_each_package_answers_its_own_run_on_the_same_data(pretender):
    (pretender / "scripts" / "script.m").write_text(SCRIPT)
    result, rows = run(pretender / "scripts" / "script.m", pretender)
    assert result.exit_code == 0, result.output
    assert [row[2] for row in rows] == ["42", "failed", "42"]
    assert "Call 2 failed on the original: no such rank" in result.output
    # The pretender returned p, so the change in ph is our own correction, if both saw the same p.
    cost, change = float(rows[2][3]), float(rows[2][8])
    assert change == pytest.approx(np.sqrt(cost) / np.linalg.norm(np.sin(np.arange(1, 31)) + 0.05), rel=0.06)


def test_a_script_on_the_old_generators_draws_the_same_data(pretender):
    script = pretender / "script.m"
    script.write_text("randn('seed', 0); for i = 1:2, slra(rand() * 2 .^ (1:9), struct('m', 2), 1); end")
    assert [float(row[8]) for row in run(script, pretender)[1]] == pytest.approx([0, 0], abs=1e-12)


def test_calls_inside_the_package_and_plots_do_not_disturb_the_pairs(pretender):
    (pretender / "misfit.m").write_text(MISFIT)
    (pretender / "doc").mkdir()
    (pretender / "doc" / "lra.m").write_text("function R = lra(d, r)\nR = 1;\n")
    (pretender / "script.m").write_text(
        "misfit(randn(30, 2), [1 0 0.8 -1]); lra(eye(2), 1);\n"
        "figure; plot(1:3); hold on; ax = axis; axis([1 2 ax(3:4)]); set(gca, 'fontsize', 9); legend('a');\n"
        "slra(2 .^ (1:9), struct('m', 2), 1);"
    )
    result, rows = run(pretender / "script.m", pretender)
    assert result.exit_code == 0 and "stopped" not in result.output, result.output
    assert [row[1:3] for row in rows] == [["misfit", "42"], ["slra", "42"]]


@pytest.mark.parametrize(
    ("script", "verdict", "status"),
    [
        ("slra(2 .^ (1:9), struct('m', 2), 1);", "same", 0),
        ("slra(randn(9, 1), struct('m', 2), 1);", "ours lower", 0),
        ("slra(2 .^ (1:9), struct('m', 2), 1, struct('Rini', [1 1], 'maxiter', 0));", "ours higher", 3),
        ("slra(1:9, struct('m', 2), -1);", "ours fails", 1),
        ("x = 1;", "not compared", 3),
    ],
)
def test_the_verdict_as_text_as_json_and_as_a_status(script, verdict, status, pretender):
    (pretender / "script.m").write_text(script)
    result = run(pretender / "script.m", pretender)[0]
    assert result.output.splitlines()[-1].startswith(f"Verdict: {verdict}")
    assert result.exit_code == (status == 1)
    result = run(pretender / "script.m", pretender, "--json", "--check")[0]
    facts = json.loads(result.output)
    assert (facts["verdict"], result.exit_code) == (verdict, status)
    assert [call["verdict"] for call in facts["calls"]] == [verdict] * ("slra" in script)


def test_a_call_through_a_handle_reaches_each_package(pretender):
    script = pretender / "scripts" / "script.m"
    script.write_text("for k = 1:2, solver = @slra; solver(1:9, struct('m', 2), 1); addpath('..'); end")
    rows = run(script, pretender)[1]
    assert [(row[1], row[2], row[3] == "42") for row in rows] == [("slra", "42", False)] * 2


def test_a_run_that_hangs_can_be_stopped(pretender):
    (pretender / "slra.m").write_text("function [ph, info] = slra(varargin)\nwhile true, end\n")
    (pretender / "script.m").write_text("slra(1:9, struct('m', 2), 1);")
    assert "no call ended" in comparison.compare(pretender / "script.m", pretender, patience=1)[0].error


def test_a_script_that_stops(pretender):
    (pretender / "script.m").write_text("error('broken')")
    result, _ = run(pretender / "script.m", pretender)
    assert result.exit_code == 1 and "The script stopped on slra-cy: broken" in result.output


def test_a_folder_that_is_not_the_original(tmp_path):
    (tmp_path / "script.m").touch()
    result, _ = run(tmp_path / "script.m", tmp_path)
    assert result.exit_code == 1 and "slra_mex_obj.mex" in result.output


def test_the_originals_demo():
    original = hosts.built_original()
    result, rows = run(original / "test_m" / "demo.m", original)
    assert result.exit_code == 0 and len(rows) == 8, result.output
    for row in rows[:7]:
        assert float(row[3]) == pytest.approx(float(row[2]), rel=1e-7) and row[4] == row[5]
    # In the last problem Γ is singular, and the original reports a cost under the true minimum.
    assert float(rows[7][2]) < float(rows[7][3]) == pytest.approx(4.659075e-4, rel=1e-6)


@pytest.mark.parametrize(
    ("name", "calls", "verdicts"),
    [
        ("doc/example_aut.m", 3, {"same", "ours lower"}),  # Rounding decides the original's last run.
        ("doc/example_sysid.m", 1, {"same"}),
        ("doc/example_ddsim.m", 1, {"ours lower"}),  # In Octave the original's solver `m` fails.
        ("doc/example_gcd.m", 1, {"ours lower"}),
        ("agcd/test/test_complex_agcd.m", 1, {"same"}),
        ("agcd/test/test_ex_many.m", 15, {"same"}),
    ],
)
def test_the_originals_examples(name, calls, verdicts, tmp_path):
    """In a copy, since they write files; and with the function for saving figures that the original lacks."""
    original = shutil.copytree(
        hosts.built_original(), tmp_path / "copy", ignore=shutil.ignore_patterns(".git")
    )
    (original / "doc" / "print_fig.m").write_text("function print_fig(name)\nend\n")
    result = run(original / name, original, "--json", "--check")[0]
    facts = json.loads(result.output)
    assert (result.exit_code, len(facts["calls"])) == (0, calls) and facts["verdict"] in verdicts
