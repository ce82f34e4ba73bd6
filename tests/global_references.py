"""Series with known global minima, random small problems, and a dense search that knows nothing of bounds."""

import numpy as np
from scipy import optimize

from slra_cy import Affine, Hankel, MosaicHankel, Toeplitz

# The first two are from Usevich and Markovsky's paper on optimization on a Grassmann manifold.
FIRST = np.array([-140, 1000, 210, -420, 255, -620, 315, -100, -200, -210, 835, 5]) / 1000
SECOND = (
    np.array([-51, 570, 478, -75, -348, -166, 40, 68, 52, 49, -71, 171, 74, -115, -1, -21, -12, -14, 63])
    / 1000
)
DECEPTIVE = np.array([-79, -203, 60, 74, -31, 37, 171, 106, 71, 69, -86, 96, -165, -33]) / 100
KINDS = ("hankel", "short", "tall", "weighted", "missing", "fixed", "full", "mosaic", "affine", "two rows")


def random_problem(kind, rng):
    """The arguments p, structure, rank and weights."""
    size, structure, rank, weights = int(rng.integers(8, 17)), Hankel(3), 2, None
    if kind == "short":
        structure, rank = Hankel(2), 1
    elif kind == "tall":
        structure, rank = Toeplitz(4), 3
    elif kind == "mosaic":
        size, structure, weights = size // 2 * 2 + 1, MosaicHankel([2, 1]), rng.uniform(0.2, 5, 2)
    elif kind == "affine":
        table = rng.permutation(np.append(np.arange(size), [-1, 0, 1, 2][: 4 - (size + 4) % 3])).reshape(
            3, -1
        )
        structure = Affine(table, rng.standard_normal(table.shape), rng.standard_normal((3, 3)))
    elif kind == "two rows":
        size, structure, rank = size // 2 * 3, MosaicHankel([1, 1, 1]), 1
    p = rng.standard_normal(size) + rng.choice([0, 2]) * np.cos(rng.uniform(0, np.pi) * np.arange(size))
    if kind in ("weighted", "two rows"):
        weights = 10 ** rng.uniform(-1, 1, size)
    elif kind == "missing":
        p[rng.choice(size, 2, replace=False)] = np.nan
    elif kind == "fixed":
        weights = np.where(np.arange(size) == rng.integers(size), np.inf, 1)
    elif kind == "full":
        root = rng.standard_normal((2 * size, size))
        weights = root.T @ root / size
    return p, structure, rank, weights


def dense_cost(p, structure, weights=None):
    """The function from a stack of kernels to their costs, by the inner problem's optimality conditions."""
    W = np.eye(p.size) if weights is None else np.array(weights, float)
    if W.ndim == 1:
        W = np.diag(W if W.size == p.size else np.repeat(W, structure.lengths(p.size)))
    free, known = np.isfinite(W.diagonal()), ~np.isnan(p)
    W = np.where(np.outer(known, known), W, 0)[np.ix_(free, free)]
    data, offset = structure.matrix(np.nan_to_num(p)), structure.matrix(np.zeros(p.size))
    units = np.array([structure.matrix(unit) - offset for unit in np.eye(p.size)[free]])

    def cost(kernels):
        count, size = len(kernels), len(W)
        G = (kernels[:, None] @ units).reshape(count, size, -1)
        K = np.zeros((count, size + G.shape[2], size + G.shape[2]))
        K[:, :size, :size], K[:, :size, size:], K[:, size:, :size] = W, G, G.swapaxes(1, 2)
        right = np.hstack([np.zeros((count, size)), (kernels @ data).reshape(count, -1)])
        change = np.linalg.solve(K, right[..., None])[:, :size, 0]
        return np.sum(change @ W * change, axis=1)

    return cost


def by_multistart(p, structure, rank, weights, rng, samples=1000, starts=5):
    """The least cost that descent finds from the best of many random kernels."""
    cost, rows = dense_cost(p, structure, weights), structure.shape(p.size)[0]
    kernels = rng.standard_normal((samples, rows - rank, rows))
    steps = 1e-6 * np.eye(kernels[0].size)

    def with_gradient(x):
        values = cost(np.vstack([x, x + steps, x - steps]).reshape(-1, rows - rank, rows))
        return values[0], (values[1 : 1 + x.size] - values[1 + x.size :]) / 2e-6

    chosen = kernels[np.argsort(cost(kernels))[np.arange(starts) ** 2]]
    return min(optimize.minimize(with_gradient, start.ravel(), jac=True).fun for start in chosen)
