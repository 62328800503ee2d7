"""For each lever, a load that gets its change and a load that does not."""

import json
import random
from dataclasses import replace

import pytest
from captures import GIB, SHARE, Family, bucket_cache, capture

ROOMY, TIGHT = {SHARE: 0.3}, {SHARE: 0.06}
FORCED = {SHARE: 0.09, "hbase.lru.rs.inmemoryforcemode": "true"}
HOT, COLD = Family("hot", 900, reads=9000), Family("cold", 10**6, reads=6000)
WIDE = Family("wide", 1900, reads=20_000)
SMALL_BLOCKS = Family("users", 2400, size=18_500, reads=20_000)
RECENT = {
    "name": "feed",
    "rows": 200_000,
    "gets": 1,
    "puts": 3,
    "recent_gets": 0.9,
    "recent_puts": 8000,
}


def server(*families, site=TIGHT, **options):
    return [capture(*families, site=site, **options)]


def workload(*tables, size="32m", **options):
    described = {
        "operations": 60_000,
        "memstore_size": "4MiB",
        "flush_size": "1MiB",
        "tables": tables,
    }
    return [
        None,
        "--workload",
        json.dumps(described | options),
        "--policy=lru-block",
        f"--size={size}",
    ]


def moving_regions(times_read, release="2.4.18"):
    """Regions of `gone` open, have each of 30 blocks read so many times, and leave for good."""
    rows, order = [], random.Random(1).sample(range(30), 30)
    for number in range(60):
        family = Family("gone", 30, family=f"f{number}")
        reads = [family.row("read", block).replace(f",f{number},", ",f,") for block in order]
        event = f"{family.file},,,,gone,f,0,,,move"
        rows += [f"open,{event}", *reads * times_read, f"close,{event}"]
    return server(Family("hot", 80, reads=15_000), site={SHARE: 0.007}, release=release, rows=rows)


def new_files(share_read):
    """Files of 40 blocks are bulk loaded, and some of their blocks are then read once."""
    dice, rows = random.Random(1), []
    for number in range(50):
        family = Family("loaded", 40, family=f"f{number}")
        written, reads = (
            [family.row(op, b).replace(f",f{number},", ",f,") for b in range(40)]
            for op in ("written", "insert")
        )
        event = f"{family.file},,,,loaded,f,0,,,"
        rows += [f"create,{event}flush", *(row + "flush" for row in written), f"open,{event}flush"]
        rows += [row + "prefetch" for row in reads]
        rows += [row.replace("insert", "read") for row in reads if dice.random() < share_read]
    return server(
        HOT, site=TIGHT | {"hbase.rs.prefetchblocksonopen": "true"}, seconds=86_400, rows=rows
    )


# The start of the change's title, a load that gets it, and one that does not.
# fmt: off
LEVERS = [
    ("Enlarge the heap", server(HOT, site=bucket_cache(2**20, "file:/c", 0.4), heap=8 * GIB), server(HOT, site=bucket_cache(2**20, "file:/c", 0.1), heap=16 * GIB)),
    ("Upgrade", server(HOT, COLD, site=bucket_cache(96), release="2.6.4"), server(HOT, site=bucket_cache(96), release="2.6.4")),
    ("Fit the slot sizes", server(SMALL_BLOCKS, site=bucket_cache(64)), server(SMALL_BLOCKS, site=bucket_cache(128))),
    ("Move memory between", server(WIDE, site=bucket_cache(64, "file:/c", 0.1)), server(WIDE, site=bucket_cache(64, "file:/c", 0.001))),
    ("Cache the data blocks compressed", server(replace(WIDE, disk_size=16_000)), server(WIDE)),
    ("Stop keeping cold in memory", server(replace(HOT, reads=20_000), Family("cold", 1200, reads=6000, in_memory=True), site=FORCED), server(HOT, COLD, site=FORCED)),
    ("Stop scans of cold", server(HOT, replace(COLD, scanned=True)), server(HOT, replace(COLD, scanned=True), site=ROOMY)),
    ("Stop prefetching", new_files(share_read=0.1), new_files(share_read=1)),
    ("Cache the blocks of feed as they are flushed", workload(RECENT), workload(RECENT | {"recent_gets": 0, "gets": 40})),
    ("Evict the blocks of gone", moving_regions(2), moving_regions(2, release="2.6.3")),
    ("Stop caching the data of cold", server(HOT, COLD), server(HOT, COLD, site=ROOMY)),
    ("Tune the eviction factors", server(replace(HOT, blocks=1000, reads=30_000), release="2.2.7"), server(HOT, site=ROOMY, release="2.2.7")),
    ("Use TinyLFU", server(HOT, replace(COLD, table="hot", family="f", size=65_701)), server(HOT, site=ROOMY)),
    ("Move the whole cache onto the heap", server(HOT, site=bucket_cache(48, share=0.02)), server(HOT, site=bucket_cache(48, "file:/c", 0.02))),
    ("Double the cache", server(WIDE), server(COLD)),
    ("Cache the data blocks off the heap", server(WIDE), server(COLD)),
]
# fmt: on


@pytest.mark.many_replays
@pytest.mark.parametrize(("title", "wasteful", "sound"), LEVERS, ids=[row[0] for row in LEVERS])
def test_a_lever_is_pulled_only_where_it_helps(bcsim, write, title, wasteful, sound):
    def gets_it(trace, *flags):
        advice = bcsim.json("advise", *([write(trace)] if trace else []), *flags)
        return any(change["title"].startswith(title) for change in advice["changes"])

    assert (gets_it(*wasteful), gets_it(*sound)) == (True, False)


def test_every_lever_has_a_row(bcsim):
    assert (bcsim.root / "sim/levers/registry.cpp").read_text().count("&propose<") == len(LEVERS)
