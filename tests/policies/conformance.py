"""What the conformance tests share: the registered policies, an awkward trace, and the books."""

import json
import os
import random
import subprocess
from pathlib import Path

import pytest

PROGRAM = os.environ.get("BCSIM", Path(__file__).parents[2] / "build" / "bcsim")
LISTING = subprocess.run(
    [PROGRAM, "policies", "--timed", "--json"], capture_output=True, check=True
)
POLICIES = {policy["name"]: policy for policy in json.loads(LISTING.stdout)["policies"]}
MIB = 1 << 20
SLOTTED = {"slab", "double", "bucket", "combined", "victim"}

every_policy = pytest.mark.parametrize("policy", POLICIES)


def tiers(policy, l1_size="2MiB"):
    return ["--l1-size", l1_size] if POLICIES[policy]["tiers"] == 2 else []


def random_trace(seed, rows=12_000):
    """Every operation and flag, with skewed reads, changing sizes and oversize blocks."""
    dice = random.Random(seed)
    lines = ["time,op,file,offset,size,heap_size,type,in_memory,caching,tenant"]
    time = 0
    for _ in range(rows):
        time += dice.choice([0, 0.0001, 0.01]) if dice.random() < 0.999 else 100
        block = int(3000 * dice.random() ** 3)
        size = [700, 5000, 17_000, 65_800, 66_900, 131_000, 66_000, 600_000][
            block % 8 if block % 5 == 0 else block % 7
        ]
        if dice.random() < 0.02:
            size = dice.choice([0, size // 2, size * 2])
        op = dice.choices(
            ["read", "insert", "evict", "evict_file", "restart"], [900, 60, 30, 1, 0.1]
        )[0]
        kind = "data" if block % 4 else ["index", "bloom", "meta"][block % 3]
        flags = f"{int(block % 11 == 0)},{int(dice.random() < 0.9)}"
        tenant = ["", "a", "b"][block % 3]
        heap = size and size + 300
        lines.append(
            f"{time:.4f},{op},f{block % 17},{block * 997},{size},{heap},{kind},{flags},{tenant}"
        )
    return "\n".join(lines) + "\n"


def check_books(cache, reads, capacity):
    blocks = cache["blocks"]
    left = blocks["evicted"] + blocks["removed"] + blocks["lost"]
    assert blocks["at_start"] + blocks["inserted"] == left + cache["resident_blocks"]
    assert sum(cache["space"].values()) == capacity
    assert all(amount >= 0 for part, amount in cache["space"].items() if part != "free")
    for part, amount in cache["space"].items():
        assert sum(each["space"][part] for each in cache["size_classes"]) == amount
    assert all(each["used_slots"] <= each["slots"] for each in cache["size_classes"])

    for breakdown in cache["fairness"].values():
        groups = breakdown["groups"]
        assert sum(group["reads"] for group in groups) == reads
        assert sum(group["hits"] for group in groups) == cache["hits"]
        assert sum(group["evictions"] for group in groups) == blocks["evicted"]
        # The policy's own count of its bytes, against what it told the observer.
        assert sum(group["resident_bytes"] for group in groups) == cache["space"]["payload"]
        assert all(group["regretted"] <= group["evictions"] for group in groups)
        assert all(group["hits"] <= group["reads"] for group in groups)
        assert breakdown["jain"] is None or 1 / len(groups) - 1e-12 <= breakdown["jain"] <= 1
    pairs = cache["fairness"]["tenant"]["evictions"]
    assert not pairs or sum(pair["blocks"] for pair in pairs) == blocks["evicted"]


def check_run(run):
    capacity = run["capacity_bytes"] + run.get("l1_bytes", 0)
    check_books(run, run["reads"], capacity)
    for tier in {"l1", "l2"} & run.keys():
        check_books(run[tier], run["reads"], run[tier]["capacity_bytes"])
    assert run["hits"] + run["misses"] + run["delayed"] == run["reads"]
    assert run["cold_misses"] <= run["misses"]
    assert sum(window["reads"] for window in run["windows"]) == run["reads"]
    assert sum(window["hits"] for window in run["windows"]) == run["hits"]
    assert all(sum(window["space"].values()) == capacity for window in run["windows"])


def without_delays(policy):
    return {each["key"]: 0 for each in POLICIES[policy]["settings"] if each["timed_only"]}
