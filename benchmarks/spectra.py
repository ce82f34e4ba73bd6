"""10,000 small spectra by `solve_many`, beside ESPRIT with SciPy's least squares, and one call at a time.

SLRA_SHARED=DIR python -m benchmarks.spectra [FIRST_SEED]

The baseline is that of quality/score.py in that folder. In each round `solve_many` takes all the spectra, and
the slower ways a fifth of them.
"""

import gc
import importlib
import sys
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from benchmarks.families import make
from legacy_tests.records import NO_SHARED, shared_folder
from slra_cy import Hankel, fit_exponentials, solve, solve_many
from slra_cy.blas import single_threaded_blas

PROBLEMS, ROUNDS, RANK = 10_000, 5, 5
BATCHES = ("solve_many", "on two threads")
FIELDS = ("p", "kernel", "covariance", "poles", "history", "cost")


def ways(baseline: Callable[[Any], float]) -> dict[str, Callable[[list[Any]], list[Any]]]:
    def many(workers: int, cases: list[Any]) -> list[Any]:
        return solve_many(np.array([case.p for case in cases]), Hankel(RANK + 1), RANK, workers=workers)

    return {
        "baseline": lambda cases: [baseline(case) for case in cases],
        "solve_many": partial(many, 1),
        "on two threads": partial(many, 2),
        "solve, in a loop": lambda cases: [solve(case.p, Hankel(RANK + 1), RANK) for case in cases],
        "fit_exponentials": lambda cases: [
            fit.cost
            for fit in fit_exponentials(np.transpose([each.p for each in cases]), RANK, shared_poles=False)
        ],
    }


def main() -> None:
    if shared_folder() is None:
        sys.exit(NO_SHARED)
    sys.path.append(str(shared_folder() / "quality"))
    calls = ways(importlib.import_module("score").baseline)
    first = int(sys.argv[1]) if len(sys.argv) > 1 else 100_000
    cases = [make("mrs5", first + seed) for seed in range(PROBLEMS)]
    seconds, found = dict.fromkeys(calls, 0.0), {name: [] for name in calls}
    with single_threaded_blas():
        for call in calls.values():
            call(cases[:20])
        for round_ in range(ROUNDS):
            for name, call in calls.items():
                part = slice(round_ * PROBLEMS // ROUNDS, (round_ + 1) * PROBLEMS // ROUNDS)
                gc.collect()
                gc.freeze()  # so that no way pays for the results that are kept of the others
                start = time.perf_counter()
                values = call(cases if name in BATCHES else cases[part])
                seconds[name] += (time.perf_counter() - start) / (ROUNDS if name in BATCHES else 1)
                found[name] += values[part] if name in BATCHES else values
    for name, total in seconds.items():
        print(f"| {name} | {1e3 * total / PROBLEMS:.2f} ms | {seconds['baseline'] / total:.1f} |")
    print(f"Two threads over one: {seconds['solve_many'] / seconds['on two threads']:.2f}")
    ratios = np.array([each.cost for each in found["solve_many"]]) / found["baseline"]
    print(f"Costs over the baseline's by 0.1%: {np.sum(ratios > 1.001)}; under it: {np.sum(ratios < 0.999)}")
    for name in BATCHES:
        pairs = zip(found[name], found["solve, in a loop"], strict=True)
        same = sum(all(np.array_equal(getattr(a, f), getattr(b, f)) for f in FIELDS) for a, b in pairs)
        print(f"{name}: {same} of {PROBLEMS} have the bits of single calls")


if __name__ == "__main__":
    main()
