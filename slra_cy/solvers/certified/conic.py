"""One run of Clarabel. Nothing interrupts its steps, so a large problem gets a process that can be ended.

That process runs this file as a script, which therefore imports nothing from the package.
"""

import pickle
import subprocess
import sys
from typing import Any

import numpy as np

_QUICK = 32  # rows of the largest cone, up to which a step takes under a tenth of a second


def maximize_first(
    A: Any, b: Any, equations: int, sizes: list[int], seconds: float
) -> tuple[Any, ...] | None:
    """The x with the greatest x₀ for which s = b − A·x is so many zeros and then semidefinite triangles.

    Returns x, s and the dual z; or None if the time runs out first.
    """
    if max(sizes) <= _QUICK or not sys.executable:
        return _solved(A, b, equations, sizes, seconds)
    request = pickle.dumps(sys.path) + pickle.dumps((A, b, equations, sizes, seconds))
    try:
        done = subprocess.run(
            [sys.executable, "-P", __file__], input=request, capture_output=True, timeout=min(seconds, 1e6)
        )
    except subprocess.TimeoutExpired:
        return None
    if done.returncode:
        raise RuntimeError(f"Clarabel's process failed: {done.stderr.decode(errors='replace')[-500:]}")
    return tuple(pickle.loads(done.stdout))


def _solved(A: Any, b: Any, equations: int, sizes: list[int], seconds: float) -> tuple[Any, ...]:
    import clarabel
    from scipy import sparse

    settings, count = clarabel.DefaultSettings(), A.shape[1]
    settings.verbose, settings.time_limit, settings.max_threads = False, seconds, 1
    settings.direct_solve_method, settings.equilibrate_enable = "faer", False
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = 1e-11
    cones = [clarabel.ZeroConeT(equations), *map(clarabel.PSDTriangleConeT, sizes)]
    objective = sparse.csc_matrix((count, count)), -np.eye(1, count)[0]
    solution = clarabel.DefaultSolver(*objective, sparse.csc_matrix(A), b, cones, settings).solve()
    return np.array(solution.x), np.array(solution.s), np.array(solution.z)


if __name__ == "__main__":
    sys.path[:] = pickle.load(sys.stdin.buffer)
    pickle.dump(_solved(*pickle.load(sys.stdin.buffer)), sys.stdout.buffer)
