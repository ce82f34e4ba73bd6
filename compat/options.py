"""The options of `slra`: their names, defaults and ranges."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from slra_cy.checks import Array, as_number
from slra_cy.errors import ConvergenceWarning, InputError, warn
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


def method_name(opt: dict[str, Any]) -> str:
    """`opt.method` if it is text. `read_options` warns of anything else."""
    name = opt.get("method")
    return name if isinstance(name, str) else ""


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
            options.method = _read_method(opt) or options.method
        elif name == "disp":
            options.disp = _read_level(opt[name]) or options.disp
    options.show = _print_iteration if options.disp == "iter" else None
    return options


def _read_method(opt: dict[str, Any]) -> str | None:
    """The first letter chooses the group and the second its member, by default the first."""
    code = method_name(opt)
    if code == "auto":
        return code
    group = [known for known in OPTIMIZERS if known[0] == code[:1]]
    if code[:2] in group:
        return code[:2]
    if not group:
        _ignore("method", opt["method"], f"one of {', '.join(OPTIMIZERS)}, auto")
        return None
    if len(code) > 1:
        warn(f"opt.method: {code!r} is not one of {', '.join(group)}; using {group[0]!r}")
    return group[0]


def _read_level(value: Any) -> str | None:
    """A number is a switch."""
    if isinstance(value, str) and value in _LEVELS:
        return value
    if isinstance(value, int | float | np.ndarray | np.generic) and np.asarray(value).dtype.kind in "biuf":
        return "notify" if np.any(value) else "off"
    _ignore("disp", value, f"one of {', '.join(_LEVELS)}")
    return None


def _print_iteration(iteration: int, cost: float, x: Array, slope: float) -> None:
    size = math.hypot(*abs(x).ravel())
    print(f"{iteration:3d}: f0 = {cost:15.10e}, ||x|| = {size:10.8f}, ||f0'|| = {slope:15.7e}", flush=True)


def _ignore(name: str, value: object, allowed: str) -> None:
    warn(f"opt.{name}: {value!r} is not {allowed}; using the default")
