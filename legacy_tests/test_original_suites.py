"""The original's own files, unedited, on our engine. SLRA_ORIGINAL names a copy of that package."""

import shutil
import subprocess

import pytest

from legacy_tests import hosts

pytestmark = pytest.mark.usefixtures("gateway")

HARNESS = hosts.HERE / "original"
DEMO = "source('demo.m'); pause(); check_demo();"
R_SCRIPTS = ["demo.R", "extslra.R", "hist2.r"]


@pytest.fixture
def test_m(tmp_path):
    """A copy of test_m/. The demo adds its parent to the path, so that must not be the original."""
    folder = shutil.copytree(hosts.original() / "test_m", tmp_path / "test_m")
    return shutil.copytree(HARNESS / "octave", folder, dirs_exist_ok=True)


def test_demo_in_octave(test_m):
    assert "demo checked" in hosts.octave().run(DEMO, cwd=test_m)


def test_demo_cannot_run_without_our_worker(test_m):
    output = hosts.finish(hosts.octave().start(DEMO, cwd=test_m, SLRA_PYTHON="false"), status=1)
    assert "the worker process" in output


def test_demo_through_oct2py(test_m):
    lines = []
    with hosts.new_octave_session() as octave:
        octave.eval(f"cd('{test_m}'); {DEMO}", nout=0, stream_handler=lines.append)
    assert "demo checked" in "".join(lines)


def test_the_originals_slra_runs_on_our_slra_mex_obj(test_m, tmp_path):
    shutil.copy(hosts.original() / "slra.m", tmp_path)
    code = DEMO.replace("check_demo();", "disp(which('slra')); rmpath('..'); check_demo();")
    output = hosts.octave().run(code, cwd=test_m)
    assert f"{tmp_path / 'slra.m'}\ndemo checked" in output


@pytest.fixture(scope="module")
def r_code(tmp_path_factory):
    folder = hosts.original() / "test_r"
    hosts.need_r_packages("gsl", "minpack.lm", "pracma")
    library = tmp_path_factory.mktemp("library")
    subprocess.run(["R", "CMD", "INSTALL", f"--library={library}", HARNESS / "DAAG"], check=True)
    load = f"source('{HARNESS / 'harness.R'}', local = TRUE)"
    return lambda name: f"local({{ {load}; run_script('{folder / name}', '{library}') }})"


@pytest.mark.parametrize("name", R_SCRIPTS)
def test_script_in_rscript(name, r_code):
    assert "script checked" in hosts.rscript().run(r_code(name))


@pytest.mark.parametrize("name", R_SCRIPTS)
def test_script_through_rpy2(name, r_code):
    assert hosts.r_session()(r_code(name))[0] == "script checked"
