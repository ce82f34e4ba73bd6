"""The build for compilers without GCC's extensions, forced: it must be standard C, and be right."""

import re
from pathlib import Path

from platforms.installed import DEPENDENCIES, EXTRAS, QUICK_TESTS, RECORDED_CASES, Python
from platforms.tools import ROOT, WORK, Failure, python_tools, require, run, unpacked
from platforms.wheels import build

LOOPS = ROOT / "slra_cy" / "kernels" / "loops"
STRICT = ["-std=c11", "-pedantic-errors", "-Wall", "-Wextra", "-Wvla", "-Werror"]
# A strict compiler still accepts extensions under reserved names.
EXTENSION = re.compile(r"\b__(?:attribute|builtin|atomic|asm|typeof|extension)\w*|#\s*pragma")


def require_standard(gcc: str, source: Path) -> None:
    command = [gcc, "-DSLRA_PLAIN_C", "-DISA=baseline", *STRICT, str(source)]
    run(*command, "-fsyntax-only")
    parts = re.split(r'^# \d+ "(.*)"(.*)$', run(*command, "-E"), flags=re.M)
    for name, flags, text in zip(parts[1::3], parts[2::3], parts[3::3], strict=True):
        is_ours = Path(name).parent == LOOPS and "3" not in flags  # 3 marks a system header's macro
        if is_ours and (found := EXTENSION.search(text)):
            raise Failure(f"{Path(name).name} uses {found[0]} in the plain build of {source.name}")


def check() -> str:
    gcc, sources = require("gcc", "gcc"), sorted(LOOPS.glob("*.c"))
    for source in sources:
        require_standard(gcc, source)
    wheel = unpacked(build("gcc-plain", {"CC": gcc, "SLRA_PLAIN_C": "1"}), "plain/wheel")
    programs = python_tools("plain/python", *DEPENDENCIES, *EXTRAS["test"])
    plain = Python([str(programs / "python")], WORK / "plain" / "tests", {"PYTHONPATH": str(wheel)})
    recorded, quick = plain.pytest(*RECORDED_CASES), plain.pytest(*QUICK_TESTS)
    return f"{len(sources)} files are standard C11; recorded cases: {recorded}; quick tests: {quick}"
