"""`inspect` of /jmx dumps and logs. The right figures are worked by hand from HBase's counting."""

import gzip
import json

import pytest

GIB = 2**30


def dump(uptime=None, start=1, host="rs1", **counters):
    server = {
        "name": "Hadoop:service=HBase,name=RegionServer,sub=Server",
        "tag.serverName": f"{host},16020,{start}",
        "regionServerStartTime": start,
    }
    runtime = [{"name": "java.lang:type=Runtime", "Uptime": 1000 * uptime}] if uptime else []
    return json.dumps({"beans": [*runtime, server | counters]}, indent=2)


def cache(hits, misses, caching=None, tiers=(), prefix="blockCache"):
    counters = {f"{prefix}HitCount": hits, f"{prefix}MissCount": misses}
    if caching:
        counters |= {
            f"{prefix}HitCachingCount": caching[0],
            f"{prefix}MissCachingCount": caching[1],
        }
    for name, tier in zip(("l1Cache", "l2Cache"), tiers, strict=False):
        counters |= cache(*tier, prefix=name)
    return counters


def lru_line(minute, accesses, hits, caching, evicted=0, free="100 MB"):
    return (
        f"2025-03-01 10:{minute:02}:00,000 INFO  [LruBlockCacheStatsExecutor] hfile.LruBlockCache: "
        f"totalSize=1.50 GB, freeSize={free}, max=2 GB, blockCount=24000, accesses={accesses}, "
        f"hits={hits}, hitRatio=1%, , cachingAccesses={caching[0]}, cachingHits={caching[1]}, "
        f"cachingHitsRatio=1%, evictions=30, evicted={evicted}, evictedPerRun=16.7\n"
    )


def bucket_line(minute, accesses, hits, caching, failed=0, ending=", allocationFailCount=0"):
    return (
        f"2025-03-01T10:{minute:02}:01,000 INFO  [BucketCacheStatsExecutor] bucket.BucketCache: "
        f"failedBlockAdditions={failed}, totalSize=8.00 GB, freeSize=1.00 GB, usedSize=7.00 GB, "
        f"cacheSize=6.50 GB, accesses={accesses}, hits={hits}, IOhitsPerSecond=3, "
        f"IOTimePerHit=0.01, hitRatio=1%, cachingAccesses={caching[0]}, cachingHits={caching[1]}, "
        f"cachingHitsRatio=1%, evictions=3, evicted=70, evictedPerRun=2.0{ending}\n"
    )


FIRST, SECOND = (
    lru_line(0, 9000, 6000, (7000, 6000)),
    lru_line(5, 18000, 12600, (14000, 12600), 400),
)


@pytest.fixture
def totals(bcsim, write):
    def inspect(*texts, flags=()):
        paths = [write(text, f"file-{number}") for number, text in enumerate(texts)]
        result = bcsim.json("inspect", *paths, *flags)
        text = " ".join(bcsim("inspect", *paths, *flags).stdout.split())
        return result["totals"] | result | {"text": text}

    return inspect


def test_an_old_dump_bounds_the_misses_that_do_not_cache(totals):
    """4,000 hits at 90% go with at most 444 caching misses."""
    found = totals(dump(**cache(4000, 6000), blockCacheExpressHitPercent=90.0))
    assert (found["hit_ratio"], found["caching_hit_ratio"]) == (0.4, 0.9)
    assert found["uncached_share_of_misses"] == pytest.approx(1 - 444.4 / 6000, abs=1e-4)
    assert "At least 92.59% of the misses" in found["text"]
    assert (found["double_count"], found["seconds"]) == ("unknown", None)
    assert "--duration 24h" in found["capture_command"]


@pytest.mark.parametrize(
    ("counters", "double_count"),
    [
        (cache(900, 100, (850, 60), [(900, 100), (0, 0)]), "none"),
        (cache(900, 160, (850, 120), [(500, 20), (400, 140)]), "caching_misses"),
        (cache(900, 600, (850, 470), [(500, 500), (400, 100)]), "second_tier_lookups"),
    ],
)
def test_each_way_to_count_gives_the_same_true_figures(totals, counters, double_count):
    """Of 1,000 reads 100 miss. 90 do not cache, and 40 of those miss."""
    found = totals(dump(**counters))
    assert (found["double_count"], found["reads"], found["hit_ratio"]) == (double_count, 1000, 0.9)
    assert (found["caching_hit_ratio"], found["uncached_share_of_misses"]) == (850 / 910, 0.4)
    assert ("HBase itself shows" in found["text"]) == (double_count != "none")


def test_two_tiers_of_an_old_release_count_once(totals):
    found = totals(dump(**cache(900, 100, tiers=[(500, 10), (400, 90)])))
    assert (found["double_count"], found["hit_ratio"]) == ("none", 0.9)


def busy(uptime, misses, **more):
    room = {"blockCacheSize": 9 * GIB, "blockCacheFreeSize": GIB, "blockCacheCount": 90_000}
    counters = cache(9 * misses, misses, (9 * misses, misses), [(9 * misses, misses), (0, 0)])
    return dump(uptime, **counters, **room, blockCacheEvictionCount=misses, **more)


@pytest.mark.parametrize(
    ("misses", "duration"), [(500_000, "10min"), (100_000, "1h"), (20_000, "6h"), (1000, "24h")]
)
def test_the_capture_fills_the_cache_four_times(totals, misses, duration):
    """The cache holds 100,000 blocks, and the dumps are ten minutes apart."""
    earlier, later = busy(9000, 7), busy(9600, 7 + misses)
    found = totals(later, earlier)
    assert (found["seconds"], found["reads"], found["since_start"]) == (600, 10 * misses, False)
    assert found["seconds_to_fill"] == pytest.approx(600 * 100_000 / misses)
    assert f"--duration {duration} " in found["capture_command"]
    assert totals(f"HTTP/1.1 200 OK\r\n\r\n{earlier}\n{later}") == found


def test_only_the_time_since_a_restart_counts(totals):
    found = totals(busy(9000, 100), busy(60, 500, start=2))
    assert (found["reads"], found["seconds"], found["since_start"]) == (5000, 60, True)
    assert "restart" in found["warnings"][0]
    logged = totals(SECOND + lru_line(10, 100, 50, (100, 50)) + lru_line(15, 300, 200, (300, 200)))
    assert (logged["reads"], logged["hits"]) == (200, 150)


def test_lines_that_were_cut_from_a_dump_are_read(totals):
    assert totals('"blockCacheHitCount" : 3,\n"blockCacheMissCount" : 1,\n')["hit_ratio"] == 0.75


@pytest.mark.parametrize(
    "files",
    [
        [FIRST + "2025-03-01 10:01:00,000 WARN  [main] something else\n" + SECOND],
        [SECOND, gzip.compress(FIRST.encode())],
        [(FIRST + SECOND).replace("1.50", "1,50").replace("\n", "\r\n")],
        [FIRST + SECOND + lru_line(10, 99999, 9, (9, 9))[:-60]],
        [SECOND + FIRST],
        [f"rs1.log:{SECOND}rs1.log.1:{FIRST}"],
        [(FIRST + SECOND).replace(", ", ",\u00a0")],
        [(FIRST + SECOND).replace("2025-03-01", "25/03/01").replace(":00,000", ":00")],
        [FIRST.replace(",000", "+01:00") + SECOND.replace(" 10:05:00,000", "T11:05:00+02:00")],
    ],
    ids=[
        "other lines",
        "rotated",
        "a decimal comma",
        "being written",
        "newest first",
        "grep",
        "from a web page",
        "short years",
        "summer time",
    ],
)
def test_a_log_gives_the_difference_of_its_lines(totals, files):
    found = totals(*files)
    assert (found["reads"], found["hits"], found["seconds"]) == (9000, 6600, 300)
    assert found["caching_hit_ratio"] == pytest.approx(6600 / 7000)
    assert found["uncached_share_of_misses"] == pytest.approx(2000 / 2400)
    assert (found["capacity_bytes"], found["evicted_blocks"]) == (2 * GIB, 400)
    assert "so it is full" in found["text"]


@pytest.mark.parametrize(
    ("l1", "l2", "ending"),
    [
        ((520, 500, (520, 500)), (540, 400, (450, 350)), ", allocationFailCount=0"),
        ((1000, 500, (910, 500)), (500, 400, (410, 350)), ", allocationFailCount=0"),
        ((510, 500, (510, 500)), (490, 400, (400, 350)), ""),
    ],
    ids=["2.6", "2.4.17", "1.4"],
)
def test_a_log_of_two_tiers_gives_the_same_true_figures(totals, l1, l2, ending):
    found = totals(lru_line(0, *l1) + bucket_line(0, *l2, failed=30, ending=ending))
    assert (found["reads"], found["hit_ratio"], found["uncached_share_of_misses"]) == (
        1000,
        0.9,
        0.4,
    )
    assert (found["used_bytes"], found["capacity_bytes"]) == (7 * GIB, 8 * GIB)
    assert "30 inserts failed. Blocks came faster" in found["text"]


def two_tiers(minute, factor):
    """Each factor adds 1,000 reads, of which 900 hit."""
    l1, l2 = ([factor * count for count in tier] for tier in ((510, 500), (490, 400)))
    return lru_line(minute, *l1, l1), bucket_line(minute, *l2, l2)


@pytest.mark.parametrize(
    "edit",
    [
        lambda lines: lines[::2] + lines[1::2],
        lambda lines: [json.dumps({"message": line.strip(), "pid": 7}) + "\n" for line in lines],
        lambda lines: [f"\x1b[32m{line.strip()}\x1b[0m\n" for line in lines],
        lambda lines: [two_tiers(0, 0)[1], *lines],
        lambda lines: [line.partition("INFO")[2] for line in [two_tiers(0, 0)[1], *lines]],
    ],
    ids=["by tier", "as JSON", "in colour", "cut by tail", "cut by tail, without times"],
)
def test_each_moments_tiers_are_paired(totals, edit):
    lines = [*two_tiers(1, 1), *two_tiers(2, 3)]
    found = totals("".join(edit(lines)), flags=["--hbase=1.4"])
    assert (found["reads"], found["hits"]) == (2000, 1800)


def test_a_logged_start_is_a_restart_even_if_the_counters_rose(totals):
    start = (
        "2025-03-01 10:01:00,000 INFO  [main] hfile.CacheConfig: Allocating BlockCache size=2 GB\n"
    )
    found = totals(FIRST + start + SECOND)
    assert (found["reads"], found["since_start"]) == (18000, True)
    assert "restart" in found["warnings"][0]


def test_one_tiers_lines_do_not_rule_out_more_memory(totals):
    found = totals(lru_line(0, 100, 100, (100, 100), free="1.9 GB"))
    assert "if the server has no BucketCache, more memory would not" in found["text"]


def test_a_dump_of_094_has_names_of_its_own(totals):
    room = {"blockCacheSize": 3 * GIB, "blockCacheFree": GIB, "blockCacheEvictedCount": 42}
    found = totals(dump(**cache(9, 1), **room))
    assert (found["capacity_bytes"], found["evicted_blocks"]) == (4 * GIB, 42)
    assert found["double_count"] == "none"


OTHER_SERVER = lru_line(1, 90, 9, (90, 9)) + lru_line(6, 180, 18, (180, 18))


def test_blocks_that_fit_no_slot_are_named(totals):
    found = totals(bucket_line(0, 540, 400, (450, 350), ending=", allocationFailCount=12"))
    assert found["oversized_blocks"] == 12
    assert "12 blocks that were larger" in found["text"]


def test_the_release_settles_what_one_tier_cannot(totals):
    line = bucket_line(0, 540, 400, (450, 350))
    assert totals(line)["double_count"] == "unknown"
    assert totals(line, flags=["--hbase=2.6.4"])["reads"] == 490


@pytest.mark.parametrize(
    ("texts", "cause"),
    [
        ([busy(1, 1), busy(2, 2, host="rs2")], "two servers"),
        ([FIRST + SECOND, lru_line(3, 1, 1, (1, 1))], "overlap in time"),
        ([FIRST + SECOND + OTHER_SERVER], "two servers"),
        ([f"rs1: {FIRST}rs2: {SECOND}"], "two servers"),
        (["# TYPE hadoop_hbase_blockcachecount untyped\nhadoop_hbase_x{a=1,} 1.0\n"], "Prometheus"),
        (["<html><head><title>Error 401</title></head>\n<body>No, sorry</body>\n"], "web page"),
        ([busy(1, 1), busy(2, 1)], "no reads since"),
        ([busy(1, 1), FIRST], "another kind"),
        ([busy(1, 1)[:-40]], "cut short"),
        (['{"beans": [{"name": "Hadoop:service=HBase,name=Master"}]}'], "RegionServer's web port"),
        ([dump(**cache(-1, 1))], "blockCacheHitCount is no count"),
        ([FIRST.replace(", evictions", "\nevictions")], "file-0:1: the line of statistics lacks"),
        (["2025-03-01 10:00:00,000 INFO  [main] regionserver.HRegionServer: up\n"], "five minutes"),
    ],
)
def test_bad_totals_are_refused_with_their_cause(bcsim, write, texts, cause):
    paths = [write(text, f"file-{number}") for number, text in enumerate(texts)]
    assert cause in bcsim.error("inspect", *paths)


def test_a_dump_may_come_from_a_pipe(bcsim):
    assert bcsim.json("inspect", "-", stdin=busy(60, 10).encode())["totals"]["reads"] == 100


@pytest.mark.parametrize("command", ["run", "advise", "curve", "convert"])
@pytest.mark.parametrize("text", [busy(60, 10), FIRST], ids=["dump", "log"])
def test_other_commands_point_to_inspect(bcsim, write, command, text):
    flags = ("-o", "-") if command == "convert" else ("--policy=lru-block", "--size=1g")
    assert "`bcsim inspect`" in bcsim.error(command, write(text, "file"), *flags)


def test_a_curl_that_failed_is_not_called_a_trace(bcsim):
    assert "standard input is empty; if it came from curl" in bcsim.error("inspect", "-")


def test_spaces_around_a_beans_name_do_not_hide_the_uptime(bcsim, write):
    text = dump(uptime=600, **cache(60, 10)).replace("type=Runtime", "type=Runtime ")
    assert bcsim.json("inspect", write(text, "jmx.json"))["totals"]["seconds"] == 600


def test_a_nul_in_a_figure_does_not_cut_the_error_short(bcsim, write):
    line = bucket_line(0, 100, 60, (100, 60), ending=", allocationFailCount=0\0")
    assert "'0?' is" in bcsim.error("inspect", write(line, "rs.log"))
