"""Compares --timed with servers that prefetch and cache on write, three runs of each."""

import statistics
from pathlib import Path

from capture import capturing
from outcomes import Outcome, Setup, print_header, print_row, simulate
from server import HBase, Load

TOLERANCE_POINTS = 2.0
RUNS = 3

# The tables have 80 MB. The first cache must evict, and the second loses blocks in its short queue.
SETUPS = (Setup(48), Setup(8, 256, "file:{data}/bucket.cache", writer_queue=4))
EAGER = [
    "hbase.rs.prefetchblocksonopen=true",
    "hbase.rs.cacheblocksonwrite=true",
    "hbase.rs.cachecompactedblocksonwrite=true",
]
STEADY = Load(("USERS", "SESSIONS"), gets_per_request=4, rate=200)
# What the server is told to do, and after how many requests.
EVENTS = (
    (200, "rewrite SESSIONS 2"),
    (1200, "compact SESSIONS"),
    (2200, "rewrite SESSIONS 3"),
    (3200, "compact SESSIONS"),
)
REQUESTS = 4400


def measure(hbase: HBase, setup: Setup, trace: Path) -> tuple[Outcome, int]:
    """Capture one run. Return HBase's own counts, and how many inserts it gave up."""
    with hbase.server(f"{trace.name}-server", [*setup.hbase_settings(), *EAGER]) as server:
        for table in STEADY.tables:
            server.ask("load", table)
        with hbase.clients(server) as clients:
            clients.send(Load(STEADY.tables, gets_per_request=20), 500)
            with capturing(server, trace):
                before = server.ask("counters")
                first = clients.position
                clients.start(STEADY, first + REQUESTS)
                for requests, order in EVENTS:
                    clients.wait_for(first + requests)
                    server.ask(order)
                clients.finish(first + REQUESTS)
                after = server.ask("counters")
    failed = after["failed_inserts"] - before["failed_inserts"]
    return Outcome.counted(after) - Outcome.counted(before), failed


def compare(hbase: HBase, setup: Setup) -> bool:
    """Print a row for each run and one for their mean, and return whether bcsim was near."""
    measured, predicted = [], []
    for number in range(1, RUNS + 1):
        trace = hbase.output / f"timed-{setup.name}-{number}"
        real, failed = measure(hbase, setup, trace)
        timed = Outcome.reported(simulate(trace, "--timed")).percent
        inline = Outcome.reported(simulate(trace)).percent
        measured.append(real.percent)
        predicted.append(timed)
        cells = (f"{percent:.2f}%" for percent in (real.percent, timed, inline))
        print_row(f"{setup}, run {number}", f"{failed:,}", *cells)
    mean = statistics.mean(measured)
    spread = max(measured) - min(measured)
    worst = max((percent - mean for percent in predicted), key=abs)
    print_row("Mean; largest error", "", f"{mean:.2f}% (spread {spread:.2f})", f"{worst:+.2f}", "")
    # Runs that differ by more than the tolerance cannot all be near their mean.
    targets = measured if spread > TOLERANCE_POINTS else [mean] * RUNS
    return all(abs(a - b) <= TOLERANCE_POINTS for a, b in zip(predicted, targets, strict=True))


def run(hbase: HBase) -> bool:
    """Print the table, and return whether every prediction came true."""
    print_header("Set-up", "Failed inserts", "Measured", "`--timed`", "Inline")
    results = [compare(hbase, setup) for setup in SETUPS]
    return all(results)
