"""The bridge as each host sees it: values, messages, callbacks, Ctrl-C, and the worker's life."""

import contextlib
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import psutil
import pytest

from legacy_tests import hosts
from slra_cy import compat

pytestmark = pytest.mark.usefixtures("gateway")

SCRIPTS = sorted(hosts.HERE.glob("*/bridge/*"))
both_hosts = pytest.mark.parametrize("host", ["octave", "r"])


def eventually(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def has_ended(pid):
    with contextlib.suppress(psutil.NoSuchProcess):
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    return True


def program_and_prefix(host):
    return (hosts.octave(), "") if host == "octave" else (hosts.rscript(), "Rslra::")


def busy_worker(marker: Path):
    eventually(marker.exists)
    return int(marker.read_text())


@pytest.mark.parametrize("script", SCRIPTS, ids=lambda path: path.name)
def test_script(script, tmp_path):
    program = hosts.with_probe(script.parents[1].name, tmp_path)
    output = program.run(f"source('{script}'); probe('report');")
    assert "no newline" in output
    for pid in output.partition("workers")[2].partition("\n")[0].split():
        eventually(lambda pid=pid: has_ended(int(pid)))


INTERRUPTED = {
    "octave": "unwind_protect, probe('work', 'marker', {}); unwind_protect_cleanup, "
    "printf('then %d', probe('pid')); end_unwind_protect",
    "r": "tryCatch(probe('work', 'marker', {}), interrupt = function(i) cat('then', probe('pid')))",
}


@both_hosts
@pytest.mark.parametrize("stubborn", [0, 1])
def test_ctrl_c_stops_the_work_and_keeps_the_worker_if_it_obeys(host, stubborn, tmp_path):
    process = hosts.with_probe(host, tmp_path).start(INTERRUPTED[host].format(stubborn), cwd=tmp_path)
    worker = busy_worker(tmp_path / "marker")
    process.send_signal(signal.SIGINT)
    eventually(lambda: process.poll() is not None)
    next_worker = int(hosts.finish(process, status=None).partition("then")[2].split()[0])
    assert (next_worker == worker) == (not stubborn)


def test_every_ctrl_c_at_octaves_prompt_is_heard(tmp_path):
    program, count = hosts.with_probe("octave", tmp_path), 8
    program.command[-1:] = ["--interactive", "--persist"]
    process = program.start("--no-line-editing", cwd=tmp_path, stdin=subprocess.PIPE)
    workers = set()
    for number in range(count):
        print(f"probe('work', 'marker{number}')", file=process.stdin, flush=True)
        workers.add(busy_worker(tmp_path / f"marker{number}"))
        time.sleep(0.007 * number)
        process.send_signal(signal.SIGINT)
    assert hosts.finish(process).count("octave:") > count and len(workers) == 1


@both_hosts
def test_a_busy_worker_ends_with_a_host_that_is_killed(host, tmp_path):
    process = hosts.with_probe(host, tmp_path).start("probe('work', 'marker')", cwd=tmp_path)
    worker = busy_worker(tmp_path / "marker")
    assert not psutil.Process(worker).net_connections("inet")
    process.kill()
    eventually(lambda: has_ended(worker))
    hosts.finish(process, status=-signal.SIGKILL)


@both_hosts
def test_the_worker_does_not_get_the_hosts_libraries(host, tmp_path):
    program = hosts.with_probe(host, tmp_path)
    assert "unset" in program.run("probe('environment', 'LD_LIBRARY_PATH')", LD_LIBRARY_PATH=str(tmp_path))


@both_hosts
@pytest.mark.parametrize(
    ("python", "cause"), [("/no/python", "cannot start"), ("false", "exited with status 1")]
)
def test_a_python_that_does_not_work_is_named(host, python, cause):
    program, load = program_and_prefix(host)
    output = hosts.finish(program.start(f"{load}blkhank(1:5, 2)", SLRA_PYTHON=python), status=1)
    assert cause in output and python in output and "SLRA_PYTHON" in output


def test_files_in_the_current_folder_are_not_imported(tmp_path):
    (tmp_path / "numpy.py").write_text("raise SystemExit(1)")
    assert "ans = 4" in hosts.octave().run("columns(blkhank(1:5, 2))", cwd=tmp_path)


@both_hosts
def test_settings_for_another_python_do_not_reach_the_worker(host, tmp_path):
    (tmp_path / "numpy.py").write_text("raise SystemExit(1)")
    program, load = program_and_prefix(host)
    foreign = {"PYTHONHOME": str(tmp_path), "PYTHONPATH": str(tmp_path)}
    assert "77" in program.run(f"{load}blkhank(73:77, 2)", **foreign)


IN_FULL = {
    "octave": "printf('%.17g ', slra(mod((1:40)' .^ 2, 17), struct('m', 4), 3, 'disp', 'off'))",
    "r": "cat(sprintf('%.17g', Rslra::slra((1:40)^2 %% 17, 4, 3, list(disp = 'off'), compute.ph = TRUE)$ph))",
}


@both_hosts
def test_a_call_gives_pythons_bits_and_prints_nothing_else(host):
    expected = compat.slra(np.arange(1.0, 41) ** 2 % 17, {"m": 4}, 3, disp="off")[0]
    output = program_and_prefix(host)[0].run(IN_FULL[host])
    assert output.split() == [f"{value:.17g}" for value in expected.ravel()]
