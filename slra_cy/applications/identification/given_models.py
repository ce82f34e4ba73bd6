"""The forms in which callers give a model, and their checks."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import linalg

from ...checks import as_array, require_moderate
from ...errors import InputError, warn
from ...models.reduction import minimal
from ...models.statespace import System
from .model import Model


def read_system(name: str, model: Any, *, any_time: bool = False) -> System | None:
    """The matrices of a discrete-time model, or None if `model` is only an array.

    It may be SciPy's, python-control's, or a dict or object with A, B, C and D; or the dict that oct2py
    makes of Octave's. With `any_time`, one without a sample time is taken as discrete, with a warning.
    """
    if isinstance(model, Model):
        model = model._simulator.with_delays_as_states()._asdict()
    if hasattr(model, "to_ss") and not hasattr(model, "A"):
        if getattr(model, "ninputs", 1) * getattr(model, "noutputs", 1) > 1:
            return _of_transfer_matrix(name, model, any_time)
        model = model.to_ss()
    if isinstance(model, Mapping) and "a" in model and "A" not in model:
        model = _of_octave_object(name, model)
    get = model.get if isinstance(model, Mapping) else lambda key, default: getattr(model, key, default)
    if not isinstance(model, Mapping) and (isinstance(model, np.ndarray) or not hasattr(model, "A")):
        return None
    if np.array_equal(get("dt", 1), 0) or type(model).__name__ == "StateSpaceContinuous":
        if not any_time:
            raise InputError(name, "must be a discrete-time model, but is continuous; discretize it first")
        if np.size(get("A", [])):
            warn(
                f"{name}: has no sample time, so its matrices are taken as those of a discrete-time model; "
                "if it is continuous, discretize it first"
            )
    if absent := [key for key in "AC" if get(key, None) is None]:
        raise InputError(name, f"must have the matrices A, B, C and D, but lacks {absent[0]}")
    A, B, C, D = (
        np.atleast_2d(as_array(name, [] if get(key, None) is None else get(key, None))) for key in "ABCD"
    )
    if max(A.ndim, B.ndim, C.ndim, D.ndim) > 2:
        raise InputError(name, "its A, B, C and D must be matrices, but one has more than two dimensions")
    n = len(A) if A.size else 0
    if n > 1 and B.shape == (1, n):
        B = B.T
    p, m = (len(C), B.shape[1] if B.size else 0) if n else D.shape
    if D.size <= 1 and not D.any():
        D = np.zeros((p, m))
    matrices = []
    for key, matrix, shape in zip("ABCD", (A, B, C, D), [(n, n), (n, m), (p, n), (p, m)], strict=True):
        if matrix.shape != shape and (matrix.size or 0 not in shape):
            raise InputError(
                name, f"its {key} must have shape {shape} to suit the others, not {matrix.shape}"
            )
        if not np.isfinite(matrix).all():
            raise InputError(name, f"its {key} must be finite, but holds NaN or Inf")
        # The states are found by dividing by C. The others may be as small as they like.
        require_moderate(name, float(abs(matrix).max(initial=key != "C")), f"a matrix {key}")
        matrices.append(matrix.reshape(shape).copy())
    return System(*matrices)


def _of_octave_object(name: str, fields: Mapping[str, Any]) -> dict[str, Any]:
    """The fields of the control package's `ss`, under our names."""
    if np.size(fields.get("e", [])):
        raise InputError(name, "is a descriptor model; give the matrices of ssdata")
    base = fields.get("lti")
    dt = base.get("tsam", 1) if isinstance(base, Mapping) else 1
    return {key.upper(): fields.get(key) for key in "abcd"} | {"dt": dt}


def _of_transfer_matrix(name: str, model: Any, any_time: bool) -> System:
    """Entry by entry, since python-control needs Slycot to realize a whole matrix."""
    p, m = model.noutputs, model.ninputs
    entries = [read_system(name, model[i, j], any_time=any_time) for i in range(p) for j in range(m)]
    A, B, C, D = (linalg.block_diag(*matrices) for matrices in zip(*entries, strict=True))
    spread, add = np.tile(np.eye(m), (p, 1)), np.repeat(np.eye(p), m, axis=1)
    return minimal(System(A, B @ spread, add @ C, add @ D @ spread))
