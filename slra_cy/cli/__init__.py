"""The `slra-cy` command."""

import io
import os
import sys


def main() -> None:
    """Run the command line."""
    from .group import group

    # Windows gives its console UTF-8, but a file or a pipe a code page that has no Greek.
    if os.name == "nt" and not os.environ.get("PYTHONIOENCODING"):
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(encoding="utf-8", errors=stream.errors)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a column's name may not fit the terminal's code page
    group(prog_name="slra-cy")
