"""Each kernel's time, and that of small calls, in other builds of the engine over its time in GCC's.

python -m benchmarks.builds [clang] [plain] [stable-abi] [wheel] [a folder that holds another slra_cy]

Each build is loaded by a process of its own. They take turns, and the least processor time counts.
"""

import itertools
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from platforms import wheels
from platforms.tools import ROOT, require, unpacked

ROUNDS = 40
SPELL = 0.01  # seconds of calls in one turn
BUILDS: dict[str, Callable[[], Path]] = {
    "gcc": lambda: wheels.build("gcc", {"CC": require("gcc", "gcc")}),
    "clang": lambda: wheels.build("clang", {"CC": require("clang", "clang")}),
    "plain": lambda: wheels.build("gcc-plain", {"CC": require("gcc", "gcc"), "SLRA_PLAIN_C": "1"}),
    "stable-abi": lambda: wheels.build("gcc-abi3", {"CC": require("gcc", "gcc"), "SLRA_STABLE_ABI": "1"}),
    "wheel": lambda: wheels.wheel("x86-64"),
}
Cases = Iterator[tuple[str, Callable[[], Any]]]


def in_turn(function: Callable[[Any], Any], *points: Any) -> Callable[[], Any]:
    """A call at the next of the points, so that no cache answers it."""
    cycle = itertools.cycle(points)
    return lambda: function(next(cycle))


def banded_cases() -> Cases:
    import slra_cy
    from benchmarks.signals import plant, with_gaps
    from slra_cy.kernels.banded.accuracy import BEST
    from slra_cy.solvers.kernel.inner import make_cost
    from slra_cy.solvers.problem import Problem
    from slra_cy.solvers.svd import svd_start

    for lag, d in [(2, 1), (5, 1), (7, 1), (2, 3), (15, 1), (49, 1)]:
        p, structure = plant(4000, min(lag, 6), outputs=d), slra_cy.MosaicHankel([lag + 1] * (d + 1))
        rank, weights = (lag + 1) * (d + 1) - d, np.random.default_rng(0).uniform(0.5, 2, p.size)
        problem = Problem(p, structure, rank, None)
        R = svd_start(problem)
        directions = np.eye(R.size)[: d * rank]
        plain, by_qr = make_cost(problem), make_cost(problem, BEST._replace(trust=2))
        extended = make_cost(problem, BEST._replace(tolerance=-1, model_tolerance=-1))
        kernels = {
            "cost": plain.value,
            "cost, weights": make_cost(Problem(p, structure, rank, weights)).value,
            "cost, gaps": make_cost(Problem(with_gaps(p, 0.02), structure, rank, None)).value,
            "gradient": plain.gradient,
            "normal matrix": partial(plain.model, directions=directions),
            "QR": partial(by_qr.model, directions=directions),
            "extended cost": extended.value,
            "extended normal matrix": partial(extended.model, directions=directions),
        }
        for name, kernel in kernels.items():
            if lag < 49 or name != "extended normal matrix":
                yield f"band {d * (lag + 1) - 1}: {name}", in_turn(kernel, R, 2 * R)


def cascade_cases() -> Cases:
    from slra_cy.solvers.poles.records import Records

    noise = np.random.default_rng(0).standard_normal((2, 5000))
    for count, (kind, p) in itertools.product([2, 8], {"real": noise[0], "complex": [1, 1j] @ noise}.items()):
        upper = 0.999 * np.exp(1j * np.linspace(0.3, 2.5, count))
        poles = np.column_stack([upper, upper.conj()]).ravel()
        cost = Records(p, np.array([p.size]), np.ones(1)).new_cost()

        def model(poles: Any, cost: Any = cost) -> Any:
            return cost.value(poles), cost.gauss_newton()

        yield f"cascade, {poles.size} {kind}: cost", in_turn(cost.value, poles, 0.999 * poles)
        yield f"cascade, {poles.size} {kind}: model", in_turn(model, poles, 0.999 * poles)


def bank_cases() -> Cases:
    from slra_cy.kernels.systems.cost import SystemCost
    from slra_cy.models import blocks

    for m, pairs in [(1, 1), (2, 3), (5, 4)]:
        u, y = np.random.default_rng(0).standard_normal((2, 5000, m))
        edges, delays = np.array([0, len(u)], np.intp), np.zeros(m, np.intp)
        cost = SystemCost(u, y, edges, None, np.zeros((1, m)), delays, True, 0, True, True, np.inf)
        tables = [
            np.vstack([blocks.mode(radius * np.exp(0.5j + 0.6j * k), np.ones(m) + 0j) for k in range(pairs)])
            for radius in (0.9, 0.8)
        ]

        def model(table: Any, cost: Any = cost) -> Any:
            return cost.value(table), cost.triangle()

        yield f"bank, {m} by {2 * pairs}: cost", in_turn(cost.value, *tables)
        yield f"bank, {m} by {2 * pairs}: model", in_turn(model, *tables)


def small_calls() -> Cases:
    import slra_cy
    from benchmarks.signals import sinusoids
    from slra_cy import compat

    for samples in (20, 200):
        p = sinusoids(samples, 1)
        yield f"call, {samples} samples: compat.slra", partial(compat.slra, p, {"m": 3}, 2)
        for effort in ("quick", None):
            options: dict[str, Any] = {"effort": effort} if effort else {}
            call = partial(slra_cy.solve, p, slra_cy.Hankel(3), 2, **options)
            yield f"call, {samples} samples: solve, {effort or 'default'}", call


def serve() -> None:
    """Print the cases' names, and then the seconds of a call for each name that comes in."""
    cases = dict(itertools.chain(banded_cases(), cascade_cases(), bank_cases(), small_calls()))
    print(*cases, sep="\t", flush=True)
    for line in sys.stdin:
        call, count, start = cases[line.strip()], 0, time.process_time()
        while (spent := time.process_time() - start) < SPELL:
            call()
            count += 1
        print(spent / count, flush=True)


def started(name: str) -> subprocess.Popen[str]:
    folder = unpacked(BUILDS[name](), f"unpacked-{name}") if name in BUILDS else Path(name).absolute()
    script = (
        f"import sys; sys.path[:0] = {[str(folder), str(ROOT)]}; import benchmarks.builds as b; b.serve()"
    )
    environment = os.environ | {"SLRA_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    pipe = subprocess.PIPE
    return subprocess.Popen(
        [sys.executable, "-c", script], stdin=pipe, stdout=pipe, env=environment, text=True
    )


def answer(process: subprocess.Popen[str], question: str = "") -> str:
    assert process.stdin and process.stdout
    if question:
        print(question, file=process.stdin, flush=True)
    return process.stdout.readline().strip()


def main() -> None:
    names = sys.argv[1:] or list(BUILDS)[1:]
    processes = [started(name) for name in ["gcc", *names]]
    cases = [answer(process) for process in processes][0].split("\t")
    rounds = [[[float(answer(each, case)) for each in processes] for case in cases] for _ in range(ROUNDS)]
    for process in processes:
        process.communicate()
    least = np.min(rounds, axis=0)
    ratios, is_call = least[:, 1:] / least[:, :1], np.char.startswith(cases, "call")
    print(f"{'':40}{'gcc, µs':>10}", *(f"{name[-11:]:>11}" for name in names))
    for case, seconds, row in zip(cases, least[:, 0], ratios, strict=True):
        print(f"{case:40}{1e6 * seconds:10.0f}", *(f"{ratio:11.2f}" for ratio in row))
    for title, rows in {"kernels": ratios[~is_call], "calls": ratios[is_call]}.items():
        for measure, row in {"geometric mean": np.exp(np.log(rows).mean(0)), "worst": rows.max(0)}.items():
            print(f"{f'{title}, {measure}':50}", *(f"{ratio:11.2f}" for ratio in row))


if __name__ == "__main__":
    main()
