"""Refuse uncompiled sources, which Python prefers to the installed package in a clone's folder."""

from importlib.machinery import PathFinder
from pathlib import Path

_FOLDER = Path(__file__).parent

if (_FOLDER.parent / "setup.py").exists() and not PathFinder.find_spec("base", [str(_FOLDER / "structures")]):
    raise ImportError(
        f"{_FOLDER} holds sources that are not compiled. Start Python in another folder, "
        "or build them in place with: pip install -e ."
    )
