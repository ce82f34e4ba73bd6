"""A fit as a whole system, and the errors that noise makes in it."""

from typing import NamedTuple

import numpy as np

from ...checks import Array, require_memory
from ...models import blocks
from ...models.noise import Noise
from ...models.statespace import System
from .plant import Fit, Form, Plant

_STRETCH = 2**14  # samples of the Jacobian at a time
_MOST_TAKEN = 3.0  # times the residual's energy, beyond which nothing is known of the noise
_NOTHING = 1e-20  # the norm that is granted to a column of zeros
_DEPENDENT = 1e-7  # of a column's norm: ten times the ridge, which is all that a dependent column keeps


class Solution(NamedTuple):
    """In the plant's units, with the inputs counted from `level`.

    `trends` is experiments × outputs × 2: the offset, and the rise in a sample. `states` has a row for each
    experiment. `fitted` is like the plant's outputs.
    """

    system: System
    level: Array
    trends: Array
    states: Array
    fitted: Array


def solution(plant: Plant, table: Array, form: Form) -> Solution:
    """With all that is linear fitted."""
    cost, (level, means) = plant.cost(form), plant.origin(form)
    cost.value(table)
    (A, C), (B, D, found, states) = blocks.matrices(cost.table()), cost.solution()
    parts, trends = plant.parts(form), np.zeros((len(plant.edges) - 1, plant.outputs, 2))
    first, last = np.searchsorted(parts, plant.edges[:-1]), np.searchsorted(parts, plant.edges[1:]) - 1
    trends[:, :, : form.trend] = found[last]
    trends[:, :, 1] /= np.diff(parts).max()
    trends[:, :, 0] += means - trends[:, :, 1] * (parts[last] - parts[first])[:, None]
    system = System(A, B.copy(), C, D.copy())
    return Solution(system, level, trends, states[first], plant.filled - cost.residual())


def is_excited(plant: Plant, fit: Fit) -> bool:
    """Whether the data determine B and D, given the poles."""
    cost, n = plant.cost(fit.form), len(fit.table)
    cost.value(fit.table)
    R = cost.triangle()
    columns = np.arange(plant.outputs * fit.form.trend * fit.form.is_shared, len(R) - n * plant.outputs)
    return bool(np.all(abs(R[columns, columns]) > _DEPENDENT * np.linalg.norm(R[:, columns], axis=0)))


def absorbed(plant: Plant, table: Array, form: Form, models: list[Noise], covariance: Array) -> Array:
    """Independent changes of [A B; C D], each of the size that this noise makes: changes × rows × columns.

    With the Jacobian J and the noise's covariance Σ, the parameters have (JᵀJ)⁻¹·JᵀΣJ·(JᵀJ)⁻¹.
    """
    from scipy import signal

    cost, roots = plant.cost(form), plant.weight_roots(form)
    cost.value(table)
    R = cost.triangle()
    if not len(R):
        return np.zeros((0, len(table) + plant.outputs, len(table) + plant.inputs))
    size, norms = len(R), np.linalg.norm(R, axis=0) + _NOTHING
    require_memory("model", plant.longest * (plant.inputs + 2.0) * len(table), "its errors", "fit a part")
    _, values, turn = np.linalg.svd(R / norms)
    W = turn.T / np.maximum(values, 1e-15) / norms[:, None]  # J·W has orthonormal columns
    plain, middle = np.zeros((2, size, size))
    for e, first in enumerate(plant.parts(form)[:-1].tolist()):
        S, M, own = cost.jacobian(e)
        local, shared = np.hsplit(own, [len(own)])
        M = M @ np.vstack([-np.linalg.lstsq(local, shared @ W, rcond=1e-15)[0], W])
        states = [np.zeros((each.order, size)) for each in models]
        for end in range(len(S), 0, -_STRETCH):  # Σ = H·Hᵀ, and Hᵀ runs backwards in time
            start = max(end - _STRETCH, 0)
            J = S[start:end] @ M * (1 if roots is None else roots[:, first + start : first + end, None])
            plain += np.tensordot(J, J, ([0, 1], [0, 1]))
            for i, noise in enumerate(models):
                if noise.order:
                    J[i, ::-1], states[i] = signal.lfilter([1], noise.filter, J[i, ::-1], 0, states[i])
            middle += np.tensordot(J, np.tensordot(covariance, J, 1), ([0, 1], [0, 1]))
    # The noise's model is from a residual that lacks this share of it. Coloured noise then seems both smaller
    # and quicker, which lowers its slow part by the square.
    middle *= (1 + min(np.trace(middle) / (cost.value(table) + 1e-300), _MOST_TAKEN)) ** 2
    # What only the ridge determines is missing from JᵀJ, and has no less an error for that.
    middle += covariance.diagonal().max() * (np.eye(size) - plain)
    variances, axes = np.linalg.eigh(middle)
    return _as_matrices(
        plant, form, cost.table(), *cost.coordinates(), (W @ axes * np.sqrt(abs(variances))).T
    )


def _as_matrices(
    plant: Plant, form: Form, table: Array, shifts: Array, pivots: list[int], units: Array, changes: Array
) -> Array:
    """From rows of the cost's parameters."""
    n, m, p = len(table), plant.inputs, plant.outputs
    sizes = [p * form.trend * form.is_shared, m * n, p * m * form.feedthrough, n]
    _, B, D, poles, shapes = np.hsplit(changes, np.cumsum(sizes))
    out = np.zeros((len(changes), n + p, n + m))
    out[:, :n, n:] = B.reshape(len(out), m, n).transpose(0, 2, 1)
    if form.feedthrough:
        out[:, n:, n:] = D.reshape(len(out), p, m)
    for rows in blocks.spans(table):
        out[:, rows, rows.start] = poles[:, rows] @ shifts[rows, : rows.stop - rows.start]
    for k, pivot in enumerate(pivots):
        out[:, n + np.delete(np.arange(p), pivot), k] = units[k] * shapes[:, k * (p - 1) : (k + 1) * (p - 1)]
    return out
