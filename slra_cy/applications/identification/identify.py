"""The public entry point."""

import itertools
from functools import partial
from typing import Any

from numpy.typing import ArrayLike

from ...checks import Array, as_sample_time
from ...errors import InputError, NumericalError, warn
from ...models.statespace import System
from ...results import Callback, Result, ending, restate, warned
from ...solvers.kernel.constraint import orthonormal
from ...solvers.problem import Problem
from ...solvers.search import Settings, checked_settings, concluding
from ...solvers.solve import solve_problem
from ...status import Status
from .arguments import Names, names_of, read_data
from .doubts import doubts
from .experiments import Experiments
from .freedom import excited_rows, least_kernel, within
from .given_models import read_system
from .model import Model, fitted_fields
from .model_class import ModelClass
from .output_error import OutputError
from .poles import pole_polynomial, solve_with_poles
from .refinement import Refined, refined
from .starts import system_estimates

_UNEXCITED = (
    "the inputs do not excite a model of this lag, so other B and D fit as well. An input is constant or "
    "follows from the others, or is a step, impulse or sinusoid from the first sample on. If the system "
    "starts at rest, say so"
)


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
    dt: float = 1.0,
    effort: str = "normal",
    max_iterations: int | None = None,
    starts: int = 1,
    seed: Any = 0,
    callback: Callback | None = None,
    workers: int | None = None,
) -> Model:
    """Find the linear time-invariant system that has a trajectory nearest to the data.

    Every variable is taken to be noisy unless it is `exact`, and no offset is removed. The answer is the best
    from several starting points. It need not be stable: for a plant to be simulated, use `fit_system`.

    Parameters
    ----------
    w : array_like, DataFrame, or a list of them
        Samples × variables, inputs first, with NaN for a missing sample. Several experiments are a list of
        arrays, which may differ in length, or a samples × variables × experiments array. DataFrames are
        matched by the names of their columns.
    inputs : int
        How many of the variables are inputs. With 0, the outputs share one scalar recurrence.
    lag : int
        How many past samples the model uses. Its order is lag × outputs.
    order : int, optional
        A lower order. The model is then reduced by balancing, and fitted again at that order. With no
        inputs, it is the order of the recurrence.
    exact : "inputs" or list of int, optional
        The variables without noise, counted from 0; or a list of such lists, one an experiment.
    initial : 0 or array_like, optional
        0 if the system starts at rest, or the lag × variables exact samples before the data; or a list of
        these and None, one an experiment. By default the initial state is fitted.
    weights : array_like, optional
        Inverse noise variances: one a variable, variables × experiments, or in the form of `w`. By default
        they are equal, so give them if the variables have different units.
    poles : array_like, optional
        Poles that the model must have, in discrete time. A complex pole brings its conjugate.
    start : model or array_like, optional
        A first estimate: a `Model`, a discrete-time system of SciPy or python-control, or a kernel.
    dt : float, default 1
        The time between samples, for the model to keep.
    effort, max_iterations, starts, seed, callback, workers
        As for `solve`.

    Returns
    -------
    Model
        With `A`, `B`, `C`, `D`, `kernel`, `poles`, `trajectory`, `initial_states`, `cost` and `fit`.

    Raises
    ------
    InputError
        If an argument cannot be used, the samples are too few, or the best fit has no input/output model,
        as when an output leads an input.

    Warns
    -----
    ConvergenceWarning
        If the result has not converged.
    UserWarning
        If the inputs do not excite the model, the model cannot reproduce its fit by simulation, or a
        variable is swamped by another's units.

    See Also
    --------
    fit_system : A model to simulate, with its order, delays and operating point found from the data.
    search_lags : The choice of `lag`.

    References
    ----------
    - K. Usevich and I. Markovsky, "Software package for mosaic-Hankel structured low-rank approximation".
    - I. Markovsky and K. Usevich, "Software for weighted structured low-rank approximation",
      *J. Comput. Appl. Math.* 256 (2014), 278–292.

    Examples
    --------
    The system y(t) = 0.5·y(t − 1) + u(t − 1), with noise on both its input and its output:

    >>> import numpy as np
    >>> from scipy.signal import lfilter
    >>> from slra_cy import identify
    >>> rng = np.random.default_rng(0)
    >>> u = rng.standard_normal(400)
    >>> w = np.column_stack([u, lfilter([0, 1], [1, -0.5], u)]) + rng.normal(0, 0.02, (400, 2))
    >>> model = identify(w, inputs=1, lag=1)
    >>> print(model.poles.round(2), model.gain.round(1))
    [0.5] [[2.]]
    """
    data, step = read_data(w, inputs, weights, exact), as_sample_time("dt", dt)
    settings = checked_settings(effort, max_iterations, seed, callback, starts, workers)
    model = identify_experiments(
        data, inputs, lag, settings, order=order, initial=initial, poles=poles, start=start
    )
    model.dt = step
    name_variables(model, names_of(data.given))
    for doubt in doubts(model, data):
        warn(doubt)
    return warned(model)


def name_variables(model: Model, names: Names) -> None:
    """Give it the labels of the data, if they have any."""
    if names is not None:
        model.input_names, model.output_names = names[: model.inputs] or None, names[model.inputs :]


def identify_experiments(
    data: Experiments,
    inputs: Any,
    lag: Any,
    settings: Settings,
    *,
    order: Any = None,
    initial: Any = None,
    poles: Any = None,
    start: Any = None,
) -> Model:
    """`identify` for checked data."""
    models = ModelClass(data, inputs, lag, order, initial)
    settings, conclude = concluding(settings)
    factor = pole_polynomial([] if poles is None else poles, models)
    try:
        problem = Problem(*models.problem(known=len(factor) - 1))
        best = _best(models, problem, factor, start, settings)
    except InputError as error:
        raise type(error)(
            {"p": "w", "kernel0": "start", "m": "lag"}.get(error.argument, error.argument), error.cause
        ) from None
    fit, result = best
    if result.status is Status.UNDETERMINED:
        restate(result, Status.OPEN_GAPS)
    kernel = _kernel(models, fit.system, result)
    conclude(result.iterations, fit.cost, kernel)
    return Model(
        **fit.system._asdict(),
        kernel=kernel,
        lag=int(lag),
        iterations=result.iterations,
        history=result.history,
        attempts=result.attempts,
        **ending(result.status, message=result.message),
        **fitted_fields(fit, models.data),
    )


def _best(models: ModelClass, problem: Problem, factor: Array, start: Any, settings: Settings) -> Refined:
    """By the search over kernels, and where it applies by that over state space."""
    kernel = None if start is None else models.kernel_of("start", start)
    given = None if start is None else read_system("start", start)
    excited = excited_rows(models, problem) if start is None else None
    core = OutputError.of(models, settings, start is None) if excited is None else None
    if core is not None and len(factor) == 1 and (alone := core.alone(given)) is not None:
        return alone
    descend = partial(_without_poles, models, problem, kernel, excited, core)
    if len(factor) > 1:
        result = solve_with_poles(problem, models, factor, kernel, excited, settings, descend)
    else:
        try:
            result = descend(settings)
        except NumericalError:
            if core is None or (instead := core.instead(given)) is None:
                raise
            return instead
    if start is None or result.iterations:
        models.require_proper(result.kernel)
    best = Refined(models.fit(result.kernel, result.p, result.cost), result)
    if excited is not None:
        warn(_UNEXCITED)
    if excited is not None or len(factor) > 1 or result.status is Status.STOPPED:
        return best
    if models.is_relaxed:
        best = refined(models, *best, given, settings)
    return best if core is None or best.status is Status.STOPPED else core.improved(best, given)


def _kernel(models: ModelClass, system: System, result: Result) -> Array:
    if models.is_reduced:
        return system.shortest_kernel()
    return orthonormal(models.kernel_of("model", system)) if models.is_relaxed else result.kernel


def _without_poles(
    models: ModelClass,
    problem: Problem,
    start: Array | None,
    excited: Array | None,
    core: OutputError | None,
    settings: Settings,
) -> Result:
    """The search, in which a lower cost counts only with a proper model."""
    result = solve_problem(
        problem,
        settings,
        kernel0=start,
        constraint=within(excited, models),
        estimates=itertools.chain(system_estimates(models, problem, settings), core.starts() if core else ()),
        admits=models.is_proper,
    )
    is_exact = result.cost / (problem.cost_scale or 1) <= problem.exact_cost()
    if start is None and is_exact and result.status is not Status.STOPPED:
        kernel = least_kernel(models, problem, result.p / problem.scale)
        result.kernel = result.kernel if kernel is None else kernel
    return result
