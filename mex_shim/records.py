"""The calls that a script made, as the recorder saved them."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from slra_cy.checks import Array
from slra_cy.compat.bridge.table import OUTPUTS
from slra_cy.compat.bridge.wire import DENSE_UP_TO
from slra_cy.compat.rounding import real_within_rounding


@dataclass(frozen=True)
class Call:
    """One call by the script, from the lines that `site` names. If it failed, `error` says why."""

    function: str
    site: str
    inputs: list[Any]
    outputs: dict[str, Any]
    seconds: float
    error: str

    @property
    def cost(self) -> float:
        """As reported; NaN if there is none."""
        is_misfit = "M" in self.outputs and len(self.outputs) > 1
        return self._last(self.outputs["M"] if is_misfit else self._info("fmin"))

    @property
    def iterations(self) -> float:
        return self._last(self._info("iter"))

    @property
    def ph(self) -> Array:
        """The approximation as a vector; for a function that has none, its first output."""
        first: Any = next(iter(self.outputs.values()), [])
        return flat(self.outputs.get("ph", self.outputs.get("wh", first)))

    def _info(self, field: str) -> Any:
        info = self.outputs.get("info")
        return info.get(field) if isinstance(info, dict) else None

    @staticmethod
    def _last(value: Any) -> float:
        numbers = flat(value)
        return float(numbers[-1].real) if numbers.size else math.nan


@dataclass(frozen=True)
class Run:
    """One run of the script. `error` is what stopped it, if anything did."""

    calls: list[Call]
    error: str


def flat(value: Any) -> Array:
    """All the numbers in a recorded value."""
    if isinstance(value, dict):
        value = [value[key] for key in sorted(value)]
    if isinstance(value, list):
        return np.concatenate([np.zeros(0), *map(flat, value)])
    if hasattr(value, "tocsr"):
        return np.asarray(value.data)
    return np.zeros(0) if value is None or isinstance(value, str) else np.ravel(value, "F")


def _native(value: Any) -> Any:
    """A struct as a dict, a cell array as a list, and text as a string."""
    if hasattr(value, "tocsr") and math.prod(value.shape) <= DENSE_UP_TO:
        return value.toarray()
    if not isinstance(value, np.ndarray):
        return value
    if value.dtype.names:
        return {name: _native(value[name].item()) for name in value.dtype.names}
    if value.dtype.kind == "O":
        return [_native(item) for item in value.ravel("F")]
    return "".join(value.ravel()) if value.dtype.kind == "U" else value


def read_call(path: Path) -> Call:
    from scipy.io import loadmat

    record = _native(loadmat(path)["record"])
    name = record["name"]
    outputs = {} if record["message"] else dict(zip(OUTPUTS[name], record["outputs"], strict=False))
    # The audit must see the problem that was solved.
    inputs = real_within_rounding(lambda *given: list(given))(*record["inputs"])
    return Call(name, record["site"], inputs, outputs, record["seconds"].item(), record["message"])
