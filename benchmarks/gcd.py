"""How the search for a common divisor of degree 4 grows with the degree of two polynomials.

    python -m benchmarks.gcd

"iteration" is a cost, its derivatives and a step. "from a start" is a whole call that is given the true
divisor, 1% off; "whole" includes the dense factorization that finds a start.
"""

from functools import partial

import numpy as np

from benchmarks.original import least_time
from slra_cy import approximate_gcd
from slra_cy.applications.gcd.forms import Form
from slra_cy.applications.gcd.polynomials import read_polynomials
from slra_cy.checks import Array
from slra_cy.optimizers.run import Run
from slra_cy.solvers.kernel.variable_projection import DEFAULT

DEGREES = (250, 500, 1000, 4000, 16_000, 64_000)
MOST_WITHOUT_START = 1000
NOISE = 1e-4
DIVISOR = np.polynomial.polynomial.polyfromroots([0.5, -1.2, 0.3 + 0.8j, 0.3 - 0.8j]).real


def descend(form: Form, start: Array) -> int:
    run = Run(3)
    DEFAULT.minimize(DEFAULT.chart(form.cost, form.kernel(start), None, 0), run)
    return run.iterations


def main() -> None:
    rng, iteration_times = np.random.default_rng(0), []
    print("| degree | iteration, µs | per coefficient, ns | from a start, ms | whole, ms | divisor's error |")
    print("| --- " * 6 + "|")
    for degree in DEGREES:
        p = [np.convolve(g, DIVISOR) for g in rng.standard_normal((2, degree - 3))]
        p = [part + NOISE * rng.standard_normal(degree + 1) for part in p]
        start = DIVISOR * (1 + 0.01 * np.array([1, -1, 1, 1, -1]))
        seconds, iterations = least_time(partial(descend, Form("divisor", read_polynomials(p), 4), start))
        iteration_times.append(seconds / iterations)
        started, found = least_time(partial(approximate_gcd, p, start=start))
        whole = ""
        if degree <= MOST_WITHOUT_START:
            seconds, found = least_time(partial(approximate_gcd, p, 4))
            whole = f"{1e3 * seconds:.0f}"
        each = iteration_times[-1]
        print(
            f"| {degree:,} | {1e6 * each:.0f} | {1e9 * each / (2 * degree + 2):.0f} "
            f"| {1e3 * started:.1f} | {whole} | {abs(found.divisor - DIVISOR).max():.0e} |"
        )
    print(f"An iteration grows as degree^{np.polyfit(np.log(DEGREES), np.log(iteration_times), 1)[0]:.2f}.")


if __name__ == "__main__":
    main()
