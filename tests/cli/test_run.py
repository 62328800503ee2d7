"""The contract of `bcsim run`: flags, order, streams, exit codes and messages."""

import csv
import io
import json
import os
import pty
import subprocess
import time

import pytest

ABCA = "key\nA\nB\nC\nA\n"


@pytest.fixture
def mixed(bcsim):
    return bcsim.root / "tests/golden/mixed.csv.zst"


def test_version_and_help(bcsim):
    assert bcsim("--version").stdout.startswith("bcsim 0.")
    assert "Examples:" in bcsim("--help").stdout
    assert "Examples:" in bcsim("run", "--help").stdout


def test_the_ceiling_is_explained(bcsim, write):
    run = bcsim.run(write(ABCA), "lru", "1TiB")
    assert (run["hit_ratio"], run["cold_misses"]) == (0.25, 3)
    assert "3 cold misses" in bcsim("run", write(ABCA), "--policy", "lru", "--size", "1TiB").stdout


def test_runs_are_ordered_by_policy_then_size_and_never_repeat(bcsim, write):
    flags = [
        "--hbase",
        "1.x,2.6.2",
        "--set",
        "hbase.lru.blockcache.min.factor=0.5",
        "--set",
        "hbase.lru.blockcache.min.factor=0.6",
    ]
    runs = bcsim.runs(write(ABCA), "slab,lru-block,lru", "2g,1g", *flags)
    seen = [
        (
            run["policy"],
            run["capacity_bytes"] >> 30,
            run["hbase"],
            run["settings"].get("hbase.lru.blockcache.min.factor"),
        )
        for run in runs
    ]
    swept = [
        ("lru-block", size, release, factor)
        for size in (2, 1)
        for release in ("1.7.2", "2.6.2")
        for factor in (0.5, 0.6)
    ]
    slab = [("slab", 2, "0.98.6", None), ("slab", 1, "0.98.6", None)]
    assert seen == [*slab, *swept, ("lru", 2, None, None), ("lru", 1, None, None)]


def test_warm_up_by_time(bcsim, write):
    run = bcsim.run(
        write("time,key\n100,A\n159,B\n160,A\n190,C\n"), "lru", "1g", "--warmup", "1min"
    )
    assert (run["warmup_reads"], run["reads"], run["hits"], run["seconds"]) == (2, 2, 1, 30)


def test_the_time_origin_does_not_matter_and_steps_back_are_counted(bcsim, write):
    def result(origin):
        rows = "".join(
            f"{origin + step}.25,{key}\n" for step, key in zip([0, 5, 4, 30], "ABAB", strict=True)
        )
        trace = write("time,key\n" + rows)
        return bcsim(
            "run",
            trace,
            "--policy",
            "lru-block",
            "--size",
            "1g",
            "--timed",
            "--window",
            2,
            "--json",
        )

    early, late = result(0), result(1_700_000_000)
    assert early.stdout == late.stdout
    assert "time steps back in 1 row" in late.stderr
    assert [window["reads"] for window in json.loads(late.stdout)["runs"][0]["windows"]] == [2, 2]


def test_default_windows_stay_few(bcsim, mixed):
    assert [window["reads"] for window in bcsim.run(mixed, "lru", "1g")["windows"]] == [
        2000
    ] * 45 + [1]


def test_a_sampled_capture_shrinks_the_cache(bcsim, write):
    run = bcsim.run(write("# sample_rate: 0.1\n" + ABCA), "lru", "20blocks")
    assert (run["capacity_bytes"], run["resident_blocks"], run["hits"]) == (20 * 65536, 2, 0)


def test_tables_fit_100_columns(bcsim, mixed):
    command = [
        "run",
        mixed.name,
        "--policy",
        "lru,slab,bucket,combined",
        "--size",
        "64MiB",
        "--l1-size",
        "2MiB",
    ]
    sweep = [
        "--hbase",
        "2.4,2.6",
        "--set",
        "hbase.bucketcache.minfactor=0.8",
        "--set",
        "hbase.bucketcache.minfactor=0.85",
    ]
    text = bcsim(*command, *sweep, "--timed", "--details", cwd=mixed.parent).stdout
    assert (
        text.index("Hit ratio")
        < text.index("Where the space went")
        < text.index("Eviction fairness")
    )
    assert max(map(len, (text + bcsim("policies", "--timed").stdout).splitlines())) <= 100


@pytest.mark.parametrize(
    ("table", "rows"),
    [("runs", 1), ("windows", 2), ("groups", 7), ("size-classes", 2), ("evictions", 2)],
)
def test_csv_tables(bcsim, write, table, rows):
    trace = write('key,tenant\nA,"x,""y"""\nB,z\nA,"x,""y"""\n')
    command = [
        "run",
        trace,
        "--policy",
        "lru",
        "--size",
        "100KiB",
        "--window",
        2,
        "--csv",
        "--rows",
        table,
    ]
    found = list(csv.DictReader(io.StringIO(bcsim(*command).stdout)))
    assert [row["policy"] for row in found] == ["lru"] * rows
    if table == "runs":
        assert (found[0]["reads"], found[0]["space.payload"]) == ("3", "65536")
    if table == "evictions":
        assert found[0]["evictor"] == 'x,"y"'


def test_a_failed_run_leaves_the_old_output(bcsim, write, tmp_path):
    output = write("old", "out.json")
    bcsim.error(
        "run", write("key,size\nA,1\nB,x\n"), "--policy", "lru", "--size", "1g", "-o", output
    )
    assert output.read_text() == "old"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["out.json", "trace.csv"]
    bcsim("run", write(ABCA), "--policy", "lru", "--size", "1g", "-o", output)
    assert json.loads(output.read_text())["schema"] == 1


def test_progress_goes_to_a_terminal_and_never_into_the_result(bcsim):
    screen, terminal = pty.openpty()
    command = [bcsim.program, "run", "-", "--policy", "lru", "--size", "1g", "--json"]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=terminal
    ) as process:
        process.stdin.write(b"key\n" + b"A\n" * 1_000_000)
        time.sleep(0.2)  # The bar appears only once a run has lasted a while.
        output, _ = process.communicate(b"A\n" * 1_000_000)
    assert json.loads(output)["runs"][0]["reads"] == 2_000_000
    os.set_blocking(screen, False)
    assert b" reads" in os.read(screen, 4096)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--policy bukcet --size 1g", "did you mean 'bucket'?"),
        ("--policy lru --size 100", "--size: the size '100' needs a unit"),
        ("--policy lru --size 1g --windwo 5", "did you mean '--window'?"),
        (
            "--policy bucket --size 1g --set minfactor=0.5",
            "did you mean 'hbase.bucketcache.minfactor'?",
        ),
        ("--policy lru --size 1g --set hbase.bucketcache.minfactor=0.5", "no chosen policy has"),
        (
            "--policy bucket --size 1g --set hbase.bucketcache.minfactor=2",
            "minfactor: 2 is above the maximum of 1",
        ),
        ("--policy bucket --size 1g --set bcsim.storage.latency=1ms", "only with --timed"),
        ("--policy bucket --size 16MiB", "minimum capacity is 29417472 bytes"),
        ("--policy combined --size 1g", "--l1-size"),
        ("--policy victim --size 1g --l1-size 1g --hbase 2.6", "it is in 0.96.0 to 1.7.2"),
        ("--policy lru-block --size 1g --hbase 3.1.0", "from 0.94 to 3.0"),
        ("--policy lru --size 1g --warmup 4", "the warm-up covers all 4 reads"),
        ("--policy lru --size 1g --json --csv", "not both"),
        ("--size 1g", "--policy"),
    ],
)
def test_bad_usage_exits_2_and_says_why(bcsim, write, flags, message):
    assert message in bcsim.error("run", write(ABCA), *flags.split())


@pytest.mark.parametrize("content", ["", "key\n"])
def test_an_empty_trace_says_so(bcsim, write, content):
    assert "is empty" in bcsim.error("run", write(content), "--policy", "lru", "--size", "1g")


@pytest.mark.parametrize("command", ["run --policy=lru --size=1g", "inspect", "convert -o -"])
@pytest.mark.parametrize(
    ("row", "cause"),
    [("A,write,5", "left out (--writes ignore)"), ("A,read,huge", "trace.csv:2")],
)
def test_a_trace_left_empty_says_why(bcsim, write, command, row, cause):
    assert cause in bcsim.error(*command.split(), write(f"key,op,size\n{row}\n"), "--skip-bad-rows")


@pytest.mark.parametrize(
    ("policy", "release", "hits", "evicted", "slack"),
    [
        ("lru-block", "2.6.6", 26_558, 79_280, 0),
        ("bucket", "2.6.6", 21_230, 87_630, 0),
        # SlabCache spreads blocks over segments by the hash of a name, which this trace lacks.
        ("slab", "0.98.6", 20_285, 90_610, 50),
    ],
)
def test_hbase_caches_run_on_a_real_disk_trace(
    bcsim, shared, policy, release, hits, evicted, slack
):
    """The counts are the real classes', from the differential test's recorder."""
    trace = shared / "traces/cloudPhysicsIO.oracleGeneral.bin.zst"
    run = bcsim.run(trace, policy, "256MiB", "--hbase", release)
    assert (run["reads"], run["cold_misses"]) == (113_872, 48_974)
    assert (run["hits"], run["evicted_blocks"]) == pytest.approx((hits, evicted), abs=slack)
