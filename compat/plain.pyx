"""The calls of `slra` that Monte Carlo loops make, read in a few microseconds.

Nothing is refused here. A call that is not plainly valid gets None, and takes the general path.
"""

import math
import time

import numpy as np

from slra_cy.optimizers.run import Run
from slra_cy.solvers.kernel.inner import WIDE_SPAN
from slra_cy.solvers.kernel.legacy import DEFAULT_ITERATIONS
from slra_cy.solvers.kernel.plain import retrace_plain
from slra_cy.solvers.problem import SAFE

from .translate import Info

cdef Py_ssize_t MOST = 1 << 14  # elements, beyond which the general path's overhead is lost in the work
cdef Py_ssize_t MOST_ROWS = 40  # likewise; and so few need no check of memory
cdef object ndarray = np.ndarray, REAL = np.dtype(float), now = time.perf_counter
cdef dict IS_SCALED = {"l": False, "ll": False, "ls": True}
cdef dict CHOICES = {"disp": ("off",), "solver": ("c",), "method": IS_SCALED}


def plain_slra(p, s, r, opt):
    """`ph` and `info`, or None."""
    started = now()
    if not (is_real(p) and type(s) is dict and type(opt) is dict):
        return None
    cdef Py_ssize_t size = p.size, q, rows = 0, columns = 0, d, each
    cdef tuple heights = counts(s.get("m")), widths = None
    if heights is None or size > MOST or len(s) != 1 + ("n" in s) + ("w" in s):
        return None
    for each in heights:
        rows += each
    q = len(heights)
    widths = counts(s["n"] if "n" in s else (size - rows) // q + 1)
    ranks = counts(rows - 1 if r is None else r)
    if widths is None or ranks is None or len(ranks) > 1 or rows > MOST_ROWS:
        return None
    for each in widths:
        columns += each
    d = rows - ranks[0]
    if size != q * columns + (rows - q) * len(widths) or d < 1 or columns * d > size or columns < rows:
        return None
    variances = block_variances(s["w"], q, len(widths)) if "w" in s else (1.0,) * (q * len(widths))
    run, start, method = new_run(opt), opt.get("Rini"), opt.get("method", "l")
    if variances is None or run is None or not (start is None or is_start(start, d, rows)):
        return None
    found = retrace_plain(p.ravel("F"), heights, widths, variances, d, start, run, IS_SCALED[method])
    if found is None:
        return None
    ph, kernel, covariance, kernels, iterinfo = found
    return ph, Info(
        Rh=kernel, Vh=covariance, fmin=iterinfo.item(1, -1), iter=run.iterations, time=now() - started,
        RhK=kernels, iterinfo=iterinfo,
    )


cdef bint is_real(value):
    return type(value) is ndarray and value.dtype is REAL


cdef bint is_number(value, double highest):
    return (type(value) is float or type(value) is int) and 0 <= value <= highest


cdef tuple counts(value):
    """One or more positive whole numbers, or None."""
    if type(value) is ndarray and value.dtype.kind in "if":
        value = value.ravel("F").tolist()
    cdef list found = []
    for each in value if type(value) is list or type(value) is tuple else (value,):
        if not (is_number(each, MOST) and each >= 1 and int(each) == each):
            return None
        found.append(int(each))
    return tuple(found) or None


cdef object block_variances(weights, Py_ssize_t q, Py_ssize_t count):
    """From a moderate weight for each block row or block."""
    weights = np.array(weights) if type(weights) is float else weights
    if not (is_real(weights) and weights.size in (q, q * count)):
        return None
    cdef list values = weights.ravel("F").tolist()
    if not all([1 / SAFE < each < SAFE for each in values]) or max(values) > WIDE_SPAN * min(values):
        return None
    return tuple([1 / each for each in values]) * (q * count // len(values))


cdef bint is_start(kernel, Py_ssize_t d, Py_ssize_t rows):
    """A single row needs no test of its rank."""
    if not (d == 1 and is_real(kernel) and kernel.shape in ((rows,), (1, rows))):
        return False
    return 1 / SAFE < math.hypot(*kernel.ravel().tolist()) < SAFE


cdef object new_run(dict opt):
    """None unless each option is one of Levenberg-Marquardt's, silent, and within its range."""
    run = Run(DEFAULT_ITERATIONS)
    for name, value in opt.items():
        if name in CHOICES:
            if type(value) is not str or value not in CHOICES[name]:
                return None
        elif name == "maxiter" and is_number(value, 1e9):
            run.max_iterations = int(value)
        elif name in ("epsabs", "epsrel", "epsgrad") and is_number(value, 1):
            setattr(run, name, value)
        elif name != "Rini":
            return None
    return run
