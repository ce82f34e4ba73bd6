"""Run one script on the original package and on ours, and record its calls of each."""

import contextlib
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

from slra_cy.compat.bridge.build import HostError
from slra_cy.compat.bridge.table import OUTPUTS

from .hosts import octave_command
from .installer import HERE, cached_folder
from .layout import HELPERS, quoted
from .records import Run, read_call

# A locked command-line function outlasts `clear all`, and comes before the path and the current folder.
# So the script's own `addpath` and `cd` cannot bring the other package back.
# A handle such as @slra looks only at the path, so each recorder is also a file.
RECORDER = """
function varargout = {name}(varargin)
  {lock}
  varargout = record_call('{name}', {needed}, {{{commands}}}, nargout, varargin);
end
"""
LOCK = "if ~mislocked(), mlock(); return; end"

GENERATORS = ("rand", "randn", "rande", "randg", "randp")

# Scripts from MATLAB take the control package for granted. Our worker starts before anything is timed.
PREPARE = """
try, pkg load control; end
try, slra_mex_obj('delete', slra_mex_obj('new', [1 2 4], struct('m', 2, 'n', 2), 1)); end
"""


def _recorder(name: str, everything: bool, lock: str = "") -> str:
    """It asks for the outputs up to the cost and the approximation, and of a handle saves only the solves."""
    wanted = [k for k, output in enumerate(OUTPUTS[name], 1) if output in ("ph", "wh", "info", "M")]
    needed, commands = max(wanted, default=1), ""
    if name == "slra_mex_obj":
        needed, commands = 1, "'optimize'" + everything * ", 'func', 'grad', 'mhess', 'getPh', 'getM'"
    return RECORDER.format(name=name, needed=needed, commands=commands, lock=lock)


def _lay_out(package: Path, folder: Path, names: list[str], everything: bool) -> str:
    """Copy the package's functions under other names, and return code that puts recorders in their place."""
    shutil.copytree(HERE / "recorder", folder)
    if (package / "private").is_dir():
        shutil.copytree(package / "private", folder / "private")
    code = ""
    for name in names:
        # The file nearest the top wins: a MEX file before its help text, private/ before helpers/.
        files = [*package.rglob(f"{name}.mex"), *sorted(package.rglob(f"{name}.m"), reverse=True)]
        if files:
            source = min(files, key=lambda path: len(path.parts))
            shutil.copy(source, folder / f"watched_{source.name}")
            (folder / f"{name}.m").write_text(_recorder(name, everything))
            code += f"{_recorder(name, everything, LOCK)}{name}();\n"
    # The subfolders come last, so that they hide nothing of Octave's or of the user's.
    subfolders = sorted({path.parent for path in package.glob("*/**/*.m")})
    for subfolder in subfolders:
        if not any(part == "private" or part[0] in ".@+" for part in subfolder.relative_to(package).parts):
            code += f"addpath({quoted(subfolder)}, '-end');\n"
    code += f"addpath({quoted(package)}); addpath({quoted(folder)});\n"
    return f"{code}without_graphics({quoted(folder / 'graphics')});\n"


def _octave(code: str, cwd: Path, records: Path, patience: float | None) -> str:
    """Run the code, and say what ended Octave if it did not end well."""
    with subprocess.Popen(
        [*octave_command(), "--quiet", "--no-history", "--eval", code],
        cwd=cwd,
        env=os.environ | {"SLRA_RECORDS": os.fspath(records)},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        errors="replace",
    ) as process:
        try:
            count = -1
            while count < (count := len(os.listdir(records))):
                with contextlib.suppress(subprocess.TimeoutExpired):
                    said, status = process.communicate(timeout=patience)[1], process.returncode
                    return f"Octave ended with status {status}. {said[-300:]}" if status else ""
            return f"no call ended within {patience} seconds"
        finally:
            process.kill()


def _run(
    script: Path, package: Path, seed: int, names: list[str], everything: bool, patience: float | None
) -> Run:
    with tempfile.TemporaryDirectory() as scratch:
        folder, records = Path(scratch) / "functions", Path(scratch) / "records"
        records.mkdir()
        # A script that seeds one of the old generators switches them all on, so both kinds are seeded.
        generators = "".join(f"{name}('seed', {seed}); {name}('state', {seed}); " for name in GENERATORS)
        code = (
            "warning('off', 'Octave:function-name-clash'); warning('off', 'Octave:shadowed-function'); "
            f"{_lay_out(package, folder, names, everything)}{generators}"
            f"{PREPARE} try, source({quoted(script)}); "
            f"catch, record_failure(lasterr()); end"
        )
        error = _octave(code, script.parent, records, patience)
        if (records / "failure.txt").exists():
            error = (records / "failure.txt").read_text(errors="replace")
        return Run([read_call(path) for path in sorted(records.glob("*.mat"))], error.strip())


def compare(
    script: Path, original: Path, seed: int = 0, *, everything: bool = False, patience: float | None = None
) -> tuple[Run, Run]:
    """Run the script in its own folder, on the original and then on our functions, from one random seed.

    With `everything`, the calls of helpers and the evaluations at a handle are recorded too.
    With `patience`, a run is stopped once no call has ended for so many seconds.
    """
    script, original = script.resolve(), original.resolve()
    if not (original / "slra.m").is_file() or not (original / "slra_mex_obj.mex").is_file():
        raise HostError(f"{original} must hold the original's slra.m, and slra_mex_obj.mex built for Octave")
    # A function beside the script is the user's own, and serves both runs.
    own = set() if script.is_relative_to(original) else {path.stem for path in script.parent.glob("*.m")}
    names = [name for name in OUTPUTS if "." not in name and name not in own]
    names = [name for name in names if everything or name not in HELPERS]
    theirs, ours = (
        _run(script, package, seed, names, everything, patience) for package in (original, cached_folder())
    )
    return theirs, ours
