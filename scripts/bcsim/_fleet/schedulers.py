"""Runs tasks on Dask. `finished` is called in this process, as each task ends."""

import logging
import os
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

import dask.threaded
from dask.callbacks import Callback

from bcsim._errors import BcsimError
from bcsim._fleet.tasks import Failure, Task, replay
from bcsim._program import end_calls
from bcsim._text import tell

if TYPE_CHECKING:
    from distributed import Client, Future

Finished = Callable[[Task, bytes | Failure], None]


def run_locally(tasks: list[Task], finished: Finished, jobs: int | None) -> None:
    """Dask's threads suffice, as each only waits for a process; and they open no port."""
    cores = len(os.sched_getaffinity(0))
    jobs = min(jobs or cores, len(tasks))
    by_key = {task.key: task for task in tasks}
    graph = {task.key: (partial(replay, task, max(1, cores // jobs)),) for task in tasks}
    with Callback(posttask=lambda key, outcome, *_: finished(by_key[key], outcome)):
        try:
            dask.threaded.get(graph, list(graph), num_workers=jobs)
        finally:
            end_calls()


def run_on_cluster(tasks: list[Task], finished: Finished, address: str) -> None:
    from distributed import as_completed

    with connected(address) as client:
        futures = {client.submit(replay, task, 1, pure=False): task for task in tasks}
        for future in as_completed(futures, loop=client.loop):
            finished(futures.pop(future), outcome_of(future, address))
            future.release()


def connected(address: str) -> "Client":
    from distributed import Client

    logging.disable(logging.ERROR)  # Dask logs a traceback for what outcome_of() reports
    try:
        client = Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise BcsimError(f"--scheduler: no Dask scheduler answers at {address}: {error}") from None
    if not client.nthreads():
        tell(f"Waiting for a worker to join {address}")
    return client


def outcome_of(future: "Future[Any]", address: str) -> Any:
    """Waits for a task. Dask gives the tasks of a lost worker to the others."""
    from distributed import KilledWorker

    try:
        return future.result()
    except KilledWorker:
        return Failure("every worker that tried it died; out of memory?")
    except Exception as error:
        cause = " ".join(str(error).split()) or type(error).__name__
        raise BcsimError(
            f"the cluster at {address} failed. Check that it is up, with bcsim installed "
            f"for the scheduler and every worker, and run again. Dask says: {cause}"
        ) from None
