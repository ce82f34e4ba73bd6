"""A worker with a few more functions, with which tests watch what crosses the bridge."""

import gc
import os
import signal
import sys
import time
import warnings
from pathlib import Path

import numpy as np

from slra_cy import compat
from slra_cy.compat.bridge import table, worker
from slra_cy.compat.bridge.channels import Channel


def describe(value):
    array = isinstance(value, np.ndarray)
    return f"{value.dtype}{list(value.shape)}" if array else type(value).__name__


def report():
    print("first", end=" ")
    print("line: 100% Γ\\n")
    warnings.warn("mind 100%", stacklevel=1)
    print("no newline", end="")
    return 1


def work(marker, stubborn=False, seconds=60):
    """Compute for a while, after leaving the process's number in a file."""
    time.sleep(0.1)  # A host that is interrupted while it is still sending replaces its worker.
    if stubborn:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
    Path(f"{marker}.new").write_text(str(os.getpid()))
    os.replace(f"{marker}.new", marker)
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        time.sleep(0.01)
    return 1


def the(kind):
    return next(each for each in gc.get_objects() if isinstance(each, kind))


FUNCTIONS = {
    "echo": lambda value: value,
    "describe": describe,
    "apply": lambda function, *arguments: function(*arguments),
    "report": report,
    "divide": lambda: 1 / 0,
    "pid": os.getpid,
    "environment": lambda name: os.environ.get(name, "unset"),
    "die": lambda: os.kill(os.getpid(), 9),  # Windows has no name for it.
    "babble": lambda: the(Channel).send(b"these bytes are no message"),
    "work": work,
}

if __name__ == "__main__":
    compat.probe = lambda name, *arguments: FUNCTIONS[name](*arguments)
    table.OUTPUTS["probe"] = ("value",)
    worker.main(pipes=any("pipes=True" in word for word in sys.argv))
