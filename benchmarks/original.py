"""Timing, of this package and of the copy of the original that SLRA_ORIGINAL names."""

import contextlib
import os
import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy import io

BUDGET = 0.5  # seconds: a call is repeated until they are spent, and at least twice

# Each line of the input is the number of a call and its budget. Octave's own reading would wait for more.
_SCRIPT = """
load('calls.mat');
while true
  request = input('');
  if isempty(request), break; end
  [call, budget] = deal(calls{request(1)}, request(2));
  [name, a] = deal(call{1}, call(2:end));
  try
    if ~any(strcmp(name, {'slra', 'loop'})), obj = slra_mex_obj('new', a{1:3}); end
    [least, count, all] = deal(Inf, 0, tic);
    while count < 1 || toc(all) < budget
      info = struct('fmin', NaN, 'iter', NaN);
      t = tic;
      if strcmp(name, 'slra')
        [ph, info] = slra(a{:});
      elseif strcmp(name, 'loop')
        [s, r, sums] = deal(a{2}, a{3}, 0);
        for p = a{1}, [ph, info] = slra(p, s, r); sums += [info.fmin, info.iter]; end
        [info.fmin, info.iter] = deal(sums(1), sums(2));
      else
        v = slra_mex_obj(name, obj, a{4:end});
      end
      least = min(least, toc(t));
      count = count + 1;
    end
    printf('\\ntiming %.17g %.17g %g\\n', least, info.fmin, info.iter);
  catch
    printf('\\ntiming NaN NaN NaN\\n');
  end
  fflush(stdout);
end
"""


class Timing(NamedTuple):
    """All NaN if the call failed."""

    seconds: float
    cost: float
    iterations: float


Timer = Callable[[int, float], Timing]
"""Repeats the call of this index for so many seconds, or once."""


def why_no_original() -> str | None:
    if not os.environ.get("SLRA_ORIGINAL"):
        return "SLRA_ORIGINAL does not name a built copy of the original package"
    return None if shutil.which("octave-cli") else "Octave is not installed"


@contextlib.contextmanager
def octave_timer(calls: Sequence[Sequence[Any]], folder: str | Path | None = None) -> Iterator[Timer]:
    """An Octave that waits to time calls, with the functions in this folder, by default the original's.

    A call is ("slra", p, s, r, opt); or ("loop", P, s, r), which sums over the columns of P; or a command of
    slra_mex_obj with p, s, r and its operands.
    """
    if folder is None and why_no_original():
        yield lambda index, budget: Timing(np.nan, np.nan, np.nan)
        return
    path = Path(folder or os.environ["SLRA_ORIGINAL"]).resolve()
    # The original is quickest with BLAS on one thread.
    environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}
    with tempfile.TemporaryDirectory() as home:
        cells = _cell([_cell([_for_octave(value) for value in call]) for call in calls])
        io.savemat(Path(home, "calls.mat"), {"calls": cells}, oned_as="column")
        command = ["octave-cli", "--quiet", "--norc", "--path", str(path), "--eval", _SCRIPT]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
        with subprocess.Popen(command, cwd=home, env=environment, text=True, **pipes) as octave:

            def timer(index: int, budget: float) -> Timing:
                print(f"[{index + 1} {budget}]", file=octave.stdin, flush=True)
                line = next(line for line in octave.stdout if line.startswith("timing"))
                return Timing(*map(float, line.split()[1:]))

            try:
                yield timer
            finally:
                octave.kill()


def time_original(calls: Sequence[Sequence[Any]], budget: float = BUDGET) -> list[Timing]:
    """The least time of each call."""
    with octave_timer(calls) as timer:
        return [min(timer(k, budget / 2) for _ in range(1 + (budget > 0))) for k in range(len(calls))]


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
    while len(times) < 1 + (budget >= BUDGET) or time.perf_counter() < end:
        start = time.perf_counter()
        value = function()
        times.append(time.perf_counter() - start)
    return min(times), value


def geometric_mean(values: Sequence[float]) -> float:
    """Of those that are not NaN."""
    known = [value for value in values if np.isfinite(value)]
    return float(np.exp(np.mean(np.log(known)))) if known else np.nan
