import shutil

import pytest
from click.testing import CliRunner

from legacy_tests import hosts
from slra_cy import mex_shim
from slra_cy.cli.install import install
from slra_cy.compat.bridge import build
from slra_cy.mex_shim.hosts import Octave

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
    ("host", "present", "cause"),
    [
        ("octave", [], "apt-get install octave "),
        ("octave", ["octave-cli"], "apt-get install build-essential"),
        ("matlab", [], "MATLAB's bin folder"),
    ],
    ids=["no Octave", "no compiler", "no MATLAB"],
)
def test_what_is_missing_is_named_and_done_without(host, present, cause, tmp_path, monkeypatch):
    hosts.need("octave-cli")
    folder = tmp_path / "Zoë's Łąka"
    with monkeypatch.context() as patch:
        only(tmp_path, patch, *present)
        result = CliRunner().invoke(install, [host, "--prefix", str(folder)])
    assert result.exit_code == 0 and "no compiled code" in result.output and cause in result.output
    assert not list(folder.rglob("*.mex*"))
    if host == "octave":
        assert "ans = 4" in hosts.octave(folder).run("columns(blkhank(1:5, 2))")


def test_the_c_gateway_comes_and_goes_with_each_installation(tmp_path):
    hosts.need("octave-cli", "mkoctfile")
    for options, count in [([], 1), (["--no-compile"], 0)]:
        result = CliRunner().invoke(install, ["octave", "--prefix", str(tmp_path), *options])
        assert len(list(tmp_path.rglob("*.mex"))) == count == ("no compiled code" not in result.output)
        assert len(list(tmp_path.rglob("gateway.*"))) == 1


def test_a_compiler_that_mkoctfile_names_in_vain_is_replaced(tmp_path, monkeypatch):
    hosts.need("octave-cli", "mkoctfile")
    monkeypatch.setenv("CC", "x86_64-absent-cc")
    assert not mex_shim.installer.obstacle(mex_shim.install("octave", tmp_path))


def test_the_build_is_for_the_octave_that_a_session_runs(tmp_path, monkeypatch):
    other = tmp_path / "another octave"
    other.write_text("#!/bin/sh\necho 99.1.0; echo /elsewhere\n")
    other.chmod(0o755)
    monkeypatch.setenv("OCTAVE_EXECUTABLE", str(other))
    assert Octave.find() == Octave("99.1.0", "/elsewhere")


@pytest.mark.parametrize("through", ["link", "wrapper"])
def test_for_matlab_its_own_mex_is_called(through, tmp_path, monkeypatch):
    """With scripts in MATLAB's place: MATLAB itself is not tested."""
    real = tmp_path / "MATLAB R" / "bin"
    real.mkdir(parents=True)
    matlab = only(tmp_path, monkeypatch, "cc") / "matlab"
    scripts = {
        real / "matlab": f'[ "$1" = -e ] && echo "ARCH=glnxa64" && echo "MATLAB={real.parent}"',
        real / "mex": 'echo "$@" > gateway.mexa64',
        real / "mexext": "echo mexa64",
    }
    if through == "link":
        matlab.symlink_to(real / "matlab")
    else:
        scripts[matlab] = f'exec "{real / "matlab"}" "$@"'
    for path, line in scripts.items():
        path.write_text(f"#!/bin/sh\n{line}\n")
        path.chmod(0o755)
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
