"""What the engine does about the BLAS and LAPACK that it finds."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

pytestmark = pytest.mark.slow

# Products that set the flags for no reason, as Accelerate's do.
ALARMS = """
import sys, warnings, numpy as np, scipy.linalg, scipy.sparse, scipy.fft, scipy.special
huge, real = np.full((2, 2), 1e200), np.matmul
if sys.argv[1] == "false":
    np.matmul = lambda a, b: (real(huge, huge), real(a, b))[1]
platform, sys.platform = sys.platform, "darwin"
import slra_cy.blas
sys.platform = platform
for module in ("slra_cy.solvers.svd", "users_own"):
    with warnings.catch_warnings(record=True) as caught:
        exec("huge @ huge", {"__name__": module, "huge": huge})
    print(len(caught))
"""

# SciPy's table of routines as a build with 64-bit integers has it, filled from NumPy's own OpenBLAS.
WIDE = """
import ctypes, sys, numpy as np
from scipy.linalg import cython_lapack
new = ctypes.pythonapi.PyCapsule_New
new.restype, new.argtypes = ctypes.py_object, [ctypes.c_void_p, ctypes.c_char_p, ctypes.c_void_p]
signature, called, kept = b"void (char *, char *, int64_t *)", set(), []
for name in ("dgesvd", "dgeev", "zgeev") if sys.argv[1:] else ():
    kind = ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * 14)
    routine = kind((f"scipy_{name}_64_", ctypes.CDLL(sys.argv[1])))
    kept.append(kind(lambda *arguments, name=name, routine=routine: called.add(name) or routine(*arguments)))
    cython_lapack.__pyx_capi__[name] = new(ctypes.cast(kept[-1], ctypes.c_void_p), signature, None)
import slra_cy.compat
t = np.arange(100)
p = np.exp(0.4j * t) + np.random.default_rng(0).normal(0, 0.1, 100)
print(slra_cy.compat.slra(p.real, {"m": 3}, 2, method="p")[1].fmin)
print(slra_cy.fit_exponentials(p.real, 2).cost, slra_cy.fit_exponentials(p, 17, max_iterations=2).cost)
assert len(called) == len(kept), called
"""


def output(script, *arguments):
    return subprocess.check_output([sys.executable, "-c", script, *arguments], text=True).split()


@pytest.mark.parametrize(("alarms", "shown"), [("false", ["0", "1"]), ("true", ["1", "1"])])
def test_only_false_alarms_from_our_own_products_are_dropped(alarms, shown):
    if alarms == "true" and sys.platform == "darwin":
        pytest.skip("this machine's own alarms may be false")
    assert output(ALARMS, alarms) == shown


def test_lapack_may_have_integers_of_either_width():
    libraries = list(Path(np.__file__).parents[1].glob("numpy.libs/libscipy_openblas64_*"))
    if not libraries:
        pytest.skip("this NumPy brings no OpenBLAS with 64-bit integers")
    narrow, wide = (np.array(output(WIDE, *given), float) for given in ([], libraries[:1]))
    np.testing.assert_allclose(wide, narrow, rtol=1e-8)
