"""What each policy is for, on workloads whose right answer follows from their shape."""

import math
import random

import pytest


@pytest.fixture
def trace_of(write):
    return lambda keys: write("\n".join(["key", *map(str, keys)]))


def loop(name, blocks, rounds):
    return [f"{name}{block}" for block in range(blocks)] * rounds


def each_read_twice(blocks, lag):
    """New blocks, each read once more when lag(block) further ones have come."""
    reads = [(block + delay, block) for block in range(blocks) for delay in (0, lag(block) + 0.5)]
    return [f"twice{block}" for time, block in sorted(reads) if time < blocks]


def test_arc_moves_its_target_both_ways(bcsim, trace_of):
    # With its target stuck low, ARC would lose every block of the third phase before its second
    # read. Stuck high, it would lose the second loop to both scans, not only to the first.
    phases = [
        loop("first", 60, 10),
        loop("scan", 600, 1),
        each_read_twice(3000, lambda _: 30),
        loop("second", 90, 10) + loop("rescan", 600, 1),
        loop("second", 90, 10) + loop("last_scan", 600, 1),
        loop("second", 90, 1),
    ]

    def hits_in_last(reads, phase):
        keys = [key for keys in phases[: phase + 1] for key in keys]
        return bcsim.run(trace_of(keys), "arc", "100blocks", "--warmup", len(keys) - reads)["hits"]

    assert hits_in_last(1000, phase=2) == 500
    assert hits_in_last(90, phase=5) > 45


@pytest.mark.parametrize(
    "policy",
    ["arc", "s3fifo", "sieve", "lfu", "slru", "lirs", "tinylfu", "lru-k", "mq", "clock-pro"],
)
def test_a_loop_survives_a_scan(bcsim, trace_of, policy):
    before = loop("hot", 50, 10) + loop("scan", 500, 1)
    trace = trace_of(before + loop("hot", 50, 1))
    lru, run = bcsim.runs(trace, f"lru,{policy}", "100blocks", "--warmup", len(before))
    assert lru["hits"] == 0
    assert run["hits"] >= 49  # TinyLFU's window holds one, which is never promoted


def test_tinylfu_widens_its_window_when_only_recency_counts(bcsim, trace_of):
    # The first window, of 5 blocks, catches about 1 second read in 40; one of 200 catches all.
    lags = random.Random(1)
    keys = loop("hot", 400, 5) + loop("scan", 2000, 1)
    keys += each_read_twice(150_000, lambda _: lags.randrange(200))
    run = bcsim.run(trace_of(keys), "tinylfu", "500blocks", "--window", 4000)
    ratios = [window["hits"] / window["reads"] for window in run["windows"]]
    assert ratios[1] < 0.25
    assert ratios[-2] > 0.45


def test_lhd_learns_to_keep_part_of_a_loop_that_defeats_lru(bcsim, trace_of):
    trace = trace_of(loop("block", 400, 250))
    lru, lhd = bcsim.runs(trace, "lru,lhd", "200blocks", "--warmup", 50_000)
    assert lru["hits"] == 0
    assert 0.4 < lhd["hit_ratio"] <= 0.5


def test_random_agrees_with_theory_on_a_loop(bcsim, trace_of):
    # A block survives each of the (1 - h) * 1500 evictions in a round with chance 1 - 1/1000.
    expected = 0.5
    for _ in range(100):
        expected = math.exp(-1.5 * (1 - expected))
    run = bcsim.run(trace_of(loop("block", 1500, 100)), "random", "1000blocks", "--warmup", 15_000)
    assert run["hit_ratio"] == pytest.approx(expected, abs=0.005)


@pytest.mark.parametrize("policy", ["random", "lhd", "tinylfu", "lecar", "hyperbolic"])
def test_the_seed_decides_the_result(bcsim, trace_of, policy):
    draws = random.Random(1)
    trace = trace_of(draws.randrange(300) for _ in range(20_000))
    first, again, other = (
        bcsim.run(trace, policy, "100blocks", settings={"bcsim.seed": seed}) for seed in (1, 1, 2)
    )
    assert first == again
    assert first["hits"] != other["hits"]
