"""advise finds a waste that was planted, and says exactly what to do about it."""

import json
import random
import shlex
from pathlib import Path

import pytest

WARM_SAMPLE = Path(__file__).parents[2] / "traces/samples/warm-server.bcap.zst"
CASES = Path(__file__).parent / "cases"
HOT = {"name": "hot", "rows": 60_000, "block_size": "16KiB", "gets": 10, "skew": 0.5}
HUGE = {"name": "huge", "rows": 3_000_000, "block_size": "16KiB", "gets": 2, "skew": 0}
SCANNED = {
    "name": "scanned",
    "rows": 3_000_000,
    "block_size": "16KiB",
    "scans": 0.1,
    "scan_rows": 2000,
}


def workload(*tables, operations=25_000):
    return "--workload", json.dumps({"operations": operations, "tables": tables})


def pairs(change):
    return " ".join(change["set"] + change["flags"])


PLANTED = {
    "in memory": (
        [HOT | {"rows": 12_000}, HUGE | {"rows": 300_000, "in_memory": True}],
        "--policy=lru-block --size=16m",
        "table.huge.IN_MEMORY=false",
    ),
    "scans": ([HOT, SCANNED], "--policy=lru-block --size=72m", "SCAN_CACHING=false"),
    "slots": (
        [HOT | {"block_size": "18KiB"}],
        "--policy=combined --l1-size=8m --size=96m",
        "hbase.bucketcache.bucket.sizes=",
    ),
    "first tier": (
        [HOT | {"rows": 400_000, "row_size": "128B", "block_size": "4KiB"}],
        "--policy=combined --l1-size=256k --size=160m",
        "--l1-size",
    ),
    "release": (
        [HOT, SCANNED | {"block_size": "256KiB"}],
        "--policy=combined --l1-size=16m --size=128m --hbase=2.6.4",
        "--hbase 2.6.6",
    ),
}


@pytest.mark.many_replays
@pytest.mark.parametrize("waste", PLANTED)
def test_the_cure_is_among_the_first_two_changes(bcsim, waste):
    tables, cache, cure = PLANTED[waste]
    advice = bcsim.json("advise", *workload(*tables), *cache.split())
    assert advice["verdict"] == "change"
    assert any(cure in pairs(change) for change in advice["changes"][:2]), advice["changes"]
    for change in advice["changes"]:
        assert "hfile.block.cache.size" not in change["properties"] or change["jvm_options"]
        (run,) = bcsim.json(*shlex.split(change["command"])[1:])["runs"]
        assert run["storage"]["reads"] == change["storage_reads"]


@pytest.mark.many_replays
@pytest.mark.parametrize("cache", ["lru-block --size=128m", "combined --l1-size=16m --size=512m"])
def test_nothing_is_proposed_where_all_data_fits(bcsim, cache):
    advice = bcsim.json("advise", *workload(HOT), "--policy", *cache.split())
    assert (advice["verdict"], advice["changes"]) == ("nothing", [])


@pytest.mark.many_replays
def test_a_trace_that_never_fills_the_cache_is_too_short(bcsim):
    question = "advise", *workload(HUGE, operations=2000), "--policy=lru-block", "--size=1g"
    advice = bcsim.json(*question)
    assert (advice["verdict"], advice["changes"]) == ("capture_longer", [])
    assert advice["longer_capture"]["reads"] > 10 * advice["trace"]["reads"]
    assert "Capture for longer" in bcsim(*question).stdout


@pytest.mark.many_replays
def test_a_capture_needs_no_flag_and_each_change_replays(bcsim):
    advice = bcsim.json("advise", WARM_SAMPLE)
    assert advice["agrees_with_observed"]
    changes = advice["changes"]
    order = [(change["needs_memory"], -change["storage_reads_saved"]) for change in changes]
    assert order == sorted(order)
    assert {change["needs_memory"] for change in changes} == {False, True}
    before = advice["runs"][0]["storage"]["reads"]
    for change in [*changes, advice["together"]]:
        sets = [f"--set={pair}" for pair in change["set"]]
        (run,) = bcsim.json("run", WARM_SAMPLE, *sets, *change["flags"])["runs"]
        assert 1 - run["storage"]["reads"] / before >= change["storage_reads_saved"] - 1e-9 > 0
        assert change["held_out_saving"] > 0


def test_a_sample_that_cripples_the_cache_gives_no_advice(bcsim):
    # Slots fitted to this sample gain 12 points on it, and under 2 on the whole trace.
    question = "advise", CASES / "sample10-c.csv.zst", "--policy=bucket", "--size=400m"
    advice = bcsim.json(*question)
    assert (advice["verdict"], advice["changes"]) == ("capture_all", [])
    assert "Capture all blocks" in bcsim(*question).stdout


@pytest.mark.many_replays
def test_a_short_window_does_not_rule_out_more_memory(bcsim):
    # The real server got 90.85% at this size, and 98.43% at 320 MiB.
    cache = "--hbase=2.6.4", "--policy=lru-block", "--size=128m"
    advice = bcsim.json("advise", CASES / "warm-lru128.csv.zst", *cache)
    assert any(change["needs_memory"] for change in advice["changes"])


def polluted(table, family=None):
    """A loop over 80 blocks, and blocks of an in-memory table that are never read again."""
    dice = random.Random(1)
    cell = '"' + table.replace('"', '""') + '"'
    rows = ["# bcsim-trace: 2", "tenant,family,key,in_memory"]
    for number in range(4000):
        rows += [f"hot,{family or ''},{dice.randrange(85)},0"]
        if number % 10 == 0:
            rows.append(f"{cell},{family or ''},{1000 + number},1")
    return "\n".join(rows)


@pytest.mark.parametrize(
    ("table", "family", "statement"),
    [
        ("ns:a.b", "f", "alter 'ns:a.b', {NAME => 'f', SETTINGS}"),
        ("t", "x'\\#{y}", r"alter 't', {NAME => 'x\'\\#{y}', SETTINGS}"),
        ("t", "é#", r"""alter 't', {NAME => "\xC3\xA9\x23", SETTINGS}"""),
        (
            "t",
            None,
            "get_table('t').get_all_columns.each { |family| "
            "alter 't', {NAME => family.chomp(':'), SETTINGS} }",
        ),
    ],
)
def test_names_are_quoted_for_the_shell(bcsim, write, table, family, statement):
    statement = statement.replace("SETTINGS", "BLOCKCACHE => 'false', IN_MEMORY => 'false'")
    question = "advise", write(polluted(table, family)), "--policy=lru-block", "--size=100blocks"
    assert [statement] in [change["alter"] for change in bcsim.json(*question)["changes"]]
    assert statement in bcsim(*question).stdout


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("", "does not say which cache"),
        ("--policy=lru-block --size=1m,2m", "one cache"),
        ("--policy=belady --size=1m", "no server has it"),
    ],
)
def test_it_needs_one_real_cache_to_start_from(bcsim, write, flags, message):
    assert message in bcsim.error("advise", write("key\nA\nA\n"), *flags.split())


@pytest.mark.many_replays
def test_the_json_of_many_tables_still_says_who_evicted_whom(bcsim):
    tables = [{"name": f"t{number}", "rows": 1000, "gets": 1} for number in range(120)]
    asked = *workload(*tables, operations=3000), "--policy=lru-block", "--size=8m"
    (advised,), (run,) = (bcsim.json(command, *asked)["runs"] for command in ("advise", "run"))
    pairs = advised["fairness"]["tenant"]["evictions"]
    assert sum(pair["blocks"] for pair in pairs) == advised["blocks"]["evicted"] > 0
    assert pairs == run["fairness"]["tenant"]["evictions"]
