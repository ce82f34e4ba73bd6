"""The nearest semidefinite Toeplitz matrix: accuracy against other methods, and time."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np

from slra_cy import nearest_psd_toeplitz
from tests.psd_toeplitz_references import (
    by_multistart,
    by_semidefinite_solver,
    random_matrix,
    sample_covariance,
)


def timed(function: Callable[..., Any], *args: Any, **options: Any) -> tuple[Any, float]:
    start = time.perf_counter()
    return function(*args, **options), time.perf_counter() - start


def accuracy(rng: np.random.Generator) -> None:
    differences = []
    for kind in range(120):
        F = random_matrix(kind, rng.integers(2, 21), rng)
        difference = nearest_psd_toeplitz(F).matrix - by_semidefinite_solver(F)
        differences.append(np.linalg.norm(difference) / np.linalg.norm(F))
    print(f"No rank, 120 matrices up to n = 20: at most {max(differences):.1e} of the norm of F from SCS")
    differences = []
    for kind in range(120):
        n, sources, snapshots = rng.integers([2, 1, 1], [21, 5, 30])
        F = sample_covariance(n, sources, snapshots, 10 ** rng.uniform(-3, 0), rng)
        F = random_matrix(kind // 2, n, rng) + 1j * random_matrix(kind // 2, n, rng) if kind % 2 else F
        difference = nearest_psd_toeplitz(F).matrix - by_semidefinite_solver(F)
        differences.append(np.linalg.norm(difference) / np.linalg.norm(F))
    print(f"The same for complex ones, half of them from arrays of sensors: at most {max(differences):.1e}")
    ratios = []
    for kind in range(60):
        F = random_matrix(kind, rng.integers(3, 21), rng)
        rank = rng.integers(1, max(2, nearest_psd_toeplitz(F).rank))
        ratios.append(nearest_psd_toeplitz(F, rank).cost / by_multistart(F, rank, 60, rng))
    better, worse = np.sum(np.array(ratios) < 1 - 1e-7), np.sum(np.array(ratios) > 1 + 1e-9)
    print(f"With a rank, 60 matrices, against 60 random starts: {better} better, {worse} worse")


def times(rng: np.random.Generator) -> None:
    print("\n| n | rank found | SQP, s | Dykstra, s | SCS, s | SQP at rank n/5, s |")
    print("| --- " * 6 + "|")
    for n in (20, 50, 100):
        F = rng.standard_normal((n, n))
        result, seconds = timed(nearest_psd_toeplitz, F)
        swept, dykstra = timed(nearest_psd_toeplitz, F, method="projections")
        mark = "" if swept.converged else " (unfinished)"
        solver, limited = timed(by_semidefinite_solver, F)[1], timed(nearest_psd_toeplitz, F, n // 5)[1]
        print(f"| {n} | {result.rank} | {seconds:.2f} | {dykstra:.2f}{mark} | {solver:.2f} | {limited:.2f} |")


if __name__ == "__main__":
    accuracy(np.random.default_rng(0))
    times(np.random.default_rng(1))
