"""`fleet` and `--cluster` when processes die. Dask is real, and on loopback."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import suppress
from functools import partial
from pathlib import Path

import pytest
from distributed import Client

DASK = (sys.executable, "-m", "dask")
LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
CACHES = ("--policy=lru-block,bucket", "--size=40m,60m")
PATIENCE = 120  # seconds; only a broken run waits this long

# Each worker's bcsim. The first replays once and then hangs in its next task. The second holds
# back until then, so the kill always comes with work done, work in hand and work to come.
DOOMED = """
case "$*" in *--threads=*)
  [ -e replayed ] && touch hanging && exec sleep 600
  touch replayed
esac
"""
SURVIVOR = "until [ -e hanging ]; do sleep 0.1; done"
# This one passes the survey and two trials of each server on, and then hangs in the third.
# The broken trace goes round it, since `sed` would outlive the program and keep its output open.
DOOMED_IN_A_SEARCH = """
case "$*" in *broken.csv*) ;; trials*)
  { sed -u 3q; read -r next && touch hanging && sleep 600; } | {program} "$@"
  exit
esac
"""


@pytest.fixture
def start():
    """Starts processes, each in a group of its own, which ends with the test."""
    started = []

    def start_process(*call, **variables):
        environment = os.environ | variables
        started.append(subprocess.Popen(call, env=environment, start_new_session=True))
        return started[-1]

    yield start_process
    for process in started:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def write_program(write, name, prelude, bcsim):
    program = write(f'#!/bin/sh\n{prelude}\nexec {bcsim.program} "$@"\n', name)
    program.chmod(0o755)
    return program


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.1)


@pytest.fixture
def dask_cluster(bcsim, write, start):
    """Starts a scheduler, and a worker for each prelude. Returns its address and the workers."""
    return partial(start_dask, bcsim, write, start)


def start_worker(bcsim, write, start, name, prelude=""):
    program = write_program(write, name, prelude, bcsim)
    alone = ("--no-nanny", "--nthreads=1", "--local-directory=.")
    call = (*DASK, "worker", "--scheduler-file=scheduler.json", *LOOPBACK, *alone)
    return start(*call, BCSIM=str(program))


def start_dask(bcsim, write, start, **preludes):
    start(*DASK, "scheduler", *LOOPBACK, "--port=0", "--scheduler-file=scheduler.json")
    workers = [start_worker(bcsim, write, start, *named) for named in preludes.items()]
    wait_until(Path("scheduler.json").exists)
    with Client(scheduler_file="scheduler.json", set_as_default=False) as client:
        client.wait_for_workers(len(workers), timeout=PATIENCE)
        return client.scheduler.address, workers


def test_losing_a_worker_changes_nothing(bcsim, write, workload, start, dask_cluster):
    traces = [write(workload(reads=2000 + 300 * n, seed=n), f"rs{n}.csv") for n in range(8)]
    address, workers = dask_cluster(doomed=DOOMED, survivor=SURVIVOR)
    bcsim("fleet", *traces, *CACHES, "--work-dir=local", "-o", "local.json")

    fleet = start(
        bcsim.program, "fleet", *traces, *CACHES, "--scheduler", address, "-o", "far.json"
    )
    wait_until(Path("hanging").exists)
    assert fleet.poll() is None
    os.kill(workers[0].pid, signal.SIGKILL)

    assert fleet.wait(PATIENCE) == 0
    assert Path("far.json").read_bytes() == Path("local.json").read_bytes()
    assert json.loads(Path("far.json").read_text())["trace"]["reads"] == 8 * 2000 + 28 * 300


def test_a_clusters_answer_is_the_same_on_dask_and_after_losing_a_worker(
    bcsim, write, start, dask_cluster
):
    captures = sorted(bcsim.root.glob("traces/samples/cluster/*/rs[12].bcap.zst"))
    broken = write("time,key\nnoon,a\n", "broken.csv")
    doomed = DOOMED_IN_A_SEARCH.replace("{program}", str(bcsim.program))
    address, workers = dask_cluster(doomed=doomed)
    # An automatic warm-up must come out alike on the worker that takes over.
    advise = "advise", "--cluster", *captures, broken, "--warmup=auto"
    bcsim(*advise, "-o", "local.json", code=1)

    far = start(bcsim.program, *advise, "--scheduler", address, "-o", "far.json")
    wait_until(Path("hanging").exists)
    assert far.poll() is None
    # It joins only now, or Dask might have given it all the work.
    start_worker(bcsim, write, start, "survivor")
    os.killpg(workers[0].pid, signal.SIGKILL)

    assert far.wait(PATIENCE) == 1
    assert json.loads(Path("far.json").read_text()) == json.loads(Path("local.json").read_text())
    assert json.loads(Path("far.json").read_text())["changes"]
    for question in (
        ("plan", "--cluster", *captures, "--target=0.6", "--set=table.users.IN_MEMORY=true"),
        ("verify", "--before", *captures[2:], "--after", *captures[:2]),
    ):
        assert bcsim.json(*question, "--scheduler", address) == bcsim.json(*question)


def test_an_interrupted_run_ends_its_tasks_and_keeps_the_finished(bcsim, write, start):
    traces = [write("key\na\n", f"rs{n}.csv") for n in range(3)]
    # The program would put itself in $BCSIM, so Python is started directly.
    entry = "import sys; from bcsim._cli import main; sys.exit(main())"
    call = [sys.executable, "-c", entry, "fleet", *traces, *CACHES, "--jobs=1", "-o", "out.json"]
    program = str(write_program(write, "doomed", DOOMED, bcsim))
    fleet = start(*call, BCSIM=program)
    wait_until(Path("hanging").exists)
    fleet.terminate()
    assert fleet.wait(PATIENCE) == 130
    assert not Path("out.json").exists()
    assert len(list(Path("bcsim-fleet").iterdir())) == 1


def test_an_absent_scheduler_is_named(bcsim, write, monkeypatch):
    monkeypatch.setenv("DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT", "200ms")
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        message = bcsim.error("fleet", write("key\na\n"), *CACHES, "--scheduler", address)
    assert f"no Dask scheduler answers at {address}" in message
