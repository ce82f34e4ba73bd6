"""Cadzow's iteration: project in turn on the matrices of low rank and on the structured ones.

Both projections are in the Frobenius norm, so the weights only tell which elements are fixed or missing.
The limit is structured and of low rank, but is not a minimum of the cost: it is a baseline, and a start.

Missing elements are first estimated by the same iteration with all known elements held.
Otherwise the zeros that stand for them would pull the rest.
"""

import numpy as np

from ...checks import Array
from ...kernels.general.semidefinite import shifted_inverse
from ...models.recurrence import annihilator, image_of
from ...results import Result, ending
from ...status import Status
from ..problem import Problem
from ..search import Limits
from .bases import LOW_RANK, free_part, leading_image, outside

MAX_ITERATIONS = 2000
_FILLED = 1e-6  # the relative change at which missing elements count as estimated


def descend(problem: Problem, constraint: Array | None, kernel0: Array | None, limits: Limits) -> Result:
    """Iterate until S(p̂) is of low rank. At most half of the iterations go to missing elements alone."""
    callback = limits.callback
    limit = MAX_ITERATIONS if limits.max_iterations is None else limits.max_iterations
    part = free_part(problem, constraint)
    gram = part.basis_adjoint @ part.basis
    counts = gram.diagonal().real
    missing = np.flatnonzero(part.W.diagonal() == 0)
    project, fill = shifted_inverse(gram, counts), shifted_inverse(gram[missing][:, missing], counts[missing])
    filling = missing.size > 0

    delta, matrix = np.zeros(part.size, part.data.dtype), part.data
    image = leading_image(matrix, problem.rank) if kernel0 is None else image_of(kernel0)
    history: list[float] = []
    while True:
        iteration = len(history)
        history.append(part.unit * part.distance(delta))
        excess = outside(image, matrix)
        size = np.linalg.norm(matrix)
        converged = bool(np.linalg.norm(excess) <= LOW_RANK * size)
        stopped = callback is not None and callback(iteration, history[-1], annihilator(image))
        if converged or stopped or iteration == limit:
            break
        if filling:
            step = fill(part.adjoint(excess)[missing])
            delta[missing] += step
        else:
            step = project(part.adjoint(excess))
            delta += step
        previous, matrix = matrix, part.data - part.apply(delta)
        filling = filling and 2 * iteration < limit and np.linalg.norm(matrix - previous) > _FILLED * size
        image = leading_image(matrix, problem.rank)

    status = Status.LOW_RANK if converged else Status.STOPPED if stopped else Status.ITERATION_LIMIT
    p, kernel = part.approximation(delta), annihilator(image)
    return Result(p, kernel, history[-1], iteration, history=np.array(history), **ending(status))
