"""R, driven from Python."""

import os
from pathlib import Path
from typing import Any

from slra_cy.compat.bridge.build import HostError

from .installer import cached_library, r_version


def attach(r: Any, library: Path) -> None:
    """The path goes as its bytes, which R would otherwise recode for its locale."""
    path = f"rawToChar(as.raw(c({', '.join(map(str, os.fsencode(library)))})))"
    r(f".libPaths(c({path}, .libPaths())); library(Rslra, lib.loc = .libPaths()[[1L]])")


def session() -> Any:
    """The R of rpy2, with Rslra attached and rstls at hand. The first session builds them, in a cache.

    Returns
    -------
    rpy2.robjects.R
        Call it with R code, or index it by a function's name.
    """
    library = cached_library()
    try:
        from rpy2.robjects import r
    except Exception as error:  # An rpy2 for another R fails in cffi.
        is_old = [int(part) for part in r_version().split(".")] < [4, 5]
        cure = 'pip install "rpy2<3.6"' if is_old else "pip install --upgrade rpy2"
        raise HostError(f"a session needs an rpy2 that suits this R ({error}): {cure}") from error
    attach(r, library)
    return r
