"""How HBase's caches start from a listing, worked by hand."""

import pytest

HEADER = "time,op,file,offset,size,priority,caching"
ONE_SIZE = {"hbase.bucketcache.bucket.sizes": 10240}
both_engines = pytest.mark.parametrize("flags", [[], ["--timed"]], ids=str)


@pytest.fixture
def held(bcsim, write):
    """Lists a block of 10,240 bytes for each priority, and gives the run and which it holds."""

    def replay(policy, size, priorities, *flags, settings=None):
        rows = [f"0,resident,f,{block},10240,{each}," for block, each in enumerate(priorities)]
        rows += [f"1,read,f,{block},10240,,0" for block in range(len(priorities))]
        trace = write("\n".join([HEADER, *rows]))
        run = bcsim.run(trace, policy, size, "--window", 1, *flags, settings=settings)
        return run, [block for block, window in enumerate(run["windows"]) if window["hits"]]

    return replay


@both_engines
@pytest.mark.parametrize(
    ("policy", "size", "settings"),
    [
        # An empty cache is charged 1,016 + 20 x 40 bytes, and each block 200 beyond its own.
        ("lru-block", f"{1816 + 100 * 10440}B", None),
        ("bucket", "1024000B", ONE_SIZE),
    ],
)
def test_a_cache_that_is_exactly_full_keeps_all(held, policy, size, settings, flags):
    run, blocks = held(policy, size, ["single"] * 100, *flags, settings=settings)
    assert blocks == list(range(100))
    assert (run["space"]["free"], run["eviction_runs"]) == (0, 0)


@both_engines
@pytest.mark.parametrize(("policy", "settings"), [("lru-block", None), ("bucket", ONE_SIZE)])
@pytest.mark.parametrize("release", ["2.6.4", "2.6.6"])
def test_a_smaller_cache_evicts_by_the_listed_priorities(held, policy, settings, release, flags):
    # The oldest 50 are within their quotas. In 2.6.4 a new block would be multi, and displace them.
    priorities = ["multi"] * 35 + ["memory"] * 15 + ["single"] * 300
    _, blocks = held(policy, "1024000B", priorities, "--hbase", release, *flags, settings=settings)
    assert 75 <= len(blocks) <= 97
    singles = len(blocks) - 50
    assert blocks[-singles:] == list(range(350 - singles, 350))
    assert blocks[:50] == list(range(50))


def test_a_persistent_cache_is_not_counted_twice_when_listed_after_a_restart(bcsim, write):
    rows = ["0,read,f,1,10240,,", "1,restart,,,,,", "1,resident,f,1,10240,multi,"]
    rows += ["1,resident,f,2,10240,single,", "2,read,f,1,10240,,", "2,read,f,2,10240,,"]
    persistent = {
        "hbase.bucketcache.ioengine": "file:/cache",
        "hbase.bucketcache.persistent.path": "/index",
    }
    run = bcsim.run(write("\n".join([HEADER, *rows])), "bucket", "64MiB", settings=persistent)
    assert (run["hits"], run["resident_blocks"]) == (2, 2)
    assert run["blocks"] == {"at_start": 1, "inserted": 1, "evicted": 0, "removed": 0, "lost": 0}


def test_loading_makes_no_garbage_and_hides_none(bcsim, write):
    # Two blocks are listed. Each of two misses allocates one and drops one.
    rows = [f"0,resident,f,{block},1000,single," for block in (1, 2)]
    rows += ["0,read,f,3,1000,,", "1,read,f,4,1000,,"]
    run = bcsim.run(write("\n".join([HEADER, *rows])), "lru", "2000B", "--timed")
    assert run["timed"]["heap_garbage_bytes_per_second"] == 2000
