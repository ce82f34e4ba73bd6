import shutil

import pytest
from click.testing import CliRunner

from legacy_tests import hosts
from slra_cy import mex_shim
from slra_cy.cli.install import install
from slra_cy.compat.bridge import build

pytestmark = pytest.mark.slow


def only(tmp_path, monkeypatch, *programs):
    """A PATH with just these programs."""
    folder = tmp_path / "bin"
    folder.mkdir()
    for program in programs:
        (folder / program).symlink_to(shutil.which(program))
    monkeypatch.setenv("PATH", str(folder))
    return folder


def test_the_printed_line_makes_the_functions_work(tmp_path, monkeypatch):
    hosts.need("octave-cli", "mkoctfile")
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "it's data"))
    assert "run `slra-cy install octave`" in mex_shim.status()
    result = CliRunner().invoke(install, ["octave"])
    assert result.exit_code == 0, result.output
    assert "ans = 4" in hosts.octave(tmp_path).run(
        f"{result.output.splitlines()[-1]}; columns(blkhank(1:5, 2))"
    )
    assert "installed in" in mex_shim.status()
    monkeypatch.setattr("sys.executable", "/another/python")
    assert "another version or Python" in mex_shim.status()


def test_another_packages_files_are_not_overwritten(tmp_path):
    hosts.need("octave-cli", "mkoctfile")
    (tmp_path / "slra.m").write_text("theirs")
    result = CliRunner().invoke(install, ["octave", "--prefix", str(tmp_path)])
    assert result.exit_code == 1 and "another package's slra.m" in result.output
    assert [path.read_text() for path in tmp_path.iterdir()] == ["theirs"]


@pytest.mark.parametrize(
    ("host", "present", "advice"),
    [
        ("octave", [], "apt-get install octave "),
        ("octave", ["octave-cli"], "apt-get install octave-dev"),
        ("octave", ["octave-cli", "mkoctfile"], "apt-get install build-essential"),
        ("matlab", [], "MATLAB's bin folder"),
        ("r", [], "apt-get install r-base-core"),
    ],
)
def test_what_is_missing_is_named(host, present, advice, tmp_path, monkeypatch):
    hosts.need(*present)
    only(tmp_path, monkeypatch, *present)
    result = CliRunner().invoke(install, [host, "--prefix", str(tmp_path / "target")])
    assert result.exit_code == 1 and advice in result.output
    assert not (tmp_path / "target").exists()


def test_for_matlab_its_own_mex_is_called(tmp_path, monkeypatch):
    """With a script in MATLAB's place: MATLAB itself is not tested."""
    real = tmp_path / "MATLAB R" / "bin"
    real.mkdir(parents=True)
    for name in ("matlab", "mex"):
        (real / name).write_text('#!/bin/sh\necho "$@" > gateway.mexa64\n')
        (real / name).chmod(0o755)
    (only(tmp_path, monkeypatch, "cc") / "matlab").symlink_to(real / "matlab")
    for _ in range(2):
        folder = mex_shim.install("matlab", tmp_path / "target")
    assert "client.c gateway.c process.c wire.c" in (folder / "private" / "gateway.mexa64").read_text()
    assert (folder / "slra.m").is_file()


def test_the_library_path_that_rpy2_sets_is_not_built_in(tmp_path, monkeypatch):
    build.copy_client(tmp_path)
    before = (tmp_path / "installed.h").read_text()
    monkeypatch.setenv("LD_LIBRARY_PATH", "/usr/lib/R/lib")
    build.copy_client(tmp_path)
    assert (tmp_path / "installed.h").read_text() == before
