"""The entry point: checks, the span of the terms, and the result."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from ...checks import Array, as_flag, as_integer, require_memory
from ...errors import InputError, NumericalError
from ...labels import unlabelled
from ...results import Attempt, BaseResult, Callback, ending, warned
from ...solvers.search import Limits, Search, Settings, checked_settings, concluding, rescaled
from ...status import Status
from .descent import Terms, descend, fitted
from .forms import Form, count, products, read_form
from .search import EXACT, diverges, search_terms


@dataclass(eq=False)
class SymmetricDecomposition(BaseResult):
    """The tensor Σ weights[i]·vectors[:, i]⊗…⊗vectors[:, i], as `decompose_symmetric` returns it.

    It also has the fields of `BaseResult`.

    Attributes
    ----------
    weights : ndarray
        One for each term, in descending magnitude.
    vectors : ndarray
        An n×rank matrix with a column for each term, of unit norm, whose largest element is real and
        positive.
    cost : float
        The squared Frobenius distance from the given tensor.

    Examples
    --------
    >>> import numpy as np
    >>> from slra_cy import decompose_symmetric
    >>> v = np.array([3, 4])
    >>> result = decompose_symmetric(np.einsum("i,j,k", v, v, v), rank=1)
    >>> print(result.weights.round(4), result.vectors[:, 0].round(4))
    [125.] [0.6 0.8]
    """

    weights: Array
    vectors: Array
    cost: float
    iterations: int = field(default=0, kw_only=True)
    converged: bool = field(default=True, kw_only=True)
    message: str = field(default=Status.CONVERGED.message, kw_only=True)


def decompose_symmetric(
    tensor: Any,
    rank: int,
    *,
    real: bool = False,
    effort: str = "normal",
    max_iterations: int | None = None,
    seed: Any = 0,
    callback: Callback | None = None,
) -> SymmetricDecomposition:
    """Write a symmetric tensor as a sum of `rank` symmetric terms of rank one, or approximate it so.

    An approximation is the nearest in the Frobenius norm that is found from several starting points.

    Parameters
    ----------
    tensor : array_like or mapping
        A real or complex array of shape (n, …, n). Or a homogeneous polynomial, as a mapping from exponents
        to coefficients: ``{(2, 1): 3.0}`` is 3·x²·y. Each term is then a power of a linear form.
    rank : int
        The number of terms.
    real : bool, default False
        Whether the terms of a real tensor must be real. Otherwise it may get complex ones.
    effort, max_iterations, seed, callback
        As for `solve`. Where many decompositions exist, the seed selects one. The callback's third
        argument is `vectors`.

    Returns
    -------
    SymmetricDecomposition
        With `weights`, `vectors` and `cost`. The arrays are real if the terms are.

    Raises
    ------
    InputError
        If the tensor is not symmetric, or no tensor of its shape needs `rank` terms.
    NumericalError
        If the terms grow without bound as they approach the tensor.

    Warns
    -----
    ConvergenceWarning
        If the result has not converged.

    References
    ----------
    - M. Ishteva, K. Usevich and I. Markovsky, "Factorization approach to structured low-rank
      approximation with applications", *SIAM J. Matrix Anal. Appl.* 35(3) (2014), 1180–1204.

    Examples
    --------
    9x³ + 18x²y + 18xy² + 9y³ is (2x + y)³ + (x + 2y)³:

    >>> from slra_cy import decompose_symmetric
    >>> result = decompose_symmetric({(3, 0): 9, (2, 1): 18, (1, 2): 18, (0, 3): 9}, rank=2)
    >>> sorted((result.vectors * result.weights ** (1 / 3)).T.round(4).tolist())
    [[1.0, 2.0], [2.0, 1.0]]
    """
    form = read_form(unlabelled("tensor", tensor))
    rank = as_integer("rank", rank, 1)
    if (real := as_flag("real", real)) and np.iscomplexobj(form.entries):
        raise InputError("real", "asks for real terms, but the tensor is complex")
    settings, conclude = concluding(checked_settings(effort, max_iterations, seed, callback))
    most = _largest_rank(form.n, form.order)
    if rank > most:
        raise InputError(
            "rank",
            f"is {rank}, but no symmetric tensor of dimension {form.n} and order {form.order} "
            f"has a rank above {most}",
        )
    require_memory("rank", 8 * rank * (form.entries.size + 2 * rank), "the terms' powers", "use fewer terms")
    scale = float(np.abs(form.entries).max()) or 1.0
    form = Form(form.entries / scale, form.n, form.order)

    unit = scale * scale
    best, attempts = _terms(
        form, rank, real, settings.reporting(lambda cost, vectors: (cost * unit, vectors))
    )
    if diverges(best, form) and best.status is not Status.STOPPED:
        raise NumericalError(
            "rank",
            f"{rank} cannot be reached: the terms grow without bound and cancel as they approach the tensor; "
            f"try a higher rank, or a lower one{', or allow complex terms' if real else ''}",
        )
    if float(best.cost) * scale * scale == np.inf:
        raise InputError("tensor", f"reaches {scale:.3g}, so the squared distance overflows; scale it down")
    unused = rank - len(best.weights)
    result = SymmetricDecomposition(
        np.append(scale * best.weights, np.zeros(unused)),
        np.hstack([best.vectors, np.repeat(best.vectors[:, :1], unused, axis=1)]),
        best.cost * scale * scale,
        iterations=best.iterations,
        attempts=rescaled(attempts, unit),
        **ending(best.status),
    )
    conclude(result.iterations, result.cost, result.vectors)
    return warned(result)


def _terms(form: Form, rank: int, real: bool, settings: Settings) -> tuple[Terms, list[Attempt]]:
    """The terms span at most `rank` dimensions, so the search needs no more. A last descent has them all."""
    U, values, _ = np.linalg.svd(form.unfolding, full_matrices=False)
    span = U[:, : max(min(rank, np.count_nonzero(values > EXACT * values[0])), 1)]
    if span.shape[1] == form.n and form.order > 2:
        search = search_terms(form, rank, real, settings)
        return search.finish(), search.attempts
    core = form.transformed(span.conj().T)
    outside = float(np.sum(abs(form.scales * (form.entries - core.transformed(span).entries)) ** 2))
    inner = settings.reporting(lambda cost, vectors: (cost + outside, _unit(span @ vectors)))
    if form.order == 2 and np.isrealobj(span):
        search, vectors = Search(inner), np.linalg.eigh(core.entries[products(core.n, 1, 1)])[1]
        search.attempt("eigenvectors", partial(descend, core, vectors))
    else:
        search = search_terms(core, min(rank, _largest_rank(core.n, core.order)), real, inner)
    found, limit = search.finish(), settings.max_iterations
    attempts = list(rescaled(search.attempts, 1, outside))
    if found.status is Status.STOPPED:
        return fitted(form, span @ found.vectors)._replace(
            iterations=found.iterations, status=found.status
        ), attempts

    def report(iteration: int, cost: float, vectors: Array) -> Any:
        return (
            iteration
            and settings.callback
            and settings.callback(found.iterations + iteration, cost, _unit(vectors))
        )

    best = descend(form, span @ found.vectors, Limits(limit and limit - found.iterations, report))
    best = best._replace(iterations=found.iterations + best.iterations)
    return best, [*attempts, Attempt("polished", best.cost, best.iterations, best.status)]


def _unit(vectors: Array) -> Array:
    return np.asarray(vectors / np.maximum(np.linalg.norm(vectors, axis=0), 1e-300))


def _largest_rank(n: int, order: int) -> int:
    """A bound on the rank of any complex symmetric tensor (Jelisiejew's, where n and the order exceed 2)."""
    return count(n, order - 1) - (count(n - 2, order - 3) if min(n, order) > 2 else 0)
