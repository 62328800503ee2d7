"""Fragmentation and fairness on cases small enough to work out by hand."""

import pytest
from pytest import approx

BUCKETS = {"hbase.bucketcache.bucket.sizes": "1024,3072"}  # so a bucket is 12,288 bytes


def groups(run, breakdown):
    return {group["name"]: group for group in run["fairness"][breakdown]["groups"]}


def space(payload=0, overhead=0, internal=0, stranded=0, tail=0, free=0):
    return locals()


def test_lru_block_charges_overhead(bcsim, write):
    run = bcsim.run(write("key,size\nA,1001\n"), "lru-block", "1MiB")
    # Empty: 1016 + 40 * ceil(1.2 * 16). The block: 7 bytes of alignment, key 40, entry 160.
    overhead = 1816 + 7 + 200
    assert run["space"] == space(1001, overhead, free=2**20 - 1001 - overhead)


def test_slab_space(bcsim, write):
    settings = {"hbase.offheapcache.slab.sizes": "100,300"}
    run = bcsim.run(write("key,size\nA,60\nB,101\nC,301\n"), "slab", "5050B", settings=settings)
    # 40 slots of 100 and 3 of 300; one of each stays spare, and 150 bytes are in no slot.
    assert run["space"] == space(161, internal=40 + 199, stranded=3800 + 300, tail=400 + 150)
    assert run["too_big_blocks"] == 1


def test_bucket_space(bcsim, write):
    settings = {"hbase.bucketcache.bucket.sizes": "1280,3072"}
    run = bcsim.run(write("key,size\nA,1000\nB,1281\n"), "bucket", "50000B", settings=settings)
    # Four buckets of 12,288 and 848 bytes over. The small class has 9 slots and a tail of 768;
    # the large class has three buckets of 4 slots, of which two are empty and can be lent.
    small, large, rest = (each["space"] for each in run["size_classes"])
    assert small == space(1000, internal=280, stranded=8 * 1280, tail=768)
    assert large == space(1281, internal=1791, stranded=3 * 3072, free=2 * 12288)
    assert rest == space(tail=848)
    assert run["used_bytes"] == 1280 + 3072


def test_a_full_class_borrows_an_empty_bucket(bcsim, write):
    trace = write("key,size\n" + "".join(f"{key},1000\n" for key in range(13)))
    run = bcsim.run(trace, "bucket", f"{4 * 12288}B", "--window", 12, settings=BUCKETS)
    assert [window["buckets"] for window in run["windows"]] == [
        {"1024": 1, "3072": 3},
        {"1024": 2, "3072": 2},
    ]


@pytest.fixture
def two_tenants(write):
    # With room for 30 bytes:  read 4 evicts B (idle since read 2), read 5 evicts A (since read 3).
    rows = [
        "A,10,a,data",
        "B,20,b,index",
        "A,10,a,data",
        "C,15,a,data",
        "B,15,b,index",
        "C,15,a,data",
    ]
    return write("key,size,tenant,type\n" + "\n".join(rows))


def test_fairness_by_hand(bcsim, two_tenants):
    run = bcsim.run(two_tenants, "lru", "30B")
    a, b = groups(run, "tenant").values()
    assert (a["read_share"], a["hit_ratio"], b["hit_ratio"]) == approx((4 / 6, 2 / 4, 0))
    assert (a["evicted_share"], b["evicted_share"]) == approx((10 / 30, 20 / 30))
    assert (a["mean_idle_age"], b["mean_idle_age"]) == (2, 2)
    assert (a["regretted"], b["regretted"]) == (0, 1)
    # Bytes times reads survived: A 10*4 and C 15*2, against B 20*2 and then 15*1.
    assert (a["mean_resident_bytes"], b["mean_resident_bytes"]) == approx((70 / 6, 55 / 6))
    assert a["resident_share"] == approx(70 / 125)
    assert run["fairness"]["tenant"]["evictions"] == [
        {"evictor": "a", "victim": "b", "blocks": 1, "bytes": 20},
        {"evictor": "b", "victim": "a", "blocks": 1, "bytes": 10},
    ]
    assert (run["byte_hit_ratio"], run["cold_misses"]) == approx((25 / 85, 3))
    assert [group["evictions"] for group in groups(run, "priority").values()] == [1, 1, 0]
    assert run["fairness"]["size_class"]["jain"] is None


def test_jain_falls_when_one_group_gets_less_grace(bcsim, write):
    # FIFO evicts A at read 4, idle for 1, and B at read 5, idle for 3: (1+3)^2 / (2 * (1+9)).
    trace = write("key,tenant\nA,a\nB,b\nA,a\nC,c\nD,c\n")
    assert bcsim.run(trace, "fifo", "2blocks")["fairness"]["tenant"]["jain"] == approx(0.8)


def test_warm_up_is_left_out_of_every_figure(bcsim, two_tenants):
    run = bcsim.run(two_tenants, "lru", "30B", "--warmup", 4)
    a, b = groups(run, "tenant").values()
    assert (run["reads"], run["hits"], run["cold_misses"], run["blocks"]["at_start"]) == (
        2,
        1,
        0,
        2,
    )
    assert (a["evictions"], b["evictions"], b["regretted"]) == (1, 0, 0)
    assert (a["mean_resident_bytes"], b["mean_resident_bytes"]) == approx(((10 + 30) / 2, 15 / 2))


def test_priorities_show_their_quota(bcsim, write):
    run = bcsim.run(
        write("key,size,in_memory\nA,800,0\nB,800,0\nB,800,0\nC,80,1\n"), "lru-block", "1GiB"
    )
    shown = [
        (group["quota_bytes"], group["held_bytes"]) for group in groups(run, "priority").values()
    ]
    assert shown == [(255013680, 1000), (510027360, 1000), (255013680, 280)]


@pytest.mark.parametrize(
    ("policy", "release", "expected"),
    [
        ("combined", "2.2", 2 / 5),
        ("combined", "2.6", 2 / 7),
        ("combined", "2.5.3", 2 / 9),
        ("victim", "1.7", 2 / 5),
    ],
)
def test_hbase_counts_some_misses_twice(bcsim, write, policy, release, expected):
    # One hit in each tier, two caching misses and one that does not cache.
    trace = write("key,type,caching\nA,data,1\nA,data,1\nI,index,1\nI,index,1\nB,data,0\n")
    run = bcsim.run(trace, policy, "32MiB", "--l1-size", "1MiB", "--hbase", release)
    assert (run["hit_ratio"], run["caching_hit_ratio"]) == approx((2 / 5, 2 / 4))
    assert run["hbase_hit_ratio"] == approx(expected)


def test_observed_outcomes_are_compared(bcsim, write):
    run = bcsim.run(write("key,observed\nA,0\nB,0\nA,1\nA,\nA,1\n"), "lru", "1blocks")
    assert run["observed"] == {
        "reads": 4,
        "hits": 2,
        "hit_ratio": 0.5,
        "mismatches": 1,
        "first_mismatch": 3,
    }
