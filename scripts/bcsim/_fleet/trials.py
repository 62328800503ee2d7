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
from typing import Any

from bcsim._errors import BcsimError
from bcsim._fleet.replayers import Request, answer, end_replayers
from bcsim._fleet.schedulers import connected, outcome_of
from bcsim._fleet.tasks import Failure, program_version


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
                asked = json.loads(line)
                futures = [
                    client.submit(
                        answer,
                        Request(question, version, folder, servers[server], text),
                        pure=False,
                        workers=places.get(server),
                        allow_other_workers=server in places,
                    )
                    for server, text in asked
                ]
                replies = []
                for (server, _), future in zip(asked, futures, strict=True):
                    outcome = outcome_of(future, address)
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


def _reply(message: Any) -> None:
    print(json.dumps(message), flush=True)
