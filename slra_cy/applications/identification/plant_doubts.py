"""What the caller of `fit_system` must know before trusting its model."""

from collections.abc import Iterator

from ...solvers.systems.forms import Wishes
from ...solvers.systems.judge import Judge
from ...solvers.systems.plant import Fit, Plant
from ...solvers.systems.selection import MOST_GROWTH, Choice
from ...solvers.systems.solution import is_excited
from .measurements import Measurements

_SLOWEST = 3  # records: a time constant beyond this leaves the gain to guesswork
_MANY = 50  # values, of which one has half the squared error only if it is five standard deviations out


def remarks(wishes: Wishes, choice: Choice) -> Iterator[str]:
    """For the summary."""
    if wishes.order is None:
        yield "the order was chosen from the data"
    if choice.is_held:
        yield "the data do not show so many states; a spare one was kept from following the noise"
    if not choice.fit.form.is_shared:
        yield "each experiment has an offset of its own; the operating point is their mean"


def plant_doubts(data: Measurements, plant: Plant, wishes: Wishes, choice: Choice) -> Iterator[str]:
    """The warnings."""
    growth = -plant.decay(choice.fit)
    is_constant = data.is_constant
    if is_constant.all():
        if wishes.trends != (0,):
            yield "u never changes, so it is taken to have stepped from zero at the first sample"
    elif is_constant.any():
        yield f"input {is_constant.argmax() + 1} never changes, so the data do not show its effect"
    elif not is_excited(plant, choice.fit):
        yield (
            "the inputs do not excite a model of this order, so other B and D fit as well: one follows from "
            "the others, or has too few frequencies"
        )
    if choice.unusable is not None:
        yield (
            f"a model with a pole of modulus {abs(choice.unusable).max():.3g} fits far better than this "
            "stable one, but cannot be simulated. If the plant is unstable and under feedback, give "
            "stable=False; else check that the outputs do not lead the inputs"
        )
    elif growth > MOST_GROWTH * (1 + 1e-6):
        yield "the model is so unstable that a simulation of the record diverges, though the trajectory fits"
    elif plant.longest * abs(1 - choice.fit.poles).min(initial=1) < 1 / _SLOWEST:
        yield (
            "a pole is slower than the record can show, so the static gain is not determined. "
            "The plant may integrate; if it drifts, give drift=True"
        )
    if (spike := _spike(plant, choice.fit)) is not None:
        yield (
            "sample {} of output {} (counted from 1, through all experiments) has most of the error. "
            "If it is a glitch, make it NaN".format(*spike)
        )
    elif not (len(choice.fit.table) or choice.fit.form.feedthrough):
        yield "the inputs have no effect on the outputs that stands out from the noise"


def _spike(plant: Plant, fit: Fit) -> tuple[int, int] | None:
    if plant.count < _MANY or Judge(plant).is_exact(fit):
        return None
    squares = plant.residual(fit) ** 2
    t, i = divmod(int(squares.argmax()), plant.outputs)
    return (t + 1, i + 1) if 2 * squares[t, i] > fit.cost else None
