"""What the search needs of a descent in the image form, and what the two such descents share.

Vectors are rows here: an image is r×m.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

import numpy as np

from ...checks import Array
from ...kernels.image.defect import orthonormal_rows
from ...optimizers import limited_memory
from ...optimizers.krylov import Product
from ...results import Result, ending
from ...status import Status
from ..problem import Problem
from ..search import Limits

# Missing elements are determined if a random change, of unit variance, loses all but UNSEEN of its length
# to directions that the known elements show. A direction that they show less than FLAT counts as hidden.
UNSEEN, FLAT = 1e-3, 1e-9
MOST_PRODUCTS = 2000  # for one linear system
_ZERO = 1e-26  # of the data's squared norm: a cost that is rounding
_SURE = 1e-10  # of the cost: what a converged run may have left to gain
_SPARE = 3  # vectors beyond those wanted, for the subspace iteration
_SWEEPS = 2  # of that iteration; what follows it goes on improving the vectors


class Estimate(NamedTuple):
    """An image, with its strongest directions first, and a form's own record of the approximation."""

    image: Array
    values: Array
    state: Any = None


class Form(Protocol):
    """A problem in the image form. Its images have `rows` entries, which need not be the problem's rows."""

    problem: Problem
    rows: int

    def neglected(self, fit: Estimate | None, count: int, random: np.random.Generator) -> Estimate:
        """The strongest directions of what a fit leaves of the data, with their singular values."""

    def rough(self, image: Array, near: Estimate | None = None) -> Estimate:
        """A few steps from an image of any rank. `near` may guess the missing elements."""

    def restarted(self, image: Array) -> Estimate:
        """The same by the form's surest way, from a random image."""

    def is_wild(self, fit: Estimate) -> bool:
        """Whether a fit is far larger where the data are missing than it can well be."""

    def given(self, image: Array) -> Estimate:
        """What suits this image of the problem as it was posed."""

    def descend(self, start: Estimate, limits: Limits) -> "Found":
        """To a local minimum. The callback is shown images of the problem as it was posed."""

    def result(self, found: "Found") -> Result:
        """The answer."""


class Found(NamedTuple):
    """The end of a descent."""

    fit: Estimate
    history: Array
    status: Status

    @property
    def cost(self) -> float:
        return float(self.history[-1])

    @property
    def iterations(self) -> int:
        return len(self.history) - 1


def answer(problem: Problem, found: Found, p: Array, image: Array, is_determined: bool) -> Result:
    """With a kernel that is made on demand."""
    status, remark = (found.status, "") if is_determined else found.status.without_determination()
    facts = {"history": found.history, "_image": widened(image, problem.rank).T, **ending(status, remark)}
    return Result(p, None, found.cost, found.iterations, **facts)  # type: ignore[arg-type]


def widened(image: Array, rank: int) -> Array:
    """With arbitrary directions after its own, if the fit has a lower rank than it may."""
    if len(image) == rank:
        return image
    return orthonormal_rows(np.vstack([image, np.zeros((rank - len(image), image.shape[1]))]))[0]


def run_from(
    start: Any, limits: Limits, problem: Problem, image: Callable[[Estimate], Array], excess: float
) -> Found:
    """A descent over points that have an `estimate()`. The callback is shown the `image` of each.

    With weights up to `excess` times the usual, a step may promise that many times too little.
    """
    trail, floor = [start], _ZERO * problem.squared_norm()
    run = limits.new_run(lambda: widened(image(trail[0].estimate()), problem.rank))
    run.epsf = min(run.epsf, _SURE / excess)
    fit = limited_memory.minimize(trail, run, floor).estimate()
    return Found(fit, run.history[:, 1], run.status)


def strongest_directions(
    across: Product, down: Product, shape: tuple[int, int], count: int, random: np.random.Generator
) -> Estimate:
    """Of a matrix Z, by subspace iteration. across(U) is Ū·Z, and down(L) is L̄·Zᵀ."""
    U = random.standard_normal((min(count + _SPARE, *shape), shape[0]))
    for _ in range(_SWEEPS):
        U, T = orthonormal_rows(down(orthonormal_rows(across(U))[0]))
    _, values, mixing = np.linalg.svd(T)
    return Estimate(mixing[:count] @ U, values[:count])
