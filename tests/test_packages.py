"""The packages for `pkg install` and `R CMD INSTALL`, which must look for the engine themselves."""

import os
import shutil
import sys
from pathlib import Path

import pytest

from legacy_tests import hosts
from platforms import packages
from slra_cy.compat.bridge import build

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module", params=["octave", "r"])
def call(request, tmp_path_factory):
    """Install a package for a user of its own. Then call it, with the given programs added to a bare PATH."""
    home = tmp_path_factory.mktemp(request.param)
    environment = {"HOME": str(home), "XDG_DATA_HOME": str(home), "XDG_CONFIG_HOME": str(home)}
    if request.param == "octave":
        hosts.need("octave-cli")
        program = hosts.Program(
            [shutil.which("octave-cli"), "--quiet", "--no-history", "--eval"], environment
        )
        assert program.run(f"pkg install -local {packages.octave_package(home)}") == ""
        code = "pkg load slra; printf('%d', blkhank(1:3, 2), slra(1:4, struct('m', 3), 2)(4) + 0.5 > 4)"
    else:
        hosts.need("R")
        hosts.need_r_packages("knitr", "markdown")
        build.run(["R", "CMD", "INSTALL", f"--library={home}", *packages.r_packages(home)])
        program = hosts.Program([shutil.which("Rscript"), "-e"], environment | {"R_LIBS": str(home)})
        code = "cat(Rslra::blkhank(1:3, 2), round(rstls::tls(1:3, 1:3)), sep = '')"

    def call(folder, programs, status=0):
        for name in ("sed", "uname", "rm", "which"):  # R's front end needs these.
            (folder / name).symlink_to(shutil.which(name))
        for name, real in programs.items():
            (folder / name).write_text(f'#!/bin/sh\nexec "{real}" "$@"\n')
            (folder / name).chmod(0o755)
        return hosts.finish(program.start(code, PATH=os.fspath(folder)), status)

    return call


@pytest.mark.parametrize(
    "programs",
    [
        {"slra-cy": Path(sys.executable).with_name("slra-cy"), "python3": "/bin/false"},
        {"python3": "/bin/false", "python": sys.executable},
    ],
    ids=["by the command", "by a Python that has it"],
)
def test_the_engine_is_found(call, programs, tmp_path):
    assert call(tmp_path, programs) == "12231"


def test_one_line_says_how_to_get_the_engine(call, tmp_path):
    lines = call(tmp_path, {"python3": "/bin/false"}, status=1).splitlines()
    assert [line for line in lines if "no Python on the PATH has the engine: run `pip install" in line]
