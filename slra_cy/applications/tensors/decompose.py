"""The entry point: a search over coordinates, in which `moments` gives a start.

Gauss-Newton steps on the vectors then remove what noise and rounding left.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...checks import Array, InputError, as_integer, require_memory
from .forms import Form, count, multiplicities, powers, products, read_form
from .moments import moment_vectors

_ATTEMPTS = 30
_REAL_ATTEMPTS = 6
_CONFIRMATIONS = 4  # an inexact fit is accepted when this many attempts have ended at it
_EXACT = 1e-13
_CANCELLING = 1e4  # terms this many times larger than their sum are taken to diverge


@dataclass
class SymmetricDecomposition:
    """The tensor Σ weights[i]·vectors[:, i]⊗…⊗vectors[:, i].

    Attributes
    ----------
    weights : ndarray
        One for each term, in descending magnitude.
    vectors : ndarray
        One a column, of unit norm, with the largest element real and positive.
    cost : float
        The squared Frobenius distance from the given tensor.
    """

    weights: Array
    vectors: Array
    cost: float


def decompose_symmetric(tensor: Any, rank: int, *, seed: int = 0) -> SymmetricDecomposition:
    """Write a symmetric tensor as a sum of `rank` symmetric terms of rank one, or approximate it so.

    Parameters
    ----------
    tensor : array_like or mapping
        A real or complex array of shape (n, …, n). Or a homogeneous polynomial, as a mapping from exponents
        to coefficients: ``{(2, 1): 3.0}`` is 3·x²·y. Each term is then a power of a linear form.
    rank : int
        The number of terms.
    seed : int, optional
        Seeds the changes of coordinates. Where many decompositions exist, it selects one.

    Returns
    -------
    SymmetricDecomposition
        With `weights`, `vectors` and `cost`. A real tensor may have pairs of complex conjugate terms.
        The arrays are real if it has none.

    Raises
    ------
    InputError
        If the tensor is not symmetric, if no tensor of its shape needs `rank` terms, or if the terms
        grow without bound as they approach it.

    Examples
    --------
    >>> decompose_symmetric({(3, 0): 5, (0, 3): -2}, rank=2).weights.round(4)  # 5x³ − 2y³
    array([ 5., -2.])
    """
    form = read_form(tensor)
    rank = as_integer("rank", rank, 1)
    rng = np.random.default_rng(as_integer("seed", seed))
    most = _largest_rank(form.n, form.order)
    if rank > most:
        raise InputError(
            "rank",
            f"is {rank}, but no symmetric tensor of dimension {form.n} and order {form.order} "
            f"has a rank above {most}",
        )
    require_memory("rank", 24 * form.entries.size * form.n * rank, "the Jacobian", "use fewer terms")
    scale = float(np.abs(form.entries).max()) or 1.0
    form = Form(form.entries / scale, form.n, form.order)

    # The terms span at most `rank` dimensions, so the search needs no more.
    U, values, _ = np.linalg.svd(form.unfolding(), full_matrices=False)
    span = U[:, : max(min(rank, np.count_nonzero(values > _EXACT * values[0])), 1)]
    core = form.transformed(span.conj().T)
    if form.order == 2 and np.isrealobj(span):
        vectors = np.linalg.eigh(core.entries[products(core.n, 1, 1)])[1]
    else:
        most = min(rank, _largest_rank(core.n, core.order))
        vectors = (_with_fewer_terms(core, most) or _search(core, most, rng)).vectors
    best = _refined(form, span @ vectors)
    if _diverges(best, form):
        raise InputError(
            "rank",
            f"{rank} cannot be reached: the terms grow without bound and cancel as they approach the tensor; "
            "try a higher rank, or a lower one",
        )
    if float(best.cost) * scale * scale == np.inf:
        raise InputError("tensor", f"reaches {scale:.3g}, so the squared distance overflows; scale it down")
    unused = rank - len(best.weights)
    return SymmetricDecomposition(
        np.append(scale * best.weights, np.zeros(unused)),
        np.hstack([best.vectors, np.repeat(best.vectors[:, :1], unused, axis=1)]),
        best.cost * scale * scale,
    )


def _largest_rank(n: int, order: int) -> int:
    """A bound on the rank of any complex symmetric tensor (Jelisiejew's, where n and the order exceed 2)."""
    return count(n, order - 1) - (count(n - 2, order - 3) if min(n, order) > 2 else 0)


def _diverges(fit: SymmetricDecomposition, form: Form) -> bool:
    return bool(np.abs(fit.weights).max() > _CANCELLING * np.linalg.norm(form.scales * form.entries))


def _with_fewer_terms(form: Form, rank: int) -> SymmetricDecomposition | None:
    """An exact fit by as many terms as the rank of the squarest flattening, if that is lower."""
    flat = form.entries[products(form.n, form.order // 2, form.order - form.order // 2)]
    least, rng = int(np.linalg.matrix_rank(flat, _EXACT * np.linalg.norm(flat))), np.random.default_rng(0)
    if not 0 < least < rank:
        return None
    fits = (_attempt(form, least, rng) for _ in range(2))
    return next((fit for fit in fits if _is_exact(fit, form)), None)


def _attempt(form: Form, rank: int, rng: np.random.Generator) -> SymmetricDecomposition:
    Q = np.linalg.qr(rng.standard_normal((form.n, form.n)))[0]
    return _refined(form, Q.T @ moment_vectors(form.transformed(Q), rank, rng))


def _is_exact(fit: SymmetricDecomposition, form: Form) -> bool:
    return math.sqrt(fit.cost) <= _EXACT * float(
        np.linalg.norm(form.scales * form.entries)
    ) and not _diverges(fit, form)


def _search(form: Form, rank: int, rng: np.random.Generator) -> SymmetricDecomposition:
    """The best fit over random coordinates: a point with v₀ near 0 spoils the moments of high degree."""
    # With more unknowns than entries there are many decompositions, and a real one may be among them.
    wanted = _REAL_ATTEMPTS if np.isrealobj(form.entries) and rank * form.n > form.entries.size else 1
    solutions: list[SymmetricDecomposition] = []
    fits: list[SymmetricDecomposition] = []
    for _ in range(_ATTEMPTS):
        fit = _attempt(form, rank, rng)
        if _is_exact(fit, form):
            if np.isrealobj(fit.vectors):
                return fit
            solutions.append(fit)
            if len(solutions) == wanted:
                break
        fits = sorted([*fits, fit], key=lambda fit: fit.cost)
        if len(fits) >= _CONFIRMATIONS and fits[_CONFIRMATIONS - 1].cost <= (1 + 1e-6) * fits[0].cost:
            break
    return min(solutions, key=lambda fit: abs(fit.weights[0]), default=None) or fits[0]


def _refined(form: Form, vectors: Array) -> SymmetricDecomposition:
    """The nearest local minimum of the Frobenius distance."""
    from scipy.optimize import least_squares

    n, order, scales = form.n, form.order, form.scales
    start = _fitted(form, vectors)
    if start.cost <= 1e-30 * np.linalg.norm(scales * form.entries) ** 2:
        return start
    # The vectors carry the weights' magnitudes. A complex one is stored as real and imaginary parts in turn.
    signs = np.exp(1j * np.angle(start.weights)) if np.iscomplexobj(start.weights) else np.sign(start.weights)
    x0 = (start.vectors * np.abs(start.weights) ** (1 / order)).astype(signs.dtype, order="C")
    table = products(n, order - 1, 1)
    exponents = order * multiplicities(n, order - 1)[:, None] / multiplicities(n, order)[table]

    def unpack(x: Array) -> Array:
        return np.ascontiguousarray(x).view(x0.dtype).reshape(x0.shape)

    def residual(x: Array) -> Array:
        return (scales * (powers(unpack(x), order) @ signs - form.entries)).view(float)

    def jacobian(x: Array) -> Array:
        J = np.zeros((len(scales), *x0.shape), x0.dtype)
        J[table, np.arange(n)] = exponents[:, :, None] * (powers(unpack(x), order - 1) * signs)[:, None]
        J = scales[:, None] * J.reshape(len(scales), -1)
        return np.kron(J.real, np.eye(2)) + np.kron(J.imag, [[0, -1], [1, 0]]) if np.iscomplexobj(J) else J

    x = least_squares(
        residual, x0.ravel().view(float), jacobian, ftol=1e-12, xtol=1e-15, gtol=None, max_nfev=300
    ).x
    moved = np.where(unpack(x).any(axis=0), unpack(x), start.vectors)
    return min(start, _fitted(form, moved), key=lambda fit: fit.cost)


def _fitted(form: Form, vectors: Array) -> SymmetricDecomposition:
    """The best weights for these directions."""
    vectors = vectors / np.take_along_axis(vectors, np.abs(vectors).argmax(axis=0)[None], axis=0)
    if np.abs(vectors.imag).max() < 1e-9 and np.isrealobj(form.entries):
        vectors = vectors.real
    vectors = vectors / np.linalg.norm(vectors, axis=0)
    terms, target = form.scales[:, None] * powers(vectors, form.order), form.scales * form.entries
    weights = np.linalg.lstsq(terms, target, rcond=None)[0]
    order = np.argsort(-np.abs(weights), kind="stable")
    cost = math.fsum(np.abs(terms @ weights - target) ** 2)
    return SymmetricDecomposition(weights[order], vectors[:, order], cost)
