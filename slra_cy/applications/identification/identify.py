"""The public entry point."""

import warnings
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...checks import Array, InputError
from ...models.statespace import System
from ...results import Callback, Result, is_settled
from ...solvers.kernel.constraint import orthonormal
from ...solvers.problem import Problem
from ...solvers.solve import solve_problem
from .arguments import read_data
from .experiments import Experiments
from .freedom import excited_rows, least_kernel, within
from .given_models import read_system
from .model import Model, fitted_fields, outgrows
from .model_class import ModelClass
from .poles import pole_polynomial, solve_with_poles
from .refinement import deserves_more, from_other_starts, is_exact, refined
from .starts import start_from_past

_UNEXCITED = (
    "the inputs do not excite a model of this lag, so other B and D fit as well. An input is constant or "
    "follows from the others, or is a step, impulse or sinusoid from the first sample on. If the system "
    "starts at rest, say so"
)
_UNDETERMINED = "converged: the model is at a minimum, but the data do not determine every missing sample"


def identify(
    w: Any,
    inputs: int,
    lag: int,
    *,
    order: int | None = None,
    exact: Any = None,
    initial: Any = None,
    weights: Any = None,
    poles: ArrayLike | None = None,
    start: Any = None,
    max_iterations: int | None = None,
    starts: int = 1,
    seed: Any = 0,
    callback: Callback | None = None,
    workers: int | None = None,
) -> Model:
    """Find the linear time-invariant system that has a trajectory nearest to the data.

    Every variable is taken to be noisy unless it is `exact`. The answer is a local minimum.

    Parameters
    ----------
    w : array_like, DataFrame, or a list of them
        Samples × variables, inputs first, with NaN for a missing sample. Several experiments are a list of
        arrays, which may differ in length, or a samples × variables × experiments array.
    inputs : int
        How many of the variables are inputs. With 0, the outputs share one scalar recurrence.
    lag : int
        How many past samples the model uses. Its order is lag × outputs.
    order : int, optional
        A lower order, reached by balanced reduction and then a descent at that order. With no inputs,
        the order of the recurrence.
    exact : "inputs", or column numbers, optional
        The variables without noise, counted from 0; or a list of such lists, one an experiment.
    initial : 0 or array_like, optional
        0 if the system starts at rest, or the lag × variables exact samples before the data; or a list of
        these and None, one an experiment.
    weights : array_like, optional
        Inverse noise variances: one a variable, variables × experiments, or in the form of `w`.
    poles : array_like, optional
        Poles that the model must have. A complex pole brings its conjugate.
    start : model or array_like, optional
        A `Model`, a discrete-time system of SciPy or python-control, or a kernel. Without it, a
        small problem is also started from a subspace estimate and from other lags.
    max_iterations, starts, seed, callback, workers
        As for `solve`.

    Returns
    -------
    Model
        With `A`, `B`, `C`, `D`, `kernel`, `poles`, `trajectory`, `initial_states`, `cost` and `fit`.

    Raises
    ------
    InputError
        If an argument cannot be used, the samples are too few, or the kernel has no proper model.

    Examples
    --------
    >>> u = np.random.default_rng(0).standard_normal(200)
    >>> y = scipy.signal.lfilter([0, 1], [1, -0.5], u)
    >>> identify(np.column_stack([u, y]), inputs=1, lag=1).poles.round(6)
    array([0.5])
    """
    data = read_data(w, inputs, weights, exact)
    model = identify_experiments(
        data,
        inputs,
        lag,
        order=order,
        initial=initial,
        poles=poles,
        start=start,
        max_iterations=max_iterations,
        starts=starts,
        seed=seed,
        callback=callback,
        workers=workers,
    )
    if start is None and outgrows(model, data):
        warnings.warn(
            f"the model has an unstable pole, of modulus {abs(model.poles[0]):.3g}, though the data do not "
            "grow, so its simulation will diverge. Unless the plant is unstable, try a shorter lag or a "
            "lower order",
            stacklevel=2,
        )
    return model


def identify_experiments(
    data: Experiments,
    inputs: Any,
    lag: Any,
    *,
    order: Any = None,
    initial: Any = None,
    poles: Any = None,
    start: Any = None,
    **options: Any,
) -> Model:
    """`identify` for checked data. The options are those of `solve_problem`."""
    models = ModelClass(data, inputs, lag, order, initial)
    factor = pole_polynomial([] if poles is None else poles, models)
    try:
        problem = Problem(*models.problem(known=len(factor) - 1))
        kernel = None if start is None else models.kernel_of("start", start)
        excited = excited_rows(models, problem) if start is None else None
        descend = partial(_without_poles, models, problem, kernel, excited)
        if len(factor) > 1:
            result = solve_with_poles(problem, models, factor, kernel, excited, options, descend)
        else:
            result = descend(options)
    except InputError as error:
        raise InputError(
            {"p": "w", "kernel0": "start", "m": "lag"}.get(error.argument, error.argument), error.cause
        ) from None
    if start is None or result.iterations:
        models.require_proper(result.kernel)
    fit = models.fit(result.kernel, result.p, result.cost)
    if excited is not None:
        warnings.warn(_UNEXCITED, stacklevel=3)
    elif models.is_relaxed and len(factor) == 1:
        given = None if start is None else read_system("start", start)
        fit, result = refined(models, fit, result, given, options.get("max_iterations"))
    if is_settled(result) and not result.converged:
        result.converged, result.message = True, _UNDETERMINED
    return Model(
        *fit.system,
        kernel=_kernel(models, fit.system, result),
        lag=int(lag),
        iterations=result.iterations,
        converged=result.converged,
        message=result.message,
        history=result.history,
        **fitted_fields(fit, models.data),
    )


def _kernel(models: ModelClass, system: System, result: Result) -> Array:
    if models.is_reduced:
        return system.shortest_kernel()
    return orthonormal(models.kernel_of("model", system)) if models.is_relaxed else result.kernel


def _without_poles(
    models: ModelClass, problem: Problem, start: Array | None, excited: Array | None, options: dict[str, Any]
) -> Result:
    """The descent from the start, or the best of those from our own starts."""
    psi, limit = within(excited, models), options.get("max_iterations")
    kernel = start_from_past(models, problem) if start is None else start
    # Under a constraint an infeasible random start is dropped, not handed to the factorization.
    is_guarded = psi is None and kernel is not start and options.get("starts") != 1
    constraint = np.eye(problem.rows) if is_guarded else psi
    result = solve_problem(problem, kernel0=kernel, constraint=constraint, **options)
    if start is None and deserves_more(result, limit):
        result = from_other_starts(models, problem, result, psi, limit)
        if is_exact(problem, result):
            kernel = least_kernel(models, problem, result.p / problem.scale)
            result.kernel = result.kernel if kernel is None else kernel
    return result
