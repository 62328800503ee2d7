"""bcsim check, and the project's own gate on results/baseline.json."""

import json
from xml.etree import ElementTree

import pytest

FIXTURE = "tests/released/stored/result-v1.json"
SMALL_SLOTS = "hbase.bucketcache.bucket.sizes=5120,17408,525312"


@pytest.fixture
def result(bcsim, tmp_path):
    """Runs a command on a golden trace, and returns the path of its JSON."""

    def make(*flags, command="run", policy="bucket", size="64MiB", trace="mixed"):
        path = tmp_path / f"{len(list(tmp_path.iterdir()))}.json"
        source = bcsim.root / f"tests/golden/{trace}.csv.zst"
        bcsim(command, source, "--policy", policy, "--size", size, *flags, "-o", path)
        return path

    return make


@pytest.fixture
def edited(bcsim, write):
    """The fixture of schema 1, with some fields of its first run replaced."""

    def edit(name="edited.json", **fields):
        document = json.loads((bcsim.root / FIXTURE).read_text())
        document["runs"][0] |= fields
        return write(json.dumps(document), name)

    return edit


def test_the_project_is_no_worse_than_its_baseline(bcsim, tmp_path):
    bcsim("run", "--config", bcsim.root / "configs/baseline.json", "-o", tmp_path / "now.json")
    done = bcsim("check", bcsim.root / "results/baseline.json", tmp_path / "now.json")
    assert "Not in the baseline" not in done.stdout


def test_a_real_regression_fails_and_its_reverse_passes(bcsim, result, tmp_path):
    usual, wasteful = result(), result("--set", SMALL_SLOTS)
    assert bcsim("check", usual, result()).stdout == "Passed: no regression in 1 run\n"
    reports = ("--markdown", tmp_path / "check.md", "--junit", tmp_path / "check.xml")
    text = bcsim("check", usual, wasteful, *reports, code=1).stdout
    worse = {line.split()[0] for line in text.splitlines() if line.endswith("WORSE")}
    assert {"hit_ratio", "fragmentation"} <= worse
    assert "Changed hbase.bucketcache.bucket.sizes" in text

    assert "| hit_ratio | 0.73977 " in (tmp_path / "check.md").read_text()
    suite = ElementTree.parse(tmp_path / "check.xml").find("testsuite")
    assert (suite.get("tests"), suite.get("failures")) == ("2", "1")
    failure = suite.find("testcase[@name='bucket 2.6.6 at 64 MiB']/failure")
    assert "hit_ratio is worse" in failure.get("message")

    assert "better" in bcsim("check", wasteful, usual, "--ignore", "fairness").stdout


@pytest.mark.parametrize(
    ("current", "flags", "code"),
    [
        (0.499, "", 0),
        (0.4989, "", 1),
        (0.9, "--absolute 0", 0),
        (0.4999, "--absolute 0", 1),
        (0.49, "--absolute hit_ratio=0.01", 0),
        (0.49, "--absolute hit_ratio=1%", 0),
        (0.49, "--absolute byte_hit_ratio=0.01", 1),
        (0.49, "--relative hit_ratio=1%", 1),
        (0.49, "--relative hit_ratio=2%", 0),
        (0.4995, "--relative hit_ratio=0.01%", 1),
        (0.49, "--relative 2% --absolute 0.001", 0),
        (0.49, "--absolute 0.5 --absolute hit_ratio=0", 1),
        (0.1, "--ignore hit_ratio", 0),
    ],
)
def test_tolerances(bcsim, edited, current, flags, code):
    files = edited("before.json", hit_ratio=0.5), edited("after.json", hit_ratio=current)
    assert bcsim.json("check", *files, *flags.split(), code=code)["passed"] is (code == 0)


def test_fragmentation_fairness_and_latency_worsen_in_their_own_directions(bcsim, edited):
    def with_figures(name, internal, jain, latency):
        space = {"payload": 70 - internal, "overhead": 5, "stranded": 5, "tail": 5, "free": 15}
        return edited(
            name,
            space=space | {"internal": internal},
            fairness={"tenant": {"jain": jain}},
            timed={"latency_ms": {"mean": latency}},
        )

    good, bad = with_figures("good.json", 10, 0.9, 1), with_figures("bad.json", 20, 0.8, 2)
    metrics = bcsim.json("check", good, bad, code=1)["checks"][0]["metrics"]
    assert {
        name: (change["baseline"], change["current"])
        for name, change in metrics.items()
        if change["verdict"] == "worse"
    } == {"fragmentation": (0.2, 0.3), "fairness.tenant": (0.9, 0.8), "latency_ms.mean": (1, 2)}
    bcsim("check", bad, good)


@pytest.fixture
def collapse(bcsim, write, tmp_path):
    """Results before and after slots shrink below the 16 KiB blocks of the table `billing`.

    Its 2 blocks take 20 of 20,020 reads. It hits 18 times before, and never after.
    """
    rows = [f"e{read % 50},8192,events" for read in range(20_000)]
    rows += [f"b{read % 2},16384,billing" for read in range(20)]
    trace = write("\n".join(["key,size,tenant", *rows]))
    paths = tmp_path / "before.json", tmp_path / "after.json"
    for sizes, path in zip(("9472,17408", "9472"), paths, strict=True):
        setting = f"hbase.bucketcache.bucket.sizes={sizes}"
        bcsim("run", trace, "--policy=bucket", "--size=64m", "--set", setting, "-o", path)
    return paths


def test_a_small_table_that_collapses_fails(bcsim, collapse):
    metrics = bcsim.json("check", *collapse, code=1)["checks"][0]["metrics"]
    assert metrics["hit_ratio"]["verdict"] == "within"
    assert metrics["hit_ratio.table.events"]["verdict"] == "within"
    for name, values in {"hit_ratio.table.billing": (0.9, 0), "too_big_blocks": (0, 20)}.items():
        assert (metrics[name]["baseline"], metrics[name]["current"]) == values
        assert metrics[name]["verdict"] == "worse"


@pytest.mark.parametrize(
    ("flags", "code"),
    [
        ("--ignore too_big_blocks", 1),
        ("--ignore hit_ratio.table", 1),
        ("--ignore too_big_blocks,hit_ratio.table.events", 1),
        ("--ignore too_big_blocks,hit_ratio.table.billing", 0),
        ("--ignore hit_ratio --absolute too_big_blocks=19", 1),
        ("--ignore hit_ratio --absolute too_big_blocks=20", 0),
        ("--ignore too_big_blocks --absolute hit_ratio.table.billing=0.9", 0),
        ("--ignore too_big_blocks --absolute hit_ratio=0.9", 0),
        ("--ignore too_big_blocks --absolute hit_ratio.table=0.5 --absolute hit_ratio=0.9", 1),
    ],
)
def test_tolerances_of_tables_and_of_blocks_too_big(bcsim, collapse, flags, code):
    others = "--ignore", "byte_hit_ratio,fragmentation"
    bcsim("check", *collapse, *others, *flags.split(), code=code)


def tables(**hit_ratios):
    groups = [{"name": name, "reads": 1000, "hit_ratio": r} for name, r in hit_ratios.items()]
    return {"tenant": {"jain": None, "groups": groups}}


def test_the_tolerance_of_the_whole_never_narrows_that_of_a_table(bcsim, edited):
    before = edited("before.json", fairness=tables(a=0.5, b=0.5))
    after = edited("after.json", fairness=tables(a=0.492, b=0.508))
    bcsim("check", before, after, "--absolute", "hit_ratio=0.005")
    bcsim("check", before, after, "--absolute", "hit_ratio.table=0.005", code=1)


def test_a_metric_that_vanishes_is_shown(bcsim, edited, tmp_path):
    fairness = tables(a=0.5, **{"<b>": 0.5})
    fairness["tenant"]["jain"] = 0.75
    files = edited("before.json", fairness=fairness), edited(fairness=tables(a=0.5, c=0.5))
    text = bcsim("check", *files, "--markdown", tmp_path / "check.md").stdout
    vanished = [line.split()[:3] for line in text.splitlines() if line.endswith("vanished")]
    assert vanished == [
        ["fairness.tenant", "0.75000", "none"],
        ["hit_ratio.table.<b>", "0.50000", "none"],
    ]
    assert r"table.\<b\> | 0.50000 | none" in (tmp_path / "check.md").read_text()
    change = bcsim.json("check", *files)["checks"][0]["metrics"]["fairness.tenant"]
    assert (change["current"], change["verdict"]) == (None, "vanished")


@pytest.mark.parametrize("flag", ["--absolute", "--relative"])
def test_a_tolerance_that_turns_a_gate_off_is_refused(bcsim, edited, flag):
    same = edited(), edited()
    for amount in ("5", "1", "100%", "hit_ratio=5", "fragmentation=2", "fairness.type=1"):
        assert f"{flag}: " in bcsim.error("check", *same, flag, amount)
    assert "500%, which turns off" in bcsim.error("check", *same, flag, "5")
    for amount in ("5%", "latency_ms=5", "too_big_blocks=5"):
        bcsim("check", *same, flag, amount)


@pytest.mark.parametrize(
    ("change", "trait", "name"),
    [
        ({"capacity_bytes": 64 << 20}, "size", "bucket 2.6.6 at 64 MiB"),
        ({"hbase": "2.4.18"}, "release", "bucket 2.4.18 at 32 MiB"),
        ({"policy": "lru", "hbase": None}, "policy,release", "lru at 32 MiB"),
    ],
)
def test_a_lone_run_of_another_cache_is_compared_but_fails(bcsim, edited, change, trait, name):
    before = edited("before.json", hit_ratio=0.5)
    better = edited("better.json", hit_ratio=0.6, **change)
    text = " ".join(bcsim("check", before, better, code=1).stdout.split())
    assert f"add --accept {trait} Compared with {name}" in text
    assert "hit_ratio 0.50000 0.60000 +0.10000" in text
    assert "Not in the baseline" not in bcsim("check", before, better, "--accept", trait).stdout
    bcsim("check", before, edited(hit_ratio=0.4, **change), "--accept", trait, code=1)


def test_accepting_a_release_pairs_a_sweep_by_size(bcsim, result):
    old, new = result("--hbase", "2.6.4", size="32m,64m"), result(size="64m,32m")
    check = "check", old, new, "--absolute", "0.5"
    bcsim(*check, "--accept", "size", code=1)
    checks = bcsim.json(*check, "--accept", "release")["checks"]
    assert [check["compared_with"] for check in checks] == [
        "bucket 2.6.6 at 32 MiB",
        "bucket 2.6.6 at 64 MiB",
    ]
    assert "none of" in bcsim.error("check", old, new, "--accept", "anything")


def test_what_cannot_be_compared_fails(bcsim, result, tmp_path):
    baseline = result()
    for current, message in [
        (result(size="65MiB"), "is missing"),
        (result(policy="lru"), "is missing"),
        (result("--hbase", "2.4"), "is missing"),
        (result(trace="gets"), "different traces"),
        (result("--warmup", "10"), "--warmup"),
        (result(command="curve"), "lacks byte_hit_ratio"),
    ]:
        junit = tmp_path / "check.xml"
        assert message in bcsim("check", baseline, current, "--junit", junit, code=1).stdout
        assert message in ElementTree.parse(junit).find(".//failure").get("message")


@pytest.mark.parametrize(
    ("change", "code"),
    [
        ({"time": 8}, 1),
        ({"op": "insert"}, 1),
        ({"key": "A"}, 1),
        ({"size": 11}, 1),
        ({"heap_size": 21}, 1),
        ({"disk_size": 6}, 1),
        ({"type": "index"}, 1),
        ({"in_memory": 1}, 1),
        ({"caching": 0}, 1),
        ({"tenant": "orders"}, 1),
        ({"key": "C", "tenant": "renamed"}, 0),
    ],
    ids=str,
)
def test_any_cell_that_a_replay_acts_on_makes_another_trace(bcsim, write, tmp_path, change, code):
    sizes = {"size": 10, "heap_size": 20, "disk_size": 5}
    kind = {"op": "read", "type": "data", "in_memory": 0, "caching": 1}
    first = {"time": 5, "key": "A", "tenant": "orders"} | sizes | kind
    second = first | {"time": 7, "key": "B", "tenant": "users"}
    results = tmp_path / "before.json", tmp_path / "after.json"
    for last, path in zip((second, second | change), results, strict=True):
        rows = (first, first.values(), last.values())
        trace = write("".join(",".join(map(str, row)) + "\n" for row in rows))
        bcsim("run", trace, "--policy=lru", "--size=1g", "-o", path)
    assert ("different traces" in bcsim("check", *results, code=code).stdout) is (code == 1)


def test_a_stored_baseline_still_knows_its_trace(bcsim, tmp_path):
    stored = bcsim.root / FIXTURE
    now = tmp_path / "now.json"
    bcsim("run", stored.with_suffix(".csv"), "--policy=bucket", "--size=32MiB", "-o", now)
    assert bcsim("check", stored, now).stdout.startswith("Passed")


def test_runs_of_a_sweep_are_matched_by_their_settings(bcsim, result):
    def sweep(*factors):
        return result(*(f"--set=hbase.bucketcache.minfactor={factor}" for factor in factors))

    bcsim("check", sweep(0.5, 0.85), sweep(0.85, 0.5), "--absolute", "0")
    assert "Not in the baseline" in bcsim("check", result(), sweep(0.5, 0.85)).stdout
    text = bcsim("check", sweep(0.5, 0.85), result(), code=1).stdout
    assert "FAILED: bucket 2.6.6 at 64 MiB with hbase.bucketcache.minfactor=0.5" in text


def test_curves_and_fleets_are_checked_too(bcsim, result, write):
    curve = result(command="curve", policy="bucket,pfoo-l")
    bcsim("check", curve, result(policy="pfoo-l,bucket"))
    bcsim(
        "check",
        curve,
        result("--set", SMALL_SLOTS, command="curve", policy="bucket,pfoo-l"),
        code=1,
    )

    fleet = bcsim.root / "tests/released/stored/fleet-v1.json"
    bcsim("check", fleet, fleet)
    document = json.loads(fleet.read_text())
    document["runs"][0]["hit_ratio"] -= 0.1
    bcsim("check", fleet, write(json.dumps(document), "fleet.json"), code=1)


def test_names_from_files_are_made_harmless(bcsim, edited, tmp_path):
    odd = edited(policy="<b>|\x1b[2J&")
    reports = ("--markdown", tmp_path / "check.md", "--junit", tmp_path / "check.xml")
    assert "\x1b" not in bcsim("check", odd, bcsim.root / FIXTURE, *reports, code=1).stdout
    assert r"\<b\>\|?\[2J\&" in (tmp_path / "check.md").read_text()
    assert ElementTree.parse(tmp_path / "check.xml").find(".//failure") is not None


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("{}", "runs is missing"),
        ('{"runs": []}', "no runs"),
        ('{"schema": 2}', "upgrade"),
        ('{"runs": [1]}', "trace/fingerprint"),
        ('{"trace": {"fingerprint": "0", "reads": 1}, "runs": [1]}', "run 1: policy"),
        ("policy,hit_ratio", "not valid JSON"),
    ],
)
def test_a_file_that_is_no_result_is_refused(bcsim, write, text, message):
    path = write(text, "bad.json")
    error = bcsim.error("check", path, path)
    assert "bad.json" in error
    assert message in error


def test_bad_usage_is_refused(bcsim, edited):
    good = edited("good.json")
    assert "two results" in bcsim.error("check", good)
    assert "hit_ratio is missing" in bcsim.error("check", good, edited(hit_ratio=None))
    assert "'hit_ratio'" in bcsim.error("check", good, good, "--absolute", "hitratio=1")
    assert "negative" in bcsim.error("check", good, good, "--relative", "hit_ratio=-1")
    everything = "hit_ratio,byte_hit_ratio,caching_hit_ratio,fragmentation,fairness,too_big_blocks"
    assert "no metric" in bcsim.error("check", good, good, "--ignore", everything)
