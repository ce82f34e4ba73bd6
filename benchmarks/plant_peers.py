"""Other identification tools, each at several of its settings.

A peer takes complete experiments (u, y) of unit spread and an order, and gives a model for each setting.
"""

import contextlib
import importlib.util
import io
import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from scipy.io import loadmat, savemat

from benchmarks.plants import Array, System

Experiments = list[tuple[Array, Array]]
Peer = Callable[[Experiments, int], Iterator[tuple[System, float]]]
HORIZONS = 1, 5, 10, 20, 40  # block rows, beyond the order
STARTS = 3  # of jax-sysid

_MOEN4 = """
pkg load control; load data.mat; warning('off', 'all');
for k = 1:numel(horizons)
  try
    t = cputime; [A, B, C, D] = ssdata(moen4(iddata(y(:), u(:)), n, 's', horizons(k))); t = cputime - t;
    save('-v6', sprintf('model%d.mat', k), 'A', 'B', 'C', 'D', 't');
  end
end
"""


def moen4(records: Experiments, order: int) -> Iterator[tuple[System, float]]:
    """SLICOT's, through Octave's control package."""
    cells = np.empty((2, len(records)), object)
    for k, (u, y) in enumerate(records):
        cells[0, k], cells[1, k] = u, y
    with tempfile.TemporaryDirectory() as folder:
        given = {"u": cells[0], "y": cells[1], "n": float(order), "horizons": np.add(HORIZONS, 1.0 * order)}
        savemat(Path(folder, "data.mat"), given)
        subprocess.run(["octave-cli", "--eval", _MOEN4], cwd=folder, capture_output=True)
        for found in map(loadmat, Path(folder).glob("model*.mat")):
            yield System(*(found[name] for name in "ABCD")), found["t"].item()


def sippy_unipi(records: Experiments, order: int) -> Iterator[tuple[System, float]]:
    """Its N4SID and MOESP. It takes one experiment, so several are joined."""
    from sippy_unipi import system_identification

    u, y = (np.vstack(side).T for side in zip(*records, strict=True))
    for method, rows in ((method, order + more) for method in ("N4SID", "MOESP") for more in HORIZONS):
        with (
            contextlib.suppress(ValueError, np.linalg.LinAlgError),
            contextlib.redirect_stdout(io.StringIO()),
        ):
            start = time.process_time()
            found = system_identification(
                y.copy(), u.copy(), method, SS_f=rows, SS_p=rows, SS_fixed_order=order, SS_D_required=True
            )
            model, seconds = System(found.A, found.B, found.C, found.D), time.process_time() - start
            yield model, seconds


def jax_sysid(records: Experiments, order: int) -> Iterator[tuple[System, float]]:
    """Output error by Adam and L-BFGS-B, with slight regularization. The time includes its compilation."""
    from jax_sysid.models import LinearModel

    u, y = map(list, zip(*records, strict=True))
    for seed in range(STARTS):
        with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
            start = time.process_time()
            model = LinearModel(order, y[0].shape[1], u[0].shape[1], feedthrough=True, seed=seed)
            model.loss(rho_x0=1e-6, rho_th=1e-6)
            model.optimization(adam_epochs=200, lbfgs_epochs=2000, iprint=-1)
            model.fit(y, u) if len(y) > 1 else model.fit(y[0], u[0])
        yield System(*map(np.array, model.ssdata())), time.process_time() - start


def available() -> list[Peer]:
    """Those that are installed."""
    found = [peer for peer in (sippy_unipi, jax_sysid) if importlib.util.find_spec(peer.__name__)]
    return [moen4, *found] if shutil.which("octave-cli") else found
