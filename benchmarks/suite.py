"""Problems of every shape, and single evaluations, beside the original.

    SLRA_SHARED=DIR SLRA_ORIGINAL=DIR python -m benchmarks.suite

Without SLRA_SHARED the original's test_c problems are left out, and without SLRA_ORIGINAL the ratios.
"""

import itertools
import time
from functools import partial
from typing import Any

import numpy as np

from benchmarks.original import least_time, time_original, why_no_original
from benchmarks.signals import plant, sinusoids, with_gaps
from legacy_tests.agreement import decode
from legacy_tests.records import load
from slra_cy import compat

TINY = 10_000


def whole_solves() -> dict[str, tuple[Any, ...]]:
    rng, w = np.random.default_rng(0), plant(5000)
    siso = {"m": [3, 3], "n": 4998}
    experiments = np.concatenate([plant(30, seed=seed) for seed in range(1000)])
    return {case["name"]: tuple(map(decode, case["args"])) for case in load("test_c") or []} | {
        "block weights": (w, {**siso, "w": [np.inf, 1]}, 5, {}),
        "element weights": (w, {**siso, "w": rng.uniform(0.5, 2, w.size)}, 5, {}),
        "5% missing": (with_gaps(w, 0.05), siso, 5, {}),
        "1,000 experiments": (experiments, {"m": [3, 3], "n": [28] * 1000}, 5, {}),
        "wide, m = 101": (sinusoids(2000, 50), {"m": 101}, 100, {"maxiter": 10}),
        "wide, m = 2×50": (plant(2000, 6), {"m": [50, 50]}, 99, {"maxiter": 10}),
        "method ps": (w, siso, 5, {"method": "ps"}),
        "method q2": (w, siso, 5, {"method": "q2"}),
        "method nn": (w, siso, 5, {"method": "nn"}),
        "ls_correction": (w, siso, 5, {"ls_correction": 1}),
    }


def evaluations() -> dict[str, tuple[Any, ...]]:
    calls = {}
    for outputs, size in [(1, 20_000), (3, 5000)]:
        p, s = plant(size, outputs=outputs), {"m": [3] * (1 + outputs), "n": size - 2}
        rank = 3 * (1 + outputs) - outputs
        R = compat.slra(p, s, rank, maxiter=2)[1].Rh
        for name, command, *operands in [
            ("cost", "func", R),
            ("gradient", "grad", R),
            ("Jacobian", "mhess", R, R),
        ]:
            calls[f"{name}, {outputs} out"] = (command, p, s, rank, *operands)
    return calls


def time_evaluation(command: str, p: Any, s: Any, rank: int, R: Any, *rest: Any) -> float:
    """Two kernels take turns, so that no call is answered from the last one."""
    obj, kernels = compat.slra_mex_obj("new", p, s, rank), itertools.cycle([R, 2 * R])
    seconds = least_time(lambda: compat.slra_mex_obj(command, obj, next(kernels), *rest))[0]
    compat.slra_mex_obj("delete", obj)
    return seconds


def row(name: str, theirs: float, ours: float, note: str = "") -> None:
    print(f"{name:22}{1e3 * theirs:12.2f}{1e3 * ours:10.2f}{theirs / ours:8.1f}  {note}")


def main() -> None:
    solves, single = whole_solves(), evaluations()
    tiny = [(sinusoids(12, 1, seed), {"m": 3}, 2, {}) for seed in range(TINY)]
    if why_no_original():
        print(f"No ratios: {why_no_original()}.")
    print(f"{'':22}{'original, ms':>12}{'ours, ms':>10}{'ratio':>8}  iterations, and the ratio of the costs")
    originals = time_original([("slra", *call) for call in solves.values()])
    for (name, call), theirs in zip(solves.items(), originals, strict=True):
        ours, (_, info) = least_time(partial(compat.slra, *call))
        row(
            name, theirs.seconds, ours, f"{theirs.iterations:.0f}, {info.iter}, {info.fmin / theirs.cost:.6f}"
        )
    for (name, call), theirs in zip(single.items(), time_original(list(single.values())), strict=True):
        row(name, theirs.seconds, time_evaluation(*call))
    start = time.perf_counter()
    for call in tiny:
        compat.slra(*call)
    ours = time.perf_counter() - start
    row(
        f"{TINY:,} tiny problems",
        sum(t.seconds for t in time_original([("slra", *c) for c in tiny], 0)),
        ours,
    )


if __name__ == "__main__":
    main()
