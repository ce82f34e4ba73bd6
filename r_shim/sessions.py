"""R, driven from Python."""

import os
from typing import Any

from slra_cy.compat.bridge.build import HostError

from .installer import cached_library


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
    except ImportError as error:
        rpy2 = 'rpy2, or for R before 4.5, "rpy2<3.6"'
        raise HostError(f"a session needs rpy2 ({error}): pip install {rpy2}") from error
    r("function(path) { .libPaths(c(path, .libPaths())); library(Rslra, lib.loc = path) }")(
        os.fspath(library)
    )
    return r
