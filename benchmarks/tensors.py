"""Accuracy and time of `decompose_symmetric` on sums of random terms."""

import time

import numpy as np

from slra_cy import decompose_symmetric

CASES = [(3, 4, 6, 30), (5, 3, 5, 10), (5, 4, 4, 10), (5, 5, 9, 10), (5, 4, 8, 4)]


def rebuild(weights: np.ndarray, vectors: np.ndarray, order: int) -> np.ndarray:
    operands = [part for axis in range(order) for part in (vectors, [axis, order])]
    return np.einsum(weights, [order], *operands, range(order))


def main() -> None:
    print("dimension order rank field   tensors worst error median seconds")
    for n, order, rank, trials in CASES:
        for field, unit in (("real", 0), ("complex", 1j)):
            errors, seconds = [], []
            for seed in range(trials):
                rng = np.random.default_rng(seed)
                vectors = rng.standard_normal((n, rank)) + unit * rng.standard_normal((n, rank))
                tensor = rebuild(rng.standard_normal(rank), vectors, order)
                started = time.perf_counter()
                result = decompose_symmetric(tensor, rank)
                seconds.append(time.perf_counter() - started)
                difference = rebuild(result.weights, result.vectors, order) - tensor
                errors.append(np.linalg.norm(difference) / np.linalg.norm(tensor))
            worst, typical = max(errors), np.median(seconds)
            print(f"{n:9} {order:5} {rank:4} {field:7} {trials:7} {worst:11.0e} {typical:14.3f}")


if __name__ == "__main__":
    main()
