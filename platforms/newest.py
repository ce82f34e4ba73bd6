"""The x86-64 wheel on the newest Python, with the newest of everything that it needs.

Python is that of the first run: remove build/platforms/newest to look for a newer one.
"""

import re

from platforms.installed import DEPENDENCIES, EXTRAS, FOR_TESTS, HOST_TESTS, Python, best_instruction_set
from platforms.tools import WORK, Failure, conda_environment
from platforms.wheels import wheel

INSTALL = ["-m", "pip", "install", "--quiet", "--upgrade", "--only-binary=:all:"]


def python() -> Python:
    """That Python, with the wheel installed."""
    folder = conda_environment("newest/python", "python", "pip")
    result = Python([str(folder / "bin" / "python")], WORK / "newest" / "tests")
    result.run(*INSTALL, *DEPENDENCIES, *EXTRAS["test"])
    result.run(*INSTALL, "--force-reinstall", "--no-deps", wheel("x86-64"))
    return result


def check() -> str:
    newest, absent = python(), []
    extras = [need for extra in ("control", "dask", "plot", "sdp") for need in EXTRAS[extra]]
    for requirement in [*extras, *FOR_TESTS, "scs"]:
        try:
            newest.run(*INSTALL, requirement)
        except Failure:
            absent.append(re.split(r"\W", requirement)[0])
    picked = newest.expect_instruction_set(best_instruction_set())
    counts = newest.pytest("tests", *(f"--ignore={folder}" for folder in HOST_TESTS))
    return f"{newest.versions()}, {picked}; {counts}" + f"; no wheel of {', '.join(absent)}" * bool(absent)
