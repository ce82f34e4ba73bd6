"""Images, completion and fixed zeros, each beside a peer.

python -m benchmarks.structures

The images are compared with pydrr if it is installed.
"""

import contextlib
import importlib.util
import io
import itertools
import multiprocessing
import time
from functools import partial

import numpy as np

from benchmarks.original import least_time
from benchmarks.scale import peak_memory
from slra_cy import MultilevelHankel, Unstructured, solve
from slra_cy.checks import Array
from tests.large_structures import (
    THREE_WAVES,
    alternated,
    distance_to_singular,
    fitted_waves,
    low_rank,
    plane_waves,
    sparse_matrix,
)

SEED = 7000
DAMPINGS, SWEEPS = (2, 4, 100), (10, 30)  # pydrr's settings


def rms(error: Array) -> float:
    return float(np.sqrt(np.mean(abs(error) ** 2)))


def by_pydrr(data: Array, damping: int, sweeps: int) -> Array:
    """The slice is the one frequency of a volume of four samples."""
    vars(np).update(complex_=np.complex128, mat=np.asmatrix)  # which it needs, and NumPy 2 lacks
    import pydrr

    volume = np.fft.irfft(np.multiply.outer([0, 1, 0], np.nan_to_num(data)), axis=0)
    mask = np.broadcast_to(1.0 * ~np.isnan(data), volume.shape)
    with contextlib.redirect_stdout(io.StringIO()):
        found = pydrr.drr3drecon(
            volume, mask, 1, 1, 0.25, 3, damping, sweeps, 1e-5, 1, np.linspace(1, 0, sweeps)
        )
    return np.fft.rfft(found, axis=0)[1]


def _image(side: int) -> tuple[float, Array, int]:
    data = plane_waves((side, side), seed=SEED)[0]
    seconds, result = least_time(partial(solve, data, MultilevelHankel(side // 2), 3))
    return seconds, result.p, peak_memory()


def images() -> None:
    print(
        "| side | seconds | peak MB | error | that of the best three waves | pydrr: quickest, and closest |"
    )
    print("| --- " * 6 + "|")
    for side in 32, 64, 256:
        data, clean = plane_waves((side, side), seed=SEED)
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            seconds, found, peak = pool.apply(_image, (side,))
        runs = []
        for setting in (
            itertools.product(DAMPINGS, SWEEPS) if side < 100 and importlib.util.find_spec("pydrr") else ()
        ):
            start = time.perf_counter()
            runs.append((rms(by_pydrr(data, *setting) - clean), time.perf_counter() - start))
        chosen = [min(runs, key=lambda run: run[1]), min(runs)] if runs else []
        peer = "; ".join(f"{error:.4f} in {spent / seconds:.0f} times as long" for error, spent in chosen)
        best = rms(fitted_waves(data, THREE_WAVES)[1] - clean)
        print(
            f"| {side} | {seconds:.2f} | {peak / 1e6:.0f} | {rms(found - clean):.4f} | {best:.4f} | {peer} |"
        )


def _alternation(data: Array, sweeps: int, is_sketched: bool) -> Array:
    filled = np.where(np.isnan(data), 0, data)
    if is_sketched:
        image = np.linalg.qr(filled @ (filled.T @ np.random.default_rng(0).standard_normal((len(data), 3))))[
            0
        ]
    else:
        image = np.linalg.svd(filled, full_matrices=False)[0][:, :3]
    return alternated(data, image, sweeps)


def completion() -> None:
    print("\n| matrix | known | ms | over 20 sweeps from the SVD | over the fewest from a sketch |")
    print("| --- " * 5 + "|")
    for side, known in (1000, 0.03), (1000, 0.3), (3162, 0.3):
        data = low_rank((side, side), 3, known, seed=SEED)[0]
        seconds, result = least_time(partial(solve, data, Unstructured(), 3), 2)
        plain, fit = least_time(partial(_alternation, data, 20, False))
        assert result.converged and result.cost <= np.nansum((data - fit) ** 2) * (1 + 1e-9)
        tuned = "never reaches it"
        for sweeps in range(1, 50):
            if np.nansum((data - _alternation(data, sweeps, True)) ** 2) <= result.cost * (1 + 1e-9):
                tuned = f"{seconds / least_time(partial(_alternation, data, sweeps, True), 2)[0]:.2f}"
                break
        print(f"| {side}×{side} | {known:.0%} | {1e3 * seconds:.0f} | {seconds / plain:.2f} | {tuned} |")


def fixed_zeros() -> None:
    print("\n| order | within 1% of the reference, or lower, of 20 | over 1% lower | median seconds |")
    print("| --- " * 4 + "|")
    for n in 10, 30:
        ratios, times = [], []
        for A in (sparse_matrix(n, SEED + k) for k in range(20)):
            start = time.perf_counter()
            result = solve(A, Unstructured(), n - 1, weights=np.where(A == 0, np.inf, 1))
            times.append(time.perf_counter() - start)
            ratios.append(result.cost / distance_to_singular(A) if result.converged else np.inf)
        counts = f"{np.sum(np.less(ratios, 1.01))} | {np.sum(np.less(ratios, 0.99))}"
        print(f"| {n} | {counts} | {np.median(times):.2f} |")


if __name__ == "__main__":
    images()
    completion()
    fixed_zeros()
