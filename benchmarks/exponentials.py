"""Sums of exponentials: how often `solve` reaches the least cost near the true poles, and how fast.

    python -m benchmarks.exponentials [FIRST_SEED [SEEDS]]

The baseline is ESPRIT, then variable projection by SciPy. hlsvdpropy and PyDMD are tried if they can be
imported, on the complete records that they take. Run it with BLAS on one thread. Times are processor seconds.
"""

import importlib.util
import multiprocessing
import sys
import time
import warnings
from collections.abc import Callable

import numpy as np

from benchmarks.families import FAMILIES, Case, make, reference, solved
from benchmarks.original import geometric_mean
from slra_cy.checks import Array
from slra_cy.kernels.poles.subspace import Subspace

REACHED = 1.001  # times the reference
MOST_SAMPLES = 4096  # for a peer, which factors a dense Hankel matrix
LONGEST = 1.5  # seconds for BOPDMD. A run that is cut off counts as a miss, and its time is left out
DELAYS = 4  # times the rank: the rows that BOPDMD gets of a single series


def ours(case: Case) -> float:
    return solved(case).cost


def baseline(case: Case) -> float:
    """It has this package's fast subspace iteration, so that only the descent and the search differ."""
    table = np.atleast_2d(np.where(np.isnan(case.p), np.nanmean(case.p, axis=0), case.p).T)
    count, size = table.shape
    records = size * np.arange(count), np.full(count, size), np.ones(count)
    poles = Subspace(*records, size // 2, case.rank, np.iscomplexobj(table)).poles(table.ravel()) + 1e-300
    return reference(Case(case.p, np.log(poles if np.iscomplexobj(case.p) else poles[poles.imag >= 0])))[0]


def cost_with(case: Case, exponents: Array) -> float:
    """With the best amplitudes for a peer's poles."""
    times = np.arange(len(case.p))[:, None]
    modes = np.exp(times * exponents - times[-1] * np.maximum(exponents.real, 0))
    return float(np.sum(abs(case.p - modes @ np.linalg.lstsq(modes, case.p, rcond=None)[0]) ** 2))


def hlsvdpropy(case: Case) -> Array | None:
    from hlsvdpropy import hlsvdpro

    if case.p.ndim > 1:
        return None
    _, _, frequencies, rates, *_ = hlsvdpro(case.p + 0j, case.rank, sparse=True)  # its faster SVD
    return np.asarray(2j * np.pi * frequencies + rates)


def pydmd(case: Case) -> Array | None:
    from pydmd import BOPDMD

    table = np.atleast_2d(case.p.T)
    delays = -(-DELAYS * case.rank // len(table))
    rows = np.vstack([table[:, k : len(case.p) - delays + k + 1] for k in range(delays)])
    return np.asarray(BOPDMD(svd_rank=case.rank).fit(rows, np.arange(rows.shape[1], dtype=float)).eigs)


def timed(method: Callable[[Case], float | Array | None], case: Case) -> tuple[float, float]:
    """The cost and the time. The cost is NaN if the method does not take the case, and Inf if it fails."""
    if method in (hlsvdpropy, pydmd) and (np.isnan(case.p).any() or len(case.p) > MOST_SAMPLES):
        return np.nan, np.nan
    if method is not pydmd:
        return _timed(method, case)
    with multiprocessing.get_context("fork").Pool(1) as pool:  # it can hang in LAPACK, on an overflow
        try:
            return pool.apply_async(_timed, (method, case)).get(LONGEST)
        except (multiprocessing.TimeoutError, ValueError):
            return np.inf, np.nan


def _timed(method: Callable[[Case], float | Array | None], case: Case) -> tuple[float, float]:
    start = time.process_time()
    found = method(case)
    seconds = time.process_time() - start
    if found is None:
        return np.nan, np.nan
    return (found if isinstance(found, float) else cost_with(case, found)), seconds


def cells(table: Array) -> str:
    """For each method: the cases at the reference, of those that it takes, and its time over ours."""
    parts = []
    for costs, times in table.transpose(1, 2, 0):
        ratio, taken = geometric_mean(times / table[:, 0, 1]), np.sum(~np.isnan(costs))
        speed = f"{ratio:.1f}×" if parts else f"{1e3 * geometric_mean(times):.0f} ms"
        speed = speed if np.isfinite(ratio) else "cut off"
        parts.append(f"{np.sum(costs <= REACHED)}/{taken}, {speed}" if taken else "")
    return " | ".join(parts)


def main(first: int = 1000, count: int = 10) -> None:
    warnings.simplefilter("ignore")
    peers = [peer for peer in (hlsvdpropy, pydmd) if importlib.util.find_spec(peer.__name__)]
    methods, tables = [ours, baseline, *peers], []
    for method in methods:  # the imports
        _timed(method, make("mrs5", 0))
    print("| family |", " | ".join(method.__name__ for method in methods), "|")
    for name in FAMILIES:
        cases = [make(name, seed) for seed in range(first, first + count)]
        table = np.array([[timed(method, case) for method in methods] for case in cases])
        tables.append(table / [[[reference(case)[0], 1]] for case in cases])
        print(f"| {name} | {cells(tables[-1])} |", flush=True)
    print(f"| all | {cells(np.vstack(tables))} |")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
