"""Every method of `solve` on one problem, and the general cost's growth with the length of the data."""

import time

import numpy as np
from scipy import sparse

from slra_cy import Hankel, solve

ROWS = {"factorization": 20, "cadzow": 100}  # these work best on a taller matrix of the same rank
START = np.poly(np.exp(2.002j * np.pi / np.array([3, 7, 10, -3, -7, -10]))).real  # frequencies 0.1% off


def record(size: int) -> np.ndarray:
    t = np.arange(1, size + 1)
    waves = 2 * np.cos(2 * np.pi * t / 3) + np.cos(2 * np.pi * t / 7) + np.cos(2 * np.pi * t / 10)
    return waves + 0.1 * np.random.default_rng(0).standard_normal(size)


def report(label: str, p: np.ndarray, rows: int, **keywords: object) -> None:
    seconds = []
    for _ in range(3):
        started = time.perf_counter()
        result = solve(p, Hankel(rows), 6, **keywords)
        seconds.append(time.perf_counter() - started)
    print(f"{label:14} {result.cost:12.6f} {result.iterations:10} {min(seconds):8.3f}  {result.message}")


def main() -> None:
    print("method                 cost iterations  seconds")
    for method in "auto", "charts", "trust-region", "constraint", "penalty", "factorization", "cadzow":
        start = {} if method in ROWS else {"kernel0": START}
        report(method, record(400), ROWS.get(method, 7), method=method, **start)
    print("samples, with a tridiagonal W")
    for size in 1_000, 10_000, 100_000:
        W = sparse.diags([0.3, 1, 0.3], [-1, 0, 1], (size, size))
        report(str(size), record(size), 7, weights=W, effort="quick")


if __name__ == "__main__":
    main()
