"""Whole calls on the DAISY plants, beside the original and the lowest known costs.

SLRA_SHARED=DIR SLRA_ORIGINAL=DIR python -m benchmarks.daisy [PLOT.png]
"""

import json
import sys
from functools import partial
from typing import Any

import numpy as np

from benchmarks.original import Timing, geometric_mean, least_time, time_original, why_no_original
from legacy_tests.agreement import daisy_call
from legacy_tests.records import NO_SHARED, load, shared_folder
from slra_cy import MosaicHankel, compat, solve

CALLS = ("compat.slra", 'solve, effort="quick"', "solve")
REACHED = 1.001  # times the lowest known cost


def require_sound(case: dict[str, Any], timing: Timing) -> None:
    """A copy that does not give the recorded cost is no baseline."""
    record = case["result"]
    if "fmin" in record and not abs(timing.cost / record["fmin"] - 1) <= max(1e-8, 100 * record["spread"]):
        sys.exit(
            f"SLRA_ORIGINAL gives the cost {timing.cost} on {case['name']}, not the recorded {record['fmin']}"
        )


def measure(case: dict[str, Any], original: Timing, lowest: float) -> list[float]:
    """How many times faster each call is; then the costs of the original and of `solve`, over the lowest."""
    p, s, rank, opt = daisy_call(case)
    legacy = least_time(partial(compat.slra, p, s, rank, opt))[0]
    (quick, first), (whole, best) = (
        least_time(partial(solve, p, MosaicHankel(s["m"]), rank, effort=each)) for each in ("quick", "normal")
    )
    costs = np.array([case["result"].get("fmin", np.nan), first.cost, best.cost])
    row = [*(original.seconds / np.array([legacy, quick, whole])), *(costs / lowest)]
    print(f"| {case['name']} | {1e3 * original.seconds:.0f} | {cells(row)} |".replace("nan", ""), flush=True)
    return row


def cells(row: list[float]) -> str:
    return " | ".join([*(f"{each:.1f}" for each in row[:3]), *(f"{each:.3f}" for each in row[3:])])


def plot(names: list[str], table: Any, path: str) -> None:
    from matplotlib.figure import Figure

    order = [k for k in np.argsort(table[:, 0]) if np.isfinite(table[k, 0])]
    figure = Figure((7, 4.6), layout="constrained")
    axes = figure.subplots()
    for column, label in enumerate(CALLS):
        axes.plot(table[order, column], [names[k] for k in order], "os^"[column], label=label)
    axes.axvline(1, color="black", linewidth=0.8)
    axes.set(xscale="log", xlabel="times faster than the original, for the whole call")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.grid(alpha=0.3, which="both")
    figure.legend(loc="outside upper center", ncols=3, frameon=False)
    figure.savefig(path, dpi=110)


def main() -> None:
    cases = load("daisy")
    if cases is None:
        sys.exit(NO_SHARED)
    lowest = json.loads((shared_folder() / "reference" / "lowest.json").read_text())
    originals = time_original([("slra", *daisy_call(case)) for case in cases])
    if why_no_original():
        print(f"No ratios of time: {why_no_original()}.")
    else:
        for case, timing in zip(cases, originals, strict=True):
            require_sound(case, timing)
    print("| plant | original, ms |", " | ".join(CALLS), "| original's cost | quick's | default's |")
    pairs = zip(cases, originals, strict=True)
    table = np.array([measure(case, timing, lowest[case["name"]]) for case, timing in pairs])
    print(f"| geometric mean | | {cells([geometric_mean(column) for column in table.T])} |")
    print("At the lowest known cost:", *np.sum(table[:, 3:] <= REACHED, axis=0), "of", len(table))
    ratios = table[:, 5] / table[:, 3]
    print(f"The default's cost over the original's: median {np.nanmedian(ratios):.4f}")
    if len(sys.argv) > 1:
        plot([case["name"] for case in cases], table, sys.argv[1])


if __name__ == "__main__":
    main()
