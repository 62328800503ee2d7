"""A sample with exact totals: `convert --sample`, and the figures that follow from it."""

import json
import statistics
from collections import Counter

import pytest

HEAD = (
    "# bcsim-trace: 3\n# sample_rate: 0.1\n# totals: 1\ntime,op,key,tenant,observed,reads,misses\n"
)
LARGE = "--policy=lru", "--size=10g"


def sample(misses=""):
    """The sample has 100 blocks of `a`, each read twice. The hot block of `a` is not among them."""
    rows = [f"{n / 100},read,{n % 100},a,{int(n >= 100) if misses else ''},," for n in range(200)]
    totals = [f"2,total,,a,,10000,{misses}", f"2,total,,b,,10000,{misses and 0}"]
    return HEAD + "\n".join(rows + totals) + "\n"


@pytest.mark.parametrize("command", ["run", "curve"])
def test_the_hit_ratio_has_the_samples_misses_and_all_reads(bcsim, write, command):
    result = bcsim.json(command, write(sample()), *LARGE)
    assert result["trace"]["counted_reads"] == 20_000
    assert result["runs"][0]["hit_ratio"] == pytest.approx(1 - 1000 / 20_000)


def test_the_servers_own_misses_take_the_luck_out_of_the_samples(bcsim, write):
    (run,) = bcsim.json("run", write(sample(misses="800")), *LARGE)["runs"]
    assert run["storage"]["reads"] == 800
    assert run["hit_ratio"] == run["observed"]["hit_ratio"] == pytest.approx(0.96)
    tables = {one["name"]: one["reads"] for one in run["fairness"]["tenant"]["groups"]}
    assert tables == {"a": 1000, "b": 1000}
    assert sum(window["reads"] for window in run["windows"]) == run["reads"] == 2000


def test_a_table_that_stops_caching_misses_its_unsampled_hot_blocks_too(bcsim, write):
    (run,) = bcsim.json("run", write(sample()), *LARGE, "--set=table.a.BLOCKCACHE=false")["runs"]
    assert (run["reads"], run["storage"]["reads"]) == (2000, 10_000)


def test_a_table_that_is_left_out_takes_its_totals_along(bcsim, write):
    trace = write(sample().replace("0.0,read,0,a", "0.0,read,0,b"))
    (run,) = bcsim.json("run", trace, *LARGE, "--set=table.b.LEFT_OUT=true")["runs"]
    assert run["reads"] == 1000


def test_a_warm_up_leaves_its_totals_out(bcsim, write):
    later = [f"{3 + n / 100},read,{100 + n},a,,," for n in range(100)] + ["4,total,,a,,4000,"]
    trace = write(sample() + "\n".join(later) + "\n")
    for warmup in ("200", "2s"):
        (run,) = bcsim.json("run", trace, *LARGE, "--warmup", warmup)["runs"]
        assert run["hit_ratio"] == pytest.approx(1 - 1000 / 4000)


def test_a_sample_keeps_the_exact_misses_of_a_capture(bcsim, tmp_path):
    capture = bcsim.root / "traces/samples/warm-server.bcap.zst"
    (whole,) = bcsim.json("run", capture)["runs"]
    bcsim("convert", capture, "--sample=0.5", "-o", tmp_path / "half.bcsim")
    bcsim("convert", tmp_path / "half.bcsim", "--sample=0.25", "-o", tmp_path / "quarter.csv")
    result = bcsim.json("run", tmp_path / "quarter.csv")
    assert (result["trace"]["sample_rate"], result["trace"]["counted_reads"]) == (
        0.25,
        whole["reads"],
    )
    assert result["trace"]["blocks"] == pytest.approx(23_683 / 4, rel=0.05)
    (run,) = result["runs"]
    assert run["observed"]["hit_ratio"] == pytest.approx(whole["observed"]["hit_ratio"], abs=1e-4)
    assert run["hit_ratio"] == pytest.approx(whole["hit_ratio"], abs=0.005)
    assert "has only 0.25" in bcsim.error(
        "convert", tmp_path / "quarter.csv", "--sample=0.5", "-o-"
    )


@pytest.fixture(scope="module")
def server(bcsim, tmp_path_factory):
    """Gives a generated server's trace, and ten samples of it at 1%."""
    folder = tmp_path_factory.mktemp("server")
    workload = json.loads((bcsim.root / "configs/workloads/big-server.json").read_text())
    whole = folder / "whole.bcsim"
    bcsim("generate", "--workload", json.dumps(workload | {"operations": 2_500_000}), "-o", whole)
    samples = [folder / f"{seed}.bcsim" for seed in range(10)]
    for seed, path in enumerate(samples):
        bcsim("convert", whole, "--sample=0.01", f"--seed={seed}", "-o", path)
    return whole, samples


def class_shares(run):
    room = Counter(
        {one["slot_size"]: one["slots"] * (one["slot_size"] or 0) for one in run["size_classes"]}
    )
    return [room[kib * 1024] / room.total() for kib in (9, 17, 65)]


@pytest.mark.many_replays
@pytest.mark.parametrize("cache", [["--policy=lru-block"], ["--policy=combined", "--l1-size=2g"]])
def test_one_percent_of_8_gib_behaves_as_the_whole_cache_does(bcsim, server, cache):
    whole, samples = server
    (truth,) = bcsim.json("run", whole, *cache, "--size=8g")["runs"]
    runs = [bcsim.json("run", one, *cache, "--size=8g")["runs"][0] for one in samples]
    errors = [abs(run["hit_ratio"] - truth["hit_ratio"]) for run in runs]
    assert statistics.mean(errors) < 0.003
    assert max(errors) < 0.01
    ranges = [run["warm_hit_ratio"] for run in runs]
    assert sum(one["low"] <= truth["hit_ratio"] <= one["high"] for one in ranges) >= 9
    if truth["policy"] == "combined":
        means = [statistics.mean(shares) for shares in zip(*map(class_shares, runs), strict=True)]
        assert means == pytest.approx(class_shares(truth), abs=0.03)
        assert all(sum(run["space"].values()) == round(0.01 * 10 * 2**30) for run in runs)


def with_unsampled(total):
    """The sample scans 1,000 blocks of `a` once, and lacks every block behind the second total."""
    head = HEAD.replace("misses\n", "misses,bytes,untyped,caching\n")
    rows = [f"{n / 1000},read,{n},a,,,,,1," for n in range(1000)]
    return head + "\n".join([*rows, "1,total,,a,,10000,,,1,", f"1,total,,{total}"]) + "\n"


@pytest.mark.parametrize(
    ("total", "flags"),
    [
        ("a,,50000,,,1,", [*LARGE, "--set=table.a.SCAN_CACHING=false"]),
        ("tiny,,50000,,,,0", LARGE),
        (f"tiny,,50000,,{50_000 * 900_000},,", ["--policy=bucket", "--size=10g"]),
    ],
    ids=["scans that stop caching", "reads without caching", "blocks that are too big"],
)
def test_unsampled_hot_blocks_miss_where_they_are_not_cached(bcsim, write, total, flags):
    (run,) = bcsim.json("run", write(with_unsampled(total)), *flags)["runs"]
    assert run["storage"]["reads"] == pytest.approx(60_000, rel=0.02)


def test_a_table_that_the_sample_lacks_is_named(bcsim, write):
    trace = write(with_unsampled(f"tiny,,50000,,{50_000 * 900_000},,"))
    assert "no data block of tiny" in " ".join(bcsim.json("run", trace, *LARGE)["warnings"])
    assert "no block of" in bcsim.error("run", trace, *LARGE, "--set=table.tiny.IN_MEMORY=true")
    assert "no block of" in bcsim.error("plan", trace, "--policy=lru", "--target=tiny=0.9")


def test_a_plan_stops_at_the_least_size_that_the_sample_speaks_for(bcsim, write):
    plan = bcsim.json("plan", write(sample()), "--policy=lru", "--target=0.5")
    assert plan["recommended"]["capacity_bytes"] == pytest.approx(128 * 2**16 / 0.1, rel=0.02)


def test_a_sample_without_marks_cannot_tell_of_scans(bcsim, write):
    flags = *LARGE, "--set=bcsim.scan.caching=false"
    assert "marked as a scan" in bcsim.error("run", write(sample()), *flags)


def test_a_seed_that_is_too_large_is_not_read_as_zero(bcsim, write):
    def with_seed(seed):
        return write(sample().replace("# totals: 1", f"# totals: 1\n# sample_seed: {seed}"))

    bcsim("run", with_seed(2**64 - 1), *LARGE)
    assert "not a whole number" in bcsim.error("run", with_seed(2**64), *LARGE)


def test_samples_of_other_seeds_are_not_one_trace(bcsim, write, tmp_path):
    trace = write("key\n" + "".join(f"{n}\n" for n in range(100)))
    for seed in (1, 2):
        bcsim("convert", trace, "--sample=0.5", f"--seed={seed}", "-o", tmp_path / f"{seed}.csv")
    bcsim("run", tmp_path / "1.csv", tmp_path / "1.csv", *LARGE)
    assert "same --seed" in bcsim.error("run", tmp_path / "1.csv", tmp_path / "2.csv", *LARGE)
