"""The recorded cases. Those on third-party data are read from the folder that SLRA_SHARED names."""

import json
import os
from pathlib import Path

import pytest

NO_SHARED = "SLRA_SHARED names no folder; the DAISY and test_c cases use data that this project may not ship"


def shared_folder():
    folder = os.environ.get("SLRA_SHARED")
    return Path(folder) if folder and Path(folder).is_dir() else None


def load(name):
    """The cases of "synthetic", "test_c" or "daisy"; None if that file is not at hand."""
    if name == "synthetic":
        return json.loads(Path(__file__).with_name("synthetic.json").read_text())
    folder = shared_folder()
    return folder and json.loads((folder / "reference" / f"{name}.json").read_text())


def cases(*prefixes):
    """Test parameters for every case, or for those whose names start with one of the prefixes."""
    found = []
    for name in ("synthetic", "test_c", "daisy"):
        records = load(name)
        if records is None and not prefixes:
            found.append(pytest.param(None, id=name, marks=pytest.mark.skip(reason=NO_SHARED)))
        for case in records or []:
            if case["name"].startswith(prefixes or ""):
                found.append(pytest.param(case, id=case["name"]))
    return found
