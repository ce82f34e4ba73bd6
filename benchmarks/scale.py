"""The cost of an iteration: on ten million samples, with missing data, and on two threads.

python -m benchmarks.scale
"""

import multiprocessing
import resource
import sys
import tempfile
import time
import warnings
from functools import partial
from pathlib import Path

import numpy as np

import slra_cy
from slra_cy import MosaicHankel, compat, solve
from slra_cy.checks import Array


def iteration_time(p: Array, heights: list[int], d: int = 1, repeats: int = 7) -> float:
    """The mean time of `solve`'s first two iterations, from near the answer; the least of several runs."""
    structure, rank = MosaicHankel(heights), sum(heights) - d
    near = solve(p, structure, rank, effort="quick", max_iterations=3).kernel
    near += (1e-2 if len(heights) > 1 else 1e-6) * np.random.default_rng(0).standard_normal(near.shape)
    times = []
    for _ in range(repeats):
        stamps: list[float] = []

        def stamp(*_: object, stamps: list[float] = stamps) -> None:
            stamps.append(time.perf_counter())

        solve(p, structure, rank, kernel0=near, max_iterations=2, callback=stamp)
        times.append(np.diff(stamps).mean())
    return float(min(times))


def peak_memory() -> int:
    """Of this process, in bytes."""
    if Path("/proc/self/status").exists():  # ru_maxrss can be inherited from the parent
        return 1024 * int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def _solve_file(path: Path, heights: list[int], name: str) -> tuple[float, int, float]:
    p, start = np.load(path), time.perf_counter()
    slra_cy.set_threads(2)
    if name == "compat.slra":
        iterations = compat.slra(p, {"m": heights})[1].iter
    else:
        effort = "quick" if name == "quick" else "normal"
        iterations = solve(p, MosaicHankel(heights), sum(heights) - 1, effort=effort).iterations
    return time.perf_counter() - start, iterations, peak_memory() / p.nbytes


def long_records() -> None:
    from benchmarks.signals import plant, sinusoids

    print("10 million samples. Memory is the whole process's peak, data included.")
    problems = {f"plant, lag {lag}": (partial(plant, lag=lag), [lag + 1] * 2) for lag in (2, 5)}
    for title, (make, heights) in (problems | {"2 sinusoids": (partial(sinusoids, count=2), [5])}).items():
        short, long = make(10**6), make(10**7)
        times = [iteration_time(p, heights, repeats=2) for p in (short, long)]
        print(f"  {title}: {times[1]:.3f} s an iteration, {times[1] / times[0]:.1f} times that at a million")
        with tempfile.TemporaryDirectory() as folder:
            np.save(path := Path(folder, "p.npy"), long)
            for name in ("solve", "quick", "compat.slra")[: 1 + len(heights)]:
                with multiprocessing.get_context("spawn").Pool(1) as pool:
                    seconds, iterations, memory = pool.apply(_solve_file, (path, heights, name))
                print(f"    {name}: {seconds:.2f} s, {iterations} iterations, {memory:.1f} times the data")


def missing_data() -> None:
    from benchmarks.signals import plant, sinusoids, with_gaps

    print("An iteration with exact missing data, over one with complete data; 20,000 samples, one thread.")
    slra_cy.set_threads(1)
    problems = {
        "2 sinusoids": (sinusoids(20_000, 2), [5], 1),
        "4 sinusoids": (sinusoids(20_000, 4), [9], 1),
        "plant, lag 2": (plant(20_000, 2), [3, 3], 1),
        "plant, lag 5": (plant(20_000, 5), [6, 6], 1),
        "plant, 2 outputs": (plant(20_000, 2, outputs=2), [3, 3, 3], 2),
    }
    for name, (p, heights, d) in problems.items():
        whole = iteration_time(p, heights, d)
        ratios = {
            share: iteration_time(with_gaps(p, share), heights, d) / whole for share in (0.01, 0.1, 0.2)
        }
        print(
            f"  {name:17}{1e3 * whole:6.2f} ms",
            *(f"{share:5.0%} missing: {r:.2f}" for share, r in ratios.items()),
        )
    slra_cy.set_threads(None)


def second_thread() -> None:
    from benchmarks.signals import plant

    print("An iteration on one thread, over one on two.")
    for name, p, heights, d in [
        ("a million samples, lag 2", plant(10**6), [3, 3], 1),
        ("100,000 samples, 3 outputs", plant(10**5, outputs=3), [3] * 4, 3),
    ]:
        times = []
        for threads in (1, 2):
            slra_cy.set_threads(threads)
            times.append(iteration_time(p, heights, d))
        print(f"  {name}: {times[0] / times[1]:.2f}")
    slra_cy.set_threads(None)


if __name__ == "__main__":
    warnings.simplefilter("ignore", slra_cy.ConvergenceWarning)  # the timed runs are cut short
    missing_data()
    second_thread()
    long_records()
