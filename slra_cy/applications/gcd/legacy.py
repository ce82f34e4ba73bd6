"""The original package's iteration on a form of the common divisor problem."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...checks import Array
from ...kernels.banded.accuracy import RETRACE
from ...solvers.kernel.legacy import LegacyOptions, Path, retrace
from ...solvers.search import Settings, best_of
from ...status import Status
from .forms import Form
from .multipliers import with_finite_weights
from .polynomials import Polynomials
from .search import find_divisor

_TIGHT = 1e-13  # the relative step that ends a round; the multipliers converge only if each round does


def searched_divisor(data: Polynomials, degree: int, name: str) -> Array:
    """The divisor that `approximate_gcd` finds."""
    units, found, _ = find_divisor(data, degree, name, None, Settings())
    return units.divisor(found.divisor(units.data, degree))


def retraced(
    data: Polynomials, degree: int, name: str, factor: Array, options: LegacyOptions, as_real: bool
) -> tuple[Path, Array]:
    """The run from a divisor or stacked cofactors, and the one that it reaches.

    Its `ph` holds the polynomials. Unless `as_real`, complex factors stand in for their real kernels.
    """
    if not data.is_plain:
        options = replace(options, epsgrad=0, epsabs=0, epsrel=_TIGHT)
    path: Path

    def round_(finite: Polynomials) -> tuple[Array, bool]:
        nonlocal factor, path
        form = Form(name, finite, degree, RETRACE)
        start = replace(options, Rini=form.kernel(factor), psi=form.constraint(options.psi))
        path = retrace(form.problem, form.cost, start)
        kernel = path.kernels[-1]
        factor = form.factor(kernel)
        path.iterinfo[1:] *= form.unit / (form.problem.cost_scale or 1)
        if data.is_complex and not as_real:
            path.kernels = np.array([form.factor(R) for R in path.kernels])[:, None]
        return form.approximation(kernel), False

    ph = with_finite_weights(data, round_)
    path.ph, path.iterinfo[1, -1] = ph, data.distance(ph)
    return path, factor


def by_either_jacobian(run: Callable[[LegacyOptions], Path], options: LegacyOptions) -> Path:
    """On a Sylvester matrix the pseudo-Jacobian can stall far from the minimum; the true one does not."""
    first = run(options)
    if first.status is not Status.ITERATION_LIMIT:
        return first
    return best_of([first, run(replace(options, ls_correction=True))])
