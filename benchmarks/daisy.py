"""Whole calls on the DAISY plants, at their recorded lags and one higher, by turns with the original.

SLRA_SHARED=DIR SLRA_ORIGINAL=DIR python -m benchmarks.daisy [PLOT.png]
"""

import json
import sys
import time
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from benchmarks.original import Timing, geometric_mean, least_time, octave_timer, why_no_original
from legacy_tests.agreement import daisy_call
from legacy_tests.records import NO_SHARED, load, shared_folder
from slra_cy import ConvergenceWarning, MosaicHankel, compat, solve

CALLS = ("compat.slra", 'solve, effort="quick"', "solve")
REACHED = 1.001  # times the lowest known cost
TURNS, TURN, PATIENCE = 8, 0.05, 4.0  # for each side; and the seconds of a turn, and of a plant's turns


def require_sound(case: dict[str, Any], timing: Timing) -> None:
    """A copy that does not give the recorded cost is no baseline."""
    record = case["result"]
    if "fmin" in record and not abs(timing.cost / record["fmin"] - 1) <= max(1e-8, 100 * record["spread"]):
        sys.exit(
            f"SLRA_ORIGINAL gives the cost {timing.cost} on {case['name']}, not the recorded {record['fmin']}"
        )


def by_turns(
    original: Callable[[float], Timing], calls: list[Callable[[], Any]]
) -> tuple[Timing, Any, list[Any]]:
    """The least time of the original, and of each call with its value. A slow side has only one turn."""
    theirs, ours, end = [], [[least_time(call, TURN) for call in calls]], time.perf_counter() + PATIENCE
    while not theirs or (len(theirs) < TURNS and time.perf_counter() < end):
        theirs.append(original(TURN))
        if sum(seconds for seconds, _ in ours[0]) < PATIENCE:
            ours.append([least_time(call, TURN) for call in calls])
    return (
        min(theirs),
        np.min([[seconds for seconds, _ in turn] for turn in ours], axis=0),
        [v for _, v in ours[0]],
    )


def measure(case: dict[str, Any], original: Callable[[float], Timing], lowest: float) -> list[float]:
    """How many times faster each call is; then the costs of the original and of `solve`, over the lowest.

    Where that is not known, as at another lag than the recorded one, it is the least of these costs.
    """
    p, s, rank, opt = daisy_call(case)
    calls = [partial(solve, p, MosaicHankel(s["m"]), rank, effort=each) for each in ("quick", "normal")]
    timing, seconds, results = by_turns(
        original, [partial(compat.slra, p, s, rank, opt)] * (lowest > 0) + calls
    )
    if lowest:
        require_sound(case, timing)
    costs = np.array(
        [case["result"].get("fmin", np.nan) if lowest else timing.cost, *(r.cost for r in results[-2:])]
    )
    row = [*[np.nan] * (not lowest), *(timing.seconds / seconds), *(costs / (lowest or np.nanmin(costs)))]
    late = " (not converged)" * (not all(result.converged for result in results[-2:]))
    line = f"| {case['name']} | {case['lag']} | {1e3 * timing.seconds:.0f} | {cells(row)} |"
    print(line.replace("nan", "") + late, flush=True)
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
    if why_no_original():
        print(f"No ratios of time: {why_no_original()}.")
    warnings.simplefilter("ignore", ConvergenceWarning)
    both = cases + [case | {"lag": case["lag"] + 1} for case in cases]
    known = [lowest[case["name"]] for case in cases] + [0] * len(cases)
    print("| plant | lag | original, ms |", " | ".join(CALLS), "| original's cost | quick's | default's |")
    with octave_timer([("slra", *daisy_call(case)) for case in both]) as timer:
        rows = np.array([measure(case, partial(timer, k), known[k]) for k, case in enumerate(both)])
    table = rows[: len(cases)]
    for name, part in {"recorded": table, "one higher": rows[len(cases) :], "both": rows}.items():
        print(f"| geometric mean | {name} | | {cells([geometric_mean(column) for column in part.T])} |")
    print("The least ratios of time:", *(f"{each:.1f}" for each in np.fmin.reduce(rows[:, :3])))
    print("At the lowest known cost:", *np.sum(table[:, 3:] <= REACHED, axis=0), "of", len(table))
    ratios = table[:, 5] / table[:, 3]
    print(f"The default's cost over the original's: median {np.nanmedian(ratios):.4f}")
    if len(sys.argv) > 1:
        plot([case["name"] for case in cases], table, sys.argv[1])


if __name__ == "__main__":
    main()
