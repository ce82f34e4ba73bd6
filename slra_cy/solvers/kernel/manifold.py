"""What the named methods on the Grassmann manifold share with the default one, and what they refuse."""

from ...checks import Array, require_memory
from ...errors import InputError
from ...results import Attempt, Result
from ..problem import Problem
from ..search import Limits, Settings
from .constraint import nearest_kernel, orthonormal
from .exploration import first_estimates
from .variable_projection import Infeasible, Method, Projection

_ADVICE = 'use the default method, or "factorization"'


def has_spare_elements(problem: Problem, constraint: Array | None) -> bool:
    """False if, by count, a general kernel leaves p̂ = 0 as the only approximation."""
    if constraint is not None or not problem.rank or problem.count_fixed() or not problem.is_linear():
        return True
    return problem.p.size > problem.columns * problem.d


def descend_by(
    method: Method, problem: Problem, constraint: Array | None, kernel0: Array | None, limits: Limits
) -> Result | Attempt:
    """One descent, from the first estimate unless a kernel is given, and with a cost of its own."""
    projection = Projection(problem, constraint, method)
    if kernel0 is None:
        kernel0 = first_estimates(projection, Settings("quick", limits.max_iterations))[0][1]
        return projection.descend(kernel0, limits)
    return projection.descend(nearest_kernel(kernel0, constraint), limits)


def descend(
    method: Method, problem: Problem, constraint: Array | None, kernel0: Array | None, limits: Limits
) -> Result | Attempt:
    """The same for a named method, which has none of the default's reductions and last resorts."""
    if not has_spare_elements(problem, constraint):
        raise InputError(
            "rank",
            f"{problem.rank} gives n·d = {problem.columns * problem.d} equations for {problem.p.size} "
            f"parameters, too many for this method; {_ADVICE}",
        )
    unknowns = problem.d * problem.rows * (1 + problem.is_complex) if constraint is None else len(constraint)
    require_memory("method", 12.0 * unknowns**2, "its steps", "use the default method")
    try:
        result = descend_by(method, problem, constraint, kernel0, limits)
    except Infeasible as error:
        raise InputError(error.argument, f"{error.cause}; give another, or {_ADVICE}") from None
    if constraint is None and isinstance(result, Result):
        result.kernel = orthonormal(result.kernel)
    return result
