"""The functions that a host may call, with the names of their outputs.

A new function of `slra_cy.compat` needs a row here and a thin file in mex_shim/functions.
"""

import functools
from collections.abc import Sequence
from importlib import import_module
from typing import Any

from slra_cy import compat
from slra_cy.errors import InputError

SOLUTION = ("ph", "info")

OUTPUTS: dict[str, tuple[str, ...]] = {
    "slra": SOLUTION,
    "slra_mex_obj": ("value", "info"),
    "Mslra": SOLUTION,
    "slra_ext": SOLUTION,
    "Mslra_ext": ("M", "ph"),
    "misfit_ext": ("M", "ph"),
    "reg_slra": SOLUTION,
    "slra_mex_chp": SOLUTION,
    "slra_ddlc": SOLUTION,
    "slra_grass": SOLUTION,
    "slra_fmincon": SOLUTION,
    "slra_reg": SOLUTION,
    "ident": ("sysh", "info", "wh", "xini"),
    "misfit": ("M", "wh", "xini"),
    "gcd_nls": SOLUTION,
    "gcd_cofe": SOLUTION,
    "gcd_syl": SOLUTION,
    "gcd_nls_complex": SOLUTION,
    "g_ini": ("g",),
    "gini_full_3": ("g",),
    "lsdivmult": ("h", "resid"),
    "h_ini_mp": ("h", "sv"),
    "gcd_nls_evaluate": ("f",),
    "solve_global": SOLUTION,
    "nearest_psd_toeplitz": ("T", "info"),
    "decompose_symmetric": ("weights", "vectors", "cost"),
    "s_old2s": ("s",),
    "s2s": ("tts",),
    "blkhank": ("H",),
    "lra": ("R", "P", "dh"),
    "mult_mat": ("S",),
    "multmat": ("M",),
    "h2ss": ("sys", "hh"),
    "R2th": ("th",),
    "m2c": ("c",),
    "tls": ("x", "ch"),
    # MATLAB's vectors come as columns, but the original has its histories in rows.
    **dict.fromkeys(("rows.slra", "rows.slra_ext", "rows.reg_slra"), SOLUTION),
    # Only R has this. It is named by its module, and is no part of compat's public names.
    "stls.stls": ("xh", "info", "vxh"),
    # Python has these in slra_cy itself.
    "answers.fit_exponentials": ("result",),
    "answers.fit_system": ("result",),
    "answers.identify": ("result",),
    "answers.approximate_gcd": ("result",),
    "answers.slra_load": ("result",),
    "answers.apply": ("result",),
}
# A host wants a model's matrices alone, and importing scipy.signal would delay its first call.
_FOR_HOSTS = {"ident": "identification.ident_matrices", "h2ss": "system_helpers.h2ss_matrices"}


def _with_rows(function: Any, *arguments: Any) -> tuple[Any, dict[str, Any]]:
    ph, info = function(*arguments)
    for name in ("F", "inner_iterations"):
        if name in info:
            info[name] = info[name].reshape(1, -1)
    return ph, info


@functools.cache
def _function(name: str) -> Any:
    module, _, function = _FOR_HOSTS.get(name, name).rpartition(".")
    if module == "rows":
        return functools.partial(_with_rows, getattr(compat, function))
    return getattr(import_module(f"{compat.__name__}.{module}") if module else compat, function)


def call(name: str, arguments: Sequence[Any]) -> dict[str, Any]:
    """The outputs of a function of the table, by name and in order."""
    if name not in OUTPUTS:
        raise InputError("name", f"the engine has no function {name!r}; run `slra-cy install` again")
    outputs = _function(name)(*arguments)
    if outputs is None:
        return {}
    return dict(zip(OUTPUTS[name], outputs if isinstance(outputs, tuple) else (outputs,), strict=False))
