"""BLOCKSIZE as a what-if, as advice and in `verify`. The truth is the same load, cut otherwise."""

import json
from dataclasses import replace

import pytest
from captures import KIB, SHARE, SLOTS, bucket_cache, change_of, reason_for
from captures import Family as PlainFamily
from captures import capture as plain_capture
from hfiles import Table, block_row, capture, cut

GETS = Table()
ANY_ROW = Table(skew=1, rows=300_000)
SCANS = Table(gets=0, scans=400)
SIZES = (8 * KIB, 16 * KIB, 128 * KIB)
CACHES = "--policy=lru-block,combined", "--l1-size=4m", "--size=40m"


def sizes_of(table, *sizes):
    return [f"--set=table.{table}.BLOCKSIZE={size}" for size in sizes]


def storage(result):
    return [(run["storage"]["reads"], run["storage"]["bytes"]) for run in result["runs"]]


def within(share, truth):
    return [pytest.approx(pair, rel=share) for pair in truth]


def workload(block_size=64 * KIB, operations=40_000, **table):
    table = {"name": "t", "rows": 200_000, "gets": 80, "scans": 1, "puts": 20} | table
    server = {"operations": operations, "memstore_size": "8MiB", "flush_size": "2MiB"}
    return json.dumps(server | {"tables": [table | {"block_size": block_size}]})


@pytest.fixture
def stored(bcsim, tmp_path):
    def store(**table):
        path = tmp_path / "stored.bcsim"
        bcsim("generate", "--workload", workload(**table), "--file-events", "-o", path)
        return path

    return store


@pytest.mark.parametrize(
    "table",
    [
        {},
        {"rows": 1_500_000, "row_size": 100, "regions": 3},
        {"rows": 50_000, "row_size": 4000, "scan_rows": 50, "hot_run": 16},
        {"hot_run": 256, "skew": 1.05},
        {"row_size": 700, "scans": 20, "scan_rows": 30, "recent_gets": 0.5, "scan_caching": False},
        {"rows": 10_000, "row_size": 20_000, "puts": 3, "scan_rows": 10},
        {"rows": 3000, "row_size": 100_000, "puts": 0, "scans": 0},
    ],
    ids=[
        "mixed",
        "small rows",
        "large rows",
        "hot runs",
        "short scans",
        "rows over a block",
        "one row in a block",
    ],
)
def test_a_stored_workload_predicts_other_block_sizes(bcsim, stored, table):
    trace = stored(**table)
    for size in SIZES:
        truth = storage(bcsim.json("run", "--workload", workload(size, **table), *CACHES))
        assert storage(bcsim.json("run", trace, *CACHES, *sizes_of("t", size))) == within(
            0.05, truth
        )


@pytest.mark.parametrize("kib", [14, 20, 24, 40, 60, 100])
def test_blocks_of_few_rows_are_cut_between_them(bcsim, stored, kib):
    # Even reads of a table that nearly fits magnify any error in the blocks' sizes.
    table = {"rows": 800 * KIB // kib, "row_size": kib * KIB, "skew": 0, "scans": 0, "puts": 0}
    trace, cache = stored(**table), ("--policy=lru-block", "--size=600m")
    for size in (16 * KIB, 32 * KIB, 128 * KIB):
        truth = storage(bcsim.json("run", "--workload", workload(size, **table), *cache))
        predicted = storage(bcsim.json("run", trace, *cache, *sizes_of("t", size)))
        assert predicted == within(0.05, truth)


@pytest.mark.parametrize(
    "table",
    [
        replace(GETS, scans=50),
        replace(GETS, rows=15_000, cells_per_row=10),
        replace(GETS, rows=15_000, cell=3000),
        replace(GETS, rows=15_000, cell=3000, equal=True),
        replace(GETS, rows=200_000, saved_by_encoding=100, compressed=0.3, scans=50),
    ],
    ids=["gets and scans", "rows of ten cells", "large cells", "equal cells", "packed"],
)
def test_a_capture_predicts_cells_that_are_cut_anew(bcsim, write, table):
    # That leaves out the index, which these captures lack.
    flags = (
        "--policy=combined",
        "--l1-size=4m",
        "--size=8m",
        f"--set={SLOTS}=9216,12288,18432,21504,139264",
    )
    trace = write(capture(table))
    for size in SIZES:
        truth = bcsim.json("run", write(capture(replace(table, block_size=size)), "b.csv"), *flags)
        told = bcsim.json("run", trace, *flags, *sizes_of("t", size))
        assert storage(told) == within(0.05, storage(truth))


@pytest.mark.parametrize("caching", [0, 1])
def test_a_compaction_needs_no_ranges_but_a_client_does(bcsim, write, caching):
    table = replace(GETS, gets=500)
    blocks = range(len(cut(table)[1]))
    lines = capture(table).splitlines()
    lines = [line + {"#": "", "t": ",caching"}.get(line[0], ",") for line in lines]
    steps = [f"600,{block_row(table, 'read', block, '1')},{caching}" for block in blocks]
    flags = "--policy=lru", "--size=8m", *sizes_of("t", 16 * KIB)
    if caching:
        assert "too few" in bcsim.error("run", write("\n".join(lines + steps)), *flags)
        return
    alone, both = (
        bcsim.json("run", write("\n".join(rows)), *flags)["runs"][0]["reads"]
        for rows in (lines, lines + steps)
    )
    assert both - alone == pytest.approx(4 * len(blocks), rel=0.02)


def test_leaves_appear_where_there_was_only_a_root(bcsim, stored):
    """100,000 rows of 1 KiB are 1,563 blocks under a root, or 12,500 under leaves of 2,048."""
    trace = stored(rows=100_000, puts=0, scans=0)
    runs = bcsim.json("run", trace, "--policy=lru", "--size=1g", *sizes_of("t", 65536, 8192))[
        "runs"
    ]
    types = [{g["name"]: g for g in run["fairness"]["type"]["groups"]} for run in runs]
    assert "index" not in types[0]
    index = types[1]["index"]
    assert (index["reads"], index["reads"] - index["hits"]) == (40_000, 7)


def test_a_family_wins_over_its_table_and_others_stay(bcsim, write):
    trace = write(capture(GETS, replace(GETS, name="u")))

    def tables(*flags):
        (run,) = bcsim.json("run", trace, "--size=1g", *flags)["runs"]
        return {
            table["name"]: table["bytes"] / table["reads"] for table in run["storage"]["tables"]
        }

    changed = tables(*sizes_of("t", 131072), *sizes_of("t/f", "16KiB"))
    assert changed["t"] == pytest.approx(16 * KIB + 200, rel=0.01)
    assert changed["u"] == tables()["u"]


def test_todays_size_changes_nothing(bcsim, stored):
    trace = stored()
    same = bcsim.json("run", trace, *CACHES, *sizes_of("t", "64KiB"))
    assert storage(same) == storage(bcsim.json("run", trace, *CACHES))


def test_a_warm_up_ends_at_one_moment_for_every_size(bcsim, stored):
    flags = "--policy=lru", "--size=40m", "--warmup=50%", *sizes_of("t", 8192, 65536)
    small, usual = bcsim.json("run", stored(), *flags)["runs"]
    assert small["reads"] > 1.2 * usual["reads"]
    assert small["seconds"] == pytest.approx(usual["seconds"], rel=0.01)


def test_a_sweep_and_a_curve_give_what_single_runs_do(bcsim, stored):
    trace, flags = stored(), ("--policy=lru-block", "--size=40m")
    alone = [storage(bcsim.json("run", trace, *flags, *sizes_of("t", size)))[0] for size in SIZES]
    assert storage(bcsim.json("run", trace, *flags, *sizes_of("t", *SIZES))) == alone
    assert storage(bcsim.json("curve", trace, *flags, *sizes_of("t", *SIZES))) == alone


def test_it_combines_with_cache_on_write(bcsim, stored):
    table = {"recent_gets": 0.8, "recent_puts": 4000}
    flags = *CACHES, "--set=hbase.rs.cacheblocksonwrite=true"
    trace = stored(**table)
    for size in SIZES:
        truth = storage(bcsim.json("run", "--workload", workload(size, **table), *flags))
        assert storage(bcsim.json("run", trace, *flags, *sizes_of("t", size))) == within(
            0.05, truth
        )


def test_a_sample_predicts_smaller_blocks_and_refuses_larger(bcsim, stored, tmp_path):
    table = {"rows": 1_000_000, "operations": 200_000}
    sample, flags = tmp_path / "sample.bcsim", ("--policy=lru-block", "--size=200m")
    bcsim("convert", stored(**table), "--sample=0.2", "-o", sample)
    truth, today = (
        bcsim.json("run", "--workload", workload(size, **table), *flags)["runs"][0]
        for size in (8192, 65536)
    )
    told, sampled = bcsim.json("run", sample, *flags, *sizes_of("t", 8192, 65536))["runs"]
    # The sample's luck moves both sizes alike.
    growth = told["storage"]["reads"] / sampled["storage"]["reads"]
    assert growth == pytest.approx(truth["storage"]["reads"] / today["storage"]["reads"], rel=0.05)
    assert told["hit_ratio"] == pytest.approx(truth["hit_ratio"], abs=0.02)
    assert "--sample 1" in bcsim.error("run", sample, *flags, *sizes_of("t", 131072))


def test_plan_counts_the_heap_that_more_blocks_need(bcsim, stored):
    def plan(*flags):
        found = bcsim.json(
            "plan", stored(), "--policy=combined", "--l1-size=4m", "--target=0.6", *flags
        )
        return found["recommended"]

    usual, small = plan(), plan(*sizes_of("t", 8192))
    per_byte = [one["memory"]["heap"]["index"] / one["capacity_bytes"] for one in (usual, small)]
    assert per_byte[1] / per_byte[0] == pytest.approx(66_560 / 9216, rel=0.25)
    assert small["major_compact"] == ["major_compact 't'"]


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("table.t.BLOCKSIZE=100", "1024"),
        ("table.t.BLOCKSIZE=32MiB", "16777216"),
        ("table.u.BLOCKSIZE=8192", "no table or family 'u'"),
        ("table.t.COMPRESSION=SNAPPY", "depends on the keys and values"),
        ("table.t.DATA_BLOCK_ENCODING=DIFF", "depends on the keys and values"),
        ("table.t.BLOOMFILTER=ROWCOL", "depends on the keys and values"),
    ],
)
def test_what_cannot_be_told_is_refused(bcsim, write, setting, words):
    assert words in bcsim.error("run", write(capture(replace(GETS, gets=10))), "--set", setting)


def test_a_trace_without_ranges_says_how_to_get_them(bcsim, write):
    trace = write(plain_capture(PlainFamily("t", 2000, reads=5000), site={SHARE: 0.05}))
    assert "bcsim-agent.jar" in bcsim.error("run", trace, *sizes_of("t", 8192))
    advice = bcsim.json("advise", trace)
    assert "bcsim-agent.jar" in reason_for(advice, "Change the BLOCKSIZE of t")
    assert "without the data" in reason_for(
        advice, "Change a family's compression, encoding or bloom type"
    )


def test_gets_are_advised_smaller_blocks_with_a_compaction(bcsim, write):
    change = change_of(bcsim.json("advise", write(capture(ANY_ROW))), "BLOCKSIZE")
    assert change["alter"] == ["alter 't', {NAME => 'f', BLOCKSIZE => '8192'}"]
    assert change["undo"]["alter"] == ["alter 't', {NAME => 'f', BLOCKSIZE => '65536'}"]
    assert change["major_compact"] == change["undo"]["major_compact"] == ["major_compact 't', 'f'"]
    # 300,000 cells of 300 bytes.
    assert "It rewrites 85.9 MiB on this server" in change["steps"][-1]


def test_long_scans_are_not_advised_smaller_blocks(bcsim, write):
    advice = bcsim.json("advise", write(capture(replace(SCANS, block_size=8 * KIB, scans=150))))
    assert "BLOCKSIZE => '32768'" in change_of(advice, "BLOCKSIZE")["alter"][0]


def test_a_change_that_saves_only_bytes_is_listed(bcsim, write):
    """Gets of any row miss as often whatever the blocks, and each reads an eighth of the bytes."""
    advice = bcsim.json("advise", write(capture(ANY_ROW)))
    change = change_of(advice, "BLOCKSIZE")
    assert change["storage_reads_saved"] == pytest.approx(0, abs=0.02)
    assert change["storage_bytes_saved"] == pytest.approx(7 / 8, abs=0.02)


def test_the_time_saved_follows_the_measured_storage(bcsim, write):
    measured = "# measured: bcsim.storage.latency=1ms\n# measured: bcsim.storage.bandwidth=64MiB\n"
    trace = write(capture(ANY_ROW) + measured)
    change = change_of(bcsim.json("advise", trace), "BLOCKSIZE")
    assert change["storage_time_saved"] == pytest.approx(1 - (1 + 1 / 8) / (1 + 1), abs=0.02)


def test_new_blocks_get_a_slot_and_old_ones_keep_theirs(bcsim, write):
    site = bucket_cache(8, "file:/c") | {SLOTS: "66560,132096"}
    change = change_of(bcsim.json("advise", write(capture(ANY_ROW, site=site))), "BLOCKSIZE")
    slots = [int(size) for size in change["properties"][SLOTS].split(",")]
    assert slots[-2:] == [66560, 132096]
    assert 8192 < slots[0] < 9728
    steps = " ".join(change["steps"])
    assert steps.index("Restart") < steps.index("alter t") < steps.index("major compaction")


def test_a_cluster_gets_one_alter_and_a_scanned_server_stops_it(bcsim, write):
    def advise(second):
        servers = write(capture(GETS), "rs1.csv"), write(capture(second), "rs2.csv")
        return bcsim.json("advise", "--cluster", *servers)

    assert len(change_of(advise(replace(GETS, gets=15_000)), "BLOCKSIZE")["alter"]) == 1
    assert not any(
        change["major_compact"] for change in advise(replace(SCANS, scans=30))["changes"]
    )


def verify(bcsim, write, before, after, *flags, code=0):
    captures = (
        "--before",
        write(capture(before), "a.csv"),
        "--after",
        write(capture(after), "b.csv"),
    )
    return bcsim.json("verify", *captures, *flags, code=code)


def test_verify_replays_the_later_load_with_the_old_blocks(bcsim, write):
    found = verify(bcsim, write, GETS, replace(GETS, block_size=8192))
    assert (found["verdict"], found["compared"], found["not_replayed"]) == (
        "better",
        "later_load",
        [],
    )
    counted = found["counted_before"]["storage_reads"]
    assert found["storage_reads_before"] == pytest.approx(counted, rel=0.05)


def test_verify_undoes_blocks_that_harm_scans(bcsim, write):
    few = replace(SCANS, scans=150)
    found = verify(bcsim, write, few, replace(few, block_size=8192), code=1)
    assert found["undo"]["alter"] == ["alter 't', {NAME => 'f', BLOCKSIZE => '65536'}"]
    assert found["undo"]["major_compact"] == ["major_compact 't', 'f'"]


def test_verify_notices_an_alter_without_its_compaction(bcsim, write, tmp_path):
    advice = tmp_path / "advice.json"
    bcsim("advise", write(capture(ANY_ROW)), "-o", advice)
    found = verify(bcsim, write, ANY_ROW, replace(ANY_ROW, stated_size=8192), "--advice", advice)
    assert found["verdict"] == "unknown"
    steps = [step["step"] for step in found["advice"]["promise"]["missing_steps"]]
    assert steps == ["run a major compaction of t/f"]


@pytest.mark.parametrize("question", [("plan", "--target=0.5"), ("tune", "--replays=5")])
def test_a_typed_block_size_is_compared_with_the_server_as_it_is(bcsim, write, question):
    trace = write(capture(ANY_ROW, site=bucket_cache(40)))
    ((reads, _),) = storage(bcsim.json("run", trace))
    asked = question[0], trace, question[1], *sizes_of("t", 256 * KIB)
    today = bcsim.json(*asked)["today"]
    assert today["reads"] - today["hits"] == reads
    assert "Bytes read from storage rise" in " ".join(bcsim(*asked).stdout.split())


def test_a_workload_with_a_nightly_scan_does_not_stand_for_the_whole_day(bcsim):
    def warns(**hours):
        described = workload(scans=0.01, puts=0, **hours)
        advice = bcsim("advise", "--workload", described, "--policy=lru-block", "--size=40m")
        return "an hour that the trace lacks" in " ".join(advice.stdout.split())

    assert (warns(), warns(scans_from="2h", scans_until="6h")) == (False, True)


def test_the_stated_size_predicts_a_compaction_that_is_still_to_come(bcsim, write):
    altered = write(capture(replace(GETS, stated_size=16 * KIB), site={SHARE: 0.01}), "altered.csv")
    compacted = write(capture(replace(GETS, block_size=16 * KIB), site={SHARE: 0.01}))
    predicted = bcsim.json("run", altered, *sizes_of("t", 16 * KIB))
    assert storage(predicted) == within(0.1, storage(bcsim.json("run", compacted)))


@pytest.mark.parametrize("size", SIZES)
def test_a_cell_that_is_larger_than_its_block_is_never_split(bcsim, write, size):
    table = Table(rows=600, cell=300_000, gets=5000, skew=2)
    truth = write(capture(replace(table, block_size=size), site={SHARE: 0.03}), "truth.csv")
    predicted = bcsim.json("run", write(capture(table, site={SHARE: 0.03})), *sizes_of("t", size))
    assert storage(predicted) == within(0.05, storage(bcsim.json("run", truth)))
