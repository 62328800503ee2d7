"""Carries the program's trials to Dask's workers, for --scheduler. It decides nothing.

The program first sends a line of JSON with the flags of each server. Each later line is a list of
requests, as [server, text]. The reply is a list with {"line": text} or {"refusal": message} for
each, or one string if Dask has failed. Only the program can read the texts.
"""

import json
import os
import sys
import uuid
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from bcsim._errors import BcsimError
from bcsim._fleet.replayers import Request, answer, end_replayers
from bcsim._fleet.schedulers import connected, outcome_of
from bcsim._fleet.tasks import Failure, program_version

if TYPE_CHECKING:
    from distributed import Client, Future

# Asking the scheduler this often costs nothing beside a trial.
WATCH_SECONDS = 2


def carry_trials(words: list[str]) -> int:
    (address,) = words
    servers = [tuple(flags) for flags in json.loads(sys.stdin.readline())]
    question = uuid.uuid4().hex
    version, folder = program_version(), os.getcwd()
    # A server's trace is open on the worker that took it last.
    places: dict[int, str] = {}
    try:
        with connected(address) as client:
            for line in sys.stdin:
                asked = [
                    (server, Request(question, version, folder, servers[server], text))
                    for server, text in json.loads(line)
                ]
                futures = [_submit(client, request, places.get(n)) for n, request in asked]
                replies = []
                for (server, request), future in zip(asked, futures, strict=True):
                    is_lost = server in places and _is_stranded(client, future)
                    outcome = outcome_of(_submit(client, request) if is_lost else future, address)
                    if isinstance(outcome, Failure):
                        replies.append({"refusal": outcome.message})
                    else:
                        places[server], text = outcome
                        replies.append({"line": text})
                _reply(replies)
            # A worker that cannot be reached ends them itself, once they have been idle a while.
            with suppress(OSError):
                client.run(end_replayers, question, on_error="ignore")
    except BcsimError as error:
        _reply(str(error))
        sys.stdin.read()
    return 0


def _submit(client: "Client", request: Request, place: str | None = None) -> "Future[Any]":
    future: Future[Any] = client.submit(
        answer, request, pure=False, workers=place, allow_other_workers=place is not None
    )
    return future


def _is_stranded(client: "Client", future: "Future[Any]") -> bool:
    """Waits for a task that prefers a worker. If all workers are lost at once, Dask gives such a
    task to none that joins later."""
    from distributed import wait

    while not future.done():
        # Any other fault ends the task too, and its outcome tells of it.
        with suppress(Exception):
            wait(future, timeout=WATCH_SECONDS)
        with suppress(OSError):
            if not future.done() and not any(
                future.key in keys for keys in client.processing().values()
            ):
                return not future.done()
    return False


def _reply(message: Any) -> None:
    print(json.dumps(message), flush=True)
