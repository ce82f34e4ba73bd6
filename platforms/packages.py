"""The packages for Octave's `pkg install` and for `R CMD INSTALL`.

python -m platforms.packages

They have no compiled code and name no Python, so each serves every platform, and looks for the engine when it
is first called.
"""

import shutil
import sys
import tempfile
from datetime import date
from pathlib import Path

from platforms.tools import PROJECT, ROOT, Failure, require, run
from slra_cy.mex_shim import layout
from slra_cy.r_shim import installer

DIST = ROOT / "dist"


def octave_package(destination: Path = DIST) -> Path:
    version, authors = PROJECT["project"]["version"], "The slra-cy developers"
    description = {
        "Name": "slra",
        "Version": version,
        "Date": date.today().isoformat(),
        "Author": authors,
        "Maintainer": authors,
        "Title": "Structured low-rank approximation",
        "Description": "The interface of the SLRA package, on the engine of the Python package slra-cy.",
        "Categories": "Structured low-rank approximation",
        "Depends": "octave (>= 7.1.0)",
        "SystemRequirements": "Python (>= 3.11) with the package slra-cy",
        "License": PROJECT["project"]["license"],
    }
    texts = {"inst" / place: text for place, text in layout.files("octave").items()}
    texts[Path("DESCRIPTION")] = "".join(f"{key}: {value}\n" for key, value in description.items())
    texts[Path("COPYING")] = (ROOT / "LICENSE").read_text("utf-8")
    name = f"slra-{version}"
    with tempfile.TemporaryDirectory() as scratch:
        layout.write(texts, Path(scratch, name))
        return Path(shutil.make_archive(str(destination / name), "gztar", scratch, name))


def r_packages(destination: Path = DIST) -> list[Path]:
    """Rslra and rstls. Building the vignette needs the R packages knitr and markdown."""
    destination.mkdir(parents=True, exist_ok=True)
    command = [require("R", "r-base-core"), "CMD", "build", "--no-manual"]
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        for package in installer.PACKAGES:
            shutil.copytree(installer.HERE / package, scratch / package)
            run(*command, package, folder=scratch, environment={"SLRA_PYTHON": sys.executable})
        return [Path(shutil.copy(path, destination)) for path in sorted(scratch.glob("*.tar.gz"))]


if __name__ == "__main__":
    try:
        for path in [octave_package(), *r_packages()]:
            print(path.relative_to(ROOT))
    except Failure as failure:
        sys.exit(str(failure))
