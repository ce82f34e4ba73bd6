"""Fletcher's ℓ1 SQP trust-region method on the partial LDLᵀ constraints c(x) = 0 (Al-Homidan).

In the variables y = root·x the cost is φ = ‖y − y₀‖². Each step δ minimizes

    ∇φᵀδ + ½·δᵀWδ + σ·‖c + Aδ‖₁    within    ‖δ‖ ≤ ρ,

where A is the Jacobian of c and W the Hessian of the Lagrangian, and is judged by the exact penalty
φ + σ·‖c‖₁. A step that makes a pivot negative, or shrinks one tenfold, is refused. The run gives up
when the least pivot has fallen a hundredfold, since the solution then has a lower rank.
"""

from collections.abc import Callable

import numpy as np
from scipy import linalg

from ...checks import Array
from ...optimizers.trust_step import next_radius
from .constraints import Constraints, Factors
from .target import Target


def minimize(
    target: Target, x: Array, rank: int, max_iterations: int, stops: Callable[[Array], bool] | None = None
) -> tuple[Array, int, bool]:
    """From x, return a first row of this rank, the number of iterations, and whether they converged.

    `stops` is shown the row after each iteration but the last.
    """
    try:
        constraints = Constraints(x, rank)
    except np.linalg.LinAlgError:
        return x, 0, False
    at = constraints.factor(x)
    vanishing = 0.1 * at.cholesky.diagonal().min()
    radius, penalty, multipliers = 0.1 * target.norm, 0.0, None
    for iteration in range(1, max_iterations + 1):
        if iteration > 1 and stops is not None and stops(x):
            return x, iteration - 1, False
        gradient = 2 * target.root * (x - target.row)
        A = constraints.jacobian(at) / target.root
        if multipliers is None:
            multipliers = np.linalg.lstsq(A.T, gradient, rcond=None)[0]
        penalty = max(penalty, 2 * np.abs(multipliers).max(), 1e-8 * target.norm)
        W = 2 * np.eye(target.n) - constraints.hessian(at, multipliers) / np.outer(target.root, target.root)
        step, estimates = _subproblem(gradient, W, at.values, A, penalty, radius)
        length, violation = float(np.linalg.norm(step)), np.abs(at.values).sum()
        promised = penalty * (violation - np.abs(at.values + A @ step).sum())
        promised -= gradient @ step + step @ W @ step / 2
        merit = target.cost(x) + penalty * violation
        noise = target.resolution(merit)
        if promised <= noise:
            if violation <= 1e-9 * target.norm:
                return x + step / target.root, iteration, length < radius / 4
            penalty *= 10
            continue
        ratio = -np.inf
        for _ in range(2):  # the step, then the step with a second-order correction
            trial = x + step / target.root
            there = _factor_safely(constraints, trial, at)
            if there is None:
                break
            ratio = (merit - target.cost(trial) - penalty * np.abs(there.values).sum()) / promised
            if ratio > 0.75:
                break
            step = step - np.linalg.lstsq(A, there.values - at.values - A @ step, rcond=None)[0]
        if there is not None and ratio > 0.01:
            x, at, multipliers = trial, there, estimates
            if at.cholesky.diagonal().min() < vanishing:
                return x, iteration, False
        radius = next_radius(radius, length, ratio)
    return x, max_iterations, False


def _factor_safely(constraints: Constraints, x: Array, before: Factors) -> Factors | None:
    try:
        after = constraints.factor(x)
    except np.linalg.LinAlgError:
        return None
    return after if (10 * after.cholesky.diagonal() ** 2 > before.cholesky.diagonal() ** 2).all() else None


def _subproblem(
    gradient: Array, W: Array, c: Array, A: Array, penalty: float, radius: float
) -> tuple[Array, Array]:
    """The step and its multipliers.

    W is made definite by a term γ·‖A⁺(c + Aδ)‖², which vanishes on the linearized constraints, and by
    a shift that grows until the step fits the region. The dual is then least squares within ±σ.
    """
    from scipy.optimize import lsq_linear

    inverse = np.linalg.pinv(A)
    normal = inverse @ A
    for weight in np.abs(W).sum(axis=1).max() * np.array([0, 1, 30, 1000]):
        values, vectors = np.linalg.eigh(W + weight * normal)
        if values[0] > 0:
            break
    linear = (gradient + weight * inverse @ c) @ vectors
    offset = inverse @ c @ vectors
    shift = max(0.0, -1.1 * values[0]) + 1e-14 * values[-1]
    while True:
        root = np.sqrt(values + shift)
        design = (A @ vectors / root).T
        wanted = linear / root - root * offset
        multipliers = linalg.lstsq(design, wanted)[0]
        if np.abs(multipliers).max() > penalty:
            multipliers = penalty * lsq_linear(design, wanted / penalty, (-1, 1), method="bvls").x
        step = vectors @ ((design @ multipliers - linear / root) / root)
        length = np.linalg.norm(step)
        if not length > radius:
            return step, multipliers
        shift = (shift + values[0]) * max(2.0, min(length / radius, 10.0)) - values[0]
