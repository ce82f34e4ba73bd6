"""The choice, at run time, among the builds of the vector loops."""

import os

from ..errors import InputError


cdef extern from "processor.h":
    int highest_level()
    const Loops* builds[]

NAMES = ("baseline", "x86-64-v3", "x86-64-v4")


def available():
    """The instruction sets that this processor runs, slowest first."""
    return list(NAMES[:highest_level() + 1])


def instruction_set():
    """The instruction set in use."""
    return next(name for level, name in enumerate(available()) if builds[level] == loops)


def use(name):
    """Switch to one of the available instruction sets."""
    global loops
    if name not in available():
        raise InputError("SLRA_INSTRUCTION_SET", f"is {name!r}, but this processor offers {available()}")
    loops = builds[NAMES.index(name)]


use(os.environ.get("SLRA_INSTRUCTION_SET") or available().pop())
