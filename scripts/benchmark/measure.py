"""Times bcsim beside libCacheSim, and prints the tables of docs/performance.md."""

import argparse
import os
import subprocess
import sys
from collections.abc import Callable, Iterable
from pathlib import Path

from processes import Command, Cost, in_turns

ROOT = Path(__file__).resolve().parents[2]
BCSIM = os.environ.get("BCSIM", str(ROOT / "build" / "bcsim"))
PEER = [sys.executable, str(Path(__file__).with_name("peer.py"))]
TRACES = ROOT / "build" / "bench"

READS = 20_000_000
KEYS = 2_000_000
RATE = 10_000  # reads a second, where times are needed
GIB = 1 << 30
SIZE = 16 * GIB
SHARED_POLICIES = ("lru", "fifo", "s3fifo", "sieve", "arc")
HBASE_POLICIES = ("lru-block", "slab", "bucket")
MAIN_POLICIES = ("lru", *HBASE_POLICIES)
# In points. libCacheSim's S3-FIFO and ARC differ from their papers in details.
LARGEST_GAP = 0.5


def zipf_trace(extension: str = "oracleGeneral", scale: int = 1) -> str:
    path = TRACES / f"zipf-{scale}x.{extension}"
    if not path.exists():
        TRACES.mkdir(parents=True, exist_ok=True)
        pattern = ["--reads", str(READS * scale), "--keys", str(KEYS * scale), "--skew", "0.9"]
        sizes = ["--block-size", "64KiB..66KiB"]
        subprocess.run([BCSIM, "generate", "zipf", *pattern, *sizes, "-o", path], check=True)
    return str(path)


def csv_trace(name: str, only: tuple[str, ...] | None = None) -> str:
    """The benchmark trace with times, in all the columns that `convert` writes or only some."""
    path = TRACES / f"{name}.csv"
    if not path.exists():
        convert = [BCSIM, "convert", zipf_trace(), "--to", "csv", "-o", "-"]
        partial = path.with_suffix(".part")
        with subprocess.Popen(convert, stdout=subprocess.PIPE) as rows, partial.open("wb") as file:
            assert rows.stdout is not None
            header = rows.stdout.readline().decode().strip().split(",")
            kept = [header.index(column) for column in only or header]
            file.write(",".join(header[i] for i in kept).encode() + b"\n")
            time = header.index("time")
            for number, line in enumerate(rows.stdout):
                cells = line.rstrip().split(b",")
                cells[time] = b"%d" % (number // RATE)
                file.write(b",".join([cells[i] for i in kept]) + b"\n")
        if rows.returncode != 0:
            raise subprocess.CalledProcessError(rows.returncode, convert)
        partial.rename(path)
    return str(path)


def ours(policy: str, *arguments: str, sizes: Iterable[int] = (SIZE,)) -> Command:
    size = ",".join(f"{each}B" for each in sizes)
    return [BCSIM, "run", *arguments, "--policy", policy, "--size", size, "--json"]


def peer(trace: str, runs: Iterable[tuple[str, int]]) -> Command:
    return [*PEER, trace, *(f"{policy}:{size}" for policy, size in runs)]


def require_same_work(mine: list[float], theirs: list[float]) -> None:
    gap = 100 * max(abs(a - b) for a, b in zip(mine, theirs, strict=True))
    if gap > LARGEST_GAP:
        sys.exit(f"The two simulators are {gap:.2f} points apart, so their times do not compare")


def heading(*columns: str) -> None:
    print("\n| " + " | ".join(columns) + " |\n|---|" + "--:|" * (len(columns) - 1))


def row(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def spent(cost: Cost) -> str:
    return f"{cost.seconds:.2f} s, {cost.megabytes:,.0f} MB"


def times_as_fast(mine: Cost, theirs: Cost) -> str:
    return f"{theirs.seconds / mine.seconds:.1f}"


def single_runs(rounds: int) -> None:
    trace = zipf_trace()
    heading("Policy", "bcsim", "libCacheSim", "Times as fast", "On one thread")
    for shared in SHARED_POLICIES:
        policies = MAIN_POLICIES if shared == "lru" else (shared,)
        jobs = {"peer": [peer(trace, [(shared, SIZE)])]}
        for policy in policies:
            jobs[policy] = [ours(policy, trace)]
            jobs[f"{policy} alone"] = [ours(policy, trace, "--threads", "1")]
        costs = in_turns(jobs, rounds)
        theirs = costs["peer"]
        require_same_work(costs[shared].hit_ratios, theirs.hit_ratios)
        for policy in policies:
            row(
                f"`{policy}`",
                spent(costs[policy]),
                spent(theirs) if policy == shared else "its LRU",
                times_as_fast(costs[policy], theirs),
                times_as_fast(costs[f"{policy} alone"], theirs),
            )


def sweep(rounds: int) -> None:
    trace = zipf_trace()
    policies = ("lru", "fifo", "s3fifo", "sieve")
    sizes = [GIB << doublings for doublings in range(6)]
    runs = [(policy, size) for policy in policies for size in sizes]
    halves = [runs[0::2], runs[1::2]]
    ways = {f"{len(runs)} runs at once": [], "`--runs-per-pass 6`": ["--runs-per-pass", "6"]}
    jobs = {
        name: [ours(",".join(policies), trace, "--threads", "2", *flags, sizes=sizes)]
        for name, flags in ways.items()
    }
    costs = in_turns(jobs | {"peer": [peer(trace, half) for half in halves]}, rounds)
    theirs = costs.pop("peer")
    heading("Sweep", "bcsim", "libCacheSim", "Times as fast", "Share of its memory")
    for name, mine in costs.items():
        require_same_work(mine.hit_ratios[0::2] + mine.hit_ratios[1::2], theirs.hit_ratios)
        share = f"{mine.megabytes / theirs.megabytes:.0%}"
        row(name, spent(mine), spent(theirs), times_as_fast(mine, theirs), share)


def reading(rounds: int) -> None:
    traces = {
        "oracleGeneral": zipf_trace(),
        "bcsim's binary": zipf_trace("bcsim"),
        "CSV, 3 columns": csv_trace("narrow", ("time", "key", "size")),
        "CSV, 13 columns": csv_trace("wide"),
    }
    heading("Format", "Reading alone", "With `lru`", "Million rows a second", "libCacheSim's LRU")
    for name, trace in traces.items():
        # The cache refuses every block, so the decoding thread sets the pace.
        jobs = {"read": [ours("fifo", trace, sizes=[1])], "run": [ours("lru", trace)]}
        if not trace.endswith(".bcsim"):
            jobs["peer"] = [peer(trace, [("lru", SIZE)])]
        costs = in_turns(jobs, rounds)
        if theirs := costs.get("peer"):
            require_same_work(costs["run"].hit_ratios, theirs.hit_ratios)
        row(
            name,
            f"{costs['read'].seconds:.2f} s",
            f"{costs['run'].seconds:.2f} s",
            f"{READS / costs['run'].seconds / 1e6:.1f}",
            f"{theirs.seconds:.2f} s" if theirs else "",
        )


def timed(rounds: int) -> None:
    trace = zipf_trace()
    heading("Policy", "Inline", "`--timed`", "Share of inline speed")
    for policy in MAIN_POLICIES:
        jobs = {
            "inline": [ours(policy, trace)],
            "timed": [ours(policy, trace, "--timed", "--rate", str(RATE))],
        }
        inline, events = in_turns(jobs, rounds).values()
        row(f"`{policy}`", spent(inline), spent(events), f"{inline.seconds / events.seconds:.0%}")


def scale(rounds: int) -> None:
    trace, larger = zipf_trace(), zipf_trace(scale=10)
    heading("Policy", "The benchmark", "Ten times the reads", "And ten times the blocks")
    for policy in MAIN_POLICIES:
        jobs = {
            "plain": [ours(policy, trace)],
            "reads": [ours(policy, *[trace] * 10)],
            "blocks": [ours(policy, larger, sizes=[10 * SIZE])],
        }
        row(f"`{policy}`", *map(spent, in_turns(jobs, max(1, rounds // 3)).values()))


PARTS: dict[str, Callable[[int], None]] = {
    part.__name__.replace("_", "-"): part for part in (single_runs, sweep, reading, timed, scale)
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/bench", description=__doc__)
    parser.add_argument("--only", action="append", choices=PARTS, help="may be repeated")
    parser.add_argument(
        "--rounds", type=int, default=3, help="take the median of so many; a third for scale"
    )
    options = parser.parse_args()
    if options.rounds < 1:
        parser.error("--rounds must be at least 1")
    for name in options.only or PARTS:
        PARTS[name](options.rounds)


if __name__ == "__main__":
    main()
