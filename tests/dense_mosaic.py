"""Seeded mosaic problems, and their inner problem in plain dense NumPy."""

import numpy as np
from scipy import linalg

from slra_cy import MosaicHankel
from slra_cy.solvers.problem import Problem

# heights, widths, d, and the rows of Φ if there is one
SHAPES = {
    "scalar": ([5], [40], 1, None),
    "two_tiles": ([3, 3], [290], 1, None),
    "schur": ([14], [45], 1, None),
    "wide_band": ([6, 6, 5, 6], [40], 3, None),
    "uneven": ([3, 1, 2], [17, 4, 9, 17], 2, None),
    "mixed": ([3, 3], [20, 11], 1, 4),
    "unstructured": ([1] * 6, [15], 3, None),
    "short": ([7, 7], [3], 1, None),
    "two_outputs": ([2, 2, 2, 2], [150], 2, 6),
}
WEIGHTS = ("none", "rows", "blocks", "elements", "fixed", "missing", "missing_elements")


def random_problem(shape, weights, seed=0):
    """A problem and a kernel."""
    heights, widths, d, rows = SHAPES[shape] if isinstance(shape, str) else shape
    rng = np.random.default_rng(seed)
    q, M = len(heights), sum(heights)
    size = q * sum(widths) + (M - q) * len(widths)
    p = rng.standard_normal(size)
    count = {"none": 0, "missing": 0, "rows": q, "blocks": q * len(widths)}.get(weights, size)
    w = rng.uniform(0.5, 2, count) if count else None
    few = rng.permutation(size)[: min(size // 8, (size - d * sum(widths)) // 2)]
    if weights == "rows" and q > d:
        w[0] = np.inf
    if weights in ("fixed", "missing_elements"):
        w[few[::2]] = np.inf
    if weights.startswith("missing"):
        p[few[1::2]] = np.nan
    structure = MosaicHankel(heights, widths, rows and rng.standard_normal((rows, M)))
    return Problem(p, structure, (rows or M) - d, w), rng.standard_normal((d, rows or M))


class Dense:
    """The formulas, on whole matrices."""

    def __init__(self, problem):
        self.p, self.m, self.n = problem.p, problem.rows, problem.columns
        self.basis = problem.structure.affine(problem.p.size)[1].toarray().reshape(self.n, self.m, -1)
        self.weights = problem.element_weights()
        self.missing = self.weights == 0
        self.counted = ~self.missing & (self.weights < np.inf)
        self.variance = 1 / np.where(self.missing, np.inf, self.weights)

    def G(self, R):
        return (R @ self.basis).reshape(-1, self.p.size)

    def correction(self, R, s=None):
        """The least change Δ with G·Δ = s, which is by default vec(R·S(p))."""
        G = self.G(R)
        s = G @ self.p if s is None else s
        rest = linalg.null_space(G[:, self.missing].T).T if self.missing.any() else np.eye(len(G))
        root = np.sqrt(self.variance)
        change = root * np.linalg.lstsq(rest @ G * root, rest @ s, rcond=1e-13)[0]
        change[self.missing] = np.linalg.lstsq(G[:, self.missing], s - G @ change, rcond=None)[0]
        return change

    def residual(self, R, s=None):
        return np.sqrt(self.weights[self.counted]) * self.correction(R, s)[self.counted]

    def value(self, R):
        return np.sum(self.residual(R) ** 2)

    def pseudo(self, R):
        """g = L⁻¹s, and the columns L⁻¹(ds − ½·dΓ·y)."""
        G = self.G(R)
        gamma = G * self.variance @ G.T
        L, y = np.linalg.cholesky(gamma), np.linalg.solve(gamma, G @ self.p)
        columns = []
        for E in units(R.shape):
            dG = self.G(E)
            columns.append(
                dG @ self.p - (dG @ (self.variance * (y @ G)) + G @ (self.variance * (y @ dG))) / 2
            )
        return np.linalg.solve(L, G @ self.p), np.linalg.solve(L, np.array(columns).T)


def units(shape):
    """The matrices with a single 1, in the order of vec."""
    return [unit.reshape(shape, order="F") for unit in np.eye(shape[0] * shape[1])]


def difference(function, R, E, step=1e-6):
    return (function(R + step * E) - function(R - step * E)) / (2 * step)


def distance(got, want):
    return np.linalg.norm(np.subtract(got, want)) / np.linalg.norm(want)
