"""What installing a shim takes, whatever the host: how to start this Python, the C client, a place."""

import hashlib
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

CLIENT = Path(__file__).parent / "client"
SETTINGS = "worker.txt"  # for the gateways with no compiled code
UNWANTED = "it was not asked for"


class HostError(RuntimeError):
    """Octave, MATLAB or R is missing, or the shim for it cannot be built."""


def advice(packages: str) -> str:
    """How to install them, where we know."""
    return f". On Debian or Ubuntu: sudo apt-get install {packages}" if sys.platform == "linux" else ""


def find(what: str, names: Sequence[str], packages: str, elsewhere: Iterable[Path] = ()) -> str:
    """The first of these programs on the PATH, or else the newest in the folders `elsewhere`."""
    for folder in [None, *sorted(elsewhere, key=os.path.getmtime, reverse=True)]:
        for name in names:
            if found := shutil.which(name, path=folder):
                return found
    raise HostError(f"{what} is needed, but `{names[-1]}` is not on the PATH{advice(packages)}")


def program_folders(pattern: str) -> list[Path]:
    """Those that match where Windows installs programs, which it does not put on the PATH."""
    roots = [os.environ.get(name) for name in ("ProgramFiles", "LOCALAPPDATA")]
    return [
        path for root in roots if root for at in ("", "Programs") for path in Path(root, at).glob(pattern)
    ]


def require_client_support() -> None:
    """The C client is written for POSIX."""
    if sys.platform == "win32":
        raise HostError("there is none for Windows")


def require_compiler(command: str) -> None:
    """Check for the C compiler that a host was configured with."""
    name = (shlex.split(command) or ["cc"])[0]
    # A compiler with a long name is a distribution's own, such as conda's, and no system package has it.
    if not shutil.which(name):
        cure = advice("build-essential") if name in ("cc", "gcc", "g++", "c++") else ""
        raise HostError(f"the compiler `{name}` is not on the PATH{cure}")


def run(
    command: Sequence[str | Path],
    folder: Path | None = None,
    environment: Mapping[str, str] | None = None,
    seconds: float | None = None,
) -> str:
    """The output of a command that must succeed. `environment` adds to our own."""
    line = shlex.join(map(str, command))
    try:
        done = subprocess.run(
            command,
            cwd=folder,
            env={**os.environ, **(environment or {})},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding=sys.getfilesystemencoding(),
            errors="replace",
            timeout=seconds,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise HostError(f"`{line}` failed: {error}") from error
    if done.returncode:
        raise HostError(f"`{line}` failed:\n{done.stdout}{done.stderr}".rstrip())
    return done.stdout.strip()


def _library_path() -> str:
    """LD_LIBRARY_PATH as this Python was started with it: importing rpy2 puts R's into `os.environ`."""
    try:
        settings = Path("/proc/self/environ").read_bytes().split(b"\0") if sys.platform == "linux" else []
    except OSError:
        return ""
    return os.fsdecode(
        dict(setting.partition(b"=")[::2] for setting in settings).get(b"LD_LIBRARY_PATH", b"")
    )


def _settings() -> dict[str, bytes]:
    """This Python, and the paths under which it runs."""
    given = [os.path.abspath(path) for path in os.environ.get("PYTHONPATH", "").split(os.pathsep) if path]
    python_path = os.pathsep.join(path for path in given if path in sys.path)
    values = {"PYTHON": sys.executable, "LIBRARY_PATH": _library_path(), "PYTHON_PATH": python_path}
    return {name: os.fsencode(value) for name, value in values.items()}


def write_settings(folder: Path) -> None:
    """Set a gateway with no compiled code to start this Python."""
    (folder / SETTINGS).write_bytes(b"".join(value + b"\n" for value in _settings().values()))


def copy_client(folder: Path) -> None:
    """Put the C client's sources in a folder, set to start this Python."""
    for source in CLIENT.glob("*.[ch]"):
        shutil.copyfile(source, folder / source.name)
    escaped = {name: "".join(f"\\{byte:03o}" for byte in value) for name, value in _settings().items()}
    lines = [f'#define INSTALLED_{name} "{text}"\n' for name, text in escaped.items()]
    (folder / "installed.h").write_text("".join(lines), "ascii")


def fingerprint(sources: Path, host_version: str) -> str:
    """A name that changes with anything that goes into a build."""
    digest = hashlib.sha256(f"{host_version} {sys.executable}".encode(errors="replace"))
    for path in sorted([*CLIENT.iterdir(), *sources.rglob("*")]):
        if path.is_file() and path.suffix != ".pyc":
            digest.update(path.name.encode() + path.read_bytes())
    return digest.hexdigest()[:16]


class Stamp(NamedTuple):
    """What an installation records: its fingerprint, and why it has no C gateway, if it has none."""

    fingerprint: str
    obstacle: str = ""

    @classmethod
    def read(cls, path: Path) -> "Stamp":
        fingerprint, _, obstacle = path.read_text("utf-8").partition("\n")
        return cls(fingerprint, obstacle)

    def write(self, path: Path) -> None:
        path.write_text("\n".join(self), "utf-8", errors="replace")

    @property
    def gateway(self) -> str:
        """For a line of status."""
        return "with no compiled code" if self.obstacle else "with the C gateway"


def user_folder(variable: str, default: str) -> Path:
    """Our folder under one of the XDG base directories, or on Windows under the user's local data."""
    if not os.environ.get(variable) and sys.platform == "win32" and os.environ.get("LOCALAPPDATA"):
        return Path(os.environ["LOCALAPPDATA"]) / "slra-cy"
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
