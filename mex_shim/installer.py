"""Build the gateway, and lay it out with the .m files in one folder."""

import os
import shutil
import tempfile
from pathlib import Path

from slra_cy.compat.bridge import build
from slra_cy.compat.bridge.build import HostError

from . import layout

HERE = Path(__file__).parent
STAMP = Path("private/slra-cy.txt")  # marks a folder as ours, and holds the fingerprint of its build


def octave_program() -> str:
    """Octave's command-line program."""
    return build.require("octave-cli", "Octave", "octave octave-dev octave-control")


def _mkoctfile() -> str:
    return build.require("mkoctfile", "Octave's MEX compiler", "octave-dev")


def _version(host: str) -> str:
    if host == "matlab":
        return _matlab_mex()
    return build.run([octave_program(), "--version"]).splitlines()[0].split()[-1]


def _matlab_mex() -> str:
    """The `mex` beside MATLAB itself: the one on the PATH is often TeX's."""
    matlab = shutil.which("matlab")
    if matlab is None or not Path(matlab).resolve().with_name("mex").is_file():
        raise HostError("MATLAB is needed, but `matlab` is not on the PATH. Add MATLAB's bin folder to it")
    return str(Path(matlab).resolve().with_name("mex"))


def _compile(host: str, folder: Path) -> Path:
    """Build in `folder`. The compilers' scripts see only plain relative names."""
    build.copy_client(folder)
    shutil.copyfile(HERE / "gateway.c", folder / "gateway.c")
    sources = sorted(path.name for path in folder.glob("*.c"))
    if host == "octave":
        build.require_compiler(build.run([_mkoctfile(), "-p", "CC"]))
        for source in sources:
            build.run([_mkoctfile(), "--mex", "-c", source], folder)
        objects = [str(Path(source).with_suffix(".o")) for source in sources]
        build.run([_mkoctfile(), "--mex", "-o", "gateway.mex", *objects], folder)
    else:
        build.require_compiler("cc")
        build.run(
            [_matlab_mex(), "-largeArrayDims", "CFLAGS=$CFLAGS -std=gnu99", "-output", "gateway", *sources],
            folder,
        )
    return next(folder.glob("gateway.mex*"))


def default_prefix(host: str) -> Path:
    """Where `install` puts the functions unless told."""
    return build.user_folder("XDG_DATA_HOME", ".local/share") / host


def install(host: str = "octave", prefix: str | os.PathLike[str] | None = None) -> Path:
    """Build the functions for Octave or MATLAB, to run on this Python.

    Parameters
    ----------
    host : {"octave", "matlab"}
    prefix : path, optional
        The folder to fill. By default it is under ``~/.local/share/slra-cy``.

    Returns
    -------
    Path
        The folder to add to the host's path. In MATLAB, also add its `helpers` at the path's end.
    """
    if host not in ("octave", "matlab"):
        raise ValueError(f"host must be 'octave' or 'matlab', not {host!r}")
    stamp = build.fingerprint(HERE, _version(host))
    folder = Path(prefix or default_prefix(host)).expanduser().absolute()
    files, is_ours = layout.files(host), (folder / STAMP).exists()
    foreign = [place for place in files if (folder / place).exists()]
    if foreign and not is_ours:
        raise HostError(
            f"{folder} holds another package's {foreign[-1]}, which would be lost; choose a new folder"
        )

    with tempfile.TemporaryDirectory() as scratch:
        gateway = _compile(host, Path(scratch))
        (folder / "private").mkdir(parents=True, exist_ok=True)
        (folder / STAMP).write_text(stamp)
        for place, text in files.items():
            (folder / place).parent.mkdir(parents=True, exist_ok=True)
            (folder / place).write_text(text, "utf-8")
        for name in layout.HELPERS:
            # An earlier version put the helpers here, where they hide the user's.
            old = folder / f"{name}.m"
            if is_ours and old.is_file() and f"engine('{name}'" in old.read_text(errors="replace"):
                old.unlink()
        target = folder / "private" / gateway.name
        target.unlink(missing_ok=True)  # A host that is running keeps the file that it has mapped.
        shutil.copy(gateway, target)
    return folder


def cached_folder() -> Path:
    """A build for Octave that is up to date, made in the user's cache if need be."""
    name = f"octave-{build.fingerprint(HERE, _version('octave'))}"
    return build.cached(name, lambda folder: install("octave", folder))


def _host_status(host: str) -> str:
    version = _version(host)
    title = f"Octave {version}" if host == "octave" else "MATLAB"
    folder = default_prefix(host)
    if not (folder / STAMP).exists():
        return f"{title}; nothing in {folder} (run `slra-cy install {host}`)"
    if (folder / STAMP).read_text() != build.fingerprint(HERE, version):
        return f"{title}; {folder} is from another version or Python (run `slra-cy install {host}`)"
    return f"{title}; installed in {folder}"


def status() -> str:
    """One line: whether Octave is here, and MATLAB if it is, and whether the functions are installed."""
    reports = []
    for host in ["octave", "matlab"] if shutil.which("matlab") else ["octave"]:
        try:
            reports.append(_host_status(host))
        except HostError as error:
            reports.append(str(error))
    return ". ".join(reports)
