"""The hosts' tests on conda-forge's Octave and newest R, with the newest rpy2. Their packages are lacking."""

import os
from pathlib import Path

from platforms.installed import EXTRAS, HOST_TESTS, Python, with_wheel
from platforms.tools import conda_environment

LACKS = "control java Matrix gsl knitr markdown"
PYTHON = "python=3.13"  # R runs inside it, and needs the C++ library that it brings


def on_hosts(name: str, *folders: Path, **variables: str) -> Python:
    """A Python with the wheel, for which the programs of these environments come first."""
    variables["PATH"] = os.pathsep.join([*(str(folder / "bin") for folder in folders), os.environ["PATH"]])
    bridges = [*EXTRAS["octave"], *EXTRAS["r"], "--no-cache-dir"]  # rpy2 is compiled for one R
    return with_wheel(name, *bridges, *EXTRAS["control"], *EXTRAS["plot"], environment=variables)


def versions(python: Python) -> str:
    code = (
        "from importlib.metadata import version; from slra_cy.mex_shim.hosts import Octave;"
        "from slra_cy.r_shim.installer import r_version;"
        "print(f'Octave {Octave.find().version}, R {r_version()}, rpy2', version('rpy2'))"
    )
    return python.run("-c", code)


def check() -> str:
    octave = conda_environment("new_hosts/octave", "octave>=10")
    r = conda_environment("new_hosts/r", "r-base>=4.6", PYTHON)  # It cannot share Octave's libraries.
    python = on_hosts("new_hosts", r, octave, OCTAVE_HOME=str(octave), SLRA_LACKS=LACKS)
    return f"{versions(python)}; {python.pytest(*HOST_TESTS, 'legacy_tests', '-k', 'not java-processx')}"
