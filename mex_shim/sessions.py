"""Octave, driven from Python."""

import os
from typing import Any

from slra_cy.compat.bridge.build import HostError

from .installer import cached_folder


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
    folder = cached_folder()
    try:
        from oct2py import Oct2Py
    except ImportError as error:
        raise HostError('a session needs oct2py: pip install "slra-cy[octave]"') from error
    octave = Oct2Py(**options)
    octave.addpath(os.fspath(folder))
    return octave
