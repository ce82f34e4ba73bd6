"""Octave and R for the tests and benchmarks: as plain programs, and as sessions."""

import atexit
import contextlib
import functools
import os
import shlex
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest

from slra_cy import mex_shim, r_shim

HERE = Path(__file__).parent


@contextlib.contextmanager
def private_cache():
    """Build the shims inside the project, where every test also tests a path with spaces."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(HERE.parent / "build" / "host cache"))
        yield


def unavailable(what):
    """Skip; but in CI, where nothing may be missing, fail."""
    packages = " ".join((HERE / "apt-packages.txt").read_text().split())
    message = f"{what} is missing. On Debian or Ubuntu: sudo apt-get install {packages}"
    (pytest.fail if os.environ.get("CI") else pytest.skip)(message)


def need(*programs):
    for program in programs:
        if not shutil.which(program):
            unavailable(program)


def original():
    """The folder of the original package."""
    if not os.environ.get("SLRA_ORIGINAL"):
        pytest.skip("SLRA_ORIGINAL does not name a copy of the original package")
    return Path(os.environ["SLRA_ORIGINAL"]).resolve()


def built_original():
    """The same, where it must also run."""
    if not (original() / "slra_mex_obj.mex").exists():
        pytest.skip("the original is not built for Octave")
    return original()


@functools.cache
def octave_folder():
    need("octave-cli", "mkoctfile")
    with private_cache():
        return mex_shim.installer.cached_folder()


@functools.cache
def r_library():
    need("R", "Rscript")
    with private_cache():
        return r_shim.installer.cached_library()


def new_octave_session():
    octave_folder()
    with private_cache():
        return mex_shim.session()


@functools.cache
def octave_session():
    session = new_octave_session()
    atexit.register(session.exit)
    return session


@functools.cache
def r_session():
    r_library()
    with private_cache():
        return r_shim.session()


@dataclass
class Program:
    """A host as a plain program, to which a piece of code is the last argument."""

    command: list
    environment: dict

    def start(self, code, *, cwd=None, **environment):
        return subprocess.Popen(
            [*self.command, code],
            cwd=cwd,
            env=os.environ | self.environment | environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )

    def run(self, code, **options):
        """What the code prints. It must succeed."""
        return finish(self.start(code, **options))


def finish(process, status=0):
    try:
        output = process.communicate(timeout=300)[0]
    finally:
        process.kill()
    assert status is None or process.returncode == status, output
    return output


def octave(folder=None):
    options = ["--quiet", "--norc", "--no-history", "--path", folder or octave_folder()]
    return Program(["octave-cli", *options, "--eval"], {})


def rscript(library=None):
    return Program(["Rscript", "--no-init-file", "-e"], {"R_LIBS": str(library or r_library())})


def with_probe(host, scratch):
    """Octave or Rscript, in which `probe(name, ...)` calls the functions of probe.py."""
    python = scratch / "probe python"
    python.write_text(f"#!/bin/sh\nexec {shlex.join([sys.executable, '-P', str(HERE / 'probe.py')])}\n")
    python.chmod(0o755)
    if host == "octave":
        folder = shutil.copytree(octave_folder(), scratch / "functions")
        (folder / "probe.m").write_text("function v = probe(varargin)\nv = engine('probe', varargin);\nend\n")
        program = octave(folder)
    else:
        program = rscript()
        program.command += ['library(Rslra); probe <- function(...) slra_engine("probe", ...)$value', "-e"]
    program.environment["SLRA_PYTHON"] = str(python)
    return program
