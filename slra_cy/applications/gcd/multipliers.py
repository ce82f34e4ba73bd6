"""Fixed and missing coefficients, by the method of multipliers."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...checks import Array
from ...errors import InputError
from .polynomials import Polynomials

_STIFFNESS = (1e2, 1e4, 1e6, *[1e8] * 9)  # of a fixed coefficient, round by round
_KEPT = 1e-13  # of its polynomial's norm: how near a fixed coefficient must come


def with_finite_weights(data: Polynomials, attempt: Callable[[Polynomials], tuple[Array, bool]]) -> Array:
    """Solve a problem with fixed or missing coefficients by a few that have neither.

    A fixed coefficient gets a great weight, and a target that moves until the coefficient is kept (the
    method of multipliers). Unlike elimination, that works when the fixed coefficients restrict the kernel,
    as a wholly exact polynomial does. A missing one gets a slight weight, and its last estimate as a target.
    `attempt` returns the approximation and whether to stop, and should start where it last ended.
    """
    if data.is_plain:
        return attempt(data)[0]
    fixed, missing = data.weights == np.inf, data.weights == 0
    lightest = data.ordinary_weights.min()
    norms = np.repeat([abs(part).max() for part in data.split(data.p)], data.lengths)
    # A small polynomial needs the greater weight, to hold its own against the large ones.
    heaviest = np.max(np.where(fixed, 0, np.sqrt(data.weights)) * norms, initial=0) or norms.max()
    heaviest = np.maximum(np.minimum(heaviest / norms, 1e40) ** 2, data.ordinary_weights.max())
    targets, multipliers = data.p.copy(), np.zeros_like(data.p[fixed])
    for stiffness in _STIFFNESS:
        weights = np.where(fixed, heaviest * stiffness, np.where(missing, lightest / stiffness, data.weights))
        targets[fixed] = data.p[fixed] + multipliers / stiffness
        approximation, is_stopped = attempt(replace(data, p=targets.copy(), weights=weights))
        if is_stopped:
            return approximation
        multipliers = stiffness * (targets - approximation)[fixed]
        error = abs(np.where(fixed, data.p, targets) - approximation) / norms
        targets[missing] = approximation[missing]
        is_free = not missing.any() or (stiffness >= 1e6 and error[missing].max() <= 1e-6)
        if is_free and error[fixed].max(initial=0) <= _KEPT:
            break
    if error[fixed].max(initial=0) > 1e3 * _KEPT:
        raise InputError(
            "weights", "the fixed coefficients are infeasible: no common divisor that keeps them was found"
        )
    return np.where(fixed, data.p, approximation)
