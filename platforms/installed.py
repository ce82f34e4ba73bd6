"""A Python with one of our wheels in it, and the project's tests on it, outside the checkout."""

import shutil
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from platforms.tools import PIP, PROJECT, ROOT, WORK, Failure, python_tools, renewed, run
from platforms.wheels import wheel

DEPENDENCIES = PROJECT["project"]["dependencies"]
EXTRAS = PROJECT["project"]["optional-dependencies"]
FOR_TESTS = ["h5py", "hypothesis", "pandas", "psutil"]
RECORDED_CASES = ["legacy_tests/test_records.py"]
QUICK_TESTS = ["-m", "not slow", "tests"]
HOST_TESTS = ["tests/mex_shim", "tests/r_shim", "tests/test_packages.py", "tests/cli/test_compare.py"]
# What the tests read. The packages themselves stay behind, so that only the wheel can be imported.
COPIED = ["tests", "legacy_tests", "benchmarks", "platforms", "docs", "examples"]
COPIED += ["LICENSE", "README.md", "pyproject.toml"]


@dataclass(frozen=True)
class Python:
    """How to start an interpreter. `environment` adds to our own, and `home` is where its tests run."""

    command: Sequence[str]
    home: Path
    environment: Mapping[str, str] = field(default_factory=dict)

    def run(self, *arguments: str | Path, echo: bool = False) -> str:
        """Its output, if it succeeds."""
        self.home.mkdir(parents=True, exist_ok=True)
        environment = {"OPENBLAS_NUM_THREADS": "1", **self.environment}
        return run(*self.command, *arguments, environment=environment, folder=self.home, echo=echo)

    def pytest(self, *arguments: str) -> str:
        """Pytest's counts, if no test fails."""
        self.home.mkdir(parents=True, exist_ok=True)
        for name in COPIED:
            if (ROOT / name).is_dir():
                shutil.rmtree(self.home / name, ignore_errors=True)
                shutil.copytree(ROOT / name, self.home / name, ignore=shutil.ignore_patterns("__pycache__"))
            else:
                shutil.copy(ROOT / name, self.home)
        options = ["-q", "--numprocesses=auto", "--dist=worksteal", "--disable-warnings"]
        options += ["--ignore=tests/test_layers.py"]  # It reads the sources.
        return self.run("-m", "pytest", *options, *arguments, echo=True).rpartition("\n")[2]

    def with_variables(self, **variables: str) -> "Python":
        return replace(self, environment={**self.environment, **variables})

    def versions(self) -> str:
        """Of Python, NumPy and SciPy."""
        names = "f'Python {platform.python_version()}, NumPy {numpy.__version__}, SciPy {scipy.__version__}'"
        return self.run("-c", f"import platform, numpy, scipy; print({names})")

    def expect_instruction_set(self, expected: str) -> str:
        """The build of the loops that it picks, which must be this one."""
        picked = self.run("-c", "from slra_cy.kernels import dispatch; print(dispatch.instruction_set())")
        if picked != expected:
            raise Failure(f"the wheel picks {picked} where it should pick {expected}")
        return picked


def with_wheel(name: str, *requirements: str, environment: Mapping[str, str]) -> Python:
    """A Python of its own, with the x86-64 wheel and what the hosts' tests need."""
    needs = [*DEPENDENCIES, *EXTRAS["test"], *FOR_TESTS, *requirements]
    python = python_tools(f"{name}/python", *needs, environment=environment) / "python"
    install = ["install", "--force-reinstall", "--no-deps", str(wheel("x86-64"))]
    run(*PIP, "--python", python, *install, environment=environment)
    return Python([str(python)], WORK / name / "tests", environment)


def best_instruction_set() -> str:
    """This processor's, by what Linux says of it."""
    flags = set(Path("/proc/cpuinfo").read_text("utf-8").split())
    if not flags >= {"avx2", "fma"}:
        return "baseline"
    return "x86-64-v4" if flags >= {f"avx512{part}" for part in ("f", "vl", "dq", "bw")} else "x86-64-v3"


def foreign_packages(name: str, version: str, tags: Sequence[str], *requirements: str | Path) -> Path:
    """A folder of packages for a Python that our pip cannot run: that version, with these platform tags."""
    folder = WORK / name
    with renewed(folder, (version, tags, requirements)) as is_stale:
        if is_stale:
            print(f"Installing packages for {tags[0]}", flush=True)
            target = ["--python-version", version, *(f"--platform={tag}" for tag in tags)]
            run(*PIP, "install", "--only-binary=:all:", "--target", folder, *target, *requirements)
    return folder
