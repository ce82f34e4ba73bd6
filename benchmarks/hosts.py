"""What a call costs from Octave and from R, beyond the same call from Python.

python -m benchmarks.hosts [compiled] [interpreted] [java-processx]

The last needs Java in Octave, and processx 3.9 in R. The DAISY comparison needs SLRA_SHARED.
"""

import compileall
import itertools
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import psutil
from scipy.io import savemat

from benchmarks.original import octave_timer, why_no_original
from legacy_tests import hosts
from legacy_tests.agreement import daisy_call
from legacy_tests.records import load
from slra_cy import compat

CALLS, ROUNDS = 500, 15  # A machine's speed can drift by more than the overhead, so the rounds are many.
RECORDS = 100  # in a Monte Carlo loop

# Each host's code is: set up, then print the median seconds of a call.
SETUP = {
    "Octave": "p = sin(1:20)' + cos(1:20)' .^ 3; s = struct('m', 3); "
    "opt = struct('maxiter', 1, 'disp', 'off'); R = [1 -1 1];",
    "R": "library(Rslra); p <- sin(1:20) + cos(1:20)^3; s <- list(m = 3); "
    "opt <- list(maxiter = 1, disp = 'off'); R <- c(1, -1, 1);",
}
TIMED = {
    "Octave": "for i = 1:{count}, start = tic; x = {call}; t(i) = toc(start); end; printf('%g', median(t));",
    "R": "cat(median(replicate({count}, {{ start <- unclass(Sys.time()); "
    "{call}; unclass(Sys.time()) - start }})))",
}
SMALL_CALLS = ["slra_mex_obj('func', obj, R)", "slra(p, s, 2, opt)"]


def program(host: str) -> hosts.Program:
    return hosts.octave() if host == "Octave" else hosts.rscript()


def seconds(
    host: str, call: str, count: int = CALLS, before: str = "obj = slra_mex_obj('new', p, s, 2);"
) -> float:
    return float(program(host).run(SETUP[host] + before + TIMED[host].format(call=call, count=count)))


def python_seconds(call: str) -> float:
    p, s = np.sin(np.arange(1.0, 21)) + np.cos(np.arange(1.0, 21)) ** 3, {"m": 3.0}
    names = {"p": p, "s": s, "opt": {"maxiter": 1.0, "disp": "off"}, "R": np.array([[1.0, -1, 1]])}
    function = eval(f"lambda: {call}", vars(compat) | names | {"obj": compat.slra_mex_obj("new", p, s, 2)})
    return statistics.median(timed(function) for _ in range(CALLS))


def timed(function: Callable[..., object], *arguments: object) -> float:
    start = time.perf_counter()
    function(*arguments)
    return time.perf_counter() - start


def small_calls() -> None:
    print(f"Microseconds a call (median of {CALLS}, best of {ROUNDS} rounds), and the overhead over Python")
    for call in SMALL_CALLS:
        rounds = [[python_seconds(call), *(seconds(host, call) for host in SETUP)] for _ in range(ROUNDS)]
        python, octave, r = 1e6 * np.min(rounds, axis=0)
        print(f"  {call:30} Python {python:4.0f}   Octave +{octave - python:.0f}   R +{r - python:.0f}")
    first = {host: min(seconds(host, SMALL_CALLS[1], 1, "") for _ in range(ROUNDS)) for host in SETUP}
    print("First call, with the worker's start: " + ", ".join(f"{h} {t:.2f} s" for h, t in first.items()))


def monte_carlo() -> None:
    """Loops of `slra` in Octave on noisy sinusoids, by turns with the original; medians of the turns."""
    if reason := why_no_original():
        print(f"The comparison with the original is skipped: {reason}")
        return
    rng = np.random.default_rng(2026)
    for samples, rank in itertools.product((20, 100), (2, 4)):
        frequencies, phases = rng.uniform(0.3, 2.8, (2, RECORDS, rank // 2, 1))
        records = np.sin(frequencies * np.arange(samples) + phases).sum(axis=1)
        loop = [("loop", (records + rng.normal(0, 0.2, records.shape)).T, {"m": rank + 1}, rank)]
        with octave_timer(loop) as theirs, octave_timer(loop, hosts.octave_folder()) as ours:
            rounds = np.array([(theirs(0, 0), ours(0, 0)) for _ in range(10 * ROUNDS)])
        (original, cost, iterations), (time_, our_cost, _) = np.median(rounds, axis=0) / RECORDS
        assert abs(our_cost / cost - 1) < 1e-6
        print(
            f"{samples} samples, rank {rank}, {iterations:.1f} iterations: "
            f"the original {1e6 * original:.0f} µs, ours {1e6 * time_:.0f} µs, "
            f"{np.median(rounds[:, 0, 0] / rounds[:, 1, 0]):.2f} times as fast"
        )


def daisy() -> None:
    problems = [daisy_call(case) for case in load("daisy") or [] if "error" not in case["result"]]
    if not problems:
        print("DAISY is skipped: SLRA_SHARED is not set")
        return
    code = (
        "c = load('problems.mat'); slra(sin(1:9), struct('m', 3)); start = tic; for name = fieldnames(c)', "
        "x = c.(name{1}); [ph, info] = slra(x.p, x.s, x.r, x.opt); end; printf('%g', toc(start));"
    )
    rounds = []
    with tempfile.TemporaryDirectory() as folder:
        named = {f"x{i}": dict(zip(["p", "s", "r", "opt"], x, strict=True)) for i, x in enumerate(problems)}
        savemat(Path(folder) / "problems.mat", named)
        for _ in range(ROUNDS):
            python = sum(timed(compat.slra, *problem) for problem in problems)
            rounds.append([python, float(hosts.octave().run(code, cwd=folder))])
    python, octave = np.min(rounds, axis=0)
    print(f"DAISY: Python {python:.2f} s, Octave {octave:.2f} s, ratio {octave / python:.2f}")


def memory() -> None:
    """Resident memory of both processes before and after 10,000 calls of every kind, failures included."""
    turn = (
        "[ph, info] = slra(p, s, 2, struct('maxiter', 1, 'unused', {{@sin, int8(1), speye(2), 1i, 'a'}}));"
        "obj = slra_mex_obj('new', p, s, 2); g = slra_mex_obj('grad', obj, R); slra_mex_obj('delete', obj);"
        "try, slra(p, s, 7); end;"
    )
    wait = "disp('ready'); fflush(stdout); pause(0.5);"
    process = hosts.octave().start(
        f"{SETUP['Octave']} for i = 1:200, {turn} end; {wait} for i = 1:2000, {turn} end; {wait}"
    )
    sizes = []
    for _ in range(2):
        assert process.stdout.readline() == "ready\n"
        host = psutil.Process(process.pid)
        sizes.append([each.memory_info().rss / 2**20 for each in [host, *host.children()]])
    hosts.finish(process)
    for name, before, after in zip(["Octave", "the worker"], *sizes, strict=True):
        print(f"Memory of {name} over 10,000 calls: {before:.2f} to {after:.2f} MiB")


if __name__ == "__main__":
    for package in ("slra_cy", "compat"):  # as pip does when it installs
        compileall.compile_dir(hosts.HERE.parent / package, quiet=1)
    for gateway in sys.argv[1:] or hosts.GATEWAYS[:2]:
        hosts.gateway = gateway
        print(f"The {gateway} gateway")
        monte_carlo()
        small_calls()
        daisy()
        memory()
