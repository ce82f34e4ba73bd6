"""Independent solutions of the nearest semidefinite Toeplitz problem."""

import numpy as np
from scipy import linalg, optimize, sparse


def by_semidefinite_solver(F):
    """The nearest matrix according to SCS, which gets closer to it than interior-point solvers do."""
    import scs

    n, scale = len(F), np.linalg.norm(F)
    units = np.array([linalg.toeplitz(unit) for unit in np.eye(n)])
    real = units
    if np.iscomplexobj(F):  # Hermitian matrices are semidefinite just when their real forms are
        units = np.concatenate([units, [linalg.toeplitz(1j * unit) for unit in np.eye(n)][1:]][: min(n, 2)])
        real = np.block([[units.real, -units.imag], [units.imag, units.real]])
    rows, columns = np.triu_indices(real.shape[1])
    cone = (real[:, rows, columns] * np.where(rows == columns, 1, np.sqrt(2))).T
    data = {
        "P": sparse.csc_matrix(np.diag(abs(units).sum(axis=(1, 2)))),
        "c": -np.tensordot(units.conj(), F / scale).real,
        "A": sparse.csc_matrix(-cone),
        "b": np.zeros(len(rows)),
    }
    solution = scs.solve(data, {"s": [real.shape[1]]}, eps_abs=1e-12, eps_rel=1e-12, verbose=False)
    assert solution["info"]["status"] == "solved"
    return np.tensordot(solution["x"], units, 1) * scale


def sample_covariance(n, sources, snapshots, noise, rng):
    """Of a line of n sensors, with plane waves from random directions."""
    steering = np.exp(1j * np.pi * np.outer(np.arange(n), np.sin(rng.uniform(-1.3, 1.3, sources))))
    signals, errors = (rng.standard_normal((k, snapshots, 2)) @ [1, 1j] for k in (sources, n))
    received = steering @ signals + noise * errors
    return received @ received.conj().T / snapshots


def random_matrix(kind, n, rng):
    """One of six kinds of F, some far from the cone and some near or inside it."""
    A = rng.standard_normal((n, n))
    wide = 10 ** rng.uniform(-3, 3, (n, n))
    return [A, rng.uniform(size=(n, n)), linalg.toeplitz(A[0]), A @ A.T / n, A + np.eye(n), wide][kind % 6]


def by_multistart(F, rank, starts, rng):
    """The least cost that bounded quasi-Newton runs find over sums of sinusoids of at most this rank."""
    n = len(F)
    lag, table = np.arange(n), linalg.toeplitz(np.arange(n))

    def cost(inner, ends):
        angles = np.outer(lag, np.append(inner, ends))
        if not angles.size:
            return np.sum(F**2), inner
        waves = np.cos(angles)[table].reshape(n * n, -1)
        amplitudes = optimize.nnls(waves, F.ravel(), maxiter=10_000)[0]
        residual = waves @ amplitudes - F.ravel()
        slopes = -(lag * np.bincount(table.ravel(), residual)) @ np.sin(angles)
        return residual @ residual, (2 * amplitudes * slopes)[: len(inner)]

    best = np.inf
    for ends in [[0.0], [np.pi]] if rank % 2 else [[], [0.0, np.pi]]:
        count = (rank - len(ends)) // 2
        best = min(best, cost(np.zeros(0), ends)[0])
        for _ in range(starts // 2 if count else 0):
            start = rng.uniform(0, np.pi, count)
            run = optimize.minimize(cost, start, (ends,), "L-BFGS-B", jac=True, options={"ftol": 1e-14})
            best = min(best, run.fun)
    return best
