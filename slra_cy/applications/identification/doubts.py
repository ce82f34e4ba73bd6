"""What the caller of `identify` must know before trusting its model."""

from collections.abc import Iterator

import numpy as np

from ...checks import Array
from ...solvers.systems.plant import FEW_STEPS
from .experiments import Experiments
from .model import Model

_GROWN = 3.0  # times as large in a record's second half as in its first: less may be chance
_PERCEPTIBLE = 1.05  # growth over a record. An integrator's estimate has less
DIVERGENT = 1e6  # growth over a record, from which a model cannot be simulated at all
_GAP = 20.0  # points of fit that noise on the inputs may cost a simulation
_ZERO = 1e-6  # of the largest sample: a mean that was removed
_OFF_CENTRE = 0.1  # of an output's standard deviation: from its mean to the steady state of the mean inputs
_DWARFED = 100.0  # times a variable's weighted variance, from which another's units are to blame


def outgrows(model: Model, data: Experiments, factor: float = DIVERGENT) -> bool:
    """Whether over a record a mode grows so many times more than the data, as a spare pole may."""
    if not model.order:
        return False
    longest = max(data.records, key=len)
    w = abs(longest[:, model.inputs :])
    early, late = (np.fmax.reduce(half, axis=None, initial=1e-300) for half in np.array_split(w, 2))
    growth = 2 * (np.log(late) - np.log(early)) * (late > _GROWN * early)
    return bool(len(w) * np.log(max(abs(model.poles[0]), 1)) > growth + np.log(factor))


def doubts(model: Model, data: Experiments) -> Iterator[str]:
    """The warnings for a model of these data."""
    other = "fit_system" if model.inputs else "fit_exponentials"
    if outgrows(model, data, _PERCEPTIBLE if model.inputs else DIVERGENT):
        yield (
            f"the model has an unstable pole, of modulus {abs(model.poles[0]):.6g}, though the data do not "
            "grow, so its simulation will diverge. Unless the plant is unstable, try a shorter lag or a "
            f"lower order, or use {other}"
        )
    elif (shortfall := _shortfall(model, data)) is not None:
        yield (
            "the model cannot reproduce its fit by simulation: output {} is fitted to {:.3g}%, but simulated "
            "to {:.3g}%. For a model that simulates, use {}".format(*shortfall, other)
        )
    if (swamped := _swamped(model, data)) is not None:
        yield (
            f"variable {swamped} (counted from 1) is swamped by another's units: all of it weighs less than "
            f"the noise of the fit. Give weights, such as 1/variance, or use {other}"
        )
    if _is_centred_step_test(model):
        yield (
            "the data are a step test with the means removed. A mean is no operating point, so the static "
            "gain is wrong. Give the raw data to fit_system, or subtract the steady values before the step"
        )


def centring_doubt(model: Model) -> str | None:
    """For data whose means were removed, unless `doubts` has told of it.

    The means are a steady state but for the outputs' net change, times the plant's memory over the length.
    """
    assert model._data is not None
    records = [part[:, model.inputs :] for part in model._trajectories]
    y, slowest = np.vstack(records), abs(model.poles).max(initial=0)
    with np.errstate(all="ignore"):
        # A centred fit may have a false pole at 1, so the data's own memory limits the model's.
        memory = np.minimum(1 / max(1 - slowest, 1e-12), [_correlation_time(each) for each in y.T])
        shifts = abs(sum(each[-1] - each[0] for each in records)) * memory / len(y) / y.std(axis=0)
    if _is_centred_step_test(model) or not (shifts > _OFF_CENTRE).any():
        return None
    other = "fit_system" if model.inputs else "fit_exponentials"
    return (
        f"output {np.nanargmax(shifts) + 1} ends far from where it began, so its mean is no operating "
        f"point, and the model is biased. Give the raw data to {other}, which finds that point"
    )


def _correlation_time(y: Array) -> float:
    """In samples: the sum of the autocorrelation, up to where it first turns negative."""
    correlation = np.fft.irfft(abs(np.fft.rfft(y - y.mean(), 2 * len(y))) ** 2)[: len(y)]
    return float(correlation[: np.argmax(correlation < 0) or None].sum() / correlation[0])


def _is_centred_step_test(model: Model) -> bool:
    assert model._data is not None
    u = model._data.u
    steps = np.count_nonzero((u[1:] != u[:-1]).any(axis=1))
    if not 0 < steps <= FEW_STEPS or len(model._data.edges) > 2 or (u[0] == u[-1]).all():
        return False
    y = np.nan_to_num(model._data.y)
    return all((abs(each.mean(axis=0)) <= _ZERO * abs(each).max(axis=0)).all() for each in (u, y))


def _shortfall(model: Model, data: Experiments) -> tuple[int, float, float] | None:
    """An output whose simulation from the measured inputs is far worse than its trajectory, and both fits."""
    assert model._data is not None
    measured, fitted = model._data, data.records_of(model.trajectory)
    with np.errstate(all="ignore"):
        runs = zip(measured.rows, model.initial_states.T, strict=True)
        simulated = measured.fits(
            np.vstack([model._system.simulate(measured.u[rows], x) for rows, x in runs])
        )
    claimed = measured.fits(np.vstack(fitted)[:, model.inputs :])
    gaps = np.nan_to_num(claimed - simulated)
    worst = int(gaps.argmax())
    return (worst + 1, claimed[worst], simulated[worst]) if gaps[worst] > _GAP else None


def _swamped(model: Model, data: Experiments) -> int | None:
    weights, w = np.vstack(data.sample_weights()), np.vstack(data.records)
    counted = (weights > 0) & (weights < np.inf)
    counts = counted.sum(axis=0)
    with np.errstate(all="ignore"):
        deviations = w - np.sum(w, axis=0, where=counted) / counts
        variances = np.sum(weights * deviations**2, axis=0, where=counted) / counts
        noise = model.cost / (len(w) * model.outputs)
        is_swamped = (
            (variances > 0) & (variances < noise) & (_DWARFED * variances < np.fmax.reduce(variances))
        )
    return int(is_swamped.argmax()) + 1 if is_swamped.any() else None
