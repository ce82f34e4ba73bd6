"""Linear constraints on the kernel, and the chart that moves within one."""

from typing import Any

import numpy as np

from ...checks import Array, as_matrix, require_full_row_rank
from ...errors import InputError
from ...kernels.cost import Cost
from ..problem import Problem
from .charts import Chart, require_chart_memory


def checked_constraint(problem: Problem, psi: Any) -> Array:
    """Ψ with m columns, for R = ΘΨ, or with d·m columns, for vec(R)ᵀ = θΨ."""
    d, m = problem.d, problem.rows
    psi = as_matrix("constraint", psi, allow_complex=problem.is_complex)
    if psi.shape[1] not in (m, d * m):
        counts = f"{m} columns" if d == 1 else f"{m} columns (R = ΘΨ) or {d * m} (vec R = θΨ)"
        raise InputError("constraint", f"must have {counts}, but has {psi.shape[1]}")
    require_full_row_rank("constraint", psi)
    if psi.shape[1] == m and len(psi) < d:
        raise InputError("constraint", f"needs at least {d} rows for a kernel of {d}, but has {len(psi)}")
    return psi


def general_form(psi: Array | None, d: int, m: int) -> Array:
    """The constraint with d·m columns. None allows every kernel."""
    require_chart_memory(d * m, d * m)
    if psi is None:
        return np.eye(d * m)
    return psi if psi.shape[1] == d * m else np.kron(psi, np.eye(d))


def orthonormal(rows: Array) -> Array:
    """The nearest matrix with orthonormal rows, which have the same span."""
    left, _, right = np.linalg.svd(rows, full_matrices=False)
    return np.asarray(left @ right)


def nearest_kernel(kernel: Array, psi: Array | None) -> Array:
    """A kernel that obeys the constraint, with a row space near that of the given one."""
    if psi is None:
        return kernel
    d, m = kernel.shape
    basis = orthonormal(psi)
    if psi.shape[1] == m:
        nearest = kernel @ basis.conj().T @ basis
    else:
        # A row space has many bases: turn the given one towards the constraint, and project.
        nearest, turned = kernel, orthonormal(kernel)
        for _ in range(100):
            before, nearest = nearest, (basis.conj() @ turned.ravel("F") @ basis).reshape(m, d).T
            if abs(nearest - before).max() < 1e-12:
                break
            turned = orthonormal(nearest @ turned.conj().T) @ turned
    for noise in (0, 1e-3):
        weights = noise * np.random.default_rng(0).standard_normal((d, len(basis)))
        shift = weights @ basis if psi.shape[1] == m else (weights[0] @ basis).reshape(m, d).T
        candidate = nearest + np.linalg.norm(kernel) * shift
        if np.linalg.svd(candidate, compute_uv=False)[-1] > 1e-10 * np.linalg.norm(kernel, -2):
            return np.asarray(candidate)
    raise InputError("constraint", "allows no kernel of full row rank")


class SubspaceChart(Chart):
    """Coordinates for the kernels in a linear space, less the directions A·R that change no row space."""

    def __init__(self, cost: Cost, kernel: Array, psi: Array, floor: float) -> None:
        self._cost = cost
        self._basis = orthonormal(general_form(psi, cost.d, cost.m))
        kernel = self._normalized(kernel)
        cosines, _ = self._split(kernel)
        self._idle = int(np.count_nonzero(cosines > 1 - 1e-12))
        super().__init__(cost, len(self._basis) - self._idle, "kaufman", floor)
        self._follow(kernel)

    def _split(self, kernel: Array) -> tuple[Array, Array]:
        """The principal angles between the space and the matrices A·R, with the space's principal vectors."""
        idle = orthonormal(kernel) @ self._basis.reshape(len(self._basis), -1, len(kernel))
        _, cosines, vectors = np.linalg.svd(idle.reshape(len(idle), -1).T)
        return cosines, vectors

    def _normalized(self, kernel: Array) -> Array:
        """Orthonormal rows if the constraint allows them, and else the norm that they would have."""
        vector = orthonormal(kernel).ravel("F")
        if np.linalg.norm(vector - self._basis @ vector @ self._basis) > 1e-10:
            vector = kernel.ravel("F") * (np.sqrt(len(kernel)) / np.linalg.norm(kernel))
        return np.asarray(self._basis @ vector @ self._basis).reshape(-1, len(kernel)).T

    def _follow(self, kernel: Array) -> None:
        self.move(kernel, self._split(kernel)[1][self._idle :] @ self._basis)

    def _recenter(self, x: Array) -> Array:
        kernel = self.kernel(x)
        if np.vdot(kernel, kernel) > 1.2 * len(kernel):
            kernel = self._normalized(kernel)
            self._cost.value(kernel)
        self._follow(kernel)
        return np.zeros(self.n)
