"""The choice, at run time, among the builds of the vector loops."""

import os

from ..errors import InputError


cdef extern from *:
    """
    extern const Loops slra_loops_baseline, slra_loops_v3, slra_loops_v4;

    /* The build of a level, or NULL if this processor cannot run it. */
    static const Loops *loops_of_level(int level)
    {
    #ifdef __x86_64__
        const int v3 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
        const int v4 = v3 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl")
                       && __builtin_cpu_supports("avx512dq");
        if (level == 2 && v4) return &slra_loops_v4;
        if (level == 1 && v3) return &slra_loops_v3;
    #endif
        return level == 0 ? &slra_loops_baseline : NULL;
    }
    """
    const Loops* loops_of_level(int level)

NAMES = ("baseline", "x86-64-v3", "x86-64-v4")


def available():
    """The instruction sets that this processor runs, slowest first."""
    return [name for level, name in enumerate(NAMES) if loops_of_level(level) != NULL]


def instruction_set():
    """The instruction set in use."""
    return next(name for level, name in enumerate(NAMES) if loops_of_level(level) == loops)


def use(name):
    """Switch to one of the available instruction sets."""
    global loops
    if name not in available():
        raise InputError("SLRA_INSTRUCTION_SET", f"is {name!r}, but this processor offers {available()}")
    loops = loops_of_level(NAMES.index(name))


use(os.environ.get("SLRA_INSTRUCTION_SET") or available().pop())
