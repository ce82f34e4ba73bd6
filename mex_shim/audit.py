"""What a recorded answer is worth, found from its inputs and its `ph` and not from what it reports."""

import contextlib
import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from slra_cy.applications.gcd.forms import subresultant_indices
from slra_cy.applications.gcd.polynomials import read_polynomials
from slra_cy.applications.identification.arguments import read_experiments, with_pasts
from slra_cy.checks import Array, as_integer, as_matrix
from slra_cy.compat.factorized import with_weights
from slra_cy.compat.options import merge_options
from slra_cy.compat.translate import is_absent, is_image_form, read_problem
from slra_cy.errors import InputError
from slra_cy.solvers.kernel.constraint import orthonormal
from slra_cy.solvers.problem import Problem
from slra_cy.solvers.svd import row_root

from .records import Call

_LIKE_SLRA = {"slra", "reg_slra", "slra_mex_chp", "slra_ddlc", "slra_grass", "slra_fmincon", "slra_reg"}
_OVERFLOWS = 1e153  # when it is squared and summed
_DIVISORS = {"gcd_nls", "gcd_cofe", "gcd_syl", "gcd_nls_complex"}


class Audit(NamedTuple):
    """The answer's true cost, the cost of zero, and by what share of the data it misses the constraints."""

    cost: float
    scale: float
    defect: float


def audit(call: Call) -> Audit:
    """Where the problem cannot be rebuilt from the call, the answer is taken at its word."""
    ph = call.ph
    if not (abs(ph) < _OVERFLOWS).all():
        return Audit(math.inf, 0.0, math.inf)
    with contextlib.suppress(InputError, np.linalg.LinAlgError), np.errstate(all="ignore"):
        if call.function in _DIVISORS:
            return _of_polynomials(ph, *call.inputs[:3])
        if (posed := _posed(call)) is not None:
            return _of_matrix(*posed, call.cost)
    return Audit(call.cost, float(np.linalg.norm(ph)) ** 2, 0.0)


def _posed(call: Call) -> tuple[Problem, Array, Array | None] | None:
    """The problem, the answer in its terms, and the kernel if the call prescribed one."""
    name = call.function
    first, second, third, *rest = call.inputs + [None] * 7
    if name in ("Mslra_ext", "misfit_ext"):
        s = {"tts": second, "w": rest[0], "phi": rest[2], "S0": rest[3]}
        return read_problem(third, s, None), call.ph, as_matrix("R", first, allow_complex=True)
    if name in ("ident", "misfit"):
        return _posed_by_experiments(call)
    if name not in (*_LIKE_SLRA, "Mslra") or is_image_form(second) or isinstance(third, str):
        return None
    if name == "Mslra":
        if not is_absent(psi := rest[0]) and np.shape(psi)[0] != np.shape(psi)[-1]:
            return None  # The constraint moves the kernel.
        return read_problem(first, second, None), call.ph, as_matrix("R", third, allow_complex=True)
    options = merge_options(call.inputs[3:])
    is_factorized = name == "reg_slra" or str(options.get("solver")) == "r"
    return (
        read_problem(first, with_weights(second, options) if is_factorized else second, third),
        call.ph,
        None,
    )


def _posed_by_experiments(call: Call) -> tuple[Problem, Array, Array | None]:
    options = merge_options(call.inputs[3 if call.function == "ident" else 2 :])
    data = read_experiments(call.inputs[0], options.get("v"), options.get("exct"), first_index=1)
    if call.function == "ident":
        kernel, lag = None, as_integer("ell", call.inputs[2])
        outputs = data.variables - as_integer("m", call.inputs[1])
    else:
        kernel = as_matrix("sys", call.inputs[1], allow_complex=True)
        lag, outputs = kernel.shape[1] // data.variables - 1, len(kernel)
    _require_size(call.ph, sum(w.size for w in data.records))
    records, data = data.unstacked(call.ph), with_pasts(data, options.get("wini"), lag)
    return (
        Problem(*data.problem(lag, outputs)),
        replace(data, records=records).problem(lag, outputs).p,
        kernel,
    )


def _of_matrix(problem: Problem, ph: Array, kernel: Array | None, reported: float) -> Audit:
    _require_size(ph, problem.p.size)
    ph = ph / problem.scale
    root = row_root(problem, ph)
    if kernel is None:
        excess = _excess(root, problem.rank)
    elif kernel.shape[1] == problem.rows:
        excess = float(np.linalg.norm(orthonormal(kernel) @ root, 2))
    else:
        raise InputError("R", "does not suit the structure")
    size = float(np.linalg.norm(row_root(problem, problem.p), 2)) or 1.0
    defect = max(excess / size, _moved(problem.p, ph, problem.element_weights() == math.inf))
    cost, scale = (problem.distance(x) * problem.cost_scale for x in (ph, 0 * ph))
    # The reported cost also has the small weight that a missing element may get.
    return Audit(float(np.fmax(cost, reported)) if problem.missing.size else cost, scale, defect)


def _of_polynomials(ph: Array, p: Any, v: Any, d: Any) -> Audit:
    data = read_polynomials(p, None if is_absent(v) else [None if is_absent(part) else part for part in v])
    _require_size(ph, data.p.size)
    table = subresultant_indices(data.lengths, data.checked_degree(d, 1))
    excess = _excess(np.sign(table) * ph[abs(table) - 1], len(table) - 1)
    defect = max(excess / float(np.linalg.norm(data.p)), _moved(data.p, ph, data.weights == math.inf))
    return Audit(data.distance(ph), data.distance(0 * ph), defect)


def _require_size(ph: Array, size: int) -> None:
    if ph.size != size:
        raise InputError("ph", "has another size than the data")


def _excess(matrix: Array, rank: int) -> float:
    """The distance to the nearest matrix of this rank."""
    return float(np.linalg.svd(matrix, compute_uv=False)[rank:].max(initial=0))


def _moved(p: Array, ph: Array, fixed: Array) -> float:
    return float(np.linalg.norm((p - ph)[fixed]) / (np.linalg.norm(p) or 1))
