"""1,000 problems on one worker and on two: `python -m benchmarks.parallel`."""

import time

import numpy as np

import slra_cy
from slra_cy.checks import Array

PROBLEMS = 1000
REPEATS = 3


def records(samples: int, rank: int) -> Array:
    """Sums of rank/2 sinusoids of amplitude 1, with noise of 0.3; one record a row."""
    rng = np.random.default_rng(0)
    frequencies, phases = rng.uniform(0.1, 3, (2, rank // 2, PROBLEMS, 1))
    return np.sin(frequencies * np.arange(samples) + phases).sum(axis=0) + rng.normal(
        0, 0.3, (PROBLEMS, samples)
    )


def seconds(data: Array, rank: int, workers: int) -> float:
    start = time.perf_counter()
    results = slra_cy.solve_many(data, slra_cy.Hankel(rank + 1), rank, workers=workers)
    elapsed = time.perf_counter() - start
    assert all(isinstance(result, slra_cy.Result) for result in results)
    return elapsed


def main() -> None:
    print(f"{PROBLEMS} problems, best of {REPEATS}\nsamples  rank  one worker  two workers  speed-up")
    for samples, rank in [(100, 2), (500, 4), (2000, 4)]:
        data = records(samples, rank)
        seconds(data[:20], rank, 2)  # imports
        one, two = np.min(
            [[seconds(data, rank, workers) for workers in (1, 2)] for _ in range(REPEATS)], axis=0
        )
        print(f"{samples:7} {rank:5} {one:9.2f} s {two:10.2f} s {one / two:9.2f}")


if __name__ == "__main__":
    main()
