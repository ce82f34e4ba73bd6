"""Octave, driven from Python."""

import os
from pathlib import Path
from typing import Any

from slra_cy.compat.bridge.build import HostError

from .hosts import Octave, octave_command
from .installer import cached_folder


def add_to_path(octave: Any, folder: Path, place: str = "-begin") -> None:
    """By the numbers of its bytes, since oct2py garbles letters outside ASCII."""
    octave.eval(f"addpath(char({list(os.fsencode(folder))}), '{place}');", nout=0, verbose=False)


def session(**options: Any) -> Any:
    """Start Octave with our functions on its path. The first session builds them, in the user's cache.

    Parameters
    ----------
    **options
        Passed to ``oct2py.Oct2Py``.

    Returns
    -------
    oct2py.Oct2Py
        A context manager; or end it with ``exit()``.
    """
    if not options.keys() & {"executable", "settings"}:
        octave_command()  # for a plain message if there is none
    try:
        from oct2py import Oct2Py
    except ImportError as error:
        raise HostError("a session needs oct2py: pip install oct2py") from error
    octave = Oct2Py(**options)
    try:
        found = Octave(octave.feval("version"), octave.feval("OCTAVE_HOME"))
        add_to_path(octave, cached_folder(found))
    except BaseException:
        octave.exit()
        raise
    return octave
