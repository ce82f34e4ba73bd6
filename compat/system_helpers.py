"""The helpers that the original's scripts on identification call."""

from typing import Any

import numpy as np

from slra_cy.applications.identification.model import scipy_system
from slra_cy.checks import Array, as_array, as_integer, as_number, require_finite
from slra_cy.errors import InputError
from slra_cy.models.statespace import System
from slra_cy.solvers.kung import balanced_realization, impulse_response

from .helpers import as_samples, blkhank
from .rounding import real_within_rounding
from .translate import is_absent, renamed


def h2ss(h: Any, n: Any = None, tol: Any = None, i: Any = None, j: Any = None) -> tuple[Any, Array]:
    """Find a balanced state-space model from an impulse response, by Kung's method.

    Parameters
    ----------
    h : array_like
        p×m×T for p outputs and m inputs; or for one input T×p or p×T, where time is the longer side. The
        first sample is D.
    n : int, optional
        The order. By default it is the number of the Hankel matrix's singular values above `tol`.
    tol : float, default 1e-12
        That threshold.
    i, j : int, optional
        The Hankel matrix's numbers of block rows and block columns. By default it is near square, and takes
        every sample.

    Returns
    -------
    sys : scipy.signal.StateSpace
        The model, in discrete time.
    hh : ndarray
        Its impulse response: T×p×m, or T×p for one input.

    Examples
    --------
    >>> from slra_cy.compat import h2ss
    >>> print(h2ss([0, 8, 4, 2, 1, 0.5])[0].A.round(6))
    [[0.5]]
    """
    system, response = _realized(h, n, tol, i, j)
    return scipy_system(system, True), response


def h2ss_matrices(h: Any, n: Any = None, tol: Any = None, i: Any = None, j: Any = None) -> tuple[Any, Array]:
    """`h2ss` with the model as a struct of A, B, C and D."""
    system, response = _realized(h, n, tol, i, j)
    return system._asdict(), response


@real_within_rounding
def _realized(h: Any, n: Any, tol: Any, i: Any, j: Any) -> tuple[System, Array]:
    samples = as_samples("h", as_array("h", h))
    require_finite("h", samples)
    p, m, T = samples.shape
    if T < 2 or not p * m:
        raise InputError("h", f"must have at least two samples, but has the shape {samples.shape}")
    i = min(-(-T * m // (m + p)), T - 1) if is_absent(i) else as_integer("i", i, 1)
    j = max(T - i, 1) if is_absent(j) else as_integer("j", j, 1)
    if i + j > T:
        raise InputError("h", f"has {T} samples, but {i}×{j} blocks after the first need {i + j}")
    order = None if is_absent(n) else as_integer("n", n)
    if order is not None and order > min(i * p, j * m):
        raise InputError("n", f"must be at most {min(i * p, j * m)} for {i}×{j} blocks, but is {order}")
    with renamed({"w": "h"}):
        hankel = blkhank(samples[:, :, 1:], i, j)
    tolerance = 1e-12 if is_absent(tol) else as_number("tol", tol)
    system = balanced_realization(hankel, samples[:, :, 0].copy(), order, tolerance)
    response = impulse_response(system, T)
    return system, response[:, :, 0] if m == 1 else response


def m2c(M: Any, u: Any, y: Any, eiv: Any, cmp: Any) -> Any:
    """Express a squared misfit as a percentage of the data.

    Parameters
    ----------
    M : float or array_like
        The squared misfit, as from `misfit`.
    u, y : array_like
        The inputs and the outputs, as samples × variables.
    eiv : bool
        Whether the data w are both of these, as for errors in variables. Otherwise w is `y`.
    cmp : bool
        Whether to give the fit, 100·(1 − √M/‖w − mean(w)‖), or else the relative error, 100·√M/‖w‖.

    Returns
    -------
    float or ndarray
        The percentage, shaped as `M`.

    Examples
    --------
    >>> from slra_cy.compat import m2c
    >>> print(f"{m2c(1, None, [3, 4], eiv=False, cmp=False):.1f}")
    20.0
    """
    given = {"u": u, "y": y} if as_number("eiv", eiv) else {"y": y}
    as_fit, squares = as_number("cmp", cmp), 0.0
    for name, value in given.items():
        if not is_absent(value):
            w = np.atleast_1d(as_array(name, value))
            if w.ndim > 2:
                raise InputError(name, f"must be samples × variables, but has shape {w.shape}")
            squares += np.sum((w - w.mean(axis=0) if as_fit else w) ** 2)
    misfits = as_array("M", M)
    if (misfits < 0).any():
        raise InputError("M", f"must be nonnegative, but holds {misfits.min()}")
    if squares == 0:
        raise InputError("y", "must vary" if as_fit else "must not be zero")
    error = 100 * np.sqrt(misfits / squares)
    return 100 - error if as_fit else error
