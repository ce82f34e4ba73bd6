"""Programs and environments: each is fetched once, and kept under build/platforms."""

import os
import shlex
import shutil
import subprocess
import sys
import tomllib
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
WORK = ROOT / "build" / "platforms"
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]


class Failure(Exception):
    """A check failed, or something that it needs is missing. The message is one line."""


def run(
    *command: str | Path,
    environment: Mapping[str, str] | None = None,
    folder: Path = ROOT,
    echo: bool = False,
) -> str:
    """The output of a command that must succeed. It is shown on failure, or with `echo` as it comes.

    `environment` adds to our own, which is without PYTHONPATH.
    """
    lines = []
    with subprocess.Popen(
        command,
        cwd=folder,
        env={**os.environ, "PYTHONPATH": "", **(environment or {})},
        stdin=subprocess.PIPE,  # wine needs pipes on all three
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
    ) as process:
        assert process.stdin and process.stdout
        process.stdin.close()
        for line in process.stdout:
            lines.append(line)
            if echo:
                print(line, end="", flush=True)
    output = "".join(lines).strip()
    if process.returncode:
        if not echo:
            print(shlex.join(map(str, command)), output, sep="\n", flush=True)
        last = output.rpartition("\n")[2]
        raise Failure(f"{Path(command[0]).name} ended with status {process.returncode}: {last}")
    return output


def require(program: str, *packages: str) -> str:
    """The path of a program. Root installs it from these Debian packages if it is missing."""
    if not shutil.which(program) and packages and os.geteuid() == 0 and shutil.which("apt-get"):
        run("apt-get", "update", "-qq")
        install = ["apt-get", "install", "-qq", "-y", "--no-install-recommends", *packages]
        run(*install, environment={"DEBIAN_FRONTEND": "noninteractive"})
    if found := shutil.which(program):
        return found
    advice = f" On Debian or Ubuntu: sudo apt-get install {' '.join(packages)}" if packages else ""
    raise Failure(f"`{program}` is not on the PATH.{advice}")


@contextmanager
def renewed(folder: Path, recipe: object) -> Iterator[bool]:
    """Whether the folder must be made. If so it is removed first, and counts as made once the block ends."""
    stamp = folder.with_name(f"{folder.name}.recipe")
    is_stale = not (folder.is_dir() and stamp.exists() and stamp.read_text("utf-8") == repr(recipe))
    if is_stale:
        stamp.unlink(missing_ok=True)
        shutil.rmtree(folder, ignore_errors=True)
        folder.parent.mkdir(parents=True, exist_ok=True)
    yield is_stale
    stamp.write_text(repr(recipe), "utf-8")


def conda_environment(name: str, *packages: str, platform: str = "linux-64") -> Path:
    """The folder of an environment with these packages of conda-forge, for a platform as conda names it."""
    folder = WORK / name
    with renewed(folder, (platform, packages)) as is_stale:
        if is_stale:
            print(f"Installing {' '.join(packages)} for {platform}", flush=True)
            systems = {"CONDA_OVERRIDE_WIN": "10", "CONDA_OVERRIDE_OSX": "11.0"}
            systems |= {"CONDA_OVERRIDE_GLIBC": "2.28"} if platform == "linux-aarch64" else {}
            create = [require("micromamba"), "create", "--quiet", "--yes", "--prefix", str(folder)]
            channel = ["--override-channels", "--channel", "conda-forge", "--platform", platform]
            run(*create, *channel, *packages, environment=systems)
    return folder


def unpacked(wheel: Path, name: str) -> Path:
    """A folder with nothing but the wheel's contents, for a Python's path."""
    folder = WORK / name
    shutil.rmtree(folder, ignore_errors=True)
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(folder)
    return folder


def python_tools(name: str, *requirements: str, environment: Mapping[str, str] | None = None) -> Path:
    """The folder of programs of a virtual environment with these requirements.

    It is for this Python, or for the first on the PATH of `environment`.
    """
    folder = WORK / name
    with renewed(folder, (sys.version, requirements)) as is_stale:
        if is_stale:
            print(f"Installing {' '.join(requirements)}", flush=True)
            python = "python3" if environment else sys.executable
            run(python, "-m", "venv", "--without-pip", folder, environment=environment)
            run(
                *PIP, "--python", folder / "bin" / "python", "install", *requirements, environment=environment
            )
    return folder / "bin"
