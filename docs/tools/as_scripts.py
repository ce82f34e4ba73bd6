"""Hooks for sphinx-gallery, which runs the scripts of examples/."""

import builtins
from pathlib import Path

EXAMPLES = Path(__file__).parents[2] / "examples"


def define_file(settings: dict, script: str | None, when: str) -> None:
    """The scripts find their data by `__file__`, which the gallery leaves undefined."""
    if when == "before" and script:
        builtins.__file__ = str(EXAMPLES / script)
    else:
        vars(builtins).pop("__file__", None)


def real_data_first(script: str) -> tuple[bool, str]:
    """The key that sorts the gallery."""
    path = EXAMPLES / Path(script).name
    return "(made-up data)" in path.read_text("utf-8"), path.name
