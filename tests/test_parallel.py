import subprocess
import sys
import threading

import joblib
import pytest
import threadpoolctl

from slra_cy import InputError
from slra_cy.parallel import run_all


@pytest.mark.parametrize("workers", [None, 1, 2, -1])
def test_an_exception_stands_in_its_items_place(workers):
    values = run_all(lambda x: 12 // x, range(-100, 100), workers)
    assert isinstance(values.pop(100), ZeroDivisionError)
    assert values == [12 // x for x in range(-100, 100) if x]


def test_no_items():
    assert run_all(abs, [], 2) == []


@pytest.mark.parametrize("workers", [0, -2, 1.5, "two"])
def test_bad_workers(workers):
    with pytest.raises(InputError, match="^workers"):
        run_all(abs, [1], workers)


def test_workers_are_threads_that_run_at_once():
    barrier = threading.Barrier(2, timeout=20)
    assert sorted(run_all(lambda _: barrier.wait(), range(2), 2)) == [0, 1]
    with joblib.parallel_config(n_jobs=2):
        assert sorted(run_all(lambda _: barrier.wait(), range(2))) == [0, 1]


def test_a_nested_call_stays_in_its_worker():
    def outer(_):
        return run_all(lambda _: threading.get_ident(), range(4), 2) == [threading.get_ident()] * 4

    assert run_all(outer, range(2), 2) == [True, True]


@pytest.mark.parametrize("workers", [1, 2])
def test_blas_has_one_thread_in_workers_and_its_own_afterwards(workers):
    def threads(_=None):
        pools = [pool for pool in threadpoolctl.threadpool_info() if pool["user_api"] == "blas"]
        return {pool["num_threads"] for pool in pools if pool.get("threading_layer") != "disabled"}

    with threadpoolctl.threadpool_limits(2, "blas"):
        assert run_all(threads, range(2), workers) == [{1}, {1}]
        assert threads() == {2}


def test_an_exception_that_cannot_be_pickled_loses_nothing():
    def work(x):
        if x == 1:
            raise ValueError("holds a lock", threading.Lock())
        return x

    with joblib.parallel_config("loky", n_jobs=2):
        first, error, last = run_all(work, range(3))
    assert (first, last) == (0, 2) and "ValueError: ('holds a lock'" in str(error)


def test_one_worker_does_not_import_joblib():
    code = "import sys, slra_cy.parallel as p; p.run_all(abs, [1, 2]); p.run_all(abs, [1, 2], 1)"
    subprocess.run([sys.executable, "-c", code + "; assert 'joblib' not in sys.modules"], check=True)
