"""Accuracy and time of `decompose_symmetric` on sums of random unit terms; and tensorly's, if installed.

python -m benchmarks.tensors
"""

import contextlib
import itertools
import math
import time

import numpy as np

from slra_cy import decompose_symmetric
from slra_cy.checks import Array

CASES = [(10, 4, 12, 0), (10, 3, 12, 0), (30, 3, 30, 0), (10, 3, 10, 0.01), (3, 4, 6, 0), (30, 3, 60, 0)]
SEEDS = range(7000, 7010)
SLACK = 1e-6  # beyond the noise, that still counts as its level


def rebuild(weights: Array, vectors: Array, order: int) -> Array:
    operands = [part for axis in range(order) for part in (vectors, [axis, order])]
    return np.einsum(weights, [order], *operands, range(order))


def noisy_tensor(n: int, order: int, rank: int, noise: float, seed: int) -> Array:
    rng = np.random.default_rng(seed)
    vectors = rng.standard_normal((n, rank))
    tensor = rebuild(np.ones(rank), vectors / np.linalg.norm(vectors, axis=0), order)
    errors = sum(map(rng.standard_normal(tensor.shape).transpose, itertools.permutations(range(order))))
    return tensor + noise * np.linalg.norm(tensor) / np.linalg.norm(errors) * errors


def by_tensorly(tensor: Array, rank: int, level: float) -> float:
    """The time to the level, at which it is stopped, by the best of four settings; Inf if none gets there."""
    from tensorly.decomposition import parafac

    times = [math.inf]
    for init, linesearch in itertools.product(("svd", "random"), (False, True)):
        start, errors = time.perf_counter(), []

        def is_there(_: object, error: float, errors: list[float] = errors) -> bool:
            errors.append(error)
            return bool(error <= level)

        with contextlib.suppress(np.linalg.LinAlgError):
            options = {"init": init, "linesearch": linesearch, "random_state": 0, "tol": 1e-14}
            parafac(tensor, rank, 1000, return_errors=True, callback=is_there, **options)
            times += [time.perf_counter() - start] * int(errors[-1] <= level)
    return min(times)


def main() -> None:
    print(
        "| dimension | order | rank | noise | at its level | median ms | tensorly at it | its time / ours |"
    )
    print("| --- " * 8 + "|")
    for n, order, rank, noise in CASES:
        ours, theirs = [], []
        for seed in SEEDS:
            tensor, start = noisy_tensor(n, order, rank, noise, seed), time.perf_counter()
            result = decompose_symmetric(tensor, rank)
            seconds = time.perf_counter() - start
            error = np.linalg.norm(rebuild(result.weights, result.vectors, order) - tensor)
            ours.append(seconds if error <= (noise + 1e-12) * np.linalg.norm(tensor) else math.inf)
            with contextlib.suppress(ImportError):
                theirs.append(by_tensorly(tensor, rank, noise + SLACK))
        peer = f"{np.isfinite(theirs).sum()} | {np.median(np.divide(theirs, ours)):.1f}" if theirs else " | "
        own = f"{np.isfinite(ours).sum()} | {1e3 * np.median(ours):.0f}"
        print(f"| {n} | {order} | {rank} | {noise:g} | {own} | {peer} |")


if __name__ == "__main__":
    main()
