"""1,000 problems on one worker and on two: `python -m benchmarks.parallel`."""

import time

import joblib
import numpy as np
from scipy import signal

import slra_cy
from slra_cy.checks import Array

PROBLEMS = 1000


def sinusoids(samples: int) -> tuple[Array, slra_cy.Structure, int]:
    """Two sinusoids of amplitude 1 in noise of 0.3."""
    rng = np.random.default_rng(0)
    frequencies, phases = rng.uniform(0.1, 3, (2, 2, PROBLEMS, 1))
    exact = np.sin(frequencies * np.arange(samples) + phases).sum(axis=0)
    return exact + rng.normal(0, 0.3, exact.shape), slra_cy.Hankel(5), 4


def plants(samples: int, lag: int) -> tuple[Array, slra_cy.Structure, int]:
    """The input and output of a low-pass system, both in noise of 0.1."""
    rng = np.random.default_rng(0)
    inputs = rng.standard_normal((PROBLEMS, samples))
    exact = np.hstack([inputs, signal.lfilter(*signal.cheby1(lag, 3, 0.4), inputs)])
    return exact + rng.normal(0, 0.1, exact.shape), slra_cy.MosaicHankel([lag + 1] * 2), 2 * lag + 1


def seconds(data: Array, structure: slra_cy.Structure, rank: int, backend: str, workers: int) -> float:
    with joblib.parallel_config(backend, n_jobs=workers):
        slra_cy.solve_many(data[:32], structure, rank, effort="quick")  # starts the workers
        start = time.perf_counter()
        results = slra_cy.solve_many(data, structure, rank, effort="quick")
        elapsed = time.perf_counter() - start
    assert all(isinstance(result, slra_cy.Result) for result in results)
    return elapsed


def main() -> None:
    cases = {
        "sinusoids, 200 samples": sinusoids(200),
        "plants, 2,000 samples, lag 6": plants(2000, 6),
        "plants, 10,000 samples, lag 6": plants(10_000, 6),
    }
    slra_cy.set_threads(1)  # else a lone worker may use both cores
    print(f"{PROBLEMS} problems{'':17} one worker   speed-up: two threads   two processes")
    for name, case in cases.items():
        one = seconds(*case, "threading", 1)
        threads, processes = (one / seconds(*case, backend, 2) for backend in ("threading", "loky"))
        print(f"{name:30} {one:8.2f} s {threads:23.2f} {processes:15.2f}")


if __name__ == "__main__":
    main()
