"""What the named methods on the Grassmann manifold share with the default one, and what they refuse."""

from ...checks import Array, InputError
from ...results import Callback, Result
from ..problem import Problem
from . import variable_projection
from .constraint import orthonormal
from .variable_projection import Infeasible, Method


def has_spare_elements(problem: Problem, constraint: Array | None) -> bool:
    """False if, by count, a general kernel leaves p̂ = 0 as the only approximation."""
    if constraint is not None or not problem.rank or problem.count_fixed() or not problem.is_linear():
        return True
    return problem.p.size > problem.columns * problem.d


def run(
    method: Method,
    problem: Problem,
    kernel0: Array | None,
    constraint: Array | None,
    max_iterations: int | None,
    callback: Callback | None,
) -> Result:
    """Variable projection by the given method, without the default's reductions and last resorts."""
    advice = 'use the default method, or "factorization"'
    if not has_spare_elements(problem, constraint):
        raise InputError(
            "rank",
            f"{problem.rank} gives n·d = {problem.columns * problem.d} equations for {problem.p.size} "
            f"parameters, too many for this method; {advice}",
        )
    try:
        result = variable_projection.run(problem, kernel0, constraint, max_iterations, callback, method)
    except Infeasible:
        raise InputError(
            "weights", f"the fixed elements are infeasible for the starting kernel; give another, or {advice}"
        ) from None
    if constraint is None:
        result.kernel = orthonormal(result.kernel)
    return result
