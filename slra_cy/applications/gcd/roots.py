"""A divisor from those roots of one polynomial that the others can share most cheaply."""

import math

import numpy as np

from ...checks import Array
from .polynomials import Polynomials
from .repulsion import repulsions
from .scales import hull

_COMPANION = 100  # the degree up to which eigenvalues are quicker, and those of a cluster belong together
_SWEEPS = 60  # of Aberth's iteration, which takes about ten unless roots cluster
_GOLDEN = (math.sqrt(5) - 1) / 2
_FAR = 1e100  # stands for a root at infinity


def values(p: Array, points: Array) -> Array:
    """p(z) where |z| ≤ 1, and elsewhere p(z)/z^degree, by products of matrices. p may have several rows."""
    count = p.shape[-1]
    width = math.isqrt(count - 1) + 1
    is_outside = abs(points) > 1
    out = np.empty((*p.shape[:-1], len(points)), np.result_type(p, points))
    for chosen, z, coefficients in (
        (~is_outside, points, p),
        (is_outside, 1 / np.where(is_outside, points, 1), p[..., ::-1]),
    ):
        powers = np.vander(z[chosen], width + 1, increasing=True)
        blocks = np.pad(coefficients, [(0, 0)] * (p.ndim - 1) + [(0, -count % width)]).reshape(
            *p.shape[:-1], -1, width
        )
        strides = np.vander(powers[:, -1], blocks.shape[-2], increasing=True)
        out[..., chosen] = np.einsum("...bz,zb->...z", blocks @ powers[:, :-1].T, strides)
    return out


def roots_of(p: Array) -> Array:
    """All of them, with those at infinity. Those of a real polynomial are real or in conjugate pairs."""
    p = np.where(abs(p) * _FAR > abs(p).max(), p, 0)
    core = np.trim_zeros(p)
    ends = [0.0] * int(np.argmax(p != 0)) + [_FAR] * int(np.argmax(p[::-1] != 0))
    if len(core) <= _COMPANION:
        return np.append(np.roots(core[::-1]), ends).astype(complex)
    roots = _aberth(core)
    if p.dtype.kind != "c":
        is_real = abs(roots.imag) <= 1e-8 * abs(roots)
        upper = roots[~is_real & (roots.imag > 0)]
        roots = np.concatenate([roots[is_real].real, upper, upper.conj()])
    return np.append(roots, ends)


def _aberth(p: Array) -> Array:
    """From the circles of Newton's polygon (Bini, 1996). A sweep takes degree² operations."""
    degree, (x, y) = len(p) - 1, hull(p)
    counts = np.diff(x)
    turns = np.concatenate(
        [(np.arange(count) + _GOLDEN * (k + 1)) / count + _GOLDEN * k for k, count in enumerate(counts)]
    )
    roots = np.repeat(np.exp2(-np.diff(y) / counts), counts) * np.exp(2j * np.pi * turns)
    both, active = np.array([p, p * np.arange(degree + 1)]), np.arange(degree)
    for _ in range(_SWEEPS):
        z = roots[active]
        value, slope = values(both, z)
        with np.errstate(all="ignore"):
            step = np.nan_to_num(value / (slope / z - value * repulsions(roots, active)), posinf=0, neginf=0)
        roots[active] -= step
        if not (active := active[abs(step) > 1e-7 / degree * abs(z)]).size:
            break
    return np.asarray(roots)


def sharing_costs(data: Polynomials, roots: Array) -> Array:
    """The squared weighted distance from the polynomials to those that have one root, for each root."""
    lightest, heaviest = data.ordinary_weights.min(), data.ordinary_weights.max()
    variances = 1 / np.clip(data.weights / lightest, 1e-8, 1e8 * min(heaviest / lightest, 1e250))
    parts = zip(data.split(data.p), data.split(variances), strict=True)
    with np.errstate(all="ignore"):
        return np.asarray(
            lightest * sum(abs(values(p, roots)) ** 2 / values(v, abs(roots) ** 2) for p, v in parts)
        )


def cheapest_divisor(data: Polynomials, roots: Array, degree: int) -> Array:
    """From those of the roots that are cheapest to share."""
    return divisor_of(roots[np.argsort(sharing_costs(data, roots), kind="stable")], degree, data.is_complex)


def divisor_of(roots: Array, degree: int, is_complex: bool) -> Array:
    """From the first roots. A real one has a root at infinity if only pairs are left for the last place."""
    chosen: list[complex] = []
    room = degree
    for root in roots.tolist():
        count = 1 if is_complex or not root.imag else 2
        if count <= room and (is_complex or root.imag >= 0):
            chosen, room = [*chosen, root], room - count
    chosen.sort(key=np.angle)
    divisor = np.ones(1)
    for k in np.argsort(np.arange(len(chosen)) * _GOLDEN % 1):  # so that no partial product is lopsided
        z = chosen[k]
        factor = [-z, 1] if is_complex else [abs(z) ** 2, -2 * z.real, 1] if z.imag else [-z.real, 1]
        divisor = np.convolve(divisor, factor)
        divisor = divisor / abs(divisor).max()
    return np.pad(divisor, (0, room))
