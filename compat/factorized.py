"""Solver `r`: the penalized factorization."""

import math
import time
from typing import Any

import numpy as np

from slra_cy.checks import Array, as_integer, as_matrix, as_number, require_full_row_rank
from slra_cy.errors import ConvergenceWarning, InputError, warn
from slra_cy.solvers.problem import Problem
from slra_cy.solvers.solve import require_enough_data

from .general import solve_general
from .options import merge_options, read_options
from .rounding import real_within_rounding
from .translate import LEGACY_NAMES, Info, fields, read_problem, renamed


def solve_factorized(problem: Problem, opt: dict[str, Any]) -> tuple[Array, Info]:
    """`ph` and `info`. Call it within `renamed()`."""
    from slra_cy.models.recurrence import image_of
    from slra_cy.solvers.image.bases import free_part, leading_image
    from slra_cy.solvers.image.factorization import Schedule, factorize

    started = time.perf_counter()
    options = read_options({name: value for name, value in opt.items() if name != "method"})
    if options.maxiter == 0:
        return solve_general(problem, opt)
    require_enough_data(problem, None)
    part = free_part(problem, options.psi)
    if "P_init" in opt and problem.rank:
        image0 = _read_image(problem, opt["P_init"])
    elif options.Rini is not None:
        image0 = image_of(problem.checked_kernel("kernel0", options.Rini))
    else:
        image0 = leading_image(part.data, problem.rank)

    unit = part.unit * problem.weight_scale  # the median weight, as given
    first = _read_penalty(opt, "lambda_init", unit, Schedule.first)
    last = _read_penalty(opt, "lambda_max", unit, Schedule.last)
    steps = as_integer("opt.max_inner_iter", opt.get("max_inner_iter", Schedule.steps), 1)
    found = factorize(part, image0, Schedule(min(first, last), last, steps))

    result = found.result
    options.announce(result.message)
    if not result.converged and "lambda_max" not in opt:
        warn(result.message, ConvergenceWarning)
    return result.p * problem.scale, Info(
        {
            "P": found.P,
            "L": found.L * problem.scale,
            "lambda": found.penalty * unit,
            "outer_iterations": len(found.steps),
            "inner_iterations": np.array(found.steps),
            "fmin": problem.given_cost(result.cost),
            "error_constraints": found.defect**2,
            "Rh": result.kernel,
            "iter": result.iterations,
            "time": time.perf_counter() - started,
        }
    )


def _read_image(problem: Problem, given: Any) -> Array:
    image = as_matrix("opt.P_init", given, allow_complex=problem.is_complex)
    image = image.T if image.shape == (problem.rank, problem.rows) and problem.rank == 1 else image
    if image.shape != (problem.rows, problem.rank):
        raise InputError("opt.P_init", f"must be {problem.rows}×{problem.rank}, but has shape {image.shape}")
    require_full_row_rank("opt.P_init (transposed)", image.T)
    return image


def _read_penalty(opt: dict[str, Any], name: str, unit: float, default: float) -> float:
    """λ in units of the median weight, kept to the range in which rounding lets it matter."""
    if name not in opt:
        return default
    value = as_number(f"opt.{name}", opt[name])
    if not 0 < value <= math.inf:
        raise InputError(f"opt.{name}", f"must be a positive number, not {value}")
    return min(max(value / unit, 1e-16), 1e16)


@real_within_rounding
def reg_slra(p: Any, s: Any, r: Any = None, opt: Any = None) -> tuple[Array, Info]:
    """Find a structured low-rank approximation as a product P·L, by a rising penalty λ on lack of structure.

    Parameters
    ----------
    p, s, r
        As for `slra`.
    opt : struct, optional
        Weights `w`, in place of `s.w`; a start `P_init` for P, of rows × r; the first and the last λ, as
        `lambda_init` and `lambda_max`; and `max_inner_iter`, the limit on the steps for each λ.

    Returns
    -------
    ph : ndarray
        The approximation, as a vector.
    info : dict
        `P`, `L`, `lambda`, `outer_iterations`, `inner_iterations`, `fmin`, `error_constraints`, `Rh`,
        `iter` and `time`.

    References
    ----------
    - M. Ishteva, K. Usevich and I. Markovsky, "Factorization approach to structured low-rank
      approximation with applications", *SIAM J. Matrix Anal. Appl.* 35(3) (2014), 1180–1204.

    Examples
    --------
    >>> from slra_cy.compat import reg_slra
    >>> ph, info = reg_slra([1.1, 1.9, 4.1, 7.9], {"m": 2}, 1)
    >>> print((info.P @ info.L).round(1))
    [[1.  2.  4. ]
     [2.  4.  7.9]]
    """
    options = merge_options([opt])
    with renamed({**LEGACY_NAMES, "weights": "opt.w"} if "w" in options else LEGACY_NAMES):
        return solve_factorized(read_problem(p, with_weights(s, options), r), options)


def with_weights(s: Any, opt: dict[str, Any]) -> Any:
    """The struct `s`, with `opt.w` for its weights if that is given."""
    return {**fields("s", s), "w": opt["w"]} if "w" in opt else s
