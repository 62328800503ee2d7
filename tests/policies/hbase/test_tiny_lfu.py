"""HBase's TinyLfuBlockCache."""

import pytest


def test_a_block_must_be_used_more_often_than_its_victim(bcsim, write):
    # The window holds only the newest block. Z ties with A and is turned away; on its second
    # visit it wins, and A goes.
    keys = ["A", *range(99), "Z", "Y", "Z", "X", "Z", "A"]
    trace = write("\n".join(["key", *map(str, keys)]))
    run = bcsim.run(trace, "tinylfu", "100blocks", "--window", 1)
    assert [window["hits"] for window in run["windows"][-4:]] == [0, 0, 1, 0]


def test_blocks_weigh_their_heap_size_and_nothing_more(bcsim, write):
    run = bcsim.run(write("key,size,heap_size\nA,100,130\nB,100,170\n"), "tinylfu", "300B")
    assert (run["resident_blocks"], run["used_bytes"]) == (2, 300)


def test_a_block_over_the_maximum_is_a_failed_insert(bcsim, write):
    trace = write("key,size,heap_size\nA,900,1024\nB,900,1025\nA,900,1024\nB,900,1025\n")
    run = bcsim.run(trace, "tinylfu", "1MiB", settings={"hbase.tinylfu.max.block.size": 1024})
    assert (run["hits"], run["too_big_blocks"], run["failed_inserts"]) == (1, 2, 2)


def test_a_block_larger_than_the_cache_is_evicted_at_once(bcsim, write):
    run = bcsim.run(write("key,size\nA,5\nB,101\nA,5\n"), "tinylfu", "100B")
    assert (run["hits"], run["evicted_blocks"], run["failed_inserts"]) == (1, 1, 0)


def test_serves_as_the_first_tier(bcsim, write):
    trace = write("key,size,type\nI,1000,index\nD,1000,data\nI,1000,index\n")
    settings = {"hfile.block.cache.policy": "TinyLFU"}
    run = bcsim.run(trace, "combined", "64MiB", "--l1-size", "1MiB", settings=settings)
    assert (run["l1"]["hits"], run["l1"]["used_bytes"]) == (1, 1000)


def test_older_releases_lack_it(bcsim, write):
    arguments = ("--policy", "tinylfu", "--size", "1MiB", "--hbase", "2.2")
    assert "2.3.0" in bcsim.error("run", write("key\nA\n"), *arguments)


def test_agrees_with_caffeine_on_oltp(bcsim, shared):
    # Caffeine 2.8.1, built as HBase builds it but with a same-thread executor; mean of three runs.
    caffeine = [0.4026, 0.5533, 0.5976]
    trace = shared / "traces" / "OLTP.lis.zst"
    runs = bcsim.runs(trace, "tinylfu", "1000blocks,5000blocks,15000blocks")
    assert [run["hit_ratio"] for run in runs] == pytest.approx(caffeine, abs=0.003)
