"""`slra-cy doctor`: what this installation has, for a user who wonders why something fails or is slow."""

import json
import os
import platform
import sys
from importlib import metadata

import click

from .. import __version__, get_threads
from ..kernels.dispatch import instruction_set
from .report import labelled

_EXTRAS = {
    "plot": "matplotlib",
    "control": "control",
    "hdf5": "h5py",
    "dask": "distributed",
    "sdp": "clarabel",
    "octave": "oct2py",
    "r": "rpy2",
}


@click.command()
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
@click.option("--python", is_flag=True, help="Print only the path of this Python, as SLRA_PYTHON takes it.")
def doctor(as_json: bool, python: bool) -> None:
    """Report the instruction set, the threads, and the state of Octave and R."""
    if python:  # The Octave and R packages read it, whatever the console's encoding.
        click.echo(os.fsencode(sys.executable))
        return
    import joblib
    import threadpoolctl

    from slra_cy import mex_shim, r_shim

    pools = [pool for pool in threadpoolctl.threadpool_info() if pool["user_api"] == "blas"]
    blas = [f"{pool['internal_api']} {pool['version']} on {pool['num_threads']} threads" for pool in pools]
    extras = {extra: _version(package) for extra, package in _EXTRAS.items()}
    facts = {
        "slra-cy": __version__,
        "python": f"{platform.python_version()} at {sys.executable}",
        "numpy": _version("numpy"),
        "scipy": _version("scipy"),
        "instruction set": instruction_set(),
        "threads": get_threads(),
        "cores": joblib.cpu_count(),
        "blas": ", ".join(dict.fromkeys(blas)) or "unknown",
        "octave": mex_shim.status(),
        "r": r_shim.status(),
    }
    if as_json:
        click.echo(
            json.dumps({key.replace(" ", "_"): value for key, value in facts.items()} | {"extras": extras})
        )
        return
    states = [
        f"{extra}: {_EXTRAS[extra]} {version}"
        if version
        else f"{extra}: absent (pip install {_EXTRAS[extra]})"
        for extra, version in extras.items()
    ]
    click.echo(labelled({key: str(value) for key, value in facts.items()} | {"extras": "\n".join(states)}))


def _version(package: str) -> str | None:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return None
