"""From directions to the nearest local minimum of the Frobenius distance, by Gauss-Newton steps."""

import math
from typing import NamedTuple

import numpy as np

from ...checks import Array
from ...solvers.search import Limits
from ...status import Status
from .forms import Form, multiplicities, powers, products

_MAX_ITERATIONS = 300
_ZERO = 1e-30  # a cost that is this fraction of the tensor's squared norm is rounding
_REAL = 1e-9  # an imaginary part this small, in a vector whose largest element is 1, is what the steps left


class Terms(NamedTuple):
    """Weights by falling magnitude, their unit vectors, their cost, and the run that led to them."""

    weights: Array
    vectors: Array
    cost: float
    iterations: int = 0
    status: Status = Status.EXACT


class _Interrupted(Exception):
    """Leaves SciPy's loop with a point and a status."""


def fitted(form: Form, vectors: Array) -> Terms:
    """The best weights for these directions."""
    vectors = vectors / np.take_along_axis(vectors, np.abs(vectors).argmax(axis=0)[None], axis=0)
    if np.abs(vectors.imag).max() < _REAL and np.isrealobj(form.entries):
        vectors = vectors.real
    vectors = vectors / np.linalg.norm(vectors, axis=0)
    terms, target = form.scales[:, None] * powers(vectors, form.order), form.scales * form.entries
    weights = np.linalg.lstsq(terms, target, rcond=None)[0]
    order = np.argsort(-np.abs(weights), kind="stable")
    return Terms(weights[order], vectors[:, order], math.fsum(np.abs(terms @ weights - target) ** 2))


def descend(form: Form, vectors: Array, limits: Limits) -> Terms:
    """The callback is shown vectors whose norms carry the weights' magnitudes."""
    from scipy.optimize import least_squares

    n, order, scales, callback = form.n, form.order, form.scales, limits.callback
    limit = _MAX_ITERATIONS if limits.max_iterations is None else limits.max_iterations
    start = fitted(form, vectors)
    # A complex vector is stored as real and imaginary parts in turn.
    signs = np.exp(1j * np.angle(start.weights)) if np.iscomplexobj(start.weights) else np.sign(start.weights)
    x0 = (start.vectors * np.abs(start.weights) ** (1 / order)).astype(signs.dtype, order="C")
    table = products(n, order - 1, 1)
    exponents = order * multiplicities(n, order - 1)[:, None] / multiplicities(n, order)[table]
    zero, iterations = _ZERO * np.linalg.norm(scales * form.entries) ** 2, -1

    def unpack(x: Array) -> Array:
        return np.ascontiguousarray(x).view(x0.dtype).reshape(x0.shape)

    def residual(x: Array) -> Array:
        return (scales * (powers(unpack(x), order) @ signs - form.entries)).view(float)

    def jacobian(x: Array) -> Array:
        """SciPy asks for it at the start and after each step."""
        nonlocal iterations
        iterations, cost = iterations + 1, float(np.sum(residual(x) ** 2)) if iterations >= 0 else start.cost
        if callback is not None and callback(iterations, cost, unpack(x).copy()):
            raise _Interrupted(x, Status.STOPPED)
        if cost <= zero or iterations == limit:
            raise _Interrupted(x, Status.EXACT if cost <= zero else Status.ITERATION_LIMIT)
        J = np.zeros((len(scales), *x0.shape), x0.dtype)
        J[table, np.arange(n)] = exponents[:, :, None] * (powers(unpack(x), order - 1) * signs)[:, None]
        J = scales[:, None] * J.reshape(len(scales), -1)
        return np.kron(J.real, np.eye(2)) + np.kron(J.imag, [[0, -1], [1, 0]]) if np.iscomplexobj(J) else J

    try:
        tests = {"ftol": 1e-12, "xtol": 1e-15, "gtol": None, "max_nfev": 2**31}
        x, status = least_squares(residual, x0.ravel().view(float), jacobian, **tests).x, Status.CONVERGED
    except _Interrupted as interruption:
        x, status = interruption.args
    end = fitted(form, np.where(unpack(x).any(axis=0), unpack(x), start.vectors)) if iterations else start
    return (end if end.cost < start.cost else start)._replace(iterations=iterations, status=status)
