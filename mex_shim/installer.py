"""Lay the .m files out in one folder, with the C gateway where it can be built."""

import os
import shutil
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from slra_cy.compat.bridge import build
from slra_cy.compat.bridge.build import HostError, Stamp

from . import layout
from .hosts import Matlab, Octave

HERE = Path(__file__).parent
STAMP = Path("private/slra-cy.txt")  # marks a folder as ours

Finder = Callable[[], Octave | Matlab]
_FINDERS: dict[str, Finder] = {"octave": Octave.find, "matlab": Matlab.find}


def default_prefix(host: str) -> Path:
    """Where `install` puts the functions unless told."""
    return build.user_folder("XDG_DATA_HOME", ".local/share") / host


def install(
    host: str = "octave", prefix: str | os.PathLike[str] | None = None, *, compiled: bool = True
) -> Path:
    """Install the functions for Octave or MATLAB, to run on this Python.

    Parameters
    ----------
    host : {"octave", "matlab"}
    prefix : path, optional
        The folder to fill. By default it is under ``~/.local/share/slra-cy``, or on Windows under
        ``%LOCALAPPDATA%``.
    compiled : bool
        Whether to build the C gateway, which makes small calls faster. Where that fails, or the host is not
        found, the functions work without it, and `status` says so.

    Returns
    -------
    Path
        The folder to add to the host's path. In MATLAB, also add its `helpers` at the path's end.
    """
    if host not in _FINDERS:
        raise ValueError(f"host must be 'octave' or 'matlab', not {host!r}")
    folder = Path(prefix or default_prefix(host)).expanduser().absolute()
    _fill(folder, host, _FINDERS[host], compiled)
    return folder


def _fill(folder: Path, host: str, find: Finder, compiled: bool) -> None:
    files, is_ours = layout.files(host), (folder / STAMP).exists()
    foreign = [place for place in files if (folder / place).exists()]
    if foreign and not is_ours:
        raise HostError(
            f"{folder} holds another package's {foreign[-1]}, which would be lost; choose a new folder"
        )
    if os.pathsep in str(folder):
        raise HostError(f"{folder} has a {os.pathsep!r}, so it cannot go on the path; choose another folder")

    with tempfile.TemporaryDirectory() as scratch:
        found, gateway, obstacle = None, None, "" if compiled else build.UNWANTED
        try:
            found = find()
            gateway = found.compile(Path(scratch)) if compiled else None
        except HostError as error:
            obstacle = obstacle or str(error)
        (folder / "private").mkdir(parents=True, exist_ok=True)
        Stamp(_fingerprint(found), obstacle).write(folder / STAMP)
        layout.write(files, folder)
        build.write_settings(folder / "private")
        for name in layout.HELPERS:
            # An earlier version put the helpers here, where they hide the user's.
            old = folder / f"{name}.m"
            if is_ours and old.is_file() and f"engine('{name}'" in old.read_text("utf-8", errors="replace"):
                old.unlink()
        for old in (folder / "private").glob("gateway.mex*"):
            old.unlink()  # A host that is running keeps the file that it has mapped.
        if gateway:
            # Octave 10 takes a file from the last second for a changed one, and reloads it in mid-call.
            os.utime(shutil.copy(gateway, folder / "private"), (time.time() - 3,) * 2)
            (folder / "private" / "gateway.m").unlink()


def _fingerprint(found: Octave | Matlab | None) -> str:
    return build.fingerprint(HERE, f"{found.version} {found.home}" if found else "")


def obstacle(folder: Path) -> str:
    """Why an installed folder has no C gateway, if it has none."""
    return Stamp.read(folder / STAMP).obstacle


def cached_folder(octave: Octave | None = None) -> Path:
    """A build for this Octave, or the usual one, that is up to date, made in the user's cache if need be."""
    found = octave or Octave.find()
    name = f"octave-{_fingerprint(found)}"
    return build.cached(name, lambda folder: _fill(folder, "octave", lambda: found, compiled=True))


def _host_status(host: str) -> str | None:
    """None for a MATLAB of which there is no sign."""
    folder, found = default_prefix(host), None
    is_installed = (folder / STAMP).exists()
    try:
        found = _FINDERS[host]()
        title = f"Octave {found.version}" if host == "octave" else "MATLAB"
    except HostError as error:
        if not is_installed:
            return str(error) if host == "octave" else None
        title = "Octave was not found" if host == "octave" else "MATLAB was not found"
    if not is_installed:
        return f"{title}; nothing in {folder} (run `slra-cy install {host}`)"
    stamp = Stamp.read(folder / STAMP)
    if stamp.fingerprint != _fingerprint(found):
        return f"{title}; {folder} is from another version or Python (run `slra-cy install {host}`)"
    return f"{title}; installed in {folder}, {stamp.gateway}"


def status() -> str:
    """One line: whether Octave is here, and MATLAB if it is, and whether the functions are installed."""
    return ". ".join(filter(None, map(_host_status, _FINDERS)))
