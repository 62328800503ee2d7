"""Captures a server once, predicts other settings and the top advice, and then tries each."""

from collections.abc import Iterator
from contextlib import nullcontext
from functools import cache
from itertools import count
from pathlib import Path

import shell
from capture import capturing
from change import Change
from outcomes import Setup, ask_bcsim, print_header, print_row, simulate
from server import QUICK_JIT, Clients, ExperimentError, HBase, Load, Program

TOLERANCE = 0.05
LEAST_SHARE_OF_PROMISE = 0.8

SETUP = Setup(64)
# The share of the requests that each table gets, in twentieths.
SHARES = {"USERS": 10, "SESSIONS": 5, "SETTINGS": 3, "EVENTS": 1, "MEDIA": 1}
LOAD = Load(tuple(table for table, n in SHARES.items() for _ in range(n)), 4, rate=400)
REQUESTS_BETWEEN_FILES = 1600
WARM_UP_ROUNDS = 1
ROUNDS = 4


WHAT_IFS = {
    "table.users.IN_MEMORY=true": Change(
        alter=("alter 'users', {NAME => 'f', IN_MEMORY => 'true'}",)
    ),
    "table.media.BLOCKCACHE=false": Change(
        alter=("alter 'media', {NAME => 'f', BLOCKCACHE => 'false'}",)
    ),
    "hbase.rs.cacheblocksonwrite=true": Change({"hbase.rs.cacheblocksonwrite": "true"}),
    "hbase.rs.prefetchblocksonopen=true": Change({"hbase.rs.prefetchblocksonopen": "true"}),
}


def run_round(server: Program, clients: Clients, load: Load, versions: Iterator[int]) -> int:
    """Flush twice and compact, with reads after each. Return the blocks read from storage.

    The clients wait while a file is written, so that every run has the same reads.
    """
    start = server.ask("counters")
    for _ in range(2):
        server.ask("rewrite", "SESSIONS", next(versions))
        clients.send(load, REQUESTS_BETWEEN_FILES)
    before = server.ask("counters")
    # HBase leaves a compaction out of its count of file reads, but not out of its misses.
    compaction = server.ask("compact", "SESSIONS")["misses"] - before["misses"]
    clients.send(load, REQUESTS_BETWEEN_FILES)
    return int(server.ask("counters")["file_reads"] - start["file_reads"] + compaction)


def measure(hbase: HBase, name: str, change: Change, trace: Path | None = None) -> int:
    """Return the storage reads of a server that has had the change since before it warmed up."""
    settings = change.with_properties(change.without_removed(SETUP.hbase_settings()))
    with hbase.server(name, settings, change.with_options(QUICK_JIT)) as server:
        for table in SHARES:
            server.ask("load", table)
        if change.alter:
            shell.tell(server, change.alter)
        if change.major_compact:
            shell.compact(server, change.major_compact)
        versions = count(2)
        with hbase.clients(server) as clients:
            for _ in range(WARM_UP_ROUNDS):
                run_round(server, clients, LOAD, versions)
            with capturing(server, trace) if trace else nullcontext():
                return sum(run_round(server, clients, LOAD, versions) for _ in range(ROUNDS))


@cache
def unchanged(hbase: HBase) -> tuple[Path, int]:
    """Return the one capture, and the storage reads that HBase counted during it."""
    trace = hbase.output / "what-ifs"
    return trace, measure(hbase, "what-ifs-server", Change(), trace)


def run(hbase: HBase) -> bool:
    """Print the table, and return whether every prediction came true."""
    trace, today = unchanged(hbase)

    def compare(name: str, real: int, *flags: str) -> bool:
        predicted = simulate(trace, *flags)["storage"]["reads"]
        change, error = real / today - 1, predicted / real - 1
        print_row(name, f"{real:,}", f"{change:+.1%}", f"{predicted:,.0f}", f"{error:+.1%}")
        return bool(abs(error) <= TOLERANCE)

    print_header("`--set`", "Storage reads", "Change", "bcsim", "Error")
    passed = compare("Nothing (captured)", today)
    for setting, change in WHAT_IFS.items():
        passed &= compare(f"`{setting}`", measure(hbase, setting, change), "--set", setting)
    return passed


def run_advice(hbase: HBase) -> bool:
    """Apply the top advice, and return whether enough of its saving appears."""
    trace, today = unchanged(hbase)
    changes = ask_bcsim("advise", trace)["changes"]
    if not changes:
        print("\nbcsim advised nothing.")
        return False
    top = changes[0]
    if Change.printed(top) == Change():
        raise ExperimentError(f"the top advice is no change to the server: {top['title']}")
    saved = 1 - measure(hbase, "advice", Change.printed(top)) / today
    promised = top["storage_reads_saved"]
    print_header("Top advice", "Saving promised", "Measured", "Share of the promise")
    print_row(top["title"], f"{promised:.1%}", f"{saved:.1%}", f"{saved / promised:.0%}")
    return bool(saved >= LEAST_SHARE_OF_PROMISE * promised)
