"""Random calls. Each maker returns a function, its arguments by name, and a check of its result.

A check takes the result and whether the call printed that it converged.
"""

from functools import reduce

import numpy as np
from scipy import linalg, signal

import slra_cy
from slra_cy import compat
from slra_cy.solvers.kernel.fixed_chart import OPTIMIZERS
from slra_cy.solvers.solve import METHODS

from .problems import DATA, SCALES, STRUCTURES, harsh_trial, normal, pick, row_space, series
from .properties import (
    assert_distance,
    assert_solves,
    assert_solves_legacy,
    norm,
)

MOSAICS = STRUCTURES[:3]


def _sometimes(rng, share, **makers):
    return {name: make() for name, make in makers.items() if rng.random() < share}


def _matrix(rng, shape):
    kind = rng.random()
    if kind < 0.25:
        return np.eye(*shape)[:, rng.permutation(shape[1])]
    return normal(rng, shape) * (pick(rng, SCALES) if kind < 0.4 else 1)


def _kernel(rng, trial):
    return _matrix(rng, (trial.rows - trial.rank, trial.rows))


def _constraint(rng, trial):
    columns = trial.rows * pick(rng, [1, 1, trial.rows - trial.rank])
    return _matrix(rng, (rng.integers(1, columns + 1), columns))


def _data(rng, size, is_complex=False):
    values = series(rng, pick(rng, DATA[:2] * 3 + DATA), size, is_complex)
    return values * pick(rng, SCALES[:-1]) if rng.random() < 0.2 else values


def solve(rng):
    trial = harsh_trial(rng, MOSAICS * 2 + STRUCTURES)
    method = "auto" if rng.random() < 0.75 else pick(rng, list(METHODS))
    arguments = {"p": trial.p, "structure": trial.structure, "rank": trial.rank, "weights": trial.weights}
    arguments |= {
        "method": method,
        "max_iterations": None if rng.random() < 0.03 else pick(rng, [0, 1, 8, 20]),
    }
    arguments |= _sometimes(
        rng, 0.1, kernel0=lambda: _kernel(rng, trial), constraint=lambda: _constraint(rng, trial)
    )
    arguments |= _sometimes(
        rng,
        0.02,
        effort=lambda: "quick",
        starts=lambda: 2,
        seed=lambda: 1,
        callback=lambda: lambda i, f, R: i > 1,
    )

    def check(result, _):
        if result.converged:
            assert_solves(trial, result.p, result.kernel, result.cost)
            if "constraint" in arguments:
                psi = row_space(arguments["constraint"])
                rows = result.kernel.reshape(-1, psi.shape[1], order="F")
                assert norm(rows - rows @ psi.T @ psi) <= 1e-8 * norm(rows), "the constraint is broken"

    return slra_cy.solve, arguments, check


def structure(rng):
    """The constructors, whose arguments the other makers cannot spoil."""
    rows, p = int(rng.integers(1, 4)), _data(rng, rng.integers(1, 12))
    kind, arguments = pick(
        rng,
        [
            (pick(rng, [slra_cy.Hankel, slra_cy.Toeplitz]), {"rows": rows}),
            (
                slra_cy.MosaicHankel,
                {"m": [rows], "n": [p.size - rows + 1], "phi": _matrix(rng, (rows, rows))},
            ),
            (slra_cy.Affine, {"indices": rng.integers(p.size, size=(rows, 3)), "offset": None, "phi": None}),
        ],
    )

    def check(result, _):
        if result.converged:
            assert_distance(p, result.p, np.eye(p.size), result.cost)

    return lambda **given: slra_cy.solve(p, kind(**given), rows - 1, max_iterations=5), arguments, check


def _options(rng, trial):
    opt = {
        "disp": "final",
        "method": pick(rng, ["l", "auto", *OPTIMIZERS]),
        "maxiter": pick(rng, [0, 1, 20, 20]),
    }
    return opt | _sometimes(
        rng,
        0.08,
        Rini=lambda: _kernel(rng, trial),
        psi=lambda: _constraint(rng, trial),
        tol_m=lambda: pick(rng, [0, 0, 1e-3, 1e-300]),
        avoid_xi=lambda: 1,
        ls_correction=lambda: 1,
        maxx=lambda: 2.0,
        epsgrad=lambda: pick(rng, [0, 1]),
        epsrel=lambda: pick(rng, [0, 1]),
        step=lambda: pick(rng, [1e-300, 1]),
    )


def _legacy_check(trial, opt):
    return lambda result, converged: assert_solves_legacy(trial, *result, opt, converged)


def slra(rng):
    trial = harsh_trial(rng, MOSAICS * 6 + ("affine",), 0.05)
    opt = _options(rng, trial) | {"solver": rng.choice(["c", "m", "r"], p=[0.93, 0.06, 0.01]).item()}
    return compat.slra, {"p": trial.p, "s": trial.s, "r": trial.rank, "opt": opt}, _legacy_check(trial, opt)


def slra_mex_obj(rng):
    trial = harsh_trial(rng, MOSAICS * 6 + ("affine",), 0.01)
    opt = _options(rng, trial) | {"method": "l", "tol_m": 1e-6}
    commands = ["func", "grad", "getPh", "mhess", "optimize", "getRini", "getM", "residual", "jacobian"]
    command = pick(rng, commands)
    R = _kernel(rng, trial)
    operands = {"mhess": [R, _kernel(rng, trial)], "optimize": [opt], "getRini": [], "getM": []}.get(
        command, [R]
    )

    def call(p, s, r, command, operands, obj):
        handle = compat.slra_mex_obj("new", p, s, r)
        try:
            operands = operands if isinstance(operands, list) else [operands]
            result = compat.slra_mex_obj(command, handle if obj is None else obj, *operands)
            if command == "getPh":
                return result, compat.translate.Info(
                    Rh=R, fmin=compat.slra_mex_obj("func", handle, *operands)
                )
            return result
        finally:
            compat.slra_mex_obj("delete", handle)

    def check(result, converged):
        if command == "getPh" or converged:
            assert_solves_legacy(trial, *result, opt)

    arguments = {"p": trial.p, "s": trial.s, "r": trial.rank, "command": command, "operands": operands}
    return call, arguments | {"obj": None}, check


def other_solvers(rng):
    trial = harsh_trial(rng, STRUCTURES[:4])
    function = pick(
        rng, [compat.reg_slra, compat.slra_grass, compat.slra_mex_chp, compat.slra_fmincon, compat.slra_reg]
    )
    opt = {"disp": "final", "maxiter": 10, "max_inner_iter": 3}
    check = _legacy_check(trial, {"solver": "m"})
    if function is compat.slra_mex_chp:
        check = _legacy_check(trial, opt)
    return function, {"p": trial.p, "s": trial.s, "r": trial.rank, "opt": opt}, check


def slra_ext(rng):
    trial = harsh_trial(rng, ["affine"])
    opt = {"disp": "final", "maxiter": pick(rng, [0, 10]), "method": pick(rng, ["", "reg"])}
    arguments = {"tts": trial.s["tts"], "p": trial.p, "r": trial.rank, "w": trial.weights, "opt": opt}
    arguments |= {"phi": trial.s["phi"], "s0": trial.s["S0"]}
    arguments |= _sometimes(rng, 0.15, Rini=lambda: _kernel(rng, trial), psi=lambda: _constraint(rng, trial))
    return compat.slra_ext, arguments, _legacy_check(trial, {"solver": "m"})


def solve_global(rng):
    trial = harsh_trial(rng, complex_share=0.01)

    def check(result, _):
        assert result.lower_bound <= result.cost, "the bound is above the cost"
        if result.converged:
            assert_solves(trial, result.p, result.kernel, result.cost)

    arguments = {"p": trial.p, "structure": trial.structure, "rank": trial.rank, "weights": trial.weights}
    return slra_cy.solve_global, arguments | {"max_boxes": 20, "time_limit": 0.2}, check


def _record(rng):
    variables, lag = int(rng.integers(1, 4)), int(rng.integers(0, 3))
    length = rng.integers(1, 30)
    w = _data(rng, length * variables).reshape(variables, length).T.copy()
    if rng.random() < 0.2:
        w[rng.random(w.shape) < pick(rng, [0.05, 0.5])] = np.nan
    return w, int(rng.integers(variables)), lag


def _assert_trajectory(A, B, C, D, state, trajectory, size):
    """The outputs lie in the model's behaviour: over a few samples, they are its response from some state."""
    inputs, outputs = B.shape[1], []
    growth = (1 + norm(A)) ** 3 * (1 + norm(B)) * (1 + norm(C)) + norm(D)
    for u in trajectory[:3, :inputs]:
        outputs.append(C @ state + D @ u)
        state = A @ state + B @ u
    error = norm(outputs - trajectory[:3, inputs:])
    assert error <= 1e-6 * growth * size + 1e-318, "the trajectory is not the model's"


def identify(rng):
    w, inputs, lag = _record(rng)
    arguments = {"w": w, "inputs": inputs, "lag": lag, "max_iterations": 20}
    arguments |= _sometimes(
        rng,
        0.12,
        exact=lambda: "inputs",
        initial=lambda: 0,
        order=lambda: 1,
        poles=lambda: [pick(rng, [0, 1, 0.5j])],
        weights=lambda: rng.choice([1, 2, *SCALES], w.shape[1]),
    )

    def check(model, _):
        if model.converged:
            weights = np.ones(w.shape) * arguments.get("weights", 1)
            weights[:, : inputs * ("exact" in arguments)] = np.inf
            assert_distance(w.ravel(), model.trajectory.ravel(), np.diag(weights.ravel()), model.cost)
            size = norm(np.nan_to_num(w)) + norm(model.trajectory)
            _assert_trajectory(
                model.A, model.B, model.C, model.D, model.initial_states[:, 0], model.trajectory, size
            )

    return slra_cy.identify, arguments, check


def fit_system(rng):
    size, m, p = int(rng.integers(1, 60)), pick(rng, [1, 1, 2]), pick(rng, [1, 1, 2])
    u, y = (_data(rng, size * count).reshape(count, size).T.copy() for count in (m, p))
    if rng.random() < 0.5:
        y = pick(rng, [0, 0.01]) * y + signal.lfilter(
            [0, 1], [1, pick(rng, [-0.8, -1, -1.2])], u[:, :1], axis=0
        )
    if rng.random() < 0.3:
        y[rng.random(y.shape) < pick(rng, [0.05, 0.5])] = np.nan
    arguments = {"u": u, "y": y, "order": pick(rng, [None, None, 0, 1, 2, 3])}
    flags = dict.fromkeys(
        ["offset", "drift", "feedthrough", "stable"], lambda: pick(rng, [True, False, None])
    )
    arguments |= _sometimes(
        rng,
        0.15,
        dt=lambda: pick(rng, SCALES),
        delay=lambda: pick(rng, [0, 3]),
        effort=lambda: "quick",
        **flags,
    )

    def check(model, _):
        assert str(model) and model.step_response(5) and model.frequency_response([0])
        assert model.order == (model.order if arguments["order"] is None else arguments["order"])
        assert not arguments.get("stable") or abs(model.poles).max(initial=0) < 1 + 1e-6, "it is unstable"
        is_whole = model.initial != "free" or not model.delay.any()
        if model.converged and abs(model.poles).max(initial=0) < 1 and is_whole:
            fitted = model.trajectory[:, m:]
            error = norm(model.simulate(u, model.initial_states[:, 0]) - fitted)
            assert error <= 1e-5 * norm(fitted) + 1e-5 * norm(np.nan_to_num(y)), "it is no simulation"

    return slra_cy.fit_system, arguments, check


def ident(rng):
    w, inputs, lag = _record(rng)
    opt = {"disp": "final", "maxiter": 20, "tol_m": 0}
    opt |= _sometimes(rng, 0.15, exct=lambda: [1], wini=lambda: 0, ss=lambda: 0, n=lambda: 1)
    weights = np.ones(w.shape)
    weights[:, : "exct" in opt] = np.inf

    def check(cost, wh):
        if "n" not in opt:
            assert_distance(w.ravel(), wh.ravel(), np.diag(weights.ravel()), cost, 1e-5)

    if rng.random() < 0.6:
        arguments = {"w": w, "m": inputs, "ell": lag, "opt": opt}
        return compat.ident, arguments, lambda result, converged: converged and check(result[1].M, result[2])
    outputs = w.shape[1] - inputs
    n = lag * outputs
    shapes = {"A": (n, n), "B": (n, inputs), "C": (outputs, n), "D": (outputs, inputs)}
    system = {name: _matrix(rng, shape) for name, shape in shapes.items()}
    system = system if rng.random() < 0.5 else _matrix(rng, (outputs, w.shape[1] * (lag + 1)))
    return compat.misfit, {"w": w, "sys": system, "opt": opt}, lambda result, _: check(*result[:2])


def gcd(rng):
    is_complex, degree = rng.random() < 0.1, int(rng.integers(1, 3))
    given = [
        _data(rng, size, is_complex) for size in rng.integers(1, 6, rng.integers(2, 4)) + rng.integers(3)
    ]
    if rng.random() < 0.3:
        divisor = series(rng, pick(rng, DATA), degree + 1)
        given = [np.convolve(divisor, polynomial) for polynomial in given]
    choices = pick(rng, [[1.0], [1.0], [0.5, 2.0], [1, 1, 1, np.inf, 0], SCALES])
    weights = [rng.choice(choices, len(polynomial)) for polynomial in given]
    W, passed = np.diag(np.concatenate(weights)), weights if len(choices) > 1 else None

    def check(found, _):
        if found.converged:
            padded = [np.pad(a, (0, len(b) - len(a))) for a, b in zip(found.polynomials, given, strict=True)]
            assert_distance(np.concatenate(given), np.concatenate(padded), W, found.cost)
            products = np.concatenate([np.convolve(found.divisor, cofactor) for cofactor in found.cofactors])
            error = norm(products - np.concatenate(found.polynomials))
            assert error <= 1e-8 * (norm(products) + norm(np.concatenate(given))) + 1e-318, (
                "the divisor does not divide"
            )

    def check_legacy(result, converged):
        if converged:
            assert_distance(np.concatenate(given), np.concatenate(result[0]), W, result[1].fmin, 1e-5)

    if rng.random() < 0.5:
        method = pick(rng, ["auto", "auto", "divisor", "cofactor", "sylvester"])
        arguments = {"polynomials": given, "degree": degree, "weights": passed, "method": method}
        return slra_cy.approximate_gcd, arguments | {"max_iterations": 10}, check
    function = pick(rng, [compat.gcd_nls, compat.gcd_cofe, compat.gcd_syl, compat.gcd_nls_complex])
    opt = {"disp": "final", "maxiter": 10, "tol_m": 0}
    return function, {"p": given, "v": passed, "d": degree, "opt": opt}, check_legacy


def nearest_psd_toeplitz(rng):
    n = rng.integers(1, 6)
    F = linalg.toeplitz(_data(rng, n)) if rng.random() < 0.5 else _data(rng, n * n).reshape(n, n)
    rank = pick(rng, [None, int(rng.integers(n + 1))])

    def check(found, _):
        T, slack = found.matrix, 1e-9 * norm(F) + 1e-318
        assert_distance(F.ravel(), T.ravel(), np.eye(F.size), found.cost)
        values = np.linalg.eigvalsh(T)
        assert norm(T - linalg.toeplitz(T[0])) <= slack and values[0] >= -slack, "not semidefinite Toeplitz"
        assert rank is None or np.count_nonzero(values > slack) <= rank, "the rank is too high"

    method = pick(rng, ["sqp", "sqp", "sqp", "projections"])
    return slra_cy.nearest_psd_toeplitz, {"F": F, "rank": rank, "method": method, "max_iterations": 15}, check


def decompose_symmetric(rng):
    n, order, terms = rng.integers(1, 4), rng.integers(1, 5), int(rng.integers(1, 3))

    def composed(weights, vectors):
        return sum(
            w * reduce(np.multiply.outer, [v] * order) for w, v in zip(weights, vectors.T, strict=True)
        )

    vectors = series(rng, pick(rng, ["noise", "noise", "integers"]), n * terms, rng.random() < 0.1)
    tensor = composed(_data(rng, terms), vectors.reshape(n, terms))

    def check(found, _):
        error = norm(composed(found.weights, found.vectors) - tensor)
        slack = 1e-6 * error + 1e-12 * (norm(found.weights) + norm(tensor)) + 1e-150
        assert abs(np.sqrt(found.cost) - error) <= slack, "the cost is not the distance"

    return slra_cy.decompose_symmetric, {"tensor": tensor, "rank": pick(rng, [terms, terms, 1, 2])}, check


def fit_exponentials(rng):
    size, channels = int(rng.integers(1, 60)), pick(rng, [1, 1, 2])
    y = _data(rng, size * channels, rng.random() < 0.2).reshape(channels, size).T.copy()
    if rng.random() < 0.3:
        y[rng.random(y.shape) < pick(rng, [0.05, 0.5])] = np.nan
    arguments = {"y": y[:, 0] if channels == 1 else y, "rank": pick(rng, [None, 0, 1, 2, 3, 4])}
    arguments |= _sometimes(
        rng,
        0.15,
        dt=lambda: pick(rng, SCALES),
        weights=lambda: rng.choice([0, 1, 1, 2, 1e4], size),
        modes=lambda: pick(rng, ["stable", "undamped", "real"]),
        known_poles=lambda: pick(rng, [[1], [1, 1], [0], [0.5j], [-3]]),
        robust=lambda: True,
        noise_order=lambda: pick(rng, [1, 3]),
        effort=lambda: "quick",
    )

    def check(fit, _):
        assert str(fit) and fit.p.shape == arguments["y"].shape
        if not arguments.keys() & {"robust", "noise_order"}:
            weights = np.repeat(arguments.get("weights", np.ones(size)), channels).astype(float)
            assert_distance(y.ravel(), fit.p.ravel(), np.diag(weights), fit.cost)

    return slra_cy.fit_exponentials, arguments, check


SHARES = {
    solve: 32,
    slra: 38,
    slra_mex_obj: 18,
    structure: 3,
    fit_exponentials: 3,
    identify: 2,
    fit_system: 2,
    ident: 2,
    gcd: 2,
    slra_ext: 1,
    other_solvers: 0.7,
    nearest_psd_toeplitz: 0.7,
    solve_global: 0.3,
    decompose_symmetric: 0.3,
}
