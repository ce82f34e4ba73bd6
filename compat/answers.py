"""`fit_exponentials`, `fit_system`, `identify` and `approximate_gcd` for the hosts, with structs for results.

The worker keeps nothing between calls, so that a host can save a result and use it another day. A result
carries the file that its `save` would write, as text, and `apply` opens that to call a method.
"""

import base64
import binascii
import dataclasses
import io
from typing import Any

import numpy as np

import slra_cy
from slra_cy.applications import loading
from slra_cy.applications.identification.arguments import read_experiments
from slra_cy.applications.identification.summary import summary
from slra_cy.errors import InputError
from slra_cy.files.models import read_model
from slra_cy.models import storage

from .keywords import bound
from .translate import is_absent

_FIT = "frequencies decays amplitudes phases errors powers rank poles dt p residual outliers noise is_white"
_MODEL = (
    "A B C D order poles dt delay operating_point drift initial gain errors noise residual_tests kernel lag "
    "trajectory initial_states fit"
)
_DIVISOR = "divisor cofactors polynomials degree method"
METHODS = {
    slra_cy.ExponentialFit: ("forecast",),
    slra_cy.Model: ("simulate", "simulation_fit", "predict", "step_response", "frequency_response"),
}
_NAMES = "input_names", "output_names"


def fit_exponentials(*arguments: Any) -> dict[str, Any] | list[dict[str, Any]]:
    """Channels that do not share their poles give a list. One that fails has only its `message`."""
    given = bound(slra_cy.fit_exponentials, arguments, "names")
    names = given.pop("names", None)
    given = _as_columns(given, "y", "weights")
    if getattr(given.get("weights"), "shape", ())[1:] == (1,):
        given["weights"] = given["weights"][:, 0]
    if "callback" in given:  # the host takes one call at a time
        given.pop("workers", None)
    fits = slra_cy.fit_exponentials(**given)
    if not isinstance(fits, list):
        return _exponentials(fits, names)
    each = [None] * len(fits) if names is None else [[name] for name in _names("names", names, len(fits))]
    return [
        {"converged": False, "message": str(fit)} if isinstance(fit, Exception) else _exponentials(fit, name)
        for fit, name in zip(fits, each, strict=True)
    ]


def _exponentials(fit: slra_cy.ExponentialFit, names: Any) -> dict[str, Any]:
    if names is not None:
        count = len(fit._labels.channel_names())
        fit._labels = dataclasses.replace(fit._labels, names=_names("names", names, count))
    return _struct(fit, _FIT) | {"components": np.moveaxis(fit.components, 0, -1)} | _kept(fit)


def fit_system(*arguments: Any) -> dict[str, Any]:
    given = bound(slra_cy.fit_system, arguments, *_NAMES)
    names = [given.pop(name, None) for name in _NAMES]
    if isinstance(given.get("delay"), list):
        given["delay"] = [None if is_absent(each) else each for each in given["delay"]]
    return _model(slra_cy.fit_system(**_as_columns(given, "u", "y")), names)


def identify(*arguments: Any) -> dict[str, Any]:
    """`exact` counts from 1."""
    given = _as_columns(bound(slra_cy.identify, arguments, *_NAMES), "w")
    names = [given.pop(name, None) for name in _NAMES]
    if not isinstance(exact := given.get("exact", ""), str):
        read_experiments(given["w"], None, exact, first_index=1)  # so that an error counts as the caller does
        given["exact"] = (
            [_from_zero(each) for each in exact] if isinstance(exact, list) else _from_zero(exact)
        )
    return _model(slra_cy.identify(**given), names)


def approximate_gcd(*arguments: Any) -> dict[str, Any]:
    return _struct(slra_cy.approximate_gcd(**bound(slra_cy.approximate_gcd, arguments)), _DIVISOR)


def slra_load(content: Any, title: str) -> dict[str, Any]:
    """The model in a file's bytes, with its `data`. A host's folder need not be the worker's."""
    model = read_model(io.BytesIO(np.asarray(content, np.uint8).tobytes()), "file", title).model
    if model._data is None:
        raise InputError("file", f"{title} holds a model without its data")
    parts, data = model._trajectories, [model._data.y[rows] for rows in model._data.rows]
    model.trajectory = parts if len(parts) > 1 else parts[0]
    names = [each and list(map(str, each)) for each in (model.input_names, model.output_names)]
    return _model(model, [each or None for each in names]) | {"data": data if len(parts) > 1 else data[0]}


def apply(state: Any, method: str, *arguments: Any) -> Any:
    """Call a method of the result whose state this is. "matrices" gives a model with its delays as states."""
    try:
        file = io.BytesIO(base64.b64decode(state, validate=True))
    except (TypeError, binascii.Error, ValueError):
        raise InputError(
            "model", "must be a whole result of fit_exponentials, fit_system or identify"
        ) from None
    result = loading.restored(storage.decoded(file, "model", "its state"), "model")
    if method == "matrices" and isinstance(result, slra_cy.Model):
        return result._simulator.with_delays_as_states()._asdict()
    if method not in METHODS[type(result)]:
        maker = "fit_exponentials" if method == "forecast" else "fit_system or identify"
        raise InputError("model", f"must be from {maker}, for {method}")
    function = getattr(result, method)
    if method == "simulate":  # "steady" is a value there, and no option's name
        arguments = (*arguments[:1], {"initial_state": arguments[1]}) if len(arguments) == 2 else arguments
    given = bound(function, arguments)
    if method != "simulate" or getattr(result, "inputs", 0) < 2:  # else a row is one sample of the inputs
        given = _as_columns(given, "u", "y")
    return _plain(function(**given))


def _as_columns(given: dict[str, Any], *names: str) -> dict[str, Any]:
    """A row vector is one series, as everywhere in MATLAB."""

    def column(value: Any) -> Any:
        if isinstance(value, list):
            return list(map(column, value))
        return value[0] if isinstance(value, np.ndarray) and value.ndim == 2 and len(value) == 1 else value

    return given | {name: column(given[name]) for name in names if name in given}


def _from_zero(columns: Any) -> np.ndarray:
    return np.ravel([] if columns is None else columns) - 1


def _names(name: str, value: Any, count: int) -> tuple[str, ...]:
    names = value if isinstance(value, list) else [value]
    if len(names) != count or not all(isinstance(each, str) for each in names):
        raise InputError(name, f"must be {count} text{'s' * (count != 1)}, one for each variable")
    return tuple(names)


def _model(model: slra_cy.Model, names: list[Any]) -> dict[str, Any]:
    for key, value, count in zip(_NAMES, names, (model.inputs, model.outputs), strict=True):
        setattr(model, key, None if value is None else _names(key, value, count))
    found = _struct(model, _MODEL) | dict(zip(_NAMES, model._titles, strict=True))
    found |= {"simulation_fit": model.simulation_fit()} | _kept(model)
    return found | {"summary": summary(model)} if model.inputs and not model._simulated else found


def _struct(result: slra_cy.BaseResult, fields: str) -> dict[str, Any]:
    names = [*fields.split(), "cost", "iterations", "converged", "message"]
    return {name: _plain(getattr(result, name)) for name in names} | {"status": result.status.name}


def _kept(result: slra_cy.ExponentialFit | slra_cy.Model) -> dict[str, Any]:
    """The state is nested so deep that Octave does not print it."""
    text = base64.b64encode(storage.encoded(loading.stored(result))).decode()
    return {"summary": str(result), "state": {"saved": {"text": text}}}


def _plain(value: Any) -> Any:
    """With structs for named tuples."""
    return (
        {name: _plain(each) for name, each in value._asdict().items()} if hasattr(value, "_asdict") else value
    )
