"""An `ExponentialFit` in a file. The variables that a MATLAB user wants have the names of its attributes."""

import dataclasses
from typing import Any

import numpy as np

from ...labels import Labels
from ...models import storage
from ...models.exponentials import Estimate, Modes
from ...models.noise import Noise
from ...results import restored_ending, stored_ending
from .rank import Evidence
from .result import ExponentialFit, Internals, Parameters

KIND = "ExponentialFit"
_NUMBERS = {"cost": float, "iterations": int, "rank": int, "dt": float, "is_white": bool}


def stored(fit: ExponentialFit) -> storage.Saved:
    modes, estimate, noise, fitted, residual, outliers, weights, unit = fit._internals
    label_arrays, label_facts = fit._labels.stored()
    values = {
        **{name: getattr(fit, name) for name in (*_NUMBERS, *Parameters._fields, "poles", "noise")},
        **{f"{name}_error": errors for name, errors in fit.errors._asdict().items()},
        **{"p": fitted, "residual": residual, "outliers": outliers, "history": fit.history},
        **{
            "rank": float(fit.rank),
            "iterations": float(fit.iterations),
            "powers": 1.0 * fit.powers,
        },  # for MATLAB
        **{"converged": fit.converged, "mode_poles": modes.poles, "mode_ways": modes.ways},
        **{"noise_reflections": noise.reflections, "usual_weights": weights, "unit": unit},
        **{f"estimate_{name}": value for name, value in vars(estimate).items()},
        **{
            f"evidence_{name}": value
            for name, value in (fit.evidence._asdict() if fit.evidence else {}).items()
        },
        **label_arrays,
    }
    facts = stored_ending(fit) | {"labels": label_facts}
    return storage.Saved(KIND, {name: np.asarray(value) for name, value in values.items()}, facts)


def restored(saved: storage.Saved) -> ExponentialFit:
    arrays, facts = saved.arrays, saved.facts
    fitted = arrays["p"]
    internals = Internals(
        Modes(
            arrays["mode_poles"],
            arrays["powers"].astype(int),
            arrays["mode_ways"],
            len(fitted),
            np.iscomplexobj(fitted),
        ),
        Estimate(*(arrays[f"estimate_{field.name}"] for field in dataclasses.fields(Estimate))),
        Noise(arrays["noise_reflections"]),
        fitted,
        arrays["residual"],
        arrays["outliers"],
        arrays["usual_weights"],
        float(arrays["unit"]),
    )
    evidence = [arrays[key] for name in Evidence._fields if (key := f"evidence_{name}") in arrays]
    numbers: dict[str, Any] = {name: kind(arrays[name]) for name, kind in _NUMBERS.items()}
    return ExponentialFit(
        poles=arrays["poles"],
        evidence=Evidence(*evidence) if evidence else None,
        history=arrays["history"],
        _internals=internals,
        _labels=Labels.restored(arrays, facts["labels"]),
        **numbers,
        **restored_ending(facts),
    )
