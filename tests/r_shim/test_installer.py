import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

from legacy_tests import hosts
from slra_cy import r_shim
from slra_cy.cli.install import install
from slra_cy.compat.bridge.build import HostError

pytestmark = pytest.mark.slow


def test_the_printed_lines_make_the_packages_work(tmp_path, monkeypatch):
    hosts.need_r_packages("knitr", "markdown")
    library = tmp_path / "my library"
    result = CliRunner().invoke(install, ["r", "--prefix", str(library)])
    assert result.exit_code == 0, result.output
    code = "; ".join(
        [*result.output.splitlines()[-2:], "ncol(blkhank(1:5, 2)) * rstls::tls(1:3, 2 * 1:3)[1]"]
    )
    assert "[1] 8" in hosts.rscript(tmp_path).run(code)
    page = hosts.rscript(library).run('v <- vignette("Rslra"); cat(file.path(v$Dir, "doc", v$PDF))')
    assert "time constant" in Path(page).read_text("utf-8") and "vignette" not in result.output
    monkeypatch.setenv("R_LIBS", str(library))
    assert f"installed in {library}" in r_shim.status()


def test_without_r_there_is_nothing_to_install(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("R_HOME", raising=False)
    result = CliRunner().invoke(install, ["r", "--prefix", str(tmp_path / "library")])
    assert result.exit_code == 1 and "apt-get install r-base-core" in result.output
    assert not (tmp_path / "library").exists()


@pytest.mark.parametrize(("compiler", "cause"), [("absent-cc", "`absent-cc` is not on"), ("false", "failed")])
def test_a_compiler_that_is_missing_or_fails_is_done_without(compiler, cause, tmp_path, monkeypatch):
    hosts.need("R")
    (tmp_path / "Makevars").write_text(f"CC = {compiler}\n")
    monkeypatch.setenv("R_MAKEVARS_USER", str(tmp_path / "Makevars"))
    library = r_shim.install(tmp_path / "Zoë's Łąka", vignette=False)
    assert cause in r_shim.installer.obstacle(library)
    assert "[1] 4" in hosts.rscript(library).run("ncol(Rslra::blkhank(1:5, 2))")


def test_an_rpy2_for_another_r_is_named_with_the_cure(tmp_path, monkeypatch):
    hosts.r_library()
    (tmp_path / "rpy2.py").write_text("raise RuntimeError('symbol not found')")
    monkeypatch.syspath_prepend(tmp_path)
    for name in ("rpy2", "rpy2.robjects"):
        monkeypatch.delitem(sys.modules, name, raising=False)
    with hosts.private_cache(), pytest.raises(HostError, match=r"symbol not found\): pip install .*rpy2"):
        r_shim.session()


def test_r_cmd_check_has_nothing_to_say(tmp_path, monkeypatch):
    hosts.need_r_packages("knitr", "markdown", "Matrix", "processx")
    monkeypatch.setenv("R_LIBS", str(hosts.r_library()))
    monkeypatch.setenv("LC_ALL", "C.UTF-8")  # In ASCII the check warns that it cannot read ours.
    # No repository is consulted: the check would otherwise look for CRAN's index.
    (tmp_path / "src" / "contrib").mkdir(parents=True)
    (tmp_path / "src" / "contrib" / "PACKAGES").touch()
    (tmp_path / "profile").write_text(f"options(repos = c(CRAN = 'file://{tmp_path}'))\n")
    monkeypatch.setenv("R_PROFILE_USER", str(tmp_path / "profile"))
    for source in r_shim.installer.write_sources(tmp_path):
        subprocess.run(["R", "CMD", "build", source.name], cwd=tmp_path, check=True)
        command = ["R", "CMD", "check", "--no-manual", next(tmp_path.glob(f"{source.name}_*.tar.gz"))]
        output = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
        assert "Status: OK" in output, output
