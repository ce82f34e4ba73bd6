"""Where nothing can be compiled: the wheel, both installers, and the original's scripts."""

import os
import re
import shutil
from pathlib import Path

from platforms.installed import with_wheel
from platforms.tools import WORK, Failure, run

BUILD_TOOL = re.compile(r"(.*-)?(g?cc|[cg]\+\+|c[89]9|clang(\+\+)?|gfortran|f95|cpp|as|ld|g?make)([-.].*)?")


def bare_path() -> str:
    """A folder with all the system's programs but those that build."""
    folder = WORK / "no_compiler" / "bin"
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    for program in Path("/usr/bin").iterdir():
        if not BUILD_TOOL.fullmatch(program.name):
            (folder / program.name).symlink_to(program)
    return str(folder)


def check() -> str:
    path = {"PATH": bare_path()}
    python = with_wheel("no_compiler", environment=path)
    installed = {}
    for host, variable in {"octave": "SLRA_TESTED_FOLDER", "r": "SLRA_TESTED_LIBRARY"}.items():
        installed[variable] = str(python.home.with_name(f"{host} Zoë Łąka"))
        command = Path(python.command[0]).with_name("slra-cy")
        said = run(command, "install", host, "--prefix", installed[variable], environment=path)
        if "no compiled code" not in said:
            raise Failure(f"`slra-cy install {host}` found a compiler")
    tests = ["legacy_tests/test_host_bridge.py", "legacy_tests/test_original_suites.py"]
    counts = python.with_variables(**installed).pytest(
        *tests, "-k", "interpreted and not rpy2 and not oct2py"
    )
    return counts + "; the original's scripts need SLRA_ORIGINAL" * ("SLRA_ORIGINAL" not in os.environ)
