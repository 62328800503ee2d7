"""Captures a server of each older release, and compares the trace with HBase's own counters."""

import csv
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

from capture import capturing
from outcomes import Outcome, Setup, converted, print_header, print_row, simulate
from server import QUICK_JIT, HBase

TOLERANCE_POINTS = 1.0
# The tables have 60 MB, so the cache must evict.
SETUP = Setup(8, 32)
SETTINGS = [
    *SETUP.hbase_settings(),
    "hbase.bucketcache.bucket.sizes=9216,10240,17408",
    "hbase.master.wait.on.regionservers.timeout=100",
]
WARM_UP_BATCHES = 100
BATCHES = 100


@dataclass(frozen=True)
class Release:
    """A Maven version of hbase-server, and which of the two JVMs are Java 8."""

    version: str
    server_on_8: bool
    command_on_8: bool
    # Its CombinedBlockCache counts a miss again when the reader rechecks.
    counts_rechecks: bool = False
    # It counts a miss of the first tier for each lookup that goes to the second, even a hit.
    counts_both_tiers: bool = False

    def outcome(self, counters: dict[str, int]) -> Outcome:
        """Return what its counters say, with each lookup counted once."""
        extra = Outcome(0, counters["first_tier_misses"] if self.counts_both_tiers else 0)
        return Outcome.counted(counters, self.counts_rechecks) - extra


# An attach between Java 8 and another is tried in both directions.
RELEASES = (
    Release("2.0.6", server_on_8=True, command_on_8=True),
    Release("2.1.10", server_on_8=True, command_on_8=True),
    Release("2.2.7", server_on_8=True, command_on_8=False),
    Release("2.3.6", server_on_8=True, command_on_8=True, counts_both_tiers=True),
    Release("2.4.4", server_on_8=True, command_on_8=True),
    Release("2.5.11-hadoop3", server_on_8=False, command_on_8=True, counts_rechecks=True),
)


def capture(hbase: HBase, release: Release, java_8: str, trace: Path) -> Outcome:
    """Return HBase's counts for the time of the capture, in which nothing else reads."""
    hbase = replace(hbase, version=release.version, java_8=java_8 if release.server_on_8 else None)
    hbase.build_for_any_release()
    with tempfile.TemporaryDirectory(dir=hbase.output) as data:
        main = [*QUICK_JIT, "-Dproc_regionserver", "bcsim.live.AnyRelease", data, *SETTINGS]
        with hbase.program(f"release-{release.version}", main) as server:
            server.ask("load")
            before = server.ask("read", WARM_UP_BATCHES)
            with capturing(server, trace, java=java_8 if release.command_on_8 else "java"):
                server.ask("read", BATCHES)
                server.ask("compact")
                after = server.ask("read", BATCHES)
    return release.outcome(after) - release.outcome(before)


def faults(rows: list[dict[str, str]], real: Outcome) -> list[str]:
    """Name what the trace has wrong."""
    reads, totals, listed = (
        [row for row in rows if row["op"] == op] for op in ("read", "total", "resident")
    )
    recorded = Outcome(sum(row["observed"] == "1" for row in reads), len(reads))
    counted, missed = (sum(int(row[column]) for row in totals) for column in ("reads", "misses"))
    # A block that is listed on the heap has the size that HBase gives it. A read's is worked out.
    on_heap = {(r["file"], r["offset"]): r["heap_size"] for r in listed if "DATA" not in r["type"]}
    pairs = {(on_heap.get((row["file"], row["offset"])), row["heap_size"]) for row in reads}
    sizes = [(given, worked_out) for given, worked_out in pairs if given]
    events = {(row["op"], row["cause"]) for row in rows}
    expected = {("open", "flush"), ("open", "compaction"), ("close", "compaction")}
    expected |= {(op, "") for op in ("used", "flush", "memstore", "age")}
    checks = {
        f"the rows have {recorded}": recorded == real,
        f"the totals have {counted} and {missed}": Outcome(counted - missed, counted) == real,
        f"heap sizes are {sizes}": bool(sizes) and all(a == b for a, b in sizes),
        f"it lacks {expected - events}": expected <= events,
    }
    return [fault for fault, holds in checks.items() if not holds]


def compare(hbase: HBase, release: Release, java_8: str) -> bool:
    """Print a row, and return whether the trace and its replay match the server."""
    trace = hbase.output / f"release-{release.version}-capture"
    real = capture(hbase, release, java_8, trace)
    lines = (line for line in converted(trace) if not line.startswith("#"))
    wrong = faults(list(csv.DictReader(lines)), real)
    error = Outcome.reported(simulate(trace)).percent - real.percent
    javas = ["8" if on_8 else "17" for on_8 in (release.server_on_8, release.command_on_8)]
    verdict = "; ".join(wrong) or "exact"
    cells = f"{real.reads:,}", verdict, f"{real.percent:.2f}%", f"{error:+.2f}"
    print_row(release.version, ", ".join(javas), *cells)
    return not wrong and abs(error) <= TOLERANCE_POINTS


def run(hbase: HBase, java_8: str) -> bool:
    """Print the table, and return whether every release passed."""
    print_header("Release", "Java of server, command", "Reads", "Trace", "Measured", "Error")
    results = [compare(hbase, release, java_8) for release in RELEASES]
    return all(results)
