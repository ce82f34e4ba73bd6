"""The options of `slra`: their names, defaults and ranges."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from slra_cy.checks import Array, InputError, InputTypeError, as_number
from slra_cy.optimizers.run import Run
from slra_cy.solvers.kernel.constraint import checked_constraint
from slra_cy.solvers.kernel.fixed_chart import OPTIMIZERS
from slra_cy.solvers.problem import Problem
from slra_cy.solvers.starts import svd_start

from .translate import fields, is_absent

DEFAULT_ITERATIONS = 100
_FRACTIONS = ("epsabs", "epsrel", "epsgrad", "epsx", "step", "tol")
_LIMITS = ("maxiter", "maxx", "reggamma", "tol_m")
_LEVELS = ("off", "final", "notify", "iter")


@dataclass
class Options:
    """What the banded solver reads from `opt`."""

    method: str = "ll"
    disp: str = "off"
    Rini: Any = None
    psi: Any = None
    maxiter: float | None = None
    epsabs: float = 0
    epsrel: float = 1e-5
    epsgrad: float = 1e-5
    epsx: float = 1e-5
    maxx: float = 0
    step: float = 1e-3
    tol: float = 1e-6
    ls_correction: bool = False
    avoid_xi: bool = False
    reggamma: float = 0
    tol_m: float = 1e-6

    def announce(self, message: str) -> None:
        """Say why the run stopped, unless `disp` is off."""
        if self.disp != "off":
            print(f"SLRA optimization {message}.")

    def start(self, problem: Problem) -> Array:
        """`Rini`, or else the kernel of the SVD."""
        return svd_start(problem) if self.Rini is None else problem.checked_kernel("kernel0", self.Rini)

    def constraint(self, problem: Problem) -> Array | None:
        return None if self.psi is None else checked_constraint(problem, self.psi)

    def iteration_limit(self) -> int | None:
        return None if self.maxiter is None else int(min(self.maxiter, 2**62))

    def new_run(self) -> Run:
        limit = self.iteration_limit()
        return Run(
            DEFAULT_ITERATIONS if limit is None else limit,
            epsabs=self.epsabs,
            epsrel=self.epsrel,
            epsgrad=self.epsgrad,
            epsx=self.epsx,
            maxx=self.maxx,
            step=self.step or 1e-3,
            tol=self.tol,
        )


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
    return options


def _ignore(name: str, value: object, allowed: str) -> None:
    warnings.warn(f"opt.{name}: {value!r} is not {allowed}; using the default", stacklevel=4)
