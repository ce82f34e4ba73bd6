"""Seeded problems for the image form and for fixed zeros, with independent solutions."""

import numpy as np
from scipy import optimize

THREE_WAVES = np.array([(0.5, 0.9), (1.3, -0.4), (-0.7, 0.2)])


def normal(rng, shape, is_complex):
    return rng.standard_normal(shape) + (1j * rng.standard_normal(shape) if is_complex else 0)


def plane_waves(shape, wavenumbers=THREE_WAVES, missing=0.5, noise=0.3, seed=0, is_complex=True):
    """The data and the clean array. A complex wavenumber is damped."""
    rng = np.random.default_rng(seed)
    clean = np.exp(1j * np.tensordot(wavenumbers, np.indices(shape), 1)).sum(axis=0)
    clean = clean if is_complex else clean.real
    data = clean + noise * normal(rng, shape, is_complex)
    data[rng.random(shape) < missing] = np.nan
    return data, clean


def fitted_waves(data, wavenumbers, weights=1.0):
    """The weighted cost and the array of the best sum of damped waves near these, by SciPy."""
    known, points = ~np.isnan(data), np.indices(data.shape)
    roots = np.sqrt(weights * np.ones(data.shape))[known]

    def model(x):
        waves = np.exp(1j * np.tensordot(x.view(complex).reshape(len(wavenumbers), -1), points, 1))
        basis = waves if np.iscomplexobj(data) else np.concatenate([waves.real, waves.imag])
        amplitudes = np.linalg.lstsq((basis[:, known] * roots).T, data[known] * roots, rcond=None)[0]
        return np.tensordot(amplitudes, basis, 1)

    start = np.array(wavenumbers, complex).ravel().view(float)
    tests = {"xtol": 1e-14, "ftol": 1e-14, "gtol": 1e-14}
    fit = optimize.least_squares(lambda x: ((model(x) - data)[known] * roots).view(float), start, **tests)
    return 2 * fit.cost, model(fit.x)


def low_rank(shape, rank, known=0.3, noise=0.1, seed=0, is_complex=False, condition=1):
    """The data and the clean matrix."""
    rng = np.random.default_rng(seed)
    left = normal(rng, (shape[0], rank), is_complex) * np.geomspace(1, 1 / condition, rank)
    clean = left @ normal(rng, (rank, shape[1]), is_complex)
    data = clean + noise * normal(rng, shape, is_complex)
    data[rng.random(shape) > known] = np.nan
    return data, clean


def alternated(data, image, sweeps, weights=1.0):
    """Alternating least squares with dense products, from an image."""
    W = np.where(np.isnan(data), 0, weights)
    weighted, rank = np.where(W > 0, W * data, 0), image.shape[1]

    def other(W, weighted, factor):
        grams = W @ (factor.conj()[:, :, None] * factor[:, None]).reshape(-1, rank * rank)
        return np.linalg.solve(grams.reshape(-1, rank, rank), (weighted @ factor.conj())[..., None])[..., 0]

    for _ in range(sweeps):
        right = other(W.T, weighted.T, image)
        image = other(W, weighted, right)
    return image @ right.T


def sparse_matrix(n, seed):
    """About three entries a row, and a diagonal."""
    rng = np.random.default_rng(seed)
    A = np.where(rng.random((n, n)) < 3 / n, rng.standard_normal((n, n)), 0)
    return A + np.diag(rng.choice([-1, 1], n) * rng.uniform(1, 3, n))


def distance_to_singular(A):
    """The squared distance to a singular matrix with the same zeros, by a regularized null vector."""
    pattern, vector = 1.0 * (A != 0), np.linalg.svd(A)[2][-1]

    def cost(x, ridge):
        u = x / np.linalg.norm(x)
        y = A @ u / (pattern @ u**2 + ridge)
        slope = 2 * A.T @ y - 2 * u * (pattern.T @ y**2)
        return y @ A @ u, (slope - u * (u @ slope)) / np.linalg.norm(x)

    for ridge in 10 ** -np.arange(13.0):
        options = {"maxiter": 300, "ftol": 1e-13, "gtol": 1e-10}
        vector = optimize.minimize(cost, vector, (ridge,), "L-BFGS-B", jac=True, options=options).x
        vector /= np.linalg.norm(vector)
    return np.sum((pattern * np.outer(A @ vector / (pattern @ vector**2 + ridge), vector)) ** 2)
