"""Seeded systems and polynomials with known answers, and dense references."""

import numpy as np


def random_system(order, inputs, outputs, seed=0):
    rng = np.random.default_rng(seed)
    A = rng.standard_normal((order, order))
    A *= 0.9 / abs(np.linalg.eigvals(A)).max()
    shapes = (order, inputs), (outputs, order), (outputs, inputs)
    return A, *(rng.standard_normal(shape) for shape in shapes)


def matrices(model):
    return model.A, model.B, model.C, model.D


def response(system, u, x=None):
    A, B, C, D = system
    x, y = np.zeros(len(A)) if x is None else np.ravel(x), []
    for sample in u:
        y.append(C @ x + D @ sample)
        x = A @ x + B @ sample
    return np.array(y)


def experiment(system, length, noise=0.0, seed=0, at_rest=False):
    """Noisy data, and the true trajectory."""
    rng = np.random.default_rng(seed + 100)
    u = rng.standard_normal((length, system[1].shape[1]))
    true = np.hstack([u, response(system, u, None if at_rest else rng.standard_normal(len(system[0])))])
    return true + noise * rng.standard_normal(true.shape), true


def dense_misfit(system, w, weights=1.0, at_rest=False):
    """The least weighted squared distance from w to a trajectory. Only inputs may have infinite weights."""
    n, m = system[1].shape
    basis = []
    for start in np.eye(n + m * len(w))[n if at_rest else 0 :]:
        u = start[n:].reshape(m, len(w)).T
        basis.append(np.hstack([u, response(system, u, start[:n])]).ravel("F"))
    basis, v = np.array(basis).T, np.where(np.isnan(w), 0, weights).ravel("F")
    p, exact = np.nan_to_num(w).ravel("F"), np.flatnonzero(v == np.inf)
    columns = exact + (0 if at_rest else n)
    p = p - basis[:, columns] @ p[exact]
    root = np.sqrt(np.where(v == np.inf, 0, v))
    basis = root[:, None] * np.delete(basis, columns, axis=1)
    return np.sum((root * p - basis @ np.linalg.lstsq(basis, root * p, rcond=None)[0]) ** 2)


def pole_error(found, true):
    """The farthest that a true pole lies from a found one."""
    return abs(np.subtract.outer(true, found)).min(axis=1).max()


def noisy_multiples(degrees, degree, noise, seed=0, is_complex=False):
    """Polynomials near multiples of a divisor, and that divisor, monic."""
    rng = np.random.default_rng(seed)

    def draw(size):
        return rng.standard_normal(size) + (1j * rng.standard_normal(size) if is_complex else 0)

    h = np.append(draw(degree), 1)
    return [np.convolve(draw(n - degree + 1), h) + noise * draw(n + 1) for n in degrees], h


def dense_divisor_cost(polynomials, weights, h):
    """The least weighted squared distance to multiples of h, where Inf fixes a coefficient."""
    total = 0.0
    for p, v in zip(polynomials, weights, strict=True):
        M = np.array([np.convolve(unit, h) for unit in np.eye(len(p) - len(h) + 1)]).T
        fixed = v == np.inf
        p = p - M @ np.linalg.pinv(M[fixed]) @ p[fixed]
        root = np.sqrt(np.where(fixed, 0, v))
        M = root[:, None] * M @ np.linalg.svd(M[fixed])[2][fixed.sum() :].conj().T
        total += np.sum(abs(root * p - M @ np.linalg.lstsq(M, root * p, rcond=None)[0]) ** 2)
    return total
