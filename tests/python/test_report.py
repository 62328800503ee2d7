"""`bcsim report` and `bcsim plot`: kinds of result, formats, and bad input."""

import json
import re
import resource
from pathlib import Path
from xml.etree import ElementTree

import pytest

from bcsim import BcsimError
from bcsim._report.command import plot, report

SIGNATURES = {"png": b"\x89PNG", "svg": b"<?xml", "pdf": b"%PDF"}


def figures_of(*results):
    report([*map(str, results), "-o", "page.html"])
    return re.findall('data-figure="(.*?)"', Path("page.html").read_text())


def texts_of(*words):
    plot([*map(str, words), "-o", "plot.svg"])
    return [text.text for text in ElementTree.parse("plot.svg").iterfind(".//{*}text")]


@pytest.mark.parametrize("kind", SIGNATURES)
def test_a_plot_has_the_format_of_its_name_and_is_repeatable(result_file, kind):
    result = str(result_file(("lru", 1, 0.5), ("lru", 2, 0.6)))
    for name in ("a", "b"):
        plot([result, "-o", f"{name}.{kind}"])
    assert Path(f"a.{kind}").read_bytes().startswith(SIGNATURES[kind])
    assert Path(f"a.{kind}").read_bytes() == Path(f"b.{kind}").read_bytes()


def test_the_limit_of_first_reads_stands_in_for_a_bound(result_file):
    runs = [("lru", mib, 0.5, {"reads": 10, "cold_misses": 1}) for mib in (1, 2)]
    assert "the replay, if only first reads missed" in texts_of(result_file(*runs))
    texts = texts_of(result_file(*runs, ("pfoo-l", 1, 0.7, {"bound": True})))
    assert "pfoo-l: upper bound" in texts
    assert "the replay, if only first reads missed" not in texts


@pytest.mark.parametrize("sizes", [(1,), (1, 2)])
def test_the_warm_range_is_drawn_and_listed_only_when_it_is_wide(result_file, sizes):
    for high, is_shown in ((0.6, True), (0.504, False)):
        warm = {"warm_hit_ratio": {"low": 0.5, "high": high}}
        result = result_file(*[("lru", mib, 0.5, warm) for mib in sizes])
        assert ("if already running" in texts_of(result)) == is_shown
        assert "if already running" not in texts_of(result, "--no-warm")
        figures_of(result)
        assert ("<td>50.0% to " in Path("page.html").read_text()) == is_shown


def test_many_policies_each_get_a_panel(result_file):
    names = [f"p{number}" for number in range(9)]
    runs = [(name, mib, mib / 10) for name in names for mib in (1, 2, 4)]
    assert set(names) <= set(texts_of(result_file(*runs)))


def test_a_trace_of_bare_keys_gets_only_the_figures_that_it_can_fill(bcsim, write):
    trace = write("key\n" + "".join(f"{key * key % 50}\n" for key in range(3000)))
    bcsim("run", trace, "--policy=lru", "--size=10blocks", "-o", "result.json")
    assert figures_of("result.json")[:3] == ["hit-ratio", "time", "space"]
    assert not {"tenants", "evictions", "latency", "buckets"} & set(figures_of("result.json"))
    assert "Reads" in texts_of("result.json", "--figure", "time")
    with pytest.raises(BcsimError, match="needs a run with --timed"):
        texts_of("result.json", "--figure", "latency")


@pytest.mark.parametrize(
    ("ends", "label"), [((600, 1200, 1800, 2400), "Time (minutes)"), ((1, 2, 3, 2400), "Reads")]
)
def test_bursts_are_drawn_against_reads(result_file, ends, label):
    windows = [{"reads": 10, "hits": 5, "end_seconds": end} for end in ends]
    assert label in texts_of(result_file(("lru", 1, 0.5, {"windows": windows})), "--figure=time")


def test_a_curve_joins_a_run_of_the_same_trace(bcsim, write, workload):
    trace = write(workload())
    bcsim("curve", trace, "--policy=lru,belady,pfoo-l", "--size=8m,16m,32m", "-o", "curve.json")
    bcsim("run", trace, "--policy=lru", "--size=16m", "-o", "run.json")
    assert figures_of("curve.json") == ["hit-ratio"]
    texts = set(texts_of("curve.json", "run.json"))
    assert {"lru", "belady: optimal for equal sizes", "pfoo-l: upper bound", "32 MiB"} <= texts


def test_a_fleet_result_of_schema_1(fixtures):
    assert figures_of(fixtures / "fleet-v1.json") == ["hit-ratio", "servers", "space"]


def test_different_traces_are_never_mixed(result_file):
    other = result_file(("lru", 1, 0.2), name="b.json", trace={"fingerprint": "2"})
    results = [result_file(("lru", 1, 0.5)), other]
    assert figures_of(*results) == ["hit-ratio", "hit-ratio"]
    with pytest.raises(BcsimError, match="different traces"):
        texts_of(*results)


def one_run(**fields):
    run = {"policy": "lru", "capacity_bytes": 1, "hit_ratio": 0.5}
    return json.dumps({"schema": 1, "runs": [run | fields]})


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        ("policy,hit_ratio\n", "is not JSON"),
        (one_run()[:-5], "is not JSON"),
        ("[" * 100_000, "is not JSON"),
        ("[1]", "is not a bcsim result"),
        ('{"runs": []}', "schema is missing"),
        ('{"schema": 2, "runs": []}', "has schema 2, and this bcsim reads up to 1; upgrade"),
        ('{"schema": 1, "policy": "lru"}', "runs is missing"),
        (one_run(hit_ratio="0.5"), "runs[0].hit_ratio must be a number"),
        (one_run(hit_ratio=float("nan")), "runs[0].hit_ratio must be a number from 0 to 1"),
        (one_run(capacity_bytes=0), "runs[0].capacity_bytes must be a number from 1"),
        (one_run(windows=[{"reads": 5}]), "runs[0].windows[0].hits is missing"),
        (one_run(space=[]), "runs[0].space must be an object"),
    ],
    ids=lambda value: value[:30],
)
def test_bad_json_is_refused_with_its_place(write, content, cause):
    with pytest.raises(BcsimError, match=r"bad\.json.* " + re.escape(cause)):
        report([str(write(content, "bad.json"))])
    assert not Path("report.html").exists()


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["absent.json", "-o", "a.png"], "cannot read absent.json"),
        (["result.json", "-o", "a.jpg"], "end it in .png, .svg or .pdf"),
        (["result.json", "-o", "absent/a.png"], "absent/a.png"),
        (["result.json", "-o", "a.png", "--size", "12"], "'12' needs a unit"),
        (["result.json", "-o", "a.png", "--size", "10%"], "not one size in bytes"),
        (["result.json", "-o", "a.png", "--figure", "pie"], "choose from"),
    ],
)
def test_bad_usage(result_file, words, cause):
    result_file(("lru", 1, 0.5))
    with pytest.raises(BcsimError, match=cause):
        plot(words)


def test_a_result_is_not_overwritten_by_its_report(bcsim, result_file):
    path = result_file(("lru", 1, 0.5))
    assert "is also an input" in bcsim.error("report", path, "-o", "result.json")
    assert json.loads(path.read_text())["schema"] == 1


def test_a_failed_write_leaves_the_old_report(bcsim, result_file, write):
    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))

    old = write("old", "report.html")
    message = bcsim.error("report", result_file(("lru", 1, 0.5)), preexec_fn=limit_files)
    assert "cannot write report.html" in message
    assert old.read_text() == "old"
    assert sorted(path.name for path in Path().iterdir()) == ["report.html", "result.json"]


def test_works_in_a_pipe(bcsim, result_file):
    page = bcsim("report", "-", "-o", "-", stdin=result_file(("lru", 1, 0.5)).read_bytes()).stdout
    assert page.startswith("<!DOCTYPE html>")
    assert "lru answers 50.0%" in page


@pytest.mark.parametrize("size", ["3e8B", "0.28GiB", "286 m"])
def test_a_size_is_read_as_run_reads_it(bcsim, result_file, size):
    path = result_file(("lru", 64, 0.5), ("lru", 256, 0.6), ("lru", 1024, 0.7), ("lru", 4096, 0.8))
    assert "At 256 MiB, lru" in bcsim("report", path, "--size", size, "-o", "-").stdout
