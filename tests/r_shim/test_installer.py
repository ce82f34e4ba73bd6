import subprocess
from pathlib import Path

import pytest
from click.testing import CliRunner

from legacy_tests import hosts
from slra_cy import r_shim
from slra_cy.cli.install import install

pytestmark = pytest.mark.slow


def test_the_printed_lines_make_the_packages_work(tmp_path, monkeypatch):
    hosts.need("R")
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


def test_r_cmd_check_has_nothing_to_say(tmp_path, monkeypatch):
    monkeypatch.setenv("R_LIBS", str(hosts.r_library()))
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
