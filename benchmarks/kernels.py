"""Each kernel's rate as a share of this machine's measured dgemm rate and memory bandwidth.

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
from slra_cy.solvers.poles.families import whole
from slra_cy.solvers.poles.records import Records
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
        "JᵀJ": (
            least_time(lambda: cost.gram(R, "pseudo", directions))[0],
            rows * k * (k / 2 + band + (height if weights else 1)),
            2 * p.size + rows + weights * rows * band,
        ),
    }
    show(name, work, rows, peak)


def report_poles(name: str, size: int, rank: int, is_complex: bool, peak: tuple[float, float]) -> None:
    """A state of the cascade takes 3.5 multiply-adds a sample, or 12 if it is complex."""
    rng, z = np.random.default_rng(0), 1 + is_complex
    p = rng.standard_normal(size * z).view(complex if is_complex else float)
    cost = Records(p, np.array([size]), np.ones(1)).new_cost()
    poles = whole(np.exp(1j * np.linspace(0.2, 3, rank * z // 2) - 2 / size), is_complex)
    turns, cascade = itertools.cycle([poles, poles * (1 - 1 / size)]), rank * (12 if is_complex else 3.5)
    value = least_time(lambda: cost.value(next(turns)))[0]
    model = least_time(lambda: (cost.value(next(turns)), cost.gauss_newton()))[0] - value
    work = {
        "cost": (value, size * (cascade + (z * (rank + 1)) ** 2 / 2 + z * z * rank), 3 * z * size),
        "model": (model, size * (cascade + (z * (2 * rank + 1)) ** 2 / 2), 2 * z * size),
    }
    show(name, work, size, peak)


def show(
    name: str, work: dict[str, tuple[float, float, float]], rows: int, peak: tuple[float, float]
) -> None:
    cells = (
        f"{1e9 * seconds / rows:.1f}, {flops / seconds / peak[0]:.0%}, {8 * doubles / seconds / peak[1]:.0%}"
        for seconds, flops, doubles in work.values()
    )
    print(f"| {name} |", " | ".join(cells), "|")


def main() -> None:
    slra_cy.set_threads(1)
    peak = peaks()
    print(f"{instruction_set()}: dgemm {2e-9 * peak[0]:.1f} Gflop/s, copy {1e-9 * peak[1]:.1f} GB/s")
    print("Nanoseconds a row, and the shares of those\n| over kernels | cost | JᵀJ |")
    report("1 output, lag 2", plant(2 * 10**6), 3, 2, 1, False, peak)
    report("the same, element weights", plant(2 * 10**6), 3, 2, 1, True, peak)
    report("3 outputs, lag 2", plant(50_000, outputs=3), 3, 4, 3, False, peak)
    report("1 output, lag 49", plant(20_000, 6), 50, 2, 1, False, peak)
    slra_cy.set_threads(2)
    both = 2 * peak[0], 2 * peak[1]
    report("the same, on two threads and against two cores", plant(20_000, 6), 50, 2, 1, False, both)
    print("| over poles | cost | Gauss-Newton model |")
    report_poles("128 complex samples, rank 5", 128, 5, True, peak)
    report_poles("100,000 real samples, rank 8", 100_000, 8, False, peak)
    report_poles("2,048 complex samples, rank 40", 2048, 40, True, peak)


if __name__ == "__main__":
    main()
