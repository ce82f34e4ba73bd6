"""The public entry point for a plant that is to be simulated."""

import contextlib
import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg

from ...blas import single_threaded_blas
from ...checks import Array, as_array, as_choice, as_integer, as_sample_time
from ...errors import InputError, NumericalError, warn
from ...labels import sample_time
from ...results import Callback, ending, warned
from ...solvers.search import checked_settings, concluding
from ...solvers.systems.forms import Wishes
from ...solvers.systems.plant import Plant, Start
from ...solvers.systems.selection import select
from ...solvers.systems.solution import Solution, solution
from .experiments import is_list, transposition_hint
from .measurements import Given, Measurements, read_measurements
from .model import Model, Simulated
from .plant_doubts import plant_doubts, remarks
from .simulation import OperatingPoint


def fit_system(
    u: Any,
    y: Any,
    order: int | None = None,
    dt: float | None = None,
    delay: ArrayLike | None = None,
    offset: bool | None = None,
    drift: bool | None = False,
    feedthrough: bool | None = None,
    stable: bool | None = None,
    *,
    effort: str = "normal",
    max_iterations: int | None = None,
    seed: Any = 0,
    callback: Callback | None = None,
) -> Model:
    """Find the linear model whose simulation is nearest to a plant's outputs.

    Give the data as they were measured: their units do not matter, and their means must not be removed. The
    inputs are taken to be exact. Whatever is None is chosen from the data, and the model reports it.

    Parameters
    ----------
    u, y : array_like, Series or DataFrame, or lists of them
        The inputs and the outputs, as samples × variables. A list holds several experiments. NaN is a missing
        output, and no input may be missing. DataFrames are matched by the names of their columns.
    order : int, optional
        The number of states, besides the delays.
    dt : float, optional
        The time between samples. By default it is the step of a pandas index, in seconds if that holds
        dates or times; or else 1.
    delay : int or array_like, optional
        The dead time in samples: one for all inputs, or one for each, with None or NaN for those to be found.
    offset : bool, optional
        Whether the outputs have a constant added, as they do around any operating point.
    drift : bool or None, default False
        Whether they also have a straight line in time added.
    feedthrough : bool, optional
        Whether a delayed input acts at once, through D.
    stable : bool, optional
        True keeps every pole inside the unit circle, and False leaves them free. By default a pole may grow
        only if that halves the cost, and the record can still be simulated.
    effort, max_iterations, seed, callback
        As for `solve`. The callback's third argument is the poles.

    Returns
    -------
    Model
        With `gain`, `poles`, their `errors`, `delay`, `operating_point`, `simulate`, `step_response` and
        `frequency_response`. Printed, it is a summary.

    Raises
    ------
    InputError
        If an argument cannot be used, or the samples are too few for the order.
    NumericalError
        If no model has a simulation that stays finite.

    Warns
    -----
    ConvergenceWarning
        If the result has not converged.
    UserWarning
        If the data leave the gain undetermined, or ask for a model that cannot be simulated.

    See Also
    --------
    identify : For noisy or missing inputs, known poles, or a system with no inputs.
    fit_exponentials : For a free response.

    Examples
    --------
    A step test: a heater goes from 30% to 50%, and the temperature follows with a gain of 0.7, a pole at
    0.9 and a delay of 4 samples.

    >>> import numpy as np
    >>> from slra_cy import fit_system
    >>> t = np.arange(120)
    >>> heater = np.where(t < 20, 30, 50)
    >>> temperature = 35 - 14 * 0.9 ** np.maximum(t - 24, 0) + np.random.default_rng(0).normal(0, 0.02, 120)
    >>> model = fit_system(heater, temperature)
    >>> print(model.order, model.gain.round(2), model.poles.round(2), model.delay)
    1 [[0.7]] [0.9] [4]

    The model takes and gives the plant's own units. At 80% the temperature would settle at 56:

    >>> print(model.simulate(np.full(100, 80))[-1].round())
    [56.]
    """
    data, given = read_measurements(u, y)
    if len(data.y) < 2:
        raise InputError("y", f"has one sample{transposition_hint([data.y])}")
    step = _sample_time(given) if dt is None else as_sample_time("dt", dt)
    choices = {"offset": offset, "drift": drift, "feedthrough": feedthrough, "stable": stable}
    wishes, idle = _wishes(
        data, order, delay, **{name: as_choice(name, each) for name, each in choices.items()}
    )
    settings, conclude = concluding(checked_settings(effort, max_iterations, seed, callback))
    per_input, per_output = data.spreads()
    plant = Plant((data.u - idle) / per_input, data.y / per_output, data.edges)
    with single_threaded_blas() if plant.y.size > 500 else contextlib.nullcontext():
        choice = select(plant, wishes, settings)
    fit, form = choice.fit, choice.fit.form
    if fit.cost == math.inf:
        raise NumericalError("y", "gives no model whose simulation stays finite")
    found = _about_steady_state(plant, solution(plant, fit.table, form), form.start, form.trend)
    system = found.system.in_units(per_input, per_output)
    fitted, (offsets, rises) = found.fitted * per_output, found.trends.mean(axis=0).T * per_output
    cost, percent = data.after(form.skipped).distance(fitted, per_output)
    kernel, doubts = system.shortest_kernel(), plant_doubts(data, plant, wishes, choice)
    notes = (*remarks(wishes, choice), *doubts)
    model = Model(
        *system,
        kernel=kernel,
        lag=kernel.shape[1] // (system.inputs + system.outputs) - 1,
        trajectory=given.side_by_side(data, fitted),
        initial_states=found.states.T,
        cost=cost,
        fit=percent,
        iterations=fit.iterations,
        history=fit.history,
        attempts=choice.attempts,
        dt=step,
        delay=np.array(form.delays),
        operating_point=OperatingPoint(found.level * per_input + idle, offsets),
        drift=rises / step,
        initial=form.start.value,
        input_names=given.names[0],
        output_names=given.names[1],
        _data=data,
        _simulated=Simulated(fitted, form.trend, form.is_shared, form.skipped, notes),
        **ending(fit.status),
    )
    conclude(model.iterations, model.cost, model.poles)
    for doubt in doubts:
        warn(doubt)
    return warned(model)


def _sample_time(given: Given) -> float:
    """That of the indices which have one."""
    found = [
        (sample_time(name, part), name)
        for name, data in zip("uy", given, strict=True)
        for part in (data if is_list(data) else [data])
    ]
    timed = [each for each in found if each[0] != 1] or found
    if max(timed)[0] > 1.01 * min(timed)[0]:
        raise InputError(
            timed[-1][1],
            f"the indices have steps from {min(timed)[0]:.6g} to {max(timed)[0]:.6g}; resample them",
        )
    return timed[0][0]


def _wishes(
    data: Measurements,
    order: Any,
    delay: Any,
    offset: bool | None,
    drift: bool | None,
    feedthrough: bool | None,
    stable: bool | None,
) -> tuple[Wishes, Array]:
    """The caller's choices; and the level of each input that never moves, whose effect is then an offset."""
    if drift and offset is False:
        raise InputError("drift", "needs an offset: a drift has no time at which it is known to be zero")
    if not data.u.any():
        raise InputError("u", "is zero throughout; for a free response use fit_exponentials")
    if np.isnan(data.y).all(axis=0).any():
        raise InputError("y", f"has no known sample of output {np.isnan(data.y).all(axis=0).argmax() + 1}")
    is_constant = data.is_constant
    idle = data.u[0] * is_constant * (offset is not False and not is_constant.all())
    fewest = 2 if drift else int(offset or idle.any())
    most = 0 if offset is False else 1 if drift is False else 2
    wishes = Wishes(
        None if order is None else as_integer("order", order),
        tuple(
            0 if each is None and not (u - level).any() else each
            for each, u, level in zip(_delays(delay, data), data.u.T, idle, strict=True)
        ),
        tuple(range(fewest, most + 1)),
        # A step at the first sample cannot tell a jump from an offset.
        False if is_constant.all() and feedthrough is None and offset is not False else feedthrough,
        stable,
        Start.REST if is_constant.all() else None,
    )
    _require_samples(data, wishes)
    return wishes, idle


def _delays(delay: Any, data: Measurements) -> list[int | None]:
    count, longest = data.u.shape[1], int(np.diff(data.edges).max())
    listed = (
        [math.nan if each is None else each for each in delay] if isinstance(delay, list | tuple) else delay
    )
    values = as_array("delay", math.nan if delay is None else listed).ravel()
    if values.size not in (1, count):
        raise InputError(
            "delay", f"must be one number, or one for each of the {count} inputs, not {values.size}"
        )
    delays = [None if math.isnan(each) else as_integer("delay", each) for each in values.tolist()]
    if any(each is not None and each >= longest for each in delays):
        raise InputError("delay", f"must be a number of samples, less than the record's {longest}")
    return delays * (count // len(delays))


def _require_samples(data: Measurements, wishes: Wishes) -> None:
    """As many as the richest form has parameters."""
    (count, p), m, experiments = data.y.shape, data.u.shape[1], len(data.edges) - 1
    n, known = wishes.order or 0, int(np.count_nonzero(~np.isnan(data.y)))
    needed = n * (m + p + experiments) + p * (
        m * (wishes.feedthrough is not False) + max(wishes.trends) * experiments
    )
    if known < max(needed, 2):
        what = "any model" if wishes.order is None else f"a model of order {n}"
        hint = transposition_hint([data.y]) if count < p else transposition_hint([data.u])
        raise InputError("y", f"has {known} known values, but {what} needs at least {max(needed, 2)}{hint}")


def _about_steady_state(plant: Plant, found: Solution, start: Start, trend: int) -> Solution:
    """With the variables counted from the first steady state, or from the one nearest to the data's means.

    For a plant that integrates, the mean input is no steady state, and its offset may be enormous.
    """
    A, B, C, D = found.system
    n = len(A)
    if start is Start.STEADY:
        shift = np.append(found.states[0], plant.u[0] - found.level)
    elif start is Start.FREE and trend:
        steady = linalg.null_space(np.hstack([A - np.eye(n), B]), rcond=1e-15) if n else np.eye(plant.inputs)
        middle = found.trends.mean(axis=0) @ [1, plant.times.mean()]
        wanted = np.append(np.zeros(plant.inputs), plant.means - middle)
        shift = (
            steady
            @ np.linalg.lstsq(np.vstack([steady[n:], np.hstack([C, D]) @ steady]), wanted, rcond=1e-14)[0]
        )
    else:
        return found
    trends = found.trends.copy()
    trends[:, :, 0] += C @ shift[:n] + D @ shift[n:]
    return found._replace(level=found.level + shift[n:], trends=trends, states=found.states - shift[:n])
