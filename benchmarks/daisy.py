"""Whole solves on the DAISY plants, beside the original.

    SLRA_SHARED=DIR SLRA_ORIGINAL=DIR python -m benchmarks.daisy [PLOT.png]

"to its cost" times `solve`, set-up included, limited to the iterations that it needs to reach the
original's final cost.
"""

import sys
from functools import partial
from typing import Any

import numpy as np

from benchmarks.original import Timing, geometric_mean, least_time, time_original, why_no_original
from legacy_tests.agreement import daisy_call
from legacy_tests.records import NO_SHARED, load
from slra_cy import MosaicHankel, compat, solve

REACHED = 1 + 1e-9  # where both end in the same minimum, their costs differ by rounding


def require_sound(case: dict[str, Any], timing: Timing) -> None:
    """A copy that does not give the recorded cost is no baseline."""
    record = case["result"]
    if "fmin" in record and not abs(timing.cost / record["fmin"] - 1) <= max(1e-8, 100 * record["spread"]):
        sys.exit(
            f"SLRA_ORIGINAL gives the cost {timing.cost} on {case['name']}, not the recorded {record['fmin']}"
        )


def measure(case: dict[str, Any], original: Timing) -> tuple[float, float, float]:
    """Print a row; return the two speed ratios and the ratio of the final costs."""
    p, s, rank, opt = daisy_call(case)
    target = case["result"].get("fmin", np.nan) if why_no_original() else original.cost
    legacy, (_, info) = least_time(partial(compat.slra, p, s, rank, opt))

    def run(limit: int | None) -> Any:
        return solve(p, MosaicHankel(s["m"]), rank, max_iterations=limit)

    whole, result = least_time(partial(run, None))
    reached = np.flatnonzero(result.history <= target * REACHED)
    needed = int(reached[0]) if reached.size else None
    sooner = np.nan if needed is None else least_time(partial(run, needed))[0]
    ratios = original.seconds / legacy, original.seconds / sooner, result.cost / target
    print(
        f"{case['name']:17}{1e3 * original.seconds:9.1f}{original.iterations:5.0f}"
        f"{1e3 * legacy:10.2f}{info.iter:5}{ratios[0]:7.1f}{1e3 * sooner:10.2f}{needed!s:>5}{ratios[1]:7.1f}"
        f"{1e3 * whole:10.2f}{result.iterations:5}{result.cost:12.6g}{ratios[2]:7.3f}"
    )
    return ratios


def plot(names: list[str], ratios: Any, path: str) -> None:
    from matplotlib.figure import Figure

    order = [k for k in np.argsort(ratios[:, 0]) if np.isfinite(ratios[k, 0])]
    figure = Figure((7, 4.6), layout="constrained")
    axes = figure.subplots()
    for column, label in enumerate(
        ["compat.slra: the same iterations", "solve: to the original's final cost"]
    ):
        axes.plot(ratios[order, column], [names[k] for k in order], "os"[column], label=label)
    axes.set(xscale="log", xlim=(1, None), xlabel="times faster than the original")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.grid(alpha=0.3, which="both")
    figure.legend(loc="outside upper center", ncols=2, frameon=False)
    figure.savefig(path, dpi=110)


def main() -> None:
    cases = load("daisy")
    if cases is None:
        sys.exit(NO_SHARED)
    originals = time_original([("slra", *daisy_call(case)) for case in cases])
    if why_no_original():
        print(f"No ratios of time: {why_no_original()}.")
    else:
        for case, timing in zip(cases, originals, strict=True):
            require_sound(case, timing)
    print(f"{'':17}{'original':>14}{'compat.slra':>22}{'solve, to its cost':>22}{'solve, to the end':>34}")
    print(
        f"{'':17}{'ms':>9} iter{'ms':>10} iter  ratio{'ms':>10} iter  ratio{'ms':>10} iter{'cost':>12}  ratio"
    )
    ratios = np.array([measure(case, timing) for case, timing in zip(cases, originals, strict=True)])
    means = [geometric_mean(column) for column in ratios.T]
    print(f"{'geometric mean':17}{means[0]:36.1f}{means[1]:22.1f}{means[2]:34.3f}")
    if len(sys.argv) > 1:
        plot([case["name"] for case in cases], ratios, sys.argv[1])


if __name__ == "__main__":
    main()
