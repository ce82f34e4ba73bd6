"""What the caller of `fit_system` must know before trusting its model."""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...checks import Array
from ...solvers.systems.forms import Wishes
from ...solvers.systems.judge import Judge
from ...solvers.systems.plant import Fit, Plant, Start
from ...solvers.systems.selection import MOST_GROWTH, Choice
from ...solvers.systems.solution import is_excited
from .measurements import Measurements

_SLOWEST = 3  # records: a time constant beyond this leaves the gain to guesswork
_MANY = 50  # values, of which one has half the squared error only if it is five standard deviations out
_MOST_GLITCHES, _DWARFS = 5, 3.0  # how many are sought; and in ranges of the others, how far out one is
_NOTHING = 0.9  # of the outputs' variance: a model that leaves more has a fit of under 5%
_DEPENDENT = 1e-6  # of an input's spread: what a logger's rounding leaves of one that follows from others
_SAMPLES = 2**12  # of an input, in which its frequencies are counted
_FEWEST_BEFORE = 5  # samples before a step, in which a slope can be seen
_MOVING, _SURE = 0.02, 4.0  # a change there counts from this share of the response, and times the noise


def remarks(wishes: Wishes, choice: Choice) -> Iterator[str]:
    """For the summary."""
    if wishes.order is None:
        yield "the order was chosen from the data"
    if choice.is_held:
        yield "the data do not show so many states; a spare one was kept from following the noise"
    if not choice.fit.form.is_shared:
        yield "each experiment has an offset of its own; the operating point is their mean"


def plant_doubts(data: Measurements, plant: Plant, wishes: Wishes, choice: Choice) -> list[str]:
    """The warnings: at most one each on the inputs, the poles, the start and the residual."""
    found = (
        _of_inputs(data, plant, wishes, choice.fit),
        _of_poles(plant, choice),
        _of_start(plant, choice.fit),
        _of_residual(plant, choice.fit),
    )
    return list(filter(None, found))


def _of_inputs(data: Measurements, plant: Plant, wishes: Wishes, fit: Fit) -> str | None:
    if data.is_constant.all():
        text = "u never changes, so it is taken to have stepped from zero at the first sample"
        return None if wishes.trends == (0,) else text
    if data.is_constant.any():
        return f"input {data.is_constant.argmax() + 1} never changes, so the data do not show its effect"
    if np.linalg.matrix_rank(np.atleast_2d(np.cov(plant.u.T)), _DEPENDENT**2) < plant.inputs:
        return "one input follows from the others, so the data do not tell their effects apart"
    if not is_excited(plant, fit) or _has_few_lines(plant, len(fit.table)):
        return (
            "the inputs do not excite a model of this order, so others fit as well, with other gains. "
            "They have too few frequencies"
        )
    return None


def _has_few_lines(plant: Plant, order: int) -> bool:
    """Whether an input is so few sinusoids that a model of this order fits any plant's response to them."""
    if len(plant.edges) > 2 or plant.is_step_test or len(plant.u) < 4 * (depth := 2 * order + 3):
        return False
    windows = sliding_window_view(np.diff(plant.u[:_SAMPLES], axis=0), depth, axis=0).transpose(1, 0, 2)
    values = np.linalg.svd(windows, compute_uv=False)
    ranks = np.count_nonzero(values > _DEPENDENT * values[:, :1], axis=1)
    changes = np.count_nonzero(windows[:, :, 0], axis=1)
    return bool(((ranks > 1) & (ranks < depth) & (2 * changes > windows.shape[1])).any())


def _of_poles(plant: Plant, choice: Choice) -> str | None:
    if choice.unusable is not None:
        return (
            f"a model with a pole of modulus {abs(choice.unusable).max():.3g} fits far better than this "
            "stable one, but cannot be simulated. If the plant is unstable and under feedback, give "
            "stable=False; else check that the outputs do not lead the inputs"
        )
    if -plant.decay(choice.fit) > MOST_GROWTH * (1 + 1e-6):
        return "the model is so unstable that a simulation of the record diverges, though the trajectory fits"
    if plant.longest * abs(1 - choice.fit.poles).min(initial=1) < 1 / _SLOWEST:
        return (
            "a pole is slower than the record can show, so the static gain is not determined. "
            "The plant may integrate; if it drifts, give drift=True"
        )
    return None


def _of_start(plant: Plant, fit: Fit) -> str | None:
    """The gain of a single step is counted from the level before it."""
    is_one_step = len(plant.edges) == 2 and plant.is_step_test and len(plant.steps) == 1
    if not is_one_step or fit.form.start is not Start.STEADY:
        return None
    before = plant.steps[0]
    if not plant.known[: before + min(fit.form.delays) + 1].any(axis=0).all():
        return "an output is not known before the step, so its gain rests on an extrapolation"
    if before < _FEWEST_BEFORE or not plant.known[:before].all():
        return None
    residual, times = plant.residual(fit), np.linspace(-0.5, 0.5, before)
    least = np.maximum(_MOVING * np.ptp(plant.filled, axis=0), _SURE * residual[before:].std(axis=0))
    is_moving = (abs(times @ residual[:before]) / (times @ times) > least).any()
    return "the outputs were still moving before the step, which biases the gain" if is_moving else None


def _of_residual(plant: Plant, fit: Fit) -> str | None:
    if Judge(plant).is_exact(fit):
        return None
    if (place := _glitch(plant, fit)) is not None:
        t, i = divmod(place, plant.outputs)
        return (
            f"a few samples are far out, above all sample {t + 1} of output {i + 1} (counted from 1, through "
            "all experiments), and sway the fit. If they are glitches, make them NaN"
        )
    if fit.cost > _NOTHING * np.sum((plant.filled - plant.means) ** 2):
        return "the inputs have almost no effect on the outputs that stands out from the noise"
    return None


def _glitch(plant: Plant, fit: Fit) -> int | None:
    """The worst of a few samples that have most of the error; or that dwarf the rest, and may be fitted."""
    if not (count := min(len(plant.y) // _MANY, _MOST_GLITCHES)):
        return None
    squares = plant.residual(fit).ravel() ** 2
    if 2 * np.partition(squares, -count)[-count:].sum() > fit.cost:
        return int(squares.argmax())
    excess = _excess(plant.filled, count)
    return int(excess.argmax()) if excess.max() > 0 >= _excess(plant.u, count).max() else None


def _excess(values: Array, count: int) -> Array:
    """Positive where a value is so many times farther out than the range of all but the `count` outermost."""
    low, high = np.partition(values, [count, -1 - count], axis=0)[[count, -1 - count]]
    return np.asarray(np.maximum(values - high, low - values) - _DWARFS * (high - low))
