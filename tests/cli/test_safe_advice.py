"""What plan and tune recommend can be pasted into the user's own file."""

import csv
import io
import re
import runpy
import xml.etree.ElementTree as ET
from pathlib import Path

import pytest
import zstandard
from captures import SHARE, Family, capture

MIB, GIB = 2**20, 2**30
ROOT = Path(__file__).parents[2]
CASES = Path(__file__).parent / "cases"
SAMPLE = ROOT / "traces/samples/regionserver.csv.zst"
SHORT = SAMPLE, "--limit=60000"
SITES = runpy.run_path(str(ROOT / "tests/hbase/differential/random_sites.py"))
COMBINED = "--policy=combined", "--l1-size=8MiB", "--size=88MiB"


def merged(path, advice):
    site = {p.findtext("name"): p.findtext("value") for p in ET.parse(path).getroot()}
    return SITES["site_xml"](SITES["merged_site"](site, advice))


def by_table(run):
    return {group["name"]: group["hit_ratio"] for group in run["fairness"]["tenant"]["groups"]}


@pytest.mark.many_replays
def test_the_heap_holds_bucket_caches_index(bcsim, write):
    flags = CASES / "many-blocks.csv.zst", "--policy=combined", "--l1-size=256MiB"
    advice = bcsim.json("plan", *flags, "--target=0.7")["recommended"]
    heap = advice["memory"]["heap"]
    # Twenty million blocks, of at least 250 bytes each on the real classes.
    assert heap["index"] >= 20e6 * 250
    assert sum(heap.values()) == advice["heap_bytes"]
    assert heap["free"] >= 0.2 * advice["heap_bytes"]

    printed = re.search(r"Recommended: .* \+ (.*),", bcsim("plan", *flags, "--target=0.7").stdout)
    assert bcsim.json("run", *flags, "--size", printed[1])["runs"][0]["hit_ratio"] >= 0.7

    site = write(advice["hbase_site"], "site.xml")
    replay = "run", CASES / "many-blocks.csv.zst", "--hbase-site", site, "--heap"
    assert "BucketCache's index of" in bcsim(*replay, "4g").stderr
    assert "BucketCache's index of" not in bcsim(*replay, advice["heap_bytes"]).stderr


@pytest.mark.many_replays
def test_policies_are_ranked_by_all_the_memory_that_they_need(bcsim):
    flags = CASES / "many-blocks.csv.zst", "--policy=lru-block,combined", "--l1-size=256MiB"
    plan = bcsim.json("plan", *flags, "--target=0.7")
    on_heap, off_heap = (entry["recommended"] for entry in plan["policies"])
    # A cache may take only 40% of the heap.
    assert on_heap["capacity_bytes"] < off_heap["capacity_bytes"]
    assert on_heap["memory"]["total"] > 2 * off_heap["memory"]["total"]
    assert plan["recommended"] == off_heap


def test_a_cache_of_40_percent_is_not_given_in_bytes(bcsim, write):
    site = write("<configuration/>", "site.xml")
    flags = "--hbase-site", site, "--heap=32g", "--hbase=2.6.4", "--replays=1"
    advice = bcsim.json("tune", *SHORT, *flags)["recommended"]
    assert (advice["properties"], advice["heap_bytes"]) == (
        {"hfile.block.cache.size": "0.4"},
        32 * GIB,
    )


@pytest.mark.parametrize(("given", "advised"), [(["--direct-memory=12g"], 12), ([], 10)])
def test_direct_memory_holds_the_off_heap_memstore(bcsim, given, advised):
    flags = "--hbase-site", CASES / "site-offheap-memstore.xml", "--heap=4g", *given
    advice = bcsim.json("plan", *SHORT, *flags, "--target=0.7")["recommended"]
    assert advice["direct_memory_bytes"] == advised * GIB
    assert advice["memory"]["direct"]["memstore"] == 8 * GIB


@pytest.mark.parametrize(
    ("name", "flags", "removed"),
    [
        ("site-fixed-size.xml", [], "hfile.onheap.block.cache.fixed.size"),
        ("site-two-tiers.xml", ["--policy=lru-block"], "hbase.bucketcache.ioengine"),
    ],
)
def test_the_promise_holds_in_the_merged_file(bcsim, write, name, flags, removed):
    question = "plan", *SHORT, "--hbase-site", CASES / name, "--heap=1g", "--target=0.8", *flags
    advice = bcsim.json(*question)["recommended"]
    assert removed in advice["remove"]
    site = write(merged(CASES / name, advice), "merged.xml")
    (run,) = bcsim.json("run", *SHORT, "--hbase-site", site, "--heap=1g")["runs"]
    assert run["hit_ratio"] == advice["hit_ratio"] >= 0.8


@pytest.mark.many_replays
@pytest.mark.parametrize("seeds", [range(first, first + 25) for first in range(0, 200, 25)])
def test_the_promise_holds_in_random_files(bcsim, tmp_path, seeds):
    trace = SITES["write_trace"](tmp_path / "trace.csv")
    for seed in seeds:
        advice, site = SITES["advise_on_random_site"](bcsim.program, trace, seed, tmp_path)
        flags = "--hbase-site", site, "--heap", advice["heap_bytes"], "--hbase", advice["hbase"]
        (run,) = bcsim.json("run", trace, *flags)["runs"]
        for field in ("policy", "capacity_bytes", "l1_bytes", "hits"):
            assert run.get(field) == advice.get(field), seed


def test_a_given_heap_that_is_too_small_is_named(bcsim):
    flags = "--policy=lru-block", "--target=0.85", "--heap=256m", "--hbase=2.4"
    assert any("256 MiB is too small" in w for w in bcsim.json("plan", SAMPLE, *flags)["warnings"])


@pytest.mark.many_replays
def test_tune_leaves_headroom(bcsim, write):
    tuning = bcsim.json("tune", SAMPLE, *COMBINED)
    tuned = tuning["runs"][1]
    advice = tuning["recommended"]
    with zstandard.open(SAMPLE, "rt") as file:
        rows = list(csv.DictReader(line for line in file if line[0] != "#"))
    index_blocks = {
        (row["file"], row["offset"]): int(row["heap_size"])
        for row in rows
        if row["type"] and "DATA" not in row["type"]
    }
    assert advice["l1_bytes"] >= 2 * sum(index_blocks.values())

    site = "--hbase-site", write(advice["hbase_site"], "site.xml"), "--heap", advice["heap_bytes"]
    for growth in (1.02, 1.05):
        text = io.StringIO()
        grown = csv.DictWriter(text, rows[0])
        grown.writeheader()
        for row in rows:
            sizes = [key for key in ("size", "heap_size") if row[key]]
            grown.writerow(row | {key: int(int(row[key]) * growth) for key in sizes})
        (run,) = bcsim.json("run", write(text.getvalue()), *site)["runs"]
        for table, hit_ratio in by_table(tuned).items():
            assert by_table(run)[table] >= hit_ratio - 0.03

    # Each miss counts twice.
    assert advice["hbase_hit_ratio"] == pytest.approx(
        advice["hit_ratio"] / (2 - advice["hit_ratio"]), abs=0.03
    )


@pytest.mark.many_replays
def test_tune_says_who_loses_and_keeps_a_floor(bcsim, write):
    # A smaller share for blocks in memory gives `users` more hits than it takes from `pinned`.
    families = (
        Family("users", 1000, reads=40_000),
        Family("pinned", 230, reads=3000, in_memory=True),
    )
    trace = write(capture(*families, site={SHARE: 0.0625}))
    tuning = bcsim.json("tune", trace)
    given, tuned = tuning["runs"]
    worse = [t for t, before in by_table(given).items() if by_table(tuned)[t] < before - 0.005]
    assert worse == ["pinned"]
    assert any("hit ratio of pinned falls" in warning for warning in tuning["warnings"])

    floors = [f"--target={table}={by_table(given)[table] - 0.01}" for table in worse]
    kept = bcsim.json("tune", trace, *floors, "--replays=50")
    assert kept["floors_met"]
    assert kept["recommended"]["hit_ratio"] > given["hit_ratio"]
    for table in kept["recommended"]["tables"]:
        assert (
            table["name"] not in worse
            or table["hit_ratio_after"] >= table["hit_ratio_before"] - 0.01
        )


@pytest.fixture
def two_loops(write):
    """In each of ten rounds, table a reads its 10 blocks three times, and ns:b its 30 once."""
    rows = [f"a,{key}" for key in range(10)] * 3 + [f"ns:b,{key}" for key in range(10, 40)]
    return write("tenant,key,size\n" + "".join(f"{row},{MIB}\n" for row in rows * 10))


def test_a_table_may_have_its_own_target(bcsim, two_loops):
    def size(*targets):
        plan = bcsim.json("plan", two_loops, "--policy=lru", *(f"--target={t}" for t in targets))
        return plan["recommended"]["capacity_bytes"] / MIB

    assert (size("a=0.6"), size("0.3"), size("0.3", "ns:b=80%")) == (10, 10, 40)
    assert "'ns:b'" in bcsim.error("plan", two_loops, "--policy=lru", "--target=ns:c=0.5")
    assert "hit ratio" in bcsim.error("plan", two_loops, "--policy=lru", "--target=a=5/s")


def test_a_floor_that_no_setting_meets_fails(bcsim, two_loops):
    flags = "--policy=lru-block", "--size=20MiB", "--target=ns:b=0.8"
    assert not bcsim.json("tune", two_loops, *flags, code=1)["floors_met"]


@pytest.mark.parametrize(
    ("flags", "warning"),
    [
        ("--hbase-site site-padded.xml --heap 1g", "ioengine: HBase would not start"),
        ("--hbase-site site-padded.xml --heap 1g", "cache.policy: HBase would not start"),
        ("--hbase-site site-odd-sizes.xml --heap 1g --hbase 1.2", "HBASE-16993"),
        ("--hbase-site site-tiering.xml --heap 1g", "datatiering.enable is not modelled"),
        ("--policy lru --size 1m --block-size 8k", "--block-size has no effect"),
    ],
)
def test_what_is_not_modelled_earns_a_warning(bcsim, two_loops, flags, warning):
    assert warning in bcsim("run", two_loops, *flags.split(), cwd=CASES).stderr


def test_a_block_size_that_is_used_earns_none(bcsim, write, two_loops):
    for trace, size in ((write("key\nA\n", "bare.csv"), "8k"), (two_loops, "200blocks")):
        assert bcsim("run", trace, "--policy=lru", "--size", size, "--block-size=8k").stderr == ""
