"""What there is to do, and the key under which each task's result is kept."""

import hashlib
import json
import os
import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from bcsim._errors import BcsimError
from bcsim._program import call_for_json, call_program, dry_run, find_program

LARGEST_HASHED_FILE = 16 << 20
TRACE_SUFFIXES = re.compile(r"(\.(csv|tsv|txt|log|bin|bcsim|oracleGeneral|gz|xz|zst))+$")


@dataclass(frozen=True)
class Server:
    name: str
    trace: str  # absolute, since workers have their own current folders


@dataclass(frozen=True)
class Task:
    server: Server
    flags: tuple[str, ...]
    version: str
    key: str


@dataclass(frozen=True)
class Failure:
    message: str


def name_servers(traces: list[str]) -> list[Server]:
    """By file name; or by as much of the path as tells them apart."""
    paths = [os.path.abspath(trace) for trace in traces]
    for path, count in Counter(map(os.path.realpath, paths)).items():
        if count > 1:
            raise BcsimError(f"{path} is given twice; each trace stands for one server")
    if "-" in traces:
        raise BcsimError("a fleet cannot read standard input; name files or folders")
    common = os.path.commonpath([os.path.dirname(path) for path in paths])
    full = [os.path.relpath(path, common) for path in paths]
    names = [TRACE_SUFFIXES.sub("", name) or name for name in full]
    return list(map(Server, names if len(set(names)) == len(names) else full, paths))


def make_tasks(
    servers: list[Server], configurations: list[list[str]], output: str = "-"
) -> list[Task]:
    """In the order of servers, then configurations."""
    version = program_version()
    # The program's own stamp tells apart two builds of one version.
    program = [version, _stamp(Path(find_program()))]
    guarded = f"--output={output}"
    setups = [[flags, _stamps(dry_run([*flags, guarded]))] for flags in configurations]
    tasks = []
    for server in servers:
        trace = [server.trace, _stamps(dry_run([guarded], [server.trace]))]
        for flags, setup in zip(configurations, setups, strict=True):
            key = hashlib.sha256(json.dumps([program, trace, setup]).encode()).hexdigest()
            tasks.append(Task(server, tuple(flags), version, key[:24]))
    return tasks


def program_version() -> str:
    return call_program("--version").decode().strip()


def require_version(wanted: str) -> None:
    if (version := program_version()) != wanted:
        raise BcsimError(f"a worker has {version}, not {wanted}; install the same on all")


def replay(task: Task, threads: int) -> bytes | Failure:
    """Runs on a worker. A failure is returned, not raised, so that it stops no other task."""
    try:
        require_version(task.version)
        flags = [*task.flags, f"--threads={threads}", "--allow-absent-tables"]
        return call_for_json("run", flags, [task.server.trace])
    except BcsimError as error:
        return Failure(str(error))


def _stamps(listing: Any) -> dict[str, object]:
    return {name: _stamp(Path(name)) for name in listing["inputs"] if name != "-"}


def _stamp(path: Path) -> object:
    """Changes whenever the content does. A large file goes by its size and times of change."""
    try:
        status = path.stat()
        if path.is_file() and status.st_size <= LARGEST_HASHED_FILE:
            return hashlib.sha256(path.read_bytes()).hexdigest()
        return [status.st_size, status.st_mtime_ns, status.st_ctime_ns]
    except OSError:
        return os.urandom(16).hex()  # what cannot be seen from here is never taken as unchanged
