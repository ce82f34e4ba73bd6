"""Fits on the DAISY plants, beside published ones and beside a subspace method.

    pip install nfoursid
    SLRA_SHARED=DIR python -m benchmarks.identification

The figures are fits, not times, so they do not depend on the machine's load.
"""

import importlib.util
import sys
from typing import Any

import numpy as np

from legacy_tests.records import NO_SHARED, load, shared_folder
from slra_cy import compat, identify
from slra_cy.checks import Array

# Usevich and Markovsky, Automatica 50 (2014), Tables 2 and 3: the file, its input and output columns,
# the lag, and the fits of stls, perm, genrtr, fmincon and reg.
PUBLISHED = {
    "erie_n20": ("erie", range(12, 17), range(26, 28), 1, (99.96, 99.96, 99.96, 99.96, 99.96)),
    "destill_n30": ("destill", range(17, 22), range(31, 34), 1, (99.93, 99.93, 99.92, 99.92, 99.91)),
    "heating_system": ("heating_system", [2], [3], 2, (98.66, 98.66, 98.66, 97.8, 98.58)),
    "dryer": ("dryer", [1], [2], 5, (96.45, 96.45, 95.69, 95.71, 95.69)),
    "flutter": ("flutter", [1], [2], 5, (90.26, 90.27, 86.46, 85.69, 82.71)),
}
BLOCK_ROWS = (2, 5, 10, 20)  # beyond the lag; the subspace method gets the one that fits best


def columns(name: str, inputs: Any, outputs: Any) -> Array:
    return np.loadtxt(shared_folder() / "data" / "daisy" / f"{name}.dat")[:, np.r_[inputs, outputs] - 1]


def percent(w: Array, fitted: Array) -> float:
    return 100 * (1 - np.linalg.norm(w - fitted) / np.linalg.norm(w - w.mean(axis=0)))


def published_table() -> None:
    print("| data | stls | perm | genrtr | fmincon | reg | `ident` | `identify` |")
    print("| --- " * 8 + "|")
    for name, (file, inputs, outputs, lag, fits) in PUBLISHED.items():
        w, m = columns(file, inputs, outputs), len(inputs)
        ours = percent(w, compat.ident(w, m, lag, maxiter=200, ss=0)[2]), identify(w, m, lag).fit
        print(f"| {name} |", " | ".join(f"{fit:.2f}" for fit in (*fits, *ours)), "|")


def output_fit(model: Any, w: Array, inputs: int) -> float:
    """The fit of the simulated outputs, from the best initial state."""
    fitted = compat.misfit(w, model, exct=np.arange(1, inputs + 1))[1]
    return percent(w[:, inputs:], fitted[:, inputs:])


def subspace_model(w: Array, inputs: int, lag: int) -> dict[str, Array]:
    import pandas
    from nfoursid.nfoursid import NFourSID

    frame, q, models = pandas.DataFrame(w), w.shape[1], []
    for rows in (lag + more for more in BLOCK_ROWS):
        if 2 * rows * (q + 1) <= len(w) or not models:
            method = NFourSID(frame, list(range(inputs, q)), list(range(inputs)), rows)
            method.subspace_identification()
            found = method.system_identification(lag * (q - inputs))[0]
            models.append({"A": found.a, "B": found.b, "C": found.c, "D": found.d})
    return max(models, key=lambda model: output_fit(model, w, inputs))


def validation_table() -> None:
    print("| data | order | N4SID | `identify` |")
    print("| --- " * 4 + "|")
    table = []
    for case in load("daisy"):
        w = columns(case["data"], case["inputs"], case["outputs"])[: case["rows"]]
        m, lag, end = len(case["inputs"]), case["lag"], int(np.ceil(0.7 * len(w)))
        w = (w - w[:end].mean(axis=0)) / w[:end].std(axis=0)
        first, rest = w[:end], w[end:]
        models = subspace_model(first, m, lag), identify(first, m, lag, exact="inputs")
        table.append([[output_fit(model, part, m) for part in (first, rest)] for model in models])
        print(f"| {case['name']} | {models[1].order} |", cells(table[-1]), "|", flush=True)
    print("| median | |", cells(np.median(table, axis=0)), "|")
    wins = (np.array(table)[:, 1:] > np.array(table)[:, :1]).sum(axis=0)
    print(f"| above N4SID, of {len(table)} | | |", " | ".join(f"{a} / {b}" for a, b in wins), "|")


def cells(pairs: Any) -> str:
    return " | ".join(f"{first:.1f} / {rest:.1f}" for first, rest in pairs)


if __name__ == "__main__":
    if shared_folder() is None:
        sys.exit(NO_SHARED)
    published_table()
    if importlib.util.find_spec("nfoursid") is None:
        sys.exit("The comparison with a subspace method needs: pip install nfoursid")
    print()
    validation_table()
