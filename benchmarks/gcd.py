"""How the search for a common divisor of two random polynomials grows with their degree, and its own.

    python -m benchmarks.gcd

"from a start" is a call that is given the true divisor; "whole" has to find one.
"""

import multiprocessing
from functools import partial

import numpy as np

from benchmarks.original import least_time
from benchmarks.scale import peak_memory
from slra_cy import approximate_gcd

DEGREES = [(250, 4), (1000, 4), (4000, 4), (16_000, 4), (1000, 100), (1000, 500), (1000, 900)]
NOISE = 1e-6
SEED = 7000


def row(degree: int, shared: int) -> str:
    rng = np.random.default_rng(SEED)
    divisor = rng.standard_normal(shared + 1)
    p = [np.convolve(g, divisor) for g in rng.standard_normal((2, degree - shared + 1))]
    p = [part + NOISE * rng.standard_normal(degree + 1) for part in p]
    started, best = least_time(partial(approximate_gcd, p, start=divisor))
    whole, found = least_time(partial(approximate_gcd, p, shared))
    assert found.converged and found.cost <= 1.001 * best.cost
    return (
        f"| {degree:,} | {shared} | {1e3 * started:.0f} | {whole / started:.1f} | {peak_memory() / 1e6:.0f} |"
    )


def main() -> None:
    print("| degree | the divisor's | from a start, ms | whole, over that | peak MB |")
    print("| --- " * 5 + "|")
    for degrees in DEGREES:
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            print(pool.apply(row, degrees))


if __name__ == "__main__":
    main()
