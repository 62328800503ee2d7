"""Every policy starts from `resident` rows, and is not harmed by the other rows of version 2."""

import random

import pytest
from conformance import POLICIES, SLOTTED, check_run, every_policy, tiers, without_delays

HEADER = "op,file,offset,size,type,priority,caching,cause,data_blocks"
PRIORITIES = ["single", "multi", "multi", "memory"]
both_engines = pytest.mark.parametrize("flags", [[], ["--timed"]], ids=str)


def row(op, block, priority="", caching=1, cause=""):
    kind = "data" if block % 8 else "index"
    return f"{op},f{block % 7},{block * 70_001},66000,{kind},{priority},{caching},{cause},"


def listing(blocks):
    return [row("resident", block, PRIORITIES[block % 4]) for block in blocks]


def peeks(blocks):
    return [row("read", block, caching=0) for block in blocks]


def reads(seed, count=3000):
    dice = random.Random(seed)
    return [row("read", int(1500 * dice.random() ** 2)) for _ in range(count)]


@pytest.fixture
def trace_of(write):
    def write_rows(rows):
        timed = (f"{number / 1000},{each}" for number, each in enumerate(rows))
        return write("\n".join(["# bcsim-trace: 2", f"time,{HEADER}", *timed]))

    return write_rows


def assert_nothing_counted(run):
    for cache in [run, *(run[tier] for tier in {"l1", "l2"} & run.keys())]:
        assert cache["blocks"]["at_start"] == cache["resident_blocks"]
        assert not any(cache["blocks"][key] for key in ("inserted", "evicted", "removed", "lost"))
        assert not any(cache["refused"].values())
        assert cache["eviction_runs"] == cache["failed_inserts"] == cache["too_big_blocks"] == 0
        assert not any(group["regretted"] for group in cache["fairness"]["type"]["groups"])
    if "timed" in run:
        assert (
            run["timed"]["writer_queues"]["offers"]
            == run["timed"]["storage_reads"] - run["misses"]
            == 0
        )


@every_policy
@both_engines
@pytest.mark.many_replays
def test_a_cache_with_room_holds_every_listed_block(bcsim, trace_of, policy, flags):
    blocks = range(400)
    trace = trace_of(listing(blocks) + peeks(blocks))
    run = bcsim.run(trace, policy, "64MiB", *tiers(policy, "8MiB"), *flags)
    assert run["reads"] == 400
    assert run["hits"] == (50 if policy == "index-only-lru" else 400)
    assert_nothing_counted(run)
    check_run(run)


@every_policy
@both_engines
def test_a_small_cache_fills_with_recent_blocks(bcsim, trace_of, policy, flags):
    oldest, newest = range(0, 8000, 8)[:200], range(0, 8000, 8)[-200:]
    trace = trace_of(listing(range(8000)) + peeks(oldest) + peeks(newest))
    size = "40MiB" if policy in SLOTTED else "16MiB"
    run = bcsim.run(trace, policy, size, *tiers(policy, "4MiB"), "--window", 200, *flags)
    assert_nothing_counted(run)
    check_run(run)
    assert 150 < run["resident_blocks"] < 800
    old, new = (window["hits"] for window in run["windows"])
    # Belady keeps what is read first, and these blocks, read once, rank lowest with the others.
    if policy != "belady":
        assert old <= new


@every_policy
def test_the_books_balance_across_restarts(bcsim, trace_of, policy):
    restart = ["restart,,,,,,,,"]
    rows = listing(range(1000)) + reads(1) + restart + listing(range(1400, 200, -1)) + reads(2)
    trace = trace_of(rows + restart + listing(range(100)) + reads(3))
    size = "30MiB" if policy in SLOTTED else "6MiB"
    inline = bcsim.run(trace, policy, size, *tiers(policy))
    assert inline["blocks"]["at_start"] > 0
    assert inline["blocks"]["lost"] > 0
    timed = bcsim.run(
        trace, policy, size, *tiers(policy), "--timed", settings=without_delays(policy)
    )
    del timed["timed"]
    assert timed | {"settings": None} == inline | {"settings": None}
    check_run(inline)
    check_run(bcsim.run(trace, policy, size, *tiers(policy), "--timed", "--warmup", 4000))


@every_policy
@pytest.mark.many_replays
def test_file_events_and_written_blocks_change_nothing(bcsim, trace_of, policy):
    plain = reads(4)
    events = ["create,f1,,,,,,flush,", "open,f2,,,,,,move,9", "close,f3,,,,,,compaction,"]
    events += ["prefetched,f4,,,,,,,100000", "open,new,,,,,,flush,5"]
    annotated = []
    for number, each in enumerate(plain):
        annotated += [each.replace("read", "written")[:-1] + "flush,", each, events[number % 5]]
    figures = ("hits", "cold_misses", "blocks", "space", "fairness")
    size = "30MiB" if policy in SLOTTED else "6MiB"
    before, after = (
        bcsim.run(trace_of(rows), policy, size, *tiers(policy)) for rows in (plain, annotated)
    )
    assert [after[key] for key in figures] == [before[key] for key in figures]


@both_engines
def test_a_curve_has_the_hits_of_a_run_with_all_metrics(bcsim, trace_of, flags):
    drops = ["evict_file,f3,,,,,,,", row("evict", 8), "restart,,,,,,,,"]
    trace = trace_of(listing(range(1000)) + reads(5) + drops + listing(range(300)) + reads(6))
    words = (trace, "--policy", ",".join(POLICIES), "--size=30MiB", "--l1-size=2MiB", *flags)
    runs, points = (
        [
            [run[key] for key in ("policy", "reads", "hits", "cold_misses")]
            for run in bcsim.json(command, *words, "--warmup=1000")["runs"]
        ]
        for command in ("run", "curve")
    )
    assert len(runs) == len(POLICIES)
    assert points == runs
