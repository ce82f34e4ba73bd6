"""The second thread, and attention to Ctrl-C while the GIL is released."""

import os
import sys

from ..checks import as_integer

from cpython.exc cimport PyErr_CheckSignals


cdef extern from "pythread.h" nogil:
    unsigned long PyThread_start_new_thread(Task task, void* argument)
    void* PyThread_allocate_lock()
    void PyThread_free_lock(void* lock)
    int PyThread_acquire_lock(void* lock, int wait)
    void PyThread_release_lock(void* lock)

cdef extern from * nogil:
    """
    #ifdef _WIN32
    #define WIN32_LEAN_AND_MEAN
    #include <windows.h>
    #define atomic_add(counter, change) (InterlockedExchangeAdd(counter, change) + (change))

    static double monotonic_seconds(void)
    {
        LARGE_INTEGER ticks, rate;
        QueryPerformanceCounter(&ticks);
        QueryPerformanceFrequency(&rate);
        return (double)ticks.QuadPart / (double)rate.QuadPart;
    }
    #else
    #include <time.h>
    #define atomic_add(counter, change) __atomic_add_fetch(counter, change, __ATOMIC_RELAXED)

    static double monotonic_seconds(void)
    {
        struct timespec now;
        clock_gettime(CLOCK_MONOTONIC, &now);
        return now.tv_sec + 1e-9 * now.tv_nsec;
    }
    #endif
    """
    long atomic_add(long* counter, long change)
    double monotonic_seconds()

cdef int chosen = 0  # by set_threads; 0 if it has not been called
cdef int allowed = 1
cdef long runs = 0  # sweeps under way, on any thread


def set_threads(count):
    """Set how many threads one solve may use. Results do not depend on it.

    Parameters
    ----------
    count : int or None
        The number of threads. More than two count as two. None restores the default: ``SLRA_NUM_THREADS``
        or ``OMP_NUM_THREADS`` if set, one in a worker of a process pool, and else what the machine offers.

    See Also
    --------
    get_threads : The number in force.
    solve_many : Many problems at once, on any number of cores.

    Examples
    --------
    >>> import slra_cy
    >>> slra_cy.set_threads(1)
    >>> slra_cy.get_threads()
    1
    >>> slra_cy.set_threads(None)
    """
    global chosen
    chosen = 0 if count is None else min(as_integer("count", count, 1), 2)
    get_threads()


def get_threads():
    """Give the number of threads that one solve may use.

    Returns
    -------
    int
        1 or 2: what `set_threads` has set, or else its default.

    Examples
    --------
    >>> import slra_cy
    >>> slra_cy.get_threads() in (1, 2)
    True
    """
    global allowed
    allowed = chosen or _default()
    return allowed


def _default():
    for name in ("SLRA_NUM_THREADS", "OMP_NUM_THREADS"):
        if os.environ.get(name, "").isdecimal():
            return 2 if int(os.environ[name]) > 1 else 1
    if "multiprocessing" in sys.modules and sys.modules["multiprocessing"].parent_process():
        return 1
    return min(2, len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1)


cdef double seconds() noexcept nogil:
    return monotonic_seconds()


cdef int beat(Pulse* pulse, double work) except -1 nogil:
    """Count `work` multiplications, and let Python handle signals about every 50 ms."""
    pulse.work += work
    if pulse.work < 1e6:
        return 0
    pulse.work = 0
    cdef double now = seconds()
    if pulse.checked == 0:
        pulse.checked = now
    elif now > pulse.checked + 0.05:
        pulse.checked = now
        with gil:
            PyErr_CheckSignals()
    return 0


cdef void count_run(int change) noexcept nogil:
    atomic_add(&runs, change)


cdef void run_task(void* argument) noexcept nogil:
    cdef Helper* helper = <Helper*> argument
    helper.task(helper.argument)
    PyThread_release_lock(helper.done)


cdef bint start(Helper* helper, Task task, void* argument) noexcept nogil:
    """Run the task on a second thread, unless none is allowed or other solves keep the cores busy."""
    if allowed < 2 or atomic_add(&runs, 0) > 1:
        return False
    helper[0] = Helper(task, argument, PyThread_allocate_lock())
    if helper.done == NULL:
        return False
    PyThread_acquire_lock(helper.done, 1)
    if PyThread_start_new_thread(run_task, helper) != <unsigned long> -1:
        return True
    PyThread_release_lock(helper.done)
    join(helper)
    return False


cdef void join(Helper* helper) noexcept nogil:
    PyThread_acquire_lock(helper.done, 1)
    PyThread_release_lock(helper.done)
    PyThread_free_lock(helper.done)
