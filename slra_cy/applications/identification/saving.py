"""A `Model` in a file. The variables that a MATLAB user wants have the names of its attributes."""

from typing import Any

import numpy as np

from ...labels import Labels, plain
from ...models import storage
from ...results import restored_ending, stored_ending
from .measurements import Measurements
from .model import Model, Simulated
from .simulation import OperatingPoint

KIND = "Model"
_ARRAYS = "A", "B", "C", "D", "kernel", "initial_states", "history", "drift"
_NUMBERS = {"cost": float, "fit": float, "dt": float, "iterations": int, "lag": int}


def stored(model: Model) -> storage.Saved:
    is_listed, simulated = isinstance(model.trajectory, list), model._simulated
    values = {
        **{name: getattr(model, name) for name in _ARRAYS},
        **{name: float(getattr(model, name)) for name in _NUMBERS},
        **{"delay": 1.0 * model.delay, "converged": model.converged},
        **{f"operating_{name}": each for name, each in model.operating_point._asdict().items()},
        **({f"data_{name}": each for name, each in model._data._asdict().items()} if model._data else {}),
        **({"data_fitted": simulated.fitted} if simulated else {}),
        **({} if model._variable_weights is None else {"variable_weights": model._variable_weights}),
    }
    labels = []
    for k, part in enumerate(model.trajectory if is_listed else [model.trajectory], 1):
        arrays, facts = Labels.of(part).stored()
        values |= {f"{name}_{k}": each for name, each in (arrays | {"trajectory": part}).items()}
        labels.append(facts)
    facts = {
        **stored_ending(model),
        **{"initial": model.initial, "labels": labels, "is_listed": is_listed},
        **{"simulated": simulated and simulated[1:]},
        **{
            name: (each := getattr(model, name)) and list(map(plain, each))
            for name in ("input_names", "output_names")
        },
    }
    return storage.Saved(KIND, {name: np.asarray(each) for name, each in values.items()}, facts)


def restored(saved: storage.Saved) -> Model:
    arrays, facts = saved.arrays, saved.facts
    parts = [
        Labels.restored({"index": arrays.get(f"index_{k}", np.zeros(0))}, labels).on(
            arrays[f"trajectory_{k}"]
        )
        for k, labels in enumerate(facts["labels"], 1)
    ]
    fields: dict[str, Any] = {
        **{name: arrays[name] for name in _ARRAYS},
        **{name: kind(arrays[name]) for name, kind in _NUMBERS.items()},
        **{name: facts[name] and tuple(facts[name]) for name in ("input_names", "output_names")},
        **restored_ending(facts),
    }
    if "data_u" in arrays:
        fields["_data"] = Measurements(*(arrays[f"data_{name}"] for name in Measurements._fields))
    if facts["simulated"]:
        *form, remarks = facts["simulated"]
        fields["_simulated"] = Simulated._make([arrays["data_fitted"], *form, tuple(remarks)])
    return Model(
        trajectory=parts if facts["is_listed"] else parts[0],
        delay=arrays["delay"].astype(int),
        operating_point=OperatingPoint(arrays["operating_inputs"], arrays["operating_outputs"]),
        initial=facts["initial"],
        _variable_weights=arrays.get("variable_weights"),
        **fields,
    )
