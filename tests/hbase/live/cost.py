"""Measures what recording adds to the server's CPU time for fully cached gets.

Under a steady load, the hooks of one capture are turned on and off every 25 ms. Both states share a
JVM, its compiled code and nearly a moment, so most noise cancels.
"""

import math
import statistics
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from capture import capturing
from outcomes import print_header, print_row
from server import Clients, ExperimentError, HBase, Load, Program

Z_95 = 1.96
SLICES_PER_ROUND = 40
# A get reads a bloom block, an index block and a data block.
LOOKUPS_PER_GET = 3
FULL, SAMPLE = "1", "0.01"


@dataclass(frozen=True)
class Kind:
    """A kind of request, how many the JIT compiler needs, and the most that each rate may add."""

    load: Load
    warm_up_requests: int
    limit_percent: dict[str, float]


KINDS = (
    Kind(Load(("USERS",), gets_per_request=100), 12_000, {FULL: 12, SAMPLE: 3}),
    Kind(Load(("USERS",)), 100_000, {FULL: 3, SAMPLE: 1}),
)


@dataclass(frozen=True)
class Round:
    """Nanoseconds of CPU time for each lookup."""

    off: float
    on: float
    agent: float

    @property
    def added_percent(self) -> float:
        """In the server's threads and the agent's together."""
        return 100 * ((self.on + self.agent) / self.off - 1)


def run_round(server: Program, rate: str) -> Round:
    """Alternate for about a second."""
    sums = server.ask("alternate", SLICES_PER_ROUND, rate)
    off, on = (sums[state]["nanos"] / sums[state]["lookups"] for state in ("off", "on"))
    return Round(off, on, sums["agent_nanos"] / sums["on"]["lookups"])


def collector_share(server: Program, earlier: dict[str, int]) -> float:
    """Return the collector's share of the CPU time since `earlier`, which is from thread_nanos."""
    spent = {name: nanos - earlier.get(name, 0) for name, nanos in thread_nanos(server).items()}
    collecting = sum(n for name, n in spent.items() if name.startswith(("GC ", "G1 ")))
    return collecting / sum(n for name, n in spent.items() if "Compiler" not in name)


def thread_nanos(server: Program) -> dict[str, int]:
    """Return the CPU time so far of each thread of the process, by its name and id."""
    times = {}
    for task in Path(f"/proc/{server.process.pid}/task").iterdir():
        with suppress(FileNotFoundError, ProcessLookupError):
            name = (task / "comm").read_text() + task.name
            times[name] = int((task / "schedstat").read_text().split()[0])
    return times


def warm_up(server: Program, clients: Clients, kind: Kind) -> None:
    """Have the JIT compiler see every state."""
    warm = clients.position + kind.warm_up_requests
    clients.start(kind.load)
    while clients.position < warm:
        for rate in FULL, SAMPLE:
            run_round(server, rate)
    clients.finish()


def measure(server: Program, clients: Clients, kind: Kind, rate: str, count: int) -> bool:
    """Print a row, and return whether the mean is within the limit."""
    clients.start(kind.load)
    misses, times = server.ask("counters")["misses"], thread_nanos(server)
    rounds = [run_round(server, rate) for _ in range(count)]
    collector = collector_share(server, times)
    clients.finish()
    if server.ask("counters")["misses"] != misses:
        raise ExperimentError("some gets were not cached")

    added = [each.added_percent for each in rounds]
    mean = statistics.mean(added)
    base = statistics.mean(each.off for each in rounds)
    print_row(
        f"{float(rate):.0%}",
        kind.load.gets_per_request,
        f"{base * LOOKUPS_PER_GET / 1000:.0f} µs",
        f"{mean:+.1f}% ± {Z_95 * statistics.stdev(added) / math.sqrt(count):.1f}",
        f"{statistics.mean(100 * each.agent / each.off for each in rounds):+.1f}%",
        f"{collector:.1%}",
    )
    return mean <= kind.limit_percent[rate]


def run(hbase: HBase, rounds: int) -> bool:
    """Print the table, and return whether the cost is within the limits."""
    with hbase.server("cost-server", ["hbase.rs.cacheblocksonwrite=true"], jvm=()) as server:
        server.ask("load", "USERS")
        with (
            hbase.clients(server) as clients,
            capturing(server, hbase.output / "cost", "--sample", FULL, "--max-disk", "4GiB"),
        ):
            for kind in KINDS:
                warm_up(server, clients, kind)
            print_header(
                "Sample",
                "Gets per request",
                "Server CPU per get",
                "Added, with 95% interval",
                "The agent's thread alone",
                "All garbage collection",
            )
            results = [
                measure(server, clients, kind, rate, rounds)
                for rate in (FULL, SAMPLE)
                for kind in KINDS
            ]
    return all(results)
