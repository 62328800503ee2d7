"""Gives an idle MemStore's share to the cache, and holds the restart's cost to a real one's."""

from contextlib import nullcontext
from dataclasses import dataclass
from itertools import accumulate
from pathlib import Path

from capture import capturing
from installation import Installation, installed, restart
from outcomes import Setup, ask_bcsim, print_header, print_row, simulate
from sentences import follow
from server import ExperimentError, HBase, Load

LEAST_SHARE_OF_PROMISE = 0.9
RESTART_TOLERANCE = 0.2

SETUP = Setup(64, heap_mib=512)
JVM = (f"-Xms{SETUP.heap_mib}m", f"-Xmx{SETUP.heap_mib}m")
# The one region that is written flushes by itself, long before the server's limit.
# Nothing is compacted, so the many files that this makes must not block the writes.
SETTINGS = [
    *SETUP.hbase_settings(),
    f"hbase.hregion.memstore.flush.size={2 << 20}",
    "hbase.hregion.memstore.block.multiplier=32",
    "hbase.hstore.blockingStoreFiles=10000",
]
READ = ("USERS", "PROFILES", "MEDIA", "SESSIONS")
WRITTEN = "LOGINS"
LOAD = Load(("USERS",) * 3 + ("PROFILES",) * 3 + ("MEDIA", "SESSIONS", WRITTEN), 4, rate=1000)
# The counters are read after each step, to follow a cache as it recovers.
STEPS = 160
REQUESTS_PER_STEP = 250
WARM_UP_STEPS = 80


@dataclass(frozen=True)
class Window:
    """What HBase counted. `storage_reads` has a count for each step."""

    storage_reads: list[int]
    flushes: int


def measure(installation: Installation, *, cold: bool = False, trace: Path | None = None) -> Window:
    """Send the same window of requests each time: after a warm-up, or else after a restart."""
    if cold:
        restart([installation])
    server = installation.server
    for table in (*READ, WRITTEN):
        server.ask("files", table)
    with installation.hbase.clients(server) as clients:
        warm_up = WARM_UP_STEPS * REQUESTS_PER_STEP
        clients.skip_to(warm_up) if cold else clients.send(LOAD, warm_up)
        server.ask("flush", WRITTEN)
        files = len(server.ask("files", WRITTEN))
        counts = []
        with capturing(server, trace) if trace else nullcontext():
            for _ in range(STEPS):
                start = server.ask("counters")["file_reads"]
                clients.send(LOAD, REQUESTS_PER_STEP)
                counts.append(server.ask("counters")["file_reads"] - start)
        # Nothing is compacted, so each flush adds a file.
        return Window(counts, len(server.ask("files", WRITTEN)) - files)


def extra_reads(cold: Window, warm: Window) -> list[int]:
    """Return how many more storage reads the cold cache has made, after each step."""
    steps = zip(cold.storage_reads, warm.storage_reads, strict=True)
    return list(accumulate(more - usual for more, usual in steps))


def run(hbase: HBase) -> bool:
    """Print the tables, and return whether the promise and both costs came true."""
    trace = hbase.output / "memstore"
    with installed(hbase, "memstore", SETTINGS, JVM) as installation:
        for table in (*READ, WRITTEN):
            installation.server.ask("load", table)
            installation.server.ask("compact", table)
        today = measure(installation, trace=trace)
        restarted = measure(installation, cold=True)
        changes = [c for c in ask_bcsim("advise", trace)["changes"] if "MemStore" in c["title"]]
        if not changes:
            raise ExperimentError(f"bcsim found no idle share in {trace}")
        change = changes[0]
        follow([installation], change)
        changed = measure(installation)
        changed_cold = measure(installation, cold=True)

    promised = change["storage_reads_saved"]
    saved = 1 - sum(changed.storage_reads) / sum(today.storage_reads)
    print(f"\nThe advice: {change['properties']}")
    print_header("Flushes before", "After", "Saving promised", "Measured", "Share of the promise")
    shares = f"{promised:.1%}", f"{saved:.1%}", f"{saved / promised:.0%}"
    print_row(today.flushes, changed.flushes, *shares)
    passed = changed.flushes <= today.flushes and saved >= LEAST_SHARE_OF_PROMISE * promised

    cold, warm = (simulate(trace, "--start", s)["storage"]["reads"] for s in ("cold", "warm"))
    costs = {
        "As it is, by `--start cold`": (extra_reads(restarted, today)[-1], cold - warm),
        "With the change, by `advise`": (
            max(extra_reads(changed_cold, today)),
            change["restart"]["extra_storage_reads"],
        ),
    }
    print_header("Restart", "Extra storage reads", "bcsim", "Error")
    for name, (real, told) in costs.items():
        print_row(name, f"{real:,}", f"{told:,}", f"{told / real - 1:+.1%}")
        passed &= abs(told / real - 1) <= RESTART_TOLERANCE
    return bool(passed)
