"""State-space systems: simulation, and the passage to and from kernels.

A kernel R of lag ℓ has ℓ + 1 columns for each variable, inputs first, and means Σₖ Rₖ·w(t + k) = 0.
"""

import itertools
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from ..checks import Array
from ..errors import InputError
from .eigen import eigenvalues

_SINGULAR = 1e-12  # of a kernel's coefficients of the outputs
_BAND_ENTRIES = 2**18  # of the matrix that steps a stretch of a simulation
_WINDOW = 100  # samples, beyond the order, from which an initial state is found


class System(NamedTuple):
    """x(t + 1) = A·x(t) + B·u(t), y(t) = C·x(t) + D·u(t)."""

    A: Array
    B: Array
    C: Array
    D: Array

    @property
    def order(self) -> int:
        return len(self.A)

    @property
    def inputs(self) -> int:
        return int(self.D.shape[1])

    @property
    def outputs(self) -> int:
        return len(self.D)

    def in_units(self, per_input: Array, per_output: Array) -> "System":
        """For variables that are so many times this system's."""
        rows = per_output[:, None]
        return System(self.A, self.B / per_input, rows * self.C, rows * self.D / per_input)

    def states(self, u: Array, start: Array) -> Array:
        """x(0), ..., x(T), one a row."""
        return stepped(self.A, np.vstack([start, u @ self.B.T])[:, :, None])[:, :, 0]

    def simulate(self, u: Array, start: Array) -> Array:
        """y(0), ..., y(T − 1), one a row."""
        return np.asarray(self.states(u, start)[:-1] @ self.C.T + u @ self.D.T)

    def initial_state(self, w: Array) -> Array:
        """The state from which the inputs of the trajectory `w` give its outputs."""
        n, (u, y) = self.order, np.hsplit(w[: self.order + _WINDOW], [self.inputs])
        drive = np.zeros((len(u), n, n + 1))
        drive[0, :, :n], drive[1:, :, n] = np.eye(n), u[:-1] @ self.B.T
        with np.errstate(all="ignore"):
            rows = self.C @ stepped(self.A, drive)
            rows[:, :, n] = y - u @ self.D.T - rows[:, :, n]
            # Rounding grows with an unstable mode, so later samples count for less.
            growth = np.maximum.accumulate(abs(rows[:, :, :n]).max(axis=(1, 2), initial=1e-100))
            rows = (rows / growth[:, None, None])[growth < 1e100].reshape(-1, n + 1)
        scale = abs(rows[:, :n]).max(axis=0, initial=1e-100)
        return np.asarray(np.linalg.lstsq(rows[:, :n] / scale, rows[:, n], rcond=1e-15)[0] / scale)

    def state_after(self, w: Array) -> Array:
        """The state in which the trajectory `w` leaves the system."""
        return np.asarray(self.states(w[:, : self.inputs], self.initial_state(w))[-1])

    def observability(self, count: int) -> Array:
        """C, C·A, ... as a count×outputs×order array."""
        drive = np.zeros((count, self.order, self.outputs))
        drive[:1] = self.C.T
        return stepped(self.A.T, drive).transpose(0, 2, 1)

    def observable_basis(self) -> Array:
        """Orthonormal rows that span the states which the outputs reveal, by block Arnoldi."""
        basis = np.zeros((0, self.order))
        new, size = self.C / abs(self.C).max(axis=1, keepdims=True, initial=1e-100), 1.0
        while len(new) and len(basis) < self.order:
            for _ in range(2):
                new = new - new @ basis.T @ basis
            _, values, rows = np.linalg.svd(new, full_matrices=False)
            rows = rows[values > 1e-14 * size]
            basis, new, size = (
                np.vstack([basis, rows]),
                rows @ self.A,
                (abs(rows) @ abs(self.A)).max(initial=0),
            )
        return basis

    def kernel(self, lag: int) -> Array | None:
        """A kernel that annihilates every trajectory, or None if the lag is too short for one."""
        p, m, n = self.outputs, self.inputs, self.order
        powers = self.observability(lag + 1)
        scale = abs(powers).max(axis=(0, 1), initial=1e-100)
        past, last = powers[:-1].reshape(lag * p, n) / scale, powers[-1] / scale
        sizes = np.tile(abs(powers / scale).max(axis=(0, 2), initial=1e-100), lag)
        predictor, _, rank, _ = np.linalg.lstsq(past.T / sizes, last.T, rcond=1e-14)
        predictor = predictor.T / sizes
        if n <= lag and (rank < n or (p == 1 and n == lag > 2)):
            # Close poles make the powers all but dependent, but each output obeys A's own polynomial.
            polynomial = np.pad(np.poly(eigenvalues(self.A)).real, (0, lag - n))[::-1]
            P = np.einsum("k,ij->ikj", -polynomial, np.eye(p))
        elif rank < n and abs(predictor @ past - last).max(initial=0) > 1e-11:
            return None
        else:
            P = np.hstack([predictor, -np.eye(p)]).reshape(p, lag + 1, p)
        markov = np.concatenate([self.D[None], powers[:-1] @ self.B])
        Q = np.stack([-np.tensordot(P[:, k:], markov[: lag + 1 - k]) for k in range(lag + 1)], axis=1)
        return np.concatenate([Q, P], axis=2).transpose(0, 2, 1).reshape(p, (m + p) * (lag + 1))

    def annihilators(self, length: int) -> Array:
        """For an observable system, an orthonormal basis of the kernel rows that span `length` samples."""
        m, n = self.inputs, self.order
        basis = np.zeros((m + self.outputs, length, n + m * length))
        for k, start in enumerate(np.eye(n + m * length)):
            u = start[n:].reshape(length, m)
            basis[:, :, k] = np.hstack([u, self.simulate(u, start[:n])]).T
        columns = basis.reshape((m + self.outputs) * length, n + m * length)
        return np.asarray(np.linalg.qr(columns, "complete")[0][:, n + m * length :].T)

    def has_full_lag(self, lag: int) -> bool:
        """Whether any `lag` samples begin a trajectory, so that the kernel allows no others."""
        rows = self.observability(lag).reshape(lag * self.outputs, self.order)
        rows = rows / abs(rows).max(axis=0, initial=1e-100)
        rows = rows / abs(rows).max(axis=1, keepdims=True, initial=1e-100)
        return not len(rows) or np.linalg.matrix_rank(rows) == len(rows)

    def shortest_kernel(self) -> Array:
        """The kernel of the least lag."""
        kernels = map(self.kernel, itertools.count(-(-self.order // self.outputs)))
        return next(kernel for kernel in kernels if kernel is not None)


def require_proper(kernel: Array, variables: int, sizes: Array | None = None) -> None:
    """Refuse a kernel that does not determine the newest outputs.

    With the variables' `sizes`, also one in which their terms are lost beside the others.
    """
    p = len(kernel)
    R = kernel.reshape(p, variables, -1) * (1 if sizes is None else sizes[:, None] / sizes.max())
    R = R / abs(R).max(axis=(1, 2), keepdims=True, initial=1e-300)
    columns = abs(R[:, -p:]).max(axis=(0, 2), initial=1e-100) if sizes is None else 1
    if np.linalg.norm(R[:, -p:, -1] / columns, -2) <= _SINGULAR:
        raise InputError(
            "w",
            "the kernel has no proper input/output model: it does not determine the newest outputs from the "
            "inputs and the past. The inputs must be the first columns, and must not lag behind the outputs; "
            "a step or an impulse needs the samples at rest before it; and another lag may help",
        )


def is_proper(kernel: Array, variables: int, sizes: Array | None = None) -> bool:
    """Whether `require_proper` accepts the kernel."""
    try:
        require_proper(kernel, variables, sizes)
    except InputError:
        return False
    return True


def realize(kernel: Array, variables: int) -> System:
    """The system of a kernel, in block observer form: C = [0 ... 0 I]."""
    p, m = len(kernel), variables - len(kernel)
    R = kernel.reshape(p, variables, -1).transpose(2, 0, 1)
    lag = len(R) - 1
    require_proper(kernel, variables)
    R = np.linalg.solve(R[-1, :, m:], R)
    Q, P = -R[:, :, :m], R[:-1, :, m:].reshape(lag * p, p)
    C = np.eye(p, lag * p, (lag - 1) * p)
    return System(np.eye(lag * p, k=-p) - P @ C, Q[:-1].reshape(lag * p, m) - P @ Q[-1], C, Q[-1])


def stepped(A: Array, drive: Array) -> Array:
    """x(t) = A·x(t − 1) + drive(t) from x(−1) = 0, for a T×n×k drive: a banded triangular solve."""
    length, n, k = drive.shape
    x = drive.copy()
    if not x.size:
        return x
    stretch = min(max(_BAND_ENTRIES // (2 * n * n), 1), length)
    i, j = np.indices((n, n))
    columns = np.zeros((n, 2 * n))
    columns[j, n + i - j] = -A
    band = np.tile(columns, (stretch, 1))
    for start in range(0, length, stretch):
        part = x[start : start + stretch]
        if start:
            part[0] += A @ x[start - 1]
        size = len(part) * n
        part[:] = lapack.dtbtrs(band[:size].T, part.reshape(size, k), "L", "N", "U")[0].reshape(part.shape)
    return x


def delayed(u: Array, delay: Array, before: Array) -> Array:
    """Each input so many samples late."""
    if not delay.any():
        return u
    late = np.tile(before, (len(u), 1))
    for j, count in enumerate(delay.tolist()):
        late[count:, j] = u[: max(len(u) - count, 0), j]
    return late
