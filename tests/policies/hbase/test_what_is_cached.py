"""Which blocks the caches take, and at what size. The expected values are worked out by hand."""

import pytest

COMPRESSED = {"hbase.block.data.cachecompressed": "true"}
DATA_AND_INDEX_TWICE = """key,type,size,heap_size,disk_size
1,data,64000,64400,8000
2,index,16000,16400,4000
1,data,64000,64400,8000
2,index,16000,16400,4000
"""


@pytest.fixture
def trace(write):
    return write(DATA_AND_INDEX_TWICE)


def test_index_only_lru_ignores_data_blocks_without_failing(bcsim, trace):
    run = bcsim.run(trace, "index-only-lru", "1MiB")
    assert (run["hits"], run["resident_blocks"], run["failed_inserts"]) == (1, 1, 0)
    assert run["space"]["payload"] == 16400


@pytest.mark.parametrize(
    ("policy", "plain", "compressed"),
    [("lru-block", 64400 + 16400, 8400 + 16400), ("bucket", 64000 + 16000, 8000 + 16000)],
)
def test_only_data_blocks_are_cached_compressed(bcsim, trace, policy, plain, compressed):
    assert bcsim.run(trace, policy, "64MiB")["space"]["payload"] == plain
    assert bcsim.run(trace, policy, "64MiB", settings=COMPRESSED)["space"]["payload"] == compressed


def test_a_compressed_block_takes_a_smaller_slot(bcsim, trace):
    def slot(settings):
        run = bcsim.run(trace, "combined", "64MiB", "--l1-size", "1MiB", settings=settings)
        return run["l2"]["used_bytes"]

    assert (slot({}), slot(COMPRESSED)) == (66560, 9216)


def test_a_write_that_would_hang_an_old_bucket_cache_fails(bcsim, write):
    """Eight classes own one bucket each. The smallest fills its 32 slots with in-memory blocks that
    are within their quota, which freeSpace will not evict before 1.2.6."""
    settings = {"hbase.bucketcache.bucket.sizes": "256,512,768,1024,1280,1536,1792,2048"}
    small = [f"{key},256,1" for key in range(33)]
    trace = write("\n".join(["key,size,in_memory", *small, ""]))
    old, new = bcsim.runs(trace, "bucket", "64KiB", "--hbase", "1.2.5,1.2.6", settings=settings)
    assert (old["resident_blocks"], old["failed_inserts"]) == (32, 1)
    assert new["failed_inserts"] == 0
