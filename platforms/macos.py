"""All C, compiled and linked for macOS by Zig's Clang. Nothing is run."""

import shlex
import tempfile
from pathlib import Path

from platforms.tools import ROOT, WORK, python_tools, require, run
from platforms.wheels import build, oldest_python
from slra_cy.compat.bridge.build import copy_client

MACHINES = {"aarch64-macos.11.0": ("osx-arm64", "arm64"), "x86_64-macos.10.15": ("osx-64", "x86_64")}
WARNINGS = ["-Wall", "-Werror"]
LINK = ["-shared", "-undefined", "dynamic_lookup"]


def compile_engine(compiler: list[str], conda: str, machine: str) -> None:
    settings = {
        "SLRA_STABLE_ABI": "1",
        "_PYTHON_HOST_PLATFORM": f"macosx-11.0-{machine}",
        "CC": shlex.join(compiler),
        "CFLAGS": shlex.join([*WARNINGS, "-DNDEBUG", f"-I{oldest_python(conda)[1]}"]),
        "LDSHARED": shlex.join([*compiler, *LINK]),
        "ZIG_GLOBAL_CACHE_DIR": str(WORK / "zig-cache"),
    }
    build(f"macos-{machine}", settings)


def compile_gateways(compiler: list[str]) -> None:
    """Against this machine's headers of Octave and R."""
    headers = {
        "mex_shim": run(require("mkoctfile", "octave-dev"), "-p", "OCTINCLUDEDIR"),
        "r_shim": run(require("Rscript", "r-base-core"), "--vanilla", "-e", "cat(R.home('include'))"),
    }
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        copy_client(folder)
        for shim, include in headers.items():
            sources = [ROOT / shim / "gateway.c", *folder.glob("*.c")]
            options = [
                *WARNINGS,
                "-Wextra",
                f"-I{folder}",
                "-isystem",
                include,
                *LINK,
                "-o",
                str(folder / shim),
            ]
            run(*compiler, *options, *sources, environment={"ZIG_GLOBAL_CACHE_DIR": str(WORK / "zig-cache")})


def check() -> str:
    zig = [str(python_tools("zig", "ziglang") / "python"), "-m", "ziglang", "cc"]
    for target, (conda, machine) in MACHINES.items():
        compile_gateways([*zig, "-target", target])
        compile_engine([*zig, "-target", target], conda, machine)
    return f"the engine and both gateways compile and link with no warning for {' and '.join(MACHINES)}"
