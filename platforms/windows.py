"""The Windows wheel under wine, in a folder whose name has a space and a letter outside ASCII."""

import functools
import os
import shlex
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from platforms.installed import (
    DEPENDENCIES,
    EXTRAS,
    FOR_TESTS,
    QUICK_TESTS,
    RECORDED_CASES,
    Python,
    best_instruction_set,
    foreign_packages,
    with_wheel,
)
from platforms.tools import WORK, conda_environment, renewed, require, run
from platforms.wheels import wheel

VERSION = "3.13"
FOLDER = "wine/Zoë Łąka"  # Windows' Western code page has the first of these letters, and not the others
COMMANDS = ["tests/cli/test_commands.py", "tests/files"]
ONLY_ON_WINDOWS = ["colorama", "tzdata"]  # our pip reads the requirements' markers as Linux would


def windows_path(path: Path | str) -> str:
    """The name under which wine's programs see a file of ours."""
    return "Z:" + str(Path(path).absolute()).replace("/", "\\")


def _wine() -> tuple[str, dict[str, str]]:
    """The program, and the variables for a Windows 10 of our own."""
    wine = require("wine", "wine", "wine64")
    prefix = WORK / "wine" / "prefix"
    environment = {
        "WINEPREFIX": str(prefix),
        "WINEDEBUG": "-all",
        # Its own C library lacks what NumPy calls, and its debugger would hold a crashed process for ever.
        "WINEDLLOVERRIDES": "ucrtbase=n,b;mscoree,mshtml,winedbg.exe=",
        "LC_ALL": "C.UTF-8",
    }
    with renewed(prefix, "win10") as is_stale:
        if is_stale:
            run(wine, "winecfg", "-v", "win10", environment=environment)
    return wine, environment


@functools.cache
def python() -> Python:
    """Windows' Python with the wheel installed. Its standard streams must be pipes."""
    wine, environment = _wine()
    folder = conda_environment(f"{FOLDER}/python", f"python={VERSION}", platform="win-64")
    (folder / "DLLs" / "_wmi.pyd").unlink(missing_ok=True)  # wine crashes in it, and Python can do without
    requirements = [*DEPENDENCIES, *EXTRAS["test"], *EXTRAS["plot"], *ONLY_ON_WINDOWS, *FOR_TESTS, "pip"]
    packages = foreign_packages("wine/packages", VERSION, ["win_amd64"], *requirements)
    (folder / "Lib" / "site-packages" / "packages.pth").write_text(windows_path(packages), "utf-8")
    environment["WINEPATH"] = windows_path(folder / "Library" / "bin")
    if "SLRA_SHARED" in os.environ:
        environment["SLRA_SHARED"] = windows_path(os.environ["SLRA_SHARED"])
    result = Python([wine, str(folder / "python.exe")], WORK / FOLDER / "tests", environment)
    install = ["install", "--no-index", "--no-deps", "--force-reinstall", windows_path(wheel("windows"))]
    result.run("-m", "pip", *install)
    return result


@contextmanager
def _kept_running(windows: Python) -> Iterator[None]:
    """Wine's services inherit the pipes of its first program, and would hold a worker's open."""
    command, pipe = [*windows.command, "-c", "print(flush=True); open(0).read()"], subprocess.PIPE
    environment = {**os.environ, **windows.environment}
    with subprocess.Popen(command, env=environment, stdin=pipe, stdout=pipe, stderr=pipe) as first:
        assert first.stdout
        first.stdout.readline()
        yield


def octave_on_its_worker(windows: Python) -> str:
    """This machine's Octave, with the files that Windows' installer wrote, and a worker on Windows."""
    folder = WORK / FOLDER / "octave"
    program = Path(windows.command[1]).with_name("Scripts") / "slra-cy.exe"
    install = [str(program), "install", "octave", "--prefix", windows_path(folder)]
    run(windows.command[0], *install, environment=windows.environment)
    recorded = (folder / "private" / "worker.txt").read_text("utf-8").splitlines()[0]
    # oct2py gives Octave a terminal, and wine needs a pipe for standard error too.
    script = WORK / FOLDER / "worker"
    script.write_text(
        f'#!/bin/bash\nexec {shlex.join([windows.command[0], recorded])} "$@" 2> >(cat >&2)\n', "utf-8"
    )
    script.chmod(0o755)
    wine = {name: value for name, value in windows.environment.items() if name != "SLRA_SHARED"}
    linux = with_wheel("wine/linux", *EXTRAS["octave"], environment={})
    linux = linux.with_variables(**wine, SLRA_PYTHON=str(script), SLRA_TESTED_FOLDER=str(folder))
    # Those left out take the worker's number for one of Linux's, or the worker for a program of Linux.
    wanted = "(octave or .m or help_text) and not (restart or killed or libraries or manual)"
    with _kept_running(windows):
        return linux.pytest("legacy_tests", "-k", f"interpreted and {wanted}")


def check() -> str:
    windows = python()
    picked = windows.expect_instruction_set(best_instruction_set())
    groups = {"recorded cases": RECORDED_CASES, "quick tests": QUICK_TESTS, "commands": COMMANDS}
    counts = [f"{name}: {windows.pytest(*tests)}" for name, tests in groups.items()]
    return "; ".join([f"{windows.versions()}, {picked}", *counts, f"Octave: {octave_on_its_worker(windows)}"])
