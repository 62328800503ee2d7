"""What a trace can tell of a server that was running before it began."""

import json
import shlex
from pathlib import Path

import pytest

MIB = 2**20
ROOT = Path(__file__).parents[2]
CASES = Path(__file__).parent / "cases"
SAMPLE = ROOT / "traces/samples/regionserver.csv.zst"
WARM_SAMPLE = ROOT / "traces/samples/warm-server.bcap.zst"
STEADY = "--workload", CASES / "steady-server.json", "--policy", "lru-block"


def keys(*parts):
    return "key,size\n" + "".join(f"{key},{MIB}\n" for part in parts for key in part)


def ends(run):
    return run["warm_hit_ratio"]["low"], run["warm_hit_ratio"]["high"]


def test_the_range_adds_the_first_reads_of_as_many_blocks_as_fit(bcsim, write):
    # 50 blocks, each read twice in a row. A running cache of 20 may have held the first 20.
    trace = write(keys(key for key in range(50) for _ in range(2)))
    assert ends(bcsim.run(trace, "lru", "20MiB")) == (0.5, 0.7)
    assert ends(bcsim.run(trace, "lru", "1GiB")) == (0.5, 1)
    # The warm-up's 40 blocks have filled it twice.
    assert ends(bcsim.run(trace, "lru", "20MiB", "--warmup", 80)) == (0.5, 0.5)
    assert "50.0-70.0%" in bcsim("run", trace, "--policy=lru", "--size=20MiB").stdout
    assert "warm_hit_ratio" not in bcsim.run(trace, "pfoo-l", "20MiB")


def test_a_block_read_without_caching_stays_unknown(bcsim, write):
    trace = write("key,caching\nA,0\nA,0\nA,1\nA,1\n")
    assert ends(bcsim.run(trace, "lru", "1GiB")) == (0.25, 1)


def test_no_cache_held_a_block_before_it_was_written(bcsim, write):
    trace = write("# bcsim-trace: 2\nop,key\nwritten,A\nread,A\nread,B\n")
    assert ends(bcsim.run(trace, "lru", "1GiB")) == (0, 0.5)


def test_a_listing_leaves_only_the_room_beyond_it_unknown(bcsim, write):
    rows = [f"resident,{key}" for key in range(18)] + [f"read,{key}" for key in range(100)]
    trace = write("op,key\n" + "\n".join(rows))
    # The trace does not say whose listing it is, so its 18 hits are in doubt either way.
    assert ends(bcsim.run(trace, "lru", "18blocks")) == (0, 0.36)
    # A full cache is taken to be 90% full: 36 blocks.
    assert ends(bcsim.run(trace, "lru", "40blocks")) == (0, 0.54)


def test_room_that_the_listed_cache_left_unused_is_known_to_be_empty(bcsim, write):
    setup = f"# bcsim-trace: 2\n# release: 2.6.4\n# heap: {1000 * MIB}\nop,key,size\n"
    rows = [f"resident,0,{MIB}"] + [f"read,{key},{MIB}" for key in range(1000)]
    trace = write(setup + "\n".join(rows))
    # The server's cache is 400 MiB. One of 800 MiB, 90% full, may hold 360 blocks more.
    assert ends(bcsim.json("run", trace)["runs"][0]) == (0.001, 0.001)
    assert ends(bcsim.run(trace, "lru", "800MiB")) == pytest.approx((0.001, 0.361), abs=0.002)


def test_a_real_warm_server_lies_in_the_range(bcsim):
    flags = CASES / "warm-lru128.csv.zst", "--hbase=2.6.4", "--policy=lru-block"
    runs = bcsim.json("run", *flags, "--size=128MiB,320MiB")["runs"]
    for run, real in zip(runs, (0.9085, 0.9843), strict=True):
        assert ends(run)[0] < real < ends(run)[1]
    assert "the server was warm" in bcsim("run", *flags, "--size=128MiB").stderr

    plan = bcsim.json("plan", *flags, "--target=0.95", code=1)
    assert (plan["verdict"], plan["recommended"]) == ("unknown", None)
    assert 128 * MIB < plan["size_range"]["low_bytes"] < 320 * MIB
    assert plan["longer_capture"]["seconds"] > plan["trace"]["seconds"]
    text = bcsim("plan", *flags, "--target=0.95", code=1).stdout
    assert "cannot tell" in text
    assert "ceiling" not in text


def test_a_short_window_of_a_steady_server(bcsim):
    short = "plan", *STEADY, "--limit=60000"
    assert bcsim.json(*short, "--target=0.92", "--warmup=20%", code=1)["verdict"] == "unknown"
    sizes = bcsim.json(*short, "--target=0.85")["size_range"]
    # In the long run, 190 MiB is enough.
    assert sizes["low_bytes"] < 190 * MIB < sizes["high_bytes"]


def test_a_target_beyond_even_a_running_cache_is_unreachable(bcsim, write):
    flags = "plan", write(keys(list(range(100)) * 10)), "--policy=lru", "--target=0.5"
    plan = bcsim.json(*flags, "--size=50MiB", code=1)
    assert (plan["verdict"], plan["longer_capture"]) == ("unreachable", None)
    assert bcsim.json(*flags)["verdict"] == "reached"


@pytest.mark.parametrize("question", ["run", "plan --target=0.6", "tune --replays=1"])
@pytest.mark.many_replays
def test_a_cache_that_never_fills_earns_a_warning(bcsim, question):
    site = "--hbase-site", CASES / "site-200g.xml", "--heap=31g", "--hbase=2.5.11"
    warnings = bcsim.json(*question.split(), SAMPLE, *site)["warnings"]
    (warning,) = (warning for warning in warnings if "200 GiB: it fills" in warning)
    # 444 MiB of 200 GiB.
    assert "0.22%" in warning
    assert "capture for at least" in warning


@pytest.mark.parametrize("sample", "abc")
def test_a_sampled_capture_does_not_exclude_the_true_size(bcsim, sample):
    trace = CASES / f"sample10-{sample}.csv.zst"
    plan = bcsim.json("plan", trace, "--policy=lru-block", "--target=0.85", code=1)
    assert plan["verdict"] == "unknown"
    # The whole capture needs 156 MiB.
    assert plan["size_range"]["low_bytes"] <= 156 * MIB


def test_tune_says_how_unsure_a_sampled_capture_leaves_it(bcsim):
    flags = CASES / "sample10-c.csv.zst", "--policy=bucket", "--size=400m", "--replays=60"
    tuning = bcsim.json("tune", *flags)
    before, after = (
        bcsim.run(SAMPLE, "bucket", "400m", settings=settings)["hit_ratio"]
        for settings in ({}, tuning["recommended"]["settings"])
    )
    gain = tuning["policies"][0]["gain_range"]
    assert gain["low"] <= after - before <= gain["high"]
    assert any("too few buckets" in warning for warning in tuning["warnings"])


@pytest.mark.many_replays
def test_the_margin_of_a_sampled_curve_holds_nine_times_in_ten(bcsim):
    held = []
    for name in ("mixed", "gets", "churn", "shift"):
        curve = "curve", ROOT / f"tests/golden/{name}.csv.zst", "--size=24m,48m,96m,192m"
        curve += ("--policy=lru,lru-block,sieve",)
        exact = bcsim.json(*curve)["runs"]
        for rate, seed in ((0.1, 11), (0.2, 12), (0.4, 13)):
            sampled = bcsim.json(*curve, "--sample", rate, "--seed", seed)["runs"]
            held += [
                abs(point["hit_ratio"] - full["hit_ratio"]) <= point["hit_ratio_error"]
                for point, full in zip(sampled, exact, strict=True)
                if point["method"] == "sample"
            ]
    assert sum(held) >= 0.9 * len(held) > 100


def test_an_automatic_warm_up_suits_the_largest_cache(bcsim, write):
    trace = write(keys(key for key in range(500) for _ in range(2)))
    small, large = bcsim.runs(trace, "lru", "10MiB,50MiB", "--warmup=auto")
    # Twice 50 blocks take 200 reads.
    assert small["warmup_reads"] == large["warmup_reads"] == pytest.approx(200, abs=8)
    assert bcsim.run(trace, "lru", "10MiB", "--warmup=auto")["warmup_reads"] == pytest.approx(
        40, abs=4
    )
    assert bcsim.run(trace, "lru", "1GiB", "--warmup=auto")["warmup_reads"] == 500


def test_advice_after_an_automatic_warm_up_can_be_replayed(bcsim):
    flags = ROOT / "tests/golden/gets.csv.zst", "--policy=lru", "--target=0.8", "--warmup=auto"
    advice = bcsim.json("plan", *flags)["recommended"]
    (again,) = bcsim.json(*shlex.split(advice["command"])[1:])["runs"]
    assert (again["reads"], again["hits"]) == (advice["reads"], advice["hits"])


def test_a_burst_of_inserts_is_named_as_the_cause(bcsim, write):
    def warnings(gap):
        rows = [f"{key * gap:.6f},insert,{key}," for key in range(1000)]
        rows += [f"{10 + key},read,{key},{int(key < 200)}" for key in range(1000)]
        trace = write("time,op,key,observed\n" + "\n".join(rows))
        return bcsim("run", trace, "--policy=bucket", "--size=128m").stderr

    # The queues hold 192 blocks, and the writers take 6 a millisecond.
    assert "about 802 of 1,000 would be dropped" in warnings(0.000001)
    assert "writer queues overflowed" in warnings(0.000001)
    assert "overflow" not in warnings(0.001)


@pytest.mark.many_replays
def test_a_capture_gives_the_servers_own_cache(bcsim, write):
    result = bcsim.json("run", WARM_SAMPLE)
    (run,) = result["runs"]
    assert (run["policy"], run["capacity_bytes"], run["hbase"]) == ("lru-block", 64 * MIB, "2.6.4")
    assert ends(run) == pytest.approx((run["observed"]["hit_ratio"],) * 2, abs=0.001)
    assert result["warnings"] == []

    plan = bcsim.json("plan", WARM_SAMPLE, "--target=0.85")
    assert (plan["today"]["hits"], plan["recommended"]["heap_bytes"]) == (run["hits"], 2**30)
    assert bcsim.json("tune", WARM_SAMPLE, "--replays=1")["runs"][0] == run
    assert bcsim.json("plan", WARM_SAMPLE, "--target=0.7", "--size=5%", "--timed")["recommended"]
    assert len(bcsim.json("curve", WARM_SAMPLE)["runs"]) > 5
    assert bcsim.run(WARM_SAMPLE, "slab", "64m")["hbase"] == "0.98.6"

    other = write("<configuration/>", "site.xml")
    assert "had another cache" in bcsim("run", WARM_SAMPLE, "--hbase-site", other).stderr


def test_a_timed_run_takes_the_delays_that_the_capture_measured(bcsim, write):
    head = "# bcsim-trace: 2\n# release: 2.5.11\n# heap: 1073741824\ntime,key\n"
    rows = "".join(f"{second},{second}\n" for second in range(3000))
    trace = write(head + rows + "# measured: bcsim.storage.latency=7ms\n")

    def median(*flags):
        (run,) = bcsim.json("run", trace, "--timed", *flags)["runs"]
        return run["timed"]["latency_ms"]["p50"]

    assert median() == pytest.approx(7, rel=0.1)
    assert median("--set=bcsim.storage.latency=20ms") == pytest.approx(20, rel=0.1)


@pytest.mark.many_replays
def test_a_long_trace_is_searched_on_a_sample_and_confirmed_in_full(bcsim, tmp_path):
    table = {"name": "t", "rows": 3_000_000, "block_size": "8KiB", "gets": 1, "skew": 0.8}
    workload = json.dumps({"operations": 700_000, "tables": [table]})
    trace = tmp_path / "long.bcsim"
    bcsim("generate", "--workload", workload, "-o", trace)
    question = "plan", trace, "--policy=lru-block", "--target=0.8"
    plan = bcsim.json(*question)
    assert {point["method"] for point in plan["policies"][0]["curve"]} == {"sample", "replay"}
    size = plan["recommended"]["capacity_bytes"]
    smaller, found = bcsim.runs(trace, "lru-block", f"{size * 99 // 100}B,{size}B")
    assert smaller["hit_ratio"] < 0.8 <= found["hit_ratio"] == plan["recommended"]["hit_ratio"]
    assert bcsim.json(*question, "--threads=1") == plan


@pytest.mark.parametrize("blocks", [192_000, 207_000])
@pytest.mark.many_replays
def test_a_search_on_a_sample_finds_the_edge_of_a_cliff(bcsim, tmp_path, blocks):
    # LRU hits nothing until it holds the whole loop. One sample is a little too large, and the
    # other a little too small.
    trace = tmp_path / "loop.bcsim"
    loop = "--reads", 11 * blocks, "--keys", blocks, "--seed", blocks, "--block-size=4KiB..124KiB"
    bcsim("generate", "loop", *loop, "-o", trace)
    plan = bcsim.json("plan", trace, "--policy=lru", "--target=0.907")
    assert "sample" in {point["method"] for point in plan["policies"][0]["curve"]}
    assert 1 <= plan["recommended"]["capacity_bytes"] / plan["trace"]["footprint_bytes"] <= 1.005
    assert plan["recommended"]["hits"] == 10 * blocks
