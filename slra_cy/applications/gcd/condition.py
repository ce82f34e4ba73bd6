"""How well the polynomials determine their divisor."""

import math

import numpy as np

from ...checks import Array
from .exact import MOST_COEFFICIENTS, ExactChart
from .forms import Form
from .polynomials import Polynomials
from .scales import Units

_LONGEST = 3000  # divisor, for which it takes a few seconds
_STIFF = 1e12  # a fixed coefficient's weight over the heaviest, and the lightest over a missing one's


def condition_number(exact: Polynomials, divisor: Array) -> float:
    """‖p‖/σ, where σ is the least singular value of the residual's Jacobian across a divisor of unit norm.

    It is taken in the units that even the weights out, so relative weights make it a relative one.
    """
    if not 1 < len(divisor) <= _LONGEST:
        return 0.0 if len(divisor) == 1 else math.nan
    units = Units.of_weights(exact)
    data, divisor, ordinary = units.data, units.divisor(divisor, -1), units.data.ordinary_weights
    divisor = divisor / np.linalg.norm(divisor)
    weights = np.clip(data.weights, ordinary.min() / _STIFF, ordinary.max() * _STIFF)
    finite = Polynomials(data.p, weights, data.lengths)
    if data.p.size <= MOST_COEFFICIENTS:
        least = np.linalg.svd(ExactChart(finite, divisor).jacobian(), compute_uv=False)[len(divisor) - 2]
    else:
        form = Form("divisor", finite, len(divisor) - 1)
        directions = np.eye(len(divisor)) if (psi := form.constraint()) is None else psi
        root = form.cost.model(form.kernel(divisor), directions)[0]
        least = math.sqrt(form.unit) * np.linalg.svd(root, compute_uv=False)[-2 - data.is_complex]
    return math.sqrt(data.distance(0 * data.p)) / least if least else math.inf
