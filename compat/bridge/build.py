"""What installing a shim takes, whatever the host: the C client, a compiler, a place to keep the result."""

import hashlib
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path

CLIENT = Path(__file__).parent / "client"


class HostError(RuntimeError):
    """Octave, MATLAB or R is missing, or the shim for it cannot be built."""


def require(program: str, what: str, packages: str) -> str:
    """The path of a program, or an error that says what to install."""
    if os.name != "posix":
        raise HostError("the shims need Linux or macOS; on Windows, use WSL")
    found = shutil.which(program)
    if found is None:
        raise HostError(
            f"{what} is needed, but `{program}` is not on the PATH. "
            f"On Debian or Ubuntu: sudo apt-get install {packages}"
        )
    return found


def require_compiler(command: str) -> None:
    """Check for the C compiler that a host was configured with."""
    require((shlex.split(command) or ["cc"])[0], "A C compiler", "build-essential")


def run(command: Sequence[str | Path], folder: Path | None = None) -> str:
    """The output of a command that must succeed."""
    done = subprocess.run(
        command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, text=True, errors="replace"
    )
    if done.returncode:
        raise HostError(f"`{shlex.join(map(str, command))}` failed:\n{done.stdout}{done.stderr}".rstrip())
    return done.stdout.strip()


def _library_path() -> str:
    """LD_LIBRARY_PATH as this Python was started with it: importing rpy2 puts R's into `os.environ`."""
    try:
        settings = Path("/proc/self/environ").read_bytes().split(b"\0")
    except OSError:
        return ""
    return os.fsdecode(
        dict(setting.partition(b"=")[::2] for setting in settings).get(b"LD_LIBRARY_PATH", b"")
    )


def _settings() -> str:
    """installed.h: this Python, and the library path under which it runs."""
    values = {"PYTHON": sys.executable, "LIBRARY_PATH": _library_path()}
    escaped = {name: "".join(f"\\{byte:03o}" for byte in os.fsencode(v)) for name, v in values.items()}
    return "".join(f'#define INSTALLED_{name} "{text}"\n' for name, text in escaped.items())


def copy_client(folder: Path) -> None:
    """Put the client's sources in a folder, set to start this Python."""
    for source in CLIENT.glob("*.[ch]"):
        shutil.copyfile(source, folder / source.name)
    (folder / "installed.h").write_text(_settings())


def fingerprint(sources: Path, host_version: str) -> str:
    """A name that changes with anything that goes into a build."""
    digest = hashlib.sha256(f"{host_version} {sys.executable}".encode(errors="replace"))
    for path in sorted([*CLIENT.iterdir(), *sources.rglob("*")]):
        if path.is_file() and path.suffix != ".pyc":
            digest.update(path.name.encode() + path.read_bytes())
    return digest.hexdigest()[:16]


def user_folder(variable: str, default: str) -> Path:
    """Our folder under one of the XDG base directories."""
    return Path(os.environ.get(variable) or Path.home() / default) / "slra-cy"


def cached(name: str, install: Callable[[Path], object]) -> Path:
    """A folder of the user's cache, which `install` fills the first time: whole, or not at all."""
    folder = user_folder("XDG_CACHE_HOME", ".cache") / name
    if not folder.is_dir():
        folder.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
            install(Path(scratch) / name)
            try:
                (Path(scratch) / name).rename(folder)
            except OSError:
                if not folder.is_dir():  # Otherwise another process was quicker.
                    raise
    return folder
