"""The Windows wheel under wine, in a folder whose name has a space and a letter outside ASCII."""

import functools
import os
from pathlib import Path

from platforms.installed import (
    DEPENDENCIES,
    EXTRAS,
    QUICK_TESTS,
    RECORDED_CASES,
    Python,
    best_instruction_set,
    foreign_packages,
)
from platforms.tools import WORK, conda_environment, renewed, require, run
from platforms.wheels import wheel

VERSION = "3.13"
FOLDER = "wine/Zoë Łąka"  # Windows' Western code page has the first of these letters, and not the others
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
        "WINEDLLOVERRIDES": "ucrtbase=n,b;mscoree,mshtml=",  # wine's C library lacks what NumPy calls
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
    requirements = [*DEPENDENCIES, *EXTRAS["test"], *ONLY_ON_WINDOWS, "pip"]
    packages = foreign_packages("wine/packages", VERSION, ["win_amd64"], *requirements)
    (folder / "Lib" / "site-packages" / "packages.pth").write_text(windows_path(packages), "utf-8")
    environment["WINEPATH"] = windows_path(folder / "Library" / "bin")
    if "SLRA_SHARED" in os.environ:
        environment["SLRA_SHARED"] = windows_path(os.environ["SLRA_SHARED"])
    result = Python([wine, str(folder / "python.exe")], WORK / FOLDER / "tests", environment)
    install = ["install", "--no-index", "--no-deps", "--force-reinstall", windows_path(wheel("windows"))]
    result.run("-m", "pip", *install)
    return result


def check() -> str:
    windows = python()
    picked = windows.expect_instruction_set(best_instruction_set())
    recorded, quick = windows.pytest(*RECORDED_CASES), windows.pytest(*QUICK_TESTS)
    return f"{windows.versions()}, {picked}; recorded cases: {recorded}; quick tests: {quick}"
