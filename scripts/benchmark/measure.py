"""Times bcsim beside libCacheSim, and prints the tables of docs/performance.md.

The tables say which jobs they need. A job that several cells need is measured once for them all.
"""

import argparse
import re
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple

from inputs import (
    BCSIM,
    RATE,
    ROOT,
    cluster_traces,
    csv_trace,
    day_trace,
    long_listing_trace,
    many_tables_trace,
    reads_of,
    server_trace,
    small_blocks_trace,
    zipf_trace,
)
from processes import Command, Cost, Job, in_turns

PEER = [sys.executable, str(Path(__file__).with_name("peer.py"))]
PAGE = ROOT / "docs" / "performance.md"

GIB = 1 << 30
SIZE = 16 * GIB
SHARED_POLICIES = ("lru", "fifo", "s3fifo", "sieve", "arc")
MAIN_POLICIES = ("lru", "lru-block", "slab", "bucket")
ALL_POLICIES = tuple(dict.fromkeys(MAIN_POLICIES + SHARED_POLICIES))
SWEPT_POLICIES = ("lru", "fifo", "s3fifo", "sieve")
SWEPT_SIZES = tuple(GIB << doublings for doublings in range(6))
# In points. libCacheSim's S3-FIFO and ARC differ from their papers in details.
LARGEST_GAP = 0.5


class Cell(NamedTuple):
    show: Callable[..., str]  # takes the cost of each job
    jobs: tuple[Job, ...]


Table = list[list[str | Cell]]  # the first row is the heading


def cell(show: Callable[..., str], *jobs: Job) -> Cell:
    return Cell(show, jobs)


def ours(
    policy: str,
    *arguments: str,
    sizes: Iterable[int] = (SIZE,),
    command: str = "run",
    program: str = BCSIM,
) -> Job:
    size = ",".join(f"{each}B" for each in sizes)
    return Job(((program, command, *arguments, "--policy", policy, "--size", size, "--json"),))


def peer_command(trace: str, runs: Iterable[tuple[str, int]]) -> Command:
    return (*PEER, trace, *(f"{policy}:{size}" for policy, size in runs))


def peer(policy: str, trace: str) -> Job:
    return Job((peer_command(trace, [(policy, SIZE)]),))


def spent(cost: Cost) -> str:
    return f"{cost.seconds:.2f} s, {cost.megabytes:,.0f} MB"


def seconds(cost: Cost) -> str:
    return f"{cost.seconds:.2f} s"


def times_as_fast(mine: Cost, theirs: Cost) -> str:
    return f"{theirs.seconds / mine.seconds:.1f}"


def require_same_hits(mine: list[float], theirs: list[float]) -> None:
    pairs = zip(mine, theirs, strict=True)
    if (gap := 100 * max(abs(a - b) for a, b in pairs)) > LARGEST_GAP:
        sys.exit(f"The two simulators are {gap:.2f} points apart, so their times do not compare")


def times_as_fast_at_same_work(mine: Cost, theirs: Cost) -> str:
    require_same_hits(mine.hit_ratios, theirs.hit_ratios)
    return times_as_fast(mine, theirs)


def beside_peer(policies: Iterable[str]) -> Table:
    trace = zipf_trace()
    table: Table = [["Policy", "bcsim", "libCacheSim", "Times as fast", "On one thread"]]
    for policy in policies:
        shared = policy in SHARED_POLICIES
        mine, theirs = ours(policy, trace), peer(policy if shared else "lru", trace)
        table.append(
            [
                f"`{policy}`",
                cell(spent, mine),
                cell(spent, theirs) if shared else "its LRU",
                cell(times_as_fast_at_same_work if shared else times_as_fast, mine, theirs),
                cell(times_as_fast, ours(policy, trace, "--threads", "1"), theirs),
            ]
        )
    return table


def single_runs() -> Table:
    return beside_peer(MAIN_POLICIES)


def baselines() -> Table:
    return beside_peer(policy for policy in SHARED_POLICIES if policy not in MAIN_POLICIES)


def swept(command: str, *flags: str, program: str = BCSIM) -> Job:
    arguments = ",".join(SWEPT_POLICIES), zipf_trace(), "--threads", "2", *flags
    return ours(*arguments, sizes=SWEPT_SIZES, command=command, program=program)


def sweep() -> Table:
    trace = zipf_trace()
    runs = [(policy, size) for policy in SWEPT_POLICIES for size in SWEPT_SIZES]
    theirs = Job((peer_command(trace, runs[0::2]), peer_command(trace, runs[1::2])), long=True)

    def speed(mine: Cost, peers: Cost) -> str:
        require_same_hits(mine.hit_ratios[0::2] + mine.hit_ratios[1::2], peers.hit_ratios)
        return times_as_fast(mine, peers)

    table: Table = [
        ["Sweep", "Time and memory", "Times as fast"],
        ["libCacheSim", cell(spent, theirs), ""],
    ]
    for command, *flags in (["curve"], ["run"], ["run", "--runs-per-pass", "6"]):
        mine = swept(command, *flags)
        name = " ".join(["bcsim", command, *flags])
        table.append([f"`{name}`", cell(spent, mine), cell(speed, mine, theirs)])
    return table


def on_big_server(command: str, *arguments: str, long: bool = False, program: str = BCSIM) -> Job:
    question = ("--target", "0.88") if command == "plan" else ("--size", "16g")
    cache = ("--policy", "combined", "--l1-size", "1g")
    return Job(((program, command, *arguments, *cache, *question, "--json"),), long)


def answer(cost: Cost) -> str:
    result = cost.results[0]
    if "changes" in result:
        return "1 change" if len(result["changes"]) == 1 else f"{len(result['changes'])} changes"
    cache = result["recommended"] if "recommended" in result else result["runs"][0]
    if cache is None:
        return "none"
    return f"{cache['hit_ratio']:.2%} at {cache['capacity_bytes'] / GIB:.1f} GiB"


def in_runs(run: Job, jobs: dict[str, Job]) -> Table:
    table: Table = [["Command", "Time and memory", "In runs", "Answer"]]
    for name, job in jobs.items():
        table.append([name, cell(spent, job), cell(times_as_fast, run, job), cell(answer, job)])
    return table


def searches() -> Table:
    run = on_big_server("run", server_trace())
    jobs = {
        "`run --size 16g`": run,
        "The same from `.csv.gz`": on_big_server("run", server_trace("csv.gz")),
        "`plan --target 0.88`": on_big_server("plan", server_trace()),
        "`tune --size 16g`": on_big_server("tune", server_trace()),
        "`advise --size 16g`": on_big_server("advise", server_trace()),
    }
    return in_runs(run, jobs)


def block_sizes() -> Table:
    trace = server_trace(with_ranges=True)
    run = on_big_server("run", trace)
    jobs = {
        "`run --size 16g`": run,
        "The same with `users` at 8 KiB": on_big_server(
            "run", trace, "--set", "table.users.BLOCKSIZE=8192"
        ),
        "`advise --size 16g`": on_big_server("advise", trace),
    }
    return in_runs(run, jobs)


def large_questions(program: str = BCSIM) -> dict[str, tuple[Job, Job]]:
    """For each, one run and the search."""

    def job(*words: str) -> Job:
        return Job(((program, *words, "--json"),))

    listing, tables = long_listing_trace(), many_tables_trace()
    small = small_blocks_trace(), "--policy", "combined", "--l1-size", "1g"
    return {
        "`advise`, 3 million listed blocks": (job("run", listing), job("advise", listing)),
        "`plan`, small blocks": (
            job("run", *small, "--size", "4g"),
            job("plan", *small, "--target", "0.833"),
        ),
        "`advise`, 1,000 tables": (job("run", tables), job("advise", tables)),
    }


def large_searches() -> Table:
    table: Table = [["Search", "Time and memory", "One `run`", "In runs"]]
    for name, (run, job) in large_questions().items():
        table.append([name, cell(spent, job), cell(spent, run), cell(times_as_fast, run, job)])
    return table


def growth(small: Cost, large: Cost) -> str:
    return f"{large.megabytes / small.megabytes:.1f}"


def longer_searches() -> Table:
    table: Table = [["Command", "At ten times the reads", "Times the time", "Times the memory"]]
    # The workload's later operations make more reads than its first.
    longer = server_trace(scale=10), "--limit", str(10 * reads_of(server_trace()))
    for command in ("plan", "tune"):
        short = on_big_server(command, server_trace())
        long = on_big_server(command, *longer, long=True)
        ratios = cell(times_as_fast, short, long), cell(growth, short, long)
        table.append([f"`{command}`", cell(spent, long), *ratios])
    return table


def range_for_twice(cost: Cost) -> str:
    ends = cost.results[0]["runs"][0]["warm_hit_ratio"]
    return f"{ends['low']:.2%} to {ends['high']:.2%}"


def a_day() -> Table:
    trace = day_trace()
    twice = ours("combined", trace, "--l1-size", "1g", sizes=[2 * SIZE])
    advise = on_big_server("advise", trace, long=True)
    return [
        ["Command", "Time and memory", "Answer"],
        ["`run --size 32g`", cell(spent, twice), cell(range_for_twice, twice)],
        ["`advise --size 16g`", cell(spent, advise), cell(answer, advise)],
    ]


def cluster() -> Table:
    def advise(*arguments: str, long: bool = False) -> Job:
        cache = ("--policy", "combined", "--l1-size", "256m", "--size", "4g")
        return Job(((BCSIM, "advise", *arguments, *cache, "--threads", "2", "--json"),), long)

    traces = cluster_traces()
    one = advise(traces[0])
    jobs = {"One server": one, f"{len(traces)} servers": advise("--cluster", *traces, long=True)}
    table: Table = [["`advise`", "Time and memory", "Times the time", "Times the memory", "Answer"]]
    for name, job in jobs.items():
        ratios = cell(times_as_fast, one, job), cell(growth, one, job)
        table.append([name, cell(spent, job), *ratios, cell(answer, job)])
    return table


def reading() -> Table:
    table: Table = [
        ["Format", "`lru`", "libCacheSim's LRU", "Times as fast"],
        ["bcsim's binary", cell(seconds, ours("lru", zipf_trace("bcsim"))), "", ""],
    ]
    texts = {
        "CSV, 3 columns": csv_trace("narrow", ("time", "key", "size")),
        "CSV, all columns": csv_trace("wide"),
    }
    for name, trace in texts.items():
        mine, theirs = ours("lru", trace), peer("lru", trace)._replace(long=True)
        speed = cell(times_as_fast_at_same_work, mine, theirs)
        table.append([name, cell(seconds, mine), cell(seconds, theirs), speed])
    return table


def timed() -> Table:
    table: Table = [["Policy", "`--timed`"]]
    for policy in MAIN_POLICIES:
        job = ours(policy, zipf_trace(), "--timed", "--rate", str(RATE))
        table.append([f"`{policy}`", cell(spent, job)])
    return table


def scale() -> Table:
    table: Table = [["Policy", "Ten times the reads", "And ten times the blocks"]]
    for policy in MAIN_POLICIES:
        longer = ours(policy, *[zipf_trace()] * 10)
        larger = ours(policy, zipf_trace(scale=10), sizes=[10 * SIZE])
        table.append(
            [f"`{policy}`", *(cell(spent, job._replace(long=True)) for job in (longer, larger))]
        )
    return table


def compared_jobs(program: str) -> dict[str, Job]:
    jobs = {f"`{name}`": ours(name, zipf_trace(), program=program) for name in ALL_POLICIES}
    jobs["The `curve` of 24"] = swept("curve", program=program)
    for command in ("run", "plan", "tune", "advise"):
        job = on_big_server(command, server_trace(), long=command != "run", program=program)
        jobs[f"`{command}`, the big server"] = job
    return jobs


def against(other: str) -> Table:
    def change(mine: Cost, theirs: Cost) -> str:
        note = "" if mine.hit_ratios == theirs.hit_ratios else ", with other hits"
        return f"{theirs.seconds / mine.seconds:.2f}{note}"

    table: Table = [["Work", "This build", "The other", "Times as fast"]]
    others = compared_jobs(other)
    for name, mine in compared_jobs(BCSIM).items():
        theirs = others[name]
        table.append([name, cell(spent, mine), cell(spent, theirs), cell(change, mine, theirs)])
    return table


PARTS: dict[str, Callable[[], Table]] = {
    part.__name__.replace("_", "-"): part
    for part in (
        searches,
        block_sizes,
        large_searches,
        longer_searches,
        a_day,
        cluster,
        sweep,
        single_runs,
        baselines,
        reading,
        timed,
        scale,
    )
}


def markdown(table: Table, costs: dict[Job, Cost]) -> str:
    rows = [
        [c.show(*(costs[job] for job in c.jobs)) if isinstance(c, Cell) else c for c in row]
        for row in table
    ]
    heading, *body = ("| " + " | ".join(row) + " |\n" for row in rows)
    return heading + "|---|" + "--:|" * (len(rows[0]) - 1) + "\n" + "".join(body)


def write_into_page(part: str, table: str) -> None:
    """Replaces the table that follows the part's marker."""
    marker = f"<!-- scripts/bench --only {part} -->\n"
    page, found = re.subn(
        re.escape(marker) + r"(\|.*\n)*", lambda _: marker + table, PAGE.read_text()
    )
    if found != 1:
        sys.exit(f"{PAGE} must have this line once: {marker}")
    PAGE.write_text(page)


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/bench", description=__doc__)
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument("--only", action="append", choices=PARTS, help="may be repeated")
    choice.add_argument(
        "--against",
        metavar="PROGRAM",
        help="only time the single runs and the searches beside another bcsim",
    )
    parser.add_argument(
        "--rounds", type=int, default=3, help="take the median of so many; a third for long jobs"
    )
    parser.add_argument("--write", action="store_true", help="also put the tables into the page")
    options = parser.parse_args()
    if options.rounds < 1:
        parser.error("--rounds must be at least 1")
    if options.against and not shutil.which(options.against):
        parser.error(f"--against: there is no program {options.against}")
    if options.against and options.write:
        parser.error("--write has no place for the table of --against")
    if options.against:
        # Two builds free about the same memory, so a short pause favours neither.
        tables, pause = {"against": against(options.against)}, 0.5
    else:
        tables, pause = {name: PARTS[name]() for name in options.only or PARTS}, 2
    cells = [c for table in tables.values() for row in table for c in row if isinstance(c, Cell)]
    with tempfile.TemporaryDirectory() as folder:
        jobs = (job for c in cells for job in c.jobs)
        costs = in_turns(jobs, options.rounds, pause, Path(folder))
        for part, table in tables.items():
            text = markdown(table, costs)
            print(text, flush=True)
            if options.write:
                write_into_page(part, text)


if __name__ == "__main__":
    main()
