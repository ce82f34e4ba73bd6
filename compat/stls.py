"""Structured total least squares, A·X ≈ B, as the R package rstls posed it before `slra`."""

from typing import Any

import numpy as np

from slra_cy.checks import Array, as_array, as_integer, as_matrix
from slra_cy.errors import InputError
from slra_cy.solvers.kernel.fixed_chart import in_normal_form

from .approximate import slra
from .helpers import lra
from .old_structure import EXACT, HANKEL, TOEPLITZ, UNSTRUCTURED
from .translate import fields


def _joined(A: Any, B: Any, allow_complex: bool = False) -> tuple[Array, int]:
    """[A B], and the number of columns of A. A vector is a column."""
    a, b = (
        as_matrix(name, as_array(name, v, allow_complex=True).T, allow_complex=allow_complex).T
        for name, v in (("A", A), ("B", B))
    )
    if len(a) != len(b):
        raise InputError("B", f"must have A's {len(a)} rows, but has {len(b)}")
    return np.hstack([a, b]), a.shape[1]


def tls(A: Any, B: Any) -> tuple[Array, Array]:
    """Solve A·X ≈ B by total least squares, with no structure.

    Parameters
    ----------
    A, B : array_like
        Matrices with the same number of rows, real or complex. A vector is a column.

    Returns
    -------
    X : ndarray
        The solution, with a row for each column of A and a column for each of B.
    ch : ndarray
        The nearest [A B] for which the equation holds exactly.

    Raises
    ------
    InputError
        If there is no solution.

    Examples
    --------
    >>> from slra_cy.compat import tls
    >>> print(tls([1, 2], [2, 1])[0].round(6))  # ordinary least squares gives 0.8
    [[1.]]
    """
    C, n = _joined(A, B, allow_complex=True)
    kernel, _, nearest = lra(C.T, n)
    return _solution(kernel), nearest.T


def _solution(kernel: Array) -> Array:
    """The X of a kernel [Xᵀ −I]."""
    d, normal = len(kernel), in_normal_form(kernel[None], None)[0]
    if (normal[:, -d:] != -np.eye(d)).any():
        raise InputError("A", "has no total least squares solution with this B")
    return normal[:, :-d].T


def _series(table: Array, width: int) -> list[tuple[Array, float]]:
    """For each scalar Hankel block of [A B]ᵀ: its columns of [A B], earliest sample first, and its weight."""
    if table.shape[1] not in (2, 3) or table[:, 1].sum() != width:
        raise InputError("s$A", f"must have rows (type, columns, block columns) that cover {width} columns")
    series, first = [], 0
    for kind, *sizes in table:
        if kind not in (TOEPLITZ, HANKEL, UNSTRUCTURED, EXACT):
            raise InputError("s$A", f"has the type {kind:g}, but the types are 1 to 4")
        count, step = (as_integer("s$A", size, 1) for size in [*sizes, 1][:2])
        if kind in (UNSTRUCTURED, EXACT):
            step = count
        if count % step:
            raise InputError("s$A", f"splits {count} columns into blocks of {step}")
        for columns in (first + np.arange(count)).reshape(-1, step).T:
            series.append((columns[::-1] if kind == TOEPLITZ else columns, np.inf if kind == EXACT else 1.0))
        first += count
    return series


def _parameters(C: Array, series: list[tuple[Array, float]], k: int) -> Array:
    """The samples of each series, for each of the k interleaved sets of rows."""
    pieces = []
    for rows in (C[start::k] for start in range(k)):
        for columns, _ in series:
            block = rows[:, columns]
            if not np.allclose(block[1:, :-1], block[:-1, 1:], rtol=0, atol=1e-10 * abs(block).max()):
                raise InputError("s$A", f"gives columns {np.sort(columns) + 1} a structure that they lack")
            pieces += [block[:, 0], block[-1, 1:]]
    return np.concatenate(pieces)


def stls(A: Any, B: Any, s: Any, X0: Any = None, opt: Any = None) -> tuple[Array, dict[str, Any], Array]:
    """X, a summary of the run, and (JᵀJ)⁻¹ for vec(X), under the structure table `s`."""
    C, n = _joined(A, B)
    width = C.shape[1]
    table = s if isinstance(s, dict) else {"A": s}
    k = as_integer("s$k", table.get("k", 1), 1)
    if len(C) % k:
        raise InputError("s$k", f"must divide the {len(C)} rows of A")
    series = _series(as_matrix("s$A", table.get("A")), width)
    structure = {
        "m": [len(columns) for columns, _ in series],
        "n": [len(C) // k] * k,
        "w": [weight for _, weight in series],
        "phi": np.eye(width)[:, np.concatenate([columns for columns, _ in series])],
    }
    options = fields("opt", opt)
    d = width - n
    if X0 is not None:
        start = as_matrix("X0", np.transpose(as_array("X0", X0)))
        if start.shape != (d, n):
            raise InputError("X0", f"must be {n}×{d}, but is {start.shape[1]}×{start.shape[0]}")
        options["Rini"] = np.hstack([start, -np.eye(d)])

    _, info = slra(_parameters(C, series, k), structure, n, options)
    Rh, Vh = info["Rh"], np.asarray(info.get("Vh"))
    order = np.arange(n * d).reshape(n, d).ravel("F")  # vec(X) from vec(Xᵀ)
    covariance = Vh[np.ix_(order, order)] if np.shape(Vh) == (n * d, n * d) else np.empty((0, 0))
    summary = {name: info.get(name) for name in ("fmin", "iter", "time")}
    return _solution(Rh), summary, covariance
