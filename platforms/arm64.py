"""The arm64 wheel under qemu."""

from platforms.installed import DEPENDENCIES, EXTRAS, RECORDED_CASES, Python, foreign_packages
from platforms.tools import WORK, conda_environment, require, unpacked
from platforms.wheels import wheel

VERSION = "3.12"
GLIBC = 28  # NumPy's and SciPy's wheels need 2.28


def python() -> Python:
    """Linux's Python for arm64, with the wheel on its path."""
    qemu = require("qemu-aarch64", "qemu-user")
    needs = [f"python={VERSION}", f"sysroot_linux-aarch64=2.{GLIBC}", "libstdcxx"]
    folder = conda_environment("arm64/python", *needs, platform="linux-aarch64")
    tags = ["manylinux2014_aarch64", *(f"manylinux_2_{minor}_aarch64" for minor in range(17, GLIBC + 1))]
    packages = foreign_packages("arm64/packages", VERSION, tags, *DEPENDENCIES, *EXTRAS["test"])
    command = [
        qemu,
        "-L",
        str(folder / "aarch64-conda-linux-gnu" / "sysroot"),
        str(folder / "bin" / "python"),
    ]
    path = f"{unpacked(wheel('arm64'), 'arm64/wheel')}:{packages}"
    return Python(command, WORK / "arm64" / "tests", {"PYTHONPATH": path})


def check() -> str:
    arm64 = python()
    recorded = arm64.pytest("--numprocesses=0", *RECORDED_CASES)  # what it starts would not be emulated
    return f"{arm64.versions()}; recorded cases: {recorded}"
