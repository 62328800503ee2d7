"""Attaches briefly to a warm, busy server, and predicts its cache, half of it and twice it."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from capture import capturing
from outcomes import Outcome, Setup, print_header, print_row, simulate
from server import Clients, ExperimentError, HBase, Load, Program

OWN_TOLERANCE_POINTS = 0.5
HALF_TOLERANCE_POINTS = 2.0
# The start of the window is seen from outside, a few requests late.
TOLERANCE_READS = 0.02

TABLES = ("USERS", "USERS", "USERS", "SETTINGS", "MESSAGES")
WARM_UP = Load(TABLES, gets_per_request=20)
WARM_UP_REQUESTS = 3000
STEADY = Load(TABLES, rate=400)
WINDOW_REQUESTS = 4000
# With the default slot sizes, a BucketCache as small as these would not start.
SLOTS = "hbase.bucketcache.bucket.sizes=9216,17408,33792"

# The captured set-up, half of it, and twice it.
SERIES = ((Setup(48), Setup(24), Setup(96)), (Setup(8, 48), Setup(8, 24), Setup(8, 96)))


@contextmanager
def warm_server(hbase: HBase, setup: Setup) -> Iterator[tuple[Program, Clients]]:
    """Run a server that has its data, and has filled its cache several times."""
    with hbase.server(f"warm-{setup.name}", [*setup.hbase_settings(), SLOTS]) as server:
        for table in dict.fromkeys(TABLES):
            server.ask("load", table)
        with hbase.clients(server) as clients:
            clients.send(WARM_UP, WARM_UP_REQUESTS)
            yield server, clients


def capture(hbase: HBase, setup: Setup, trace: Path) -> tuple[int, Outcome]:
    """Return the number of the window's first request, and HBase's counts for the window."""
    with warm_server(hbase, setup) as (server, clients):
        clients.start(STEADY)
        with capturing(server, trace):
            first = clients.position
            before = Outcome.counted(server.ask("counters"))
            clients.finish(first + WINDOW_REQUESTS)
            return first, Outcome.counted(server.ask("counters")) - before


def repeat(hbase: HBase, setup: Setup, first: int) -> Outcome:
    """Send another server the same requests, with no agent, and count the same window."""
    with warm_server(hbase, setup) as (server, clients):
        clients.send(replace(STEADY, rate=0), first - clients.position)
        before = Outcome.counted(server.ask("counters"))
        clients.send(STEADY, WINDOW_REQUESTS)
        return Outcome.counted(server.ask("counters")) - before


def compare(hbase: HBase, own: Setup, half: Setup, double: Setup) -> bool:
    """Print three rows, and return whether all came true."""
    trace = hbase.output / f"warm-{own.name}-capture"
    first, captured = capture(hbase, own, trace)
    runs = {own: simulate(trace)}
    runs |= {setup: simulate(trace, "--size", f"{setup.main_mib}MiB") for setup in (half, double)}
    filled = runs[own]["read_bytes"] * (1 - runs[own]["byte_hit_ratio"]) / (own.main_mib << 20)
    if filled >= 0.5:
        raise ExperimentError(f"the window is too long: its misses fill {filled:.0%} of {own}")

    passed = True
    for setup, tolerance in (own, OWN_TOLERANCE_POINTS), (half, HALF_TOLERANCE_POINTS), (double, 0):
        real = captured if setup == own else repeat(hbase, setup, first)
        predicted = Outcome.reported(runs[setup])
        if abs(real.reads / predicted.reads - 1) > TOLERANCE_READS:
            raise ExperimentError(f"{setup} had {real.reads} reads, not about {predicted.reads}")
        if setup == double:
            low, high = (100 * runs[setup]["warm_hit_ratio"][end] for end in ("low", "high"))
            holds = low <= real.percent <= high
            cells = f"{low:.2f}% to {high:.2f}%", "inside" if holds else "outside"
        else:
            error = predicted.percent - real.percent
            holds = abs(error) <= tolerance
            cells = f"{predicted.percent:.2f}%", f"{error:+.2f}"
        name = f"{setup} (captured; misses fill {filled:.0%})" if setup == own else setup
        print_row(name, f"{real.reads:,}", f"{real.percent:.2f}%", *cells)
        passed &= holds
    return passed


def run(hbase: HBase) -> bool:
    """Print the table, and return whether every prediction came true."""
    print_header("Set-up", "Reads", "Measured", "bcsim", "Error")
    results = [compare(hbase, *series) for series in SERIES]
    return all(results)
