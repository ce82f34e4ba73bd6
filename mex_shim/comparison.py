"""Run one script on the original package and on ours, and pair up its calls of the solvers."""

import os
import shutil
import subprocess
import tempfile
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path

import numpy as np

from slra_cy.checks import Array
from slra_cy.compat.bridge.build import HostError
from slra_cy.compat.bridge.table import OUTPUTS

from .installer import HERE, cached_folder, octave_program

# The solvers, and which of their outputs is the approximation.
WATCHED = {
    name: outputs.index("ph" if "ph" in outputs else "wh") + 1
    for name, outputs in OUTPUTS.items()
    if outputs[1:2] == ("info",) and {"ph", "wh"} & set(outputs)
}
BOUND = WATCHED | {"slra_mex_obj": 0, "misfit": 0}  # These two are held to their package, but not recorded.

# A locked command-line function outlasts `clear all`, and comes before the path and the current folder.
# So the script's own `addpath` and `cd` cannot bring the other package back.
RECORDER = """
function varargout = {0}(varargin)
  if ~mislocked(), mlock(); return; end
  varargout = record_call('{0}', {1}, nargout, varargin);
end
{0}();
"""

GENERATORS = ("rand", "randn", "rande", "randg", "randp")

# Scripts from MATLAB take the control package for granted. Our worker starts before anything is timed.
PREPARE = """
set(0, 'defaultfigurevisible', 'off');
try, pkg load control; end
try, slra_mex_obj('delete', slra_mex_obj('new', [1 2 4], struct('m', 2, 'n', 2), 1)); end
"""


@dataclass(frozen=True)
class Call:
    """One call of a solver by the script. Its numbers are NaN if it failed, and `error` says why."""

    function: str
    cost: float
    iterations: float
    seconds: float
    ph: Array
    error: str


@dataclass(frozen=True)
class Run:
    """One run of the script. `error` is what stopped it, if anything did."""

    calls: list[Call]
    error: str


def ph_difference(original: Call, ours: Call) -> float:
    """‖ours − original‖ / ‖original‖, or NaN if the two cannot be compared."""
    if original.ph.size != ours.ph.size or not ours.ph.size or original.function != ours.function:
        return np.nan
    return float(np.linalg.norm(ours.ph - original.ph) / (np.linalg.norm(original.ph) or 1.0))


def paired(original: Run, ours: Run) -> list[tuple[Call | None, Call | None]]:
    """The calls in order, with None where one run made fewer."""
    return list(zip_longest(original.calls, ours.calls))


def _quote(path: Path) -> str:
    return "'" + os.fspath(path).replace("'", "''") + "'"


def _lay_out(package: Path, folder: Path) -> str:
    """Copy the package's solvers under other names, and return code that puts recorders in their place."""
    shutil.copytree(HERE / "recorder", folder)
    if (package / "private").is_dir():
        shutil.copytree(package / "private", folder / "private")
    code = ""
    for name, approximation in BOUND.items():
        # The file nearest the top wins, and there a MEX file wins over its help text.
        files = [*package.rglob(f"{name}.mex"), *package.rglob(f"{name}.m")]
        if files:
            source = min(files, key=lambda path: len(path.parts))
            shutil.copy(source, folder / f"watched_{source.name}")
            code += f"addpath({_quote(source.parent)});\n" + RECORDER.format(name, approximation)
    return f"{code}addpath({_quote(package)}); addpath({_quote(folder)});\n"


def _read_call(path: Path) -> Call:
    from scipy.io import loadmat

    record = loadmat(path)
    cost, iterations, seconds = record["figures"].real.ravel()
    name, error = ("".join(record[key].ravel()) for key in ("name", "message"))
    return Call(name, cost, iterations, seconds, record["ph"].ravel(), error)


def _run(script: Path, package: Path, seed: int) -> Run:
    with tempfile.TemporaryDirectory() as scratch:
        folder, records = Path(scratch) / "functions", Path(scratch) / "records"
        records.mkdir()
        # A script that seeds one of the old generators switches them all on, so both kinds are seeded.
        generators = "".join(f"{name}('seed', {seed}); {name}('state', {seed}); " for name in GENERATORS)
        code = (
            f"warning('off', 'Octave:function-name-clash'); {_lay_out(package, folder)}{generators}"
            f"{PREPARE} try, source({_quote(script)}); "
            f"catch, record_failure(lasterr()); end"
        )
        done = subprocess.run(
            [octave_program(), "--quiet", "--no-history", "--eval", code],
            cwd=script.parent,
            env=os.environ | {"SLRA_RECORDS": os.fspath(records)},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            text=True,
            errors="replace",
        )
        error = f"Octave ended with status {done.returncode}. {done.stderr[-300:]}" if done.returncode else ""
        if (records / "failure.txt").exists():
            error = (records / "failure.txt").read_text(errors="replace")
        return Run([_read_call(path) for path in sorted(records.glob("*.mat"))], error.strip())


def compare(script: Path, original: Path, seed: int = 0) -> tuple[Run, Run]:
    """Run the script in its own folder, on the original and then on our functions, from one random seed."""
    script, original = script.resolve(), original.resolve()
    if not (original / "slra.m").is_file() or not (original / "slra_mex_obj.mex").is_file():
        raise HostError(f"{original} must hold the original's slra.m, and slra_mex_obj.mex built for Octave")
    return _run(script, original, seed), _run(script, cached_folder(), seed)
