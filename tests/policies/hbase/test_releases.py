"""Each release's own rules. The figures in releases.json are those of HBase's classes, and
`tests/hbase/differential/run --write-fixture` remakes them."""

import json
from pathlib import Path

import pytest

FOLDER = Path(__file__).parent
TRACE = FOLDER / "releases.csv.gz"
CASES = json.loads((FOLDER / "releases.json").read_text())


def assert_replay_matches(bcsim, case):
    flags = ["--hbase", case["hbase"]]
    if "l1_bytes" in case:
        flags += ["--l1-size", f"{case['l1_bytes']}B"]
    size = f"{case['capacity_bytes']}B"
    run = bcsim.run(TRACE, case["policy"], size, *flags, settings=case["settings"])

    figures = case.keys() - {"settings", "l1", "l2"}
    assert {key: run[key] for key in figures} == {key: case[key] for key in figures}
    for tier in case.keys() & {"l1", "l2"}:
        assert {key: run[tier][key] for key in case[tier]} == case[tier]


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case['policy']}-{case['hbase']}")
def test_matches_the_real_classes(bcsim, case):
    assert_replay_matches(bcsim, case)


def test_a_list_of_releases_is_a_sweep(bcsim):
    cases = [case for case in CASES if case["policy"] == "lru-block"]
    releases = ",".join(case["hbase"] for case in cases)
    runs = bcsim.runs(TRACE, "lru-block", f"{cases[0]['capacity_bytes']}B", "--hbase", releases)
    assert [(run["hbase"], run["hits"]) for run in runs] == [
        (case["hbase"], case["hits"]) for case in cases
    ]


@pytest.mark.parametrize(("known", "later"), [("2.5.15", "2.5.16"), ("1.7.2", "1.7.3")])
def test_a_later_patch_behaves_as_the_newest_known_of_its_line(bcsim, known, later):
    cases = [case for case in CASES if case["hbase"] == known]
    assert cases
    for case in cases:
        assert_replay_matches(bcsim, case | {"hbase": later})


@pytest.mark.parametrize(("release", "hits"), [("0.98.5", 2), ("0.98.6", 0)])
def test_old_bucket_cache_serves_what_it_could_not_place_until_a_restart(
    bcsim, write, release, hits
):
    too_big = "read,a,600000\n"
    trace = write("op,key,size\n" + too_big * 3 + "restart,,\n" + too_big)
    persistent = {
        "hbase.bucketcache.ioengine": "file:/cache",
        "hbase.bucketcache.persistent.path": "/index",
    }
    run = bcsim.run(trace, "bucket", "64MiB", "--hbase", release, settings=persistent)
    assert (run["hits"], run["resident_blocks"]) == (hits, 0)


@pytest.mark.parametrize(
    ("policy", "release", "setting", "having_it"),
    [
        ("bucket", "0.94.27", None, "0.96.0 on"),
        ("victim", "2.0.0", None, "0.96.0 to 1.7.2"),
        ("inclusive", "1.0.3", None, "1.1.0 on"),
        ("adaptive-lru", "2.4.1", None, "2.4.2 on"),
        ("index-only-lru", "2.4.6", None, "2.3.7, 2.4.7 on"),
        ("combined", "2.2.7", "hfile.block.cache.policy=TinyLFU", "2.3.0 on"),
        ("combined", "2.4.1", "hfile.block.cache.policy=AdaptiveLRU", "2.4.2 on"),
        ("lru-block", "0.94.27", "hbase.lru.rs.inmemoryforcemode=true", "0.98.4 on"),
        ("lru-block", "1.1.13", "hbase.lru.max.block.size=1024", "0.98.17 to 0.98.24, 1.2.0 on"),
        ("lru-block", "0.98.6", "hbase.block.data.cachecompressed=true", "0.98.7 on"),
        ("bucket", "0.98.5", "hbase.bucketcache.bucket.sizes=2048,1024", "0.98.6 on"),
        ("bucket", "1.3.6", "hbase.bucketcache.minfactor=0.5", "1.4.0 on"),
        ("bucket", "2.5.0", "hbase.bucketcache.queue.addition.waittime=5", "2.5.1 on"),
        ("bucket", "2.0.0", "hbase.bucketcache.ioengine=heap", "0.96.0 to 1.7.2"),
        ("bucket", "1.7.2", "hbase.bucketcache.ioengine=mmap:/cache", "2.0.0 on"),
        ("bucket", "2.2.3", "hbase.bucketcache.ioengine=pmem:/cache", "2.2.4 on"),
    ],
)
def test_what_a_release_lacks_is_refused_naming_those_that_have_it(
    bcsim, policy, release, setting, having_it
):
    flags = ["--policy", policy, "--size", "64MiB", "--hbase", release]
    if policy in {"combined", "victim", "inclusive"}:
        flags += ["--l1-size", "1MiB"]
    if setting:
        flags += ["--set", setting]
    message = bcsim.error("run", TRACE, *flags)
    assert release in message
    assert having_it in message


@pytest.mark.parametrize(
    ("policy", "release", "untyped", "l1_hits", "hbase_says"),
    [
        # A miss and two hits. HBase counts the miss twice, unless 3.0's reader names the type.
        ("combined", "2.6.6", 0, 0, 2 / 4),
        ("combined", "3.0", 0, 0, 2 / 3),
        ("combined", "3.0", 1, 0, 2 / 4),
        # The first hit is memcached's, and also a miss of L1, unless the read goes straight there.
        ("inclusive", "2.6.6", 0, 1, 2 / 5),
        ("inclusive", "3.0", 0, 0, 2 / 4),
        ("inclusive", "3.0", 1, 1, 2 / 5),
    ],
)
def test_a_typed_read_asks_one_tier_in_hbase_3(
    bcsim, write, policy, release, untyped, l1_hits, hbase_says
):
    trace = write("# bcsim-trace: 2\nkey,untyped\n" + f"A,{untyped}\n" * 3)
    run = bcsim.run(trace, policy, "64MiB", "--l1-size", "1MiB", "--hbase", release)
    assert (run["hits"], run["l1"]["hits"], run["hbase_hit_ratio"]) == (2, l1_hits, hbase_says)
