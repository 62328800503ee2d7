"""bcsim curve: every exact method equals a replay, and samples come close and say how close."""

import csv
import io
import random
import statistics

import pytest

MIB = 1 << 20


def points(bcsim, *arguments, **options):
    return bcsim.json("curve", *arguments, **options)["runs"]


def outcomes(runs):
    names = ("policy", "capacity_bytes", "warmup_reads", "reads", "hits", "cold_misses", "settings")
    return [{name: run[name] for name in names} for run in runs]


def zipf_keys(blocks, reads):
    weights = [rank**-0.9 for rank in range(1, blocks + 1)]
    return random.Random(1).choices(range(blocks), weights, k=reads)


@pytest.fixture(scope="module")
def zipf(tmp_path_factory):
    path = tmp_path_factory.mktemp("curve") / "zipf.csv"
    path.write_text("key\n" + "".join(f"{key}\n" for key in zipf_keys(100_000, 600_000)))
    return path


def test_stack_distance_by_hand(bcsim):
    # The second A is 5 + 3 + 2 bytes deep, the second C 2 + 5, and the third C 2.
    trace = b"key,size\nA,5\nB,3\nC,2\nA,5\nC,2\nC,2\n"
    runs = points(bcsim, "-", "--size", "10B,5B,6B,7B,9B", stdin=trace)
    assert [(run["method"], run["hits"]) for run in runs] == [
        ("stack", hits) for hits in (3, 1, 1, 2, 2)
    ]


@pytest.mark.parametrize("warmup", ["0", "5000", "30%", "20s"])
@pytest.mark.parametrize("sizes", [[4096], [100, 4096, 9000, 65536]], ids=["equal", "mixed"])
def test_one_pass_equals_replay(bcsim, write, sizes, warmup):
    rows = "".join(f"{key},{sizes[key % len(sizes)]}\n" for key in zipf_keys(5000, 50_000))
    flags = (write("key,size\n" + rows), "--policy", "lru", "--rate", 1000, "--warmup", warmup)
    flags += ("--size", "64KiB,1%,1MiB,1048575B,10%,50%,100%,1TiB")
    curve = points(bcsim, *flags)
    assert {run["method"] for run in curve} == {"stack"}
    assert outcomes(curve) == outcomes(bcsim.json("run", *flags)["runs"])


@pytest.mark.parametrize(
    ("rows", "hits"),
    [
        ("read,A,5,1 read,B,101,1 read,A,5,1", 1),
        ("read,A,60,1 read,B,60,0 read,A,60,1", 1),
        ("read,A,10,1 read,A,95,1 read,B,10,1 read,A,95,1", 2),
        ("read,A,0,1 read,A,0,1", 0),
        ("read,A,5,1 evict,A,5,1 read,A,5,1", 0),
        ("insert,A,5,1 read,A,5,1", 1),
    ],
)
def test_lru_is_replayed_where_it_is_no_stack_algorithm(bcsim, write, rows, hits):
    (run,) = points(
        bcsim, write("\n".join(["op,key,size,caching", *rows.split()])), "--size", "100B"
    )
    assert (run["method"], run["hits"]) == ("replay", hits)


def test_any_policy_gives_what_run_gives(bcsim):
    flags = (bcsim.root / "tests/golden/churn.csv.zst", "--size", "32MiB,64MiB")
    flags += (
        "--policy",
        "lru,bucket,combined,belady,pfoo-l",
        "--l1-size",
        "2MiB",
        "--limit",
        20000,
    )
    assert outcomes(points(bcsim, *flags)) == outcomes(bcsim.json("run", *flags)["runs"])


def test_the_default_range_spans_the_footprint_and_leaves_out_what_cannot_run(bcsim, write):
    trace = write("key\n" + "".join(f"{key}\n" for key in range(1024)) * 2)
    result = bcsim.json("curve", trace, "--policy", "bucket,lru")
    sizes = [(run["policy"], run["capacity_bytes"] / MIB) for run in result["runs"]]
    assert sizes == [("bucket", size) for size in (32, 48, 64, 96)] + [
        ("lru", size) for size in (0.5, 0.75, 1, 1.5, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96)
    ]
    short, note = result["warnings"]
    assert "never fills bucket at 96 MiB" in short
    assert "bucket at 24 MiB" in note
    assert "minimum" in bcsim.error("curve", trace, "--policy", "bucket", "--size", "24MiB")


def test_table_and_csv(bcsim, write):
    flags = ("curve", write("key\nA\nB\nC\nA\nB\n"), "--policy", "lru,belady")
    flags += ("--size", "2blocks,3blocks")
    assert [line.split() for line in bcsim(*flags).stdout.split("\n\n")[1].splitlines()[1:]] == [
        ["size", "lru", "belady"],
        ["128", "KiB", "0.00%", "20.00%"],
        ["192", "KiB", "40.00%", "40.00%"],
    ]
    rows = csv.DictReader(io.StringIO(bcsim(*flags, "--csv").stdout))
    assert [float(row["hit_ratio"]) for row in rows] == [0, 0.4, 0.2, 0.4]


@pytest.mark.many_replays
def test_samples_are_close_and_their_error_estimates_hold(bcsim, zipf):
    flags = (zipf, "--policy", "lru,lru-block,bucket,belady", "--size", "1g,2g,4g")
    flags += ("--warmup", "20%")
    exact = points(bcsim, *flags)
    pairs = [
        pair
        for seed in range(4)
        for pair in zip(points(bcsim, *flags, "--sample", "5%", "--seed", seed), exact, strict=True)
        if pair[0]["method"] == "sample"
    ]
    assert len(pairs) == 4 * 11
    errors = [abs(run["hit_ratio"] - truth["hit_ratio"]) for run, truth in pairs]
    estimates = [run["hit_ratio_error"] for run, _ in pairs]
    assert statistics.mean(errors) < 0.005
    assert statistics.mean(errors) < statistics.mean(estimates) < 0.01
    assert len({run["hits"] for run, _ in pairs}) > 11, "the seed must change the sample"


def test_a_sample_says_so_and_is_the_same_at_any_thread_count(bcsim, zipf):
    flags = ("curve", zipf, "--policy", "lru,sieve", "--size", "2g", "--sample", "0.02")
    assert "estimates from a sample" in bcsim(*flags).stdout
    result = bcsim.json(*flags, "--threads", 1)
    assert {(run["method"], run["sample_rate"]) for run in result["runs"]} == {("sample", 0.02)}
    assert result["trace"]["reads"] == 600_000
    assert bcsim.json(*flags, "--threads", 4) == result


def test_the_rate_rises_until_bucket_cache_has_enough_buckets(bcsim, zipf):
    # 280 buckets are 561 MiB.
    result = bcsim.json(
        "curve", zipf, "--policy", "bucket", "--size", "1g,4g,64g", "--sample", 0.01
    )
    assert [run["sample_rate"] for run in result["runs"]] == [1, 0.16, 0.01]
    assert "too few buckets: 100% at 1 GiB, 16% at 4 GiB" in result["warnings"][0]


@pytest.mark.parametrize("drop", ["evict_file,f,", "restart,,", "evict,f,{}"])
def test_a_sample_keeps_removals(bcsim, write, drop):
    reads = [f"read,f,{offset}" for offset in range(4000)]
    drops = dict.fromkeys(drop.format(offset) for offset in range(4000))
    trace = write("\n".join(["op,file,offset", *reads, *reads, *drops, *reads, *reads]))
    (run,) = points(bcsim, trace, "--size", "1g", "--sample", 0.1)
    assert (run["method"], run["hit_ratio"]) == ("sample", 0.5)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("--sample", "0"), "above 0"),
        (("--sample", "5"), "at most 1"),
        (("--sample", "1%", "--timed"), "not both"),
        (("--seed", "1"), "add --sample"),
        (("--warmup", "9"), "nothing to measure"),
        (("--policy", "bucket"), "minimum"),
        (("--policy", "lru,bucket", "--set", "hbase.bucketcache.minfactor=0.99"), "at most"),
    ],
)
def test_refusals(bcsim, write, flags, message):
    assert message in bcsim.error("curve", write("key\nA\nA\n"), *flags)
