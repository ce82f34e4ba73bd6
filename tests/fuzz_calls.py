"""Random calls, valid and not: `python -m tests.fuzz_calls [CASES [SEED]]`.

A call may return or raise InputError. Anything else is a fault: another exception, a RuntimeWarning,
a changed argument, a wrong result called converged, a crash or a hang. Each is reported with its seed;
`python -m tests.fuzz_calls 1 SEED` repeats it and shows its arguments.
"""

import contextlib
import faulthandler
import io
import multiprocessing
import os
import signal
import sys
import traceback
import warnings
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from threadpoolctl import threadpool_limits

from slra_cy import InputError
from tests.trials.calls import SHARES
from tests.trials.problems import pick
from tests.trials.properties import assert_finite, snapshot

HANG = 20  # seconds of processor time for one call; ten times as many on the clock
OUTCOMES = ("returned", "refused", "fault")
JUNK = [None, "text", b"1", -1, 0, 1, 2.5, True, np.nan, np.inf, -np.inf, 1j, object(), len, {"a": 1}, {1, 2}]
JUNK += [[], [[]], [1, [2, 3]], ["a"], [None], [1, 2], np.zeros((0, 3)), np.ones((2, 2, 2)), np.array("x")]
HUGE = [10**9, 2**63, 10**400, 1e300]
WORK_LIMITS = ("starts", "max_iterations", "maxiter", "max_inner_iter", "max_boxes", "time_limit")


def _with_element(array, value):
    array = array.astype(np.result_type(array, value))
    array.flat[array.size // 2] = value
    return array


def _read_only(array):
    array = array.copy()
    array.flags.writeable = False
    return array


SAME = [
    _read_only,
    np.asfortranarray,
    lambda a: np.ma.masked_array(np.where(np.isnan(a), 7, a), np.isnan(a)),
    lambda a: a.tolist(),
    lambda a: a.astype(a.dtype.newbyteorder()),
    lambda a: np.repeat(a, 2, axis=-1)[..., ::2],
    lambda a: a[::-1].copy()[::-1],
]
DAMAGES = [
    lambda a: a[1:],
    lambda a: a[..., :1],
    lambda a: a.T,
    lambda a: a[..., None],
    lambda a: -a,
    lambda a: a * 0,
    lambda a: a * np.nan,
    lambda a: a * 1j,
    lambda a: a > 0,
    lambda a: a.astype(object),
    lambda a: a.astype(str),
    lambda a: a.real.astype(np.float32),
    lambda a: np.concatenate([a, a]),
    lambda a: _with_element(a, np.inf),
    lambda a: _with_element(a, np.nan),
    lambda a: _with_element(a, 1e300),
]


def spoiled(rng, value, name=None):
    """The value with one part replaced by something that may not fit."""
    if isinstance(value, dict | list) and value and (name is None or rng.random() < 0.8):
        value, key = value.copy(), pick(rng, list(value) if isinstance(value, dict) else range(len(value)))
        value[key] = spoiled(rng, value[key], key)
        return value
    if isinstance(value, np.ndarray) and value.size and rng.random() < 0.6:
        return pick(rng, DAMAGES)(value)
    return pick(rng, JUNK if name in WORK_LIMITS else JUNK + HUGE)


def disguised(rng, value):
    """The same numbers in other layouts and types."""
    if isinstance(value, dict):
        return {name: disguised(rng, item) for name, item in value.items()}
    return pick(rng, SAME)(value) if isinstance(value, np.ndarray) and value.size else value


def make_case(seed, maker=None):
    """The function, its arguments, and the check of its result, which is None if they were spoiled."""
    rng = np.random.default_rng(seed)
    shares = np.cumsum(list(SHARES.values()))
    with np.errstate(all="ignore"):
        drawn = list(SHARES)[shares.searchsorted(rng.random() * shares[-1])]
        function, arguments, check = (maker or drawn)(rng)
        kind = rng.random()
        if kind < 0.3:
            return function, spoiled(rng, arguments), None
    return function, disguised(rng, arguments) if kind < 0.4 else arguments, check


def run_case(seed, maker=None):
    function, arguments, check = make_case(seed, maker)
    before, console = snapshot(arguments), io.StringIO()
    with warnings.catch_warnings(record=True) as caught, contextlib.redirect_stdout(console):
        warnings.simplefilter("always")
        try:
            result, outcome = function(**arguments), "returned"
        except InputError:
            outcome = "refused"
    assert snapshot(arguments) == before, "an argument changed"
    for warning in caught:
        assert issubclass(warning.category, UserWarning), (
            f"{warning.filename}:{warning.lineno}: {warning.message!r}"
        )
    if outcome == "returned":
        assert_finite(result)
    if outcome == "returned" and check:
        with np.errstate(all="ignore"):
            check(result, "SLRA optimization converged" in console.getvalue())
    return outcome


def _work(seeds, current, counts):
    faulthandler.enable()
    threadpool_limits(1)
    for seed in seeds:
        current.value = seed
        signal.setitimer(signal.ITIMER_PROF, HANG)  # either signal ends this process, even inside C
        signal.alarm(10 * HANG)
        try:
            outcome = run_case(seed)
        except Exception as error:
            outcome, place = "fault", traceback.extract_tb(error.__traceback__)[-1]
            name = make_case(seed)[0].__name__
            print(f"seed {seed}: {name}: {place.filename}:{place.lineno}: {error!r}", flush=True)
            if len(seeds) == 1:
                traceback.print_exc()
        counts[OUTCOMES.index(outcome)] += 1


def _supervise(seeds):
    """Run the cases in a child process, and in a new one after each crash or hang."""
    context = multiprocessing.get_context("spawn")
    current, counts = context.RawValue("q"), context.RawArray("q", len(OUTCOMES))
    while seeds:
        current.value = seeds.start
        child = context.Process(target=_work, args=(seeds, current, counts), daemon=True)
        child.start()
        child.join()
        if child.exitcode:
            hung = -child.exitcode in (signal.SIGPROF, signal.SIGALRM)
            print(
                f"seed {current.value}: {'hang' if hung else f'crash, status {child.exitcode}'}", flush=True
            )
            counts[OUTCOMES.index("fault")] += 1
        seeds = seeds[seeds.index(current.value) + 1 :]
    return Counter(dict(zip(OUTCOMES, counts, strict=True)))


def fuzz(cases, first=0):
    """Count the outcomes. A long run is shared among the cores."""
    workers = min(os.cpu_count(), 1 + cases // 2000)
    with ThreadPoolExecutor(workers) as pool:
        shares = [range(first + k, first + cases, workers) for k in range(workers)]
        return sum(pool.map(_supervise, shares), Counter())


if __name__ == "__main__":
    cases, first = [*map(int, sys.argv[1:]), *(100_000, 0)[len(sys.argv) - 1 :]]
    if cases == 1:
        print(*make_case(first)[:2])
    outcomes = fuzz(cases, first)
    print(dict(outcomes))
    sys.exit(outcomes["fault"] > 0)
