"""The rules around prefetch and cache-on-write. The traces in live/ are from an HBase 2.6.4."""

from pathlib import Path

import pytest
import zstandard

LIVE = Path(__file__).parent / "live"
HEADER = "# bcsim-trace: 2\nop,file,offset,size,type,in_memory,cause,data_blocks"
SIZES = "hbase.bucketcache.bucket.sizes"
ENGINE = "hbase.bucketcache.ioengine"
PERSISTENT = {ENGINE: "file:/cache", "hbase.bucketcache.persistent.path": "/index"}


def rows(op, file, blocks, cause="", kind="data", in_memory=0):
    return [f"{op},{file},{1024 * block},1024,{kind},{in_memory},{cause}," for block in blocks]


@pytest.fixture
def hundred_slots(bcsim, write):
    """Replays rows on a BucketCache that frees space once 96 of its 100 slots are used."""

    def replay(lines, release, settings=None):
        trace = write("\n".join([HEADER, *lines]))
        flags = ["--l1-size", "1MiB", "--hbase", release]
        return bcsim.run(
            trace, "combined", "100KiB", *flags, settings={SIZES: 1024} | (settings or {})
        )

    return replay


@pytest.mark.parametrize(
    ("release", "engine", "hits"),
    [("2.6.4", "offheap", 0), ("2.6.3", "offheap", 300), ("2.6.4", "file:/cache", 300)],
)
def test_a_fully_prefetched_file_is_never_cached_again(bcsim, write, release, engine, hits):
    # The capture is of version 1, so it is given the row that a later agent would have written.
    with zstandard.open(LIVE / "fully-prefetched.csv.zst", "rt") as capture:
        _, header, *lines = capture.read().splitlines()
    lines = [f"{line}," for line in lines]
    lines.insert(100, f"{lines[99].split(',')[0]},prefetched,aaaa{',' * 10}100")
    trace = write("\n".join(["# bcsim-trace: 2", f"{header},data_blocks", *lines]))
    flags = ["--l1-size", "25MiB", "--hbase", release]
    run = bcsim.run(trace, "combined", "48MiB", *flags, settings={SIZES: 66560, ENGINE: engine})
    assert (run["reads"], run["observed"]["hits"], run["hits"]) == (2200, 0, hits)


@pytest.mark.parametrize(
    ("mark", "release", "hits"),
    [
        (["prefetched,a,,,,,,2"], "2.6.4", 0),
        (["prefetched,a,,,,,,3"], "2.6.4", 1),  # a block is missing
        (["prefetched,a,,,,,,2", "evict_file,a,,,,,,"], "2.6.4", 1),
        (["prefetched,a,,,,,,2", "evict_file,a,,,,,,"], "2.6.5", 0),
        (["prefetched,a,,,,,,2", "restart,,,,,,,"], "2.6.5", 1),
    ],
    ids=str,
)
def test_what_marks_a_file_as_fully_cached(hundred_slots, mark, release, hits):
    lines = rows("insert", "a", [0, 1], "prefetch") + mark + rows("evict", "a", [0])
    assert hundred_slots(lines + rows("read", "a", [0, 0]), release)["hits"] == hits


@pytest.mark.parametrize(("listed", "hits"), [(10, 1), (83, 1), (86, 0), (300, 0)])
def test_an_earlier_mark_counts_only_in_a_cache_that_has_filled(hundred_slots, listed, hits):
    # The server had evicted the file's one block. A cache counts as filled at 85 slots.
    lines = [*rows("resident", "b", range(listed)), "prefetched,a,,,,,existing,1"]
    assert hundred_slots(lines + rows("read", "a", [0, 0]), "2.6.4")["hits"] == hits


@pytest.mark.parametrize(
    ("release", "in_memory", "data", "index"),
    [("2.6.0", 0, 94, 0), ("2.6.0", 1, 200, 1), ("2.5.15", 0, 200, 1)],
)
def test_prefetch_stops_when_one_more_block_would_fill_the_cache(
    hundred_slots, release, in_memory, data, index
):
    lines = rows("insert", "a", range(200), "prefetch", in_memory=in_memory)
    lines += rows("insert", "a", [200], "prefetch", "index", in_memory) + rows("read", "b", [0])
    run = hundred_slots(lines, release)
    assert (run["l2"]["blocks"]["inserted"] - 1, run["l1"]["blocks"]["inserted"]) == (data, index)


@pytest.mark.parametrize(
    ("release", "size", "inserted"), [("2.6.6", 1000, 2), ("2.6.6", 1024, 4), ("2.5.15", 1000, 4)]
)
def test_a_prefetch_fails_after_skipping_a_block_of_another_size(
    hundred_slots, release, size, inserted
):
    lines = [f"read,a,1024,{size},data,0,,", *rows("insert", "a", [0], "prefetch")]
    lines += [f"insert,a,1024,{size},data,0,prefetch,", *rows("insert", "a", [2, 3], "prefetch")]
    assert hundred_slots(lines, release)["l2"]["blocks"]["inserted"] == inserted


@pytest.mark.parametrize(
    ("release", "settings", "hits"),
    [
        ("2.6.4", PERSISTENT, 0),
        ("2.5.15", PERSISTENT, 20),
        ("2.6.4", {ENGINE: "file:/cache"}, 20),
        ("2.6.4", PERSISTENT | {ENGINE: "mmap:/cache"}, 20),
    ],
    ids=str,
)
def test_a_persistent_cache_needs_eight_more_bytes(bcsim, release, settings, hits):
    flags = ["--l1-size", "25MiB", "--hbase", release]
    trace = LIVE / "persistent-edge.csv"
    run = bcsim.run(trace, "combined", "16MiB", *flags, settings=settings | {SIZES: 60160})
    assert (run["reads"], run["observed"]["hits"], run["hits"]) == (40, 0, hits)


def test_the_eight_bytes_are_overhead(hundred_slots):
    run = hundred_slots(["read,a,0,1016,data,0,,"], "2.6.6", PERSISTENT)
    assert [run["l2"]["space"][part] for part in ("payload", "overhead", "internal")] == [
        1016,
        8,
        0,
    ]


@pytest.mark.parametrize(
    ("causes", "release", "copies"),
    [
        (["flush", "prefetch"], "2.6.6", 2),
        (["compaction", "prefetch", "prefetch"], "2.6.6", 2),
        (["prefetch", "prefetch"], "2.6.6", 1),
        (["", ""], "2.6.6", 1),
        (["flush", "prefetch"], "2.4.14", 1),  # its prefetch finds the block first
    ],
    ids=str,
)
def test_a_prefetch_leaks_the_copy_cached_on_write(bcsim, write, causes, release, copies):
    def used_bytes(inserts):
        lines = [line for cause in inserts for line in rows("insert", "a", [0], cause)]
        trace = write("\n".join([HEADER, *lines, "read,b,0,0,data,0,,"]))
        return bcsim.run(trace, "lru-block", "1MiB", "--hbase", release)["used_bytes"]

    empty = used_bytes([])
    assert used_bytes(causes) - empty == copies * (used_bytes([""]) - empty) > 0


@pytest.mark.parametrize(
    ("release", "wait", "inserted"), [("3.0", 5, 95), ("3.0", 0, 200), ("2.6.6", 5, 200)]
)
def test_a_write_that_may_wait_never_evicts_in_hbase_3(hundred_slots, release, wait, inserted):
    lines = rows("insert", "a", range(200), "flush") + rows("read", "a", [0], kind="index")
    run = hundred_slots(lines, release, {"hbase.bucketcache.queue.addition.waittime": wait})
    assert (run["l2"]["blocks"]["inserted"], run["failed_inserts"]) == (inserted, 0)
