"""`slra_mex_obj`: a problem kept behind a handle, so that its cost can be evaluated many times."""

import itertools
import secrets
import threading
from typing import Any

import numpy as np

from slra_cy.checks import Array, as_array, as_matrix, require_moderate
from slra_cy.errors import InputError
from slra_cy.kernels.banded.cost import BandedCost
from slra_cy.solvers.kernel.legacy import legacy_cost, require_resolved
from slra_cy.solvers.svd import svd_start

from .banded import solve_banded, warn_above_constants
from .options import Options, merge_options, read_options
from .rounding import real_within_rounding
from .translate import Info, fields, is_absent, is_image_form, read_problem, renamed


class _Object:
    """Each method is the command of its name."""

    def __init__(self, p: Any, s: Any, r: Any = None) -> None:
        s = fields("s", s)
        if isinstance(s.get("w"), np.ndarray):
            s["w"] = s["w"].copy()
        self._given = read_problem(as_array("p", p).copy("F"), s, r)
        if self._given.is_complex:
            raise InputError("s", "must be real here; slra takes complex problems")
        self._image = is_image_form(s)
        self._problem, self._cost = legacy_cost(self._given, Options(), self._image)
        self._last: Array | None = None
        self.lock = threading.Lock()

    def _kernel(self, R: Any) -> Array:
        if not is_absent(R):
            self._last = self._problem.checked_kernel("R", R)
        elif self._last is None:
            raise InputError("R", "is empty, and no kernel has been evaluated yet")
        return self._last

    def func(self, R: Any) -> float:
        kernel = self._kernel(R)
        self._cost.require_feasible(kernel)
        return self._problem.given_cost(self._cost.value(kernel))

    def grad(self, R: Any) -> Array:
        return self._as_given(self._cost.gradient(self._kernel(R)))

    def getPh(self, R: Any) -> Array:
        kernel = self._kernel(R)
        ph = self._cost.approximation(kernel)
        require_resolved(self._problem, self._cost, ph, kernel)
        return ph * self._problem.scale

    def mhess(self, R: Any, E: Any) -> Array:
        kernel, direction = self._kernel(R), as_matrix("E", E)
        if direction.shape != kernel.shape and (len(kernel), *direction.shape) != (1, kernel.size, 1):
            raise InputError("E", "must be {}×{}, but is {}×{}".format(*kernel.shape, *direction.shape))
        require_moderate("E", float(abs(direction).max()))
        product = 2 * self._cost.gram(kernel, "pseudo") @ direction.ravel("F")
        return self._as_given(product.reshape(kernel.shape, order="F"))

    def _as_given(self, derivative: Array) -> Array:
        """In the caller's units."""
        if self._problem.cost_scale == 1:
            return derivative
        if float(abs(derivative).max()) * self._problem.cost_scale == np.inf:
            raise InputError("p", "is so large that the derivative at this R overflows; scale it down")
        return derivative * self._problem.cost_scale

    def residual(self, R: Any) -> Array:
        return self._least_squares(R)[0]

    def jacobian(self, R: Any) -> Array:
        return self._least_squares(R)[1]

    def _least_squares(self, R: Any) -> list[Array]:
        if not isinstance(self._cost, BandedCost):
            raise InputError("obj", "has a residual vector only for an ordinary mosaic problem")
        return [part * np.sqrt(self._problem.cost_scale) for part in self._cost.residual(self._kernel(R))]

    def getRini(self) -> Array:
        return svd_start(self._problem)

    def getM(self) -> int:
        return self._problem.rows

    def optimize(self, opt: Any = None) -> tuple[Array, Info]:
        options = merge_options([opt])
        ph, info = solve_banded(self._given, read_options(options, disp="notify"), self._image)
        if not self._image:
            warn_above_constants(self._given, options, info)
        return ph, info


# The operands that each command takes after the handle; the last of `optimize` may be left out.
_OPERANDS = {
    **dict.fromkeys(["func", "grad", "getPh", "residual", "jacobian"], ("R",)),
    **dict.fromkeys(["getRini", "getM", "delete"], ()),
    "mhess": ("R", "E"),
    "optimize": ("opt",),
}
_objects: dict[int, _Object] = {}
# Handles are exact as doubles. Their random start keeps another process's from being taken for ours.
_handles = itertools.count(2**50 + secrets.randbits(50))


@real_within_rounding
def slra_mex_obj(command: str, *arguments: Any) -> Any:
    """Keep a real problem of `slra` behind a handle, so that its cost can be evaluated at many kernels.

    Parameters
    ----------
    command : str
        What to do. Below, R is a d×m kernel, and an empty R stands for the last one given.

        - ``("new", p, s, r)`` takes the arguments of `slra`, and gives the handle `obj`.
        - ``("func", obj, R)`` gives the cost, and ``("grad", obj, R)`` its d×m gradient.
        - ``("getPh", obj, R)`` gives the approximation.
        - ``("residual", obj, R)`` gives a vector whose squared norm is the cost, and
          ``("jacobian", obj, R)`` its pseudo-Jacobian J over vec(R).
        - ``("mhess", obj, R, E)`` gives 2·JᵀJ·vec(E), as d×m.
        - ``("getRini", obj)`` gives the default start, and ``("getM", obj)`` the number of rows m.
        - ``("optimize", obj, opt)`` gives `ph` and `info`, as `slra` does.
        - ``("delete", obj)`` frees the handle.

    *arguments
        What follows the command in that list.

    Returns
    -------
    object
        What the command gives.

    Examples
    --------
    >>> from slra_cy.compat import slra_mex_obj
    >>> obj = slra_mex_obj("new", [1, 2, 6], {"m": 2}, 1)
    >>> print(f"{slra_mex_obj('func', obj, [[1, -1]]):.4f}", slra_mex_obj("getPh", obj, []).round(6))
    14.0000 [3. 3. 3.]
    >>> slra_mex_obj("delete", obj)
    """
    if not isinstance(command, str) or (command != "new" and command not in _OPERANDS):
        raise InputError("command", f"must be one of new, {', '.join(_OPERANDS)}, not {command!r}")
    with renamed():
        if command == "new":
            if len(arguments) not in (2, 3):
                raise InputError("command", "'new' takes p, s and r")
            handle = next(_handles)
            _objects[handle] = _Object(*arguments)
            return handle
        if len(arguments) != 1 + len(_OPERANDS[command]) and (command, len(arguments)) != ("optimize", 1):
            raise InputError("command", f"{command!r} takes {', '.join(['obj', *_OPERANDS[command]])}")
        handle = _live_handle(arguments[0])
        if command == "delete":
            del _objects[handle]
            return None
        with _objects[handle].lock:
            return getattr(_objects[handle], command)(*arguments[1:])


def _live_handle(value: Any) -> int:
    number = np.asarray(value if isinstance(value, int | float | np.ndarray | np.generic) else None)
    if number.size != 1 or number.dtype.kind not in "iuf" or number.item() not in _objects:
        raise InputError(
            "obj", "is not a live handle: it was deleted, or did not come from slra_mex_obj('new', ...)"
        )
    return int(number.item())
