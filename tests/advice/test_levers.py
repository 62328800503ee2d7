"""For each lever, a load that gets its change and a load that does not."""

import json
import random
from dataclasses import replace

import hfiles
import pytest
from captures import GIB, MIB, SHARE, Family, bucket_cache, capture

ROOMY, TIGHT = {SHARE: 0.3}, {SHARE: 0.06}
HOT, COLD = Family("hot", 900, reads=9000), Family("cold", 10**6, reads=6000)
SCANNED, BARELY_TOO_BIG = replace(COLD, scanned=True), Family("hot", 1000, reads=30_000)
PINNED = Family("pinned", 1200, reads=6000, in_memory=True)
WIDE = Family("wide", 1900, reads=20_000)
SMALL_BLOCKS = Family("users", 2400, size=18_500, reads=20_000)
ANY_ROW = {"recent_gets": 0, "gets": 40}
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


def workload(table):
    described = {"operations": 60_000, "memstore_size": "4MiB", "flush_size": "1MiB"}
    flags = "--policy=lru-block", "--size=32m"
    return [None, "--workload", json.dumps(described | {"tables": [table]}), *flags]


def moving_regions(release):
    """Regions of `gone` open, have each of 30 blocks read twice, and leave for good."""
    rows, order = [], random.Random(1).sample(range(30), 30)
    for number in range(60):
        family = Family("gone", 30, generation=number)
        reads = [family.row("read", block) for block in order]
        event = f"{family.file},,,,gone,f,0,,,move"
        rows += [f"open,{event}", *reads * 2, f"close,{event}"]
    return server(Family("hot", 80, reads=15_000), site={SHARE: 0.007}, release=release, rows=rows)


def new_files(share_read):
    """Files of 40 blocks are bulk loaded, and some of their blocks are then read once."""
    dice, rows = random.Random(1), []
    for number in range(50):
        family = Family("loaded", 40, generation=number)
        written, reads = ([family.row(op, b) for b in range(40)] for op in ("written", "insert"))
        event = f"{family.file},,,,loaded,f,0,,,"
        rows += [f"create,{event}flush", *(row + "flush" for row in written), f"open,{event}flush"]
        rows += [row + "prefetch" for row in reads]
        rows += [row.replace("insert", "read") for row in reads if dice.random() < share_read]
    return server(
        HOT, site=TIGHT | {"hbase.rs.prefetchblocksonopen": "true"}, seconds=86_400, rows=rows
    )


def on_disk(*families, mib=64, share, **options):
    return server(*families, site=bucket_cache(mib, "file:/c", share), **options)


def off_heap(*families, mib, share=0.01, release="2.6.6"):
    return server(*families, site=bucket_cache(mib, share=share), release=release)


def forced(*families):
    return server(*families, site={SHARE: 0.09, "hbase.lru.rs.inmemoryforcemode": "true"})


def terabyte(share, gib):
    return on_disk(HOT, mib=2**20, share=share, heap=gib * GIB)


def before_the_fix(*families):
    return off_heap(*families, mib=96, release="2.6.4")


def with_ranges(**table):
    return [hfiles.capture(hfiles.Table(**table))]


def with_memstore(mib):
    notes = hfiles.memstore(mib, mib)
    return [hfiles.capture(hfiles.Table(), site={SHARE: 0.1}, heap=100 * MIB, notes=notes)]


# The start of the change's title, a load that gets it, and one that does not.
LEVERS = [
    ("Enlarge the heap", terabyte(share=0.4, gib=8), terabyte(share=0.1, gib=16)),
    ("Upgrade", before_the_fix(HOT, COLD), before_the_fix(HOT)),
    ("Fit the slot sizes", off_heap(SMALL_BLOCKS, mib=64), off_heap(SMALL_BLOCKS, mib=128)),
    ("Move memory between", on_disk(WIDE, share=0.1), on_disk(WIDE, share=0.001)),
    ("Cache the data blocks compressed", server(replace(WIDE, disk_size=16_000)), server(WIDE)),
    ("Stop keeping pinned in memory", forced(replace(HOT, reads=20_000), PINNED), forced(PINNED)),
    ("Stop scans of cold", server(HOT, SCANNED), server(HOT, SCANNED, site=ROOMY)),
    ("Stop prefetching", new_files(share_read=0.1), new_files(share_read=1)),
    ("Cache the blocks of feed", workload(RECENT), workload(RECENT | ANY_ROW)),
    ("Evict the blocks of gone", moving_regions("2.6.2"), moving_regions("2.6.3")),
    ("Stop caching the data of cold", server(HOT, COLD), server(HOT, COLD, site=ROOMY)),
    ("Set the BLOCKSIZE", with_ranges(), with_ranges(block_size=8192)),
    ("Give the MemStore's", with_memstore(2), with_memstore(30)),
    ("Tune the eviction", server(BARELY_TOO_BIG, release="2.2.7"), server(HOT, site=ROOMY)),
    ("Use TinyLFU", server(HOT, replace(COLD, table="hot", size=65_701)), server(HOT, site=ROOMY)),
    ("Move the whole cache", off_heap(HOT, mib=48, share=0.02), on_disk(HOT, mib=48, share=0.02)),
    ("Double the cache", server(WIDE), server(COLD)),
    ("Cache the data blocks off the heap", server(WIDE), server(COLD)),
]


@pytest.mark.many_replays
@pytest.mark.parametrize(("title", "wasteful", "sound"), LEVERS, ids=[row[0] for row in LEVERS])
def test_a_lever_is_pulled_only_where_it_helps(bcsim, write, title, wasteful, sound):
    def gets_it(trace, *flags):
        advice = bcsim.json("advise", *([write(trace)] if trace else []), *flags)
        return any(change["title"].startswith(title) for change in advice["changes"])

    assert (gets_it(*wasteful), gets_it(*sound)) == (True, False)


def test_every_lever_has_a_row(bcsim):
    assert (bcsim.root / "sim/levers/registry.cpp").read_text().count("&propose<") == len(LEVERS)
