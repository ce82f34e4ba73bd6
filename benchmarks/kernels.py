"""Each kernel's rate on one thread, as a share of this machine's measured dgemm rate and memory bandwidth.

python -m benchmarks.kernels
"""

import itertools

import numpy as np

import slra_cy
from benchmarks.original import least_time
from benchmarks.signals import plant
from slra_cy.blas import single_threaded_blas
from slra_cy.kernels.dispatch import instruction_set
from slra_cy.solvers.kernel.inner import make_cost
from slra_cy.solvers.problem import Problem
from slra_cy.solvers.svd import svd_start


def peaks() -> tuple[float, float]:
    """Multiply-adds a second in dgemm, and bytes a second in a copy that no cache holds."""
    matrix, source, target = np.ones((1000, 1000)), np.ones(2**25), np.ones(2**25)
    with single_threaded_blas():
        product = least_time(lambda: matrix @ matrix)[0]
    return 1e9 / product, 2 * source.nbytes / least_time(lambda: np.copyto(target, source))[0]


def report(
    name: str, p: np.ndarray, height: int, q: int, d: int, weights: bool, peak: tuple[float, float]
) -> None:
    """The counts are of the multiply-adds that the formulas need, and of the arrays that must be streamed."""
    w = np.random.default_rng(0).uniform(0.5, 2, p.size) if weights else None
    problem = Problem(p, slra_cy.MosaicHankel([height] * q), height * q - d, w)
    cost, R = make_cost(problem), svd_start(problem)
    M, rows, band, k = problem.rows, problem.columns * d, d * height - 1, d * problem.rank
    kernels, directions = itertools.cycle([R, 2 * R]), np.eye(d * M)[:k]
    factoring = (band * band + M * band) / 2 if weights else 0
    value = least_time(lambda: cost.value(next(kernels)))[0]
    work = {
        "cost": (
            value,
            rows * (2 * M + 2 * band + factoring),
            2 * p.size + 4 * rows + weights * 3 * rows * band,
        ),
        "gradient": (
            least_time(lambda: cost.gradient(next(kernels)))[0] - value,
            rows * M,
            2 * p.size + rows,
        ),
        "JᵀJ": (
            least_time(lambda: cost.gram(R, "pseudo", directions))[0],
            rows * k * (k / 2 + band + (height if weights else 1)),
            2 * p.size + rows + weights * rows * band,
        ),
    }
    cells = (
        f"{1e9 * seconds / rows:8.1f}{flops / seconds / peak[0]:6.0%}{8 * doubles / seconds / peak[1]:6.0%}"
        for seconds, flops, doubles in work.values()
    )
    print(f"{name:28}", *cells)


def main() -> None:
    slra_cy.set_threads(1)
    peak = peaks()
    print(f"{instruction_set()}: dgemm {2e-9 * peak[0]:.1f} Gflop/s, copy {1e-9 * peak[1]:.1f} GB/s")
    print(f"{'':28}", *(f"{name:>20}" for name in ("cost", "gradient", "JᵀJ")))
    print(f"{'':28}", *["  ns/row dgemm  copy"] * 3)
    report("1 output, lag 2", plant(2 * 10**6), 3, 2, 1, False, peak)
    report("the same, element weights", plant(2 * 10**6), 3, 2, 1, True, peak)
    report("3 outputs, lag 2", plant(50_000, outputs=3), 3, 4, 3, False, peak)
    report("1 output, lag 49", plant(20_000, 6), 50, 2, 1, False, peak)


if __name__ == "__main__":
    main()
