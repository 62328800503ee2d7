"""The scenarios of HBase 2.5's TestLruBlockCache, with the victims and counts that it asserts."""

import pytest

CAPACITY = "100000B"
BLOCK = 9624  # HBase's test works this out so that ten blocks just overflow the cache
IN_MEMORY = "m"  # by the first letter of a name, as is "read once more"
READ_AGAIN = "u"


def put(names, size=BLOCK):
    rows = []
    for name in names.split():
        rows.append(f"insert,{name},0,{size},{int(name[0] == IN_MEMORY)},1,")
        if name[0] == READ_AGAIN:
            rows += read(name)
    return rows


def read(name):
    return [f"read,{name},0,{BLOCK},0,0,1"]


def gone(names):
    """A miss that caches nothing leaves no mark, so victims can be checked along the way."""
    return [f"read,{name},0,{BLOCK},0,0,0" for name in names.split()]


def series(letters, numbers):
    return " ".join(f"{letter}{number}" for number in numbers for letter in letters)


def factors(minimum, single, multi, memory):
    prefix = "hbase.lru.blockcache."
    return {
        prefix + "min.factor": minimum,
        prefix + "single.percentage": single,
        prefix + "multi.percentage": multi,
        prefix + "memory.percentage": memory,
    }


@pytest.fixture
def replay(bcsim, write):
    def run(rows, settings=None):
        trace = write("\n".join(["op,file,offset,size,in_memory,caching,observed", *rows, ""]))
        settings = {"hbase.blockcache.minblocksize": BLOCK} | (settings or {})
        result = bcsim.run(trace, "lru-block", CAPACITY, "--hbase", "2.5.11", settings=settings)
        assert result["observed"]["mismatches"] == 0, result["observed"]
        return result

    return run


def runs_and_victims(result):
    return result["eviction_runs"], result["evicted_blocks"]


def test_the_oldest_block_goes_first(replay):
    assert runs_and_victims(replay(put(series("s", range(10))) + gone("s0"))) == (1, 1)


def test_two_priorities_each_lose_their_oldest(replay):
    rows = put(series("u", range(5)), 10000) + put(series("s", range(5)), 10000) + gone("u0 s0")
    assert runs_and_victims(replay(rows)) == (1, 2)


def test_three_priorities_keep_to_their_shares(replay):
    rows = put(series("sum", range(3)))
    rows += put("s3") + gone("s0")
    rows += read("s1") + put("s4") + gone("u0")
    rows += put("m3") + gone("m0")
    rows += put("big0", 3 * BLOCK) + gone("s2 s3 s4")
    rows += read("big0") + put("big1", 3 * BLOCK) + gone("u1 u2 s1")
    rows += put("mbig", 3 * BLOCK) + gone("m1 m2 m3")
    assert runs_and_victims(replay(rows, factors(0.98, 0.33, 0.33, 0.34))) == (6, 12)


def test_force_mode_spares_in_memory_blocks_until_no_others_are_left(replay):
    rows = put(series("su", range(4))) + put("s4")
    for number, victim in enumerate(["s0", "s1", "s2", "s3", "u0", "u1", "s4", "u2", "u3", "m0"]):
        rows += put(f"m{number}") + gone(victim)
    rows += put("s9") + gone("s9")
    settings = factors(0.98, 0.2, 0.3, 0.5) | {"hbase.lru.rs.inmemoryforcemode": "true"}
    assert runs_and_victims(replay(rows, settings)) == (11, 11)


def test_a_scan_does_not_flush_blocks_that_were_read_again(replay):
    rows = put(series("u", range(5))) + put(series("s", range(5))) + gone("s0 s1 u0 u1")
    settings = factors(0.66, 0.33, 0.33, 0.34)
    assert runs_and_victims(replay(rows, settings)) == (1, 4)

    after_scan = replay(rows + put(series("s", range(5, 18))), settings)
    assert runs_and_victims(after_scan) == (4, 16)
    assert after_scan["resident_blocks"] == 7


def test_blocks_over_the_size_limit_are_failed_inserts(replay):
    rows = put(series("b", range(10)), 1029) + put(series("s", range(15)), 600) + gone("b0 b9")
    result = replay(rows, {"hbase.lru.max.block.size": 1024})
    assert (result["resident_blocks"], result["failed_inserts"]) == (15, 10)
