"""The warm range of a cache that is not the one whose blocks the trace lists."""

import random
import re

import pytest

KIB, MIB = 2**10, 2**20
BLOCK = 64 * KIB
ON_HEAP = {"hfile.block.cache.size": 0.0625}  # 64 MiB
BUCKETS = {"hbase.bucketcache.ioengine": "offheap", "hbase.bucketcache.size": 128}


def capture(rows, site=ON_HEAP):
    head = ["# bcsim-trace: 2", "# listed: 1", "# release: 2.6.4", f"# heap: {2**30}"]
    head += [f"# property: {key}={value}" for key, value in site.items()]
    return "\n".join([*head, "op,key,size,disk_size,tenant,untyped", *rows]) + "\n"


def rows(op, keys, table="t", size=BLOCK, scan=0):
    return [f"{op},{table}{key},{size},{size // 4},{table},{scan}" for key in keys]


def ends(bcsim, trace, *flags):
    (run,) = bcsim.json("run", trace, *flags)["runs"]
    return run["warm_hit_ratio"]["low"], run["warm_hit_ratio"]["high"]


def test_compressed_caching_makes_room_that_the_listing_cannot_fill(bcsim, write):
    # The table is 125 MiB, and a quarter of that compressed, so a running cache holds it all.
    trace = write(capture(rows("resident", range(950)) + rows("read", list(range(2000)) * 3)))
    low, high = ends(bcsim, trace)
    assert low == high < 0.5
    assert ends(bcsim, trace, "--set=hbase.block.data.cachecompressed=true")[1] == 1


@pytest.mark.parametrize(
    "what_if", ["table.big.BLOCKCACHE=false", "table.big.LEFT_OUT=true", "bcsim.scan.caching=false"]
)
def test_a_table_that_no_longer_caches_makes_room(bcsim, write, what_if):
    # Without the scans of `big`, the 200 blocks of `t` stay in the cache for good.
    reads = []
    for key in range(200):
        reads += rows("read", range(1000 + 9 * key, 1009 + 9 * key), "big", scan=1)
        reads += rows("read", [key])
    trace = write(capture(rows("resident", range(950), "big") + reads))
    truth = 1 if "LEFT_OUT" in what_if else 0.1
    assert ends(bcsim, trace) == (0, 0)
    assert ends(bcsim, trace, "--set", what_if) == pytest.approx((0, truth), abs=0.005)


def test_room_is_not_known_to_be_empty_if_the_blocks_were_too_big_for_it(bcsim, write):
    site = BUCKETS | {"hbase.bucketcache.bucket.sizes": "4096,9216"}
    listing = rows("resident", [0], "small", size=KIB)
    trace = write(capture(listing + rows("read", list(range(300)) * 4), site))
    assert ends(bcsim, trace) == (0, 0)
    larger_slots = ends(bcsim, trace, "--set=hbase.bucketcache.bucket.sizes=4096,66560")
    # Two of some 500 buckets are in doubt, and as large a share of the 300 first reads.
    assert larger_slots == pytest.approx((0.75 - 0.25 * 2 / 500, 1), abs=1e-4)


def test_another_cache_may_not_have_held_the_listed_blocks(bcsim, write):
    # Every other read is of 300 hot blocks, between which a table is read once through. The listed
    # LRU keeps the hot ones, but FIFO loses each in turn.
    chance = random.Random(1)
    keys = [key for cold in range(1000, 21_000) for key in (chance.randrange(300), cold)]
    cut = 39_000
    most_recent = list(dict.fromkeys(reversed(keys[:cut])))[:950]
    fifo = "--policy=fifo", "--size=64m"
    truth, _ = ends(bcsim, write(capture(rows("read", keys))), *fifo, "--warmup", cut)
    trace = write(capture(rows("resident", reversed(most_recent)) + rows("read", keys[cut:])))
    low, high = ends(bcsim, trace, *fifo)
    assert low < truth < bcsim.json("run", trace, *fifo)["runs"][0]["hit_ratio"] <= high


def test_each_listing_begins_a_capture_with_a_start_of_its_own(bcsim, write):
    once = rows("resident", range(950)) + rows("read", list(range(2000)) * 3)
    one, two = write(capture(once), "one.csv"), write(capture([*once, "restart,,,,,", *once]))
    assert ends(bcsim, one, "--size=256m")[1] == 1
    assert ends(bcsim, two, "--size=256m") == ends(bcsim, one, "--size=256m")
    for trace in (one, two):
        assert bcsim.json("plan", trace, "--target=0.95", code=1)["verdict"] == "unknown"


@pytest.mark.many_replays
def test_a_capture_of_the_length_asked_for_settles_the_answer(bcsim):
    # New blocks come ever more slowly, as the popular ones are soon all seen.
    table = '{"name":"t","rows":200000,"gets":1,"skew":1.1,"hot_run":64}'
    flags = "--workload", f'{{"operations":9000000,"tables":[{table}]}}', "--policy=lru-block"
    (warning,) = bcsim.json("run", *flags, "--limit=3000", "--size=128m")["warnings"]
    length = int(re.search(r"capture for at least .*\(([\d,]+) reads", warning)[1].replace(",", ""))
    low, high = ends(bcsim, *flags, "--size=128m", "--limit", length)
    assert high - low < 0.005
    # It asks for no more than it must, to within a factor of eight.
    low, high = ends(bcsim, *flags, "--size=128m", "--limit", length // 8)
    assert high - low > 0.005
