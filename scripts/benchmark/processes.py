"""Times whole processes."""

import json
import os
import statistics
import subprocess
import tempfile
import time
from contextlib import ExitStack
from typing import NamedTuple

Command = list[str]
Job = list[Command]  # processes that run at the same time

# A virtual machine soon hands freed memory back to its host, and taking it again is slow. Without a
# pause, a job would gain from the memory that the job before it has just freed.
PAUSE_SECONDS = 2


class Cost(NamedTuple):
    seconds: float
    megabytes: float  # the processes' peak resident memory, summed
    hit_ratios: list[float]


def measure(job: Job) -> Cost:
    time.sleep(PAUSE_SECONDS)
    with ExitStack() as stack:
        outputs = [stack.enter_context(tempfile.TemporaryFile()) for _ in job]
        started = time.perf_counter()
        running = [subprocess.Popen(c, stdout=out) for c, out in zip(job, outputs, strict=True)]
        ends = [os.wait4(process.pid, 0) for process in running]
        seconds = time.perf_counter() - started
        hit_ratios = []
        for process, (_, status, _), output in zip(running, ends, outputs, strict=True):
            process.returncode = os.waitstatus_to_exitcode(status)
            if process.returncode != 0:
                raise subprocess.CalledProcessError(process.returncode, process.args)
            output.seek(0)
            hit_ratios += [run["hit_ratio"] for run in json.load(output)["runs"]]
    return Cost(seconds, sum(usage.ru_maxrss for _, _, usage in ends) * 1024 / 1e6, hit_ratios)


def in_turns(jobs: dict[str, Job], rounds: int) -> dict[str, Cost]:
    """Each job's median cost. They take turns, so a slow spell of the machine falls on all."""
    costs = [{name: measure(job) for name, job in jobs.items()} for _ in range(rounds)]
    return {
        name: Cost(
            statistics.median(each[name].seconds for each in costs),
            statistics.median(each[name].megabytes for each in costs),
            costs[0][name].hit_ratios,
        )
        for name in jobs
    }
