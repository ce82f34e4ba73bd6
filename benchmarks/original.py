"""Timing, of this package and of the copy of the original that SLRA_ORIGINAL names."""

import os
import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy import io

BUDGET = 0.5  # seconds: a call is repeated until they are spent, and at least twice

_SCRIPT = """
addpath(getenv('SLRA_ORIGINAL'));
load('calls.mat');
out = nan(numel(calls), 3);
for k = 1:numel(calls)
  [name, a] = deal(calls{k}{1}, calls{k}(2:end));
  try
    if ~strcmp(name, 'slra'), obj = slra_mex_obj('new', a{1:3}); end
    [least, count, all] = deal(Inf, 0, tic);
    while count < 1 + (budget > 0) || toc(all) < budget
      info = struct('fmin', NaN, 'iter', NaN);
      t = tic;
      if strcmp(name, 'slra'), [ph, info] = slra(a{:}); else, v = slra_mex_obj(name, obj, a{4:end}); end
      least = min(least, toc(t));
      count = count + 1;
    end
    out(k, :) = [least, info.fmin, info.iter];
  catch
  end
end
save('-v6', 'out.mat', 'out');
"""


class Timing(NamedTuple):
    """All NaN if the call failed."""

    seconds: float
    cost: float
    iterations: float


def why_no_original() -> str | None:
    if not os.environ.get("SLRA_ORIGINAL"):
        return "SLRA_ORIGINAL does not name a built copy of the original package"
    return None if shutil.which("octave-cli") else "Octave is not installed"


def time_original(calls: Sequence[Sequence[Any]], budget: float = BUDGET) -> list[Timing]:
    """Time each call: ("slra", p, s, r, opt), or a command of slra_mex_obj with p, s, r and its operands."""
    if why_no_original():
        return [Timing(np.nan, np.nan, np.nan)] * len(calls)
    # The original is quickest with BLAS on one thread.
    environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}
    environment["SLRA_ORIGINAL"] = os.path.abspath(environment["SLRA_ORIGINAL"])
    with tempfile.TemporaryDirectory() as folder:
        cells = _cell([_cell([_for_octave(value) for value in call]) for call in calls])
        io.savemat(Path(folder, "calls.mat"), {"calls": cells, "budget": float(budget)}, oned_as="column")
        command = ["octave-cli", "--quiet", "--norc", "--eval", _SCRIPT]
        subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)
        return [Timing(*row) for row in io.loadmat(Path(folder, "out.mat"))["out"]]


def _cell(values: list[Any]) -> Any:
    cell = np.empty(len(values), object)
    for index, value in enumerate(values):
        cell[index] = value
    return cell


def _for_octave(value: Any) -> Any:
    if isinstance(value, dict):
        return {"disp": "off"} if not value else {key: _for_octave(item) for key, item in value.items()}
    return value if isinstance(value, str) else np.asarray(value, float)


def least_time(function: Callable[[], Any], budget: float = BUDGET) -> tuple[float, Any]:
    """The shortest time of repeated calls, as for the original, and the value."""
    times, end = [], time.perf_counter() + budget
    while len(times) < 2 or time.perf_counter() < end:
        start = time.perf_counter()
        value = function()
        times.append(time.perf_counter() - start)
    return min(times), value


def geometric_mean(values: Sequence[float]) -> float:
    """Of those that are not NaN."""
    known = [value for value in values if np.isfinite(value)]
    return float(np.exp(np.mean(np.log(known)))) if known else np.nan
