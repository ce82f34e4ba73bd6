import shutil

import numpy as np
import pytest
from click.testing import CliRunner

from legacy_tests import hosts
from slra_cy.cli.compare import compare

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
function [ph, info] = slra(p, s, r)
rand(5); randn(5);
if r > 2, error('no such rank'); end
ph = p(:); info = struct('fmin', 42, 'iter', 7);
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


def run(script, original):
    result = CliRunner().invoke(compare, [str(script), "--original", str(original)])
    return result, [line.split() for line in result.output.splitlines() if line[0].isdigit()]


def test_each_package_answers_its_own_run_on_the_same_data(pretender):
    (pretender / "scripts" / "script.m").write_text(SCRIPT)
    result, rows = run(pretender / "scripts" / "script.m", pretender)
    assert result.exit_code == 0, result.output
    assert [row[2] for row in rows] == ["42", "failed", "42"]
    assert "Call 2 failed on the original: no such rank" in result.output
    # The pretender returned p, so the change in ph is our own correction, if both saw the same p.
    cost, change = float(rows[2][3]), float(rows[2][-1])
    assert change == pytest.approx(np.sqrt(cost) / np.linalg.norm(np.sin(np.arange(1, 31)) + 0.05), rel=0.06)


def test_a_script_on_the_old_generators_draws_the_same_data(pretender):
    script = pretender / "script.m"
    script.write_text("randn('seed', 0); for i = 1:2, slra(rand() * 2 .^ (1:9), struct('m', 2), 1); end")
    assert [float(row[-1]) for row in run(script, pretender)[1]] == pytest.approx([0, 0], abs=1e-12)


def test_a_script_that_stops(pretender):
    (pretender / "script.m").write_text("error('broken')")
    result, _ = run(pretender / "script.m", pretender)
    assert result.exit_code == 1 and "The script stopped on slra-cy: broken" in result.output


def test_a_folder_that_is_not_the_original(tmp_path):
    (tmp_path / "script.m").touch()
    result, _ = run(tmp_path / "script.m", tmp_path)
    assert result.exit_code == 1 and "slra_mex_obj.mex" in result.output


def test_the_originals_demo():
    original = hosts.original()
    if not (original / "slra_mex_obj.mex").exists():
        pytest.skip("the original is not built for Octave")
    result, rows = run(original / "test_m" / "demo.m", original)
    assert result.exit_code == 0 and len(rows) == 8, result.output
    for row in rows[:7]:
        assert float(row[3]) == pytest.approx(float(row[2]), rel=1e-7) and row[4] == row[5]
    # In the last problem Γ is singular, and the original reports a cost under the true minimum.
    assert float(rows[7][2]) < float(rows[7][3]) == pytest.approx(4.659075e-4, rel=1e-6)
