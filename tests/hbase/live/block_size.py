"""Predicts other block sizes from one capture, and then rewrites the tables to each."""

import json
from collections.abc import Iterable
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path

import shell
from capture import capturing
from installation import installed
from outcomes import Setup, ask_bcsim, call_bcsim, print_header, print_row, simulate
from sentences import follow
from server import ExperimentError, HBase, Load, Program

TOLERANCE = 0.1
# An error of this size does not change whether an operator keeps a change.
VERIFY_TOLERANCE_POINTS = 5.0

SETUP = Setup(8, 64)
TABLES = ("PROFILES", "COMMENTS", "ARTICLES")
OTHER_KIB = (8, 16, 128)
GETS_PER_REQUEST = 8
# These fill the cache with the smallest blocks, and the window fills it several times more.
WARM_UP_REQUESTS = 4000
WINDOW_REQUESTS = 12_000
# The capture of both tables is bundled, so it is shorter.
ADVICE_REQUESTS = 7000
BOTH = Load(("ARTICLES",) * 4 + ("COMMENTS",), GETS_PER_REQUEST)
# Nothing is written, so the usual share would be idle, and would outshine every other change.
SMALL_MEMSTORE = "hbase.regionserver.global.memstore.size=0.1"


@dataclass(frozen=True)
class Storage:
    """What was read from storage."""

    reads: int
    bytes: int


def measure(
    hbase: HBase, server: Program, load: Load, requests: int, trace: Path | None = None
) -> Storage:
    """Warm the cache up, and count one window. Each call sends the same requests."""
    for table in set(load.tables):
        server.ask("files", table)
    with hbase.clients(server) as clients:
        clients.send(load, WARM_UP_REQUESTS)
        with capturing(server, trace) if trace else nullcontext():
            start = server.ask("counters")
            clients.send(load, requests)
            end = server.ask("counters")
    return Storage(*(end[count] - start[count] for count in ("file_reads", "file_bytes")))


def load_tables(server: Program, tables: Iterable[str]) -> None:
    """Give each table one file, as after a major compaction."""
    for table in tables:
        server.ask("load", table)
        server.ask("compact", table)


def run(hbase: HBase) -> bool:
    """Print the table, and return whether every prediction came true."""
    loads = {table.lower(): Load((table,), GETS_PER_REQUEST) for table in TABLES}
    traces = {table: hbase.output / f"block-size-{table}" for table in loads}
    measured = {}
    with hbase.server("block-size", SETUP.hbase_settings()) as server:
        load_tables(server, TABLES)
        for table, load in loads.items():
            measured[table, 64] = measure(hbase, server, load, WINDOW_REQUESTS, traces[table])
        for kib in OTHER_KIB:
            shell.tell(
                server, (f"alter '{t}', {{NAME => 'f', BLOCKSIZE => {kib << 10}}}" for t in loads)
            )
            shell.compact(server, [f"major_compact '{table}'" for table in loads])
            for table, load in loads.items():
                measured[table, kib] = measure(hbase, server, load, WINDOW_REQUESTS)

    print_header("Table", "KiB", "Storage reads", "bcsim", "Error", "MiB read", "bcsim", "Error")
    worst = 0.0
    for (table, kib), real in sorted(measured.items()):
        setting = f"table.{table}.BLOCKSIZE={kib << 10}"
        told = simulate(traces[table], "--set", setting)["storage"]
        errors = told["reads"] / real.reads - 1, told["bytes"] / real.bytes - 1
        reads = f"{real.reads:,}", f"{told['reads']:,}", f"{errors[0]:+.1%}"
        mib = f"{real.bytes / 2**20:,.0f}", f"{told['bytes'] / 2**20:,.0f}", f"{errors[1]:+.1%}"
        print_row(f"`{table}`", kib, *reads, *mib)
        worst = max(worst, *map(abs, errors))
    return worst <= TOLERANCE


def run_advice(hbase: HBase) -> bool:
    """Follow all the advice, and return whether `verify` agrees with the server's counters."""
    before_at, after_at = (hbase.output / f"block-size-{name}" for name in ("before", "after"))
    file = hbase.output / "block-size-advice.json"
    settings = [*SETUP.hbase_settings(), SMALL_MEMSTORE]
    with installed(hbase, "block-size-advice", settings, ()) as installation:
        load_tables(installation.server, sorted(set(BOTH.tables)))
        before = measure(hbase, installation.server, BOTH, ADVICE_REQUESTS, before_at)
        advice = ask_bcsim("advise", before_at)
        file.write_text(json.dumps(advice, indent=2))
        together = advice["together"]
        if not together or not together["major_compact"]:
            raise ExperimentError(f"bcsim advised no block size with other changes: see {file}")
        follow([installation], together)
        after = measure(hbase, installation.server, BOTH, ADVICE_REQUESTS, after_at)

    words = "verify", "--before", before_at, "--after", after_at, "--advice", file
    _, answer = call_bcsim(*words, codes=(0, 1))
    print(f"\nThe advice: {together['title']}. The verdict: {answer['verdict']}.")
    print_header("Saved", "Promised", "By the counters", "By `verify`")
    passed = answer["verdict"] == "better" and answer["advice"]["kept"] is True
    for count in ("reads", "bytes"):
        saved = 1 - getattr(after, count) / getattr(before, count)
        promised, told = (source[f"storage_{count}_saved"] for source in (together, answer))
        print_row(f"Storage {count}", f"{promised:.1%}", f"{saved:.1%}", f"{told:.1%}")
        passed &= 100 * abs(told - saved) <= VERIFY_TOLERANCE_POINTS
    return bool(passed)
