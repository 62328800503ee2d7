"""Times whole processes."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path
from typing import Any, NamedTuple

Command = tuple[str, ...]


class Job(NamedTuple):
    commands: tuple[Command, ...]  # processes that run at the same time
    long: bool = False  # takes part in only every third round


class Cost(NamedTuple):
    seconds: float
    megabytes: float  # the processes' peak resident memory, summed
    outputs: list[Path]  # what each process printed

    # Linux counts this process's peak memory in that of each job that it starts later. So large
    # JSON must not be read until all jobs have run.
    @property
    def results(self) -> list[dict[str, Any]]:
        return [json.loads(path.read_bytes()) for path in self.outputs]

    @property
    def hit_ratios(self) -> list[float]:
        return [run["hit_ratio"] for result in self.results for run in result["runs"]]


def bring_into_page_cache(job: Job) -> None:
    """Reads the files that its commands name. A machine may drop them even with memory to spare."""
    buffer = bytearray(1 << 20)
    for path in filter(Path.is_file, {Path(word) for command in job.commands for word in command}):
        with path.open("rb", buffering=0) as file:
            while file.readinto(buffer):
                pass


def measure(job: Job, folder: Path) -> Cost:
    with ExitStack() as stack:
        outputs = [
            stack.enter_context(tempfile.NamedTemporaryFile(dir=folder, delete=False))
            for _ in job.commands
        ]
        started = time.perf_counter()
        running = [
            subprocess.Popen(c, stdout=out) for c, out in zip(job.commands, outputs, strict=True)
        ]
        ends = [os.wait4(process.pid, 0) for process in running]
        seconds = time.perf_counter() - started
        for process, (_, status, _) in zip(running, ends, strict=True):
            process.returncode = os.waitstatus_to_exitcode(status)
            if process.returncode != 0:
                raise subprocess.CalledProcessError(process.returncode, process.args)
    megabytes = sum(usage.ru_maxrss for _, _, usage in ends) * 1024 / 1e6
    return Cost(seconds, megabytes, [Path(output.name) for output in outputs])


def in_turns(jobs: Iterable[Job], rounds: int, pause: float, folder: Path) -> dict[Job, Cost]:
    """Each job's median cost. They take turns, so a slow spell of the machine falls on all."""
    costs: dict[Job, list[Cost]] = {job: [] for job in jobs}
    for number in range(rounds):
        print(f"Round {number + 1} of {rounds}", file=sys.stderr)
        # The second of two like jobs gains a little, so every other round runs backwards.
        for job in list(costs)[:: -1 if number % 2 else 1]:
            if not job.long or number % 3 == 0:
                bring_into_page_cache(job)
                # A virtual machine soon hands freed memory back to its host, and taking it again is
                # slow. Without a pause, a job would gain from what the last one has just freed.
                time.sleep(pause)
                costs[job].append(measure(job, folder))
    return {
        job: Cost(
            statistics.median(cost.seconds for cost in each),
            statistics.median(cost.megabytes for cost in each),
            each[0].outputs,
        )
        for job, each in costs.items()
    }
