"""Complete the R packages' sources with the C client, and install them."""

import os
import shutil
import tempfile
from functools import partial
from pathlib import Path

from slra_cy.compat.bridge import build
from slra_cy.compat.bridge.build import HostError

HERE = Path(__file__).parent
PACKAGES = ("Rslra", "rstls")
STAMP = "slra-cy.txt"  # in the installed Rslra: the fingerprint of its build

# The first library that can be written, or else the personal one that R would offer to make.
DEFAULT_LIBRARY = """
writable <- Filter(function(library) file.access(library, 2) == 0, .libPaths())
personal <- strsplit(Sys.getenv("R_LIBS_USER"), .Platform$path.sep)[[1]]
cat(path.expand(c(writable, personal)[1]))
"""


def r_program(name: str = "R") -> str:
    """R or Rscript."""
    return build.require(name, "R", "r-base-core r-base-dev")


def _evaluate(code: str) -> str:
    """What some code prints last, after whatever the user's profile prints."""
    return build.run([r_program("Rscript"), "-e", f'cat("\\n"); {code}']).rpartition("\n")[2]


def _version() -> str:
    return build.run([r_program(), "--version"]).partition(" (")[0].replace("R version ", "")


def write_sources(folder: Path) -> list[Path]:
    """Write both source packages, ready for `R CMD build`, and return their folders."""
    sources = [Path(shutil.copytree(HERE / name, folder / name)) for name in PACKAGES]
    build.copy_client(sources[0] / "src")
    (sources[0] / "inst").mkdir()
    (sources[0] / "inst" / STAMP).write_text(build.fingerprint(HERE, _version()))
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


def install(prefix: str | os.PathLike[str] | None = None, *, vignette: bool = True) -> Path:
    """Install Rslra and rstls, to run on this Python.

    Parameters
    ----------
    prefix : path, optional
        The R library. By default it is the one that ``install.packages`` would use.
    vignette : bool
        Whether to build the vignette, if R has the packages knitr and markdown.

    Returns
    -------
    Path
        That library.
    """
    r_program()
    build.require("make", "make", "build-essential")
    build.require_compiler(build.run([r_program(), "CMD", "config", "CC"]))
    library = Path(prefix or _evaluate(DEFAULT_LIBRARY)).expanduser().absolute()
    library.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        write_sources(Path(scratch))
        # R's front end splits its arguments at spaces, so the library goes by a plain name.
        (Path(scratch) / "library").symlink_to(library)
        first = _with_vignette(Path(scratch)) if vignette else PACKAGES[0]
        build.run([r_program(), "CMD", "INSTALL", "--library=library", first, *PACKAGES[1:]], Path(scratch))
    return library


def cached_library() -> Path:
    """A library with both packages up to date, made in the user's cache if need be."""
    return build.cached(f"r-{build.fingerprint(HERE, _version())}", partial(install, vignette=False))


def status() -> str:
    """One line: whether R is here, and whether it finds our Rslra."""
    try:
        version = _version()
        stamp = _evaluate(f'cat(system.file("{STAMP}", package = "Rslra"))')
    except HostError as error:
        return str(error)
    if not Path(stamp).is_file():
        return f"R {version}; our Rslra is in none of its libraries (run `slra-cy install r`)"
    library = Path(stamp).parents[1]
    if Path(stamp).read_text() != build.fingerprint(HERE, version):
        return f"R {version}; Rslra in {library} is from another version or Python (run `slra-cy install r`)"
    return f"R {version}; installed in {library}"
