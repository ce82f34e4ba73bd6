"""`ident` and `misfit`."""

from typing import Any

import numpy as np

from slra_cy.applications.identification.arguments import read_experiments, with_pasts
from slra_cy.applications.identification.experiments import Experiments, LowRank, transposition_hint
from slra_cy.applications.identification.given_models import read_system
from slra_cy.applications.identification.legacy import Retraced, fitted_or_identified, retraced_or_restarted
from slra_cy.applications.identification.model import scipy_system
from slra_cy.applications.identification.model_class import ModelClass
from slra_cy.applications.identification.smoothing import (
    Fit,
    exact_kernel,
    require_variables,
    smooth,
    with_states,
)
from slra_cy.checks import Array, as_integer, as_matrix, as_number, require_full_row_rank, require_moderate
from slra_cy.errors import InputError
from slra_cy.models.statespace import System, realize
from slra_cy.solvers.kernel.legacy import DEFAULT_ITERATIONS

from .approximate import slra
from .options import merge_options
from .translate import Info, renamed

_NAMES = {
    "p": "w",
    "s.m": "ell",
    "inputs": "m",
    "lag": "ell",
    "order": "opt.n",
    "exact": "opt.exct",
    "initial": "opt.wini",
    "s.w": "opt.exct or opt.wini",
    "weights": "opt.exct or opt.wini",
}


def ident(w: Any, m: Any, ell: Any, *opt: Any, **keywords: Any) -> tuple[Any, Info, Any, Any]:
    """Identify a linear time-invariant system, as the original package's `ident` does.

    Parameters
    ----------
    w : array_like or list
        T×q, T×q×N, or a list of Tᵢ×q arrays, inputs first. NaN is missing.
    m, ell : int
        The number of inputs, and the lag.
    *opt, **keywords
        The options of `slra`, and `exct`, `wini`, `v`, `sys0`, `ss` and `n`; see docs/identification.md.

    Returns
    -------
    sysh : scipy.signal.StateSpace or ndarray
        The model, with sample time 1; its kernel if `ss` is 0.
    info : dict
        That of `slra`, with the squared misfit `M`.
    wh : ndarray or list
        The model's nearest trajectory, in the form of `w`.
    xini : ndarray or float
        The initial states, order×N; NaN if `ss` is 0.
    """
    fit, kernel, info, wh = identified(w, m, ell, merge_options(opt, keywords))
    return (kernel, info, wh, np.nan) if fit is None else (scipy_system(fit.system, 1), info, wh, fit.states)


def ident_matrices(w: Any, m: Any, ell: Any, *opt: Any) -> tuple[Any, Info, Any, Any]:
    """`ident` with the model as a struct of A, B, C and D, which spares hosts the import of scipy.signal."""
    fit, kernel, info, wh = identified(w, m, ell, merge_options(opt))
    return (kernel, info, wh, np.nan) if fit is None else (fit.system._asdict(), info, wh, fit.states)


def identified(w: Any, m: Any, ell: Any, options: dict[str, Any]) -> tuple[Fit | None, Array, Info, Any]:
    """The state-space fit unless `ss` is 0, the kernel, `info` and `wh`."""
    data = _read_data(w, options)
    with renamed({**_NAMES, "opt.Rini": "opt.sys0"} if "sys0" in options else _NAMES):
        order, outputs = options.get("n"), data.variables - as_integer("inputs", m)
        if order is not None and (outputs == 1 or outputs < data.variables):
            order = min(as_integer("order", order), as_integer("lag", ell) * outputs)
        models = ModelClass(data, m, ell, order, options.get("wini"))
        if "sys0" in options:
            options = {**options, "Rini": models.kernel_of("opt.sys0", options["sys0"])}

        def fitted(kernel: Array | None) -> tuple[Fit | None, Array, Info, list[Array]]:
            evaluation = {} if kernel is None else {"Rini": kernel, "maxiter": 0, "tol_m": 0}
            return _fitted(models, options | evaluation)

        if {"Rini", "psi", "maxiter"} & set(options):
            fit, kernel, info, records = fitted(None)
        else:
            arguments = data, m, ell, order, options.get("wini")
            fit, kernel, info, records = fitted_or_identified(fitted, models, *arguments)
    info["M"] = info["fmin"]
    return fit if _wants_states(options) else None, kernel, info, data.shaped_as_given(records)


def _fitted(models: ModelClass, options: dict[str, Any]) -> tuple[Fit | None, Array, Info, list[Array]]:
    is_free = "psi" not in options and as_number("opt.maxiter", options.get("maxiter", 1)) != 0
    p, info = _solve(models.problem(0 if is_free else np.inf), options, models)
    kernel, records, fit = info["Rh"].copy(), models.records(p), None
    if _wants_states(options) or models.is_reduced:
        if is_free:
            models.require_proper(kernel)
        fit = models.fit(kernel, p, info["fmin"])
        records, info["fmin"] = fit.records, fit.cost
        kernel = fit.system.shortest_kernel() if models.is_reduced else kernel
    return fit, kernel, info, records


def misfit(w: Any, sys: Any, *opt: Any, **keywords: Any) -> tuple[float, Any, Any]:
    """The squared distance from data to the nearest trajectory of a system.

    Parameters
    ----------
    w, *opt, **keywords
        As for `ident`.
    sys : model or array_like
        A discrete-time system of SciPy or python-control, anything with A, B, C and D, or a kernel.

    Returns
    -------
    M : float
        The squared misfit.
    wh, xini
        As from `ident`. The initial states are in the coordinates of `sys`.
    """
    options = {**merge_options(opt, keywords), "maxiter": 0}
    for name in ("n", "psi", "sys0"):
        options.pop(name, None)
    data, system = _read_data(w, options), read_system("sys", sys)
    with renamed({**_NAMES, "opt.sys0": "sys", "opt.Rini": "sys", "model": "sys", "inputs": "sys"}):
        if system is not None:
            fit = _smoothed(system, data, options)
            return (
                fit.cost,
                data.shaped_as_given(fit.records),
                fit.states if _wants_states(options) else np.nan,
            )
        kernel = as_matrix("sys", sys)
    require_moderate("sys", float(abs(kernel).max()))
    kernel = kernel.T if kernel.shape[1] == 1 else kernel
    (rows, columns), q = kernel.shape, data.variables
    if rows == 1 and columns % q and columns > q:
        inputs, lag, options["n"] = 0, -(-(columns - 1) // q), columns - 1
    elif columns % q or rows > q:
        raise InputError(
            "sys",
            f"as a kernel must have at most {q} rows, and lag + 1 columns for each of the {q} variables, "
            f"but is {rows}×{columns}" + transposition_hint(data.records),
        )
    else:
        inputs, lag = q - rows, columns // q - 1
    with renamed({"opt.sys0": "sys", "opt.Rini": "sys", "ell": "sys"}):
        if rows == q > 1:
            require_full_row_rank("sys", kernel)
            return misfit(w, realize(kernel, q), options)
        found, _, info, wh = identified(w, inputs, lag, {**options, "sys0": kernel})
    return info["M"], wh, np.nan if found is None else found.states


def _smoothed(system: System, data: Experiments, options: dict[str, Any]) -> Fit:
    """By the kernel, as `ident` would, if that has just the system's trajectories; else by the states."""
    require_variables("sys", system.inputs + system.outputs, data)
    if "wini" in options:
        data = with_pasts(data, options["wini"], system.shortest_kernel().shape[1] // data.variables - 1)
    kernel = exact_kernel(system, data)
    if kernel is None:
        return smooth(system, data)
    p, info = _solve(
        data.problem(system.order // system.outputs, system.outputs), {**options, "Rini": kernel}
    )
    return with_states(system, data, data.unstacked(p), info["fmin"])


def _solve(problem: LowRank, options: dict[str, Any], models: ModelClass | None = None) -> tuple[Array, Info]:
    """`slra`, from a new start if the original's fails."""
    s = {"m": problem.structure.m, "n": problem.structure.n, "w": problem.weights}

    def retrace(start: Array | None) -> Retraced:
        p, info = slra(problem.p, s, problem.rank, {"Rini": start, **options, "w": None})
        is_watched = "maxiter" not in options and "iterinfo" in info
        first_cost = info["iterinfo"][1, 0] if is_watched else 0.0
        return Retraced(
            (p, info), info["fmin"], first_cost, is_watched and info["iter"] == DEFAULT_ITERATIONS
        )

    return retrace(None).answer if "Rini" in options else retraced_or_restarted(retrace, problem, models)


def _read_data(w: Any, options: dict[str, Any]) -> Experiments:
    with renamed({**_NAMES, "weights": "opt.v"}):
        return read_experiments(w, options.get("v"), options.get("exct"), first_index=1)


def _wants_states(options: dict[str, Any]) -> bool:
    return bool(as_number("opt.ss", options.get("ss", 1.0)))
