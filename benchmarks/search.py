"""The search beside 100 random starts, on the DAISY plants at other lags than their recorded ones.

SLRA_SHARED=DIR python -m benchmarks.search
"""

import sys
import time
import warnings

import numpy as np

from benchmarks.original import geometric_mean
from legacy_tests.agreement import daisy_call
from legacy_tests.records import NO_SHARED, load
from slra_cy import ConvergenceWarning, MosaicHankel, solve

CHANGES = (-1, 1, 2)  # of the lag
MOST_WORK = 2 * 10**6  # samples × outputs × kernel entries²: beyond it, 100 starts take minutes
SAME = 1.001
WAYS = {
    "quick": {"effort": "quick"},
    "normal": {},
    "thorough": {"effort": "thorough"},
    "100 starts": {"effort": "quick", "starts": 101},
}


def main() -> None:
    cases = load("daisy")
    if cases is None:
        sys.exit(NO_SHARED)
    warnings.simplefilter("ignore", ConvergenceWarning)
    rows = []
    for case in cases:
        p, s, _, _ = daisy_call(case)
        for heights in (s["m"] + change for change in CHANGES):
            d = len(case["outputs"])
            if heights[0] < 2 or s["n"] * d * (d * heights.sum()) ** 2 > MOST_WORK:
                continue
            row = []
            for options in WAYS.values():
                start = time.process_time()
                cost = solve(p, MosaicHankel(heights), heights.sum() - d, seed=2026, **options).cost
                row.append((cost, time.process_time() - start))
            rows.append(ratios := np.array(row) / row[-1])
            print(
                f"{case['name']:17} lag {heights[0] - 1}",
                *(f"{each:7.3f}" for each in ratios[:, 0]),
                flush=True,
            )
    print(f"| of {len(rows)} | as low as 100 starts | lower | worst ratio of costs | share of their time |")
    for name, (costs, times) in zip(WAYS, np.transpose(rows, (1, 2, 0)), strict=True):
        counts = f"{np.sum(costs <= SAME)} | {np.sum(costs < 1 / SAME)}"
        print(f"| {name} | {counts} | {costs.max():.3f} | {geometric_mean(times):.1%} |")


if __name__ == "__main__":
    main()
