"""Independent pieces of work on joblib: threads, unless `joblib.parallel_config` names another backend."""

import pickle
import sys
import threading
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

import numpy as np

from .blas import single_threaded_blas
from .checks import as_integer
from .errors import InputError

Item = TypeVar("Item")
Value = TypeVar("Value")

_BATCHES_PER_WORKER = 16  # enough to even out the load, few enough to hide joblib's cost per task
_this_thread = threading.local()


def run_all(
    function: Callable[[Item], Value], items: Iterable[Item], workers: int | None = None
) -> list[Value | Exception]:
    """Call `function` on each item, and return the values in the items' order.

    An exception raised for one item stands in that item's place, and the others still run.
    `workers` is a count, −1 for every core, or None for what `joblib.parallel_config` sets (else one).
    A call made from inside a worker runs in that worker. Draw random numbers before the call, or
    from a seed in each item, so that the values do not depend on the backend. BLAS keeps to one thread
    for any number of workers, since its rounding depends on its threads.
    """
    items = list(items)
    count = min(_count_workers(workers), len(items))
    if count <= 1 or getattr(_this_thread, "is_worker", False):
        with single_threaded_blas():
            return [_attempt(function, item) for item in items]

    import joblib

    size = -(-len(items) // (count * _BATCHES_PER_WORKER))
    tasks = (joblib.delayed(_run_batch)(function, items[i : i + size]) for i in range(0, len(items), size))
    with single_threaded_blas():
        batches = joblib.Parallel(count, prefer="threads", batch_size=1)(tasks)
    return [value for batch in batches for value in batch]


def shareable_seed(seed: Any) -> Any:
    """A number in place of a generator, whose state workers must not share."""
    return int(seed.integers(2**63)) if isinstance(seed, np.random.Generator) else seed


def _count_workers(workers: Any) -> int:
    if workers is not None:
        workers = as_integer("workers", workers, minimum=-1)
        if workers == 0:
            raise InputError("workers", "must be at least 1, or -1 for every core, not 0")
        if workers > 0:
            return workers
    elif sys.modules.get("joblib") is None:
        return 1

    import joblib

    return joblib.effective_n_jobs(workers)


def _attempt(function: Callable[[Item], Value], item: Item) -> Value | Exception:
    try:
        return function(item)
    except Exception as error:
        return error


class _Batch(list[Any]):
    """Values on their way back. An exception that cannot leave its process must not sink the others."""

    def __reduce__(self) -> tuple[Any, ...]:
        return list, ([_portable(v) if isinstance(v, Exception) else v for v in self],)


def _portable(error: Exception) -> Exception:
    try:
        pickle.loads(pickle.dumps(error))
    except Exception:
        return RuntimeError(f"{type(error).__name__}: {error}")
    return error


def _run_batch(function: Callable[[Item], Value], items: list[Item]) -> _Batch:
    _this_thread.is_worker = True
    try:
        with single_threaded_blas():
            return _Batch(_attempt(function, item) for item in items)
    finally:
        _this_thread.is_worker = False
