"""Runs on a Dask worker. It keeps a `bcsim trials` for each recent server, as a search asks about
each some dozens of times, and opening a trace takes several passes."""

import os
import threading
from contextlib import suppress
from dataclasses import dataclass, field
from subprocess import PIPE, Popen

from bcsim._errors import BcsimError
from bcsim._fleet.tasks import Failure, require_version
from bcsim._program import failure_of, start_program

# Each idle one holds a copy of its trace on the worker's disk, and some tens of MB.
MOST_IDLE = 16
# No round of a search takes this long, so its program must have been killed.
IDLE_SECONDS = 3600


@dataclass(frozen=True)
class Request:
    question: str  # tells apart two runs of the program, between which a capture may have changed
    version: str
    folder: str  # the paths among the flags start here
    flags: tuple[str, ...]
    text: str = field(compare=False)


_idle: dict[Request, tuple[Popen[bytes], threading.Timer]] = {}
_lock = threading.Lock()


def answer(request: Request) -> tuple[str, str] | Failure:
    """Returns this worker's address, and the program's line."""
    from distributed import get_worker

    try:
        # One that has died while it waited is no fault of this request.
        process = _take(request)
        line = _ask(process, request) if process else b""
        if not line:
            _end(process)
            process = _start(request)
            line = _ask(process, request)
        assert process
        if not line:
            raise failure_of(process, process.communicate()[1])
    except BcsimError as error:
        return Failure(str(error))
    _keep(request, process)
    return get_worker().address, line.decode().strip()


def end_replayers(question: str) -> None:
    for request in list(_idle):
        if request.question == question:
            _end(_take(request))


def _start(request: Request) -> Popen[bytes]:
    require_version(request.version)
    folder = request.folder if os.path.isdir(request.folder) else None
    return start_program("trials", *request.flags, "--threads=1", stdin=PIPE, folder=folder)


def _ask(process: Popen[bytes], request: Request) -> bytes:
    """Returns nothing if the process has ended."""
    assert process.stdin
    assert process.stdout
    with suppress(BrokenPipeError):
        process.stdin.write(request.text.encode() + b"\n")
        process.stdin.flush()
    line = process.stdout.readline()
    return line if line.endswith(b"\n") else b""


def _take(request: Request) -> Popen[bytes] | None:
    with _lock:
        process, timer = _idle.pop(request, (None, None))
    if timer:
        timer.cancel()
    return process


def _keep(request: Request, process: Popen[bytes]) -> None:
    timer = threading.Timer(IDLE_SECONDS, lambda: _end(_take(request)))
    timer.daemon = True
    _end(_take(request))
    with _lock:
        _idle[request] = process, timer
        timer.start()
        oldest = list(_idle)[:-MOST_IDLE]
    for other in oldest:
        _end(_take(other))


def _end(process: Popen[bytes] | None) -> None:
    """At the end of its input, the program removes its temporary files and exits."""
    if process:
        process.communicate()
