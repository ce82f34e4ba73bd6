"""The options of `slra`: their names, defaults and ranges."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from slra_cy.checks import Array, as_number
from slra_cy.errors import ConvergenceWarning, InputError, InputTypeError, warn
from slra_cy.solvers.kernel.fixed_chart import OPTIMIZERS
from slra_cy.solvers.kernel.legacy import LegacyOptions
from slra_cy.status import Status

from .translate import fields, is_absent

_FRACTIONS = ("epsabs", "epsrel", "epsgrad", "epsx", "step", "tol")
_LIMITS = ("maxiter", "maxx", "reggamma", "tol_m")
_LEVELS = ("off", "final", "notify", "iter")


@dataclass
class Options(LegacyOptions):
    """What the solvers read from `opt`."""

    disp: str = "off"

    def announce(self, message: str) -> None:
        """Say why the run stopped, unless `disp` is off."""
        if self.disp != "off":
            print(f"SLRA optimization {message}.")

    def warn_unless_converged(self, status: Status, iterations: int) -> None:
        """`info` has no field for that. Scripts set `maxiter` in order to stop there, so that is no news."""
        if not status.converged and iterations != self.iteration_limit():
            warn(status.message, ConvergenceWarning)


def merge_options(arguments: Sequence[Any], keywords: dict[str, Any] | None = None) -> dict[str, Any]:
    """The fields of a struct, then name/value pairs, then keywords; empty values left out."""
    merged: dict[str, Any] = {}
    if arguments and (is_absent(arguments[0]) or not isinstance(arguments[0], str)):
        merged, arguments = fields("opt", arguments[0]), arguments[1:]
    if not (arguments or keywords):
        return merged
    if len(arguments) % 2 or not all(isinstance(name, str) for name in arguments[::2]):
        raise InputError("opt", "must be a struct, or pairs of a name and a value")
    merged.update(zip(arguments[::2], arguments[1::2], strict=True))
    if keywords:
        merged.update(fields("opt", keywords.pop("opt", None)), **keywords)
    return fields("opt", merged)


def read_text(opt: dict[str, Any], name: str, default: str) -> str:
    value = opt.get(name, default)
    if not isinstance(value, str):
        raise InputTypeError(f"opt.{name}", f"must be text, not {type(value).__name__}")
    return value


def read_options(opt: dict[str, Any], disp: str = "off") -> Options:
    """Unknown fields are ignored. A value out of its range warns, and keeps the default."""
    options = Options(disp=disp, Rini=opt.get("Rini"), psi=opt.get("psi"))
    for name in opt:
        if name in _FRACTIONS or name in _LIMITS:
            value = as_number(f"opt.{name}", opt[name])
            highest = 1 if name in _FRACTIONS else math.inf
            if 0 <= value <= highest and (value < math.inf or name in ("maxiter", "maxx")):
                setattr(options, name, value)
            else:
                _ignore(name, value, "from 0 to 1" if name in _FRACTIONS else "a nonnegative number")
        elif name in ("ls_correction", "avoid_xi"):
            setattr(options, name, as_number(f"opt.{name}", opt[name]) != 0)
        elif name == "method":
            code = read_text(opt, name, "")
            codes = [
                known for known in (*OPTIMIZERS, "auto") if code in (known, known[0] * (known != "auto"))
            ]
            if codes:
                options.method = codes[0]
            else:
                _ignore(name, code, f"one of {', '.join(OPTIMIZERS)}, auto")
        elif name == "disp":
            level = read_text(opt, name, "")
            if level in _LEVELS:
                options.disp = level
            else:
                _ignore(name, level, f"one of {', '.join(_LEVELS)}")
    options.show = _print_iteration if options.disp == "iter" else None
    return options


def _print_iteration(iteration: int, cost: float, x: Array, slope: float) -> None:
    size = math.hypot(*abs(x).ravel())
    print(f"{iteration:3d}: f0 = {cost:15.10e}, ||x|| = {size:10.8f}, ||f0'|| = {slope:15.7e}", flush=True)


def _ignore(name: str, value: object, allowed: str) -> None:
    warn(f"opt.{name}: {value!r} is not {allowed}; using the default")
