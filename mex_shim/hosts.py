"""Where Octave and MATLAB are, and how each compiles the gateway."""

import os
import re
import shlex
import shutil
from dataclasses import dataclass
from pathlib import Path

from slra_cy.compat.bridge import build
from slra_cy.compat.bridge.build import HostError

SOURCE = Path(__file__).parent / "gateway.c"
_QUIET = ["--quiet", "--norc", "--no-history", "--eval"]
_LOADS = "try, gateway(); catch failure, disp(failure.message); end"


def octave_command() -> list[str]:
    """The Octave that oct2py would run, by preference without its windows."""
    if chosen := os.environ.get("OCTAVE_EXECUTABLE"):
        return [chosen] if shutil.which(chosen) else shlex.split(chosen)
    folders = build.program_folders("GNU Octave/*/mingw64/bin")
    found = build.find("Octave", ["octave", "octave-cli"], "octave octave-dev octave-control", folders)
    return [shutil.which("octave-cli", path=Path(found).parent) or found]


def _sources(folder: Path) -> list[str]:
    """Put the gateway's sources there. The compilers' scripts see only these plain relative names."""
    build.require_client_support()
    build.copy_client(folder)
    shutil.copyfile(SOURCE, folder / SOURCE.name)
    return sorted(path.name for path in folder.glob("*.c"))


@dataclass(frozen=True)
class Octave:
    """One installation, as it describes itself."""

    version: str
    home: str

    @classmethod
    def find(cls) -> "Octave":
        command = octave_command()
        said = build.run([*command, *_QUIET, "disp(version()); disp(OCTAVE_HOME())"]).splitlines()
        if len(said) < 2:
            raise HostError(f"`{shlex.join(command)}` does not answer as Octave does")
        return cls(*said[-2:])

    def compile(self, folder: Path) -> Path:
        sources = _sources(folder)
        mkoctfile, environment = self._program("mkoctfile", "octave-dev"), {"OCTAVE_HOME": self.home}
        # Conda's Octave names compilers that do not come with it. The system's serve as well.
        for variable, usual in {"CC": "cc", "CXX": "c++"}.items():
            named = build.run([mkoctfile, "-p", variable], environment=environment)
            if not shutil.which((shlex.split(named) or [usual])[0]):
                build.require_compiler(usual)
                environment |= {variable: usual, f"{variable}LD": usual}
        for source in sources:
            build.run([mkoctfile, "--mex", "-c", source], folder, environment)
        objects = [str(Path(source).with_suffix(".o")) for source in sources]
        build.run([mkoctfile, "--mex", "-o", "gateway.mex", *objects], folder, environment)
        said = build.run([self._program("octave-cli", "octave"), *_QUIET, _LOADS], folder, environment)
        if "the gateway is private" not in said:
            raise HostError(f"Octave cannot load it: {said}")
        return folder / "gateway.mex"

    def _program(self, name: str, package: str) -> str:
        """This Octave's own, whatever the PATH has."""
        folder = Path(self.home, "bin")
        if found := shutil.which(f"{name}-{self.version}", path=folder) or shutil.which(name, path=folder):
            return found
        raise HostError(f"{folder} has no `{name}`{build.advice(package) if self.home == '/usr' else ''}")


@dataclass(frozen=True)
class Matlab:
    """One installation. It is never started, which would take long and need a licence."""

    home: str
    version = ""

    @classmethod
    def find(cls) -> "Matlab":
        """By `matlab`, since the `mex` on the PATH is often TeX's."""
        folders = [*build.program_folders("MATLAB/R*/bin"), *Path("/Applications").glob("MATLAB*.app/bin")]
        try:
            matlab = Path(build.find("MATLAB", ["matlab"], "", folders)).resolve()
        except HostError:
            raise HostError("`matlab` is not on the PATH. Add MATLAB's bin folder to it") from None
        if shutil.which("mexext", path=matlab.parent):
            return cls(str(matlab.parents[1]))
        # A wrapper script. With -e, MATLAB's own prints its environment and stops.
        build.require_client_support()
        if home := re.search(r"^MATLAB=(.+)$", build.run([matlab, "-e"], seconds=30), re.MULTILINE):
            return cls(home[1])
        raise HostError(f"{matlab} does not say where MATLAB is. Put MATLAB's bin folder first on the PATH")

    def compile(self, folder: Path) -> Path:
        sources = _sources(folder)
        build.require_compiler("cc")
        options = ["-largeArrayDims", "CFLAGS=$CFLAGS -std=gnu99", "-output", "gateway"]
        build.run([Path(self.home, "bin", "mex"), *options, *sources], folder)
        for built in folder.glob("gateway.mex*"):
            return built
        raise HostError("`mex` made no file")
