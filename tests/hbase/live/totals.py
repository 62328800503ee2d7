"""Holds what `inspect` makes of /jmx dumps and a log to the blocks that were read from files."""

import time
from pathlib import Path

from outcomes import Setup, ask_bcsim, print_header, print_row
from server import HBase, Load, Program

TOLERANCE = 0.01
SETUPS = (Setup(48), Setup(8, 64))
LOAD = Load(("USERS", "USERS", "MEDIA"), 4)
REQUESTS = 4000
# Hadoop's metrics serve the same values for ten seconds.
METRICS_PERIOD = 11


def look(server: Program, dump: Path) -> int:
    """Save a dump, have the statistics logged, and return the reads from files so far."""
    time.sleep(METRICS_PERIOD)
    server.ask("jmx", dump)
    server.ask("log-statistics")
    return int(server.ask("counters")["file_reads"])


def run(hbase: HBase) -> bool:
    """Print the table, and return whether the misses are those reads."""
    print_header("Set-up", "From", "HBase's misses", "`inspect`", "Reads from files", "Error")
    worst = 0.0
    for setup in SETUPS:
        name = f"totals-{setup.name}"
        dumps = [hbase.output / f"{name}-{moment}.json" for moment in ("before", "after")]
        with hbase.server(name, setup.hbase_settings()) as server:
            for table in set(LOAD.tables):
                server.ask("load", table)
            with hbase.clients(server) as clients:
                clients.send(LOAD, REQUESTS)
                before = look(server, dumps[0])
                clients.send(LOAD, REQUESTS)
                reads = look(server, dumps[1]) - before
        for source, files in (("`/jmx`", dumps), ("The log", [server.log])):
            totals = ask_bcsim("inspect", *files)["totals"]
            misses = totals["reads"] - totals["hits"]
            shown = round(totals["hits"] / totals["hbase_hit_ratio"]) - totals["hits"]
            error = misses / reads - 1
            print_row(setup, source, f"{shown:,}", f"{misses:,}", f"{reads:,}", f"{error:+.1%}")
            worst = max(worst, abs(error))
    return worst <= TOLERANCE
