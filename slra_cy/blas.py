"""BLAS on one thread, where its own would spin against ours or cost more than they save."""

import contextlib
import functools
import sys
import threading
from collections.abc import Iterator
from typing import Any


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
