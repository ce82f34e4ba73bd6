"""Legacy structs in, checked problems out, with errors that use the legacy arguments' names."""

import contextlib
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from slra_cy.checks import Array, as_array, as_matrix, as_number
from slra_cy.errors import InputError, InputTypeError
from slra_cy.solvers.problem import Problem
from slra_cy.solvers.weights import read_weights
from slra_cy.structures import Affine, MosaicHankel, Structure

LEGACY_NAMES = {
    "rank": "r",
    "structure": "s",
    "weights": "s.w",
    "m": "s.m",
    "n": "s.n",
    "phi": "s.phi",
    "indices": "s.tts",
    "offset": "s.S0",
    "kernel0": "opt.Rini",
    "constraint": "opt.psi",
    "max_iterations": "opt.maxiter",
}


class Info(dict[str, Any]):
    """A dict whose fields also read as attributes."""

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(name) from None


@contextlib.contextmanager
def renamed(names: Mapping[str, str] = LEGACY_NAMES) -> Iterator[None]:
    """Give the engine's errors the names that the caller used."""
    try:
        yield
    except InputError as error:
        error.argument = names.get(error.argument, error.argument)
        error.args = error.argument, error.cause
        raise


def is_absent(value: Any) -> bool:
    """Whether the value is None or empty."""
    if type(value) is float or type(value) is dict:
        return False
    if isinstance(value, np.ndarray):
        return value.size == 0
    if isinstance(value, (list, tuple)):
        return len(value) == 0 or (len(value) == 1 and isinstance(value[0], list) and not value[0])
    return value is None or (isinstance(value, str) and not value)


def fields(name: str, struct: Any) -> dict[str, Any]:
    """The fields of a dict, or the attributes of an object, that are not empty."""
    if is_absent(struct):
        return {}
    if type(struct) is not dict and not isinstance(struct, Mapping):
        if isinstance(struct, np.ndarray) or np.isscalar(struct) or type(struct) in (list, tuple):
            raise InputTypeError(name, f"must be a struct (a dict), not {type(struct).__name__}")
        struct = {key: getattr(struct, key, None) for key in dir(struct) if not key.startswith("_")}
    return {key: value for key, value in struct.items() if not is_absent(value)}


def read_structure(s: Mapping[str, Any]) -> Structure:
    """The structure that the fields describe. `tts` goes before `m`."""
    if "tts" in s:
        return Affine(as_matrix("indices", s["tts"]) - 1, s.get("S0"), s.get("phi"))
    if "m" not in s:
        raise InputError("s", "must have the field m (block heights) or tts (a table of positions)")
    mosaic = MosaicHankel(s["m"], s.get("n"), s.get("phi"))
    if "S0" in s and as_array("offset", s["S0"], allow_complex=True).any():
        raise InputError("offset", "needs s.tts; s2s(s, np) gives the table of a mosaic")
    return mosaic


def read_problem(p: Any, s: Any, r: Any) -> Problem:
    """The problem of `slra(p, s, r)`. Call it within `renamed()`."""
    s = fields("s", s)
    weights = legacy_weights(s.get("w"), p)
    if "tts" in s and "m" in s and isinstance(weights, np.ndarray):
        weights = _by_element(
            weights, MosaicHankel(s["m"], s.get("n")), as_array("p", p, allow_complex=True).size
        )
    return Problem(p, read_structure(s), None if is_absent(r) else r, weights)


def _by_element(weights: Array, mosaic: MosaicHankel, size: int) -> Array:
    """A script may add `s.tts = s2s(s, np)` to a mosaic whose weights are by block."""
    if weights.size >= size:
        return weights
    by_block = read_weights(weights, mosaic, size)[0]
    assert by_block is not None
    return np.repeat(by_block, mosaic.lengths(size))


def legacy_weights(w: Any, p: Any) -> Any:
    """None if absent. A missing element may have the weight NaN, which scripts get from `Inf * ~isnan(p)`."""
    if is_absent(w) or hasattr(w, "tocsr"):
        return None if is_absent(w) else w
    weights = as_array("weights", w, allow_complex=True)
    unknown = np.isnan(weights)
    if not unknown.any():
        return weights
    missing = np.isnan(as_array("p", p, allow_complex=True)).ravel("F")
    return (
        np.where(unknown.ravel("F") & missing, 0, weights.ravel("F"))
        if missing.size == weights.size
        else weights
    )


def is_image_form(s: Any) -> bool:
    if type(s) is dict and "gcd" not in s:
        return False
    return as_number("s.gcd", fields("s", s).get("gcd", 0.0)) != 0
