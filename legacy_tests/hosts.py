"""Octave and R for the tests and benchmarks: as plain programs, and as sessions.

SLRA_TESTED_FOLDER and SLRA_TESTED_LIBRARY name installations made elsewhere, for the interpreted gateway.
"""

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
from slra_cy.compat.bridge import build
from slra_cy.mex_shim.layout import path_commands, quoted
from slra_cy.mex_shim.sessions import add_to_path

HERE = Path(__file__).parent
# In the last, Octave runs the files that MATLAB gets, and R goes the way that it does on Windows.
GATEWAYS = ["compiled", "interpreted", "java-processx"]
gateway = "compiled"  # The fixture of that name changes it.


@contextlib.contextmanager
def private_cache():
    """Build the shims inside the project, where every test also tests a path with an odd name."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(HERE.parent / "build" / "Zoë's cache"))
        yield


def unavailable(what):
    """Skip; but in CI, where nothing may be missing, fail."""
    packages = " ".join((HERE / "apt-packages.txt").read_text().split())
    message = f"{what} is missing. On Debian or Ubuntu: sudo apt-get install {packages}"
    (pytest.fail if os.environ.get("CI") else pytest.skip)(message)


def may_lack(name):
    return name in os.environ.get("SLRA_LACKS", "").split()


def lacking(name, what):
    """As `unavailable`, but for what SLRA_LACKS admits that this host cannot have."""
    if may_lack(name):
        pytest.skip(f"{what} is not to be had for this host")
    unavailable(what)


def need(*programs):
    for program in programs:
        if not shutil.which(program):
            unavailable(program)


def need_r_packages(*names):
    need("Rscript")
    for name in names:
        if "TRUE" not in ask("Rscript", "-e", f"nzchar(system.file(package = '{name}'))"):
            lacking(name, f"R's package {name}")


def original():
    """The folder of the original package."""
    if not os.environ.get("SLRA_ORIGINAL"):
        pytest.skip("SLRA_ORIGINAL does not name a copy of the original package")
    return Path(os.environ["SLRA_ORIGINAL"]).resolve()


def built_original():
    """The same, where it must also run."""
    loads = f"cd({quoted(original())}); try, slra(sin(1:9), struct('m', 3), 2); disp('it runs'); end"
    if "it runs" not in ask("octave-cli", "--norc", "--eval", loads):
        pytest.skip("the original is not built for this Octave")
    return original()


def per_gateway(function):
    """Cache it for each."""
    cached = functools.cache(lambda _: function())
    return functools.wraps(function)(lambda: cached(gateway))


def octave_host():
    return "matlab" if gateway == "java-processx" else "octave"


def compiled(folder, shim):
    """The installation, which must have the C gateway."""
    if obstacle := shim.installer.obstacle(folder):
        shutil.rmtree(folder)
        unavailable(f"The C gateway ({obstacle})")
    return folder


@per_gateway
def octave_folder():
    need("octave-cli")
    if gateway == "interpreted" and "SLRA_TESTED_FOLDER" in os.environ:
        return Path(os.environ["SLRA_TESTED_FOLDER"])
    with private_cache():
        if gateway == "compiled":
            return compiled(mex_shim.installer.cached_folder(), mex_shim)
        if gateway == "java-processx" and "1" not in ask("octave-cli", "--eval", "disp(usejava('jvm'))"):
            lacking("java", "Octave's Java")
        name = f"{octave_host()}-interpreted-{build.fingerprint(mex_shim.installer.HERE, '')}"
        return build.cached(name, functools.partial(mex_shim.install, octave_host(), compiled=False))


@per_gateway
def r_library():
    need("R", "Rscript")
    if gateway == "interpreted" and "SLRA_TESTED_LIBRARY" in os.environ:
        return Path(os.environ["SLRA_TESTED_LIBRARY"])
    with private_cache():
        if gateway == "compiled":
            return compiled(r_shim.installer.cached_library(), r_shim)
        if gateway == "java-processx" and not has_processx():
            pytest.skip("R has no processx 3.9.0 or later; `make check-platforms` installs it")
        name = f"r-interpreted-{build.fingerprint(r_shim.installer.HERE, ask('R', '--version'))}"
        return build.cached(name, functools.partial(r_shim.install, vignette=False, compiled=False))


has_processx = functools.cache(r_shim.installer.has_processx)


@functools.cache
def ask(*command):
    return build.run(command)


def r_options():
    return f"options(Rslra.processx = {str(gateway == 'java-processx').upper()})"


def new_octave_session():
    folder = octave_folder()
    if gateway == "compiled":
        with private_cache():
            return mex_shim.session()
    from oct2py import Oct2Py

    session = Oct2Py()
    add_to_path(session, folder)
    if octave_host() == "matlab":
        add_to_path(session, folder / "helpers", "-end")
    return session


@per_gateway
def octave_session():
    session = new_octave_session()
    atexit.register(session.exit)
    return session


_embedded = {}


def r_session():
    """There is one R in a process, so it changes packages when the gateway changes."""
    library = r_library()
    from rpy2.robjects import r

    if _embedded.get("gateway") != gateway:
        r(f"unloadNamespace('rstls'); unloadNamespace('Rslra'); {r_options()}")
        if gateway == "compiled":
            with private_cache():
                r_shim.session()
        else:
            r_shim.sessions.attach(r, library)
        loaded = r("as.integer(charToRaw(getNamespaceInfo('Rslra', 'path')))")
        assert Path(os.fsdecode(bytes(list(loaded)))).parent == library
        _embedded["gateway"] = gateway
    return r


@dataclass
class Program:
    """A host as a plain program, to which a piece of code is the last argument."""

    command: list
    environment: dict

    def start(self, code, *, cwd=None, stdin=subprocess.DEVNULL, **environment):
        return subprocess.Popen(
            [*self.command, code],
            cwd=cwd,
            env=os.environ | self.environment | environment,
            stdin=stdin,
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
    folder = folder or octave_folder()
    options = ["--quiet", "--norc", "--no-history", "--path", folder]
    if octave_host() == "matlab":  # It has no PKG_ADD, and no `vec` of its own.
        options += [
            "--eval",
            f"warning('off', 'Octave:shadowed-function'); {path_commands('matlab', folder)};",
        ]
    return Program(["octave-cli", *options, "--eval"], {})


def rscript(library=None):
    return Program(
        ["Rscript", "--no-init-file", "-e", f"invisible({r_options()})", "-e"],
        {"R_LIBS": str(library or r_library())},
    )


def with_probe(host, scratch):
    """Octave or Rscript, in which `probe(name, ...)` calls the functions of probe.py."""
    python = scratch / "probe python"
    command = [os.environ.get("SLRA_PYTHON", sys.executable), "-P", str(HERE / "probe.py")]
    python.write_text(f'#!/bin/sh\nexec {shlex.join(command)} "$@"\n')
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
