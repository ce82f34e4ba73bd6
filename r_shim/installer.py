"""Install the R packages, with the C gateway where it can be built."""

import os
import shutil
import tempfile
from functools import partial
from pathlib import Path

from slra_cy.compat.bridge import build
from slra_cy.compat.bridge.build import HostError, Stamp

HERE = Path(__file__).parent
PACKAGES = ("Rslra", "rstls")
STAMP = "slra-cy.txt"  # in the installed Rslra

# The first library that can be written, or else the personal one that R would offer to make.
DEFAULT_LIBRARY = """
writable <- Filter(function(library) file.access(library, 2) == 0, .libPaths())
personal <- strsplit(Sys.getenv("R_LIBS_USER"), .Platform$path.sep)[[1]]
cat(path.expand(c(writable, personal)[1]))
"""


def r_program(name: str = "R") -> str:
    """R or Rscript."""
    homes = [os.environ.get("R_HOME"), "/Library/Frameworks/R.framework/Resources"]
    folders = [Path(home, "bin") for home in homes if home and Path(home, "bin").is_dir()]
    return build.find("R", [name], "r-base-core r-base-dev", folders or build.program_folders("R/R-*/bin"))


def _evaluate(code: str) -> str:
    """What some code prints last, after whatever the user's profile prints."""
    with tempfile.TemporaryDirectory() as scratch:  # Windows cuts Rscript's -e at a new line.
        script = Path(scratch, "code.R")
        script.write_text(f'cat("\\n>"); {code}', "utf-8")
        return build.run([r_program("Rscript"), script]).rpartition("\n")[2].removeprefix(">")


def r_version() -> str:
    """Such as 4.5.1."""
    return _evaluate("cat(format(getRversion()))")


def write_sources(folder: Path, obstacle: str = "") -> list[Path]:
    """Write both source packages for this Python, and return their folders.

    They get the C gateway's sources unless there is an obstacle to building it.
    """
    sources = [Path(shutil.copytree(HERE / name, folder / name)) for name in PACKAGES]
    extras, compiled = sources[0] / "inst", sources[0] / "src"
    extras.mkdir()
    Stamp(build.fingerprint(HERE, r_version()), obstacle).write(extras / STAMP)
    build.write_settings(extras)
    if not obstacle:
        compiled.mkdir()
        build.copy_client(compiled)
        shutil.copyfile(HERE / "gateway.c", compiled / "gateway.c")
    return sources


def _with_vignette(scratch: Path) -> str:
    """The name of Rslra's archive, with the vignette built; or of its plain sources, if that fails."""
    try:
        build.run([r_program(), "CMD", "build", "--no-manual", PACKAGES[0]], scratch)
    except HostError:
        return PACKAGES[0]
    return next(scratch.glob(f"{PACKAGES[0]}_*.tar.gz")).name


def has_vignette(library: Path) -> bool:
    """Whether the Rslra in this library has one."""
    return (library / PACKAGES[0] / "doc").is_dir()


def obstacle(library: Path) -> str:
    """Why the Rslra in this library has no C gateway, if it has none."""
    return Stamp.read(library / PACKAGES[0] / STAMP).obstacle


def has_processx() -> bool:
    """Whether R has a version of that package which will do. Windows needs it."""
    code = 'cat(tryCatch(packageVersion("processx") >= "3.9.0", error = function(e) FALSE))'
    return _evaluate(code) == "TRUE"


def install(
    prefix: str | os.PathLike[str] | None = None, *, vignette: bool = True, compiled: bool = True
) -> Path:
    """Install Rslra and rstls, to run on this Python.

    Parameters
    ----------
    prefix : path, optional
        The R library. By default it is the one that ``install.packages`` would use.
    vignette : bool
        Whether to build the vignette, if R has the packages knitr and markdown.
    compiled : bool
        Whether to build the C gateway, which makes small calls faster. Where that fails, the packages work
        without it, and `status` says so.

    Returns
    -------
    Path
        That library.
    """
    r_program()
    library = Path(prefix or _evaluate(DEFAULT_LIBRARY)).expanduser().absolute()
    library.mkdir(parents=True, exist_ok=True)
    try:
        if not compiled:
            raise HostError(build.UNWANTED)
        build.require_client_support()
        build.find("make", ["make"], "build-essential")
        build.require_compiler(build.run([r_program(), "CMD", "config", "CC"]))
        _install(library, vignette, "")
    except HostError as error:
        _install(library, vignette, str(error))
    return library


def _install(library: Path, vignette: bool, obstacle: str) -> None:
    """R's front end splits its arguments at spaces, so it fills a library of a plain name, to be copied."""
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        write_sources(scratch, obstacle)
        (scratch / "library").mkdir()
        first = _with_vignette(scratch) if vignette else PACKAGES[0]
        build.run([r_program(), "CMD", "INSTALL", "--library=library", first, *PACKAGES[1:]], scratch)
        with tempfile.TemporaryDirectory(dir=library, prefix=".slra-cy") as staging:
            for package in PACKAGES:
                new = Path(shutil.copytree(scratch / "library" / package, Path(staging, package)))
                if (library / package).exists():
                    (library / package).rename(Path(staging, f"old {package}"))
                new.rename(library / package)


def cached_library() -> Path:
    """A library with both packages up to date, made in the user's cache if need be."""
    return build.cached(f"r-{build.fingerprint(HERE, r_version())}", partial(install, vignette=False))


def status() -> str:
    """One line: whether R is here, and whether it finds our Rslra."""
    try:
        version = r_version()
        found = Path(_evaluate(f'cat(system.file("{STAMP}", package = "Rslra"))'))
    except HostError as error:
        return str(error)
    if not found.is_file():
        return f"R {version}; our Rslra is in none of its libraries (run `slra-cy install r`)"
    library, stamp = found.parents[1], Stamp.read(found)
    if stamp.fingerprint != build.fingerprint(HERE, version):
        return f"R {version}; Rslra in {library} is from another version or Python (run `slra-cy install r`)"
    return f"R {version}; installed in {library}, {stamp.gateway}"
