"""Minimization in one fixed chart of the kernel, by any of the classical optimizers."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ...checks import Array, greatest
from ...kernels.cost import Cost
from ...optimizers import bfgs, conjugate_gradient, levenberg_marquardt, nelder_mead, pseudoinverse
from ...optimizers.objective import Objective
from ...optimizers.run import Run
from .charts import Chart, RedundantChart, require_chart_memory
from .constraint import general_form, nearest_kernel, orthonormal

SINGULAR = 1e-13  # a kernel's last block is singular if it is this small, once the rows are orthonormal


def _simplex(objective: Objective, start: Array, run: Run, *, root_mean_square: bool, turn: bool) -> None:
    axes = np.eye(objective.n)
    if turn:
        axes = np.linalg.qr(np.random.default_rng(0).standard_normal(axes.shape))[0]
    nelder_mead.minimize(objective, start, run, axes, root_mean_square)


OPTIMIZERS: dict[str, Callable[[Objective, Array, Run], None]] = {
    "ll": partial(levenberg_marquardt.minimize, scaled=False),
    "ls": partial(levenberg_marquardt.minimize, scaled=True),
    "qb": partial(bfgs.minimize, wolfe=False),
    "q2": partial(bfgs.minimize, wolfe=True),
    "qp": partial(conjugate_gradient.minimize, polak_ribiere=True),
    "qf": partial(conjugate_gradient.minimize, polak_ribiere=False),
    "nn": partial(_simplex, root_mean_square=False, turn=False),
    "n2": partial(_simplex, root_mean_square=True, turn=False),
    "nr": partial(_simplex, root_mean_square=True, turn=True),
    "ps": partial(pseudoinverse.minimize, scaled=True),
    "pu": partial(pseudoinverse.minimize, scaled=False),
}


def minimize(
    cost: Cost,
    kernel: Array,
    psi: Array | None,
    run: Run,
    *,
    method: str = "ll",
    true_jacobian: bool = False,
    whole: bool = False,
) -> Array:
    """Minimize from the kernel, and return R at the start and after each iteration, as (count, d, m).

    The chart is R = [X −I]·Ψ with x = vec(X). If `whole`, it is R = Θ·Ψ with x = vec(Θ), or
    vec(R)ᵀ = x·Ψ for a Ψ of d·m columns, which the caller must give to a method that can take
    directions of constant cost. The outcome is left in `run`.
    """
    d, m = kernel.shape
    if whole:
        origin, directions = np.zeros((d, m)), general_form(psi, d, m)
        x = _coordinates(kernel.reshape(1, -1, order="F"), directions)[0]
        if np.linalg.matrix_rank((x @ directions).reshape(m, d), 1e-13 * np.linalg.norm(kernel)) < d:
            x = _coordinates(nearest_kernel(kernel, directions).reshape(1, -1, order="F"), directions)[0]
    else:
        origin, directions, x = normal_form(kernel, psi)
    chart = (RedundantChart if whole else Chart)(cost, len(x), "gauss-newton" if true_jacobian else "pseudo")
    chart.move(origin, directions)
    if not len(x):
        method, run.max_iterations = "ll", 0
    OPTIMIZERS[method](chart, x, run)
    history = run.history
    if history[0, 1] == np.inf:
        cost.require_feasible(chart.kernel(x))
    return chart.kernels(history[:, 3:])


def in_normal_form(kernels: Array, psi: Array | None) -> Array:
    """Each of the orthonormal kernels (count, d, m) as [X −I]·Ψ, or as it is if it has no such form."""
    d = kernels.shape[1]
    thetas = kernels if psi is None else kernels @ np.linalg.pinv(psi)
    last = thetas[:, :, -d:]
    regular = np.linalg.norm(last, -2, (1, 2)) > SINGULAR * np.linalg.norm(thetas, axis=(1, 2))
    thetas = -np.linalg.solve(last[regular], thetas[regular])
    thetas[:, :, -d:] = -np.eye(d)
    kernels = kernels.copy()
    kernels[regular] = thetas if psi is None else thetas @ psi
    return kernels


def _coordinates(rows: Array, basis: Array) -> Array:
    return np.asarray(np.linalg.lstsq(basis.T, rows.T, rcond=None)[0].T)


def normal_form(kernel: Array, psi: Array | None) -> tuple[Array, Array, Array]:
    """The origin, directions and start of [X −I]·Ψ. If Θ's last block is singular, −I goes elsewhere."""
    d, m = kernel.shape
    theta = kernel if psi is None else _coordinates(nearest_kernel(kernel, psi), psi)
    r = theta.shape[1] - d
    require_chart_memory(d * r, d * m)
    basis = np.eye(m) if psi is None else psi
    if d == 1:
        regular = abs(theta.item(-1)) > SINGULAR * greatest(abs(theta))
    else:
        regular = np.linalg.svd(orthonormal(theta)[:, r:], compute_uv=False)[-1] > SINGULAR
    if not regular:
        from scipy.linalg import qr

        order = qr(orthonormal(theta), mode="r", pivoting=True)[1][::-1]
        theta, basis = theta[:, order], basis[order]
    if d == 1:
        return -basis[r:], basis[:r], theta[0, :r] / -theta.item(r)
    X = -np.linalg.solve(theta[:, r:], theta[:, :r])
    directions = np.zeros((r, d, m, d))
    for a in range(d):
        directions[:, a, :, a] = basis[:r]
    return -basis[r:], directions.reshape(r * d, m * d), X.ravel("F")
