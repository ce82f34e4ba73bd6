"""`fit_system` by forward simulation, beside `identify` and the peers that are installed.

    python -m benchmarks.systems plants [FIRST_SEED [SEEDS]]    simulated plants, on fresh inputs
    SLRA_SHARED=DIR python -m benchmarks.systems daisy          real plants, on their last 30%
    python -m benchmarks.systems scale                          time and memory, to a million samples

Run it with BLAS on one thread. A peer is scored at whichever of its settings proves best, and timed at that
one. Times are processor seconds.
"""

import sys
import time
import tracemalloc
import warnings
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np
from scipy import interpolate, signal

from benchmarks import plant_peers
from benchmarks.original import geometric_mean
from benchmarks.plants import FAMILIES, Array, Case, System, make, oracle, simulate, validation_fit
from legacy_tests.records import NO_SHARED, load, shared_folder
from slra_cy import fit_system, identify

NEAR = 5  # points of fit below the oracle's
LONG_GAP = 5  # samples
SHARE = 0.7  # of a real record, to which the models are fitted
Score = tuple[float, float, float]  # the fit, the largest pole's modulus, and the time


def ours(function: Callable[..., Any], *arguments: Any, **keywords: Any) -> list[tuple[System, float]]:
    start = time.process_time()
    model = function(*arguments, **keywords)
    seconds, exported = time.process_time() - start, model.to_scipy()
    return [(System(exported.A, exported.B, exported.C, exported.D), seconds)]


def best(models: Iterable[tuple[System, float]], fit: Callable[[System], float]) -> Score:
    scores = [
        (fit(model), abs(np.linalg.eigvals(model.A)).max(initial=0), seconds)
        for model, seconds in models
        if all(np.isfinite(matrix).all() for matrix in model)
    ]
    return max(scores, default=(-np.inf, np.nan, np.nan))


def prepared(case: Case) -> plant_peers.Experiments:
    """What the others cannot do is done for them: the delay and the trend are removed, and the units."""
    records = [
        signal.detrend(w, axis=0) / case.spread if case.trend else w / case.spread for w in case.records
    ]
    return [(w[: len(w) - case.delay, : case.inputs], w[case.delay :, case.inputs :]) for w in records]


def completed(records: plant_peers.Experiments) -> plant_peers.Experiments:
    """Split at long gaps, and with cubic splines across the short ones."""
    parts = []
    for u, y in records:
        seen = np.flatnonzero(~np.isnan(y).all(axis=1))
        for run in np.split(seen, np.flatnonzero(np.diff(seen) > LONG_GAP) + 1):
            times = np.arange(run[0], run[-1] + 1)
            columns = [interpolate.CubicSpline(times[x == x], x[x == x])(times) for x in y[times].T]
            parts.append((u[times], np.column_stack(columns)))
    return parts


def plant_scores(case: Case) -> list[Score]:
    m, n, records = case.inputs, len(case.truth.A), prepared(case)
    u, y = ([w[:, part] for w in case.records] for part in (slice(m), slice(m, None)))

    def unscaled_fit(model: System) -> float:
        rows, columns = case.spread[m:, None], case.spread[:m]
        system = System(model.A, model.B / columns, rows * model.C, rows * model.D / columns)
        return validation_fit(case, system, case.delay)

    raw = [ours(fit_system, u, y, order, drift=bool(case.trend)) for order in (n, None)]
    return [best(each, partial(validation_fit, case)) for each in raw] + [
        best(each, unscaled_fit) for each in others(records, n)
    ]


def others(records: plant_peers.Experiments, order: int) -> list[Iterable[tuple[System, float]]]:
    m, p = (side.shape[1] for side in records[0])
    w = [np.hstack(record) for record in records]
    kernel_form = ours(identify, w, m, -(-order // p), order=order, exact="inputs")
    return [kernel_form, *(peer(completed(records), order) for peer in plant_peers.available())]


def heading(*titles: str) -> None:
    names = [*titles, "identify", *(peer.__name__ for peer in plant_peers.available())]
    print("|", " | ".join(names), "|\n" + "| --- " * len(names) + "|")


def footing(table: Array, blanks: int) -> None:
    unstable = np.sum(table[:, :, 1] > 1 + 1e-9, axis=0)
    print("| unstable |", "| " * blanks + " | ".join(map(str, unstable)), "|")
    times = [f"{geometric_mean(each):.2g}" for each in table[:, :, 2].T]
    print("| seconds |", "| " * blanks + " | ".join(times), "|")


def plants(first: int = 1000, count: int = 5) -> None:
    heading("family", "fit_system", "order=None")
    tables, near = [], []
    for family in FAMILIES:
        cases = [make(family, seed) for seed in range(first, first + count)]
        tables.append(np.array([plant_scores(case) for case in cases]))
        goals = [[validation_fit(case, oracle(case)[0], case.delay) - NEAR] for case in cases]
        near.append(np.sum(tables[-1][:, :, 0] >= goals, axis=0))
        print(f"| {family} |", " | ".join(map(str, near[-1])), "|", flush=True)
    print(f"| of all {count * len(FAMILIES)} |", " | ".join(map(str, sum(near))), "|")
    footing(np.vstack(tables), 0)


def simulation_fit(u: Array, y: Array, model: System) -> float:
    """The percent fit of a plain forward simulation, from the best initial state; −inf on overflow."""
    with np.errstate(all="ignore"):
        powers = [model.C]
        for _ in range(len(y) - 1):
            powers.append(powers[-1] @ model.A)
        free, error = np.vstack(powers), (y - simulate(model, u)).ravel()
        if not np.isfinite([np.linalg.norm(free), np.linalg.norm(error)]).all():
            return -np.inf
        error -= free @ np.linalg.lstsq(free, error, rcond=None)[0]
        return float(100 - 100 * np.linalg.norm(error) / np.linalg.norm(y - y.mean(axis=0)))


def daisy() -> None:
    if shared_folder() is None:
        sys.exit(NO_SHARED)
    heading("plant", "order", "fit_system", "no options")
    table = []
    for case in load("daisy"):
        data = np.loadtxt(shared_folder() / f"data/daisy/{case['data']}.dat")[: case["rows"]]
        cut, order = int(np.ceil(SHARE * len(data))), case["lag"] * len(case["outputs"])
        parts = (data[:, np.subtract(case[side], 1)] for side in ("inputs", "outputs"))
        u, y = ((x - x[:cut].mean(axis=0)) / x[:cut].std(axis=0) for x in parts)
        like_peers = ours(fit_system, u[:cut], y[:cut], order, delay=0, offset=False, feedthrough=True)
        fit = partial(simulation_fit, u[cut:], y[cut:])
        scores = [best(each, fit) for each in (like_peers, *others([(u[:cut], y[:cut])], order))]
        table.append([scores[0], with_no_options(u, y, cut), *scores[1:]])
        print(f"| {case['name']} | {order} |", " | ".join(cell(*each) for each in table[-1]), "|", flush=True)
    print("| median | |", " | ".join(map(cell, np.median(np.array(table)[:, :, 0], axis=0))), "|")
    footing(np.array(table), 1)


def with_no_options(u: Array, y: Array, cut: int) -> Score:
    """The delays are applied to the inputs: as states they would be fitted to the validation data."""
    start = time.process_time()
    model = fit_system(u[:cut], y[:cut])
    seconds, (inputs, outputs) = time.process_time() - start, model.operating_point
    late = np.column_stack([np.roll(each, delay) for each, delay in zip(u.T, model.delay, strict=True)])
    fit = partial(simulation_fit, late[cut:] - inputs, y[cut:] - outputs)
    return best([(System(model.A, model.B, model.C, model.D), seconds)], fit)


def scale() -> None:
    """Two lags and a delay, at an operating point. Memory is the peak of the call's NumPy arrays."""
    print("| samples | seconds | with the order chosen | memory over the data's |")
    for count in 10**4, 10**5, 10**6:
        rng = np.random.default_rng(0)
        u = np.repeat(rng.choice([-1.0, 1.0], count // 10), 10)
        y = 5 + signal.lfilter([0] * 6 + [0.03], np.poly([0.97, 0.8]), u) + 0.2 * rng.standard_normal(count)
        given, chosen = (ours(fit_system, u, y, order)[0][1] for order in (2, None))
        tracemalloc.start()
        fit_system(u, y)
        peak = tracemalloc.get_traced_memory()[1] / (u.nbytes + y.nbytes)
        tracemalloc.stop()
        print(f"| {count:,} | {given:.2g} | {chosen:.2g} | {peak:.0f} |", flush=True)


def cell(fit: float, _: float = 0, seconds: float = 0) -> str:
    return "no model" if np.isnan(seconds) else f"{fit:.1f}" if fit > -1e4 else "diverges"


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    fit_system(np.arange(50) % 7, np.arange(50) % 5)  # the imports
    {"plants": plants, "daisy": daisy, "scale": scale}[sys.argv[1]](*map(int, sys.argv[2:]))
