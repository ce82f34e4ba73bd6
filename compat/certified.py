"""`solve_global` and `nearest_psd_toeplitz`, with structs for their options and results."""

import time
from typing import Any

import numpy as np

from slra_cy.applications import psd_toeplitz
from slra_cy.checks import Array
from slra_cy.errors import InputError
from slra_cy.results import warned
from slra_cy.solvers.certified.search import search
from slra_cy.solvers.search import Settings

from .options import merge_options
from .translate import LEGACY_NAMES, Info, is_absent, is_image_form, read_problem, renamed

_SEARCH_OPTIONS = ("method", "tolerance", "time_limit", "max_boxes", "stationary_points")


def solve_global(p: Any, s: Any, r: Any = None, *opt: Any, **keywords: Any) -> tuple[Array, Info]:
    """The global minimum of `slra`'s problem, with a lower bound. See `slra_cy.solve_global`.

    Parameters
    ----------
    p, s, r
        As for `slra`. Missing elements are treated exactly.
    *opt, **keywords
        A struct, name/value pairs or keywords: `method`, `tolerance`, `time_limit`, `max_boxes` and
        `stationary_points`. Other fields are ignored.

    Returns
    -------
    ph : ndarray
        The approximation, as a vector.
    info : dict
        `Rh`, `fmin`, `lower_bound`, `converged`, `message`, `iter` (boxes) and `time`. On request also
        `stationary_R` (d×m×k), `stationary_f` and `stationary_kind`.

    Examples
    --------
    >>> from slra_cy.compat import solve_global
    >>> ph, info = solve_global([1, 0, 1], {"m": 2}, 1, tolerance=1e-5)
    >>> print(info.converged, f"{info.lower_bound:.3f} {info.fmin:.3f}")
    True 0.667 0.667
    """
    start, options = time.perf_counter(), merge_options(opt, keywords)
    with renamed(LEGACY_NAMES | {name: f"opt.{name}" for name in _SEARCH_OPTIONS}):
        problem = read_problem(p, s, r)
        if is_image_form(s):
            raise InputError("s.gcd", "selects the image form, which the global search does not take")
        given = {name: options[name] for name in _SEARCH_OPTIONS if name in options}
        result = warned(search(problem, Settings(), **given))
    info = _info(result, start, Rh=result.kernel, lower_bound=result.lower_bound)
    if (points := result.stationary_points) is not None:
        kernels = np.reshape([point.kernel for point in points], (-1, *result.kernel.shape))
        info["stationary_R"] = np.moveaxis(kernels, 0, 2)
        info["stationary_f"] = np.array([point.cost for point in points])
        info["stationary_kind"] = [point.kind for point in points]
    return result.p, info


def nearest_psd_toeplitz(F: Any, r: Any = None, *opt: Any, **keywords: Any) -> tuple[Array, Info]:
    """Find the nearest semidefinite Toeplitz matrix, of rank at most r. See `slra_cy.nearest_psd_toeplitz`.

    Parameters
    ----------
    F : array_like
        A square matrix, real or complex.
    r : int, optional
        The largest rank allowed; omitted or empty for no limit.
    *opt, **keywords
        A struct, name/value pairs or keywords: `method` and `maxiter`. Other fields are ignored.

    Returns
    -------
    T : ndarray
        The matrix.
    info : dict
        `fmin` (the squared Frobenius distance), `rank`, `converged`, `message`, `iter` and `time`.

    Examples
    --------
    >>> from slra_cy.compat import nearest_psd_toeplitz
    >>> T, info = nearest_psd_toeplitz([[3, 2, 3], [2, 4, 1], [3, 1, 5]], 2)
    >>> print(T[0].round(4), f"{info.fmin:.4f}")
    [3.6 1.5 3.6] 4.2000
    """
    start, options = time.perf_counter(), merge_options(opt, keywords)
    rank = options.get("rank") if is_absent(r) else r
    with renamed(LEGACY_NAMES | {"method": "opt.method"}):
        result = psd_toeplitz.nearest_psd_toeplitz(
            F, rank, method=options.get("method", "sqp"), max_iterations=options.get("maxiter")
        )
    return result.matrix, _info(result, start, rank=result.rank)


def _info(result: Any, start: float, **own: Any) -> Info:
    outcome = {"converged": result.converged, "message": result.message}
    return Info(fmin=result.cost, **own, **outcome, iter=result.iterations, time=time.perf_counter() - start)
