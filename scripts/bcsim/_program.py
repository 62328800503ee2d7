"""Finds and calls the C++ program."""

import json
import os
import shutil
import sysconfig
from collections.abc import Sequence
from subprocess import DEVNULL, PIPE, Popen
from typing import Any

from bcsim._errors import BcsimError

NOT_MET = 1  # the exit code for a target that is not reached, or a change for the worse

_running: set[Popen[bytes]] = set()


def find_program() -> str:
    """$BCSIM, else the one installed with this Python, else the one on PATH."""
    if named := os.environ.get("BCSIM"):
        found = shutil.which(named)
    else:
        found = shutil.which("bcsim", path=sysconfig.get_path("scripts")) or shutil.which("bcsim")
    if not found:
        raise BcsimError(f"cannot find the program {named or 'bcsim'}; set BCSIM to its path")
    return found


def start_program(*arguments: str, stdin: int = DEVNULL, folder: str | None = None) -> Popen[bytes]:
    program = os.path.abspath(find_program())
    try:
        return Popen([program, *arguments], stdin=stdin, stdout=PIPE, stderr=PIPE, cwd=folder)
    except OSError as error:
        raise BcsimError(f"cannot start {program}: {error.strerror}") from None


def failure_of(process: Popen[bytes], messages: bytes) -> BcsimError:
    """Says why the program has ended without an answer."""
    program = find_program()
    if process.returncode < 0:
        return BcsimError(f"{program} was ended by signal {-process.returncode}; out of memory?")
    message = messages.decode(errors="replace").removeprefix("bcsim: ").strip()
    return BcsimError(message or f"{program} exited with {process.returncode}")


def call_program(*arguments: str) -> bytes:
    """Its standard output; or its message, raised. An answer of "no" is still an answer."""
    process = start_program(*arguments)
    _running.add(process)
    with process:
        try:
            output, messages = process.communicate()
        finally:
            process.kill()  # does nothing unless the wait was interrupted
            _running.discard(process)
    if process.returncode != 0 and not (process.returncode == NOT_MET and output):
        raise failure_of(process, messages)
    return output


def end_calls() -> None:
    """Ends the calls that other threads wait for, since an interrupt reaches only the main one."""
    for process in list(_running):
        process.kill()


def call_for_json(command: str, flags: Sequence[str], traces: Sequence[str]) -> bytes:
    # A name that starts with a dash must not be taken for a flag or for standard input.
    paths = [f"./{trace}" if trace.startswith("-") else trace for trace in traces]
    return call_program(command, *paths, *flags, "--json", "--quiet")


def dry_run(flags: Sequence[str], files: Sequence[str] = ()) -> Any:
    """The runs and inputs of these flags; or the refusal of a flag, or of an output that would
    replace an input. With standard input as a trace too, the program opens none of the files."""
    return json.loads(call_for_json("run", ["-", "--dry-run", *flags], files))
