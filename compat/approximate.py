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
    """Structured low-rank approximation, as the original package's `slra` computes it.

    Parameters
    ----------
    p : array_like
        The data, read column by column. NaN is missing.
    s : struct
        Block heights `m`, widths `n`, `phi` and weights `w`; or a table `tts` with `S0`. A nonzero `gcd`
        selects the image form.
    r : int, optional
        The rank; by default one less than the number of rows.
    *opt, **keywords
        A struct of options, name/value pairs, or keywords. docs/compat.md lists them.

    Returns
    -------
    ph : ndarray
        The approximation, as a vector.
    info : dict
        `Rh`, `Vh`, `fmin`, `iter`, `time`, `RhK` and `iterinfo`, which also read as attributes.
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
    """`slra` from the kernel R with no iterations: the nearest `ph` with R·S(ph) = 0, and its cost."""
    with renamed({**LEGACY_NAMES, "kernel0": "R", "rank": "R", "constraint": "psi"}):
        problem = read_problem(p, s, None)
        kernel = as_matrix("R", R, allow_complex=True)
        d = 1 if kernel.shape == (problem.rows, 1) else len(kernel)
        if d > problem.rows:
            raise InputError("R", f"must have at most {problem.rows} rows, but has {d}")
        options = merge_options([{"Rini": kernel, "psi": psi, "maxiter": 0}])
        return solve_struct(p, s, problem.rows - d, options)[1:]
