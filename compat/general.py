"""Solver `m`: any affine structure and weights, with exact missing data."""

import time
from functools import partial
from typing import Any

import numpy as np

from slra_cy.checks import Array, as_array, as_matrix, as_number
from slra_cy.errors import InputError, InputTypeError
from slra_cy.results import Result
from slra_cy.solvers.kernel import orthonormality
from slra_cy.solvers.kernel.constraint import general_form
from slra_cy.solvers.kernel.kernel_map import Function, KernelMap
from slra_cy.solvers.kernel.manifold import descend_by, has_spare_elements
from slra_cy.solvers.kernel.variable_projection import DEFAULT, Infeasible
from slra_cy.solvers.problem import Problem
from slra_cy.solvers.search import Settings
from slra_cy.solvers.solve import require_enough_data, solve_by, solve_problem
from slra_cy.structures import Structure

from .options import Options, merge_options, method_name, read_options
from .rounding import real_within_rounding
from .translate import Info, fields, is_absent, legacy_weights, read_structure, renamed

_NAMES = {
    "rank": "r",
    "structure": "tts",
    "indices": "tts",
    "weights": "w",
    "offset": "s0",
    "kernel0": "Rini",
    "constraint": "psi",
}
_TOOLBOX_NAMES = {"MaxIter": "maxiter", "MaxIterations": "maxiter", "Display": "disp"}


def read_toolbox_options(opt: dict[str, Any]) -> Options:
    """The options of `slra` but for `method`, which may also go by the Optimization Toolbox's names."""
    aliases = {ours: opt[theirs] for theirs, ours in _TOOLBOX_NAMES.items() if theirs in opt}
    if isinstance(aliases.get("disp"), str):
        aliases["disp"] = aliases["disp"].removesuffix("-detailed").replace("none", "off")
    return read_options({name: value for name, value in {**aliases, **opt}.items() if name != "method"})


def legacy_start(problem: Problem, options: Options) -> Array | None:
    """The given kernel, or that of the SVD. With missing data, None leaves the choice to the engine."""
    return None if options.Rini is None and problem.missing.size else options.start(problem)


def solve_general(
    problem: Problem, opt: dict[str, Any], th2R: Any = None, C: Any = None
) -> tuple[Array, Info]:
    """`ph` and `info`. Call it within `renamed()`."""
    started = time.perf_counter()
    options, method = read_toolbox_options(opt), method_name(opt)
    psi = options.constraint(problem)
    mapping = _read_map(problem, psi, opt.get("R0"), th2R, C)
    limit = options.iteration_limit()
    if limit != 0:
        require_enough_data(problem, psi if mapping.is_plain else mapping.psi)
    thetas: list[Array] = []

    def report(iteration: int, cost: float, kernel: Array) -> None:
        if options.disp == "iter":
            print(f"{iteration:3d}: f0 = {cost:15.10e}", flush=True)

    def report_kernel(iteration: int, cost: float, kernel: Array) -> None:
        del thetas[iteration:]
        thetas.append(mapping.coordinates(kernel))
        report(iteration, cost, kernel)

    result: Result | None = None
    if not mapping.is_plain or (
        method != "auto" and not problem.is_complex and has_spare_elements(problem, psi)
    ):
        weight = _read_penalty(problem, opt) if method in ("reg", "fminunc") else None
        descend = partial(orthonormality.descend_mapped, mapping, weight, thetas, problem, psi)
        settings = Settings(max_iterations=limit, callback=report)
        try:
            result = solve_by(descend, problem, settings, legacy_start(problem, options))
        except Infeasible:
            if not mapping.is_plain or limit == 0:
                raise InputError(
                    "weights", "the fixed elements are infeasible for the starting kernel"
                ) from None
    if result is None:
        settings = Settings(max_iterations=limit, callback=report_kernel)
        result = solve_problem(problem, settings, kernel0=options.Rini, constraint=psi)
    options.announce(result.message)
    options.warn_unless_converged(result.status, result.iterations)
    return result.p, Info(
        Rh=result.kernel,
        fmin=result.cost,
        iter=result.iterations,
        iterations=result.iterations,
        time=time.perf_counter() - started,
        Th=np.array(thetas).T,
        F=result.history,
    )


def _read_penalty(problem: Problem, opt: dict[str, Any]) -> float:
    if "g" not in opt:
        return problem.squared_norm() or 1.0
    weight = as_number("opt.g", opt["g"])
    if not 0 < weight < np.inf:
        raise InputError("opt.g", f"must be a positive number, not {weight}")
    return min(max(weight / problem.weight_scale / problem.scale / problem.scale, 1e-100), 1e100)


def _read_map(problem: Problem, psi: Array | None, R0: Any, th2R: Any, C: Any) -> KernelMap:
    shape = problem.d, problem.rows
    offset = np.zeros(shape) if R0 is None else _as_kernel("opt.R0", as_matrix("opt.R0", R0), shape)
    function, equations = _read_function("th2R", th2R), _read_function("C", C)
    mapping = KernelMap(
        general_form(psi, *shape),
        offset,
        function and (lambda theta: _as_kernel("th2R", function(theta), shape)),
        equations and (lambda theta: equations(theta).ravel("F")),
    )
    if problem.is_complex and not mapping.is_plain:
        raise InputError("p", "must be real to go with th2R, C or opt.R0")
    return mapping


def _read_function(name: str, function: Any) -> Function | None:
    if is_absent(function):
        return None
    if not callable(function):
        raise InputTypeError(name, f"must be a function, not {type(function).__name__}")
    return lambda theta: np.array(as_array(name, function(theta.copy())))


def _as_kernel(name: str, value: Array, shape: tuple[int, int]) -> Array:
    if value.shape != shape and not (shape[0] == 1 and value.size == shape[1]):
        raise InputError(name, "must give a {}×{} kernel, not one of shape {}".format(*shape, value.shape))
    return value.reshape(shape)


@real_within_rounding
def slra_ext(
    tts: Any,
    p: Any,
    r: Any = None,
    w: Any = None,
    Rini: Any = None,
    phi: Any = None,
    psi: Any = None,
    opt: Any = None,
    th2R: Any = None,
    C: Any = None,
    s0: Any = None,
) -> tuple[Array, Info]:
    """Find a low-rank approximation with any affine structure Φ·(s0 + p(tts)), and any weights.

    Parameters
    ----------
    tts : array_like
        The position in p of each entry, counted from 1; 0 for none. `s2s` gives that of a mosaic.
    p : array_like
        The data. NaN is missing.
    r : int, optional
        The rank; by default one less than the number of rows.
    w : array_like, optional
        The weights: one for each element of p, or a square semidefinite matrix. By default all are 1.
    Rini : array_like, optional
        The kernel to start from.
    phi : array_like, optional
        The matrix Φ; by default the identity.
    psi : array_like, optional
        Restricts the kernel to R(θ), with vec(R)ᵀ = vec(opt.R0)ᵀ + θ·psi.
    opt : struct, optional
        `maxiter` and `disp`, as for `slra`, and `R0`. With `method` = "reg", the constraint R·Rᵀ = I
        becomes a penalty of weight `g`.
    th2R, C : callable, optional
        Functions of the vector θ that replace R(θ), and the constraint R·Rᵀ = I by C(θ) = 0.
        θ starts where the map by `psi` gives `Rini`.
    s0 : array_like, optional
        The offset: one number, or a matrix shaped as `tts`. By default it is zero.

    Returns
    -------
    ph : ndarray
        The approximation, as a vector.
    info : dict
        `Rh`, `fmin`, `iter`, `iterations`, `time`, and each iteration's θ (a column of `Th`) and cost (`F`).

    See Also
    --------
    slra_cy.Affine : The same structure, for `slra_cy.solve`.

    Examples
    --------
    A Hankel matrix of rank 1, given by its table:

    >>> from slra_cy.compat import slra_ext
    >>> ph, info = slra_ext([[1, 2, 3], [2, 3, 4]], [1.1, 2.9, 9, 27], 1)
    >>> print(ph.round(1))
    [ 1.  3.  9. 27.]
    """
    options = merge_options([opt], {"Rini": Rini, "psi": psi})
    with renamed(_NAMES):
        problem = Problem(p, _read_table(tts, phi, s0), None if is_absent(r) else r, legacy_weights(w, p))
        return solve_general(problem, options, th2R, C)


@real_within_rounding
def Mslra_ext(
    R: Any, tts: Any, p: Any, w: Any = None, bfs: Any = None, phi: Any = None, s0: Any = None
) -> tuple[float, Array]:
    """Compute the cost at a kernel R, and the nearest `ph` with R·Φ·(s0 + ph(tts)) = 0.

    `Mslra_ext` and `misfit_ext` are the same function.

    Parameters
    ----------
    R : array_like
        The kernel, with a column for each row of the structured matrix.
    tts, p, w, phi, s0
        As for `slra_ext`.
    bfs : array_like or sparse matrix, optional
        The matrix with vec(p(tts)) = bfs·p. It follows from `tts`, and so is only checked.

    Returns
    -------
    M : float
        The squared weighted distance from p to `ph`.
    ph : ndarray
        The approximation, as a vector.

    Examples
    --------
    >>> from slra_cy.compat import Mslra_ext
    >>> M, ph = Mslra_ext([[1, -1]], [[1, 2], [2, 3]], [1, 2, 6])
    >>> print(f"{M:.4f}", ph.round(6))
    14.0000 [3. 3. 3.]
    """
    with renamed({**_NAMES, "kernel0": "R"}):
        structure = _read_table(tts, phi, s0)
        data = as_array("p", p, allow_complex=True)
        if not is_absent(bfs):
            _require_basis(bfs, tts, data.size)
        kernel = as_matrix("R", R, allow_complex=True)
        rows = structure.shape(data.size)[0]
        d = 1 if kernel.shape == (rows, 1) else min(len(kernel), rows)
        problem = Problem(
            data + 0j if np.iscomplexobj(kernel) else data, structure, rows - d, legacy_weights(w, data)
        )
        kernel = problem.checked_kernel("kernel0", kernel)
        try:
            result = solve_by(
                partial(descend_by, DEFAULT, problem, None), problem, Settings("quick", 0), kernel
            )
        except Infeasible:
            raise InputError(
                "w", "the fixed elements are infeasible: no ph that keeps them has this R"
            ) from None
    return result.cost, result.p


misfit_ext = Mslra_ext


def _read_table(tts: Any, phi: Any, s0: Any) -> Structure:
    table = as_matrix("tts", tts)
    if not is_absent(s0) and np.size(s0) == 1:
        s0 = np.full(table.shape, as_matrix("s0", s0, allow_complex=True).item())
    return read_structure(fields("tts", {"tts": table, "phi": phi, "S0": s0}))


def _require_basis(bfs: Any, tts: Any, size: int) -> None:
    basis = _read_table(tts, None, None).affine(size)[1]
    given = bfs if hasattr(bfs, "tocsr") else as_array("bfs", bfs)
    if given.shape != basis.shape or abs(basis - given).max() != 0:
        raise InputError("bfs", "must be empty, or the matrix with vec(p(tts)) = bfs·p")
