import re
import shlex
from pathlib import Path

import pytest

MIB = 2**20
MIXED = Path(__file__).parents[1] / "golden" / "mixed.csv.zst"
SIZES = "hbase.bucketcache.bucket.sizes"


def reads(keys, size):
    return "".join(f"{key},{size}\n" for key in keys)


@pytest.fixture
def loop(write):
    """100 blocks of 1 MiB, ten times over, at 100 reads a second."""
    return write("key,size\n" + reads(list(range(100)) * 10, MIB)), "--rate", 100


def test_lru_needs_the_whole_loop(bcsim, loop):
    plan = bcsim.json("plan", *loop, "--policy", "lru", "--target", "90%")
    assert (plan["recommended"]["capacity_bytes"], plan["recommended"]["hits"]) == (100 * MIB, 900)
    assert plan["policies"][0]["knee"]["capacity_bytes"] == 100 * MIB
    assert "HBase has no" in bcsim.error(
        "plan", *loop, "--policy", "lru", "--target", 0.5, "--write-site", loop[0].parent / "x.xml"
    )


def test_the_policy_with_the_least_memory_is_recommended(bcsim, loop):
    # 100 blocks of 1 MiB + 200 bytes stay under the factor of 0.99 from 101.1 MiB.
    plan = bcsim.json("plan", *loop, "--policy", "lru-block,lru,bucket", "--target", "11/s")
    found = [entry["recommended"] for entry in plan["policies"]]
    assert [entry and entry["capacity_bytes"] for entry in found] == [102 * MIB, 100 * MIB, None]
    assert plan["recommended"] == found[1]
    assert plan["recommended"]["storage_reads_per_second"] == pytest.approx(100 / 9.99)
    assert "too big" in plan["policies"][2]["ceiling"]["cause"]


def test_a_target_beyond_the_replay_gives_the_cause(bcsim, loop):
    flags = "--policy", "lru", "--target", 0.95
    text = " ".join(bcsim("plan", *loop, *flags, code=1).stdout.split())
    assert "cannot tell whether lru reaches it" in text
    assert "at most 90.00%: 10.00% of the reads are cold misses" in text
    limited = bcsim.json("plan", *loop, *flags, "--size", "99MiB", code=1)
    assert limited["recommended"] is None
    assert "--size" in limited["policies"][0]["ceiling"]["cause"]
    assert bcsim.json("plan", *loop, *flags, "--warmup", "10%")["recommended"]["hit_ratio"] == 1


def test_finds_the_size_below_a_dip(bcsim, write):
    # Belady's anomaly, in units of 20 blocks: FIFO hits 3 of 12 with 3 units, and 2 with 4.
    order = [1, 2, 3, 4, 1, 2, 5, 1, 2, 3, 4, 5]
    trace = write("key,size\n" + reads([u * 20 + i for u in order for i in range(20)], MIB))
    sizes = ",".join(f"{size}MiB" for size in range(1, 101))
    meets = [run["hit_ratio"] >= 0.25 for run in bcsim.runs(trace, "fifo", sizes)]
    assert meets.index(True) == 59
    assert not meets[79]
    plan = bcsim.json("plan", trace, "--policy", "fifo", "--target", 0.25)
    assert plan["recommended"]["capacity_bytes"] == 60 * MIB


@pytest.mark.parametrize(("policy", "target"), [("bucket", 0.72), ("slab", 0.7)])
@pytest.mark.many_replays
def test_no_smaller_size_reaches_the_target(bcsim, policy, target):
    size = bcsim.json("plan", MIXED, "--policy", policy, "--target", target)["recommended"]
    sizes = ",".join(f"{mib}MiB" for mib in range(29, round(size["capacity_bytes"] / MIB) + 1))
    *smaller, found = (run["hit_ratio"] for run in bcsim.runs(MIXED, policy, sizes))
    assert max(smaller) < target <= found


@pytest.mark.many_replays
def test_tune_beats_a_guess_run_on_the_real_bucket_cache(bcsim):
    tuning = bcsim.json("tune", MIXED, "--policy", "bucket", "--size", "64MiB")
    advice, (entry,) = tuning["recommended"], tuning["policies"]
    assert entry["whole"]["hit_ratio_before"] == pytest.approx(0.740, abs=0.0005)
    # This is the golden cases' guess, but for the last size, which today's large blocks need.
    guess = {SIZES: "9216,17408,33792,67584,133120,263168,525312"}
    assert advice["hit_ratio"] > bcsim.run(MIXED, "bucket", "64MiB", settings=guess)["hit_ratio"]
    assert entry["held_out"]["gain"] > 0.03
    assert advice["capacity_bytes"] == 64 * MIB
    assert all(int(size) % 256 == 0 for size in advice["settings"][SIZES].split(","))
    # HBase's own figures for the defaults are 32 and 305.
    tuned = bcsim.run(MIXED, "bucket", "64MiB", settings=advice["settings"])
    costs = " ".join(entry["costs"])
    assert tuned["too_big_blocks"] <= 32
    assert ("eviction runs rise" in costs) == (tuned["eviction_runs"] > 305)
    rest = bcsim.run(MIXED, "bucket", "64MiB", "--warmup", 54000, settings=advice["settings"])
    assert rest["hit_ratio"] == entry["held_out"]["hit_ratio_after"]


def test_tune_fits_slots_to_the_blocks_and_keeps_its_budget(bcsim, write):
    # By default 400 blocks of 70,000 bytes take slots of 99,328, and 36 MiB is too little.
    trace = write("key,size\n" + reads(list(range(400)) * 10, 70_000))
    flags = "tune", trace, "--policy", "bucket", "--size", "36MiB", "--replays", 5
    tuning = bcsim.json(*flags, "--threads", 1)
    # The first is 5% more, rounded up to 256. The second is today's largest.
    assert tuning["recommended"]["settings"][SIZES] == "73728,525312"
    assert tuning["recommended"]["hit_ratio"] == 0.9
    assert tuning["policies"][0]["replays"] == 5
    assert bcsim.json(*flags, "--threads", 3, "--runs-per-pass", 1) == tuning


@pytest.mark.many_replays
def test_a_gain_that_does_not_hold_is_not_recommended(bcsim, write):
    # The search sees a loop that needs most of the cache, among blocks that are read once. Then
    # each block is read twice, 20 new blocks apart, which needs the share that it took from them.
    first = [
        key
        for n in range(30)
        for key in (*range(80), *range(80), *range(60 * n + 100, 60 * n + 160))
    ]
    rest = [key for n in range(5000, 7200) for key in (n, n - 20)]
    trace = write("key,size\n" + reads(first + rest, 65_536))
    flags = "tune", trace, "--policy", "lru-block", "--size", "100blocks"
    tuning = bcsim.json(*flags)
    assert tuning["policies"][0]["searched"]["gain"] > 0 > tuning["policies"][0]["held_out"]["gain"]
    assert tuning["recommended"]["settings"] == tuning["today"]["settings"]
    assert "does not hold" in bcsim(*flags).stdout


CACHES = [
    "lru-block",
    "lru-block --hbase 1.4 --heap 3g --warmup 20%",
    "adaptive-lru --hbase 2.4 --timed",
    "bucket --set hbase.blockcache.minblocksize=16k --hbase 1.2",
    "bucket --hbase 0.98",
    "bucket",
    "combined --l1-size 5MiB",
    "combined --l1-size 5MiB --hbase 0.98",
    "victim --l1-size 5MiB",
    "inclusive --l1-size 5MiB",
    "slab",
    "double --l1-size 5MiB --hbase 0.94",
]


@pytest.mark.parametrize("cache", CACHES)
@pytest.mark.parametrize("question", ["plan --target 0.6", "tune --size 37MiB --replays 60"])
@pytest.mark.many_replays
def test_what_is_printed_reproduces_the_figure(bcsim, tmp_path, question, cache):
    command, *flags = f"{question} --policy {cache} --limit 12000".split()
    advice = bcsim.json(command, MIXED, *flags, "--write-site", tmp_path / "a.xml")["recommended"]
    assert (tmp_path / "a.xml").read_text() == advice["hbase_site"]
    text = bcsim(command, MIXED, *flags).stdout
    printed = re.search("<configuration>.*</configuration>", text, re.DOTALL)[0]
    (tmp_path / "hbase-site.xml").write_text(printed)
    words = shlex.split(text.splitlines()[-1])
    assert "--hbase-site" in words
    assert f"-Xmx{words[words.index('--heap') + 1]}" in text
    (run,) = bcsim.json(*words[1:], cwd=tmp_path)["runs"]
    for field in ("policy", "capacity_bytes", "l1_bytes", "hbase", "settings", "hits", "hit_ratio"):
        assert run.get(field) == advice.get(field)
    if "as_built" in advice:
        at = words.index("--policy")
        (run,) = bcsim.json(*words[1:at], *words[at + 2 :], cwd=tmp_path)["runs"]
        assert {field: run[field] for field in advice["as_built"]} == advice["as_built"]


def test_tune_moves_the_split_and_keeps_the_sum(bcsim):
    flags = "--policy", "combined", "--l1-size", "1MiB", "--size", "63MiB", "--limit", 20000
    advice = bcsim.json("tune", MIXED, *flags)["recommended"]
    assert advice["l1_bytes"] > MIB
    assert advice["l1_bytes"] + advice["capacity_bytes"] == 64 * MIB


def test_a_site_file_gives_its_settings_and_its_heap_to_the_plan(bcsim, loop, write):
    given = {
        "hfile.block.cache.size": "0.1",
        "hbase.regionserver.global.memstore.size": "0.6",
        "hbase.lru.blockcache.acceptable.factor": "0.96",
    }
    elements = "".join(f'<property name="{key}" value="{value}"/>' for key, value in given.items())
    site = write(f"<configuration>{elements}</configuration>", "site.xml")
    flags = "plan", *loop, "--target", 0.9, "--hbase-site", site, "--heap"
    advice = bcsim.json(*flags, "600m")["recommended"]
    assert (advice["capacity_bytes"], advice["heap_bytes"]) == (105 * MIB, 600 * MIB)
    assert advice["properties"].items() >= given.items() - {("hfile.block.cache.size", "0.1")}
    # 105 MiB may be a fifth of the heap, which grows in steps of 32 MiB.
    assert "it needs 544 MiB" in bcsim(*flags, "400m").stderr
    assert "is also an input" in bcsim.error(*flags, "1g", "--write-site", site)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("plan --policy lru", "--target"),
        ("plan --policy lru --target 90", "neither a hit ratio"),
        ("plan --policy lru --target 5/s", "--rate"),
        ("plan --target 0.5", "--policy"),
        ("plan --policy combined --target 0.5", "--l1-size"),
        ("tune --policy bucket --size 1g,2g", "one --size"),
        ("tune --policy lru --size 1g", "to tune"),
    ],
)
def test_bad_requests_are_refused(bcsim, loop, words, message):
    assert message in bcsim.error(*words.split(), loop[0])
