"""A problem solved in the image form, whose work follows the rank and the data and not the size of S."""

from functools import partial
from typing import Any

import numpy as np

from ...checks import Array
from ...models.recurrence import image_of
from ...results import LargeKernel, Result, restate
from ...status import Status
from ..problem import Problem
from ..search import Search, Settings
from . import exploration
from .form import Estimate, Form, Found, answer
from .shapes import is_plain, layout
from .structured import Structured
from .unstructured import Unstructured

_MOST_SHOWN = 2**22  # entries of a kernel that is made for each call of the callback
_HEAVIEST = 1e10  # times the median weight, beyond which rounding hides the light elements
_DENSE = 500  # the shorter side, up to which a full SVD is quicker than Lanczos's iteration


def solve_image(problem: Problem, settings: Settings, kernel0: Array | None) -> Result:
    """`solve_problem` in the problem's own units, where `suits_image`."""
    if problem.count_fixed() == problem.p.size - problem.missing.size:
        return _completed(problem, settings, kernel0)
    if problem.weight_span > _HEAVIEST and problem.weight_matrix is None:
        weights = problem.element_weights()
        cap = _HEAVIEST * np.median(weights[(weights > 0) & (weights < np.inf)])
        if (is_heavy := (weights > cap) & (weights < np.inf)).any():
            return _with_heavy_elements(problem, is_heavy, cap, settings, kernel0)
    search: Search[Found] = Search(settings.reporting(_with_kernel), exploration.BUDGET, problem.exact_cost())
    is_even = is_plain(problem) and not problem.missing.size and problem.weight_span == 1
    if not problem.rank or (is_even and kernel0 is None):
        search.attempt("svd", partial(_truncated, problem))
        found = search.finish()
        result = answer(problem, found, found.fit.state, found.fit.image, True)
    else:
        form: Form = Unstructured(problem) if is_plain(problem) else Structured(problem)
        exploration.explore(search, form, None if kernel0 is None else image_of(kernel0).T)
        images = search.random_starts((problem.rank, form.rows), problem.is_complex, problem.p.size)
        search.attempt_all("random", [partial(exploration.from_image, form, image) for image in images])
        result = form.result(search.finish())
    result.attempts = search.record()
    return result


def _with_kernel(cost: float, image: Array) -> tuple[float, Any]:
    kernel = LargeKernel(image.T)
    return cost, kernel if np.prod(kernel.shape) > _MOST_SHOWN else np.asarray(kernel)


def _completed(problem: Problem, settings: Settings, kernel0: Array | None) -> Result:
    """Every known element is fixed, so the answer is an exact fit to them."""
    loose = problem.reweighted(np.minimum(problem.element_weights(), 1))
    result = solve_image(loose, settings, kernel0)
    if result.cost <= loose.exact_cost():
        result.p, result.cost = np.where(loose.element_weights() > 0, problem.p, result.p), 0.0
    elif result.status.is_settled:
        raise problem.infeasibility()
    return result


def _with_heavy_elements(
    problem: Problem, is_heavy: Array, cap: float, settings: Settings, kernel0: Array | None
) -> Result:
    """With their weights cut to the cap. That changes nothing if they are then kept, or were all equal."""
    weights = problem.element_weights()
    result = solve_image(problem.reweighted(np.where(is_heavy, cap, weights)), settings, kernel0)
    if np.linalg.norm((problem.p - result.p)[is_heavy]) <= np.linalg.norm(problem.p) / _HEAVIEST:
        result.p[is_heavy] = problem.p[is_heavy]
    elif result.converged and np.ptp(weights[is_heavy]):
        restate(result, Status.STALLED, "the heaviest weights conflict, and are too far from the rest")
    result.cost = result.history[-1] = problem.distance(result.p)
    return result


def _truncated(problem: Problem, limits: Any) -> Found:
    """The answer at rank 0; and by Eckart and Young's theorem, for a whole matrix with equal weights."""
    rank, p = problem.rank, np.zeros_like(problem.p)
    image, values = np.zeros((0, problem.rows), p.dtype), np.zeros(0)
    if rank:
        order, positions = layout(problem)
        matrix = problem.p[positions].reshape(problem.rows, problem.columns, order=order)
        if min(matrix.shape) <= max(_DENSE, 20 * rank) or not matrix.any():
            left, values, _ = np.linalg.svd(matrix, full_matrices=False)
        else:
            from scipy.sparse.linalg import svds

            start = np.random.default_rng(0).standard_normal(min(matrix.shape))
            left, values = (part[..., ::-1] for part in svds(matrix, rank, v0=start)[:2])
        image = np.linalg.qr(left[:, :rank])[0].T
        p[positions] = (image.T @ (image.conj() @ matrix)).ravel(order)
    cost = problem.distance(p)
    if limits.callback is not None:
        limits.callback(0, cost, image)
    return Found(Estimate(image, values[:rank], p), np.array([cost]), Status.OPTIMAL)
