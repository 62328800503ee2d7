"""Measures what recording adds to the server's CPU time for fully cached gets.

One server alternates between rounds with the command's capture paused and recording. Both rounds
of a pair share a JVM, its compiled code and nearly a moment, so most noise cancels.
"""

import math
import statistics
from dataclasses import dataclass

from capture import Capture, capturing
from outcomes import print_header, print_row
from server import Clients, ExperimentError, HBase, Load, Program

Z_95 = 1.96
WARM_UP_PAIRS = 20


@dataclass(frozen=True)
class Kind:
    """A kind of request, how many make a round, and the most that recording may add."""

    load: Load
    requests: int
    limit_percent: float


KINDS = (Kind(Load(("USERS",)), 3000, 3), Kind(Load(("USERS",), gets_per_request=100), 250, 10))


@dataclass(frozen=True)
class Round:
    """CPU time in nanoseconds, and block lookups."""

    server: int
    agent: int
    lookups: int


def run_round(server: Program, clients: Clients, capture: Capture, kind: Kind, on: bool) -> Round:
    """Send one round, and leave the capture paused."""
    capture.set_paused(not on)
    before = server.ask("counters")
    server.ask("cpu")
    clients.send(kind.load, kind.requests)
    # Pausing makes the agent write out its rows, within the time that is measured.
    capture.set_paused(True)
    cpu = server.ask("cpu")
    after = server.ask("counters")
    if after["misses"] != before["misses"]:
        raise ExperimentError("some gets were not cached")
    return Round(cpu["all"] - cpu["agent"], cpu["agent"], after["hits"] - before["hits"])


def report(kind: Kind, pairs: list[dict[bool, Round]]) -> bool:
    """Print a row, and return whether the mean is within the limit."""
    # The paused agent's thread is no part of the baseline.
    base = statistics.mean(pair[False].server for pair in pairs)
    added = [100 * (p[True].server + p[True].agent - p[False].server) / base for p in pairs]
    mean = statistics.mean(added)
    margin = Z_95 * statistics.stdev(added) / math.sqrt(len(added))
    micros_per_point = base / 100 / pairs[0][True].lookups / 1000
    print_row(
        kind.load.gets_per_request,
        f"{base / kind.requests / kind.load.gets_per_request / 1000:.0f} µs",
        f"{mean:+.1f}% ± {margin:.1f}",
        f"{mean * micros_per_point:.2f} ± {margin * micros_per_point:.2f} µs",
        f"{100 * statistics.mean(pair[True].agent for pair in pairs) / base:+.1f}%",
    )
    return mean <= kind.limit_percent


def run(hbase: HBase, pairs: int, sample: str) -> bool:
    """Print the table, and return whether the cost is within the limits."""
    rounds: dict[Kind, list[dict[bool, Round]]] = {kind: [] for kind in KINDS}
    with hbase.server("cost-server", ["hbase.rs.cacheblocksonwrite=true"], jvm=()) as server:
        server.ask("load", "USERS")
        with (
            hbase.clients(server, jvm=()) as clients,
            capturing(server, hbase.output / "cost", "--sample", sample) as capture,
        ):
            clients.send(KINDS[-1].load, KINDS[-1].requests)
            for pair in range(WARM_UP_PAIRS + pairs):
                order = (True, False) if pair % 2 else (False, True)
                for kind in KINDS:
                    both = {on: run_round(server, clients, capture, kind, on) for on in order}
                    rounds[kind].append(both)
    print_header(
        "Gets per request",
        "Server CPU per get",
        "Added, with 95% interval",
        "The same per lookup",
        "The agent's thread alone",
    )
    results = [report(kind, rounds[kind][WARM_UP_PAIRS:]) for kind in KINDS]
    return all(results)
