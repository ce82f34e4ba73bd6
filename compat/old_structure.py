"""The structure table of the packages that came before the original."""

from typing import Any

import numpy as np
from scipy.linalg import block_diag

from slra_cy.checks import Array, as_integer, as_matrix, as_sizes, require_memory
from slra_cy.errors import InputError
from slra_cy.structures import MosaicHankel

from .translate import Info, fields, renamed

TOEPLITZ, HANKEL, UNSTRUCTURED, EXACT = 1, 2, 3, 4


def s_old2s(s_old: Any, n: Any) -> Info:
    """Convert an old structure table to the `s` of `slra`.

    Parameters
    ----------
    s_old : array_like or struct
        Rows of (type, rows, block rows), where the type is 1 for Toeplitz, 2 for Hankel, 3 for
        unstructured and 4 for exact; or a struct with that table as `a`, and the number `K` of block columns.
    n : int
        The width of each block column.

    Returns
    -------
    dict
        `m` and `n`; `phi` if a part is Toeplitz, and `w` if one is exact.

    Examples
    --------
    >>> from slra_cy.compat import s_old2s
    >>> s = s_old2s([[2, 3, 1], [3, 1, 1]], 10)  # three Hankel rows above an unstructured one
    >>> print(s["m"], s["n"])
    [3. 1.] [10.]
    """
    count = 1
    if not isinstance(s_old, np.ndarray | list | tuple):
        struct = fields("s_old", s_old)
        if "a" not in struct:
            raise InputError("s_old", "as a struct must have the field a")
        s_old, count = struct["a"], as_integer("s_old.K", struct.get("K", 1), 1)
    table = as_matrix("s_old", s_old)
    if table.shape[1] != 3 or not np.isin(table[:, 0], [TOEPLITZ, HANKEL, UNSTRUCTURED, EXACT]).all():
        raise InputError("s_old", "must have rows of (type, rows, block rows), with types from 1 to 4")
    require_memory("s_old", abs(table[:, 1]).sum() ** 2 + count, "its structure", "use fewer rows")
    parts = [_heights(kind, rows, blocks) for kind, rows, blocks in table]
    s = Info(m=np.concatenate(parts), n=np.full(count, float(as_integer("n", n, 1))))
    kinds = table[:, 0]
    if TOEPLITZ in kinds:
        steps = np.where(kinds == TOEPLITZ, -1, 1)
        s["phi"] = block_diag(
            *[np.eye(int(rows))[::step] for rows, step in zip(table[:, 1], steps, strict=True)]
        )
    if EXACT in kinds:
        size = int(count * (s.m + s.n[0] - 1).sum())
        require_memory("n", size, "the weights", "use less data")
        per_block = np.repeat(np.where(kinds == EXACT, np.inf, 1), [len(part) for part in parts])
        with renamed():
            s["w"] = np.repeat(np.tile(per_block, count), MosaicHankel(s.m, s.n).lengths(size))
    return s


def _heights(kind: float, rows: float, blocks: float) -> Array:
    height, count = as_sizes("s_old", [rows, blocks if kind in (TOEPLITZ, HANKEL) else rows])
    if height % count:
        raise InputError("s_old", f"has a part of {height} rows, which do not split into {count} block rows")
    return np.full(count, height / count)
