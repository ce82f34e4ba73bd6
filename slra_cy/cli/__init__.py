"""The `slra-cy` command."""

import io
import sys


def main() -> None:
    """Run the command line."""
    from .group import group

    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a column's name may not fit the terminal's code page
    group(prog_name="slra-cy")
