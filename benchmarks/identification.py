"""Fits on the DAISY plants, beside published ones.

    SLRA_SHARED=DIR python -m benchmarks.identification

The figures are fits, not times, so they do not depend on the machine's load.
"""

import sys
from typing import Any

import numpy as np

from legacy_tests.records import NO_SHARED, shared_folder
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


if __name__ == "__main__":
    if shared_folder() is None:
        sys.exit(NO_SHARED)
    published_table()
