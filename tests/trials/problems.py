"""Seeded problems of every kind, each with its structure and weights written again in plain NumPy."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import linalg, sparse

import slra_cy

STRUCTURES = ("hankel", "toeplitz", "mosaic", "affine", "subclass")
WEIGHTS = ("none", "blocks", "elements", "fixed", "missing", "matrix", "matrix_fixed_missing")
DATA = ("noise", "noisy_sines", "sines", "zeros", "constant", "ramp", "spike", "integers", "growing")
SCALES = (1e-320, 1e-200, 1e-100, 1e-29, 1e-12, 1e12, 1e29, 1e100, 1e150, 1e300)


@dataclass
class Trial:
    """The arguments, with the legacy struct `s`; and the `matrix` and dense `W` that check results."""

    p: np.ndarray
    structure: slra_cy.Structure
    rank: int
    weights: Any
    s: dict | None
    matrix: Callable
    W: np.ndarray

    @property
    def rows(self):
        return len(self.matrix(np.zeros(self.p.size)))


class Combination(slra_cy.Structure):
    """A user's structure: a constant plus a combination of given matrices."""

    def __init__(self, offset, basis):
        self.offset, self.basis = offset, basis

    def matrix(self, p):
        if len(p) != self.basis.shape[-1]:
            raise slra_cy.InputError("p", f"must have {self.basis.shape[-1]} elements")
        return self.offset + self.basis @ p


def pick(rng, choices):
    return choices[rng.integers(len(choices))]


def normal(rng, shape, is_complex=False):
    return (
        rng.standard_normal(shape) + 1j * rng.standard_normal(shape) if is_complex else rng.normal(size=shape)
    )


def series(rng, kind, size, is_complex=False, order=2):
    t = np.arange(size, dtype=float)
    if kind.endswith("sines"):
        waves = np.exp(1j * np.outer(t, rng.uniform(0.3, 2.8, order if is_complex else order // 2)))
        values = waves.sum(axis=1) if is_complex else waves.real.sum(axis=1) + order % 2 * 0.9**t
        return values + (kind == "noisy_sines") * 0.05 * normal(rng, size, is_complex)
    if kind == "noise":
        return normal(rng, size, is_complex)
    values = {
        "zeros": 0 * t,
        "constant": 0 * t + 3,
        "ramp": t,
        "spike": 1.0 * (t == rng.integers(max(size, 1))),
        "integers": 1.0 * rng.integers(-1, 2, size),
        "growing": 10 ** (t % 16),
    }[kind]
    return values * (1 + 2j) if is_complex else values


def _mosaic(rng, kind, wide, is_complex):
    heights = (
        rng.integers(1 + wide, 4, rng.integers(1, 4)) if kind == "mosaic" else rng.integers(1 + wide, 6, 1)
    )
    widths = rng.integers(1, 11, rng.integers(1, 3) if kind == "mosaic" else 1) + wide * 2 * heights.sum()
    lengths = np.add.outer(widths, heights) - 1
    starts = (np.cumsum(lengths) - lengths.ravel()).reshape(lengths.shape)
    table = np.block(
        [
            [starts[j, i] + np.add.outer(np.arange(m), np.arange(n)) for j, n in enumerate(widths)]
            for i, m in enumerate(heights)
        ]
    )
    rows, phi = len(table), None
    if kind == "mosaic":
        if rng.random() < 0.5:
            phi = normal(
                rng, (max(rows - rng.integers(2), 1 + wide), rows), is_complex and rng.random() < 0.5
            )
        structure = slra_cy.MosaicHankel(heights, widths, phi)
    elif kind == "toeplitz":
        structure, phi = slra_cy.Toeplitz(rows), np.eye(rows)[::-1]
    else:
        structure = slra_cy.Hankel(rows)
    s = {"m": heights, "n": widths if len(widths) > 1 or rng.random() < 0.5 else None, "phi": phi}
    return structure, s, lambda p: p[table] if phi is None else phi @ p[table], lengths


def _affine(rng, kind, wide, is_complex):
    rows = rng.integers(1 + wide, 5)
    shape = rows, rng.integers(1, 6) + wide * (rows + 2)
    size = rng.integers(shape[1] + 3 if wide else 1, rows * shape[1] + 2)
    offset = normal(rng, shape, is_complex and rng.random() < 0.5) * rng.integers(2)
    if kind == "subclass":
        basis = normal(rng, (*shape, size)) * (wide or rng.random((*shape, size)) < 0.3)
        return Combination(offset, basis), None, lambda p: offset + basis @ p, np.array([[size]])
    table = rng.permutation(np.arange(offset.size) % size) if wide else rng.integers(-1, size, offset.size)
    table, size = table.reshape(shape), min(size, offset.size) if wide else size
    phi = normal(rng, (rows, rows)) if rng.random() < 0.3 else None
    mixing = np.eye(rows) if phi is None else phi
    return (
        slra_cy.Affine(table, offset, phi),
        {"tts": table + 1, "S0": offset, "phi": phi},
        lambda p: mixing @ (offset + np.append(p, 0)[table]),
        np.array([[size]]),
    )


def _weights(rng, kind, lengths, is_mosaic, is_complex, harsh):
    """The argument, the dense W that it means, and the elements to make NaN."""
    size = lengths.sum()
    count = {"blocks": pick(rng, [lengths.shape[1], lengths.size])}.get(kind, size) if is_mosaic else size
    w = rng.uniform(0.5, 2, count)
    some = rng.permutation(count)[: rng.integers(1, count + 1) if harsh and rng.random() < 0.3 else 2]
    if harsh and rng.random() < 0.3:
        w *= pick(
            rng, [pick(rng, SCALES), 10.0 ** rng.integers(-8, 9, count), rng.choice([1, *SCALES], count)]
        )
    if kind == "none":
        return None, np.eye(size), []
    if kind == "blocks" and count != size:
        if harsh and rng.random() < 0.3:
            w[some[0]] = pick(rng, [0, np.inf])
        return w, np.diag(np.repeat(np.resize(w, lengths.size), lengths.ravel())), []
    W, unknown = np.diag(w), some[1::2] if "missing" in kind else []
    if kind.startswith("matrix") and size > 1:
        root = np.sqrt(w)
        beside = np.diag(0.4 * root[1:] * root[:-1] * (1j if is_complex and rng.random() < 0.5 else 1), 1)
        W = W + beside + beside.conj().T
    if "fixed" in kind:
        W[some[::2], some[::2]] = np.inf
    if kind == "missing":
        W[some[::2], some[::2]] = 0
    if kind.startswith("matrix"):
        return (sparse.csr_array(W) if rng.random() < 0.3 else W.copy()), W, unknown
    return W.diagonal().copy(), W, unknown


def random_trial(rng, structure, weights, data, is_complex, harsh=False):
    """A problem with room for a solution. A `harsh` one may be degenerate, extreme or infeasible."""
    is_mosaic = structure not in ("affine", "subclass")
    wide = int(not harsh or rng.random() < 0.4)
    built, s, matrix, lengths = (_mosaic if is_mosaic else _affine)(rng, structure, wide, is_complex)
    rows = len(matrix(np.zeros(lengths.sum())))
    rank = int(rng.integers(rows)) if harsh and rng.random() < 0.3 else rows - 1
    if not harsh and is_mosaic and rows - lengths.shape[1] > 0 and lengths.shape[1] > 2:
        rank -= int(rng.integers(2))
    p = series(rng, data, lengths.sum(), is_complex, max(rank, 1))
    if harsh and rng.random() < 0.2:
        with np.errstate(over="ignore"):
            p = p * pick(rng, SCALES)
    given, W, unknown = _weights(rng, weights, lengths, is_mosaic, is_complex, harsh)
    p[unknown] = np.nan
    return Trial(p, built, rank, given, s and {**s, "w": given}, matrix, W)


def harsh_trial(rng, structures=STRUCTURES, complex_share=0.12):
    weights, data = pick(rng, WEIGHTS[:3] + WEIGHTS[:5] + WEIGHTS), pick(rng, DATA[:2] * 2 + DATA)
    return random_trial(rng, pick(rng, structures), weights, data, rng.random() < complex_share, harsh=True)


def row_space(matrix):
    """Orthonormal rows with the same span, whatever the rows' scales."""
    largest = abs(matrix).max(axis=1, keepdims=True)
    assert largest.all(), "a row is zero"
    return linalg.orth((matrix / largest).T, 1e-15).T
