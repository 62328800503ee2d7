"""Patterns against theory, and RegionServer workloads against cases worked by hand."""

import csv
import io
import json
from collections import Counter

import numpy as np
import pytest


@pytest.fixture
def rows_of(bcsim):
    def generate(*arguments):
        return list(csv.DictReader(io.StringIO(bcsim("generate", *arguments).stdout)))

    return generate


@pytest.fixture
def serve(rows_of):
    """The rows of a server with one table: by default 640 rows of 1 KiB, which is 10 blocks."""

    def generate(table, **server):
        tables = [{"name": "t", "rows": 640, "skew": 0} | table]
        return rows_of("--workload", json.dumps({"operations": 2000, "tables": tables} | server))

    return generate


def of_op(rows, op):
    return [row for row in rows if row["op"] == op]


def block(row):
    return row["file"], int(row["offset"])


@pytest.mark.parametrize("skew", [0, 0.9, 1, 1.5])
def test_zipf_has_the_exact_distribution(rows_of, skew):
    rows = rows_of("zipf", "--reads", 100_000, "--keys", 20, "--skew", skew)
    counts = np.array(sorted(Counter(row["key"] for row in rows).values(), reverse=True))
    chances = np.arange(1, 21) ** -float(skew)
    expected = 100_000 * chances / chances.sum()
    assert ((counts - expected) ** 2 / expected).sum() < 43.8  # chi-squared, 19 degrees, p = 0.001


def test_each_key_keeps_one_size_from_the_whole_range(rows_of):
    rows = rows_of("uniform", "--reads", 20_000, "--keys", 1000, "--block-size", "100..103")
    sizes = {(row["key"], row["size"]) for row in rows}
    assert len(sizes) == 1000
    counts = Counter(size for _, size in sizes)
    assert set(counts) == {"100", "101", "102", "103"}
    assert min(counts.values()) > 200


@pytest.mark.parametrize(
    ("pattern", "blocks", "hit_ratio"),
    [
        (["loop", "--keys", 100], 99, 0),
        (["loop", "--keys", 100], 100, 0.998),
        (["scan"], 100_000, 0),
        (["uniform", "--keys", 400], 100, pytest.approx(0.25, abs=0.008)),
    ],
)
def test_lru_scores_what_theory_says(bcsim, tmp_path, pattern, blocks, hit_ratio):
    trace = tmp_path / "pattern.oracleGeneral"
    bcsim("generate", *pattern, "--reads", 50_000, "-o", trace)
    assert bcsim.run(trace, "lru", f"{blocks}blocks")["hit_ratio"] == hit_ratio


def test_the_seed_decides_the_trace(rows_of):
    first, again, other = (rows_of("zipf", "--reads", 50, "--seed", seed) for seed in (7, 7, 8))
    assert first == again != other


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "name a pattern"),
        (["zipff"], "choose one of zipf"),
        (["loop", "--skew", 1], "only zipf"),
        (["scan", "--keys", 5], "--reads decides"),
        (["zipf", "--keys", 0], "--keys: '0' must be from 1"),
        (["zipf", "--block-size", "2k..1k"], "smaller size first"),
        (["zipf", "--workload", "{}"], "leave out the pattern"),
        (["--workload", "{}"], '"tables"'),
        (["--workload", '{"schema": 2}'], "upgrade bcsim"),
        (["--workload", '{"tables": [{"name": "t"}]}'], "gets, scans or puts"),
        (["--workload", '{"tables": [{"name": "t", "get": 1}]}'], "did you mean 'gets'"),
        (["--workload", '{"tables": [{"name": "t", "rows": 2, "regions": 3}]}'], "1: regions:"),
        (["--workload", '{"tables": [{"name": "t", "gets": 1, "rows": 1e12}]}'], "the limit is"),
    ],
)
def test_bad_requests_are_refused(bcsim, arguments, message):
    assert message in bcsim.error("generate", *arguments)


def test_a_get_reads_bloom_then_leaf_index_then_data(serve):
    rows = serve({"rows": 64 * 4096, "gets": 1})
    assert [row["type"].upper() for row in rows] == ["BLOOM_CHUNK", "LEAF_INDEX", "DATA"] * 2000
    # 262,144 keys need 3 chunks of 109,306, and 4096 blocks 2 leaves of 2048.
    assert [len({block(row) for row in rows[start::3]}) for start in (0, 1)] == [3, 2]
    assert float(rows[-1]["time"]) == pytest.approx(2000 / 1000, rel=0.1)


def test_blocks_overshoot_the_block_size_by_less_than_a_row(serve):
    rows = serve({"gets": 1, "bloom": False, "block_size": "16KiB", "in_memory": True})
    assert len({block(row) for row in rows}) == 40
    assert all(16384 + 46 <= int(row["size"]) < 16384 + 46 + 1024 for row in rows)
    assert {(row["tenant"], row["in_memory"]) for row in rows} == {("t", "1")}


def test_a_scan_reads_blocks_in_order_across_regions(serve):
    table = {"scans": 1, "scan_rows": 640, "regions": 2, "scan_caching": False}
    scans = {}
    for row in serve(table, operations=50, rate=1):
        assert row["caching"] == "0"
        scans.setdefault(row["time"], []).append(block(row))
    longest = max(scans.values(), key=len)
    assert len(set(longest)) == 10
    assert all(scan == longest[-len(scan) :] for scan in scans.values())


def test_the_memstore_answers_for_rows_lately_put(serve):
    table = {"rows": 100_000, "gets": 1, "puts": 1, "bloom": False, "recent_puts": 5}
    assert len(serve(table)) == pytest.approx(1000, rel=0.1)
    assert len(serve(table | {"recent_gets": 1})) < 20


@pytest.mark.parametrize("limit", [{"flush_size": "128KiB"}, {"memstore_size": "127KiB"}])
def test_three_flushes_compact_into_one_file(serve, limit):
    # Each flush is 128 rows in 2 blocks. The table's first file is too large to join in.
    table = {"rows": 10**7, "puts": 1, "bloom": False}
    rows = serve(table, operations=3 * 128, cache_on_write=True, **limit)
    assert [row["op"] for row in rows] == ["insert"] * 6 + ["read"] * 6 + ["evict_file"] * 3
    assert {block(row) for row in rows[:6]} == {block(row) for row in rows[6:12]}
    assert {row["caching"] for row in rows[6:12]} == {"0"}
    assert {row["file"] for row in rows[:6]} == {row["file"] for row in rows[12:]}

    rows = serve(table, operations=3 * 128, cache_compacted_on_write=True, **limit)
    assert len(of_op(rows, "insert")) == 6
    assert len({row["file"] for row in of_op(rows, "insert")}) == 1


def test_prefetch_leaves_no_cold_miss(bcsim):
    def cold_misses(prefetch):
        table = {"name": "t", "rows": 640, "gets": 1, "puts": 1}
        server = {"operations": 3000, "flush_size": "64k", "prefetch": prefetch, "tables": [table]}
        flags = "--workload", json.dumps(server), "--policy", "lru", "--size", "1g"
        return bcsim.json("run", *flags)["runs"][0]["misses"]

    assert cold_misses(True) == 0 < cold_misses(False)


def test_a_workload_replays_as_its_generated_trace_does(bcsim, tmp_path):
    workload = bcsim.root / "tests/released/stored/workload-v1.json"
    bcsim("generate", "--workload", workload, "-o", tmp_path / "server.csv")
    cache = "--policy", "lru-block", "--size", "10%"
    direct = bcsim.json("run", "--workload", workload, *cache)
    assert direct["runs"] == bcsim.json("run", tmp_path / "server.csv", *cache)["runs"]
    assert direct["runs"][0]["blocks"]["removed"] > 0


@pytest.mark.parametrize(("hours", "expected"), [(("2h", "4h"), {2, 3}), (("23h", "1h"), {23, 0})])
def test_scans_keep_to_their_hours(bcsim, hours, expected):
    table = {"name": "t", "rows": 100, "scans": 1, "scans_from": hours[0], "scans_until": hours[1]}
    workload = json.dumps({"operations": 2000, "rate": 0.01, "tables": [table]})
    rows = bcsim("generate", "--workload", workload).stdout.splitlines()[1:]
    assert {int(float(row.split(",")[0])) // 3600 % 24 for row in rows} == expected
