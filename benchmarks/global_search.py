"""The global search: the published series, random problems, and, with --longest, the reach of a minute."""

import sys
import time
from typing import Any

import numpy as np

from slra_cy import Hankel, InputError, solve_global
from slra_cy.solvers.certified import GlobalResult
from tests.global_references import DECEPTIVE, FIRST, KINDS, SECOND, by_multistart, random_problem

LENGTHS = [size * 10**power for power in range(4) for size in (10, 15, 20, 30, 40, 60, 80)]


def timed(p: Any, rows: int, **options: Any) -> tuple[GlobalResult, float]:
    start = time.perf_counter()
    return solve_global(p, Hankel(rows), rows - 1, **options), time.perf_counter() - start


def gap(result: GlobalResult) -> float:
    return 1 - result.lower_bound / result.cost


def published() -> None:
    timed(FIRST[:6], 3)  # loads the modules
    print(
        "| samples | cost | relative gap | boxes | seconds | stationary points | seconds with them | paper |"
    )
    print("| --- " * 8 + "|")
    for p, paper in (FIRST, "under 1 s"), (SECOND, "under 3 s"), (DECEPTIVE, ""):
        (result, seconds), (listed, more) = timed(p, 3), timed(p, 3, stationary_points=True)
        assert result.converged and listed.converged
        search = f"{result.cost:.7f} | {gap(result):.0e} | {result.iterations} | {seconds:.3f}"
        print(f"| {len(p)} | {search} | {len(listed.stationary_points)} | {more:.1f} | {paper} |")


def random_problems() -> None:
    certified = under = 0
    for seed in range(200):
        rng = np.random.default_rng(seed)
        p, structure, rank, weights = random_problem(KINDS[seed % len(KINDS)], rng)
        result = solve_global(p, structure, rank, weights=weights)
        certified += result.converged
        under += by_multistart(p, structure, rank, weights, rng, 2000, 10) < result.lower_bound
    print(f"\n200 random problems: {certified} certified; multi-start went under the bound on {under}")


def moments() -> None:
    for length in (6, 8, 10):
        result, seconds = timed(FIRST[:length], 3, method="moments")
        print(f"moment relaxation, {length} samples: relative gap {gap(result):.0e} in {seconds:.1f} s")


def longest(rank: int) -> str:
    """White noise is the hardest data, since all its local minima are nearly equal."""
    reached = "none"
    for length in (length for length in LENGTHS if length > 2 * rank):
        try:
            result, seconds = timed(np.random.default_rng(0).standard_normal(length), rank + 1)
        except InputError:
            return f"{reached}; the next is refused"
        if not result.converged:
            break
        reached = f"{length} samples in {seconds:.0f} s"
    return reached


if __name__ == "__main__":
    if "--longest" in sys.argv:
        for rank in map(int, sys.argv[2:]) if sys.argv[2:] else range(2, 7):
            print(f"rank {rank}: {longest(rank)}", flush=True)
    else:
        published()
        random_problems()
        moments()
