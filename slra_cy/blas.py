"""BLAS on one thread, where its own would spin against ours or cost more than they save; its false alarms.

Apple's Accelerate is not among the libraries that threadpoolctl can limit, so it keeps its threads.
"""

import contextlib
import functools
import sys
import threading
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np


@functools.lru_cache(maxsize=1)
def _libraries(modules: int) -> Any:
    """The search is slow, so it is repeated only when an import may have loaded another BLAS."""
    try:
        import threadpoolctl
    except ImportError:  # the engine needs NumPy and SciPy alone
        return None
    return threadpoolctl.ThreadpoolController()


class _SingleThreaded:
    """Keeps BLAS on one thread from the first holder's start to the last one's end, process-wide."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._holders = 0
        self._restore = contextlib.ExitStack()

    @contextlib.contextmanager
    def held(self) -> Iterator[None]:
        with self._lock:
            if not self._holders and (libraries := _libraries(len(sys.modules))):
                self._restore.enter_context(libraries.limit(limits=1, user_api="blas"))
            self._holders += 1
        try:
            yield
        finally:
            with self._lock:
                self._holders -= 1
                if not self._holders:
                    self._restore.close()


single_threaded_blas = _SingleThreaded().held


@functools.cache
def _raises_false_alarms() -> bool:
    """On some of Apple's processors, Accelerate sets the error flags in any product but a tiny one."""
    if sys.platform != "darwin":
        return False
    try:
        with np.errstate(all="raise"):
            np.matmul(np.eye(64), np.eye(64))
    except FloatingPointError:
        return True
    return False


def ignore_false_alarms() -> None:
    """Where NumPy's warnings about products mean nothing, drop those from our code and from what it calls."""
    if _raises_false_alarms():
        warnings.filterwarnings(
            "ignore", ".* encountered in matmul", RuntimeWarning, r"(slra_cy|numpy|scipy)\."
        )


ignore_false_alarms()
