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


def _lay_out(files: dict[str, Path], folder: Path) -> str:
    """Put a recorder before each solver, and return the code that binds every name to its file.

    Autoloaded functions come before the path and the current folder, so the script's own
    `addpath` and `cd` cannot bring the other package back.
    """
    bound = files | {path.stem: Path(shutil.copy(path, folder)) for path in (HERE / "recorder").glob("*.m")}
    for name in WATCHED.keys() & files.keys():
        bound[f"watched_{name}"] = Path(shutil.copy(files[name], folder / f"watched_{name}.m"))
        bound[name] = folder / f"{name}.m"
        bound[name].write_text(
            f"function varargout = {name}(varargin)\n"
            f"varargout = record_call('{name}', {WATCHED[name]}, nargout, varargin);\nend\n"
        )
    return "".join(f"autoload('{name}', {_quote(path)}); " for name, path in bound.items())


def _read_call(path: Path) -> Call:
    from scipy.io import loadmat

    record = loadmat(path)
    cost, iterations, seconds = record["figures"].real.ravel()
    name, error = ("".join(record[key].ravel()) for key in ("name", "message"))
    return Call(name, cost, iterations, seconds, record["ph"].ravel(), error)


def _run(script: Path, files: dict[str, Path], seed: int) -> Run:
    with tempfile.TemporaryDirectory() as scratch:
        folder, records = Path(scratch) / "functions", Path(scratch) / "records"
        records.mkdir()
        folder.mkdir()
        if (private := files["slra"].with_name("private")).is_dir():
            shutil.copytree(private, folder / "private")
        generators = "".join(
            f"{name}('state', {seed}); " for name in ("rand", "randn", "rande", "randg", "randp")
        )
        code = (
            f"warning('off', 'Octave:function-name-clash'); {_lay_out(files, folder)}{generators}"
            f"set(0, 'defaultfigurevisible', 'off'); try, source({_quote(script)}); "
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
    # The file nearest the top wins, and there the MEX file wins over its help text.
    found = sorted(original.rglob("*.m"), key=lambda path: -len(path.parts))
    ours = {path.stem: path for path in cached_folder().glob("*.m")}
    theirs = {path.stem: path for path in found if path.stem in ours}
    theirs["slra_mex_obj"] = original / "slra_mex_obj.mex"
    return _run(script, theirs, seed), _run(script, ours, seed)
