"""What every answer must satisfy, in plain NumPy."""

import numpy as np

from .problems import row_space


def norm(values):
    """The 2-norm, safe from overflow and underflow."""
    values = abs(np.asarray(values))
    largest = values.max(initial=0)
    return float(largest and largest * np.linalg.norm(values / largest))


def assert_annihilates(kernel, matrix, size, tolerance=1e-9):
    """The kernel has full row rank, and its product with the matrix is nothing beside `size`."""
    assert np.isfinite(kernel).all() and np.isfinite(matrix).all(), "not finite"
    basis = row_space(kernel)
    assert len(basis) == len(kernel), "the kernel lacks full row rank"
    defect = norm(basis @ matrix)
    assert defect <= tolerance * size + 1e-318, f"the kernel does not annihilate: {defect:g} of {size:g}"


def assert_distance(p, approximation, W, cost, tolerance=1e-6):
    """Fixed elements stay, and the cost is the weighted distance, up to the rounding of p̂ itself."""
    assert np.isfinite(approximation).all() and 0 <= cost < np.inf, "not finite"
    weights = W.diagonal().real
    fixed = (weights == np.inf) & ~np.isnan(p)
    assert (abs(approximation[fixed] - p[fixed]) <= 1e-320).all(), "a fixed element moved"
    counted = (weights > 0) & (weights < np.inf) & ~np.isnan(p)
    root = np.sqrt(weights[counted])
    error = root * (p - approximation)[counted]
    correlation = W[np.ix_(counted, counted)] / root / root[:, None]
    distance = norm(error)
    if distance > 1e-300:
        distance *= np.sqrt(np.vdot(error / distance, correlation @ (error / distance)).real)
    rounding = 1e-12 * norm(root) * max(norm(p[counted | fixed]), norm(approximation)) + 1e-150
    assert abs(np.sqrt(cost) - distance) <= tolerance * distance + rounding, (
        f"the cost is not the distance: {cost:.12g} for {distance * distance:.12g}"
    )


def assert_low_rank(trial, approximation, kernel, tolerance=1e-9):
    assert approximation.shape == trial.p.shape and kernel.shape == (trial.rows - trial.rank, trial.rows)
    matrix = trial.matrix(approximation)
    size = norm(trial.matrix(np.nan_to_num(trial.p))) + norm(matrix)
    assert_annihilates(kernel, matrix, size, tolerance)


def assert_solves(trial, approximation, kernel, cost):
    assert_low_rank(trial, approximation, kernel)
    assert_distance(trial.p, approximation, trial.W, cost)


def assert_solves_legacy(trial, ph, info, opt, converged=True):
    """Where solver c retraces, missing elements have the weight `tol_m`, and every iterate is a solution."""
    weight, free = opt.get("tol_m", 1e-6), np.isfinite(trial.W.diagonal())
    retraces = (
        opt.get("solver", "c") == "c"
        and opt.get("method") != "auto"
        and "m" in trial.s
        and not np.iscomplexobj(ph)
        and not np.triu(trial.W[np.ix_(free, free)], 1).any()
    )
    if not retraces:
        return converged and assert_solves(trial, ph, info.Rh, info.fmin)
    p, weights = trial.p, trial.W.diagonal().real
    if weight > 1e-18 * min(weights[(weights > 0) & free & ~np.isnan(p)], default=0):
        p, weights = np.nan_to_num(p), np.where(np.isnan(p) | (weights == 0), weight, weights)
    assert_low_rank(trial, ph, info.Rh, 1e-6)
    assert_distance(p, ph, np.diag(weights), info.fmin, 1e-5)


def assert_finite(result):
    """What can be asked of any answer, even to a spoiled call or from a run that did not converge."""
    if isinstance(result, tuple):
        costs = [part["fmin"] for part in result if isinstance(part, dict)]
    else:
        costs = [result.cost] if hasattr(result, "cost") else []
    assert np.isfinite(costs).all(), "the cost is not finite"


def snapshot(value):
    """A comparable image of everything that a call could change in its arguments."""
    if isinstance(value, dict):
        return {name: snapshot(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [snapshot(item) for item in value]
    if hasattr(value, "tocsr"):
        return snapshot(value.toarray())
    if isinstance(value, np.ndarray):
        return value.shape, value.dtype, value.flags.writeable, value.tobytes()
    return id(value)
