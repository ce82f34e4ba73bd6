"""Run the checks of the named targets, or of all, and end with a line for each.

python -m platforms [target ...]

A target is a module here. Its `check()` returns what it found in one line, or raises `Failure`.
"""

import importlib
import sys

from platforms.tools import Failure

TARGETS = ["plain", "macos", "arm64", "windows", "no_compiler", "newest", "new_hosts", "processx"]


def main(names: list[str]) -> int:
    if unknown := [name for name in names if name not in TARGETS]:
        sys.exit(f"There is no target {', '.join(unknown)}. Choose among {', '.join(TARGETS)}.")
    lines, status = [], 0
    for name in names or TARGETS:
        print(f"== {name}", flush=True)
        try:
            lines.append(f"{name:13}passed  {importlib.import_module(f'platforms.{name}').check()}")
        except Failure as failure:
            lines.append(f"{name:13}FAILED  {failure}")
            status = 1
    print("", *lines, sep="\n")
    return status


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
