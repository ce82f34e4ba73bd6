"""The `slra-cy` command, the files that it reads and writes, and plots."""


def main() -> None:
    """Run the command line."""
    from .group import group

    group(prog_name="slra-cy")
