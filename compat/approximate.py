"""`slra`, and `Mslra`, which evaluates a kernel."""

from collections.abc import Callable
from typing import Any

from slra_cy.checks import Array, as_matrix
from slra_cy.errors import InputError
from slra_cy.solvers.problem import Problem

from .banded import solve_banded, warn_above_constants
from .factorized import solve_factorized, with_weights
from .general import solve_general
from .options import merge_options, method_name, read_options
from .plain import plain_slra
from .rounding import real_within_rounding
from .translate import LEGACY_NAMES, Info, is_image_form, read_problem, renamed


def _banded(problem: Problem, opt: dict[str, Any]) -> tuple[Array, Info]:
    if not problem.is_banded and method_name(opt) != "auto":
        return solve_general(problem, opt)
    return solve_banded(problem, read_options(opt))


SOLVERS: dict[str, Callable[[Problem, dict[str, Any]], tuple[Array, Info]]] = {
    "c": _banded,
    "m": solve_general,
    "r": solve_factorized,
}


def slra(p: Any, s: Any, r: Any = None, *opt: Any, **keywords: Any) -> tuple[Array, Info]:
    """Find a structured low-rank approximation, as the original package's `slra` does.

    A struct is a dict, or any object with those attributes. An empty field counts as absent.

    Parameters
    ----------
    p : array_like
        The data, read column by column. NaN is missing.
    s : struct
        The structure: block heights `m`, widths `n` and `phi`, as for `slra_cy.MosaicHankel`; or a table
        `tts` with `S0` and `phi`, as for `slra_ext`. Its field `w` holds the weights, as for `slra_cy.solve`.
        If its field `gcd` is nonzero, `ph` is what the ordinary problem would remove from p.
    r : int, optional
        The rank; by default one less than the number of rows.
    *opt, **keywords
        Options, as a struct, name/value pairs, or keywords. Unknown ones are ignored. The manual's page on
        this interface has them all, and these are the main ones:

        - `method`: "l", the default, is Levenberg-Marquardt, and "p" is that by a truncated SVD. "q" is
          BFGS, "n" is Nelder-Mead, and "auto" is `slra_cy.solve`, which alone tries several starts.
        - `Rini`: the kernel to start from; by default that of the SVD of S(p).
        - `psi`: a constraint on the kernel, as `constraint` is for `slra_cy.solve`.
        - `maxiter`: the limit on iterations, 100 by default. 0 evaluates the start.
        - `epsabs`, `epsrel`, `epsgrad`: tolerances on the step and the gradient; 0, 1e-5 and 1e-5.
        - `solver`: "c", the default, for mosaic Hankel structures; "m" for any; "r" for `reg_slra`.
        - `disp`: "off", the default, "final", "notify" or "iter".

    Returns
    -------
    ph : ndarray
        The approximation, as a vector.
    info : dict
        Its fields also read as attributes: the kernel `Rh`; the cost `fmin`; the iterations `iter`; the
        seconds `time`; `Vh`, the unscaled covariance (JᵀJ)⁻¹ of the kernel's free elements; and for each
        iteration the kernel, in `RhK`, and the time, cost and gradient's norm, in `iterinfo`.

    Raises
    ------
    InputError
        If an argument cannot be used.

    Warns
    -----
    UserWarning
        If an option is out of range, or the run ends at a worse fit than that of a constant.

    See Also
    --------
    slra_cy.solve : The interface for new code.

    References
    ----------
    - I. Markovsky and K. Usevich, "Software for weighted structured low-rank approximation",
      *J. Comput. Appl. Math.* 256 (2014), 278–292.
    - K. Usevich and I. Markovsky, "Software package for mosaic-Hankel structured low-rank approximation".

    Examples
    --------
    The kernel of a noisy sinusoid gives its frequency:

    >>> import numpy as np
    >>> from slra_cy.compat import slra
    >>> p = np.sin(0.4 * np.arange(50)) + 0.05 * np.random.default_rng(0).standard_normal(50)
    >>> ph, info = slra(p, {"m": 3}, 2)
    >>> print(abs(np.angle(np.roots(info.Rh[0]))).round(2))
    [0.4 0.4]
    """
    is_plain = len(opt) < 2 and not keywords
    return (is_plain and plain_slra(p, s, r, opt[0] if opt else {})) or _any_slra(p, s, r, *opt, **keywords)


@real_within_rounding
def _any_slra(p: Any, s: Any, r: Any, /, *opt: Any, **keywords: Any) -> tuple[Array, Info]:
    if isinstance(r, str) and r and len(opt) % 2:
        r, opt = None, (r, *opt)
    options = merge_options(opt, keywords)
    with renamed():
        problem, ph, info = solve_struct(p, s, r, options)
    if not is_image_form(s):
        warn_above_constants(problem, options, info)
    return ph, info


def solve_struct(p: Any, s: Any, r: Any, options: dict[str, Any]) -> tuple[Problem, Array, Info]:
    """The problem, `ph` and `info`. Call it within `renamed()`."""
    solver = options.get("solver", "c")
    if not isinstance(solver, str) or solver not in SOLVERS:
        raise InputError("opt.solver", f"must be one of {', '.join(map(repr, SOLVERS))}, not {solver!r}")
    problem = read_problem(p, with_weights(s, options) if solver == "r" else s, r)
    if is_image_form(s):
        if solver != "c" or not problem.is_banded:
            raise InputError("s.gcd", "needs solver 'c', a mosaic structure and diagonal weights")
        return problem, *solve_banded(problem, read_options(options), image=True)
    return problem, *SOLVERS[solver](problem, options)


@real_within_rounding
def Mslra(p: Any, s: Any, R: Any, psi: Any = None) -> tuple[Array, Info]:
    """Find the nearest `ph` with R·S(ph) = 0 for a given kernel R, and its cost.

    Parameters
    ----------
    p, s
        As for `slra`.
    R : array_like
        The kernel, with a column for each row of S(p).
    psi : array_like, optional
        As the option of `slra`.

    Returns
    -------
    ph, info
        As from `slra` with no iterations. The cost is `info.fmin`.

    Examples
    --------
    The kernel [1, −1] asks for a constant:

    >>> from slra_cy.compat import Mslra
    >>> ph, info = Mslra([1, 2, 6], {"m": 2}, [[1, -1]])
    >>> print(ph.round(6), f"{info.fmin:.4f}")
    [3. 3. 3.] 14.0000
    """
    with renamed({**LEGACY_NAMES, "kernel0": "R", "rank": "R", "constraint": "psi"}):
        problem = read_problem(p, s, None)
        kernel = as_matrix("R", R, allow_complex=True)
        d = 1 if kernel.shape == (problem.rows, 1) else len(kernel)
        if d > problem.rows:
            raise InputError("R", f"must have at most {problem.rows} rows, but has {d}")
        options = merge_options([{"Rini": kernel, "psi": psi, "maxiter": 0}])
        return solve_struct(p, s, problem.rows - d, options)[1:]
