"""Runs the agent's command on a server, as an operator would."""

import signal
import subprocess
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

from server import AGENT_JAR, POLL_SECONDS, ExperimentError, Program


@dataclass(frozen=True)
class Capture:
    """A running command."""

    command: subprocess.Popen[bytes]
    directory: Path

    def status(self) -> dict[str, str]:
        """Return what the agent last told the command."""
        file = self.directory / ".status"
        lines = file.read_text().splitlines() if file.exists() else []
        return dict(line.split("=", 1) for line in lines if not line.startswith("#"))

    def wait_for(self, phase: str) -> None:
        """Return once the agent is in that phase."""
        while self.status().get("PHASE") != phase:
            if self.command.poll() is not None:
                raise ExperimentError(f"the command failed: see {self.directory}.log")
            time.sleep(POLL_SECONDS)


@contextmanager
def capturing(
    server: Program, directory: Path, *flags: str, java: str = "java"
) -> Iterator[Capture]:
    """Record within the block. Ctrl-C then ends the capture."""
    with _attaching(server, directory, *flags, java=java) as capture:
        capture.wait_for("RECORDING")
        yield capture


@contextmanager
def capturing_all(servers: dict[Path, Program]) -> Iterator[None]:
    """Record each server in its directory. They attach at once, so that they span the same time."""
    with ExitStack() as commands:
        captures = [commands.enter_context(_attaching(s, path)) for path, s in servers.items()]
        for capture in captures:
            capture.wait_for("RECORDING")
        yield


@contextmanager
def _attaching(
    server: Program, directory: Path, *flags: str, java: str = "java"
) -> Iterator[Capture]:
    pid = str(server.process.pid)
    command = [java, "-jar", str(AGENT_JAR), "--pid", pid, "-o", str(directory)]
    # Left to choose, the agent would sample a capture that may last a day.
    command += ["--duration", "1d", *(flags or ("--sample", "1"))]
    with (
        Path(f"{directory}.log").open("w") as log,
        subprocess.Popen(command, stdout=log, stderr=log, preexec_fn=_hear_ctrl_c) as process,
    ):
        capture = Capture(process, directory)
        try:
            yield capture
        finally:
            process.send_signal(signal.SIGINT)
    if process.returncode != 0:
        raise ExperimentError(f"the command failed: see {directory}.log")
    if capture.status()["DROPPED_ROWS"] != "0":
        raise ExperimentError(f"the agent dropped rows in {directory}")


def _hear_ctrl_c() -> None:
    # A shell's background job ignores the signal, and so would its children.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
