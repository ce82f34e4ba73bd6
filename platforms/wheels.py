"""Wheels on the stable ABI, all compiled here by conda-forge's GCC, against the oldest Python's headers.

python -m platforms.wheels [x86-64] [arm64] [windows]
"""

import functools
import os
import re
import shutil
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from platforms.tools import PROJECT, ROOT, WORK, Failure, conda_environment, python_tools, renewed, run

OLDEST_PYTHON = "3.11"
GCC = "15"
GLIBC = "2.17"


@dataclass(frozen=True)
class Machine:
    """One platform, under the names that conda, GCC and setuptools give it."""

    conda: str
    triple: str
    setuptools: str


MACHINES = {
    "x86-64": Machine("linux-64", "x86_64-conda-linux-gnu", "linux-x86_64"),
    "arm64": Machine("linux-aarch64", "aarch64-conda-linux-gnu", "linux-aarch64"),
    "windows": Machine("win-64", "x86_64-w64-mingw32", "win-amd64"),
}


def oldest_python(platform: str) -> tuple[Path, Path]:
    """The folders of that Python and of its headers, for a platform as conda names it."""
    folder = conda_environment(f"python-{platform}", f"python={OLDEST_PYTHON}", platform=platform)
    return folder, next(folder.glob("include/**/Python.h")).parent


def _tools() -> Path:
    needs = PROJECT["build-system"]["requires"]
    return python_tools("wheel-tools", *needs, "build", "auditwheel", "patchelf", "abi3audit")


def build(name: str, settings: Mapping[str, str]) -> Path:
    """The wheel that setup.py makes with these variables set. Only what has changed is compiled again."""
    folder = WORK / f"build-{name}"
    with renewed(folder, (settings, (ROOT / "setup.py").read_text("utf-8"))):
        folder.mkdir(exist_ok=True)
    shutil.rmtree(folder / "wheel", ignore_errors=True)
    modules = {source.stem for top in ("slra_cy", "compat") for source in (ROOT / top).rglob("*.pyx")}
    for path in folder.glob("lib/**/*.*"):  # setuptools would ship the files that the project no longer has
        if path.suffix not in (".so", ".pyd") or path.name.split(".")[0] not in {*modules, "_cyutility"}:
            path.unlink()
    (folder / "setup.cfg").write_text(f"[build]\nbuild_base = {folder}\nbuild_lib = {folder}/lib\n", "utf-8")
    print(f"Building the {name} wheel", flush=True)
    command = [_tools() / "python", "-m", "build", "--wheel", "--no-isolation", "--outdir", folder / "wheel"]
    said = run(*map(str, command), environment={**settings, "DIST_EXTRA_CONFIG": str(folder / "setup.cfg")})
    # -Werror lets some of an optimizer's warnings pass.
    if "-Werror" in settings.get("CFLAGS", "") and (found := re.search(r".*\.[ch]:\d+:\d+: warning.*", said)):
        shutil.rmtree(folder)
        raise Failure(found[0])
    return next(folder.glob("wheel/*.whl"))


def _settings(machine: Machine) -> dict[str, str]:
    """The variables that make setup.py build for that machine."""
    is_windows = machine.conda == "win-64"
    sysroot = [] if is_windows else [f"sysroot_{machine.conda}={GLIBC}"]
    compilers = conda_environment(f"gcc-{machine.conda}", f"gcc_impl_{machine.conda}={GCC}", *sysroot)
    gcc = compilers / "bin" / f"{machine.triple}-gcc"
    python, headers = oldest_python(machine.conda)
    settings = {
        "SLRA_STABLE_ABI": "1",
        "_PYTHON_HOST_PLATFORM": machine.setuptools,
        "CC": str(gcc),
        "CFLAGS": f"-DNDEBUG -I{headers}",
        "LDSHARED": f"{gcc} -shared -s",
        "LDFLAGS": "",
    }
    if is_windows:  # the library comes before the objects on the command line, where only a DLL is searched
        settings["CFLAGS"] += " -DMS_WIN64"
        settings["LDFLAGS"] = f"-static-libgcc {python}/python3.dll"
        settings["SETUPTOOLS_EXT_SUFFIX"] = ".pyd"
    return settings


@functools.cache
def wheel(name: str) -> Path:
    """The wheel in dist/ for one of MACHINES, made from the sources as they are now, and audited."""
    machine, tools = MACHINES[name], _tools()
    built = build(name, _settings(machine))
    if machine.conda != "win-64":
        tag = f"manylinux_{GLIBC.replace('.', '_')}_{machine.setuptools.removeprefix('linux-')}"
        repair = ["repair", "--only-plat", "--plat", "auto", "--wheel-dir", str(built.parent), str(built)]
        run(tools / "auditwheel", *repair, environment={"PATH": f"{tools}{os.pathsep}{os.environ['PATH']}"})
        if not (repaired := list(built.parent.glob(f"*{tag}*.whl"))):
            raise Failure(f"the {name} wheel needs more than {tag} allows")
        built = repaired[0]
    run(tools / "abi3audit", "--strict", built)
    (ROOT / "dist").mkdir(exist_ok=True)
    return Path(shutil.copy(built, ROOT / "dist"))


if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(MACHINES):
        sys.exit(f"There is no wheel for {', '.join(unknown)}. Choose among {', '.join(MACHINES)}.")
    try:
        for name in sys.argv[1:] or MACHINES:
            print(wheel(name).relative_to(ROOT))
    except Failure as failure:
        sys.exit(str(failure))
