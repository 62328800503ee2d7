"""Every command, asked in every way, gives one cache the same figures."""

import json
import random
import resource
import shlex
from pathlib import Path

import pytest
import zstandard

MIB = 2**20
ROOT = Path(__file__).parents[2]
SAMPLE = ROOT / "traces/samples/regionserver.csv.zst"
SAMPLED_RATE = Path(__file__).parent / "cases/sampled-rate.csv"
COMBINED = "--policy", "combined", "--l1-size", "8MiB"
PLAIN_L2 = "--set", "bcsim.l2.policy=lru"


@pytest.fixture(scope="module")
def traces(tmp_path_factory):
    """The start of a golden trace, as it is and declared to be a sample."""
    with zstandard.open(ROOT / "tests/golden/mixed.csv.zst", "rt") as file:
        rows = "".join(file.readlines()[:6000])
    folder = tmp_path_factory.mktemp("agreement")
    (folder / "whole.csv").write_text(rows)
    (folder / "sampled.csv").write_text("# sample_rate: 0.5\n" + rows)
    return sorted(folder.iterdir())


def random_cache(dice):
    """As the keys of a config, and as the properties that build it in a heap of 1 GiB."""
    size = dice.randrange(64, 100)
    keys = {"hbase": dice.choice(["1.7", "2.4", "2.6"]), "size": f"{size}MiB", "settings": {}}
    if dice.random() < 0.3:
        keys["policy"] = "lru-block"
        properties = {"hfile.block.cache.size": size / 1024}
    else:
        l1_size = dice.randrange(1, 9)
        keys |= {"policy": "combined", "l1_size": f"{l1_size}MiB"}
        properties = {
            "hfile.block.cache.size": l1_size / 1024,
            "hbase.bucketcache.ioengine": "offheap",
            "hbase.bucketcache.size": size,
        }
        replaced = dice.choice([None, "bcsim.l1.policy", "bcsim.l2.policy"])
        if replaced:
            keys["settings"][replaced] = dice.choice(["lru", "s3fifo", "sieve"])
    if "bcsim.l1.policy" not in keys["settings"]:
        keys["settings"]["hbase.lru.blockcache.min.factor"] = dice.choice([0.8, 0.9])
    return keys, properties | keys["settings"]


def flags_of(keys):
    flags = [f"--{key.replace('_', '-')}={keys[key]}" for key in keys if key != "settings"]
    return flags + [f"--set={key}={value}" for key, value in keys["settings"].items()]


def figures(run):
    return run["capacity_bytes"], run["hit_ratio"]


@pytest.mark.many_replays
@pytest.mark.parametrize("seed", range(16))
def test_commands_and_sources_agree_on_a_random_cache(bcsim, write, traces, seed):
    keys, properties = random_cache(random.Random(seed))
    elements = "".join(f'<property name="{k}" value="{v}"/>' for k, v in properties.items())
    site = write(f"<configuration>{elements}</configuration>", "site.xml")
    common = traces[seed % 2], "--rate", 100, "--warmup", "10%"
    (expected,) = bcsim.json("run", *common, *flags_of(keys))["runs"]
    storage_reads = expected["misses"] / expected["seconds"] / expected["sample_rate"]

    for source in (
        flags_of(keys),
        ["--config", write(json.dumps(keys), "config.json")],
        ["--hbase-site", site, "--heap", "1g", "--hbase", keys["hbase"]],
    ):
        assert bcsim.json("run", *common, *source)["runs"] == [expected]
        (point,) = bcsim.json("curve", *common, *source)["runs"]
        assert figures(point) == figures(expected)
        assert (point.get("l1_bytes"), point["settings"]) == (
            expected.get("l1_bytes"),
            expected["settings"],
        )
        assert bcsim.json("tune", *common, *source, "--replays", 1)["runs"][0] == expected
        limit = ["--target", 1] + (["--size", keys["size"]] if "--hbase-site" in source else [])
        largest = bcsim.json("plan", *common, *source, *limit, code=1)["policies"][0]["curve"][-1]
        assert figures(largest) == figures(expected)
        assert largest["storage_reads_per_second"] == pytest.approx(storage_reads)


def test_plan_applies_the_sample_rate_once(bcsim):
    # 101 misses in 100 seconds, in a tenth of the blocks.
    plan = bcsim.json("plan", SAMPLED_RATE, "--policy", "lru-block", "--target", "20/s")
    assert plan["recommended"]["storage_reads_per_second"] == pytest.approx(10.1)
    timed = bcsim.run(SAMPLED_RATE, "lru-block", "1g", "--timed")["timed"]
    assert timed["storage_reads_per_second"] == pytest.approx(10.1)


def test_a_timed_run_on_a_sample_says_that_queues_are_not_scaled(bcsim):
    command = "run", SAMPLED_RATE, "--policy", "lru-block", "--size", "1g", "--timed"
    assert "only 10.00% of the server's load" in bcsim(*command).stderr
    # The server misses 10 KiB a second, and the sample 1 KiB.
    slow, fast = (bcsim(*command, f"--set=bcsim.storage.bandwidth={b}") for b in ("5k", "20k"))
    assert "faster than storage can deliver" in slow.stderr
    assert "faster than storage can deliver" not in fast.stderr


@pytest.mark.many_replays
def test_plan_sizes_a_replaced_tier_and_gives_no_properties(bcsim):
    advice = bcsim.json("plan", SAMPLE, *COMBINED, *PLAIN_L2, "--target", 0.8)["recommended"]
    assert advice["l1_bytes"] == 8 * MIB < advice["capacity_bytes"] < 256 * MIB
    assert "properties" not in advice
    (again,) = bcsim.json(*shlex.split(advice["command"])[1:])["runs"]
    assert again["hit_ratio"] == advice["hit_ratio"] >= 0.8


def test_tune_keeps_the_size_of_a_replaced_tier(bcsim):
    flags = *COMBINED, *PLAIN_L2, "--size", "256MiB", "--replays", 2, "--limit", 20000
    tuning = bcsim.json("tune", SAMPLE, *flags)
    given, advice = tuning["runs"][0], tuning["recommended"]
    assert (given["l1_bytes"], given["capacity_bytes"]) == (8 * MIB, 256 * MIB)
    assert advice["l1_bytes"] + advice["capacity_bytes"] == 264 * MIB


@pytest.mark.parametrize("question", ["plan --target 0.5", "tune --size 256MiB"])
@pytest.mark.parametrize("tier", ["bcsim.l1.policy=s3fifo", "bcsim.l2.policy=lru"])
def test_no_site_file_is_written_for_a_replaced_tier(bcsim, write, tmp_path, question, tier):
    flags = *COMBINED, "--set", tier, "--write-site", tmp_path / "site.xml"
    message = bcsim.error(*question.split(), write("key\nA\nA\n"), *flags)
    assert f"HBase has no combined cache with {tier}" in message
    assert not (tmp_path / "site.xml").exists()


@pytest.mark.parametrize(
    ("outputs", "message"),
    [
        ("-o x --write-site ./x", "is named for two outputs"),
        ("-o missing/x", "cannot write missing/x"),
        ("--write-site missing/x", "cannot write missing/x"),
        ("-o .", "cannot write ."),
    ],
)
@pytest.mark.parametrize("question", ["plan --target 0.5", "tune --size 1g"])
def test_bad_outputs_are_refused_before_the_trace_is_opened(
    bcsim, tmp_path, question, outputs, message
):
    words = f"{question} absent.csv --policy lru-block {outputs}".split()
    assert message in bcsim.error(*words, cwd=tmp_path)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    "command", ["convert -o x.csv", "convert -o x.bcsim", "run --policy lru --size 1g,2g -o x.json"]
)
def test_a_limit_on_file_size_is_an_error_that_leaves_nothing(bcsim, tmp_path, command):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (10240, 10240))

    message = bcsim.error(*command.split(), SAMPLE, cwd=tmp_path, preexec_fn=limit)
    assert "File too large" in message
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("sample", [(), ("--sample", "25%")])
def test_passes_change_no_byte_of_a_curve(bcsim, sample):
    command = "curve", SAMPLE, "--policy=lru,sieve,pfoo-l", "--size=96m,192m", "--json", *sample
    assert bcsim(*command, "--runs-per-pass=1").stdout == bcsim(*command).stdout
