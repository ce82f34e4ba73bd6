"""The semidefinite moment relaxation of min Q/H on a box (Jibetean and de Klerk), solved by Clarabel.

It minimizes L(Q) over linear functionals with L(H) = 1 whose moment matrix, and whose localizing matrix
for each 1 − xᵥ², is semidefinite. The dual solution is a certificate

    Q − γ·H = σ₀ + Σ (1 − xᵥ²)·σᵥ + ρ,    with each σ a sum of squares.

The solver's errors and those of rounding all end in ρ, so that f ≥ γ − max abs(ρ)/min H holds regardless.
Polynomials are kept in the Chebyshev basis, which is well conditioned and bounded by 1 on the box.
"""

import itertools
import math
from fractions import Fraction
from functools import reduce
from typing import Any

import numpy as np
from scipy import sparse

from ...checks import Array
from .atlas import Atlas
from .budget import Budget, OutOfTime
from .conic import maximize_first
from .incumbent import Incumbent
from .leastnorm import LeastNorm
from .polynomials import UNIT, along, exponents, scaled_bernstein
from .rational import Rational

_REPAIRS = 8


def require_solver() -> None:
    try:
        import clarabel  # noqa: F401
    except ImportError:
        raise ImportError("method 'moments' needs Clarabel: pip install clarabel") from None


def bound(form: LeastNorm, atlas: Atlas, best: Incumbent, budget: Budget) -> float:
    """The least of the charts' bounds. The mean of each relaxed minimizer is a start for `best`."""
    bounds = []
    for chart, terms in enumerate(atlas.terms):
        if budget.spent:
            return 0.0
        try:
            lower, mean = _relax(Rational(form, terms, budget), form.d * form.S.shape[1], budget)
        except OutOfTime:
            return 0.0
        budget.used += 1
        best.offer(atlas.kernel(chart, mean), descend=True)
        bounds.append(lower * form.factor)
    return min(bounds)


def _relax(rational: Rational, order: int, budget: Budget) -> tuple[float, Array]:
    """A lower bound of the cost on the box, and the mean of the relaxed minimizer."""
    variables, centre = rational.variables, np.zeros(rational.variables)
    floor = _least(rational, centre, centre + 1, 12, budget)
    if floor <= 0 or not rational.numerator.any():
        return 0.0, centre
    # In these units H ≥ 1, which the solver's tolerances suit, and Q is of H's size.
    Q, H = (_chebyshev(part, order) / floor for part in (rational.numerator, rational.denominator))
    unit = np.abs(Q).max() / np.abs(H).max()
    Q, H = (Q / unit).astype(float), H.astype(float)
    maps = [_localizer(variables, order, side) for side in (None, *range(variables))]
    gamma, grams, moments = _solve(Q, H, maps, budget)
    if not all(np.isfinite(part).all() for part in (np.array(gamma), moments, *grams)) or not moments[0] > 0:
        return 0.0, centre

    lower = _verified(Q, H, gamma, grams, maps, budget)
    lower *= float(unit * rational.scale) * (1 - 4 * UNIT)
    return max(lower, 0.0), np.clip(moments[1 : 1 + variables] / moments[0], -1, 1)


def _verified(Q: Array, H: Array, gamma: float, grams: list[Array], maps: list[Any], budget: Budget) -> float:
    """γ − max abs(ρ), at its best over Gauss-Newton steps on γ and the Gram matrices' factors.

    The solver leaves a ρ that is small beside the largest H, but not beside the least. The steps remove it.
    """
    roots = [vectors * np.sqrt(np.maximum(values, 0)) for values, vectors in map(np.linalg.eigh, grams)]
    terms = max(np.diff(sparse.csc_array(matrix).indptr).max() for matrix in maps) + len(grams[0]) + 16
    units = [m.T.toarray().reshape(len(Q), *root.shape) for m, root in zip(maps, roots, strict=True)]
    lower = 0.0
    for _ in range(_REPAIRS):
        residual, magnitude = Q - gamma * H, np.abs(Q).sum() + np.abs(gamma * H).sum()
        for root, matrix in zip(roots, maps, strict=True):
            residual -= matrix.T @ (root @ root.T).ravel()
            magnitude += np.sum(np.abs(root) @ np.abs(root.T))
        if not magnitude < 1e100:
            break
        lower = max(lower, gamma - 1.001 * (np.abs(residual).sum() + terms * UNIT * magnitude))
        if not budget.seconds:
            break
        slopes = [2 * (unit @ root).reshape(len(Q), -1) for unit, root in zip(units, roots, strict=True)]
        step = np.linalg.lstsq(np.hstack([H[:, None], *slopes]), residual, rcond=None)[0]
        change, *parts = np.split(step, np.cumsum([1, *(root.size for root in roots[:-1])]))
        gamma += change[0]
        roots = [root + part.reshape(root.shape) for root, part in zip(roots, parts, strict=True)]
    return lower


def _solve(Q: Array, H: Array, maps: list[Any], budget: Budget) -> tuple[float, list[Array], Array]:
    """The greatest γ, the Gram matrices of the sums of squares, and the moments."""
    sizes = [math.isqrt(matrix.shape[0]) for matrix in maps]
    packers = [_packer(size) for size in sizes]
    squares = sparse.vstack([packer @ matrix for packer, matrix in zip(packers, maps, strict=True)]).T
    count = squares.shape[1]
    A = sparse.bmat([[sparse.csr_array(H[:, None]), squares], [None, -sparse.identity(count)]])
    budget.require_time()
    if (solution := maximize_first(A, np.append(Q, np.zeros(count)), len(Q), sizes, budget.seconds)) is None:
        raise OutOfTime
    x, slacks, duals = solution
    parts = np.split(slacks[len(Q) :], np.cumsum([packer.shape[0] for packer in packers]))
    grams = [(packers[k].T @ parts[k]).reshape(size, size) for k, size in enumerate(sizes)]
    return x[0], grams, duals[: len(Q)]


def _chebyshev(polynomial: Array, order: int) -> Array:
    """The coefficients over `exponents`, as exact fractions."""
    degree = len(polynomial) - 1
    table = np.zeros((2 * order + 1, degree + 1), object)
    for j in range(degree + 1):
        for k in range(j + 1):
            table[abs(j - 2 * k), j] += math.comb(j, k) << (degree - j)
    for axis in range(polynomial.ndim):
        polynomial = along(table, polynomial, axis)
    return polynomial[tuple(exponents(polynomial.ndim, 2 * order).T)] / Fraction(
        2 ** (degree * polynomial.ndim)
    )


def _localizer(variables: int, order: int, side: int | None) -> Any:
    """The map from moments to the entries L(w·Tₐ·T_b), with w = 1, or 1 − x² for the given variable."""
    everything = exponents(variables, 2 * order)
    position = np.zeros((2 * order + 1,) * variables, int)
    position[tuple(everything.T)] = np.arange(len(everything))
    basis = exponents(variables, order - (side is not None))
    step = 2 * (np.arange(variables) == side)
    # Tᵢ·Tⱼ = (Tᵢ₊ⱼ + Tᵢ₋ⱼ)/2, and 1 − x² = (1 − T₂)/2.
    weights = [(1.0, 0)] if side is None else [(0.5, 0), (-0.25, 1), (-0.25, -1)]
    matrix = sparse.csr_array((len(basis) ** 2, len(everything)))
    for signs in itertools.product((1, -1), repeat=variables):
        product = (basis[:, None] + np.array(signs) * basis).reshape(-1, variables)
        for weight, shift in weights:
            columns = position[tuple(np.abs(product + shift * step).T)]
            values = np.full(len(columns), weight / 2**variables)
            matrix += sparse.csr_array((values, (np.arange(len(columns)), columns)), matrix.shape)
    return matrix


def _packer(size: int) -> Any:
    """The isometry from a symmetric matrix's entries to Clarabel's triangle."""
    i, j = np.tril_indices(size)
    values = np.tile(np.where(i == j, 0.5, math.sqrt(0.5)), 2)
    places = np.tile(np.arange(len(i)), 2), np.append(i * size + j, j * size + i)
    return sparse.csr_array((values, places), (len(i), size * size))


def _least(rational: Rational, centre: Array, radius: Array, depth: int, budget: Budget) -> Fraction:
    """A lower bound of the denominator on a box, from its Bernstein coefficients."""
    budget.require_time()
    scaled, divisor = rational.bernstein(rational.denominator, centre, radius)
    binomials = reduce(np.multiply.outer, [scaled_bernstein(rational.degree)[0]] * rational.variables)
    coefficients = scaled // binomials
    corners = coefficients[(slice(None, None, rational.degree),) * rational.variables]
    if depth == 0 or corners.min() == 0 or 2 * coefficients.min() >= corners.min():
        return Fraction(coefficients.min(), divisor)
    shift = radius / 2 * (np.arange(len(radius)) == radius.argmax())
    return min(_least(rational, centre + side * shift, radius - shift, depth - 1, budget) for side in (-1, 1))
