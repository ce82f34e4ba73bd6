"""Independent pieces of work on joblib: threads, unless `joblib.parallel_config` names another backend."""

import contextlib
import functools
import pickle
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeVar

import numpy as np

from .blas import single_threaded_blas
from .checks import as_integer
from .errors import InputError

Item = TypeVar("Item")
Value = TypeVar("Value")

_BLOCKS_PER_WORKER = 16  # enough to even out the load, few enough to hide joblib's cost per task
_MOST_IN_BLOCK = 200  # items, so that a long batch's progress shows
_PATIENCE = 2.0  # seconds before it does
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
    return run_blocks(functools.partial(each_of, function), items, workers)


def run_blocks(
    function: Callable[[list[Item]], list[Value | Exception]],
    items: Iterable[Item],
    workers: int | None = None,
    unit: str | None = None,
) -> list[Value | Exception]:
    """The same for a function of a list of items. With their `unit`, a terminal is shown the progress."""
    items = list(items)
    count = min(count_workers(workers), len(items))
    is_nested = getattr(_this_thread, "is_worker", False)
    size = min(-(-len(items) // (max(count, 1) * _BLOCKS_PER_WORKER)), _MOST_IN_BLOCK) or 1
    blocks = [items[i : i + size] for i in range(0, len(items), size)]
    values: list[Value | Exception] = []
    with single_threaded_blas(), _progress(len(items), None if is_nested else unit) as advance:
        for done in map(function, blocks) if count <= 1 or is_nested else _spread(function, blocks, count):
            values += done
            advance(len(done))
    return values


def each_of(function: Callable[[Item], Value], items: list[Item]) -> list[Value | Exception]:
    """The function's value for each item, or the exception that it raised."""
    return [_attempt(function, item) for item in items]


def _spread(
    function: Callable[[list[Item]], list[Any]], blocks: list[list[Item]], count: int
) -> Iterable[Any]:
    """Each block's values as they come, if the backend can give them so."""
    import joblib

    tasks = (joblib.delayed(_run_block)(function, block) for block in blocks)
    backend = joblib.parallel.get_active_backend(prefer="threads")[0]
    form = "generator" if backend.supports_return_generator else "list"
    values: Iterable[Any] = joblib.Parallel(count, prefer="threads", batch_size=1, return_as=form)(tasks)
    return values


@contextlib.contextmanager
def _progress(total: int, unit: str | None) -> Iterator[Callable[[int], Any]]:
    if unit is None or sys.stderr is None or not sys.stderr.isatty():
        yield lambda count: None
        return
    from tqdm import tqdm

    with tqdm(total=total, unit=f" {unit}", delay=_PATIENCE, leave=False) as bar:
        yield bar.update


def shareable_seed(seed: Any) -> Any:
    """A number in place of a generator, whose state workers must not share."""
    return int(seed.integers(2**63)) if isinstance(seed, np.random.Generator) else seed


def count_workers(workers: Any) -> int:
    """From a caller's keyword."""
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


def _run_block(function: Callable[[list[Item]], list[Any]], items: list[Item]) -> _Batch:
    _this_thread.is_worker = True
    try:
        with single_threaded_blas():
            return _Batch(function(items))
    finally:
        _this_thread.is_worker = False
