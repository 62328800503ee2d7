"""`bcsim fleet` when processes die. The Dask scheduler and workers are real, on loopback."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import pytest
from distributed import Client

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


def test_losing_a_worker_changes_nothing(bcsim, write, workload, start):
    traces = [write(workload(reads=2000 + 300 * n, seed=n), f"rs{n}.csv") for n in range(8)]
    dask = (sys.executable, "-m", "dask")
    start(*dask, "scheduler", *LOOPBACK, "--port=0", "--scheduler-file=scheduler.json")
    workers = []
    for name, prelude in (("doomed", DOOMED), ("survivor", SURVIVOR)):
        program = write_program(write, name, prelude, bcsim)
        alone = ("--no-nanny", "--nthreads=1", "--local-directory=.")
        call = (*dask, "worker", "--scheduler-file=scheduler.json", *LOOPBACK, *alone)
        workers.append(start(*call, BCSIM=str(program)))
    bcsim("fleet", *traces, *CACHES, "--work-dir=local", "-o", "local.json")
    wait_until(Path("scheduler.json").exists)
    with Client(scheduler_file="scheduler.json", set_as_default=False) as client:
        client.wait_for_workers(2, timeout=PATIENCE)
        address = client.scheduler.address

    fleet = start(
        bcsim.program, "fleet", *traces, *CACHES, "--scheduler", address, "-o", "far.json"
    )
    wait_until(Path("hanging").exists)
    assert fleet.poll() is None
    os.kill(workers[0].pid, signal.SIGKILL)

    assert fleet.wait(PATIENCE) == 0
    assert Path("far.json").read_bytes() == Path("local.json").read_bytes()
    assert json.loads(Path("far.json").read_text())["trace"]["reads"] == 8 * 2000 + 28 * 300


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
