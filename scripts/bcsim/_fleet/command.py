"""The command line of `bcsim fleet`."""

import argparse
import json
import os

from bcsim._document import Node
from bcsim._errors import BcsimError
from bcsim._fleet.merge import merge
from bcsim._fleet.store import Store
from bcsim._fleet.summary import summary_text
from bcsim._fleet.tasks import Failure, Server, Task, make_tasks, name_servers
from bcsim._output import write_whole
from bcsim._parser import Parser
from bcsim._program import call_program
from bcsim._text import counted, tell

NOT_PASSED_ON = {"threads", "interleave", "allow-absent-tables"}


def fleet(words: list[str]) -> int:
    run_flags = _run_flags()
    options = _parser(run_flags).parse_intermixed_args(words)
    if options.jobs is not None and (options.jobs < 1 or options.scheduler):
        raise BcsimError("--jobs must be at least 1, and is only for runs without --scheduler")
    configurations = _configurations(options, run_flags)
    servers = name_servers(options.traces)
    tasks = make_tasks(servers, configurations, options.output)
    outcomes = _carry_out(tasks, options)

    # A server that fails in one configuration is left out of all, so that runs stay comparable.
    results: dict[Server, list[Node]] = {}
    failures: dict[Server, Failure] = {}
    for task in tasks:
        if isinstance(outcome := outcomes[task], Failure):
            failures.setdefault(task.server, outcome)
        else:
            results.setdefault(task.server, []).append(outcome)
    results = {server: documents for server, documents in results.items() if server not in failures}
    if not results:
        raise BcsimError(f"no server could be replayed: {failures[servers[0]].message}")

    merged = merge(results, failures)
    for warning in merged["warnings"]:
        tell(f"bcsim: warning: {warning}")
    if options.json or options.output.lower().endswith(".json"):
        write_whole(options.output, (json.dumps(merged, indent=2) + "\n").encode())
    else:
        write_whole(options.output, summary_text(Node(merged, "the fleet")).encode())
    if failures:
        tell(
            f"bcsim: the result leaves out {len(failures)} of {len(servers)} servers, which failed"
        )
    return 1 if failures else 0


def _run_flags() -> dict[str, str]:
    """The flags of `bcsim run` with their placeholders, as the program itself lists them."""
    flags = json.loads(call_program("run", "--help", "--json"))["flags"]
    return {
        f["name"]: f["value"] for f in flags if f["in_config"] and f["name"] not in NOT_PASSED_ON
    }


def _parser(run_flags: dict[str, str]) -> Parser:
    parser = Parser(
        "fleet",
        "Replay a trace per RegionServer on Dask, and merge the results, weighted by reads.\n"
        "Takes the flags of `bcsim run` that choose traces, caches and replay, such as --policy\n"
        "and --size. Exits 1 if the result leaves out a server that failed.",
        "bcsim fleet traces/* --policy lru-block,bucket --size 4GiB,16GiB -o fleet.json",
        "bcsim fleet traces/* --config a.json --config b.json --scheduler tcp://127.0.0.1:8786",
    )
    add = parser.add_argument
    add("traces", metavar="TRACE", nargs="+", help="a file or a folder for each server")
    add("--config", metavar="FILE", action="append", default=[], help="give it again to compare")
    add("--scheduler", metavar="ADDRESS", help="a Dask scheduler, in place of this machine")
    add("--jobs", metavar="N", type=int, help="local tasks at once; by default, one for each core")
    add(
        "--work-dir", metavar="DIR", default="bcsim-fleet", help="keeps finished work (%(default)s)"
    )
    add("--json", action="store_true", help="write JSON instead of a table")
    add("-o", "--output", metavar="FILE", default="-", help="appears whole or not at all")
    for name, value in run_flags.items():
        action = "append" if value else "store_true"
        add(f"--{name}", dest=f"run {name}", action=action, help=argparse.SUPPRESS)
    return parser


def _configurations(options: argparse.Namespace, run_flags: dict[str, str]) -> list[list[str]]:
    shared = []
    for name, placeholder in run_flags.items():
        given = getattr(options, f"run {name}")
        if given is True:
            shared.append(f"--{name}")
        elif given:
            shared += [
                f"--{name}={os.path.abspath(v) if placeholder == 'FILE' else v}" for v in given
            ]
    configs = dict.fromkeys(map(os.path.abspath, options.config))
    return [[f"--config={config}", *shared] for config in configs] or [shared]


def _carry_out(tasks: list[Task], options: argparse.Namespace) -> dict[Task, Node | Failure]:
    from bcsim._fleet.schedulers import run_locally, run_on_cluster  # --help needs no Dask

    store = Store(options.work_dir)
    outcomes: dict[Task, Node | Failure] = {t: kept for t in tasks if (kept := store.find(t))}
    pending = [task for task in tasks if task not in outcomes]
    tell(f"{counted(len(tasks), 'task')}, {len(outcomes)} already done in {options.work_dir}")

    def finished(task: Task, outcome: bytes | Failure) -> None:
        if isinstance(outcome, Failure):
            outcomes[task], ending = outcome, f" failed: {outcome.message}"
        else:
            outcomes[task], ending = store.keep(task, outcome), ""
        tell(f"[{len(outcomes)}/{len(tasks)}] {task.server.name}{ending}")

    if pending and options.scheduler:
        run_on_cluster(pending, finished, options.scheduler)
    elif pending:
        run_locally(pending, finished, options.jobs)
    return outcomes
