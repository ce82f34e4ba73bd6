"""`ident` and `misfit`."""

from typing import Any, NamedTuple

import numpy as np

from slra_cy.applications.identification.arguments import read_experiments, with_pasts
from slra_cy.applications.identification.experiments import Experiments, LowRank, transposition_hint
from slra_cy.applications.identification.given_models import read_system
from slra_cy.applications.identification.legacy import Retraced, identified_kernel, retraced_or_restarted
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
from slra_cy.errors import InputError, warn
from slra_cy.models.reduction import reductions
from slra_cy.models.statespace import System, is_proper, realize
from slra_cy.solvers.kernel.legacy import DEFAULT_ITERATIONS
from slra_cy.solvers.problem import Problem

from .approximate import solve_struct
from .banded import warn_above_constants
from .options import merge_options, method_name
from .rounding import real_within_rounding
from .translate import Info, fields, renamed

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


@real_within_rounding
def ident(w: Any, m: Any, ell: Any, *opt: Any, **keywords: Any) -> tuple[Any, Info, Any, Any]:
    """Identify a linear time-invariant system, as the original package's `ident` does.

    Parameters
    ----------
    w : array_like or list
        T samples of q variables, inputs first: T×q, T×q×N for N experiments, or a list of Tᵢ×q arrays.
        NaN is missing.
    m : int
        The number of inputs.
    ell : int
        The lag: how many past samples the model uses.
    *opt, **keywords
        The options of `slra`, and these:

        - `exct`: the variables without noise, counted from 1.
        - `wini`, `v`, `sys0`: as `initial`, `weights` and `start` are for `slra_cy.identify`.
        - `n`: a lower order, to which `sysh` alone is reduced. With no inputs, that of the recurrence.
        - `ss`: 0 asks for the kernel in place of a state-space model.

    Returns
    -------
    sysh : scipy.signal.StateSpace or ndarray
        The model, with sample time 1; its kernel if `ss` is 0.
    info : dict
        That of `slra`, with the squared misfit `M`.
    wh : ndarray or list
        The model's nearest trajectory, in the form of `w`.
    xini : ndarray or float
        The initial states, order×N, of the model before any reduction by `n`; NaN if `ss` is 0.

    See Also
    --------
    slra_cy.identify : The interface for new code, which tries several starts.
    misfit : The distance from other data to the model.

    References
    ----------
    - K. Usevich and I. Markovsky, "Software package for mosaic-Hankel structured low-rank approximation".

    Examples
    --------
    y(t) = 0.5·y(t − 1) + u(t − 1), with an error in the last output:

    >>> from slra_cy.compat import ident
    >>> w = [[8, 0], [0, 8], [4, 4], [-2, 6], [0, 1], [0, 0.51]]
    >>> sysh, info, wh, xini = ident(w, 1, 1, {"exct": 1})
    >>> print(sysh.A.round(2), wh[-1, 1].round(2))
    [[0.5]] 0.5
    """
    fit, kernel, info, wh = identified(w, m, ell, merge_options(opt, keywords))
    return (kernel, info, wh, np.nan) if fit is None else (scipy_system(fit.system, 1), info, wh, fit.states)


@real_within_rounding
def ident_matrices(w: Any, m: Any, ell: Any, *opt: Any) -> tuple[Any, Info, Any, Any]:
    """`ident` with the model as a struct of A, B, C and D, which spares hosts the import of scipy.signal."""
    fit, kernel, info, wh = identified(w, m, ell, merge_options(opt))
    return (kernel, info, wh, np.nan) if fit is None else (fit.system._asdict(), info, wh, fit.states)


class _Run(NamedTuple):
    """A run of `slra`, and why it did not begin at the original's start, if it did not."""

    problem: Problem
    p: Array
    info: Info
    departure: str = ""


def identified(w: Any, m: Any, ell: Any, options: dict[str, Any]) -> tuple[Fit | None, Array, Info, Any]:
    """The state-space fit unless `ss` is 0, the kernel, `info` and `wh`."""
    data = _read_data(w, options)
    with renamed({**_NAMES, "opt.Rini": "opt.sys0"} if "sys0" in options else _NAMES):
        inputs, lag = as_integer("inputs", m), as_integer("lag", ell)
        wanted = None if "n" not in options else as_integer("order", options["n"])
        # With no inputs, `n` is the order of the recurrence. Otherwise it concerns only the returned model.
        order = None if inputs or wanted is None else min(wanted, lag) if data.variables == 1 else wanted
        arguments = data, inputs, lag, order, options.get("wini")
        models = ModelClass(*arguments)
        if "sys0" in options:
            start = read_system("opt.sys0", options["sys0"], any_time=True) or options["sys0"]
            options = {**options, "Rini": models.kernel_of("opt.sys0", start)}
        is_reduced = bool(inputs) and wanted is not None and wanted < models.order
        needs_model = _wants_states(options) or is_reduced
        try:
            run, fit = _fitted(models, options, needs_model)
        except InputError as error:
            # A start or a limit of the caller's is given up only if it leads to no model.
            if not _is_free(options) or ({"Rini", "maxiter"} & set(options) and error.argument != "w"):
                raise
            evaluation = {"Rini": identified_kernel(models, *arguments), "maxiter": 0, "tol_m": 0}
            run, fit = _fitted(models, options | evaluation, needs_model)
            run = run._replace(departure="the original's iteration gives no input/output model")
        _advise(run, options)
        info, kernel = run.info, run.info["Rh"].copy()
        records, info["fmin"] = (fit.records, fit.cost) if fit else (models.records(run.p), info["fmin"])
        if fit and wanted is not None and is_reduced:
            *_, with_same_gain = reductions(fit.system, wanted)
            fit = fit._replace(system=with_same_gain)
            kernel = kernel if _wants_states(options) else with_same_gain.shortest_kernel()
    info["M"] = info["fmin"]
    return fit if _wants_states(options) else None, kernel, info, data.shaped_as_given(records)


def _is_free(options: dict[str, Any]) -> bool:
    """Whether the data alone decide the kernel."""
    return "psi" not in options and as_number("opt.maxiter", options.get("maxiter", 1)) != 0


def _fitted(models: ModelClass, options: dict[str, Any], needs_model: bool) -> tuple[_Run, Fit | None]:
    is_free = _is_free(options)
    run = _solve(models.problem(0 if is_free else np.inf), options, models)
    if not needs_model:
        return run, None
    if is_free:
        models.require_proper(run.info["Rh"])
    return run, models.fit(run.info["Rh"], run.p, run.info["fmin"])


def _advise(run: _Run, options: dict[str, Any]) -> None:
    if not run.departure:
        warn_above_constants(run.problem, options, run.info)
    elif method_name(options) != "auto":
        warn(f"{run.departure}, so ident began again from a search; opt.method = 'auto' searches at once")


@real_within_rounding
def misfit(w: Any, sys: Any, *opt: Any, **keywords: Any) -> tuple[float, Any, Any]:
    """Compute the squared distance from data to the nearest trajectory of a system.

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
    wh, xini : ndarray
        As from `ident`. The initial states are in the coordinates of `sys`, and NaN for an improper kernel.

    Examples
    --------
    The nearest response of y(t) = 2·u(t) to the exact input 1, 2, 3:

    >>> from slra_cy.compat import misfit
    >>> M, wh, xini = misfit([[1, 2], [2, 5], [3, 4]], [[2, -1]], {"exct": 1})
    >>> print(f"{M:.4f}", wh[:, 1].round(6))
    5.0000 [2. 4. 6.]
    """
    options = {**merge_options(opt, keywords), "maxiter": 0}
    for name in ("n", "psi", "sys0"):
        options.pop(name, None)
    data, system = _read_data(w, options), read_system("sys", sys, any_time=True)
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
    require_full_row_rank("sys", kernel)
    has_states = is_proper(kernel, 1 if "n" in options else q)  # any kernel has a misfit
    with renamed({**_NAMES, "opt.sys0": "sys", "opt.Rini": "sys", "ell": "sys", "s.m": "sys"}):
        if rows == q > 1 and has_states:
            return misfit(w, realize(kernel, q), options)
        if rows == q > 1:
            data = with_pasts(data, options.get("wini"), lag)
            run = _solve(data.problem(lag, rows), {**options, "Rini": kernel})
            return run.info["fmin"], data.shaped_as_given(data.unstacked(run.p)), np.nan
        options |= {"sys0": kernel} if has_states else {"sys0": kernel, "ss": 0}
        found, _, info, wh = identified(w, inputs, lag, options)
    return info["M"], wh, np.nan if found is None else found.states


def _smoothed(system: System, data: Experiments, options: dict[str, Any]) -> Fit:
    """By the kernel, as `ident` would, if that has just the system's trajectories; else by the states."""
    require_variables("sys", system.inputs + system.outputs, data)
    if "wini" in options:
        data = with_pasts(data, options["wini"], system.shortest_kernel().shape[1] // data.variables - 1)
    kernel = exact_kernel(system, data)
    if kernel is None:
        return smooth(system, data)
    run = _solve(data.problem(system.order // system.outputs, system.outputs), {**options, "Rini": kernel})
    return with_states(system, data, data.unstacked(run.p), run.info["fmin"])


def _solve(problem: LowRank, options: dict[str, Any], models: ModelClass | None = None) -> _Run:
    """`slra`, from a new start if the original's fails."""
    s = {"m": problem.structure.m, "n": problem.structure.n, "w": problem.weights}

    def retrace(start: Array | None) -> Retraced:
        given = fields("opt", {"Rini": start, **options, "w": None})
        with renamed():
            run = _Run(*solve_struct(problem.p, s, problem.rank, given))
        info = run.info
        is_watched = "maxiter" not in options and "iterinfo" in info
        first_cost = info["iterinfo"][1, 0] if is_watched else 0.0
        return Retraced(run, info["fmin"], first_cost, is_watched and info["iter"] == DEFAULT_ITERATIONS)

    if "Rini" in options:
        return retrace(None).answer
    run, departure = retraced_or_restarted(retrace, problem, models)
    return run._replace(departure=departure)


def _read_data(w: Any, options: dict[str, Any]) -> Experiments:
    with renamed({**_NAMES, "weights": "opt.v"}):
        return read_experiments(w, options.get("v"), options.get("exct"), first_index=1)


def _wants_states(options: dict[str, Any]) -> bool:
    return bool(as_number("opt.ss", options.get("ss", 1.0)))
